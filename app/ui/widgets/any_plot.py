"""Choosing what to plot against what, and a fit."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ...results.free_plots import FITS
from .builders import combo, fill, label, row, select


class AxesChooser(QWidget):
    """`chose` follows each choice by the operator."""

    chose = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.up, self.across = combo(name="Up the plot"), combo(name="Across the plot")
        self.fit = combo(((title, degree) for degree, title in FITS.items()), "Fit")
        self.fit.setMinimumContentsLength(10)
        self._offered: Mapping[str, str] = {}
        for box in (self.up, self.across, self.fit):
            box.activated.connect(lambda _: self.chose.emit())
        self.setLayout(row((self.up, 1), label("against"), (self.across, 1), self.fit))

    @property
    def chosen(self) -> tuple[str, str, int]:
        """The names of x and of y, and the degree of the fit."""
        return self.across.currentData() or "", self.up.currentData() or "", self.fit.currentData()

    def offer(self, titles: Mapping[str, str], x: str, y: str) -> None:
        """List these quantities by name, and choose `x` and `y` where they are among them."""
        names = list(titles)
        for box, wanted, otherwise in ((self.across, x, names[:1]), (self.up, y, names[1:2] or names)):
            if titles != self._offered:  # filling a list that is open would close it
                fill(box, ((title, name) for name, title in titles.items()))
            select(box, wanted if wanted in titles else next(iter(otherwise), None))
        self._offered = titles

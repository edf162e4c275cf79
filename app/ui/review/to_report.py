"""The link beside a plot that adds it to the report."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from ....analysis.storage.edits import Edit
from ...results.asked_plots import AskedPlot
from ...results.report.added_plots import plot_edits
from ..widgets.builders import button, row
from .library import Library


class ToReportButton(QWidget):
    """`ask` gives the plot that is on show, with its title. A second click takes it out again."""

    def __init__(self, library: Library, ask: Callable[[], tuple[AskedPlot, str] | None]) -> None:
        super().__init__()
        self._library, self._ask = library, ask
        self.button = button(
            "", self._toggle, "link", tip="It is drawn afresh each time that a report is made"
        )
        self.button.setStyleSheet("background: none;")
        self.setLayout(row(self.button))
        self.refresh()

    def refresh(self, always_in: bool = False) -> None:
        """A plot that is `always_in` the report cannot be taken out."""
        edit = None if always_in else self._edit()
        self.setEnabled(edit is not None)
        self.button.setText(
            "✓ In the report" if always_in or (edit and self._added(edit)) else "Add to report"
        )

    def _edit(self) -> Edit | None:
        asked = self._ask() if self._library.analyses else None
        return asked[0].as_edit(asked[1]) if asked else None

    def _added(self, edit: Edit) -> Edit | None:
        added = (earlier for earlier, _ in plot_edits(self._library.analyses))
        return next((earlier for earlier in added if earlier.value == edit.value), None)

    def _toggle(self) -> None:
        if edit := self._edit():
            if earlier := self._added(edit):
                self._library.take_back(earlier)
            else:
                self._library.edit(edit)

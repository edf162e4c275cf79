"""Choosing an input to sweep, and its range."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QSpinBox, QWidget

from ....analysis.core import units
from ....analysis.core.fields import Field, find
from ....analysis.core.settings import Settings
from ....analysis.core.uncertainty import Uncertain
from ....analysis.models.model import Model
from ....analysis.models.sweep import MOST_POINTS, Axis, axis_of, sweepable, usual_points, usual_range
from ..widgets.builders import column, combo, fill, holder, label, row


class RangeRow(QWidget):
    changed = Signal()

    def __init__(self, caption: str, nothing: str) -> None:
        super().__init__()
        self._nothing = nothing
        self._model: Model | None = None
        self._settings = Settings(())
        self.choice = combo(name=caption)
        self.choice.activated.connect(lambda _: self._chosen())
        self.start, self.stop = QLineEdit(), QLineEdit()
        self.points = QSpinBox(minimum=2, maximum=MOST_POINTS, suffix=" points")
        self.points.setKeyboardTracking(False)
        self.points.setAccessibleName("Points")
        self.points.valueChanged.connect(lambda _: self.changed.emit())
        for box, name in ((self.start, "From"), (self.stop, "To")):
            box.setAccessibleName(name)
            box.setFixedWidth(70)
            box.editingFinished.connect(self._typed)
        self._unit, title = label(look="muted"), label(caption)
        self._unit.setMinimumWidth(36)
        title.setMinimumWidth(60)
        self._range = holder(row(label("from"), self.start, label("to"), self.stop, self._unit, self.points))
        self.setLayout(column(row(title, (self.choice, 1), self._range)))

    @property
    def field(self) -> Field | None:
        name = self.choice.currentData()
        return find(self._model.inputs, name) if self._model and name else None

    def offer(self, model: Model) -> None:
        self._model = model
        fill(self.choice, [(self._nothing, ""), *((field.label, field.name) for field in sweepable(model))])
        self.choice.setCurrentIndex(0)
        self._range.hide()

    def centre_on(self, settings: Settings) -> None:
        """The values that a newly chosen input's range is suggested from."""
        self._settings = settings

    def axis(self) -> Axis | None:
        field = self.field
        if field is None:
            return None
        return axis_of(field, self.start.text(), self.stop.text(), self.points.value(), field.shown_unit)

    def _typed(self) -> None:
        if self.start.isModified() or self.stop.isModified():
            self.start.setModified(False)
            self.stop.setModified(False)
            self.changed.emit()

    def _chosen(self) -> None:
        field = self.field
        self._range.setVisible(field is not None)
        if field and self._model:
            ends = usual_range(self._model, field, self._settings)
            for box, end in zip((self.start, self.stop), ends, strict=True):
                box.setText(field.editable(Uncertain(end)))
            self._unit.setText(units.pretty(field.shown_unit))
            self.points.blockSignals(True)
            self.points.setValue(usual_points(self._model))
            self.points.blockSignals(False)
        self.changed.emit()

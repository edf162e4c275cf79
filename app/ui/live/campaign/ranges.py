"""The form that a plan's table is built from."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from .....analysis.core.errors import InputError
from .....analysis.core.fields import Field, labelled
from .....analysis.core.settings import Settings
from ....operation.campaign.building import Recipe, read_values
from ....operation.campaign.plan import DURATION, REPEATS, SHORTEST, TARGET
from ....rig import Rig
from ...widgets.builders import column, label, line_edit, set_tip

_EVERY = Field("reference_every", "Reference run every (rows)", kind="integer", minimum=1)
_OPTIONS = (
    (DURATION, "30", "", "Of each run. With a target, it is the longest."),
    (REPEATS, "1", "", "Runs at each condition."),
    (TARGET, "", "none", "End a run once its random uncertainty is this small. For a peak: of peak power."),
    (SHORTEST, "", "20", "No run ends on its target before this."),
    (_EVERY, "", "never", "The middle condition, again and again, to show whether the rig has changed."),
)


class RangesForm(QWidget):
    edited = Signal()

    def __init__(self, rig: Rig, typical: Settings) -> None:
        super().__init__()
        self._rig = rig
        self.boxes = {}
        form = QFormLayout()
        form.setVerticalSpacing(4)
        for field in rig.control_fields:
            self.boxes[field.name] = line_edit(
                field.label, field.editable(typical.get(field.name)), "as it is"
            )
            form.addRow(label(field.heading), self.boxes[field.name])
        form.addRow(label("A list, 2, 4, 8, or a range, 0.4 to 1.2 by 0.2", "muted"))
        for field, text, hint, tip in _OPTIONS:
            self.boxes[field.name] = line_edit(field.label, text, hint)
            set_tip(self.boxes[field.name], tip)
            form.addRow(label(field.heading), self.boxes[field.name])
        self.tares = QCheckBox("Tare runs in still water, first and last")
        self.find_peak = QCheckBox("Find the peak, up to the highest load given")
        set_tip(self.find_peak, "Each load is chosen from the curve so far, until peak power is known.")
        self.setLayout(column(form, self.tares, self.find_peak))
        self.find_peak.setVisible(bool(rig.load))
        for box in self.boxes.values():
            box.textEdited.connect(self.edited)
        for tick in (self.tares, self.find_peak):
            tick.clicked.connect(self.edited)

    def recipe(self) -> Recipe:
        # The load changes fastest: it is the quickest thing to change, and a curve is whole before the next.
        fields = sorted(self._rig.control_fields, key=lambda field: field.name == self._rig.load)
        duration = self._number(DURATION)
        if duration is None:
            raise InputError("Give the duration of each run.")
        return Recipe(
            {field.name: read_values(field, self.boxes[field.name].text()) for field in fields},
            duration,
            round(self._number(REPEATS) or 1),
            self._number(TARGET),
            self._number(SHORTEST),
            self.find_peak.isChecked(),
            self.tares.isChecked(),
            round(self._number(_EVERY) or 0),
        )

    def _number(self, field: Field) -> float | None:
        text = self.boxes[field.name].text().strip()
        try:
            return field.parse_number(text, field.shown_unit).value if text else None
        except InputError as error:
            raise InputError(labelled(error)) from None

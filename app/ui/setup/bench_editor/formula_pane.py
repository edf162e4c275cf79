"""One channel's formula, checked as it is typed, with its live value."""

from PySide6.QtWidgets import QWidget

from .....analysis.core.fields import Field
from ....operation.calibration.draft import Draft
from ...widgets.builders import column, label, set_look
from ...widgets.formula_box import FormulaBox

_HOW = (
    "Use + − * / ^ and brackets. A fixed quantity goes in square brackets with its unit, as in "
    "load * [50\N{NO-BREAK SPACE}mm]. Units are checked and carried for you."
)


class FormulaPane(QWidget):
    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft
        self._name = ""
        self._usable: dict[str, Field] | None = None
        self.box = FormulaBox()
        self.box.line.textChanged.connect(self._typed)
        self.value = label(wrap=True)
        self.setFocusProxy(self.box)
        self.setLayout(column(label("Formula"), self.box, self.value, label(_HOW, "muted", wrap=True)))

    def show_formula(self, name: str, value: float | str | None) -> None:
        """`value` is the newest, in SI, or else why there is none."""
        draft, usable = self._draft, self._draft.usable_by(name)
        if (name, usable) != (self._name, self._usable):
            self._name, self._usable = name, usable
            if self.box.line.text() != draft.formulas[name]:
                self.box.line.setText(draft.formulas[name])
            self.box.set_context(name, usable, draft.rig.reduction.settings, draft.rig.reduction.channels)
        if isinstance(value, float) and self.box.formula:
            self.value.setText(f"Now: {self.box.formula.field.format(value)}")
        else:
            self.value.setText(value if isinstance(value, str) else "")
        set_look(self.value, "heading" if isinstance(value, float) else "")
        self.value.setVisible(bool(self.value.text()))

    def forget(self) -> None:
        self._name = ""

    def _typed(self, text: str) -> None:
        if self._name in self._draft.formulas:
            self._draft.formulas[self._name] = text

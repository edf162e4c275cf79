"""The chosen channel: its name, and how its value is come by."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from .....analysis.core.extras import misspelt_role
from ....operation.calibration.draft import Draft
from ...widgets.builders import Message, button, column, holder, label, line_edit, row, scrolling
from .formula_pane import FormulaPane
from .sensor_pane import SensorPane


class ChannelDetails(QFrame):
    renamed = Signal(str, str)
    removed = Signal(str)

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self.setProperty("look", "card")
        self._draft = draft
        self.shown = ""
        self._title, self._about = label(look="heading", wrap=True), label(look="muted", wrap=True)
        self.name = line_edit("Name of the channel")
        self.name.editingFinished.connect(self._rename)
        self.name.returnPressed.connect(self._enter_name)
        self.remove = button("Remove", lambda: self.removed.emit(self.shown), "link")
        self._naming = holder(row(label("Name"), (self.name, 1), self.remove))
        self.spelling, self.message = Message(), Message()
        self.sensor, self.formula = SensorPane(draft, self.message), FormulaPane(draft)
        parts = column(self._naming, self.spelling, self._about, self.formula, self.sensor, None)
        parts.setContentsMargins(0, 0, 4, 0)  # clear of the scroll bar
        heading = row((self._title, 1), self.sensor.zero)
        self.setLayout(column(heading, (scrolling(holder(parts)), 1), self.message, margin=10))

    def choose(self, name: str) -> None:
        self.shown = name
        self.name.setText(name)
        self.formula.forget()
        self.message.say("")

    def refresh(self, formula_value: float | str | None) -> None:
        draft, name = self._draft, self.shown
        is_own = bool(name) and not draft.is_role(name)
        self._title.setText(draft.field(name).label if name else "No channels yet")
        self._about.setText(self._describe())
        self._about.setVisible(bool(self._about.text()))
        self._naming.setVisible(is_own)
        doubts = misspelt_role(draft.rig.reduction.channels, name) if is_own else []
        self.spelling.say(doubts[0].message if doubts else "", "warning")
        if name in draft.formulas:
            self.formula.show_formula(name, formula_value)
        if name in draft.channels:
            self.sensor.show_channel(name)
        self.formula.setVisible(name in draft.formulas)
        for part in (self.sensor, self.sensor.zero):
            part.setVisible(name in draft.channels)
        self.sensor.finish_zero()

    def _describe(self) -> str:
        if not self.shown:
            return "Connect an instrument on the first page, and each of its columns becomes a channel."
        about = self._draft.field(self.shown).help
        if self.shown in self._draft.names:
            return about
        return f"{about} Choose the column that it comes from, or a formula.".strip()

    def _enter_name(self) -> None:
        """Take the name, and go on to what a new channel needs next."""
        self._rename()
        if self.message.text():
            return
        if self.shown in self._draft.formulas:
            self.formula.setFocus()
        elif self.shown in self._draft.channels:
            self.sensor.form.ask_for("unit")

    def _rename(self) -> None:
        old = self.shown
        if old and self.name.text() != old:
            with self.message.catching():
                self.renamed.emit(old, self._draft.rename_channel(old, self.name.text()))
            self.name.setText(self.shown)

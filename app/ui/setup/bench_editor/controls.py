"""The editor's third page: what moves each control, and within which limits."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame, QGridLayout, QWidget

from .....analysis.core import units
from .....analysis.core.errors import InputError
from .....analysis.core.fields import Field, Value, in_sentence
from .....analysis.core.uncertainty import Uncertain
from .....devices.bench import Control
from ....operation.calibration.draft import Draft
from ...widgets.builders import Message, button, column, combo, fill, holder, label, row, scrolling
from ...widgets.form import FieldForm
from .wording import as_values, on_instrument, plain_message

_IN_A_ROW = 3
_UNLIMITED = "Give it a highest value, so that a slip of typing cannot run away."


class ControlCard(QFrame):
    def __init__(self, draft: Draft, field: Field, calibrate_dial: Callable[[str], object]) -> None:
        super().__init__()
        self.setProperty("look", "card")
        self._draft, self._name = draft, field.name
        unit = draft.control(field.name).unit
        self.target = combo(name=f"What sets {in_sentence(field.label)}")
        self.target.activated.connect(lambda _: self._change(target=self.target.currentData()))
        limit = "A setting beyond this is refused."
        self.form = FieldForm(
            [
                Field("min", "Lowest", unit, help=limit),
                Field("max", "Highest", unit, help=limit),
                Field("scale", "Scale", help="The output is given scale × setting + offset."),
                Field("offset", "Offset", help="In the output's own unit."),
                Field(
                    "rate",
                    "Most change in a second",
                    unit,
                    positive=True,
                    help="It ramps no faster than this. Empty is at once, as STOP always is.",
                ),
                Field(
                    "safe", "Safe value", unit, help="Where it goes on STOP, on a trip and on every way out."
                ),
            ]
        )
        self.form.edited.connect(self._edited)
        self.summary, self.caution, self.message = label(look="muted", wrap=True), Message(), Message()
        self.dial = button("Calibrate its dial…", lambda: calibrate_dial(field.name), "link")
        parts = self.target, self.form, self.summary, self.dial, self.caution, self.message
        self.setLayout(column(label(field.label, "heading"), *parts, None, margin=10))

    def offer(self, outputs: list[str]) -> None:
        fill(
            self.target,
            [("Set by hand", ""), *((f"Set by {on_instrument(output)}", output) for output in outputs)],
        )

    def refresh(self) -> None:
        control = self._draft.control(self._name)
        if not self.target.view().isVisible():
            self.target.setCurrentIndex(self.target.findData(control.target))
        self.form.set_values(as_values({name: getattr(control, name) for name in self.form.fields}))
        self.form.arrange(hidden=() if control.target else ("scale", "offset", "rate", "safe"))
        self.dial.setVisible(not control.target)
        self.summary.setText(_summary(control))
        is_unlimited = control.target and control.max is None
        self.caution.say(_UNLIMITED if is_unlimited else "", "warning")

    def _edited(self, name: str, value: Value | None) -> None:
        self._change(
            **{name: value.value if isinstance(value, Uncertain) else Control.model_fields[name].default}
        )

    def _change(self, **changes: object) -> None:
        self.message.say("")
        try:
            self._draft.change_control(self._name, **changes)
        except InputError as error:
            self.message.say(plain_message(error, self.form.fields))
        self.refresh()


class ControlsPage(QWidget):
    def __init__(self, draft: Draft, calibrate_dial: Callable[[str], object]) -> None:
        super().__init__()
        self._draft = draft
        self.cards = {
            field.name: ControlCard(draft, field, calibrate_dial) for field in draft.rig.control_fields
        }
        grid = QGridLayout()
        for index, card in enumerate(self.cards.values()):
            grid.addWidget(card, *divmod(index, _IN_A_ROW))
        for place in range(_IN_A_ROW):
            grid.setColumnStretch(place, 1)
        note = label(
            "A control is something that you set, by hand or through an instrument. Nothing moves from here.",
            "muted",
        )
        self.setLayout(row(scrolling(holder(column(note, grid, None))), margin=6))

    def showEvent(self, event: object) -> None:
        outputs = self._draft.outputs()
        for card in self.cards.values():
            card.offer(outputs)
        self.refresh()

    def refresh(self) -> None:
        for card in self.cards.values():
            card.refresh()


def _summary(control: Control) -> str:
    if not control.target:
        dial = control.dial
        if dial is None:
            return "The checklist will ask you to set it."
        dated = dial.date and f" Calibrated {dial.date}."
        return f"Dial = {dial.scale:.5g} × setting {dial.offset:+.5g}.{dated}"
    text = f"STOP writes {control.raw(control.safe):g} to {on_instrument(control.target)}."
    if control.max is not None:
        text += f" {control.max:g} {units.pretty(control.unit)} writes {control.raw(control.max):g}."
    return text

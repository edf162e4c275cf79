"""A measured channel's unit, line, zero, range, trips and stated accuracy."""

import math

from PySide6.QtWidgets import QCheckBox, QWidget

from .....analysis.core import units
from .....analysis.core.channel import Channel
from .....analysis.core.errors import InputError
from .....analysis.core.fields import Field, Value
from .....analysis.core.uncertainty import Uncertain
from ....operation.calibration.draft import Draft
from ....operation.calibration.needs import is_by_instrument, is_uncalibrated
from ....operation.calibration.raw_feed import Average
from ...widgets.builders import Message, button, caption_text, clear, column, label
from ...widgets.form import FieldForm
from .wording import as_values, plain_message

_ZERO_SECONDS = 1.0
_COUNTS = Field(
    "counts",
    "Counts per turn",
    help="Sets the scale. A quadrature encoder gives four counts for each pulse on its label. "
    "If in doubt, turn it once and see how far the raw value moves. Negative reverses it.",
)


class SensorPane(QWidget):
    """It speaks through `message`. Whoever holds it places `zero`."""

    form: FieldForm

    def __init__(self, draft: Draft, message: Message) -> None:
        super().__init__()
        self._draft, self._message = draft, message
        self._name, self._unit = "", ""  # of the channel that the form was built for
        self._expanded = False
        self._zeroing: tuple[str, Average] | None = None
        self.caution = Message()
        self.trusted = QCheckBox()
        self.trusted.clicked.connect(lambda ticked: draft.trust_instrument(self._name, ticked))
        self.zero = button("Zero now", self._zero, tip="Take the reading of the next second as zero")
        self._form_slot = column()
        rule = label("Value = scale × raw + offset − zero", "muted")
        self.setLayout(column(self.caution, self.trusted, rule, self._form_slot))

    def show_channel(self, name: str) -> None:
        field, channel = self._draft.field(name), self._draft.channels[name]
        if (name, channel.unit) != (self._name, self._unit):
            self._build_form(field, channel)
        self.form.set_values(_values(field, channel))
        unit, is_raw = units.pretty(channel.unit), is_uncalibrated(channel)
        if is_raw:
            text = f"No calibration: a raw 1000 is taken as 1000 {unit}. Press Calibrate…, or type its scale."
            self.caution.say(text, "warning")
        else:
            self.caution.say("" if unit else "It is a plain number until you give it a unit.", "info")
        self.trusted.setText(caption_text(f"The instrument already sends {unit}"))
        self.trusted.setChecked(is_by_instrument(channel))
        self.trusted.setVisible(is_raw or bool(unit and is_by_instrument(channel)))
        self.zero.setEnabled(not self._zeroing)

    def finish_zero(self) -> None:
        if not self._zeroing:
            return
        draft, (name, average) = self._draft, self._zeroing
        is_same = name in draft.channels and draft.sources(name) == average.sources
        if not is_same or not draft.feed.latest.keys() >= set(average.sources):
            draft.feed.cancel(average)
            self._zeroing = None
            self._message.say("The readings stopped, so it was not zeroed.")
        elif average.done:
            self._zeroing = None
            draft.change_channel(
                name, zero=draft.channels[name].zero + (draft.reading(name, average.means) or 0)
            )

    def _build_form(self, field: Field, channel: Channel) -> None:
        editors = self.form.editors if self._name else {}
        typing_in = [key for key, editor in editors.items() if editor.hasFocus()]
        self._name, self._unit = field.name, channel.unit
        form = self.form = FieldForm(_fields(field, channel.unit), _values(field, channel))
        clear(self._form_slot)
        form.hint("unit", "Such as N or rpm")
        form.expand(self._expanded)
        form.more.clicked.connect(self._toggle_expanded)
        form.edited.connect(self._edited)
        self._form_slot.addWidget(form)
        for (
            key
        ) in typing_in:  # a new name or unit has made a new form, and the keys should stay where they were
            if key in form.editors:
                form.show()
                form.ask_for(key)

    def _toggle_expanded(self) -> None:
        self._expanded = not self._expanded

    def _edited(self, key: str, value: Value | None) -> None:
        if self.sender() is not self.form or self._name not in self._draft.channels:
            return
        with self._message.catching():
            try:
                self._change(key, value)
            except InputError as error:
                raise InputError(plain_message(error, self.form.fields)) from None

    def _change(self, key: str, value: Value | None) -> None:
        draft, name = self._draft, self._name
        channel = draft.channels[name]
        number = value.value if isinstance(value, Uncertain) else None
        match key:
            case "unit":
                self._change_unit(str(value or ""))
            case "counts" if number:
                draft.type_line(name, units.convert(math.tau / number, "rad", channel.unit), 0.0)
            case "counts":
                pass
            case "scale":
                draft.type_line(name, 1.0 if number is None else number, channel.offset)
            case "offset":
                draft.type_line(name, channel.scale, number or 0.0)
            case "range":
                if isinstance(value, tuple) and len(value) != 2:
                    raise InputError("Give the lowest and the highest reading, such as -50, 50.")
                draft.change_channel(name, range=value)
            case _:
                default = Channel.model_fields[key].default
                draft.change_channel(name, **{key: default if number is None else number})

    def _change_unit(self, unit: str) -> None:
        if unit or not self._draft.is_role(self._name):
            self._draft.change_unit(self._name, unit)
            self.show_channel(self._name)
        if unit and not (units.is_unit(unit) or units.is_count(unit)):
            self._message.say(f"'{unit}' is not a known unit. It is shown, but never converted.", "info")

    def _zero(self) -> None:
        with self._message.catching():
            self._zeroing = self._name, self._draft.average(self._draft.sources(self._name), _ZERO_SECONDS)


def _fields(field: Field, unit: str) -> list[Field]:
    trip = "A trip: the run ends and the rig is made safe if a reading passes this."
    replaces = "Typing it replaces a fitted calibration."
    return [
        Field("unit", "Unit", kind="text", help="What the scale gives, such as N, lbf, rpm or mm."),
        *([_COUNTS] if field.unit == "rad" else []),
        Field("scale", "Scale", help=f"How much the value rises when the raw reading rises by 1. {replaces}"),
        Field("offset", "Offset", unit, help=f"The value when the raw reading is 0. {replaces}"),
        Field("zero", "Zero", unit, help="What it read when it was last zeroed."),
        Field("trip_above", "Stop the rig above", unit, help=trip),
        Field("trip_below", "Stop the rig below", unit, help=trip),
        Field(
            "trip_silence",
            "Stop if silent for",
            "s",
            positive=True,
            help="Stop the rig if no reading comes for this long.",
            advanced=True,
        ),
        Field(
            "range",
            "Sensor's range: low, high",
            unit,
            kind="list",
            help="Such as -50, 50. A run that reaches either end is marked as clipped.",
            advanced=True,
        ),
        Field(
            "u95_relative",
            "Data sheet's ±",
            display="%",
            minimum=0.0,
            help="At 95%, as a share of each reading. Leave it empty if your calibration covers it.",
            advanced=True,
        ),
        Field(
            "u95",
            "plus a fixed ±",
            unit,
            minimum=0.0,
            help="At 95%: what the data sheet gives as a share of full scale.",
            advanced=True,
        ),
    ]


def _values(field: Field, channel: Channel) -> dict[str, Value]:
    numbers = {
        key: getattr(channel, key) for key in ("scale", "offset", "trip_above", "trip_below", "trip_silence")
    }
    numbers |= {key: getattr(channel, key) or None for key in ("zero", "u95", "u95_relative")}
    if field.unit == "rad" and channel.scale != 1:
        numbers["counts"] = float(f"{units.convert(math.tau, 'rad', channel.unit) / channel.scale:.10g}")
    return {**as_values(numbers), "unit": channel.unit, **({"range": channel.range} if channel.range else {})}

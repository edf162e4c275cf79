"""One channel's unit, line, range, trips and stated uncertainty."""

import math
import re
from collections.abc import Mapping

from PySide6.QtWidgets import QFrame

from .....analysis.core import units
from .....analysis.core.channel import Channel
from .....analysis.core.errors import InputError
from .....analysis.core.fields import Field, Value
from .....analysis.core.uncertainty import Uncertain
from ....operation.calibration.draft import Draft
from ....operation.calibration.raw_feed import Average
from ...widgets.builders import Message, button, clear, column, holder, label, row, scrolling
from ...widgets.form import FieldForm

_ZERO_SECONDS = 1.0
_COUNTS = Field(
    "counts",
    "Counts per turn",
    help="Sets the scale. A quadrature encoder gives four counts for each pulse on its label. "
    "If in doubt, turn it once and see how far the raw value moves. Negative reverses it.",
)


def plain_message(error: InputError, fields: Mapping[str, Field]) -> str:
    """A bench file's complaint, with its keys as the form names them."""
    keys = "|".join(key for key in fields if "_" in key or key in ("min", "max"))
    text = re.sub(rf"\b({keys})\b", lambda key: f"“{fields[key[0]].label}”", str(error))
    text = text.removeprefix("the file: ")
    return text[:1].upper() + text[1:]


def as_values(numbers: Mapping[str, float | None]) -> dict[str, Value]:
    return {name: Uncertain(number) for name, number in numbers.items() if number is not None}


class ChannelDetails(QFrame):
    form: FieldForm

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self.setProperty("look", "card")
        self._draft = draft
        self.role = ""
        self._built_for: tuple[str, str] | None = None
        self._zeroing: tuple[str, Average] | None = None
        self._title, self._about = label(look="heading"), label(look="muted", wrap=True)
        self._form_slot = column()
        self.message = Message()
        self.zero = button("Zero now", self._zero, tip="Take the reading of the next second as zero")
        body = scrolling(holder(column(self._about, self._form_slot, None)))
        self.setLayout(column(row(self._title, None, self.zero), (body, 1), self.message, margin=10))

    def show_role(self, role: str) -> None:
        self.role = role
        self.message.say("")

    def refresh(self) -> None:
        field, channel = self._draft.rig.reduction.channel(self.role), self._draft.channels.get(self.role)
        self._title.setText(field.label)
        self._about.setText(
            "Reading = scale × raw + offset − zero."
            if channel
            else f"{field.help} Choose its column first.".strip()
        )
        self.zero.setEnabled(channel is not None and not self._zeroing)
        if self._built_for != (wanted := (self.role, channel.unit) if channel else None):
            clear(self._form_slot)
            self._built_for = wanted
            if channel:
                self.form = FieldForm(_fields(field, channel.unit))
                self.form.edited.connect(self._edited)
                self._form_slot.addWidget(self.form)
        if channel:
            self.form.set_values(_values(field, channel))
        self._finish_zero()

    def _edited(self, name: str, value: Value | None) -> None:
        if self.sender() is not self.form or self._built_for is None:
            return
        role = self._built_for[0]
        with self.message.catching():
            try:
                self._change(role, name, value)
            except InputError as error:
                raise InputError(plain_message(error, self.form.fields)) from None

    def _change(self, role: str, name: str, value: Value | None) -> None:
        draft, channel = self._draft, self._draft.channels[role]
        number = value.value if isinstance(value, Uncertain) else None
        match name:
            case "unit":
                draft.change_unit(role, str(value or channel.unit))
            case "counts" if number:
                draft.type_line(role, units.convert(math.tau / number, "rad", channel.unit), 0.0)
            case "counts":
                pass
            case "scale":
                draft.type_line(role, 1.0 if number is None else number, channel.offset)
            case "offset":
                draft.type_line(role, channel.scale, number or 0.0)
            case "range":
                if isinstance(value, tuple) and len(value) != 2:
                    raise InputError("Give the lowest and the highest reading, such as -50, 50.")
                draft.change_channel(role, range=value)
            case _:
                draft.change_channel(
                    role, **{name: Channel.model_fields[name].default if number is None else number}
                )

    def _zero(self) -> None:
        with self.message.catching():
            self._zeroing = self.role, self._draft.average(self._draft.sources(self.role), _ZERO_SECONDS)

    def _finish_zero(self) -> None:
        if not self._zeroing:
            return
        draft, (role, average) = self._draft, self._zeroing
        if role not in draft.channels or not draft.feed.latest.keys() >= set(average.sources):
            draft.feed.cancel(average)
            self._zeroing = None
            self.message.say("The readings stopped, so it was not zeroed.")
        elif average.done:
            self._zeroing = None
            draft.change_channel(
                role, zero=draft.channels[role].zero + (draft.reading(role, average.means) or 0.0)
            )


def _fields(field: Field, unit: str) -> list[Field]:
    stops = "The rig is stopped if a reading passes this."
    return [
        Field("unit", "Unit", kind="text", help="What the scale gives, such as N, lbf, rpm or mm."),
        *([_COUNTS] if field.unit == "rad" else []),
        Field("scale", "Scale", help="For each raw unit. Typing it replaces a fitted calibration."),
        Field("offset", "Offset", unit, help="Typing it replaces a fitted calibration."),
        Field("zero", "Zero", unit, help="What it read when it was last zeroed."),
        Field(
            "range",
            "Range: low, high",
            unit,
            kind="list",
            help="Of the sensor. Either end counts as clipping.",
        ),
        Field("trip_above", "Trip above", unit, help=stops),
        Field("trip_below", "Trip below", unit, help=stops),
        Field(
            "trip_silence", "Trip on silence of", "s", positive=True, help="Stop the rig if no reading comes."
        ),
        Field(
            "u95_relative", "Data-sheet uncertainty", display="%", minimum=0.0, help="95%, of the reading."
        ),
        Field(
            "u95", "and, at any reading", unit, minimum=0.0, help="95%: the part given as % of full scale."
        ),
    ]


def _values(field: Field, channel: Channel) -> dict[str, Value]:
    numbers = {
        name: getattr(channel, name)
        for name in ("scale", "offset", "trip_above", "trip_below", "trip_silence")
    }
    numbers |= {name: getattr(channel, name) or None for name in ("zero", "u95", "u95_relative")}
    if field.unit == "rad" and channel.scale != 1:
        numbers["counts"] = float(f"{units.convert(math.tau, 'rad', channel.unit) / channel.scale:.10g}")
    return {**as_values(numbers), "unit": channel.unit, **({"range": channel.range} if channel.range else {})}

"""Zeroing a channel after the run."""

import math
from dataclasses import replace

from ..core.errors import InputError
from ..core.fields import Field
from ..core.run import Signal
from ..core.uncertainty import mean_of_series


def read_span(text: str) -> tuple[float, float]:
    """`START:END` in seconds. Either may be left out, for the record's own start or end."""
    try:
        first, last = text.split(":")
        start, end = float(first or -math.inf), float(last or math.inf)
    except ValueError:
        raise InputError(f"'{text}' is not START:END in seconds, such as 13:30.") from None
    if not start < end:
        raise InputError(f"{text} must end after it starts.")
    return start, end


def zeroed(signal: Signal, field: Field, zero: str) -> Signal:
    """Less its mean over the seconds `START:END`, or less a reading that is typed, such as `2.5 mm`."""
    if ":" in zero:
        resting = signal.between(*read_span(zero)).values
        if not len(resting):
            raise InputError(f"{field.label} has no readings in {zero} s to take its zero from.")
        level = mean_of_series(resting, f"{field.label} zero")
        offset_error = level.value - level  # the sensor's own offset is in both readings, and cancels
    else:
        level = Field(field.name, f"{field.label} zero", field.unit).parse_number(zero)
        offset_error = signal.offset_error + (level.value - level)
    limits = signal.range and (signal.range[0] - level.value, signal.range[1] - level.value)
    return replace(signal, values=signal.values - level.value, range=limits, offset_error=offset_error)

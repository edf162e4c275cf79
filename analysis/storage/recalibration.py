"""A recorded run under a corrected calibration, worked out again from its raw columns."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from pydantic import JsonValue

from ..core import units
from ..core.channel import Channel
from ..core.constants import Array
from ..core.errors import InputError
from ..core.reduction import Reduction
from ..core.run import Run
from ..signals.calibration import with_line
from .documents import validate
from .folder import RunFolder

Line = dict[str, JsonValue]  # some of a channel's keys, as a bench file has them

_LINE_KEYS = {"unit", "scale", "offset", "range", "u95", "u95_relative", "calibration", "temperature"}


def line_of(channel: Channel) -> Line:
    """A channel's calibration, without its wiring, its zero or its trips."""
    return channel.model_dump(mode="json", include=_LINE_KEYS)


def recalibrated(folder: RunFolder, run: Run, reduction: Reduction, lines: Mapping[str, Line]) -> Run:
    """`run.info` then holds the corrected channels."""
    info, signals = folder.info, dict(run.signals)
    channels, events = dict(info.channels), info.events
    # A temperature is corrected before the channels that depend on it.
    for role in sorted(lines.keys() & signals.keys(), key=lambda role: bool(lines[role].get("temperature"))):
        old = channels[role]
        raw = folder.stream(old.device, ["time", f"raw.{old.column}"])
        time = raw.pop("time")
        new = _corrected(old, lines[role])
        before = _temperature_term(old, run, info.channels, time[:1], reduction)
        after = _temperature_term(new, replace(run, signals=signals), channels, time, reduction)
        if old.zero:  # the raw reading that was taken as zero still is
            unloaded = (old.zero - old.offset - before.sum()) / old.scale
            new = new.model_copy(update={"zero": float(unloaded * new.scale + new.offset + after[:1].sum())})
        field = reduction.field_of(run, role)
        channels[role], signals[role] = new, new.signal(field, time, new.apply(*raw.values()) + after)
        gain = new.scale * units.conversion(new.unit, old.unit)[0] / old.scale
        events = tuple(
            event.model_copy(update={"value": (event.value or 0.0) * gain})
            if (event.kind, event.name) == ("zero", role)
            else event
            for event in events
        )
    return replace(
        run, signals=signals, info=info.model_copy(update={"channels": channels, "events": events})
    )


def _corrected(old: Channel, line: Line) -> Channel:
    """Whatever `line` does not give is carried over from the recorded calibration."""
    new = validate(Channel, old.model_dump() | line)
    carried: dict[str, object] = {}
    if old.range and not line.get("range"):  # the sensor still clips at the same raw readings
        carried["range"] = with_line(old, new.scale, new.offset).range
    if old.calibration and "calibration" not in line:  # its uncertainty stays; its points no longer fit
        typed = {"method": "Typed after the run", "raw": (), "reference": ()}
        carried["calibration"] = old.calibration.model_copy(update=typed)
    return new.model_copy(update=carried)


def _temperature_term(
    channel: Channel, run: Run, channels: Mapping[str, Channel], time: Array, reduction: Reduction
) -> Array:
    term = channel.temperature
    if term is None:
        return np.zeros_like(time)
    signal = run.signals.get(term.channel)
    if signal is None or not len(signal.time):
        raise InputError(f"The calibration needs the channel '{term.channel}', which {run.name} lacks.")
    own = units.convert(
        signal.values, reduction.field_of(run, term.channel).unit, channels[term.channel].unit
    )
    return np.asarray(term.slope * (np.interp(time, signal.time, own) - term.reference))

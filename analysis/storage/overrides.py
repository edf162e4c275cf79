"""Reading a recorded run with other roles, or another sample rate, than it was recorded with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ..core.errors import InputError, unknown
from ..core.extras import channel_field, is_role
from ..core.run import Run
from .folder import RunFolder

if TYPE_CHECKING:
    from ..core.reduction import Reduction


def remapped(run: Run, reduction: Reduction, roles: Sequence[tuple[str, str]]) -> Run:
    """Each role is given the recorded channel named beside it, as for two probes that were swapped."""
    recorded = list(run.signals)
    numbered = {str(number): name for number, name in enumerate(recorded, 1)}
    sources = {role: numbered.get(column, column) for role, column in roles}
    extras = {name: field for name, field in run.extras.items() if name not in sources.values()}
    for role, source in sources.items():
        if source not in recorded:
            raise unknown("channel", source, recorded)
        given = reduction.field_of(run, source)
        wanted = channel_field(reduction.channels, role, given.shown_unit)
        if wanted.unit != given.unit:
            raise InputError(f"The channel {source} is another kind of quantity than {role}.")
        if not is_role(reduction.channels, role):
            extras[role] = wanted
    others = {name: signal for name, signal in run.signals.items() if name not in sources.values()}
    moved = {role: run.signals[source] for role, source in sources.items()}
    return replace(run, signals=others | moved, extras=extras)


def at_rate(folder: RunFolder, run: Run, rate: float) -> Run:
    """Rows evenly spaced, for an instrument that sends no time but is known to keep its rate."""
    devices = {folder.info.channels[role].device for role in run.signals}
    if len(devices) != 1:
        raise InputError(f"A rate suits a run from one instrument, and {run.name} is from {len(devices)}.")
    times = folder.stream(devices.pop(), ["time"])["time"]
    signals = {
        role: replace(signal, time=times.searchsorted(signal.time) / rate)
        for role, signal in run.signals.items()
    }
    return replace(run, signals=signals)

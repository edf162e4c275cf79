"""What the voltage tells of the magnet's travel. It is proportional to the magnet's speed."""

import numpy as np

from ...checks import shapes
from ...core.constants import Array
from ...core.results import Finding, Result
from ...core.run import Signal
from ...core.settings import Settings
from ...core.uncertainty import Uncertain
from ...signals.spans import describe, gaps, stretches

FULL_STROKE = 0.95  # of the room between the stops
SUDDEN = 4.0  # times the steps on either side
FEWEST_KNOCKS = 2  # one alone may be a switch or a bump
NEIGHBOURS = 4
LEAST_LEAP = 0.2  # of the peak voltage
MOST_SUSPECTS = 20_000


def check_travel(signal: Signal, settings: Settings, result: Result) -> None:
    """Adds the longest stroke, and a finding if it fills the travel or if the magnet stops dead."""
    hit = _knocks(signal)
    if volts_per_speed := _volts_per_speed(settings):
        ends, swept = _strokes(signal)
        if len(ends):
            result.metrics["stroke"] = float(swept.max()) * (1 + signal.gain_error) / volts_per_speed
        if limit := settings.optional("travel_limit"):
            hit = np.r_[hit, ends[swept / volts_per_speed.value >= FULL_STROKE * 2 * limit.value]]
    if len(hit):
        spans = stretches(signal.time, np.isin(signal.time, hit), join=0.2)
        message = (
            f"The magnet hit an end stop {describe(spans)}. "
            "Use smaller waves or a lower load resistance, and check that it rests midway."
        )
        result.warnings.append(Finding("end-stop", message, "doubtful", "voltage", spans))


def _volts_per_speed(settings: Settings) -> Uncertain | None:
    coupling, load, coil = map(settings.optional, ("coupling", "load", "coil_resistance"))
    if settings.flag("open_circuit"):
        return coupling
    return coupling * load / (load + coil) if coupling and load and coil else None


def _strokes(signal: Signal) -> tuple[Array, Array]:
    """When each swing ends, and the volt-seconds in it."""
    time, values = signal.time, signal.values
    steps = np.diff(time, append=time[-1])
    steps[np.isin(time, [before for before, _ in gaps(time)])] = 0.0
    turns = np.flatnonzero((np.diff(values > 0)) | (steps[:-1] == 0))
    return time[turns[1:]], np.abs(np.diff(np.cumsum(values * steps)[turns]))


def _knocks(signal: Signal) -> Array:
    """When the voltage leaps to zero or past it, within two samples, and stays there."""
    time, values = signal.time, signal.values
    reach = NEIGHBOURS + 3
    if len(values) < 8 * NEIGHBOURS:
        return np.empty(0)
    peak = float(np.percentile(np.abs(shapes.excerpt(values)), 99.9))
    suspects = np.flatnonzero(np.abs(values[2:] - values[:-2]) > LEAST_LEAP * peak)[:MOST_SUSPECTS]
    suspects = suspects[(suspects >= reach) & (suspects < len(values) - 2 - reach)]
    near = values[suspects[:, None] + np.arange(-reach, reach + 3)]
    # Medians keep a step, but not a spike.
    before, after = (np.median(near[:, place - 2 : place + 3], axis=1) for place in (reach, reach + 2))
    leap = np.abs(after - before)
    # The raw steps, since a median flattens crests and would make their shoulders look sudden.
    steps = np.abs(np.diff(near))
    around = np.hstack([steps[:, reach - NEIGHBOURS : reach], steps[:, reach + 2 : reach + 2 + NEIGHBOURS]])
    usual = np.maximum(around.max(axis=1), np.percentile(np.abs(np.diff(shapes.excerpt(values))), 75))
    knocked = (
        (leap > np.maximum(SUDDEN * usual, LEAST_LEAP * peak))
        & (after * np.sign(before) < 0.2 * np.abs(before))
        & (np.abs(before) > np.abs(after))
        & ((time[suspects + 2] - time[suspects]) * signal.rate < 3)
    )
    found = time[suspects[knocked] + 2]
    return found if np.count_nonzero(np.diff(found) > 0.1) + 1 >= FEWEST_KNOCKS else np.empty(0)

"""What the voltage tells of the magnet's travel. It is proportional to the magnet's speed."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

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
    if len(signal.values) < 8 * NEIGHBOURS:
        return np.empty(0)
    values = np.median(sliding_window_view(signal.values, 5), axis=1)  # it keeps a step, but not a spike
    time = signal.time[2:-2]
    window = sliding_window_view(np.arange(len(values)), 2 * NEIGHBOURS + 3)
    before, after = window[:, NEIGHBOURS], window[:, NEIGHBOURS + 2]
    leap = np.abs(values[after] - values[before])
    # The raw steps, since a median flattens crests and would make their shoulders look sudden.
    steps = np.abs(np.diff(signal.values[2:-2]))
    around = sliding_window_view(steps, NEIGHBOURS).max(axis=1)
    usual = np.maximum(around[window[:, 0]], around[after])
    knocked = (
        (leap > SUDDEN * np.maximum(usual, np.percentile(steps, 75)))
        & (leap > 0.2 * np.abs(values).max())
        & (values[after] * np.sign(values[before]) < 0.2 * np.abs(values[before]))
        & (np.abs(values[before]) > np.abs(values[after]))
        & ((time[after] - time[before]) * signal.rate < 3)
    )
    found = time[after[knocked]]
    return found if np.count_nonzero(np.diff(found) > 0.1) + 1 >= FEWEST_KNOCKS else np.empty(0)

"""A shaft's angle made to run on, through wraps and through resets of its counter."""

import math
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.results import Finding
from ..core.run import Signal
from .spans import describe

_LEAST_JUMP = 0.5  # rad
_TIMES_USUAL = 10
_NEIGHBOURS = 3  # steps on each side


def running_on(angle: Signal) -> tuple[Signal, list[Finding]]:
    """A step far beyond its neighbours is the counter's, not the shaft's, and is replaced by their median."""
    if len(angle.values) < 2:
        return angle, []
    if np.ptp(angle.values) <= 1.02 * math.tau:  # it starts again at each turn
        angle = replace(angle, values=np.unwrap(angle.values), range=None)
    steps = np.diff(angle.values)
    moves = np.flatnonzero(steps)  # a coarse encoder stands still between its counts
    large = np.flatnonzero(np.abs(steps[moves]) > _LEAST_JUMP)
    if len(moves) <= 2 * _NEIGHBOURS or not len(large):
        return angle, []
    around = sliding_window_view(np.pad(steps[moves], _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1)[large]
    places = moves[large]
    samples = np.maximum((angle.time[places + 1] - angle.time[places]) * angle.rate, 1.0)  # more across a gap
    jumped = np.abs(steps[places]) > _TIMES_USUAL * np.median(np.abs(around), axis=1) * samples
    if not jumped.any():
        return angle, []
    places = places[jumped]
    steps[places] = (np.median(around, axis=1) * samples)[jumped]
    spans = tuple((float(angle.time[place]), float(angle.time[place + 1])) for place in places[:100])
    message = (
        f"The angle's count jumped {describe(spans)}, as at a reset. The jump is not counted as turning."
    )
    finding = Finding(
        "count-jump", message, "good" if len(places) < 0.001 * len(steps) + 2 else "doubtful", "angle", spans
    )
    return replace(angle, values=angle.values[0] + np.r_[0.0, np.cumsum(steps)], range=None), [finding]

"""Finding the lift in a record of the weight's height."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...checks import shapes
from ...core.constants import Array
from ...core.run import Signal
from ...core.uncertainty import Uncertain, mean_of_series

SCATTER = "Lift scatter"
AT_REST = 0.03  # of the rise: this near either end, the weight may not be under way
BLOCKS = 8  # in a lift whose waves have no known period
WASTED = 1.5  # a weight that travels upward this many times its best rise is running back in between


@dataclass(frozen=True)
class Lift:
    """Speeds are in the signal's unit a second."""

    speed: Uncertain
    edges: Array  # of the waves, or of equal blocks
    speeds: Array  # between the edges
    stalled: bool = False


def find_lift(signal: Signal, period: float | None, turn: float | None, *, ratchet: bool) -> Lift:
    """The greatest rise, without the rests at its ends; with a `ratchet`, every rise in the whole record.

    `period` is the waves', and `turn` is what the signal gains in one turn, where those are known.
    """
    time, height = signal.time, _despiked(signal.values)
    noise = _noise(signal.values)
    forward = _forward(height, noise)
    if ratchet:
        return _over(time, forward, None, stalled=not forward[-1])
    top = int(np.argmax(height - np.minimum.accumulate(height)))
    bottom = int(np.argmin(height[: top + 1]))
    rise = height[top] - height[bottom]
    # Less than a turn is a rock to and fro, unless it is all that a short record has time for.
    rocking = rise < (turn or 0.0) and time[top] - time[bottom] < np.ptp(time) / 2
    if rise <= noise or rocking or (forward[-1] > WASTED * rise and height[-1] - height[0] < rise / 2):
        lift = _over(time, height, None, stalled=True)
        return lift if lift.speed.value > 0 else Lift(Uncertain(0.0), lift.edges, lift.speeds, True)
    margin = min(max(AT_REST * rise, noise), rise / 4)
    end = bottom + int(np.argmax(height[bottom:] >= height[top] - margin))
    start = int(np.flatnonzero(height[:end] <= height[bottom] + margin)[-1])
    return _over(time[start : end + 1], height[start : end + 1], period)


def _over(time: Array, height: Array, period: float | None, stalled: bool = False) -> Lift:
    """Over whole waves if there are two, since the rope's speed swings within each."""
    duration = float(time[-1] - time[0])
    if period and duration >= 2 * period:
        edges = time[0] + period * np.arange(math.floor(duration / period) + 1.0)
    else:
        edges = np.linspace(time[0], time[-1], BLOCKS + 1)
    speeds = np.diff(np.interp(edges, time, height)) / np.diff(edges)
    return Lift(mean_of_series(speeds, SCATTER), edges, speeds, stalled)


def _despiked(values: Array) -> Array:
    """A running median leaves a steady rise as it is."""
    return np.asarray(np.median(sliding_window_view(np.pad(values, 2, "edge"), 5), axis=1))


def _noise(values: Array) -> float:
    """The most that a weight at rest would seem to move."""
    step = min(shapes.resolution(values), shapes.resolution(np.diff(values)))
    return max(5 * shapes.noise(values, 2), 1.5 * step)


def _forward(height: Array, noise: float) -> Array:
    """What a ratchet would have wound by each sample. Swings within the noise are not turns."""
    moving = np.flatnonzero(np.diff(height))
    signs = np.sign(np.diff(height)[moving])
    corners = [*moving[1:][signs[1:] != signs[:-1]].tolist(), len(height) - 1]
    turning, direction = [0], 0.0
    for corner in corners:
        swing = height[corner] - height[turning[-1]]
        if swing * direction > 0:
            turning[-1] = corner
        elif abs(swing) > noise:
            turning.append(corner)
            direction = swing
    steps = np.zeros(len(height))
    for start, end in itertools.pairwise(turning):
        if height[end] > height[start]:
            steps[start + 1 : end + 1] = np.diff(height[start : end + 1])
    return np.cumsum(steps)

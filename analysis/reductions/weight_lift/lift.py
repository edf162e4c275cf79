"""Finding the lifts in a record of the weight's height, and their speed."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...checks import shapes
from ...core.constants import Array, Span
from ...core.run import Signal
from ...core.uncertainty import Uncertain, mean_of_series
from ...signals.turning import turning_points

SCATTER = "Lift scatter"
AT_REST = 0.03  # of the rise: this near either end, the weight may not be under way
BLOCKS = 8  # in a lift whose waves have no known period
WASTED = 1.5  # a weight that travels upward this many times its best rise is running back in between
FULL_LIFT = 0.6  # of the greatest rise
SHORTEST_HOLD = 0.4  # seconds at the top; an overloaded rotor lets go at once


@dataclass(frozen=True)
class Lift:
    """Its speed is in the signal's unit a second."""

    speed: Uncertain
    edges: Array  # of the waves, or of equal blocks

    @property
    def span(self) -> Span:
        return float(self.edges[0]), float(self.edges[-1])


def despiked(signal: Signal) -> Signal:
    """Without a ranger's false echoes. A running median finds them, and leaves a steady rise as it is."""
    values = signal.values
    medians = np.median(sliding_window_view(np.pad(values, 2, "edge"), 5), axis=1)
    return replace(signal, values=np.where(np.abs(values - medians) > _noise(values), medians, values))


def without_stairs(signal: Signal) -> Signal:
    """A coarse counter, such as one pulse a turn, is exact only when it steps. Those instants are joined."""
    time, values = signal.time, signal.values
    steps = np.flatnonzero(np.diff(values)) + 1
    if len(steps) < 3 or np.median(np.diff(steps)) < 3:
        return signal
    usual = float(np.median(np.diff(time[steps])))
    # After a long wait the weight has been at rest, and set off about one usual step before.
    rested = steps[np.diff(time[steps], prepend=time[0]) > 2 * usual]
    times = np.concatenate([time[:1], time[steps], time[rested] - usual])
    heights = np.concatenate([values[:1], values[steps], values[rested - 1]])
    order = np.argsort(times, kind="stable")
    return replace(signal, values=np.interp(time, times[order], heights[order]))


def find_rises(signal: Signal, turn: float) -> list[Span]:
    """When the weight is on its way up: once, or once for each time that it is lifted, held and lowered.

    There is none if it stays put, rocks or keeps running back. `turn` is what one turn gains, or zero.
    """
    time, height, noise = signal.time, signal.values, _noise(signal.values)
    top = int(np.argmax(height - np.minimum.accumulate(height)))
    bottom = int(np.argmin(height[: top + 1]))
    rise = float(height[top] - height[bottom])
    # Less than a turn is a rock to and fro, unless it is all that a short record has time for.
    rocking = rise < turn and time[top] - time[bottom] < np.ptp(time) / 2
    if rise <= 2 * noise or rocking:
        return []
    margin = min(max(AT_REST * rise, noise), rise / 4)
    points = turning_points(height, FULL_LIFT * rise)
    climbs = [(low, high) for low, high in pairwise(points) if height[high] > height[low]]
    rises = [_under_way(signal, low, high, margin) for low, high in climbs]
    if len(rises) > 1 and all(_is_held(signal, span, margin) for span in rises[:-1]):
        return rises
    if _wound(height, noise)[-1] > WASTED * rise and height[-1] - height[0] < rise / 2:
        smooth = _wound(height, max(3 * noise, margin))  # in case it was only noise that it wound
        if smooth[-1] > WASTED * rise:
            return []
    return [_under_way(signal, bottom, top, margin)]


def measure_lift(signal: Signal, span: Span, period: float | None) -> Lift:
    """The mean speed, over whole waves if there are two, since the rope's speed swings within each."""
    start, end = span
    if period and 2 <= (end - start) / period <= len(signal.time):
        waves = math.floor((end - start) / period)
        edges = (start + end) / 2 + period * (np.arange(waves + 1) - waves / 2)
    else:
        edges = np.linspace(start, end, BLOCKS + 1)
    heights = smoothed(signal.between(start, end), edges, float(edges[1] - edges[0]) / 4)
    return Lift(mean_of_series(np.diff(heights) / np.diff(edges), SCATTER), edges)


def with_fitted_speed(lift: Lift, signal: Signal, span: Span) -> Lift:
    """The slope through all the samples, which a ripple of unknown period hardly moves."""
    inside = signal.between(*span)
    if len(inside.time) < BLOCKS:
        return lift
    time = inside.time - inside.time.mean()
    slope = float(time @ inside.values) / float(time @ time or math.inf)
    return Lift(lift.speed + (slope - lift.speed.value), np.array([span[0], *lift.edges[1:-1], span[1]]))


def ratcheted(signal: Signal) -> Signal:
    """What a ratchet would have wound by each sample."""
    return replace(signal, values=_wound(signal.values, _noise(signal.values)))


def smoothed(signal: Signal, times: Array, width: float) -> Array:
    """The height at these times, each from a straight line through the samples within `width` seconds."""
    time, values = signal.time - signal.time[0], signal.values - signal.values[0]
    at = times - signal.time[0]
    first, last = np.searchsorted(time, at - width / 2), np.searchsorted(time, at + width / 2)
    count = np.maximum(last - first, 1)

    def mean(terms: Array) -> Array:
        totals = np.append(0.0, np.cumsum(terms))
        return np.asarray((totals[last] - totals[first]) / count)

    centre, level = mean(time), mean(values)
    variance = mean(time**2) - centre**2
    enough = (count >= 4) & (variance > (width / 20) ** 2)
    slope = (mean(time * values) - centre * level) / np.where(enough, variance, 1.0)
    fitted = np.where(enough, level + slope * (at - centre), np.interp(at, time, values))
    return np.asarray(signal.values[0] + fitted)


def _under_way(signal: Signal, bottom: int, top: int, margin: float) -> Span:
    """From leaving the bottom to reaching the top. An end with no rest at it is kept whole."""
    time, height = signal.time, signal.values
    end = bottom + max(int(np.argmax(height[bottom:] >= height[top] - margin)), 1)
    start = int(np.flatnonzero(height[:end] <= height[bottom] + margin)[-1])
    passing = 2 * margin * (time[end] - time[start]) / (height[top] - height[bottom])
    first = time[0] if time[start] - time[0] <= passing else time[start]
    last = time[-1] if time[-1] - time[end] <= passing else time[end]
    return float(first), float(last)


def _is_held(signal: Signal, span: Span, margin: float) -> bool:
    lift = signal.between(*span)
    passing = margin * (span[1] - span[0]) / float(np.ptp(lift.values))
    after = signal.between(span[1], span[1] + 2 * passing + SHORTEST_HOLD).values
    return bool(after.min() >= lift.values[-1] - margin and span[1] - span[0] > 4 * SHORTEST_HOLD)


def _noise(values: Array) -> float:
    """The most that a weight at rest would seem to move."""
    step = min(shapes.resolution(values), shapes.resolution(np.diff(values)))
    return max(5 * shapes.noise(values, 2), 1.5 * step)


def _wound(height: Array, noise: float) -> Array:
    """The upward travel so far. Swings within the noise are not turns."""
    medians = np.median(sliding_window_view(np.pad(height, 2, "edge"), 5), axis=1)
    steps = np.zeros(len(height))
    for start, end in pairwise(turning_points(medians, noise)):
        if medians[end] > medians[start]:
            steps[start + 1 : end + 1] = np.diff(medians[start : end + 1])
    return np.cumsum(steps)

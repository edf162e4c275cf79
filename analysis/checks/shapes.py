"""What a faulty sensor leaves in its samples. Each detector marks the samples concerned."""

import math

import numpy as np

from ..core.constants import Array, Mask
from ..core.run import Signal

FEWEST_SAMPLES = 10
SHORTEST_HOLD = 1.0  # seconds
_MEDIAN_DEVIATION = 0.6745  # of a normal distribution, in standard deviations


def at_range_end(signal: Signal) -> Mask:
    if signal.range is None:
        return np.zeros(len(signal.values), bool)
    low, high = sorted(signal.range)
    margin = 1e-3 * (high - low)  # the last count of a converter falls just short of its range
    return (signal.values <= low + margin) | (signal.values >= high - margin)


def piled_at_extreme(values: Array) -> Mask:
    """Samples that sit on the highest or lowest reading far more often than on the readings beside it.

    Each half is searched too, since a failing amplifier's limit can close in during a run.
    """
    values = np.round(values / (np.ptp(values) or 1.0), 9)  # so that rounding error splits no level in two
    marked = _piled(values)
    in_halves = np.concatenate([_piled(half) for half in np.array_split(values, 2)])
    visits = np.count_nonzero(np.diff(in_halves, prepend=False) & in_halves)
    return marked | in_halves if visits > 2 else marked


def _piled(values: Array) -> Mask:
    marked = np.zeros(len(values), bool)
    for upward in (values, -values):
        top = upward == upward.max()
        count = np.count_nonzero(top)
        if count < max(5, 0.002 * len(values)):
            continue
        below = np.unique(upward[~top], return_counts=True)[1]
        # A quantised sine wave dwells on its crest up to 2.4 times as long as on the next level down.
        if len(below) >= 5 and count >= 4 * below[-3:].max() + 2:
            marked |= top
    return marked


def held(signal: Signal) -> Mask:
    """Samples that repeat one reading for far longer than the signal's noise and resolution explain."""
    time, values = signal.time, signal.values
    marked = np.zeros(len(values), bool)
    starts = np.r_[0, np.flatnonzero(np.diff(values)) + 1]
    ends = np.r_[starts[1:], len(values)]
    long = (ends - starts >= FEWEST_SAMPLES) & (time[ends - 1] - time[starts] >= SHORTEST_HOLD)
    if not long.any():
        return marked
    if len(starts) == 1:
        return ~marked
    step, usual = resolution(values), float(np.median(ends - starts))
    for start, end in zip(starts[long], ends[long], strict=True):
        # A coarse sensor rests on one count, but then it only ever leaves for the next.
        around = values[max(2 * start - end, 0) : 2 * end - start]
        marked[start:end] = end - start >= 10 * usual and np.ptp(around) > 2.5 * step
    return marked


def spiking(values: Array) -> Mask:
    """One or two samples that leave their neighbours by far more than the signal ever steps."""
    marked = np.zeros(len(values), bool)
    steps = np.abs(np.diff(values))
    limit = 4 * max(float(np.percentile(steps, 90)), resolution(values))
    jumps = np.flatnonzero(steps > limit)
    suspects = np.unique(np.r_[jumps, jumps + 1])
    neighbours = np.pad(values, 2, "edge")[suspects[:, None] + np.arange(5)]
    marked[suspects] = np.abs(values[suspects] - np.median(neighbours, axis=1)) > limit
    return marked


def drift(signal: Signal) -> float:
    """How far the level of an oscillating signal moves from its first sample to its last."""
    # A taper keeps the part-cycles at the ends from tilting the line.
    weights = np.hanning(len(signal.time) + 2)[1:-1]
    time, values = (each - each @ weights / weights.sum() for each in (signal.time, signal.values))
    weights *= time
    return float(weights @ values / (weights @ time) * np.ptp(signal.time))


def noise(values: Array, order: int) -> float:
    """The standard deviation of white noise, from differences of an order that the signal hardly shows in."""
    usual = float(np.median(np.abs(np.diff(values, order))))
    return usual / _MEDIAN_DEVIATION / math.sqrt(math.comb(2 * order, order))


def resolution(values: Array) -> float:
    """The smallest step that the signal takes, or zero if it takes none."""
    steps = np.abs(np.diff(values))
    steps[steps == 0] = np.inf
    smallest = float(steps.min(initial=np.inf))
    return smallest if smallest < np.inf else 0.0

"""What a faulty sensor leaves in its samples. Each detector marks the samples concerned.

Most records are sound and some are hours long, so each detector first rules its fault out cheaply.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..core.constants import Array, Mask
from ..core.run import Signal

FEWEST_SAMPLES = 10
SHORTEST_HOLD = 1.0  # seconds
FEWEST_CUT = 35  # samples; with fewer, noise and slosh can pass for a cut
SHORTEST_FREEZE = 6  # samples
WIDEST_SPIKE = 25  # samples
EXCERPT = 50_000  # samples that stand for a longer record
_MEDIAN_DEVIATION = 0.6745  # of a normal distribution, in standard deviations


def at_range_end(signal: Signal) -> Mask:
    """Samples at either end of what the sensor can read."""
    if signal.range is None:
        return np.zeros(len(signal.values), bool)
    low, high = sorted(signal.range)
    margin = 1e-3 * (high - low)  # the last count of a converter falls just short of its range
    return (signal.values <= low + margin) | (signal.values >= high - margin)


def piled_at_extreme(values: Array) -> Mask:
    """Samples that sit on the highest or lowest reading far more often than on the readings beside it.

    Each half is searched too, since a failing amplifier's limit can close in during a run.
    """
    if len(values) > 4 * EXCERPT and not any(_piled(half).any() for half in np.array_split(values[::13], 2)):
        return np.zeros(len(values), bool)
    values = np.round(values / (np.ptp(values) or 1.0), 9)  # so that rounding error splits no level in two
    marked = _piled(values)
    in_halves = np.concatenate([_piled(half) for half in np.array_split(values, 2)])
    visits = np.count_nonzero(np.diff(in_halves, prepend=False) & in_halves)
    return marked | in_halves if visits > 2 else marked


def _piled(values: Array) -> Mask:
    marked = np.zeros(len(values), bool)
    for upward in (np.ascontiguousarray(values), -values):
        top = upward == upward.max()
        count = np.count_nonzero(top)
        if count < max(5, 0.002 * len(values)):
            continue
        below = np.unique(upward[~top], return_counts=True)[1]
        # A quantised sine wave dwells on its crest up to 2.4 times as long as on the next level down.
        if len(below) >= 5 and count >= 4 * below[-3:].max() + 2:
            marked |= top
    return marked


def cut_off(values: Array) -> Mask:
    """The crests or troughs of a swing that meets a limit before its noise is added, as on a short wire."""
    sample = excerpt(values)
    low, high = np.percentile(sample, [1, 99])
    thickness = max(5 * noise(sample, 4), 2 * resolution(sample), 0.003 * (high - low))
    marked = np.zeros(len(values), bool)
    if thickness > 0.15 * (high - low):
        return marked
    least = thickness / 2 + 0.01 * (high - low)
    if _depth_cut_off(sample - low, thickness) > least:
        marked |= values <= low + thickness
    if _depth_cut_off(high - sample, thickness) > least:
        marked |= values >= high - thickness
    return marked


def _depth_cut_off(height: Array, thickness: float) -> float:
    """How far under the floor the usual trough would have gone, had its sides kept their curve.

    The long, flat trough of a wave in shallow water eases on to its floor, so it gives next to nothing.
    """
    on_floor = height <= thickness
    if np.count_nonzero(on_floor) < max(FEWEST_CUT, 0.04 * len(height)):
        return 0.0
    if np.percentile(height[on_floor], 3) < -thickness / 2:
        return 0.0
    edges = np.flatnonzero(np.diff(on_floor, prepend=False, append=False))
    first, end = edges[::2], edges[1::2]
    length = end - first
    reach = np.maximum(length // 8, 1)
    whole = (length >= 3) & (first > 2 * reach) & (end + 2 * reach < len(height))
    if np.count_nonzero(whole) < 3 or length[whole].sum() < 0.6 * length.sum():
        return 0.0
    first, end, length, reach = first[whole], end[whole], length[whole], reach[whole]
    outward = np.outer(range(3), reach)
    near, middle, far = np.median(height[first - 1 - outward] + height[end + outward], axis=1) / 2
    if not near < middle < far:
        return 0.0
    # Each step towards the trough's centre falls by a share of the last, and by no more than a parabola's.
    easing = min((middle - near) / (far - middle), 1.0)
    steps = np.arange(1, math.ceil(np.median((length + 1) / 2 / reach)) + 1)
    falls = np.minimum(easing**steps, 1 - steps / (len(steps) + 0.5))
    doubt = (1 - easing) * far / 4  # sides that ease this much are followed only roughly
    return float((middle - near) * falls.sum() - near - doubt)


def held(signal: Signal) -> Mask:
    """Samples that repeat one reading for far longer than the signal's noise and resolution explain."""
    time, values = signal.time, signal.values
    marked = np.zeros(len(values), bool)
    sparse = values[:: max(int(SHORTEST_HOLD * len(time) / (np.ptp(time[[0, -1]]) or np.inf) / 12), 1)]
    same = sparse[1:] == sparse[:-1]
    repeats = FEWEST_SAMPLES - 1
    if len(same) < repeats or np.convolve(same, np.ones(repeats), "valid").max() < repeats:
        return marked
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


def frozen(values: Array) -> Mask:
    """Brief holds in a smooth swing. A coarse sensor rests on a crest too, but never leaves it in a jump."""
    marked = np.zeros(len(values), bool)
    sparse = values[:: SHORTEST_FREEZE // 2]
    same = sparse[1:] == sparse[:-1]
    if not same.any() or same.mean() > 0.3:
        return marked
    edges = np.flatnonzero(np.diff(values[1:] == values[:-1], prepend=False, append=False))
    first, last = edges[::2], edges[1::2]
    long = (last - first >= SHORTEST_FREEZE - 1) & (first > 0) & (last < len(values) - 1)
    first, last = first[long], last[long]
    jumps = np.maximum(np.abs(values[first] - values[first - 1]), np.abs(values[last + 1] - values[last]))
    steps = np.abs(np.diff(excerpt(values)))
    sudden = jumps > max(3 * float(np.percentile(steps, 90)), 5 * resolution(excerpt(values)))
    for start, end in zip(first[sudden], last[sudden], strict=True):
        marked[start : end + 1] = True
    return marked


def spiking(values: Array) -> Mask:
    """A few samples that leave their neighbours by far more than the signal ever steps, and come back."""
    marked = np.zeros(len(values), bool)
    some = np.arange(0, len(values) - 1, len(values) // EXCERPT | 1)
    usual = float(np.percentile(np.abs(values[some + 1] - values[some]), 90))
    limit = 4 * max(usual, resolution(excerpt(values) if usual else values))
    jumps = _steps_over(values, limit)
    if not len(jumps):
        return marked
    suspects = np.unique(np.r_[jumps, jumps + 1])
    neighbours = values[np.clip(suspects[:, None] + np.arange(-2, 3), 0, len(values) - 1)]
    marked[suspects] = np.abs(values[suspects] - np.median(neighbours, axis=1)) > limit
    if usual:  # a reading that is mostly held, as a tachometer's is, moves in jumps by nature
        for first, last in _dropouts(values, jumps, 2 * limit):
            marked[first : last + 1] = True
    return marked


def _steps_over(values: Array, limit: float) -> NDArray[np.intp]:
    """The samples after which the signal steps by more than `limit`. Short blocks stay in the cache."""
    found = [np.empty(0, int)]
    for start in range(0, len(values) - 1, EXCERPT):
        steps = np.diff(values[start : start + EXCERPT + 1])
        if steps.max() > limit or steps.min() < -limit:
            found.append(start + np.flatnonzero(np.abs(steps) > limit))
    return np.concatenate(found)


def _dropouts(values: Array, jumps: NDArray[np.intp], least: float) -> list[tuple[int, int]]:
    """The first and last samples between each lone jump and a lone jump back soon after."""
    sizes = values[jumps + 1] - values[jumps]
    away, back = sizes[:-1], sizes[1:]
    apart = np.diff(jumps, prepend=-2, append=len(values) + 1)
    lone = (apart[:-2] > 1) & (apart[2:] > 1)
    paired = (np.abs(away) > least) & (np.abs(away + back) < np.abs(away) / 2) & (apart[1:-1] <= WIDEST_SPIKE)
    found: list[tuple[int, int]] = []
    for index in np.flatnonzero(lone & paired):
        if not found or found[-1][1] != jumps[index]:  # a jump back is not the next one's jump away
            found.append((int(jumps[index]) + 1, int(jumps[index + 1])))
    return found


def bridged(signal: Signal, marked: Mask) -> Signal:
    """The signal with straight lines in place of the marked samples."""
    if not marked.any() or marked.all():
        return signal
    values = signal.values.astype(float)
    values[marked] = np.interp(signal.time[marked], signal.time[~marked], signal.values[~marked])
    return replace(signal, values=values)


def drift(signal: Signal) -> float:
    """How far the level of an oscillating signal moves from its first sample to its last."""
    # A taper keeps the part-cycles at the ends from tilting the line.
    weights = np.hanning(len(signal.time) + 2)[1:-1]
    time, values = (axis - axis @ weights / weights.sum() for axis in (signal.time, signal.values))
    weights *= time
    return float(weights @ values / (weights @ time) * np.ptp(signal.time))


def excerpt(values: Array) -> Array:
    """The middle of a long record, or the whole of a short one."""
    start = max(len(values) - EXCERPT, 0) // 2
    return values[start : start + EXCERPT]


def noise(values: Array, order: int) -> float:
    """The standard deviation of white noise, from differences of an order that the signal hardly shows in."""
    usual = float(np.median(np.abs(np.diff(values, order))))
    return usual / _MEDIAN_DEVIATION / math.sqrt(math.comb(2 * order, order))


def resolution(values: Array) -> float:
    """The smallest step that the signal takes, or zero if it takes none."""
    steps = np.abs(np.diff(values))
    smallest = float(steps[steps > 0].min(initial=np.inf))
    return smallest if smallest < np.inf else 0.0

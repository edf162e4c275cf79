"""A signal as spectra need it: evenly spaced, unbroken, and about its still level."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.constants import Array
from ..core.run import Signal, sample_rate
from .spans import gaps

FEWEST_SAMPLES = 8
MANY_SAMPLES = 50_000
FAR_TOO_FAST = 8  # times the rate that is needed, from where even a short signal is worth thinning
FEWEST_THINNED = 500  # samples to be left
ENOUGH_RATE = 50.0  # samples a second, for anything that water does in a tank


@dataclass(frozen=True)
class Piece:
    """A stretch without gaps. `values` has a row for each signal."""

    start: float
    rate: float
    values: Array

    @property
    def size(self) -> int:
        return int(self.values.shape[1])

    @property
    def time(self) -> Array:
        return self.start + np.arange(self.size, dtype=float) / self.rate

    @property
    def duration(self) -> float:
        return self.size / self.rate

    def between(self, start: float, end: float) -> Piece | None:
        """The part within these times; None if that is only a few samples."""
        first = max(math.ceil((start - self.start) * self.rate - 1e-6), 0)
        last = min(math.floor((end - self.start) * self.rate + 1e-6) + 1, self.size)
        if last - first < FEWEST_SAMPLES:
            return None
        return Piece(self.start + first / self.rate, self.rate, self.values[:, first:last])


def thinned(signal: Signal, rate: float = ENOUGH_RATE) -> Signal:
    """A long or very fast signal as the means of blocks of samples, at `rate` or a little more."""
    time = signal.time
    if len(time) < FEWEST_THINNED * FAR_TOO_FAST:
        return signal
    size = int(1.001 * (sample_rate(time[: MANY_SAMPLES // 2]) or 0.0) / rate)
    if size < (2 if len(time) >= MANY_SAMPLES else FAR_TOO_FAST) or len(time) < FEWEST_THINNED * size:
        return signal
    count = len(time) // size
    first, last = time[: count * size : size], time[size - 1 : count * size : size]
    means = np.einsum("ij->i", signal.values[: count * size].reshape(count, size)) / size
    # A block's mean rounds off each crest by a known share of the curvature, which is put back.
    means[1:-1] -= np.diff(means, 2) * (1 - size**-2) / 24
    unbroken = last - first < 1.5 * np.median((last - first)[:: count // 1000 + 1])
    if not unbroken.any():
        return signal
    return replace(signal, time=((first + last) / 2)[unbroken], values=means[unbroken])


def even_pieces(signals: Sequence[Signal]) -> list[Piece]:
    """The stretches that all the signals cover, at the first one's rate, less each one's level and drift."""
    if min((len(signal.time) for signal in signals), default=0) < FEWEST_SAMPLES:
        return []
    first, rate = signals[0], signals[0].rate
    levelled = [Signal(signal.time, _levelled(signal)) for signal in signals]
    pieces = []
    for start, end in _shared_spans(signals):
        own = first.between(start, end).time
        if len(own) >= FEWEST_SAMPLES:
            grid = own[0] + np.arange(round((own[-1] - own[0]) * rate) + 1) / rate
            rows = [_on_grid(signal.between(own[0], own[-1]), signal, grid) for signal in levelled]
            pieces.append(Piece(float(own[0]), rate, np.array(rows)))
    return pieces


def tapered(size: int, ramp: int) -> Array:
    """A window that rises from zero and falls back to it, over `ramp` samples at each end."""
    rising = np.ones(size)
    rising[:ramp] = np.sin(np.pi / 2 * np.arange(min(ramp, size)) / ramp) ** 2
    return np.asarray(np.minimum(rising, rising[::-1]))


def _levelled(signal: Signal) -> Array:
    time, values = signal.time - signal.time.mean(), signal.values - signal.values.mean()
    return np.asarray(values - time * ((time @ values) / (time @ time or 1.0)))


def _shared_spans(signals: Sequence[Signal]) -> list[tuple[float, float]]:
    start, end = max(float(s.time[0]) for s in signals), min(float(s.time[-1]) for s in signals)
    spans = []
    for before, after in sorted(gap for signal in signals for gap in gaps(signal.time)):
        spans.append((start, min(before, end)))
        start = max(start, after)
    return [(low, high) for low, high in [*spans, (start, end)] if high > low]


def _on_grid(inside: Signal, whole: Signal, grid: Array) -> Array:
    # Stamps this near the grid were only rounded. Any more would shift one probe's phase against another's.
    if len(inside.time) == len(grid) and np.abs(inside.time - grid).max() < 0.1 * (grid[1] - grid[0]):
        return inside.values
    from scipy.interpolate import Akima1DInterpolator  # straight lines would cut the crests

    near = slice(max(np.searchsorted(whole.time, grid[0]) - 3, 0), np.searchsorted(whole.time, grid[-1]) + 3)
    time, kept = np.unique(whole.time[near], return_index=True)
    if len(time) < 3:
        return np.asarray(np.interp(grid, whole.time, whole.values))
    curve = Akima1DInterpolator(time, whole.values[near][kept], method="makima")
    return np.asarray(curve(np.clip(grid, time[0], time[-1])))

"""A signal averaged over its revolutions or waves."""

import numpy as np

from ..core.constants import Array
from ..core.errors import InputError
from ..core.results import Series
from ..core.run import Signal
from ..core.uncertainty import t95

_MOST_BINS, _FEWEST_BINS = 72, 4


def phase_average(label: str, signal: Signal, cycles: Array | None) -> Series:
    """The mean cycle against phase in radians, with the 95% band of that mean from cycle to cycle.

    `cycles` is when each begins, and when the last ends.
    """
    if cycles is None or len(cycles) < 3:
        raise InputError(f"{label} has no two whole revolutions or waves to average over.")
    lengths = np.diff(cycles)
    bins = min(int(signal.rate * np.median(lengths)), _MOST_BINS)
    if bins < _FEWEST_BINS:
        raise InputError(f"{label} has fewer than {_FEWEST_BINS} samples in a cycle.")
    inside = signal.between(cycles[0], np.nextafter(cycles[-1], -np.inf))
    size = len(lengths) * bins
    cell = np.minimum(np.interp(inside.time, cycles, np.arange(len(cycles)) * bins).astype(int), size - 1)
    counts = np.bincount(cell, minlength=size).reshape(-1, bins)
    sums = np.bincount(cell, inside.values, size).reshape(-1, bins)
    seen = (counts > 0) & (lengths < 2 * np.median(lengths))[:, None]  # a longer one spans a stall or a gap
    means, repeats = sums / np.maximum(counts, 1), seen.sum(axis=0)
    kept = repeats > 1
    means, seen, repeats = means[:, kept], seen[:, kept], repeats[kept]
    mean = means.mean(axis=0, where=seen)
    half = [t95(repeat - 1) for repeat in repeats] * means.std(axis=0, ddof=1, where=seen) / np.sqrt(repeats)
    phase = (np.flatnonzero(kept) + 0.5) * 2 * np.pi / bins
    return Series(label, phase, mean, "line", band=(mean - half, mean + half))

"""A converter at the end of its range says only that the signal is there or beyond."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...analysis.core.constants import Array


def with_overloads(codes: NDArray[Any], lowest: float, highest: float) -> Array:
    """The codes as floats, with those at either rail made infinite."""
    return np.where(codes <= lowest, -np.inf, np.where(codes >= highest, np.inf, codes))


def averaged(groups: Array) -> Array:
    """The mean along the second axis. One overload makes its whole group an overload."""
    with np.errstate(invalid="ignore"):
        means = groups.mean(axis=1)
    means[np.isneginf(groups).any(axis=1)] = -np.inf
    means[np.isposinf(groups).any(axis=1)] = np.inf
    return np.asarray(means)

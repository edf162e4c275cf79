"""Single waves, from one upward crossing of the still level to the next."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.constants import Array, Mask
from ..core.uncertainty import Uncertain, mean_of_series
from ..signals.pieces import Piece
from .welch import SCATTER

DEAD_BAND = 0.1  # of the standard deviation: a ripple this small about the level is no wave
ONE_PERIOD = 0.15
SAME_HEIGHT = 0.12  # a beach's echo arriving moves the height by less
LARGE = 0.4  # of the highest wave
FEWEST_LEVEL = 8  # waves


@dataclass(frozen=True)
class Waves:
    starts: Array
    periods: Array
    heights: Array

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def edges(self) -> Array:
        """When each wave begins, and when the last ends."""
        return np.append(self.starts, self.starts[-1:] + self.periods[-1:])

    @property
    def regular(self) -> bool:
        """Whether nearly all have one period."""
        if not len(self):
            return False
        short, usual, long = np.percentile(self.periods, [10, 50, 90])
        return bool(long - short < ONE_PERIOD * usual)

    def level_top(self, tolerance: float = SAME_HEIGHT) -> tuple[float, float] | None:
        """Where a train of regular waves holds its height; None if the height comes and goes."""
        large = self.heights[self._large]
        if len(large) < FEWEST_LEVEL:
            return None
        level = np.flatnonzero(np.abs(self.heights / np.median(large) - 1) < tolerance)
        if len(level) < max(FEWEST_LEVEL, len(large) / 2) or len(level) < 0.8 * np.ptp(level):
            return None
        return float(self.starts[level[2]]), float(self.starts[level[-1]])

    @property
    def _large(self) -> Mask:
        return self.heights > LARGE * float(self.heights.max(initial=0.0))

    def metrics(self) -> dict[str, Uncertain]:
        third = max(len(self) // 3, 1)
        threshold = float(np.sort(self.heights)[-third])
        # The mean of the highest third, written as a mean over every wave so that its scatter shows.
        excess = np.maximum(self.heights - threshold, 0.0) * len(self) / third
        return {
            "wave_height": mean_of_series(self.heights, SCATTER),
            "wave_period": mean_of_series(self.periods, SCATTER),
            "significant_height": mean_of_series(excess, SCATTER) + threshold,
            "highest_wave": Uncertain(float(self.heights.max())),
        }


def find_waves(pieces: Sequence[Piece], timing: Sequence[Piece] | None = None) -> Waves:
    """The whole waves in the first signal. None spans a gap. Pass a measured one through `waves_only`.

    `timing` is the same pieces filtered further, to take the crossings from.
    """
    return Waves(*np.concatenate([np.empty((3, 0)), *map(_waves_in, pieces, timing or pieces)], axis=1))


def _waves_in(piece: Piece, timing: Piece) -> Array:
    surface, values = piece.values[0], timing.values[0]
    clear = np.flatnonzero(np.abs(values) > DEAD_BAND * values.std())
    above = values[clear] > 0
    risen = clear[1:][above[1:] & ~above[:-1]]
    if len(risen) < 2:
        return np.empty((3, 0))
    crossings = np.flatnonzero((values[:-1] <= 0) & (values[1:] > 0))
    before = crossings[np.searchsorted(crossings, risen) - 1]
    times = piece.start + (before + values[before] / (values[before] - values[before + 1])) / piece.rate
    heights = np.maximum.reduceat(surface, before + 1) - np.minimum.reduceat(surface, before + 1)
    return np.array([times[:-1], np.diff(times), heights[:-1]])

"""What can go wrong with any rig's sensor. A fault has the code of the finding that should catch it."""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...analysis.core.constants import Array

SENSOR_FAULTS = {
    "clipped": "A sensor saturates",
    "flat": "A sensor sticks at one reading",
    "dropped": "A sensor drops out",
    "spikes": "Electrical spikes",
    "gap": "The logger loses samples",
    "zero-drift": "A sensor's zero drifts",
    "slow-sampling": "Sampling is too slow",
    "disagrees": "A knocked sensor reads low, unlike its repeats",
}
MILD = "mild-"  # before a fault's name, for a size at which it moves the result by a few percent at most
SENSOR_FAULTS |= {
    "mild-clipped": "A sensor saturates at its very peaks",
    "mild-flat": "A sensor sticks for a moment",
    "mild-dropped": "A sensor drops out for a moment",
    "mild-spikes": "A few small spikes",
    "mild-gap": "The logger loses a few samples",
    "mild-zero-drift": "A sensor's zero drifts a little",
}

MEMORY = 80  # blocks of the signal from which a fault takes its size
KNOCKED_GAIN = 0.7


@dataclass(frozen=True)
class Size:
    """How bad the faults are. They keep coming back, so that they are in a run whenever that starts."""

    episode: float  # seconds
    every: float  # seconds
    drift: float  # of the signal's size, a second
    ceiling: float  # the percentile of the signal at which it saturates
    spike: float  # of the signal's swing


GROSS_SIZE = Size(episode=2.0, every=8.0, drift=0.02, ceiling=50.0, spike=2.0)
MILD_SIZE = Size(episode=1.2, every=30.0, drift=0.001, ceiling=90.0, spike=1.0)


class SensorFaults:
    """Spoils one sensor's counts, a block at a time, and the logger's rows."""

    def __init__(self, names: Collection[str], random: np.random.Generator) -> None:
        self.names = {name.removeprefix(MILD) for name in names}
        self._size = MILD_SIZE if names and all(name.startswith(MILD) for name in names) else GROSS_SIZE
        self._random = random
        self._first_episode = random.uniform(2.0, 5.0)
        self._recent: deque[Array] = deque(maxlen=MEMORY)
        self._ceiling = np.inf
        self._stuck_at: float | None = None
        self._drift = self._now = 0.0

    def episode(self, times: Array) -> NDArray[np.bool_]:
        """When an intermittent fault is at work."""
        since = times - self._first_episode
        return (since >= 0) & (since % self._size.every < self._size.episode)

    def condition_changed(self) -> None:
        self._recent.clear()
        self._ceiling = np.inf

    def spoil(self, times: Array, counts: Array) -> Array:
        self._recent.append(counts)
        for name, spoil in (
            ("disagrees", self._knock),
            ("zero-drift", self._add_drift),
            ("clipped", self._clip),
            ("spikes", self._spike),
            ("flat", self._stick),
            ("dropped", self._drop),
        ):
            if name in self.names:
                counts = np.round(spoil(times, counts))
        return counts

    def kept(self, times: Array, rate: float, slow_rate: float) -> NDArray[np.bool_]:
        """The rows that the logger delivers."""
        kept = ~self.episode(times) if "gap" in self.names else np.ones(len(times), bool)
        if "slow-sampling" in self.names:
            kept &= np.round(times * rate) % max(round(rate / slow_rate), 1) == 0
        return kept

    def _knock(self, times: Array, counts: Array) -> Array:
        return counts * KNOCKED_GAIN

    def _add_drift(self, times: Array, counts: Array) -> Array:
        size = np.sqrt(np.mean(np.concatenate(self._recent) ** 2))
        drift = self._drift + self._size.drift * size * (times - self._now)
        self._drift, self._now = float(drift[-1]), float(times[-1])
        return np.asarray(counts + drift)

    def _clip(self, times: Array, counts: Array) -> Array:
        if len(self._recent) == MEMORY and self._ceiling == np.inf:
            self._ceiling = float(np.percentile(np.concatenate(self._recent), self._size.ceiling))
        return np.minimum(counts, self._ceiling)

    def _spike(self, times: Array, counts: Array) -> Array:
        if not self.episode(times)[0] or self._random.random() > 0.15:
            return counts
        spiked = counts.copy()
        swing = np.ptp(np.concatenate(self._recent))
        spiked[self._random.integers(len(counts))] += self._size.spike * swing + 30
        return spiked

    def _stick(self, times: Array, counts: Array) -> Array:
        stuck = self.episode(times)
        if not stuck.any():
            self._stuck_at = None
            return counts
        if self._stuck_at is None:
            self._stuck_at = float(counts[stuck][0])
        return np.where(stuck, self._stuck_at, counts)

    def _drop(self, times: Array, counts: Array) -> Array:
        return np.where(self.episode(times), np.nan, counts)

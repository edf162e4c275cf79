"""How far a fault in the samples can move a result, as a share of that result."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..core.constants import Array, Mask
from ..core.results import Verdict, verdict_for

UNSEEN_CHANGE = 0.4  # the share by which a signal is allowed to have moved while it was not being read


@dataclass(frozen=True)
class SignalUse:
    """What the results take from a signal: its mean, the size of its swing, nothing, or who knows what."""

    kind: Literal["mean", "amplitude", "nothing", "unknown"]

    def verdict(self, effect: float) -> Verdict:
        """The weight of a fault. Where the use is unknown, no fault can be shown to be harmless."""
        if self.kind == "nothing":
            return "good"
        verdict = verdict_for(effect)
        return "doubtful" if self.kind == "unknown" and verdict == "good" else verdict

    def effect(self, read: Array, sound: Array) -> float:
        """How far the result from the samples as `read` lies from that of `sound` ones."""
        if len(sound) < 2:
            return math.inf
        if self.kind == "amplitude":  # power goes as its square
            return _share(read.var() - sound.var(), sound.var())
        if self.kind == "mean":
            # A mean near zero, as of a shaft that rocks, is judged against the swing.
            return _share(read.mean() - sound.mean(), max(abs(sound.mean()), sound.std() / 4))
        return _share(np.mean(read**2) - np.mean(sound**2), np.mean(sound**2))


def uncut(values: Array, cut: Mask) -> Array:
    """The samples with each cut-off crest or trough put back, as a parabola from the slopes beside it."""
    edges = np.flatnonzero(np.diff(cut, prepend=False, append=False))
    first, end = edges[::2], edges[1::2]
    length, last = end - first, len(values) - 1
    reach = np.maximum(length // 8, 1)
    rise = values[np.maximum(first - 1, 0)] - values[np.maximum(first - 1 - reach, 0)]
    fall = values[np.minimum(end, last)] - values[np.minimum(end + reach, last)]
    # A reading that jumps to its limit has no slope beside it, only the jump.
    jump = values[first] - values[np.maximum(first - 1, 0)] + values[end - 1] - values[np.minimum(end, last)]
    slope = np.where(np.abs(jump) > 2 * np.abs(rise + fall) / reach, jump, (rise + fall) / reach) / 2
    samples = np.flatnonzero(cut)
    since = samples - np.repeat(first, length) + 0.5
    repaired = values.astype(float)
    repaired[samples] += np.repeat(slope, length) * since * (1 - since / np.repeat(length, length))
    return repaired


def _share(change: float | np.floating, whole: float | np.floating) -> float:
    if not change:
        return 0.0
    return abs(float(change / whole)) if whole else math.inf

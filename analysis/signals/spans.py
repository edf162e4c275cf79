"""Finding stretches of time in a record, and putting them into words."""

from collections.abc import Sequence

import numpy as np

from ..core.constants import Array, Mask, Span
from ..core.run import sample_rate

MOST_SPANS = 50  # more marks than this would hide the trace
SHORTEST_GAP = 0.2  # seconds; USB and network instruments deliver in bursts nearly this far apart
GAP_STEPS = 3.5


def stretches(time: Array, marked: Mask, join: float = 0.0) -> tuple[Span, ...]:
    """When `marked` holds. Stretches less than `join` seconds apart are one, as are the closest of many."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    starts, ends = time[edges[::2]], time[edges[1::2] - 1]
    if not len(starts):
        return ()
    pauses = starts[1:] - ends[:-1]
    if len(pauses) >= MOST_SPANS:
        join = max(join, float(np.sort(pauses)[-MOST_SPANS]))
    apart = pauses > join
    return tuple(zip(starts[np.r_[True, apart]].tolist(), ends[np.r_[apart, True]].tolist(), strict=True))


def gap_limit(rate: float | None) -> float:
    """The longest wait that is not yet a gap at this sample rate, while recording and afterwards alike."""
    return max(GAP_STEPS / rate, SHORTEST_GAP) if rate else np.inf


def longest_step(time: Array) -> float:
    """The `gap_limit` of these samples."""
    return gap_limit(sample_rate(time))


def gaps(time: Array) -> tuple[Span, ...]:
    """From the last sample before each gap to the first one after it."""
    steps = np.diff(time)
    if steps.max(initial=0.0) <= SHORTEST_GAP:
        return ()
    before = np.flatnonzero(steps > longest_step(time))
    return tuple(zip(time[before].tolist(), time[before + 1].tolist(), strict=True))


def seconds(spans: Sequence[Span]) -> float:
    return sum(end - start for start, end in spans)


def describe(spans: Sequence[Span]) -> str:
    """`from 3.2 to 5.0 s`, or `4 times between 3.2 and 28.1 s`."""
    start, end = f"{spans[0][0]:.1f}", f"{spans[-1][1]:.1f}"
    if start == end:
        return f"at {start} s"
    return (
        f"from {start} to {end} s" if len(spans) == 1 else f"{len(spans)} times between {start} and {end} s"
    )

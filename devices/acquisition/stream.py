"""One instrument as the acquisition sees it: its clock, its gaps, and its health."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from ...analysis.core.constants import Array
from ..driver import Batch
from .clock import StreamClock, Ticks
from .messages import Health

_SHORTEST_GAP = 0.25
_GAP_STEPS = 5
_LEAST_STEP = 1e-9


class Gap(NamedTuple):
    start: float
    length: float
    restart: bool = False  # the instrument was reset or reconnected


class Stream:
    """Times are seconds since the acquisition began."""

    def __init__(self, name: str, *, silence_cure: str, keeps_bench_time: bool) -> None:
        self.name = name
        self.clock = StreamClock()
        self.patience = math.inf  # known once it has been opened
        self.problem = ""
        self.heard = 0.0  # when it last gave a row, or was opened
        self.first_heard = math.inf
        self.last = -math.inf  # the time of its newest row
        self.captures = False  # its rows come long after they were measured
        self.columns: dict[str, None] = {}
        self.rejected_in_silence = 0
        self._ticks = Ticks()
        self._silence_cure = silence_cure
        self._keeps_bench_time = keeps_bench_time
        self._rows = self._gaps = self._rejected = 0
        self._recent: deque[tuple[float, int]] = deque(maxlen=64)  # a time, and the rows up to it

    @property
    def opened(self) -> bool:
        return math.isfinite(self.patience)

    @property
    def rate(self) -> float:
        if len(self._recent) < 2:
            return 0.0
        (start, before), (end, after) = self._recent[0], self._recent[-1]
        return (after - before) / (end - start) if end > start else 0.0

    @property
    def shortest_gap(self) -> float:
        if not self.rate:
            return math.inf
        return max(_GAP_STEPS / self.rate, 1.5 * self._ticks.length, _SHORTEST_GAP)

    @property
    def health(self) -> Health:
        return Health(self._rows, self.rate, self._gaps, self._rejected, self.problem, tuple(self.columns))

    def open(self, patience: float, now: float) -> None:
        self.patience, self.heard = patience, now
        self.clock.forget_device()

    def is_silent(self, now: float) -> bool:
        return now - self.heard > self.patience

    def stamp(
        self, batch: Batch, since: float, arrived: float, step: float | None
    ) -> tuple[Array, list[Gap]]:
        """The bench time of each row, and any gaps before or among them."""
        self._rejected += batch.rejected
        if not batch.rows:
            self.rejected_in_silence += batch.rejected + len(batch.messages)
            return np.empty(0), []
        restarts = self.clock.restarts
        time = self._times(batch, since, arrived, step)
        self.captures = batch.age > 0
        gaps = self._find_gaps(
            time, broken=bool(self.problem and self._rows) or self.clock.restarts > restarts
        )
        self._gaps += len(gaps)
        if gaps:
            self._recent.clear()
        elif not self._recent:
            self._recent.append((float(time[0]), self._rows + 1))
        self._rows, self.last = self._rows + batch.rows, float(time[-1])
        self._recent.append((self.last, self._rows))
        self.columns |= dict.fromkeys(batch.columns)
        self.rejected_in_silence = 0
        self.heard = self.last if self._keeps_bench_time else arrived + batch.age
        self.first_heard = min(self.first_heard, self.heard)
        return time, gaps

    def silence(self) -> str:
        """What to tell the operator about an open port that gives no rows."""
        if self.rejected_in_silence:
            return (
                f"'{self.name}' is sending, but nothing that reads as rows of numbers. "
                "Check that the baud rate is the instrument's, and that the columns match its lines."
            )
        return f"'{self.name}' has sent nothing for {self.patience:g} s. {self._silence_cure}"

    def _times(self, batch: Batch, since: float, arrived: float, step: float | None) -> Array:
        if batch.time is None or not np.isfinite(batch.time).all():
            return self.clock.on_arrival(batch.rows, since, arrived, step)
        if self._keeps_bench_time:
            return batch.time
        time = self.clock.from_device(batch.time, batch.wrap, arrived) + self._ticks.offsets(batch.time)
        # No two rows share a time, even before a coarse clock has first ticked.
        floor = _LEAST_STEP * np.arange(1, batch.rows + 1)
        return np.asarray(np.maximum.accumulate(np.maximum(time - floor, self.last)) + floor)

    def _find_gaps(self, time: Array, *, broken: bool) -> list[Gap]:
        steps = np.diff(time, prepend=self.last if self._rows else time[0])
        long = steps > self.shortest_gap
        longest = steps.argmax()
        long[longest] |= broken
        restarted = broken and not self.captures  # every capture has a clock of its own
        return [
            Gap(float(time[i] - steps[i]), float(steps[i]), restarted and bool(i == longest))
            for i in np.flatnonzero(long)
        ]

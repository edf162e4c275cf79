"""One instrument as the acquisition sees it: its clock, its gaps, and its health."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from ...analysis.core.constants import Array
from ...analysis.signals.spans import gap_limit
from ..driver import Batch
from .clock import StreamClock, Ticks
from .messages import Health

_LEAST_STEP = 1e-9
_BURST = 10  # rows; a slow instrument has fewer waiting when its port is opened
_LEAST_OWED = 0.9  # of the rows that a silence held back: with that many, a burst was only late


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
        self.problem = ""  # why it is taken for lost
        self.fault = self.warning = ""  # as it last reported them
        self.heard = 0.0  # when it last gave a row, or was opened
        self.first_heard = math.inf
        self.last = -math.inf  # the time of its newest row
        self.captures = False  # its rows come long after they were measured
        self.columns: dict[str, None] = {}
        self._unread_in_silence = 0  # lines that came since its newest row
        self._unread_line = ""  # the newest of them
        self._ticks = Ticks()
        self._silence_cure = silence_cure
        self._keeps_bench_time = keeps_bench_time
        self._rows = self._gaps = self._rejected = self._newest_rows = 0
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
        return max(gap_limit(self.rate), 1.5 * self._ticks.length)

    @property
    def came_in_one_burst(self) -> bool:
        """Whether many rows came at once and none since, so that it has no rate to judge its silence by."""
        return not self.rate and not self.captures and self._newest_rows >= _BURST

    @property
    def health(self) -> Health:
        problem = self.problem or self.fault
        return Health(self._rows, self.rate, self._gaps, self._rejected, problem, tuple(self.columns))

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
            self._unread_in_silence += batch.rejected + len(batch.messages)
            self._unread_line = batch.lines[-1].strip() if batch.lines else self._unread_line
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
        elif not self._recent and batch.time is not None:  # a first burst says nothing of its own pace
            self._recent.append((float(time[0]), self._rows + 1))
        self._rows += batch.rows
        self._newest_rows, self.last = batch.rows, float(time[-1])
        self._recent.append((self.last, self._rows))
        self.columns |= dict.fromkeys(batch.columns)
        self._unread_in_silence, self._unread_line = 0, ""
        self.heard = self.last if self._keeps_bench_time else arrived + batch.age
        self.first_heard = min(self.first_heard, self.heard)
        return time, gaps

    def silence(self) -> str:
        """What to tell the operator about an open port that gives no rows."""
        line = self._unread_line[:60]
        if line and line.isascii() and line.replace("\t", " ").isprintable():
            return f"'{self.name}' is sending, but no readings were found in lines such as '{line}'."
        if self._unread_in_silence:
            return (
                f"'{self.name}' is sending, but nothing that reads as rows of numbers. "
                "Check that the baud rate is the instrument's, and that the columns match its lines."
            )
        return f"'{self.name}' has sent nothing for {self.patience:g} s. {self._silence_cure}"

    def _times(self, batch: Batch, since: float, arrived: float, step: float | None) -> Array:
        if batch.time is None or not np.isfinite(batch.time).all():
            if self._is_only_late(batch.rows, arrived):
                since, step = self.last, None
            return self.clock.on_arrival(batch.rows, since, arrived, step)
        if self._keeps_bench_time:
            return batch.time
        time = self.clock.from_device(batch.time, batch.wrap, arrived) + self._ticks.offsets(batch.time)
        # No two rows share a time, even before a coarse clock has first ticked.
        floor = _LEAST_STEP * np.arange(1, batch.rows + 1)
        return np.asarray(np.maximum.accumulate(np.maximum(time - floor, self.last)) + floor)

    def _is_only_late(self, rows: int, arrived: float) -> bool:
        """Whether these rows, which have no clock, are all that the silence before them held back."""
        if not self._rows or self.problem:
            return False
        if not self.rate:  # an instrument on a network may send nothing but bursts
            return rows > 2 and rows >= self._newest_rows / 2
        owed = (arrived - self.last) * self.rate
        return rows >= _LEAST_OWED * owed - 1

    def _find_gaps(self, time: Array, *, broken: bool) -> list[Gap]:
        steps = np.diff(time, prepend=self.last if self._rows else time[0])
        long = steps > self.shortest_gap
        longest = steps.argmax()
        if broken:
            long[longest] = True
        restarted = broken and not self.captures  # every capture has a clock of its own
        return [
            Gap(float(time[i] - steps[i]), float(steps[i]), restarted and bool(i == longest))
            for i in np.flatnonzero(long)
        ]

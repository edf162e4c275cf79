"""Which rows and events belong to the run being recorded, and when it is over."""

import math
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from ...analysis.core.constants import Array
from ...analysis.core.run_info import Event
from ...analysis.storage.journal import Block
from ..driver import Batch
from .messages import Finish, Finished, Log, Notice, Progress, Record, Stop
from .sensors import Sensors
from .stream import Gap, Stream
from .writer_thread import WriterThread

_QUIET = 0.5  # seconds without rows after which a stream has nothing more to add to a run whose time is up
_LARGEST_BACKLOG = 64  # blocks that an unpaced simulator may get ahead of the disk
_HAIR = 1e-7  # seconds; a row at the very end belongs to the time after
_MOST_TEXT = 10_000  # lines from instruments in one run's event log


class Recording:
    """Run time counts from the first sample. `now` is always bench time."""

    def __init__(
        self, request: Record, now: float, sensors: Sensors, tell: Callable[[Stop | Notice | Finished], None]
    ) -> None:
        self.request = request
        self.asked_at = now
        self.start: float | None = None
        self._sensors = sensors
        self._roles_seen: set[str] = set()
        self._end = math.inf if request.duration is None else request.duration
        self._reached: dict[str, float] = {}  # the run time of each stream's newest row
        self._declared = set(request.info.channels)
        self._samples = self._gaps = self._texts = 0
        self._ended_by_hand = False
        self.writer_thread = WriterThread(request, tell)
        self.writer_thread.start()

    @property
    def is_behind(self) -> bool:
        return self.writer_thread.queue.qsize() >= _LARGEST_BACKLOG

    @property
    def expects_a_capture(self) -> bool:
        """Whether to wait for one. An operator who ends the run a second time does not want to."""
        under_way = any(stream.captures and not stream.problem for stream in self._sensors.measuring)
        return under_way and not self._ended_by_hand

    @property
    def has_everything(self) -> bool:
        """Whether no stream owes another row. A device's own clock may get there before the host's."""
        return self.start is not None and all(map(self._owes_nothing, self._sensors.measuring))

    def add(
        self, device: str, time: Array, channels: Mapping[str, Array], batch: Batch, arrived: float
    ) -> None:
        """Write those of a batch's rows that belong to the run."""
        self._declare(channels)
        about = {"stream": device, "rejected": batch.rejected, "lost": batch.lost}
        # A capture that was under way before Record was pressed belongs to the condition before.
        first = int(time.searchsorted(self.asked_at)) if batch.age else 0
        if self.start is None and channels and first < len(time):
            self.start = float(time[first])
        if self.start is None or first == len(time):
            if batch.rejected or batch.lost:
                self.writer_thread.queue.put(Block(about, {}))
            return
        time = time - self.start
        self._reached[device] = float(time[-1])
        inside = slice(first, int(time.searchsorted(self._end - _HAIR)))
        columns = {"time": time, **channels, **{f"raw.{name}": raw for name, raw in batch.columns.items()}}
        if batch.time is not None and not self.request.info.simulated:
            columns |= {"clock.device": batch.time, "clock.host": np.full(len(time), arrived - self.start)}
        block = Block(about, {name: values[inside] for name, values in columns.items()})
        counts = {role: int(np.isfinite(block.columns[role]).sum()) for role in channels}
        self._roles_seen.update(role for role, count in counts.items() if count)
        self._samples += sum(counts.values())
        if block.rows:
            self.writer_thread.queue.put(block)

    def add_gaps(self, device: str, gaps: Iterable[Gap]) -> None:
        """Log the gaps that take something from this run. Its first batch may follow one that does not."""
        for start, length, restart in gaps:
            if self.start is not None and _HAIR - length < start - self.start < self._end:
                self.log(start, Log("gap", f"No samples from '{device}' for {length:.2f} s.", device, length))
                if restart:
                    self.log(start + length, Log("restart", f"'{device}' was reset or reconnected.", device))

    def log(self, now: float, entry: Log) -> None:
        if entry.kind == "gap":
            self._gaps += 1
        if entry.kind == "text":
            self._texts += 1
            if self._texts > _MOST_TEXT:
                return
            if self._texts == _MOST_TEXT:
                entry = Log(
                    "warning", f"After {_MOST_TEXT} lines, text from instruments is no longer logged."
                )
        time = 0.0 if self.start is None else max(now - self.start, 0.0)
        self.writer_thread.queue.put(
            Event(time=time, kind=entry.kind, text=entry.text, name=entry.name, value=entry.value)
        )

    def end_at(self, now: float) -> None:
        """Take no rows from after this, but wait for those from before it."""
        self._ended_by_hand = True
        self.start = self.asked_at if self.start is None else self.start
        self._end = min(self._end, now - self.start)

    def is_over(self, now: float) -> bool:
        """When each stream has passed the end, or has had its time and gone quiet."""
        if self.start is None:
            return math.isfinite(self._end) and self._sensors.are_hopeless(now)
        time_is_up = now - self.start >= self._end

        def is_done(stream: Stream) -> bool:
            if self._reached.get(stream.name, -math.inf) >= self._end - _HAIR:
                return True
            quiet = now - stream.heard > _QUIET
            if self._owes_nothing(stream):
                return quiet
            prompt = stream.name in self._reached and not stream.captures
            return time_is_up and (bool(stream.problem) or (quiet and prompt))

        return all(map(is_done, self._sensors.measuring))

    def progress(self, now: float) -> Progress:
        elapsed = 0.0 if self.start is None else min(max(now - self.start, 0.0), self._end)
        return Progress(self.start, elapsed, self._samples, self._gaps, self.writer_thread.disk_free)

    def finish(self, ending: Finish, now: float) -> None:
        """End the run. It is complete only if every channel was there, and still is."""
        if ending.status == "complete":
            sensors = self._sensors
            owing = [stream for stream in sensors.measuring if not self._owes_nothing(stream)]
            problems = [stream.problem for stream in owing if stream.problem]
            # A column that was merely found, and not asked for, may stop coming.
            excused = self._roles_seen | sensors.found.keys() if self._roles_seen else set()
            problems += [sensors.no_readings(role) for role in sensors.channels if role not in excused]
            if problems:
                ending = Finish("failed", problems[0])
            self._mark_early_ends(owing, now)
        self.writer_thread.queue.put(ending)

    def _declare(self, names: Iterable[str]) -> None:
        """Put channels that were found after the run was asked for in the journal, before their rows."""
        if new := [name for name in names if name not in self._declared]:
            self._declared.update(new)
            tables = {name: self._sensors.channels[name].model_dump(mode="json") for name in new}
            self.writer_thread.queue.put(Block({"channels": tables}, {}))

    def _mark_early_ends(self, streams: Iterable[Stream], now: float) -> None:
        """Log the gap of a stream that fell silent before the end, since no later row will show it."""
        for stream in streams:
            if self.start is not None and stream.name in self._reached:
                silence = min(now, self.start + self._end) - stream.last
                if silence > _QUIET and (silence > stream.shortest_gap or stream.came_in_one_burst):
                    self.add_gaps(stream.name, [Gap(stream.last, silence)])

    def _owes_nothing(self, stream: Stream) -> bool:
        """Whether its next row would fall after the end."""
        step = 1 / stream.rate if stream.rate else 0.0
        return self._reached.get(stream.name, -math.inf) + 1.5 * step >= self._end - _HAIR

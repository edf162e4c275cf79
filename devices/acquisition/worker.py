"""One thread per instrument, so that one that hangs cannot hold up the others, or STOP."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from ...analysis.core.errors import InputError
from ..bench import Bench
from ..driver import SAFE_WITHIN, Batch, DeviceError, Driver
from .batches import checked, merge

_GATHER = 0.025  # seconds of small reads that travel on as one batch
_GATHER_A_BURST, _STALL = 0.1, 0.2  # what a stall held back may take several reads, and is timed as one
_RETRY = 0.25
_LONGEST_OPEN = 30.0
_LONGEST_TO_CONFIRM = 15.0  # however long a time-out the bench gives, someone must be told


@dataclass(frozen=True)
class Opened:
    device: str
    patience: float


@dataclass(frozen=True)
class Arrived:
    device: str
    batch: Batch
    since: float
    at: float
    step: float | None = None  # between rows, as far as the pace of their arrival shows


@dataclass(frozen=True)
class Lost:
    device: str
    message: str


News = Opened | Arrived | Lost


def explain(error: BaseException) -> str:
    return str(error) if isinstance(error, DeviceError | InputError) else f"Its driver failed: {error!r}."


@dataclass
class _Gathered:
    """Small reads, each with the time at which it returned."""

    since: float
    reads: list[tuple[float, Batch]] = field(default_factory=list)
    last_row_at: float = math.inf  # before these

    def is_due(self, now: float) -> bool:
        """Whether they have been gathered for long enough."""
        began, first = self.reads[0]
        is_burst = first.time is None and first.rows > 1 and began - self.last_row_at > _STALL
        return now - began >= (_GATHER_A_BURST if is_burst else _GATHER)

    def clear(self) -> None:
        self.last_row_at = next((at for at, batch in reversed(self.reads) if batch.rows), self.last_row_at)
        self.reads.clear()

    def arrival(self, device: str) -> Arrived:
        whole = merge([batch for _, batch in self.reads])
        filled = [(at, batch) for at, batch in self.reads if batch.rows] or self.reads
        (first, opening), (last, _) = filled[0], filled[-1]
        step = None
        if opening.rows and last - first > _GATHER / 3:
            step = (last - first) / (whole.rows - opening.rows)
        return Arrived(device, whole, self.since, last - whole.age, step)


class Worker(threading.Thread):
    """Opens, reads and reconnects one device, and does its writing between reads."""

    def __init__(self, name: str, bench: Bench, tell: Callable[[News], None], *, stepped: bool) -> None:
        super().__init__(name=name, daemon=True)
        self.time_to_confirm = SAFE_WITHIN  # seconds; more while a slow instrument is connected
        self._device = bench.devices[name]
        self._safe_values = bench.safe_values(name)
        self._column_units = bench.column_units(name)
        self._tell = tell
        self._stuck_at = math.inf  # when the driver's present call will have taken too long
        self._stepped = stepped  # reads only when given a `step`
        self._steps = 0
        self._writes: dict[str, float] = {}
        self._safe: dict[str, float] = {}
        self._closing = False
        self._changed = threading.Condition()

    @property
    def unsafe(self) -> list[str]:
        """The outputs that were asked to be safe, and are not yet known to be."""
        with self._changed:
            return list(self._safe)

    def stuck(self) -> str:
        """What to say if a call to the driver has not come back."""
        late = time.perf_counter() > self._stuck_at
        return "Its driver has stopped answering. Unplug it and plug it in again." if late else ""

    def write(self, output: str, value: float) -> None:
        with self._changed:
            self._writes[output] = value
            self._changed.notify()

    def make_safe(self, outputs: Iterable[str]) -> None:
        """Drop what is waiting for these outputs, and try their safe values until each is confirmed."""
        with self._changed:
            for output in outputs:
                self._writes.pop(output, None)
                self._safe[output] = self._safe_values[output]
            self._changed.notify()

    def step(self) -> None:
        with self._changed:
            self._steps += 1
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify()

    def abandon(self) -> None:
        """Give up on outputs that cannot be reached, so that the port is free for whoever comes next."""
        with self._changed:
            self._safe.clear()
        self.close()

    def run(self) -> None:
        while True:
            driver = None
            try:
                self._stuck_at = time.perf_counter() + _LONGEST_OPEN
                driver = self._device.create()
                driver.open()
                driver.learn_safe_values(self._safe_values)
                driver.learn_columns(self._column_units)
                self.time_to_confirm = min(driver.time_to_confirm(), _LONGEST_TO_CONFIRM)
                self._tell(Opened(self.name, driver.patience()))
                self._serve(driver)
                return
            except (Exception, SystemExit) as error:  # a driver's bug is a lost device, not a lost run
                self.time_to_confirm = SAFE_WITHIN
                self._tell(Lost(self.name, explain(error)))
            finally:
                if driver:
                    with suppress(Exception):
                        driver.close()
            with self._changed:
                self._writes.clear()
                if self._closing and not self._safe:
                    return
                self._changed.wait(_RETRY)

    def _serve(self, driver: Driver) -> None:
        patience = math.inf if self._stepped else driver.patience()
        held = _Gathered(time.perf_counter())
        self._stuck_at = held.since + patience
        try:
            while self._do_writes(driver):
                batch = checked(driver.read())
                now = time.perf_counter()
                self._stuck_at = now + patience
                if self._stepped or _has_news(batch):
                    held.reads.append((now, batch))
                else:
                    time.sleep(0.001)  # a driver that never waits must not take a whole core
                if held.reads and (self._stepped or batch.age or held.is_due(now)):
                    self._tell(held.arrival(self.name))
                    held.clear()
                if not held.reads:
                    held.since = now  # however long this thread then waits, the next rows came after this
        finally:
            if held.reads:
                self._tell(held.arrival(self.name))

    def _do_writes(self, driver: Driver) -> bool:
        """Send what is waiting, safe values first, until it is time to read. False when closing."""
        written: set[str] = set()  # each once, so that a ramp cannot starve the reading
        while True:
            with self._changed:
                if self._stepped and not self._steps:
                    written.clear()
                    self._changed.wait_for(self._has_work)
                safe = dict(self._safe)
                waiting = [output for output in self._writes if output not in written]
                if not safe and not waiting:
                    if self._stepped and self._steps:
                        self._steps -= 1
                    return not self._closing
                write = None if safe else (waiting[0], self._writes.pop(waiting[0]))
            if write is None:
                self._make_safe(driver, safe)
            else:
                written.add(write[0])
                driver.write(*write)

    def _has_work(self) -> bool:
        return bool(self._steps or self._writes or self._safe or self._closing)

    def _make_safe(self, driver: Driver, values: Mapping[str, float]) -> None:
        """Try every output, even when one fails."""
        failure = None
        for output, value in values.items():
            try:
                driver.make_safe(output, value)
            except Exception as error:
                failure = error
            else:
                with self._changed:
                    self._safe.pop(output, None)
        if failure:
            raise failure


def _has_news(batch: Batch) -> bool:
    told = batch.messages or batch.lines or batch.fault or batch.warning
    return bool(batch.rows or batch.unconfirmed or batch.rejected or batch.lost or told)

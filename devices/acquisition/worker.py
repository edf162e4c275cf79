"""One thread per instrument, so that one that hangs cannot hold up the others, or STOP."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from ...analysis.core.errors import InputError
from ..bench import Device
from ..driver import Batch, DeviceError, Driver

_GATHER = 0.025  # seconds of small reads that travel on as one batch
_RETRY = 0.25
_LONGEST_OPEN = 30.0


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

    def arrival(self, device: str) -> Arrived:
        whole = merge([batch for _, batch in self.reads])
        filled = [each for each in self.reads if each[1].rows] or self.reads
        (first, opening), (last, _) = filled[0], filled[-1]
        step = (
            (last - first) / (whole.rows - opening.rows)
            if last - first > _GATHER / 3 and opening.rows
            else None
        )
        return Arrived(device, whole, self.since, last - whole.age, step)


class Worker(threading.Thread):
    """Opens, reads and reconnects one device, and does its writing between reads."""

    def __init__(
        self,
        name: str,
        device: Device,
        safe_values: Mapping[str, float],
        tell: Callable[[News], None],
        *,
        stepped: bool,
    ) -> None:
        super().__init__(name=name, daemon=True)
        self._device = device
        self._safe_values = safe_values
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

    def make_safe(self) -> None:
        with self._changed:
            self._writes.clear()
            self._safe.update(self._safe_values)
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
                self._tell(Opened(self.name, driver.patience()))
                self._serve(driver)
                return
            except (Exception, SystemExit) as error:  # a driver's bug is a lost device, not a lost run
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
                batch = _checked(driver.read())
                now = time.perf_counter()
                self._stuck_at = now + patience
                if self._stepped or any(
                    (batch.rows, batch.messages, batch.rejected, batch.lost, batch.lines)
                ):
                    held.reads.append((now, batch))
                else:
                    time.sleep(0.001)  # a driver that never waits must not take a whole core
                if held.reads and (self._stepped or batch.age or now - held.reads[0][0] >= _GATHER):
                    self._tell(held.arrival(self.name))
                    held.reads.clear()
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
                safe = dict(self._safe)
                output = next((each for each in self._writes if each not in written), None)
                if not safe and output is not None:
                    value = self._writes.pop(output)
                elif not safe:
                    if self._closing:
                        return False
                    if self._stepped and not self._steps:
                        written.clear()
                        self._changed.wait_for(
                            lambda: self._steps or self._writes or self._safe or self._closing
                        )
                        continue
                    self._steps -= self._stepped
                    return True
            if safe:
                self._make_safe(driver, safe)
            elif output is not None:
                written.add(output)
                driver.write(output, value)

    def _make_safe(self, driver: Driver, values: Mapping[str, float]) -> None:
        """Every output is tried, even when one fails."""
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


def _checked(batch: Batch) -> Batch:
    """A copy in floats, since a driver may use its arrays again. Ragged columns would be misread later."""
    columns = {name: np.array(values, dtype=float) for name, values in batch.columns.items()}
    stamps = None if batch.time is None else np.array(batch.time, dtype=float)
    if any(each is not None and each.shape != (batch.rows,) for each in [*columns.values(), stamps]):
        raise DeviceError("Its driver gave columns of different lengths.")
    return replace(batch, columns=columns, time=stamps)


def merge(batches: list[Batch]) -> Batch:
    if len(batches) == 1:
        return batches[0]
    filled = [each for each in batches if each.rows]
    names = dict.fromkeys(name for each in filled for name in each.columns)
    times = [each.time for each in filled if each.time is not None]
    return Batch(
        {
            name: np.concatenate(
                [b.columns[name] if name in b.columns else np.full(b.rows, np.nan) for b in filled]
            )
            for name in names
        },
        time=np.concatenate(times) if times and len(times) == len(filled) else None,
        wrap=filled[-1].wrap if filled else None,
        age=filled[-1].age if filled else 0.0,
        messages=[message for each in batches for message in each.messages],
        rejected=sum(each.rejected for each in batches),
        lost=sum(each.lost for each in batches),
        lines=[line for each in batches for line in each.lines][-20:],
    )

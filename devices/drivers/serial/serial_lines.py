"""Any instrument that prints lines of numbers."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ....analysis.core.constants import Array
from ....analysis.core.errors import unknown
from ....analysis.core.stored import Stored
from ...driver import Batch, DeviceError, Driver, DriverOptions
from ..ports import Baud, Port, PortName, SerialNumber
from .line_parser import LineParser
from .stamps import StampCheck

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6}
_QUIET = 0.1  # seconds of silence after opening which show that no line was under way


class Clock(Stored):
    column: str = Field(title="Time column", description="The column that holds the device's own time")
    unit: Literal["s", "ms", "us"] = Field(
        "ms", title="Time unit", description="millis() is ms, micros() is us"
    )


class SerialLinesOptions(DriverOptions):
    port: PortName
    baud: Baud = 115200
    serial_number: SerialNumber = ""
    columns: tuple[str, ...] = Field(
        (), title="Columns", description="A name for each value; not needed where the lines carry labels"
    )
    clock: Clock | None = Field(
        None, title="Device clock", description="Without one, rows are timed as they arrive"
    )
    timeout: float = Field(
        5.0, gt=0, title="Longest silence (s)", description="Raise it for an instrument that prints seldom"
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if len(set(self.columns)) < len(self.columns):
            raise ValueError("two columns have the same name")
        if self.clock and self.columns and self.clock.column not in self.columns:
            raise ValueError(str(unknown("clock column", self.clock.column, self.columns)))
        return self


class SerialLines(Driver):
    """Any board or instrument that prints lines of numbers, as for the Arduino Serial Plotter."""

    Options = SerialLinesOptions
    options: SerialLinesOptions
    silence_cure = (
        "Check that this is the right port, that the sketch prints, and that each line ends (println)."
    )

    def __init__(self, options: SerialLinesOptions) -> None:
        super().__init__(options)
        self._port: Port | None = None
        self._parser = LineParser(options.columns)
        self._opened = self._heard = 0.0
        self._stamp = np.nan
        self._check = StampCheck(options.clock.column if options.clock else "")
        self._failure: DeviceError | None = None

    def open(self) -> None:
        self._port = Port(self.options.port, self.options.baud, self.options.serial_number)
        self._opened = time.monotonic()

    def read(self) -> Batch:
        assert self._port
        if self._failure:
            raise self._failure
        asked = time.monotonic()
        try:
            data = self._port.read()
        except DeviceError as error:  # first hand over a row that the parser may be holding
            data, self._failure = b"", error
        if data:
            self._heard = asked
        elif not self._heard and asked - self._opened >= _QUIET:
            self._parser.splitter.mid_line = False
        batch = self._parser.feed(data)
        if not self._parser.settled:
            self._port.expect_text(data)
        return self._timed(batch, self.options.clock) if self.options.clock else batch

    def close(self) -> None:
        if self._port:
            self._port.close()

    def columns(self) -> Sequence[str] | None:
        return self.options.columns or None

    def patience(self) -> float:
        return self.options.timeout

    def _timed(self, batch: Batch, clock: Clock) -> Batch:
        rows = self._stamped(batch, clock.column) if batch.rows else {}
        untimed = batch.rows - len(rows.get(clock.column, ()))
        rows, dropped = self._check.feed(rows, math.inf if self._failure else time.monotonic())
        return replace(
            batch,
            columns=rows,
            time=rows[clock.column] * _SECONDS[clock.unit] if rows else None,
            wrap=None if clock.unit == "s" else 2**32 * _SECONDS[clock.unit],
            rejected=batch.rejected + untimed + dropped,
        )

    def _stamped(self, batch: Batch, column: str) -> dict[str, Array]:
        """A row that carries no time takes that of the row before it."""
        stamps = np.append(self._stamp, batch.columns.get(column, np.full(batch.rows, np.nan)))
        stamps = stamps[np.maximum.accumulate(np.arange(len(stamps)) * np.isfinite(stamps))][1:]
        self._stamp, timed = stamps[-1], np.isfinite(stamps)
        if not timed.any() and self._parser.settled:
            raise DeviceError(str(unknown("clock column", column, batch.columns)))
        return {name: each[timed] for name, each in {**batch.columns, column: stamps}.items() if timed.any()}

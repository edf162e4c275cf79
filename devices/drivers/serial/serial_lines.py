"""Any instrument that prints lines of numbers."""

import math
import re
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from ....analysis.core.constants import Array, Mask
from ....analysis.core.errors import InputError, unknown
from ....analysis.core.stored import Stored
from ....analysis.core.units import is_unit
from ....analysis.importers.lines.parser import DecimalMark
from ....analysis.importers.lines.reader import LineOptions, LineReader
from ....analysis.importers.lines.splitter import LineSplitter, last_lines
from ...driver import Batch, DeviceError, Driver, DriverOptions
from ..ports import ADVANCED, PARITIES, Baud, DataBits, Parity, Port, PortName, SerialNumber, StopBits
from .stamps import StampCheck

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6}
_QUIET = 0.1  # seconds of silence after opening which show that no line was under way
_PAUSE = 0.2  # seconds of silence after which a first line is not held for a second
_ANSWER_WAIT = 1.0  # seconds after which a request is sent again
_ENDINGS = {"CR LF": b"\r\n", "CR": b"\r", "LF": b"\n", "nothing": b""}
_ESCAPE = re.compile(r"\\(x[0-9a-fA-F]{2}|[rnte\\])")
_ESCAPED = {"r": "\r", "n": "\n", "t": "\t", "e": "\x1b", "\\": "\\"}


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
    request: str = Field(
        "",
        title="Request",
        description="For a gauge or scale that must be asked for each reading, such as SI or ?. \\e is Esc",
    )
    request_end: Literal["CR LF", "CR", "LF", "nothing"] = Field(
        "CR LF", title="End it with", description="What follows each request", json_schema_extra=ADVANCED
    )
    request_rate: float = Field(
        10.0,
        gt=0,
        title="Requests a second",
        description="At most: each waits for its answer",
        json_schema_extra=ADVANCED,
    )
    decimal_mark: DecimalMark = Field(
        "auto", title="Decimal mark", description="Choose comma if it prints 12,5 for twelve and a half"
    )
    lines_per_reading: int = Field(
        1,
        ge=1,
        le=100,
        title="Lines per reading",
        description="For bare values that take turns, one on each line",
        json_schema_extra=ADVANCED,
    )
    units: tuple[str, ...] = Field(
        (),
        title="Convert to",
        description="Units such as g, V: readings printed in another unit of the same kind are converted",
        json_schema_extra=ADVANCED,
    )
    data_bits: DataBits = 8
    parity: Parity = "none"
    stop_bits: StopBits = 1
    timeout: float = Field(
        5.0, gt=0, title="Longest silence (s)", description="Raise it for an instrument that prints seldom"
    )

    @field_validator("units")
    @classmethod
    def _are_units(cls, units: tuple[str, ...]) -> tuple[str, ...]:
        for unit in units:
            if not is_unit(unit):
                raise ValueError(f"'{unit}' is not a known unit")
        return units

    @field_validator("request")
    @classmethod
    def _can_be_sent(cls, request: str) -> str:
        if not request.isascii():
            raise ValueError("a request takes plain letters, digits and signs; write other bytes as \\xB0")
        return request

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if len(set(self.columns)) < len(self.columns):
            raise ValueError("two columns have the same name")
        if self.clock and self.columns and self.clock.column not in self.columns:
            raise ValueError(str(unknown("clock column", self.clock.column, self.columns)))
        if self.lines_per_reading > 1 and len(self.columns) not in (0, self.lines_per_reading):
            raise ValueError(
                f"give a column name for each of the {self.lines_per_reading} lines of a reading"
            )
        return self

    @property
    def request_bytes(self) -> bytes:
        text = _ESCAPE.sub(lambda code: _ESCAPED.get(code[1]) or chr(int(code[1][1:], 16)), self.request)
        is_ended = text.endswith(("\r", "\n"))
        return text.encode("latin-1") + (b"" if is_ended else _ENDINGS[self.request_end])


class SerialLines(Driver):
    """Any board, scale, gauge or meter that prints its readings as text on a serial port."""

    Options = SerialLinesOptions
    options: SerialLinesOptions
    title = "Your own sketch, a scale or a gauge"
    silence_cure = (
        "Check that this is the right port, that the sketch prints, and that each line ends (println). "
        "A scale or gauge may need a request, or its continuous output switched on."
    )

    def __init__(self, options: SerialLinesOptions) -> None:
        super().__init__(options)
        self._port: Port | None = None
        self._splitter = LineSplitter()
        self._reader = self._new_reader({})
        self._opened = self._heard = self._next_request = self._give_up_at = 0.0
        self._stamp = np.nan
        self._check = StampCheck(options.clock.column if options.clock else "")
        self._failure: DeviceError | None = None

    def open(self) -> None:
        options = self.options
        parity = PARITIES[options.parity]
        self._port = Port(
            options.port, options.baud, options.serial_number, parity, options.stop_bits, options.data_bits
        )
        self._opened = time.monotonic()

    def learn_columns(self, units: Mapping[str, str]) -> None:
        self._reader = self._new_reader(units)

    def read(self) -> Batch:
        assert self._port
        if self._failure:
            raise self._failure
        asked = time.monotonic()
        try:
            self._request(self._port, asked)
            data = self._port.read()
        except DeviceError as error:  # first hand over a row that the reader may be holding
            data, self._failure = b"", error
        try:
            lines = self._hear(data, asked) if data else self._hear_nothing(asked)
        except InputError as error:
            raise DeviceError(error.message) from None
        if not self._reader.kinds.settled:
            self._port.expect_text(data)
        readings = self._reader.take()
        batch = Batch(
            readings.columns,
            messages=[*(text for _, text in readings.texts), *readings.notes],
            rejected=len(readings.damaged),
            lines=lines,
            units=dict(self._reader.units.units),
            unconfirmed=readings.unconfirmed,
        )
        return self._timed(batch, self.options.clock) if self.options.clock else batch

    def close(self) -> None:
        if self._port:
            self._port.close()

    def columns(self) -> Sequence[str] | None:
        return self.options.columns or None

    def patience(self) -> float:
        return self.options.timeout + (1 / self.options.request_rate if self.options.request else 0.0)

    def _new_reader(self, wanted: Mapping[str, str]) -> LineReader:
        options = self.options
        clock = options.clock.column if options.clock else ""
        return LineReader(
            LineOptions(
                columns=options.columns,
                wanted={**wanted, clock: ""} if clock else wanted,
                units=options.units,
                decimal_mark=options.decimal_mark,
                lines_per_reading=options.lines_per_reading,
                clock=clock,
            )
        )

    def _request(self, port: Port, now: float) -> None:
        """Ask for a reading, once the last request has been answered or given up."""
        is_listening = self._heard or not self._splitter.mid_line
        if self.options.request and is_listening and now >= max(self._next_request, self._give_up_at):
            port.write(self.options.request_bytes)
            period = 1 / self.options.request_rate
            self._next_request = (
                max(self._next_request, now - period) + period if self._heard else now + period
            )
            self._give_up_at = now + _ANSWER_WAIT

    def _hear(self, data: bytes, now: float) -> list[str]:
        """Read what has come, and give its last lines to be shown."""
        if not self._heard and self._splitter.mid_line and self._reader.turns:
            self._reader.turns.lose_count()
        self._heard = now
        text, pieces = self._splitter.feed(data)
        lines = [*pieces, *last_lines(text)]
        for piece in pieces:
            self._reader.skip(piece)
        if self.options.request:  # some instruments echo it
            text = f"\n{text}".replace(f"\n{self.options.request}\n", "\n")[1:]
        if text:
            self._give_up_at = 0.0
            self._reader.feed(text)
        return lines

    def _hear_nothing(self, now: float) -> list[str]:
        if not self._heard and now - self._opened >= _QUIET:
            self._splitter.mid_line = False
        if self._reader.turns:
            self._reader.turns.pause()
        if self._failure:
            self._reader.finish()
        elif now - self._heard >= _PAUSE:
            self._reader.pause()
        return []

    def _timed(self, batch: Batch, clock: Clock) -> Batch:
        rows, untimed = self._stamped(batch, clock.column) if batch.rows else ({}, {})
        rows, dropped = self._check.feed(rows, math.inf if self._failure else time.monotonic())
        doubtful = [batch.unconfirmed, untimed, self._check.withheld]
        names = {name for part in doubtful for name in part}
        return replace(
            batch,
            columns=rows,
            time=rows[clock.column] * _SECONDS[clock.unit] if rows else None,
            wrap=None if clock.unit == "s" else 2**32 * _SECONDS[clock.unit],
            rejected=batch.rejected + len(untimed.get(clock.column, ())) + dropped,
            unconfirmed={name: np.concatenate([part.get(name, ()) for part in doubtful]) for name in names},
        )

    def _stamped(self, batch: Batch, column: str) -> tuple[dict[str, Array], dict[str, Array]]:
        """The rows with a time, and those before the first. A row with none takes that of the one before."""
        stamps = np.append(self._stamp, batch.columns.get(column, np.full(batch.rows, np.nan)))
        stamps = stamps[np.maximum.accumulate(np.arange(len(stamps)) * np.isfinite(stamps))][1:]
        self._stamp, timed = stamps[-1], np.isfinite(stamps)
        if not timed.any() and self._reader.kinds.settled:
            raise DeviceError(str(unknown("clock column", column, batch.columns)))
        columns = {**batch.columns, column: stamps}
        return _rows_where(columns, timed), _rows_where(columns, ~timed)


def _rows_where(columns: Mapping[str, Array], chosen: Mask) -> dict[str, Array]:
    return {name: values[chosen] for name, values in columns.items()} if chosen.any() else {}

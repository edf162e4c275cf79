"""Bench multimeters."""

import math
import re
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field

from ....analysis.importers.lines.tokens import to_number
from ...driver import Batch, DeviceError, Driver
from ..pace import Pace
from .visa import Instrument, VisaOptions, untried_model

_FUNCTIONS = {
    "dc-voltage": "VOLT:DC",
    "ac-voltage": "VOLT:AC",
    "dc-current": "CURR:DC",
    "ac-current": "CURR:AC",
    "resistance": "RES",
    "frequency": "FREQ",
}
_READING = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) ?[A-Za-z]*(?:,.*)?")  # some add a unit
_OVERLOAD_WORD = re.compile(r"(?i)([-+]?) ?(?:OL|over ?(?:load|flow|range))")


@dataclass(frozen=True)
class _Dialect:
    models: str = ""  # a pattern for the reply to *IDN?
    query: str = "READ?"
    overload: float = 9e37  # SCPI sends 9.9e37
    has_error_queue: bool = True
    is_known: bool = True


_DIALECTS = (
    _Dialect(r"(?:HEWLETT|HP|AGILENT|KEYSIGHT).*,(?:EDU)?344\d\dA"),
    _Dialect(r"KEITHLEY.*,MODEL (?:20[01]\d|21[01]0)"),
    _Dialect(r"SIGLENT.*,SDM30\d\d"),
    _Dialect(r"OWON,XDM[12]041", "MEAS1?", overload=1e9, has_error_queue=False),
    _Dialect(r"GW.*,GDM-?906\d", "VAL1?"),
    _Dialect(r"OWON", "MEAS1?", overload=1e9, has_error_queue=False, is_known=False),
    _Dialect(r"GW", "VAL1?", is_known=False),
    _Dialect(is_known=False),
)


class ScpiMeterOptions(VisaOptions):
    function: Literal["dc-voltage", "ac-voltage", "dc-current", "ac-current", "resistance", "frequency"] = (
        Field(
            "dc-voltage",
            title="Measure",
            description="The column is named by the last word, and is in SI units",
        )
    )
    range: float | None = Field(
        None,
        gt=0,
        title="Range",
        description="The largest reading expected; empty for automatic, which is slower",
    )
    rate: float = Field(5.0, gt=0, title="Readings a second", description="At most: the meter may be slower")


class ScpiMeter(Driver):
    """A Keysight 344xx, Keithley 2000, Siglent SDM3000, Owon XDM or GW Instek GDM-906x multimeter."""

    Options = ScpiMeterOptions
    options: ScpiMeterOptions
    title = "Bench multimeter"
    silence_cure = "Check that the meter shows readings, and that its trigger is internal."
    _meter: Instrument
    _dialect: _Dialect

    def __init__(self, options: ScpiMeterOptions) -> None:
        super().__init__(options)
        self._pace = Pace(options.rate)
        self._messages: list[str] = []
        self._warning = ""

    def open(self) -> None:
        meter = self._meter = Instrument(self.options)
        if meter.is_serial:
            meter.write("SYST:REM")  # over RS-232 a meter takes no readings until it is told this
        identity = meter.text("*IDN?")
        self._dialect = next(dialect for dialect in _DIALECTS if re.match(dialect.models, identity.upper()))
        self._messages.append(identity)
        self._warning = "" if self._dialect.is_known else untried_model(identity)
        command = f"CONF:{_FUNCTIONS[self.options.function]} {self.options.range or ''}".strip()
        if not self._dialect.has_error_queue:
            meter.write(command)
            return
        meter.write("*CLS", command)
        if not re.match(r'(?i)\+?0\b|"?no error', error := meter.text("SYST:ERR?")):
            raise DeviceError(f"{meter.name} refused {command}: {error}. Choose another function or range.")

    def read(self) -> Batch:
        if not self._pace.is_due():
            return Batch()
        asked = time.perf_counter()
        reply = self._meter.text(self._dialect.query)
        messages, self._messages = self._messages, []
        value = self._value(reply)
        if math.isnan(value):
            return Batch(messages=messages, rejected=1, lines=[reply], warning=self._warning)
        age = (time.perf_counter() - asked) / 2  # the middle of its integration, as nearly as can be told
        columns = {self.columns()[0]: np.array([value])}
        return Batch(columns, age=age, messages=messages, lines=[reply], warning=self._warning)

    def close(self) -> None:
        if hasattr(self, "_meter"):
            if not self._meter.name.upper().startswith("GPIB"):  # there the bus gives the panel back
                with suppress(DeviceError):
                    self._meter.write("SYST:LOC")
            self._meter.close()

    def columns(self) -> Sequence[str]:
        return [self.options.function.rpartition("-")[2]]

    def patience(self) -> float:
        return self.options.timeout + 1 / self.options.rate + 1.0

    def _value(self, reply: str) -> float:
        if word := _OVERLOAD_WORD.fullmatch(reply):
            return -math.inf if word[1] == "-" else math.inf
        reading = _READING.fullmatch(reply)
        value = to_number(reading[1]) if reading else math.nan
        return math.copysign(math.inf, value) if abs(value) >= self._dialect.overload else value

"""Bench multimeters."""

import re
import time
from collections.abc import Sequence
from typing import Literal

import numpy as np
from pydantic import Field

from ...driver import Batch, DeviceError, Driver
from ..pace import Pace
from .visa import Instrument, VisaOptions

_FUNCTIONS = {
    "dc-voltage": "VOLT:DC",
    "ac-voltage": "VOLT:AC",
    "dc-current": "CURR:DC",
    "ac-current": "CURR:AC",
    "resistance": "RES",
    "frequency": "FREQ",
}
_OVERLOAD = 9e37  # SCPI sends 9.9e37 for infinity and 9.91e37 for "no number"
_READING = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) ?[A-Za-z]*(?:,.*)?")  # some add a unit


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
    """A bench multimeter that speaks SCPI, over LAN, USB, GPIB or RS-232."""

    Options = ScpiMeterOptions
    options: ScpiMeterOptions
    silence_cure = "If the meter shows an overload, choose a higher range."
    _meter: Instrument

    def __init__(self, options: ScpiMeterOptions) -> None:
        super().__init__(options)
        self._pace = Pace(options.rate)
        self._messages: list[str] = []
        self._overloaded = False

    def open(self) -> None:
        meter = self._meter = Instrument(self.options)
        if meter.is_serial:
            meter.write("SYST:REM")  # over RS-232 a meter takes no readings until it is told this
        self._messages.append(meter.text("*IDN?"))
        command = f"CONF:{_FUNCTIONS[self.options.function]} {self.options.range or ''}".strip()
        meter.write("*CLS", command)
        if not re.match(r"\+?0\b", error := meter.text("SYST:ERR?")):
            raise DeviceError(f"{meter.name} refused {command}: {error}. Choose another function or range.")

    def read(self) -> Batch:
        if not self._pace.is_due():
            return Batch()
        asked = time.perf_counter()
        reply = self._meter.text("READ?")
        messages, self._messages = self._messages, []
        reading = _READING.fullmatch(reply)
        value = float(reading[1]) if reading else np.nan
        if abs(value) >= _OVERLOAD and not self._overloaded:
            messages.append("The meter is overloaded.")
        self._overloaded = abs(value) >= _OVERLOAD
        if self._overloaded or not reading:
            return Batch(messages=messages, rejected=1, lines=[reply])
        age = (time.perf_counter() - asked) / 2  # the middle of its integration, as nearly as can be told
        return Batch({self.columns()[0]: np.array([value])}, age=age, messages=messages, lines=[reply])

    def close(self) -> None:
        if hasattr(self, "_meter"):
            self._meter.close()

    def columns(self) -> Sequence[str]:
        return [self.options.function.rpartition("-")[2]]

    def patience(self) -> float:
        return self.options.timeout + 1 / self.options.rate + 1.0

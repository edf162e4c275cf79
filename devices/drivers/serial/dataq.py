"""DATAQ's USB voltage loggers, by the vendor's command protocol."""

import math
import re
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from ...driver import Batch, DeviceError, Driver, DriverOptions
from ..overloads import averaged, with_overloads
from ..ports import Port, PortName, SerialNumber

_CLOCK = 60_000_000
_LARGEST_DIVISOR = 65535
_ANSWER_WAIT = 1.0  # seconds
_PACKET_BYTES = (16, 32, 64, 128, 256, 512, 1024, 2048)  # for ps 0 to ps 7
_PACKET_TIME = 0.02  # seconds that a reading may wait for its packet to fill
_START, _OVERFLOW = b"start 0\r", b"stop 01"


@dataclass(frozen=True)
class _Model:
    least_divisors: tuple[int, ...]  # for one input, two inputs...
    spare_bits: int  # at the low end of each word
    commands: tuple[str, ...] = ()


_MODELS = {
    "1100": _Model((1500, 2000, 2500, 3000), 4),
    "2108": _Model((375,) * 8, 0, ("dec 1", "deca 1")),
}


class DataqOptions(DriverOptions):
    port: PortName
    serial_number: SerialNumber = ""
    inputs: int = Field(
        2, ge=1, le=8, title="Inputs", description="How many to read, from channel 1; the DI-1100 has four"
    )
    rate: float = Field(
        1000.0, ge=0.1, title="Rows a second", description="The nearest that it can do is used"
    )


class Dataq(Driver):
    """A DATAQ DI-1100 or DI-2108 voltage logger, in its serial (CDC) mode."""

    Options = DataqOptions
    options: DataqOptions
    title = "DATAQ DI-1100 or DI-2108 logger"
    silence_cure = "Unplug the logger and plug it in again."
    _port: Port
    _model: _Model

    def __init__(self, options: DataqOptions) -> None:
        super().__init__(options)
        # Below its slowest rate, scans are averaged here: that is quieter than dropping them in the unit.
        self._group = math.ceil(_CLOCK / options.rate / _LARGEST_DIVISOR)
        self._divisor = max(round(_CLOCK / options.rate / self._group), 1)
        self._buffer = b""
        self._rows = 0
        self._overflowed = False

    def open(self) -> None:
        options = self.options
        self._port = Port(options.port, 115200, options.serial_number)
        self._command("stop")
        self._model = self._identify()
        scan_list = [f"slist {position} {position}" for position in range(options.inputs)]
        packets = f"ps {self._packet_size()}"
        for command in ("encode 0", packets, *scan_list, *self._model.commands, f"srate {self._divisor}"):
            self._command(command)
        self._port.read()  # the data has no framing, so not one stray byte may come before it
        self._port.write(_START)

    def read(self) -> Batch:
        if self._overflowed:
            raise DeviceError(
                "The logger's buffer overflowed, and it stopped. Lower the rate, or avoid USB hubs."
            )
        data = self._buffer + self._port.read()
        if not self._rows:
            data = data.removeprefix(_START)  # in case it is echoed
        data, overflow, _ = data.partition(_OVERFLOW)
        self._overflowed = bool(overflow)
        # Bytes that may turn out to be the start of either message wait for the next read.
        doubtful = max(size for size in range(len(_OVERFLOW)) if data.endswith(_OVERFLOW[:size]))
        if not self._rows and _START.startswith(data):
            doubtful = len(data)
        row_size = 2 * self.options.inputs * self._group
        count = (len(data) - (0 if overflow else doubtful)) // row_size
        self._buffer = data[count * row_size :]
        return self._batch(data[: count * row_size], count) if count else Batch()

    def close(self) -> None:
        if hasattr(self, "_port"):
            with suppress(DeviceError):
                self._port.write(b"stop\r")
            self._port.close()

    def columns(self) -> Sequence[str]:
        return [f"ch{number + 1}" for number in range(self.options.inputs)]

    def patience(self) -> float:
        return 5.0 + 1 / self.options.rate

    def _packet_size(self) -> int:
        """The code of the largest packet that fills in time. Small ones overflow the logger at high rates."""
        bytes_a_second = 2 * self.options.inputs * _CLOCK / self._divisor
        fitting = [code for code, size in enumerate(_PACKET_BYTES) if size <= bytes_a_second * _PACKET_TIME]
        return max(fitting, default=0)

    def _command(self, command: str) -> str:
        """Send a command, and give what its echo adds."""
        self._port.write(f"{command}\r".encode())
        heard, deadline = b"", time.monotonic() + _ANSWER_WAIT
        while not (echo := re.search(rf"{command}([ -~]*)\r".encode(), heard)):
            if time.monotonic() > deadline:
                raise DeviceError(
                    f"{self._port.name} did not answer '{command}'. Check that it is the logger's port, and "
                    "that the logger is in CDC mode."
                )
            heard = heard[-100:] + self._port.read()
        return echo[1].decode().strip()

    def _identify(self) -> _Model:
        name, inputs = self._command("info 1"), self.options.inputs
        if name not in _MODELS:
            raise DeviceError(
                f"{self._port.name} is model '{name}'. This driver reads the DI-1100 and DI-2108."
            )
        least = _MODELS[name].least_divisors
        if inputs > len(least):
            raise DeviceError(f"The DI-{name} has {len(least)} inputs, not {inputs}.")
        if self._divisor < least[inputs - 1]:
            raise DeviceError(
                f"The DI-{name} reads {inputs} inputs at most {_CLOCK // least[inputs - 1]} times a second. "
                "Lower the rate."
            )
        return _MODELS[name]

    def _batch(self, data: bytes, count: int) -> Batch:
        spare = self._model.spare_bits
        codes = np.frombuffer(data, "<i2").reshape(count, self._group, -1) >> spare
        full_scale = 32768 >> spare
        volts = averaged(with_overloads(codes, -full_scale, full_scale - 1)) * 10 / full_scale
        times = np.arange(self._rows, self._rows + count, dtype=float) * (
            self._group * self._divisor / _CLOCK
        )
        self._rows += count
        return Batch(dict(zip(self.columns(), volts.T, strict=True)), times)

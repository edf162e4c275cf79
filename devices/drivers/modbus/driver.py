"""Pump drives, LabJacks and other Modbus devices."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Literal, Self

import numpy as np
from pydantic import Field, field_serializer, field_validator, model_validator
from pymodbus.pdu import ModbusPDU, bit_message, register_message

from ....analysis.core.errors import InputError
from ...driver import Batch, DeviceError, Driver, DriverOptions
from ..pace import Pace
from ..ports import Baud, Port, SerialNumber
from .link import Connection, ModbusLink
from .registers import Profile, Register, Span, profile_names, read_profile, spans

_READS: dict[str, Callable[..., ModbusPDU]] = {
    "holding": register_message.ReadHoldingRegistersRequest,
    "input": register_message.ReadInputRegistersRequest,
    "coil": bit_message.ReadCoilsRequest,
    "discrete": bit_message.ReadDiscreteInputsRequest,
}
_WRITE_WAIT = 0.1  # seconds; a write and its echo take about 0.05 at 9600 baud
_YIELD_WAIT = 0.05  # for a reply that is already on its way when STOP comes


class ModbusOptions(DriverOptions):
    host: str = Field("", title="Network address", description="For Modbus TCP; leave it empty for RS-485")
    port: str = Field(
        "",
        coerce_numbers_to_str=True,
        title="Port",
        description="The serial port; or, with a network address, the TCP port if it is not 502",
    )
    profile: str = Field(
        "",
        examples=profile_names(),
        title="Register profile",
        description=f"{', '.join(profile_names())}, or the path of your own .toml file",
    )
    unit_id: int = Field(1, ge=0, le=255, title="Unit ID", description="Its slave or station address")
    baud: Baud = 9600
    parity: Literal["none", "even", "odd"] = Field("none", title="Parity", description="As set on the device")
    stop_bits: Literal[1, 2] = Field(1, title="Stop bits", description="As set on the device")
    serial_number: SerialNumber = ""
    rate: float = Field(10.0, gt=0, title="Readings a second", description="How often to read its registers")
    timeout: float = Field(
        0.3, gt=0, title="Reply time-out (s)", description="It is lost after two of these in a row"
    )
    registers: dict[str, Register] = Field(
        {}, title="Registers", description="Added to those of the profile, or in their place"
    )

    @field_validator("profile")
    @classmethod
    def _can_be_read(cls, name: str) -> str:
        try:
            if name:
                read_profile(name)
        except InputError as error:
            raise ValueError(str(error)) from None
        return name

    @field_serializer("port")
    def _as_written(self, port: str) -> int | str:
        return int(port) if port.isdecimal() else port

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.host and self.port and not (self.port.isdecimal() and 0 < int(self.port) < 65536):
            raise ValueError(f"with a host, the port is a TCP port such as 502, not '{self.port}'")
        if not self.host and (not self.port or self.port.isdecimal()):
            raise ValueError("give a host for Modbus TCP, or a serial port for Modbus RTU")
        if not self.host and self.unit_id == 0:
            raise ValueError("unit_id 0 would command every device on the line; give this one's own")
        if not self.profile and not self.registers:
            raise ValueError(f"give registers, or a profile: {', '.join(profile_names())}")
        return self


class Modbus(Driver):
    """A pump drive, a networked LabJack, or any other device that speaks Modbus TCP or RTU."""

    Options = ModbusOptions
    options: ModbusOptions
    _link: ModbusLink

    def __init__(self, options: ModbusOptions) -> None:
        super().__init__(options)
        profile = read_profile(options.profile) if options.profile else Profile()
        self._registers = profile.registers | options.registers
        self._spans = spans({name: self._registers[name] for name in self.columns()})
        self._check = profile.check  # until it has been passed
        self._pace = Pace(options.rate)
        self._writes: dict[tuple[str, int], ModbusPDU] = {}  # not yet sent, in order
        self._unread: list[Span] = []  # what the row under way still lacks
        self._reading: Span | None = None
        self._row: dict[str, float] = {}
        self._started: set[str] = set()

    def open(self) -> None:
        options = self.options
        line = (
            Connection(options.host, int(options.port or 502))
            if options.host
            else Port(
                options.port,
                options.baud,
                options.serial_number,
                options.parity[0].upper(),
                options.stop_bits,
            )
        )
        self._link = ModbusLink(line, options.unit_id, options.timeout)

    def read(self) -> Batch:
        if not self._busy() and not self._row and self._pace.is_due():
            self._unread = list(self._spans)
        self._step()
        if self._unread or not self._row:
            return Batch()
        row, self._row = self._row, {}
        finite = {name: value if math.isfinite(value) else math.nan for name, value in row.items()}
        return Batch({name: np.array([finite[name]]) for name in self.columns()})

    def write(self, output: str, value: float) -> None:
        """A slow reply is left for `read` to collect."""
        register = self._output(output)
        self._writes[register.table, register.address] = _write_request(register, value)
        # Only once, so that a drive stopped at its keypad is not started again by a ramp.
        if register.run and value and output not in self._started:
            word = Register(address=register.run.address)
            self._writes[word.table, word.address] = _write_request(word, register.run.start)
            self._started.add(output)
        deadline = time.monotonic() + _WRITE_WAIT
        while (self._writes or (self._link.request and not self._reading)) and time.monotonic() < deadline:
            self._step()

    def make_safe(self, output: str, value: float) -> None:
        register = self._output(output)
        self._writes.clear()
        self._started.discard(output)
        with suppress(DeviceError):
            self._await_reply(_YIELD_WAIT)
        self._reading, self._unread, self._row = None, [], {}
        try:
            if register.run:
                self._write_now(Register(address=register.run.address), register.run.stop)
        finally:  # even where the stop word failed
            self._write_now(register, value)

    def close(self) -> None:
        if hasattr(self, "_link"):
            self._link.line.close()

    def columns(self) -> Sequence[str]:
        return [name for name, register in self._registers.items() if register.readable]

    def outputs(self) -> Sequence[str]:
        return [name for name, register in self._registers.items() if register.writable]

    def patience(self) -> float:
        return 5.0 + 1 / self.options.rate

    def _output(self, name: str) -> Register:
        if name not in self.outputs():
            raise DeviceError(f"This instrument has no output '{name}'.")
        return self._registers[name]

    def _busy(self) -> bool:
        return bool(self._link.request or self._writes or self._unread or self._check)

    def _step(self) -> None:
        """Send the most urgent request if the line is free, and wait briefly for a reply."""
        if self._link.is_free():
            self._reading = None
            if self._check:
                self._ask(spans({"check": self._check})[0])
            elif self._writes:
                self._link.send(self._writes.pop(next(iter(self._writes))))
            elif self._unread:
                self._ask(self._unread[0])
        if self._link.request and (reply := self._link.receive()) and self._reading:
            self._take(self._reading.decode(reply.registers or reply.bits))

    def _ask(self, span: Span) -> None:
        self._reading = span
        self._link.send(_READS[span.table](address=span.address, count=span.size))

    def _take(self, values: dict[str, float]) -> None:
        if not self._check:
            self._row |= values
            del self._unread[0]
        elif math.isclose(values["check"], self._check.value, rel_tol=1e-6):
            self._check = None
        else:
            raise DeviceError(
                f"Address {self._check.address} reads {values['check']:.10g}, not {self._check.value:.10g}. "
                f"This is not the device of the profile '{self.options.profile}', or its word order differs."
            )

    def _write_now(self, register: Register, value: float) -> None:
        self._link.send(_write_request(register, value))
        self._await_reply(_WRITE_WAIT)

    def _await_reply(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while self._link.request:
            late = time.monotonic() > deadline
            if not self._link.receive() and late:
                raise self._link.unanswered()


def _write_request(register: Register, value: float) -> ModbusPDU:
    address, words = register.address, register.encode(value)
    if register.table == "coil":
        return bit_message.WriteSingleCoilRequest(address=address, bits=[bool(words[0])])
    if len(words) == 1:
        return register_message.WriteSingleRegisterRequest(address=address, registers=words)
    return register_message.WriteMultipleRegistersRequest(address=address, registers=words)

"""Pump drives, LabJacks and other Modbus devices."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Literal, Self

import numpy as np
from pydantic import Field, field_serializer, field_validator, model_validator
from pymodbus.pdu import ModbusPDU, bit_message, register_message

from ....analysis.core.errors import InputError, unknown
from ...driver import SAFE_WITHIN, Batch, DeviceError, Driver, DriverOptions
from ..pace import Pace
from ..ports import Baud, Port, SerialNumber
from .link import ModbusLink, TcpLine
from .registers import Check, Profile, Register, Span, profile_names, read_profile, spans
from .watch import MotorWatch, fault_in, warning_in

_READS: dict[str, Callable[..., ModbusPDU]] = {
    "holding": register_message.ReadHoldingRegistersRequest,
    "input": register_message.ReadInputRegistersRequest,
    "coil": bit_message.ReadCoilsRequest,
    "discrete": bit_message.ReadDiscreteInputsRequest,
}
_WRITE_WAIT = 0.1  # seconds; a write and its echo take about 0.05 at 9600 baud
_YIELD_WAIT = 0.05  # for a reply that is already on its way when STOP comes
_LONGEST_UNREAD = 1.0  # a slow device that is being ramped must still show its faults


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
        registers = self.register_map().registers
        readable = [name for name, register in registers.items() if register.readable]
        for register in registers.values():
            if register.run and register.run.speed and register.run.speed not in readable:
                raise ValueError(unknown("register", register.run.speed, readable).message)
        return self

    def register_map(self) -> Profile:
        """The profile, with the bench's own registers."""
        profile = read_profile(self.profile) if self.profile else Profile()
        return profile.model_copy(update={"registers": profile.registers | self.registers})


class Modbus(Driver):
    """A pump drive, a networked LabJack, or any other device that speaks Modbus TCP or RTU."""

    title = "Pump drive or LabJack (Modbus)"
    Options = ModbusOptions
    options: ModbusOptions
    _link: ModbusLink

    def __init__(self, options: ModbusOptions) -> None:
        super().__init__(options)
        self._profile = options.register_map()
        self._registers = self._profile.registers
        self._spans = spans({name: self._registers[name] for name in self.columns()})
        self._pace = Pace(options.rate)
        self._writes: dict[tuple[str, int], ModbusPDU] = {}  # not yet sent, in order
        self._writing = "holding", 0  # the table and address of the latest that was
        self._unread: list[Span] = []  # what the row under way still lacks
        self._reading: Span | None = None
        self._row: dict[str, float] = {}
        self._row_at = time.monotonic()  # when the latest was completed
        self._motors: dict[str, MotorWatch] = {}  # by output, for those that have been started

    def open(self) -> None:
        options = self.options
        if options.host:
            line: TcpLine | Port = TcpLine(options.host, int(options.port or 502))
        else:
            parity = options.parity[0].upper()
            line = Port(options.port, options.baud, options.serial_number, parity, options.stop_bits)
        self._link = ModbusLink(line, options.unit_id, options.timeout, self._profile)
        if self._profile.check:
            self._identify(self._profile.check)

    def read(self) -> Batch:
        is_idle = not (self._link.request or self._writes)
        if not (self._unread or self._row) and (is_idle or self._is_starved()) and self._pace.is_due():
            self._unread = list(self._spans)
        self._step()
        if self._unread or not self._row:
            return Batch()
        row, self._row, self._row_at = self._row, {}, time.monotonic()
        faults = [fault_in(self._registers[name], value) for name, value in row.items()]
        faults += [motor.problem(row, self._row_at) for motor in self._motors.values()]
        warnings = [warning_in(self._registers[name], value) for name, value in row.items()]
        return Batch(
            {name: np.array([row[name]]) for name in self.columns()},
            fault=next(filter(None, faults), ""),
            warning=next(filter(None, warnings), ""),
        )

    def write(self, output: str, value: float) -> None:
        """Send a value, and start a drive that is not yet started. A slow reply is left for `read`."""
        register = self._output(output)
        self._writes[register.table, register.address] = _write_request(register, value)
        if output in self._motors:  # a drive that was stopped at its keypad must not be started again
            self._motors[output].set(value, time.monotonic())
        elif register.run and value:
            word = Register(address=register.run.address)
            self._writes[word.table, word.address] = _write_request(word, register.run.start)
            self._motors[output] = MotorWatch(register.run, value, time.monotonic())
        deadline = time.monotonic() + _WRITE_WAIT
        while (self._writes or self._awaits_a_write()) and time.monotonic() < deadline:
            self._step()

    def make_safe(self, output: str, value: float) -> None:
        register = self._output(output)
        self._give_way()
        self._motors.pop(output, None)
        self._writes.pop((register.table, register.address), None)
        try:
            if register.run:
                self._writes.pop(("holding", register.run.address), None)
                self._ask_now(_write_request(Register(address=register.run.address), register.run.stop))
        finally:  # even where the stop word failed
            self._ask_now(_write_request(register, value))

    def check_value(self, output: str, value: float) -> None:
        self._output(output).encode(value)

    def time_to_confirm(self) -> float:
        """A time-out for the reply under way, and one for each write."""
        writes = sum(2 if self._registers[name].run else 1 for name in self.outputs())
        return max(SAFE_WITHIN, (1 + min(writes, 4)) * self.options.timeout)

    def close(self) -> None:
        if hasattr(self, "_link"):
            self._link.line.close()

    def columns(self) -> Sequence[str]:
        return [name for name, register in self._registers.items() if register.readable]

    def outputs(self) -> Sequence[str]:
        return [name for name, register in self._registers.items() if register.writable]

    def patience(self) -> float:
        return max(5.0, self.time_to_confirm()) + 1 / self.options.rate

    def _output(self, name: str) -> Register:
        if name not in self.outputs():
            raise DeviceError(f"This instrument has no output '{name}'.")
        return self._registers[name]

    def _identify(self, check: Check) -> None:
        """Refuse a device that is not the profile's, before anything can be written to it."""
        (span,) = spans({"check": check})
        found = _decoded(span, self._ask_now(_read_request(span)))["check"]
        if not math.isclose(found, check.value, rel_tol=1e-6):
            raise DeviceError(
                f"Address {check.address} reads {found:.10g}, not {check.value:.10g}. "
                f"This is not the device of the profile '{self.options.profile}', or its word order differs."
            )

    def _is_starved(self) -> bool:
        return time.monotonic() - self._row_at > _LONGEST_UNREAD + 1 / self.options.rate

    def _awaits_a_write(self) -> bool:
        return self._link.request is not None and self._reading is None

    def _step(self) -> None:
        """Send the most urgent request if the line is free, and wait briefly for a reply."""
        if self._link.is_free():
            self._reading = None
            if self._unread and (not self._writes or self._is_starved()):
                self._reading = self._unread[0]
                self._link.send(_read_request(self._reading))
            elif self._writes:
                self._writing = next(iter(self._writes))
                self._link.send(self._writes.pop(self._writing))
        if self._link.request and (reply := self._link.receive()) and self._reading:
            self._row |= _decoded(self._reading, reply)
            del self._unread[0]

    def _give_way(self) -> None:
        """Clear the line for a safe value. A device that is still answering would not hear it."""
        wait = min(max(_YIELD_WAIT, 1.5 * self._link.round_trip), self.options.timeout)
        deadline = time.monotonic() + wait
        with suppress(DeviceError):
            while self._link.request and time.monotonic() < deadline:
                self._link.receive()
        if self._link.request and not self._reading:  # it may be for an output that is to go on
            self._writes = {self._writing: self._link.request} | self._writes
        self._reading, self._unread, self._row = None, [], {}

    def _ask_now(self, request: ModbusPDU) -> ModbusPDU:
        """Wait for the reply, for as long as the time-out allows."""
        self._link.send(request)
        try:
            while (reply := self._link.receive()) is None:
                pass
        finally:
            self._link.request = None
        return reply


def _decoded(span: Span, reply: ModbusPDU) -> dict[str, float]:
    return span.decode(reply.registers or reply.bits)


def _read_request(span: Span) -> ModbusPDU:
    return _READS[span.table](address=span.address, count=span.size)


def _write_request(register: Register, value: float) -> ModbusPDU:
    address, words = register.address, register.encode(value)
    if register.table == "coil":
        return bit_message.WriteSingleCoilRequest(address=address, bits=[bool(words[0])])
    if len(words) == 1:
        return register_message.WriteSingleRegisterRequest(address=address, registers=words)
    return register_message.WriteMultipleRegistersRequest(address=address, registers=words)

"""The host's side of resources/firmware/flumebench. docs/arduino.md gives the protocol."""

import math
import time
from binascii import crc_hqx
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ....analysis.importers.lines.splitter import LineSplitter, last_lines
from ....resources import FOLDER
from ...driver import Batch, DeviceError, Driver, DriverOptions
from ..overloads import with_overloads
from ..ports import Baud, Port, PortName, SerialNumber
from .serial_lines import SerialLines

SKETCH = FOLDER / "firmware" / "flumebench" / "flumebench.ino"
PROTOCOL = "1"

_OUTPUTS = {"pwm": 255, "servo": 2500}  # the largest value of each, in the firmware's order
_ENCODERS = ("quadrature", "pulses")
_HX711_RAILS = -(2**23), 2**23 - 1
_ANALOG_CODES = 1024
_BOOT = 4.0  # seconds
_ASK_EVERY = 1.5  # more often would keep some bootloaders waiting for an upload
_ANSWER_WAIT = 0.15
_HUNG = 2.0
_ROW_BYTES, _ANALOG_BYTES = 45, 5  # at their longest
_UPLOAD = f"Upload {SKETCH} to it with the Arduino IDE."


class ArduinoOptions(DriverOptions):
    port: PortName
    serial_number: SerialNumber = ""
    rate: float = Field(100.0, ge=1, le=500, title="Rows a second", description="Up to about 200")
    analog_inputs: int = Field(2, ge=0, le=6, title="Analog inputs", description="How many to read, from A0")
    reference: float = Field(
        5.0, gt=0, title="Analog full scale (V)", description="The board's supply: 5 V on an Uno"
    )
    encoder: Literal["quadrature", "pulses"] = Field(
        "quadrature", title="Encoder", description="Choose pulses for one line each way, as Vernier's has"
    )
    watchdog: float = Field(
        0.5,
        ge=0.2,
        le=60,
        title="Watchdog (s)",
        description="The board drops its outputs after this long without word from the computer",
    )
    baud: Baud = 115200

    @model_validator(mode="after")
    def _fits_the_line(self) -> Self:
        most = self.baud // 10 // (_ROW_BYTES + _ANALOG_BYTES * self.analog_inputs)
        if self.rate > most:
            raise ValueError(
                f"with {self.analog_inputs} analog inputs, {self.baud} baud carries {most} rows a second"
            )
        return self


class Arduino(Driver):
    """An Arduino with the Flumebench sketch: analog inputs, a load cell, an encoder, PWM and a servo."""

    Options = ArduinoOptions
    options: ArduinoOptions
    title = "Arduino with the Flumebench sketch"
    silence_cure = "Press the board's reset button, and check its cable."
    _port: Port

    def __init__(self, options: ArduinoOptions) -> None:
        super().__init__(options)
        self._splitter = LineSplitter()
        self._splitter.mid_line = False  # the checksum tells
        self._settings = (
            f"C,{round(1e6 / options.rate)},{options.analog_inputs},"
            f"{_ENCODERS.index(options.encoder)},{round(options.watchdog * 1000)}"
        )
        self._commands: dict[str, str] = {}  # the newest for each output; repeated, in case one is garbled
        self._unlearnt: list[str] = []  # the safe values that the board has yet to confirm
        self._inbox = ""  # whole lines, not yet read
        self._opened = self._speak_at = self._heard_at = 0.0
        self._identified = self._streaming = False
        self._sequence: int | None = None
        self._failure: DeviceError | None = None

    def open(self) -> None:
        self._port = Port(self.options.port, self.options.baud, self.options.serial_number)
        self._opened = time.monotonic()

    def learn_safe_values(self, values: Mapping[str, float]) -> None:
        """The board takes up a safe value as it is told it, so they go just ahead of the first write."""
        self._unlearnt = [_output_command("S", output, value) for output, value in values.items() if value]

    def read(self) -> Batch:
        if self._failure:
            raise self._failure
        asked = time.monotonic()
        self._speak()
        if not self._inbox:
            self._listen()
        text, self._inbox = self._inbox, ""
        rows, messages, rejected = [], [], 0
        for line in filter(None, text.split("\n")):
            match _checked(line).split(","):
                case ["D", *values] if self._streaming and len(values) == 2 + len(self.columns()):
                    rows.append([float(value or "nan") for value in values])
                case [""]:
                    rejected += self._streaming
                case fields:
                    messages += self._notice(fields)
        if not self._identified and asked - self._opened > _BOOT:
            raise self._stranger()
        if self._streaming and asked - self._heard_at > _HUNG + 1 / self.options.rate:
            self._lose("has stopped sending. Check its cable, and keep it away from motor wiring")
        return self._batch(rows, messages, rejected, last_lines(text))

    def check_value(self, output: str, value: float) -> None:
        _output_command("O", output, value)

    def write(self, output: str, value: float) -> None:
        """Before the board has started, the value waits for it."""
        self._commands[output] = _output_command("O", output, value)
        if self._streaming:
            self._send_outputs()

    def make_safe(self, output: str, value: float) -> None:
        command = self._commands[output] = _output_command("S", output, value)
        if self._confirm(command):
            return
        if not self._heard_at and self._port.may_reset_board():
            # Opening the port has reset the board, which dropped its outputs. Reconnecting would only
            # reset it again, so any other safe value has to wait for it to start.
            while value and not self._heard_at and time.monotonic() < self._opened + _BOOT:
                self._listen()
            if value and self._confirm(command):
                return
            if not value and time.monotonic() < self._opened + _BOOT:
                return
        raise DeviceError(f"The board on {self._port.name} did not confirm its safe value. Check its cable.")

    def close(self) -> None:
        if hasattr(self, "_port"):
            with suppress(DeviceError):
                self._send("X")
            self._port.close()

    def columns(self) -> Sequence[str]:
        return ["encoder", "load", *(f"a{pin}" for pin in range(self.options.analog_inputs))]

    def outputs(self) -> Sequence[str]:
        return list(_OUTPUTS)

    def patience(self) -> float:
        return _BOOT + 2.0

    def _send(self, *commands: str) -> None:
        # The leading line end clears any noise from the board's buffer.
        self._port.write("".join(["\n", *(f"{_framed(command)}\n" for command in commands)]).encode())

    def _send_outputs(self) -> None:
        self._send(*([*self._unlearnt, *self._commands.values()] if self._commands else ["K"]))

    def _speak(self) -> None:
        """Ask who is there, then send the settings until they are taken, then keep the watchdog fed."""
        if time.monotonic() < self._speak_at:
            return
        if self._streaming:
            self._send_outputs()
        else:
            self._send(self._settings if self._identified else "?")
        self._speak_at = time.monotonic() + (self.options.watchdog / 5 if self._identified else _ASK_EVERY)

    def _listen(self) -> str:
        data = self._port.read()
        if data:
            self._heard_at = time.monotonic()
        if not self._identified:
            self._port.expect_text(data)
        text, _ = self._splitter.feed(data)
        self._inbox += text
        return text

    def _confirm(self, command: str) -> bool:
        """Send a command, and wait for its echo. Rows that come meanwhile are kept."""
        self._send(command)
        deadline, late = time.monotonic() + _ANSWER_WAIT, False
        while not late:
            late = time.monotonic() > deadline
            if _framed(command) in self._listen():
                return True
        return False

    def _notice(self, fields: list[str]) -> list[str]:
        """Act on a line that is not a row, and say what belongs in the run's log."""
        match fields:
            case ["B", *_] if self._streaming:
                self._lose(
                    "restarted, which dropped its outputs and its encoder count. Check its power supply"
                )
            case ["S", *_]:
                self._unlearnt = [command for command in self._unlearnt if command != ",".join(fields)]
            case ["W"] if self._streaming:
                self._lose(
                    f"dropped its outputs after {self.options.watchdog:g} s without word from the computer. "
                    "If that happens again, lengthen its watchdog"
                )
            case ["B" | "I", "flumebench", protocol] if not self._identified:
                if protocol != PROTOCOL:
                    raise DeviceError(f"The board's sketch belongs to another Flumebench release. {_UPLOAD}")
                self._identified, self._speak_at = True, 0.0
                return [f"Flumebench firmware, protocol {protocol}"]
            case _ if ",".join(fields) == self._settings and self._identified and not self._streaming:
                self._streaming, self._speak_at = True, 0.0
        return []

    def _lose(self, what: str) -> None:
        """The rows before this are still good, so the error waits for the next read."""
        self._streaming = False
        self._failure = DeviceError(f"The board on {self._port.name} {what}.")

    def _stranger(self) -> DeviceError:
        if self._heard_at:
            return DeviceError(
                f"The board on {self._port.name} is not running the Flumebench sketch. {_UPLOAD} "
                f"To keep your own sketch, choose '{SerialLines.title}' (serial-lines)."
            )
        return DeviceError(
            f"Nothing answers on {self._port.name}. Check that it is the board's port. {_UPLOAD}"
        )

    def _batch(self, rows: list[list[float]], messages: list[str], rejected: int, lines: list[str]) -> Batch:
        if not rows:
            return Batch(messages=messages, rejected=rejected, lines=lines)
        sequence, micros, encoder, load, *analog = np.array(rows).T
        steps = np.diff(sequence, prepend=sequence[0] - 1 if self._sequence is None else self._sequence)
        self._sequence = int(sequence[-1])
        # Zero volts is an ordinary reading of an analog input, so only its top code is an overload.
        volts = [
            with_overloads(counts, -math.inf, _ANALOG_CODES - 1) * self.options.reference / _ANALOG_CODES
            for counts in analog
        ]
        return Batch(
            dict(zip(self.columns(), [encoder, with_overloads(load, *_HX711_RAILS), *volts], strict=True)),
            time=micros / 1e6,
            wrap=2**32 / 1e6,
            messages=messages,
            rejected=rejected,
            lost=int(((steps - 1) % 2**16).sum()),
            lines=lines,
        )


def _framed(text: str) -> str:
    return f"{text}*{crc_hqx(text.encode(), 0xFFFF):04X}"


def _checked(line: str) -> str:
    """The line without its checksum, or nothing if that is wrong."""
    return line[:-5] if line == _framed(line[:-5]) else ""


def _output_command(letter: str, output: str, value: float) -> str:
    if output not in _OUTPUTS:
        raise DeviceError(f"This instrument has no output '{output}'.")
    if not (math.isfinite(value) and 0 <= round(value) <= _OUTPUTS[output]):
        raise DeviceError(
            f"The {output} output takes 0 to {_OUTPUTS[output]}, not {value:g}. "
            "Check the control's scale and limits."
        )
    return f"{letter},{list(_OUTPUTS).index(output)},{round(value)}"

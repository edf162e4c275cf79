"""Serial ports: listing them, opening one, and saying in plain words why that failed."""

import errno
import re
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Literal

import serial
from pydantic import Field
from pydantic.config import JsonDict
from serial.tools.list_ports import comports

from ..driver import DeviceError

if sys.platform == "win32":
    PORT_ERRORS: tuple[type[Exception], ...] = (OSError,)
else:
    import termios

    PORT_ERRORS = (OSError, termios.error)

_READ_WAIT, _POLL, _WRITE_WAIT = 0.02, 0.002, 0.1  # seconds
_CHUNK, _MOST = 1 << 16, 1 << 18  # bytes in one call to the system, and in one read
_NOISE_LASTS = 2.0  # seconds; some boards print at another rate for a moment as they start
_LINKS = Path("/dev/serial/by-id")
_UNREADABLE = re.compile("[\0\x01\x04-\x08\x0b\x0c\x0e-\x1a\x1c-\x1f\x7f-\x9f\ufffd]")
PARITIES = {"none": "N", "even": "E", "odd": "O"}

ADVANCED: JsonDict = {"advanced": True}  # Set up folds such options away

PortName = Annotated[str, Field(min_length=1, title="Port", description="Such as COM3 or /dev/ttyACM0")]
SerialNumber = Annotated[
    str, Field(title="USB serial number", description="Finds the same board again when its port name changes")
]
Baud = Annotated[int, Field(gt=0, title="Baud rate", description="The same as the instrument is set to")]
DataBits = Annotated[
    Literal[7, 8], Field(title="Data bits", description="Many scales use 7", json_schema_extra=ADVANCED)
]
Parity = Annotated[
    Literal["none", "even", "odd"],
    Field(title="Parity", description="The same as the instrument is set to", json_schema_extra=ADVANCED),
]
StopBits = Annotated[
    Literal[1, 2],
    Field(title="Stop bits", description="The same as the instrument is set to", json_schema_extra=ADVANCED),
]


@dataclass(frozen=True)
class PortInfo:
    name: str
    description: str
    serial_number: str  # empty where the adapter has none, as on most CH340 boards


def list_ports() -> list[PortInfo]:
    """This computer's serial ports, USB ones first. Listing resets some boards: avoid it during a run."""
    found = sorted(comports(), key=lambda port: (port.vid is None, port))
    return [
        PortInfo(port.device, "" if port.description == "n/a" else port.description, port.serial_number or "")
        for port in found
    ]


@cache
def find_port(name: str, serial_number: str = "") -> str:
    """The port of the board with this serial number, by a name that it keeps when it is plugged in again.

    The answer is remembered, so that reconnecting during a run lists no ports.
    """
    if not serial_number:
        return name
    matches = [port.name for port in list_ports() if port.serial_number == serial_number]
    if not matches:
        raise DeviceError(
            f"The board with USB serial number {serial_number} is not plugged in. "
            "Check its cable, or choose another port in Set up."
        )
    port = name if name in matches else matches[0]
    # Windows and macOS give a board its old name back. Linux may not, but keeps a link that follows it.
    return next((str(link) for link in _LINKS.glob("*") if link.resolve() == Path(port)), port)


def explain_failure(name: str, error: Exception) -> DeviceError:
    """Why a port did not open. On Windows pyserial gives only text, and "denied" there means "in use"."""
    code = getattr(error, "errno", None)
    if name.startswith(("socket://", "rfc2217://")):
        return DeviceError(f"Nothing answers at {name}. Check the address, and that the serial server is on.")
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return DeviceError(
            f"{name} is in use by another program. Close the Arduino Serial Monitor, "
            "or whatever else has it open, and connect again."
        )
    if code in (errno.EACCES, errno.EPERM):
        return DeviceError(
            f"You do not have permission to open {name}. Run 'sudo usermod -aG dialout $USER' "
            "(the group is uucp on Arch Linux), then log out and in again."
        )
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in str(error):
        return DeviceError(
            f"There is no port {name}. Check the cable (some carry only power), "
            "and choose the port again in Set up; 'flumebench devices' lists them."
        )
    return DeviceError(f"{name} cannot be opened as a serial port: {error}. Check its name and settings.")


class Port:
    """An open port. Every way in which it can fail is a `DeviceError`."""

    def __init__(
        self,
        name: str,
        baud: int,
        serial_number: str = "",
        parity: str = "N",
        stop_bits: int = 1,
        data_bits: int = 8,
    ) -> None:
        self.name, self.baud = find_port(name, serial_number), baud
        try:
            self._serial = serial.serial_for_url(
                self.name,
                baud,
                bytesize=data_bits,
                parity=parity,
                stopbits=stop_bits,
                timeout=0,
                write_timeout=_WRITE_WAIT,
                exclusive=True,
            )
        except (*PORT_ERRORS, ValueError, OverflowError, NotImplementedError) as error:
            raise explain_failure(self.name, error) from None
        if sys.platform == "win32" and isinstance(self._serial, serial.Serial):
            self._serial.set_buffer_size(rx_size=1 << 20)
        self._recent = b""
        self._noise_since: float | None = None

    def read(self) -> bytes:
        """Everything that has come, after waiting briefly for the first of it."""
        # Never let pyserial wait: it drops what a call has gathered when the line hangs up.
        data, deadline = b"", time.monotonic() + _READ_WAIT
        try:
            while len(data) < _MOST:
                if more := self._serial.read(_CHUNK):
                    data += more
                elif data or time.monotonic() > deadline:
                    break
                else:
                    time.sleep(_POLL)
        except PORT_ERRORS:
            if not data:  # otherwise the next read fails in the same way
                raise self._unplugged() from None
        return data

    def write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except serial.SerialTimeoutException:
            raise DeviceError(f"{self.name} takes no commands. Unplug it and plug it in again.") from None
        except PORT_ERRORS:
            raise self._unplugged() from None

    def may_reset_board(self) -> bool:
        """Whether it has modem lines. Opening a port raises DTR, which resets an Uno."""
        try:
            _ = self._serial.dsr
        except PORT_ERRORS:
            return False
        return isinstance(self._serial, serial.Serial)

    def expect_text(self, data: bytes) -> None:
        """Raise once a device that should send text has sent only noise for a while."""
        self._recent = (self._recent + data)[-64:]
        if _unreadable_share(self._recent) <= 1 / 4:
            self._noise_since = None
        elif self._noise_since is None:
            self._noise_since = time.monotonic()
        elif _unreadable_share(data) and time.monotonic() - self._noise_since > _NOISE_LASTS:
            raise self._unreadable()

    def close(self) -> None:
        with suppress(*PORT_ERRORS):
            self._serial.close()

    def _unplugged(self) -> DeviceError:
        return DeviceError(f"{self.name} was disconnected. Check its cable and its power.")

    def _unreadable(self) -> DeviceError:
        # Read as eight data bits, a parity bit sets the top bit of about half the characters.
        for parity, odd in (("even", 0), ("odd", 1)):
            fits = all(byte.bit_count() % 2 == odd for byte in self._recent)
            if fits and not _unreadable_share(bytes(byte & 0x7F for byte in self._recent)):
                return DeviceError(
                    f"{self.name} seems to send 7 data bits with {parity} parity. Choose those in Set up."
                )
        return DeviceError(
            f"{self.name} sends unreadable characters, so the baud rate of {self.baud} is probably "
            "wrong. Use the instrument's own rate: in a sketch, the number in Serial.begin()."
        )


def _unreadable_share(data: bytes) -> float:
    """Text in any language is readable, and so are the codes that frame or colour it."""
    return len(_UNREADABLE.findall(data.decode("utf-8", "replace"))) / max(len(data), 1)

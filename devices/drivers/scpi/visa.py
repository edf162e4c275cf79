"""An SCPI instrument through PyVISA. Every way in which it can fail is a `DeviceError`."""

import platform
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Literal, cast

import numpy as np
import pyvisa
from pydantic import Field
from pyvisa import constants
from pyvisa.resources import MessageBasedResource, SerialInstrument

from ....analysis.core.constants import Array
from ...driver import DeviceError, DriverOptions
from ..ports import ADVANCED, Baud, DataBits, Parity, StopBits, explain_failure

_HANDSHAKES = {
    "none": constants.ControlFlow.none,
    "DTR/DSR": constants.ControlFlow.dtr_dsr,
    "RTS/CTS": constants.ControlFlow.rts_cts,
    "XON/XOFF": constants.ControlFlow.xon_xoff,
}


class VisaOptions(DriverOptions):
    resource: str = Field(
        min_length=1,
        title="VISA address",
        description="Such as TCPIP::192.168.1.20::INSTR, USB0::0x1AB1::0x04CE::DS1ZA1::INSTR or ASRL3::INSTR",
    )
    library: str = Field(
        "@py",
        title="VISA library",
        description="@py is built in; @ivi is NI's or Keysight's, if installed",
        json_schema_extra=ADVANCED,
    )
    baud: Baud = 9600
    data_bits: DataBits = 8
    parity: Parity = "none"
    stop_bits: StopBits = 1
    handshake: Literal["none", "DTR/DSR", "RTS/CTS", "XON/XOFF"] = Field(
        "none",
        title="Handshake",
        description="On a serial port. A 34401A needs DTR/DSR",
        json_schema_extra=ADVANCED,
    )
    timeout: float = Field(5.0, gt=0, title="Reply time-out (s)", description="How long one reply may take")


class Instrument:
    def __init__(self, options: VisaOptions) -> None:
        self.name = options.resource
        try:
            pyvisa.rname.parse_resource_name(self.name)
            # The manager is shared by every instrument, so it is never closed.
            resource = pyvisa.ResourceManager(options.library).open_resource(
                self.name, open_timeout=round(options.timeout * 1000)
            )
        except Exception as error:  # PyVISA-py raises plain Exception too
            raise _cannot_open(self.name, error) from None
        self._resource = cast(MessageBasedResource, resource)
        self._resource.timeout = options.timeout * 1000
        self._resource.read_termination = self._resource.write_termination = "\n"
        if isinstance(resource, SerialInstrument):
            self._set_up_port(resource, options)
        self.is_serial = isinstance(resource, SerialInstrument)

    def _set_up_port(self, port: SerialInstrument, options: VisaOptions) -> None:
        try:
            port.baud_rate = options.baud
            port.data_bits = options.data_bits
            port.parity = constants.Parity[options.parity]
            port.stop_bits = constants.StopBits.two if options.stop_bits == 2 else constants.StopBits.one
            port.flow_control = _HANDSHAKES[options.handshake]
        except Exception:
            self.close()
            raise DeviceError(
                f"{self.name} cannot be set to this baud rate, data bits, parity and handshake."
            ) from None

    def write(self, *commands: str) -> None:
        for command in commands:
            with self._explained(command):
                self._resource.write(command)

    def text(self, query: str) -> str:
        with self._explained(query):
            return self._resource.query(query).strip()

    def numbers(self, query: str, least: int = 1) -> list[float]:
        reply = self.text(query)
        with suppress(ValueError):
            if len(numbers := [float(field) for field in reply.split(",")]) >= least:
                return numbers
        raise DeviceError(f"{self.name} answered '{reply[:80]}' to {query}. Check that this driver suits it.")

    def block(self, query: str, datatype: Literal["B", "H", "h"]) -> Array:
        """A binary block, most significant byte first."""
        with self._explained(query):
            codes = self._resource.query_binary_values(
                query, datatype, is_big_endian=True, container=np.ndarray
            )
        return np.asarray(codes, dtype=float)

    def close(self) -> None:
        with suppress(Exception):
            self._resource.close()

    @contextmanager
    def _explained(self, command: str) -> Iterator[None]:
        try:
            yield
        except ConnectionRefusedError:  # PyVISA-py finds this out only at the first command
            raise DeviceError(
                f"{self.name} refused the connection. Check the port number (5025, or 5555 on a Rigol and "
                "4000 on a Tektronix), and that no other program is connected."
            ) from None
        except UnicodeDecodeError:
            cure = "The baud rate is probably wrong" if self.is_serial else "Switch it off and on"
            raise DeviceError(f"{self.name} answers {command} with unreadable characters. {cure}.") from None
        except Exception as error:
            if getattr(error, "error_code", None) == constants.StatusCode.error_timeout:
                cure = "Check its cable, and that its remote interface is on and set to SCPI."
                if self.is_serial:
                    cure += (
                        " The baud rate, data bits, parity and stop bits must be its own. A 34401A leaves "
                        "the factory at 9600, 7, even and 2, and needs DTR/DSR and a null-modem cable."
                    )
                raise DeviceError(f"{self.name} did not answer {command}. {cure}") from None
            raise DeviceError(f"{self.name} failed at {command}: {error}. Check its cable.") from None


def untried_model(identity: str) -> str:
    return f"'{identity}' is not a model that this driver knows. Check its readings against its own display."


def _cannot_open(name: str, error: Exception) -> DeviceError:
    cause = " ".join(str(error).split()).rstrip(".")
    if name.upper().startswith("ASRL") and isinstance(error, OSError):
        return explain_failure(name, error)
    if name.upper().startswith("USB") and (cure := _usb_cure(cause, error)):
        return DeviceError(f"Cannot open {name}. {cure}")
    return DeviceError(
        f"Cannot open {name}: {cause}. "
        "Copy the VISA address from the instrument's I/O menu, and check its cable."
    )


def _usb_cure(cause: str, error: Exception) -> str:
    other_library = "install NI's or Keysight's VISA and set the VISA library to @ivi"
    if "PyUSB" in cause or "backend" in cause:
        return f"The library libusb is missing on this computer. Install it, or {other_library}."
    # Where it may not talk to a device, PyUSB fails first at reading the serial number.
    is_denied = isinstance(error, NotImplementedError) or "Access denied" in cause or "langid" in cause
    is_absent = "No device found" in cause
    if platform.system() == "Windows" and (is_denied or is_absent):
        return f"Check its cable. On Windows it needs a driver: choose WinUSB in Zadig, or {other_library}."
    if is_denied:
        return "You do not have permission to use it. Add a udev rule for it, and plug it in again."
    if is_absent:
        return "No USB instrument has that address. Check its cable, and that its port is set to Computer."
    return ""

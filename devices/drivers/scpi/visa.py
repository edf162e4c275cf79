"""An SCPI instrument through PyVISA. Every way in which it can fail is a `DeviceError`."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Literal, cast

import numpy as np
import pyvisa
from pydantic import Field
from pyvisa.resources import MessageBasedResource, SerialInstrument

from ....analysis.core.constants import Array
from ...driver import DeviceError, DriverOptions
from ..ports import Baud, explain_failure


class VisaOptions(DriverOptions):
    resource: str = Field(
        min_length=1,
        title="VISA address",
        description="Such as TCPIP::192.168.1.20::INSTR, USB0::0x1AB1::0x04CE::DS1ZA1::INSTR or ASRL3::INSTR",
    )
    library: str = Field(
        "@py", title="VISA library", description="@py is built in; @ivi is NI's or Keysight's, if installed"
    )
    baud: Baud = 9600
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
            if self.name.upper().startswith("ASRL") and isinstance(error, OSError):
                raise explain_failure(self.name, error) from None
            raise DeviceError(
                f"Cannot open {self.name}: {' '.join(str(error).split()).rstrip('.')}. "
                "Copy the VISA address from the instrument's I/O menu, and check its cable."
            ) from None
        self._resource = cast(MessageBasedResource, resource)
        self._resource.timeout = options.timeout * 1000
        self._resource.read_termination = self._resource.write_termination = "\n"
        if isinstance(resource, SerialInstrument):
            resource.baud_rate = options.baud
        self.is_serial = isinstance(resource, SerialInstrument)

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
            if len(numbers := [float(each) for each in reply.split(",")]) >= least:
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
            if getattr(error, "error_code", None) == pyvisa.constants.StatusCode.error_timeout:
                raise DeviceError(
                    f"{self.name} did not answer {command}. Check its cable, and that its remote interface "
                    f"is on and set to SCPI{' at this baud rate' if self.is_serial else ''}."
                ) from None
            raise DeviceError(f"{self.name} failed at {command}: {error}. Check its cable.") from None

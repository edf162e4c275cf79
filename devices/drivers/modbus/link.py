"""One Modbus request and its reply at a time, over TCP or RTU.

pymodbus makes and reads the frames. Its clients are not used, because they block until a reply comes,
which would hold up STOP, and because they do not say why a port failed to open.
"""

import socket
import time
from contextlib import suppress

from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU

from ...driver import DeviceError
from ..ports import Port
from .registers import Profile

_CONNECT_WAIT, _READ_WAIT = 0.4, 0.02  # seconds
_REFUSALS = {
    1: "it does not have that function",
    2: "it has no such address (they count from 0, so a manual's 40001 is address 0)",
    3: "it does not take that value",
    4: "it has a fault",
    6: "it is busy",
    10: "the gateway has no path to that unit",
    11: "the unit behind the gateway does not answer",
}


class TcpLine:
    """A TCP connection that behaves as a `Port` does."""

    def __init__(self, host: str, port: int) -> None:
        self.name = f"{host}:{port}"
        try:
            self._socket = socket.create_connection((host, port), _CONNECT_WAIT)
        except ConnectionRefusedError:
            raise DeviceError(
                f"{self.name} refused the connection. Check the port number, that Modbus TCP is switched on, "
                "and that no other program is connected."
            ) from None
        except (OSError, UnicodeError) as error:
            raise DeviceError(f"Cannot reach {self.name}: {error}. Check its address and cable.") from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket.settimeout(_READ_WAIT)

    def read(self) -> bytes:
        try:
            if data := self._socket.recv(4096):
                return data
        except TimeoutError:
            return b""
        except OSError:
            pass
        raise self._dropped()

    def write(self, data: bytes) -> None:
        try:
            self._socket.sendall(data)
        except OSError:
            raise self._dropped() from None

    def close(self) -> None:
        self._socket.close()

    def _dropped(self) -> DeviceError:
        return DeviceError(f"{self.name} closed the connection. Check its cable and its power.")


class ModbusLink:
    """Sends requests and matches replies to them, never waiting long."""

    def __init__(self, line: Port | TcpLine, unit: int, timeout: float, profile: Profile) -> None:
        self.line = line
        self.request: ModbusPDU | None = None  # the one that awaits its reply
        self.round_trip = 0.0  # seconds that the latest reply took
        self._unit, self._timeout, self._advice = unit, timeout, profile.no_answer
        self._framer = (FramerRTU if isinstance(line, Port) else FramerSocket)(DecodePDU(is_server=False))
        # RTU frames are told apart by a silence of 3.5 characters, which is too short for
        # time.monotonic: on Windows, before Python 3.13, that ticks every 16 ms.
        self._gap = max(3.5 * 11 / line.baud, 0.002, profile.frame_gap) if isinstance(line, Port) else 0.0
        self._number = 0
        self._buffer = b""
        self._sent_at = self._heard_at = self._quiet_until = 0.0
        self._repeated = self._heard = False

    def is_free(self) -> bool:
        """Whether a request may be sent. It waits briefly while a late reply could still come."""
        if not self.request and time.perf_counter() < self._quiet_until:
            self.line.read()
            return False
        return not self.request

    def send(self, request: ModbusPDU) -> None:
        """Send a request, and give up any that is still unanswered."""
        self._number = self._number % 0xFFFF + 1
        request.dev_id, request.transaction_id = self._unit, self._number
        self.request, self._repeated, self._heard = request, False, False
        self._transmit(request)

    def receive(self) -> ModbusPDU | None:
        """Wait briefly for the reply. A request is repeated once before the device is taken for lost."""
        request = self.request
        assert request
        overdue = time.perf_counter() - self._sent_at > self._timeout
        if data := self.line.read():
            self._buffer, self._heard, self._heard_at = self._buffer + data, True, time.perf_counter()
        if reply := self._reply_to(request):
            self.request, self.round_trip = None, time.perf_counter() - self._sent_at
            if self._repeated and self._gap:  # RTU replies are not numbered: a second could pass for the next
                self._quiet_until = time.perf_counter() + self._timeout
            if reply.isError():
                reason = _REFUSALS.get(reply.exception_code, f"exception {reply.exception_code}")
                raise DeviceError(
                    f"{self.line.name} refused a request for address {request.address}: {reason}. "
                    "Check that register against the device's manual."
                )
            return reply
        if overdue and self._repeated:
            raise self.unanswered()
        if overdue:
            self._repeated = True
            self._transmit(request)
        return None

    def unanswered(self) -> DeviceError:
        name = self.line.name
        if not isinstance(self.line, Port):
            return DeviceError(
                f"Unit {self._unit} at {name} does not answer. Check its unit ID and its cable."
            )
        if self._heard:
            return DeviceError(
                f"{name} answers unreadably, so the baud rate of {self.line.baud} or the parity is probably "
                f"wrong. Use the settings shown on the device. {self._advice}".strip()
            )
        return DeviceError(
            f"Unit {self._unit} on {name} does not answer. Check its power, its unit ID, baud rate and "
            f"parity, and try swapping wires A and B. {self._advice}".strip()
        )

    def _transmit(self, request: ModbusPDU) -> None:
        quiet_since = max(self._heard_at, self._sent_at)
        time.sleep(max(quiet_since + self._gap - time.perf_counter(), 0.0))
        if self._gap:
            self._buffer = b""
        self.line.write(self._framer.buildFrame(request))
        self._sent_at = time.perf_counter()

    def _reply_to(self, request: ModbusPDU) -> ModbusPDU | None:
        while self._buffer:
            used, unit, number, body = self._framer.decode(self._buffer)
            self._buffer = self._buffer[used:]
            if not used:
                break
            ours = unit == self._unit if self._gap else number == request.transaction_id
            with suppress(ModbusException):
                reply = self._framer.decoder.decode(body) if body and ours else None
                if reply and _answers(reply, request):
                    return reply
        return None


def _answers(reply: ModbusPDU, request: ModbusPDU) -> bool:
    if reply.function_code != request.function_code:
        return reply.function_code == request.function_code | 0x80
    if request.function_code <= 2:
        return len(reply.bits) >= request.count
    if request.function_code <= 4:
        return len(reply.registers) == request.count
    if request.function_code == 16:
        return reply.address == request.address
    return (reply.address, reply.registers, reply.bits) == (request.address, request.registers, request.bits)

"""A Modbus drive and a board that prints lines, on loopback sockets, so that they serve on any system."""

import socket
import struct
import threading
import time
from contextlib import suppress
from typing import NamedTuple

COMMAND, SETPOINT, FAULT, SET_TO, FREQUENCY = 0x2000, 0x2001, 0x2100, 0x2102, 0x2103
START, STOP = 0x12, 0x01


class Write(NamedTuple):
    time: float  # on the clock of time.monotonic()
    address: int
    value: int


class Server:
    """Gives each client to `serve`, on a thread of its own."""

    def __init__(self):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.settimeout(0.05)
        self.port = self._listener.getsockname()[1]
        self.clients = []
        self._plugged = self._open = True

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._open = False
        self.unplug()

    def unplug(self):
        self._plugged = False
        for client in list(self.clients):
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)

    def plug_in(self):
        self._plugged = True

    def _accept(self):
        with self._listener:
            while self._open:
                with suppress(TimeoutError):
                    client, _ = self._listener.accept()
                    threading.Thread(target=self._attend, args=[client], daemon=True).start()

    def _attend(self, client):
        with client, suppress(OSError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.clients.append(client)
            if self._plugged:
                self.serve(client)
        self.clients.remove(client)


class Drive(Server):
    """A Delta drive, from its manual and the Modbus TCP specification. Other addresses are plain memory."""

    def __init__(self, delay=0.0):
        super().__init__()
        self.delay = delay  # before it obeys and answers
        self.deaf_to_writes = self.local_control = False
        self.registers = {}
        self.writes = []
        self.table = {"driver": "modbus", "host": "127.0.0.1", "port": self.port, "profile": "delta-drive"}

    @property
    def running(self):
        return self.registers.get(COMMAND) == START and not self.local_control

    @property
    def hertz(self):
        return self.registers.get(SETPOINT, 0) / 100 if self.running else 0

    def written(self, address):
        return [write.value for write in self.writes if write.address == address]

    def press_stop(self):
        self.registers[COMMAND] = STOP

    def serve(self, client):
        with client.makefile("rb") as requests:
            while len(head := requests.read(7)) == 7:
                number, _, length, unit = struct.unpack(">HHHB", head)
                request = requests.read(length - 1)
                time.sleep(self.delay)
                if reply := self._answer(request):
                    client.sendall(struct.pack(">HHHB", number, 0, len(reply) + 1, unit) + reply)

    def _answer(self, request):
        function, address, value = struct.unpack(">BHH", request[:5])
        if function == 3 and address <= SETPOINT < address + value:
            return bytes([0x83, 2])  # it is write-only
        if function == 3:
            shown = self.registers | {
                SET_TO: self.registers.get(SETPOINT, 0),
                FREQUENCY: round(self.hertz * 100),
            }
            words = [shown.get(address + step, 0) for step in range(value)]
            return struct.pack(f">BB{value}H", 3, 2 * value, *words)
        if self.deaf_to_writes:
            return b""
        words = [value] if function == 6 else struct.unpack(f">{value}H", request[6:])
        for place, word in enumerate(words, address):
            self.writes.append(Write(time.monotonic(), place, word))
            self.registers[place] = word
        return request[:5]


class Printer(Server):
    """Prints `line` fifty times a second. `{n}` in it counts the lines, and an empty one is silence."""

    def __init__(self, line=""):
        super().__init__()
        self.line = line
        self.holding = False  # lines then wait, as behind a stalled network
        self.table = {"driver": "serial-lines", "port": f"socket://127.0.0.1:{self.port}"}

    def serve(self, client):
        began, count, held = time.monotonic(), 0, ""
        while self._plugged:
            count += 1
            time.sleep(max(began + count / 50 - time.monotonic(), 0))
            if self.line:
                held += self.line.format(n=count) + "\r\n"
            if held and not self.holding:
                client.sendall(held.encode())
                held = ""

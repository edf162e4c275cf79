"""A mock Arduino on a loopback socket, with a made-up turbine on its load cell and encoder."""

import math
import select
import socket
import time
from binascii import crc_hqx

import numpy as np

from support.loopback import Server

ARM = 0.1  # m
STALL_TORQUE = 0.25  # N·m
FREE_SPEED = 15.0  # rad/s
COUNTS_A_TURN, COUNTS_A_NEWTON, UNLOADED_COUNTS = 2400, 105_000, 83_000
ROWS_A_SECOND = 100


class MockBoard(Server):
    """It speaks the Flumebench sketch's protocol. The turbine slows in a straight line with its load."""

    def __init__(self) -> None:
        super().__init__()
        self.force = 0.0  # N on the load cell, from the brake or a weight
        self.is_flowing = False
        self._noise = np.random.default_rng(1)
        self._angle = self._speed = self._felt = self._gust = 0.0

    def serve(self, client: socket.socket) -> None:
        started, sent = None, 0
        while self._plugged:
            if select.select([client], [], [], 0.01)[0]:
                heard = client.recv(4096).decode()
                if not heard:
                    return
                for command in (line.partition("*")[0] for line in heard.split()):
                    if command == "?":
                        _send(client, "I,flumebench,1")
                    elif command.startswith("C,"):
                        _send(client, command)
                        started, sent = time.monotonic(), 0
            while started and sent < (time.monotonic() - started) * ROWS_A_SECOND:
                _send(client, self._row(sent))
                sent += 1

    def _row(self, number: int) -> str:
        step = 1 / ROWS_A_SECOND
        self._gust += -5 * step * self._gust + self._noise.normal(0, 0.003)
        self._felt += (self.force - self._felt) * step / 0.1
        steady = FREE_SPEED * (1 - self._felt * ARM / STALL_TORQUE) if self.is_flowing else 0.0
        self._speed += (steady * (1 + self._gust) - self._speed) * step / 0.2
        self._angle += self._speed * step
        ripple = 0.04 * math.sin(2 * self._angle) if self.is_flowing else 0.0
        counts = UNLOADED_COUNTS + COUNTS_A_NEWTON * self._felt * (1 + ripple) + self._noise.normal(0, 300)
        load = round(counts) if number % 5 else ""  # an HX711 gives 80 readings a second
        encoder = round(self._angle / math.tau * COUNTS_A_TURN)
        return f"D,{number % 2**16},{round(number * step * 1e6)},{encoder},{load},0,0"


def _send(client: socket.socket, text: str) -> None:
    client.sendall(f"{text}*{crc_hqx(text.encode(), 0xFFFF):04X}\n".encode())

"""A home-made turbine with a hand brake, whose board prints labelled lines to a socket."""

import math
import socket
import threading
import time
from contextlib import contextmanager, suppress

import numpy as np

ARM, AREA, FLOW = 0.1, 0.03, 0.7
STALL_TORQUE, FREE_RPM = 0.248, 142.6
# Speed falls in a straight line with torque, so power peaks at half of each.
PEAK_POWER = STALL_TORQUE * FREE_RPM * math.tau / 60 / 4
PEAK_EFFICIENCY = PEAK_POWER / (0.5 * 1000 * AREA * FLOW**3)

BENCH = """
[devices.board]
driver = "serial-lines"
port = "socket://127.0.0.1:{port}"

[channels.force]
source = "board.load"
unit = "N"
scale = 0.001

[channels.speed]
source = "board.rpm"
unit = "rpm"

[channels.water]
source = "board.water"
unit = "degC"
"""


class Savonius:
    def __init__(self):
        self.torque = 0.0  # what the hand brake is tightened to
        self.offset = 0.5  # what the load cell reads with no load, in N
        self.flowing = False
        self.running = True
        self._noise = np.random.default_rng(1)

    def line(self):
        torque = min(self.torque, STALL_TORQUE) if self.flowing else 0.0
        rpm = FREE_RPM * (1 - torque / STALL_TORQUE) if self.flowing else 0.0
        load = 1000 * (torque / ARM + self.offset) + self._noise.normal(0, 4)
        rpm *= 1 + self._noise.normal(0, 0.005)
        return f"load: {load:.0f} rpm: {rpm:.2f} water: {self._noise.normal(18, 0.05):.2f}\r\n".encode()

    def serve(self, server):
        while self.running:
            with suppress(OSError), server.accept()[0] as connection:
                while self.running:
                    connection.sendall(self.line())
                    time.sleep(0.02)


@contextmanager
def savonius(folder):
    """Gives the turbine and its bench file."""
    turbine = Savonius()
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(0.2)
        thread = threading.Thread(target=turbine.serve, args=(server,), daemon=True)
        thread.start()
        bench = folder / "flume.toml"
        bench.write_text(BENCH.format(port=server.getsockname()[1]), encoding="utf-8")
        try:
            yield turbine, bench
        finally:
            turbine.running = False
            thread.join()


def describe_savonius(operator):
    """Type its name and numbers over the published fin's."""
    setup = operator.window.setup
    operator.click(setup.cards["prony-brake"].choose)
    operator.choose(setup.device.kind, "Turbine")
    operator.type(setup.device.name, "Savonius <2>")
    numbers = {"arm": ARM, "pulley_ratio": "1 +- 0", "swept_area": f"{AREA} +- 1%", "radius": "75 mm"}
    for name, text in numbers.items():
        operator.type(setup.device.form.editors[name], str(text))

"""A live frame with 8 channels and 4 formulas, beside one with 12 plain channels, in the whole window."""

import time
from dataclasses import dataclass

from flumebench.app.operation.session import Session
from flumebench.app.operation.setup import Setup
from flumebench.app.rig import load_rig
from flumebench.devices.bench import Bench, Device
from flumebench.devices.simulated.simulator import SimulatorOptions

from .probes import PROBE, PacedProbes
from .screen import wait, window_testing
from .timing import Figure, medians, ms

FORMULAS = {
    "mean": "(probe1 + probe2) / 2",
    "slope": "(probe3 - probe4) / [0.3 +- 0.002 m]",
    "size": "sqrt(probe5^2 + probe6^2)",
    "area": "mean * probe7 + probe8^2",
}
FILL, WATCH = 3.0, 5.0  # seconds


@dataclass(frozen=True)
class Logging(Setup):
    channels: int = 12
    with_formulas: bool = False

    def connect(self):
        device = Device("simulator", PacedProbes, SimulatorOptions(physics={"count": self.channels}))
        channels = {f"probe{n}": PROBE.channel(f"board.probe{n}") for n in range(1, self.channels + 1)}
        bench = Bench({"board": device}, channels, {}, FORMULAS if self.with_formulas else {})
        return Session(self.rig, "", self.rig.settings(), bench)


def frame_cost(setup, scratch):
    """The window's processor time for each tick, which takes in samples, reduces them and paints."""
    window = window_testing(setup, scratch)
    charts, session = window.testing.charts, window.test.session
    charts.span.setCurrentText("2 s")  # short enough that every tick with new samples draws
    wait(lambda: session.now > FILL)
    assert len(charts.chart.lanes) == 12
    ticks = []
    window.test.ticked.connect(lambda: ticks.append(None))
    began = time.process_time()
    wait(lambda: session.now > FILL + WATCH)
    cost = (time.process_time() - began) / len(ticks)
    window.test.end()
    window.close()
    return cost


def measure(scratch):
    rig = load_rig("logger")
    mixed, plain = Logging(rig, channels=8, with_formulas=True), Logging(rig)
    ours, beside = medians(lambda: frame_cost(mixed, scratch), lambda: frame_cost(plain, scratch), rounds=3)
    yield Figure(
        "A frame with 8 channels and 4 formulas",
        ms(ours),
        f"12 channels: {ms(beside)}",
        ours / beside,
        at_most=1.2,
    )

"""Eight wave probes whose readings cost nothing to make, so that only Flumebench's own work is timed."""

from pathlib import Path

import numpy as np

from flumebench.analysis.storage.folder import RunFolder
from flumebench.app.operation.session import RunRequest, Session
from flumebench.app.rig import load_rig
from flumebench.devices.bench import Bench, Device
from flumebench.devices.driver import Batch
from flumebench.devices.simulated.simulator import Sensor, Simulator, SimulatorOptions

ROLES = [f"probe{number}" for number in range(1, 9)]
PROBE = Sensor("m", resolution=1e-5, noise=2e-4)
_LOOP = 100_000  # rows, after which the readings repeat


def readings(rate: float) -> dict[str, np.ndarray]:
    """Converter counts of a noisy wave of 1 Hz."""
    phase, random = 2 * np.pi * np.arange(_LOOP) / rate, np.random.default_rng(0)
    return {role: PROBE.counts(0.03 * np.sin(phase - n), random) for n, role in enumerate(ROLES)}


class Probes(Simulator):
    """Each read gives one second."""

    def open(self) -> None:
        self.rate = self.options.physics["rate"]
        self._counts, self._sent = readings(self.rate), 0

    def sensors(self):
        return dict.fromkeys(ROLES, PROBE)

    def advance(self, times):
        first = round(times[0] * self.rate) % _LOOP
        return {role: counts[first : first + len(times)] for role, counts in self._counts.items()}

    def read(self) -> Batch:
        times = np.arange(self._sent, self._sent + self.rate) / self.rate
        self._sent += self.rate
        return Batch(self.advance(times), times)


class PacedProbes(Simulator):
    """Any number of probes at 1 kHz, in real time."""

    rate = 1000.0

    def sensors(self):
        return {f"probe{number}": PROBE for number in range(1, self.options.physics["count"] + 1)}

    def advance(self, times):
        return {role: 0.03 * np.sin(2 * np.pi * times - n) for n, role in enumerate(self.sensors())}


def connect(rate: int) -> Session:
    """An unpaced session."""
    rig = load_rig("wave-probes")
    device = Device("simulator", Probes, SimulatorOptions(physics={"rate": rate}, speed=None))
    bench = Bench({"board": device}, {role: PROBE.channel(f"board.{role}") for role in ROLES})
    session = Session(rig, "", rig.settings("", {"depth": 0.5}), bench)
    session.wait_until(lambda: session.connected)
    return session


def record(session: Session, folder: Path, duration: float) -> None:
    """Returns when the run is finished on disk."""
    session.record(RunRequest(folder, duration))
    session.wait(duration + 1)
    session.wait_until(lambda: session.finished)


def check_whole(folder: Path, rows: int) -> None:
    info = RunFolder(folder).info
    found = info.status, info.streams["board"].rows
    assert found == ("complete", rows), f"{folder.name} is {found}, and should have {rows} rows"

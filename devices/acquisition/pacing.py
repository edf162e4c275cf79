"""The bench's time: the host's, or a lone simulator's, which may run faster than real time."""

import time

from ..bench import Bench
from ..simulated.simulator import SimulatorOptions


class BenchTime:
    """An unpaced simulator is `stepped`: it is read once for each step, and only as far as `horizon`."""

    def __init__(self, bench: Bench) -> None:
        options = [device.options for device in bench.devices.values()]
        simulator = options[0] if len(options) == 1 and isinstance(options[0], SimulatorOptions) else None
        self.virtual = simulator is not None
        self.stepped = simulator is not None and simulator.speed is None
        self.epoch = time.perf_counter()
        self.horizon = 0.0
        self._simulated = 0.0
        self._stepping = False

    @property
    def now(self) -> float:
        return self._simulated if self.virtual else time.perf_counter() - self.epoch

    def heard(self, newest: float) -> None:
        """A read has come back, and its stream now reaches this time."""
        self._simulated, self._stepping = max(self._simulated, newest), False

    def take_step(self) -> bool:
        """Whether to read the simulator again. It is not, until `heard` has been told of that read."""
        due = self.stepped and not self._stepping and self.now < self.horizon
        if due:
            self._stepping = True
        return due

    def reach_horizon(self) -> bool:
        """True once for each horizon."""
        reached = self.stepped and 0 < self.horizon <= self.now
        if reached:
            self.horizon = 0.0
        return reached

"""An empty wave tank, with a probe at each of `probe_positions`."""

from collections.abc import Mapping

from ...analysis.core.constants import Array
from .simulator import Sensor, Simulator, SimulatorOptions
from .tank import TANK_FAULTS, Tank


class WaveProbesSimulator(Simulator):
    rate = 100.0
    controls = ("frequency", "wedge_amplitude")
    faults = TANK_FAULTS

    def __init__(self, options: SimulatorOptions) -> None:
        super().__init__(options)
        self.tank = Tank(options)

    def sensors(self) -> Mapping[str, Sensor]:
        return self.tank.sensors()

    def advance(self, times: Array) -> Mapping[str, Array]:
        self.tank.follow(self.settings, float(times[0]))
        return self.tank.probes(times)

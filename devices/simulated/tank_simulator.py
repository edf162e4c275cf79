"""The simulated wave tank, as a plugin builds on it."""

from collections.abc import Mapping

from ...analysis.core.constants import Array
from .simulator import Sensor, Simulator, SimulatorOptions
from .tank import TANK_FAULTS, Tank


class TankSimulator(Simulator):
    """A tank that makes waves of the `frequency` and `amplitude` that are set, with a probe at each position.

    A subclass adds its device's sensors to `sensors`, and their values to `advance`.
    """

    rate = 100.0
    controls = ("frequency", "amplitude")
    faults = TANK_FAULTS

    def __init__(self, options: SimulatorOptions) -> None:
        super().__init__(options)
        self._tank = Tank(options)

    def sensors(self) -> Mapping[str, Sensor]:
        """The wave probes."""
        return self._tank.sensors()

    def advance(self, times: Array) -> Mapping[str, Array]:
        """The surface at each probe."""
        self._tank.follow(self.settings, float(times[0]))
        return self._tank.probes(times)

    def elevation(self, times: Array, position: float = 0.0) -> Array:
        """The surface at a position, in metres. Call it after `advance`, with the same times."""
        return self._tank.elevation(times, position)

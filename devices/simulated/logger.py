"""Something to log: a flow meter, and a load cell that holds a flat plate across a turbulent current."""

import math
from collections.abc import Mapping

import numpy as np

from ...analysis.core.constants import Array
from .simulator import Sensor, Simulator, SimulatorOptions

MEAN_FLOW = 0.6  # m/s
TURBULENCE = 0.05  # of the mean flow
EDDY_SECONDS = 0.4
DENSITY, PLATE_AREA, DRAG_COEFFICIENT = 1000.0, 0.01, 1.17


class DragPlateSimulator(Simulator):
    rate = 100.0
    sensor_faults = ("gap",)

    def __init__(self, options: SimulatorOptions) -> None:
        super().__init__(options)
        self._gust = 0.0

    def sensors(self) -> Mapping[str, Sensor]:
        return {
            "flow": Sensor("m/s", resolution=0.001, noise=0.003, range=(-3, 3), u95_relative=0.01),
            "drag": Sensor("N", resolution=0.002, noise=0.01, range=(-20, 20), u95_relative=0.005),
        }

    def advance(self, times: Array) -> Mapping[str, Array]:
        memory = math.exp(-1 / (self.rate * EDDY_SECONDS))
        kicks = self.random.normal(0.0, TURBULENCE * math.sqrt(1 - memory**2), len(times))
        flow = np.empty(len(times))
        for index, kick in enumerate(kicks):
            self._gust = memory * self._gust + kick
            flow[index] = MEAN_FLOW * (1 + self._gust)
        return {"flow": flow, "drag": 0.5 * DENSITY * PLATE_AREA * DRAG_COEFFICIENT * flow**2}

"""A device that turns a shaft against a friction brake, in a turbulent flow."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from ...analysis.core.constants import Array
from ...analysis.core.settings import Settings
from ...analysis.core.stored import Stored
from ...analysis.core.uncertainty import to_figures
from ...analysis.storage.documents import validate
from .simulator import Model, Sensor, Simulator, SimulatorOptions

PUMP_LAG = 1.5  # seconds for the flow, the brake and a gust to go 63% of the way
BRAKE_LAG = 0.2
GUST_LAG = 0.6
SURGE, SURGE_PERIOD = 0.15, 20.0  # the fault "unsteady-flow"
STALL_WIDTH = 0.25  # of the unloaded speed: how soon torque falls away below the stall speed
CRAWL = 0.5  # rad/s: the most that a fouled shaft reaches
WRONG_GAIN = 12.0  # foot-pounds taken for inch-pounds


class Physics(Stored):
    """A preset's [simulator] table, in SI.

    Torque falls from its highest as 1 - x^fullness, where x runs from `stall_speed` to the unloaded speed.
    Below `stall_speed` a lift-type rotor's blades stall, and torque falls away to `standing_torque`.
    """

    reference_flow: PositiveFloat = 1.0
    stall_torque: PositiveFloat = 10.0  # the highest, at the reference flow
    stall_speed: float = Field(0.0, ge=0, lt=1)  # as a share of the unloaded speed
    standing_torque: float = Field(0.15, gt=0, le=1)  # as a share of the highest
    top_flow: PositiveFloat = math.inf  # a faster flow bends the device over, and adds no torque
    cut_in: NonNegativeFloat = 0.2
    free_speed_slope: PositiveFloat = 3.0  # unloaded rad/s for each m/s
    free_speed_offset: float = 0.0
    fullness: PositiveFloat = 1.0
    inertia: PositiveFloat = 1.0
    pulses: PositiveInt = 2  # of the device's torque, in a revolution
    pulsation: NonNegativeFloat = 0.04
    brake_ripple: NonNegativeFloat = 0.04  # from an out-of-round wheel
    turbulence: NonNegativeFloat = 0.015
    encoder_counts: NonNegativeInt = 0  # a turn; with none, the sensor reads speed
    swept_area: PositiveFloat | None = None  # the size that these numbers describe, once they are resized
    radius: PositiveFloat | None = None


class PronyBrakeSimulator(Simulator):
    """The load cell reads force where the settings give an arm, and torque where they do not."""

    controls = ("flow_speed", "brake_torque")
    faults = {
        "unsteady-flow": "The flow surges",
        "stall": "Debris jams the device",
        "few-cycles": "Weed slows the shaft to a crawl",
        "impossible-efficiency": "The load cell is calibrated in the wrong unit",
    }
    slow_rate = 0.5

    def __init__(self, options: SimulatorOptions) -> None:
        super().__init__(options)
        self.physics = validate(Physics, options.physics, ("simulator",))
        self._friction = self.settings.get("friction_torque", 0.0)
        self._friction_slope = self.settings.get("friction_slope", 0.0)
        self._lever = self.settings.get("arm", 1.0)
        self._gain = WRONG_GAIN if "impossible-efficiency" in options.faults else 1.0
        self._top_speed = CRAWL if "few-cycles" in options.faults else math.inf
        self._load_role = "force" if "arm" in self.settings else "torque"
        self._flow, self._brake = self.settings["flow_speed"], self.settings["brake_torque"]
        self._gust = self.random.normal(0.0, self.physics.turbulence)
        self._phase, self._angle = self.random.uniform(0.0, math.tau), 0.0
        self._speed = min(self.steady_speed(self._flow * (1 + self._gust), self._brake), self._top_speed)
        self._sensors = self._fit_sensors()

    @classmethod
    def resized(cls, model: Model, before: Settings, after: Settings) -> Model:
        """A similar device has the same efficiency and speed ratio, and here is as quick to settle."""
        table, start = model
        physics = validate(Physics, table, ("simulator",))
        sizes, growth = {}, {"swept_area": 1.0, "radius": 1.0}
        for name in growth:
            if old := getattr(physics, name) or before.value_or(name, 0.0):
                sizes[name] = after.value_or(name, old)
                growth[name] = sizes[name] / old
        speed = 1 / growth["radius"]
        torque = growth["swept_area"] / speed
        scaled = {
            "stall_torque": physics.stall_torque * torque,
            "free_speed_slope": physics.free_speed_slope * speed,
            "free_speed_offset": physics.free_speed_offset * speed,
            "inertia": physics.inertia * torque / speed,
        }
        if brake := before.updated(start).value_or("brake_torque", 0.0):
            start = {**start, "brake_torque": to_figures(brake * torque, 3)}
        return {**table, **scaled, **sizes}, start

    def sensors(self) -> Mapping[str, Sensor]:
        return self._sensors

    def steady_speed(self, flow: float, brake: float) -> float:
        """The speed on the fast branch at which the device just carries the brake and the bearings."""

        def carries(speed: float) -> bool:
            return self._drive(flow, speed) > brake + self._friction + self._friction_slope * speed

        high = max(self._free_speed(flow), 0.0)
        low = self.physics.stall_speed * high
        if not carries(low):
            return 0.0
        for _ in range(50):
            speed = (low + high) / 2
            low, high = (speed, high) if carries(speed) else (low, speed)
        return low

    def mean_power(self, flow: float, brake: float) -> float:
        """The truth that analysis should find. Gusts and ripple move it by about 0.1%, except near stall."""
        speed = self.steady_speed(flow, brake)
        return speed * (brake + self._friction + self._friction_slope * speed)

    def advance(self, times: Array) -> Mapping[str, Array]:
        flows = self._flows(times)
        jammed = (
            self.injector.episode(times).tolist() if "stall" in self.options.faults else [False] * len(times)
        )
        torque, speed, angle = np.array(list(map(self._step, flows, jammed))).T
        pulley = self.settings.get("pulley_ratio", 1.0)
        return {
            self._load_role: torque * self._gain / self._lever,
            "speed": speed / pulley,
            "angle": angle / pulley,
            "flow": np.array(flows),
        }

    def _flows(self, times: Array) -> list[float]:
        memory = math.exp(-1 / (self.rate * GUST_LAG))
        kicks = self.random.normal(0.0, self.physics.turbulence * math.sqrt(1 - memory**2), len(times))
        surge = SURGE if "unsteady-flow" in self.options.faults else 0.0
        wanted, flows = self.settings["flow_speed"], []
        for time, kick in zip(times.tolist(), kicks.tolist(), strict=True):
            self._flow += (wanted - self._flow) / (self.rate * PUMP_LAG)
            self._gust = memory * self._gust + kick
            flows.append(self._flow * (1 + self._gust + surge * math.sin(math.tau * time / SURGE_PERIOD)))
        return flows

    def _step(self, flow: float, jammed: bool) -> tuple[float, float, float]:
        """Move the shaft on by one sample, and give the brake's torque, the speed and the angle."""
        physics, turned = self.physics, self._angle + self._phase
        self._brake += (self.settings["brake_torque"] - self._brake) / (self.rate * BRAKE_LAG)
        grip = self._brake * (1 + physics.brake_ripple * math.sin(turned))
        drive = self._drive(flow, self._speed) * (1 + physics.pulsation * math.sin(physics.pulses * turned))
        spare = drive - grip - self._friction - self._friction_slope * self._speed
        speed = self._speed + spare / (physics.inertia * self.rate)
        if jammed:
            speed = 0.0
        elif speed <= 0:  # a brake that holds carries only what the device pushes with
            speed, grip = 0.0, min(grip, max(drive - self._friction, 0.0))
        self._speed = min(speed, self._top_speed)
        self._angle += self._speed / self.rate
        return grip, self._speed, self._angle

    def _free_speed(self, flow: float) -> float:
        return self.physics.free_speed_slope * flow + self.physics.free_speed_offset

    def _drive(self, flow: float, speed: float) -> float:
        physics, free = self.physics, self._free_speed(flow)
        if flow <= physics.cut_in or free <= 0:
            return -0.1 * physics.stall_torque  # still water is a drag
        pushing = min(flow, physics.top_flow)
        head = (pushing**2 - physics.cut_in**2) / (physics.reference_flow**2 - physics.cut_in**2)
        above_stall = min(speed / free, 3.0) - physics.stall_speed
        if above_stall >= 0:
            share = 1 - math.pow(above_stall / (1 - physics.stall_speed), physics.fullness)
        else:
            lift = math.exp(-((above_stall / STALL_WIDTH) ** 2))
            share = physics.standing_torque + (1 - physics.standing_torque) * lift
        return physics.stall_torque * head * share

    def _fit_sensors(self) -> dict[str, Sensor]:
        """Sensors sized for the device, as a lab would choose them."""
        stall = self.physics.stall_torque / self._lever
        full_scale = 10.0 ** math.ceil(math.log10(10 * stall))
        unit = "N" if self._load_role == "force" else "N*m"
        load = Sensor(unit, full_scale / 1e5, 0.004 * stall, (-full_scale, full_scale), u95_relative=0.005)
        counts = self.physics.encoder_counts
        motion = (
            {"angle": Sensor("rad", math.tau / counts)} if counts else {"speed": Sensor("rad/s", 0.002, 0.01)}
        )
        return {self._load_role: load, **motion, "flow": Sensor("m/s", 0.001, 0.004, u95_relative=0.02)}

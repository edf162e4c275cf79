"""The two-mass buoy in the tank, with end stops for its magnet and an amplifier before its converter."""

import math
from collections.abc import Mapping

import numpy as np
from pydantic import PositiveFloat

from ...analysis.core.constants import Array
from ...analysis.core.stored import Stored
from ...analysis.models.buoy_physics import Buoy
from ...analysis.storage.documents import validate
from ...analysis.waves import theory
from .simulator import Sensor, Simulator, SimulatorOptions
from .tank import TANK_FAULTS, Tank

HEAVE, HEAVE_SPEED, TRAVEL, TRAVEL_SPEED, PITCH, PITCH_SPEED, ROLL, ROLL_SPEED = range(8)
SPIN_UP = 15.0  # seconds before the first sample
PUSH_EVERY, PUSH_FROM, PUSH_FOR, HELD_FOR = 20.0, 2.0, 2.0, 1.0  # seconds
PUSH_LEVER = 0.25  # m; a hand is never dead centre, so the hull tilts by the push over this
ROLL_SHARE = 0.4  # of what drives pitch
SAGGED_CLEARANCE = 0.0005  # m
WEAK_PROBES = 0.1
HIGH_GAIN = 2.5

ACCELEROMETER = Sensor("m/s^2", 0.002, 0.004, (-20.0, 20.0), u95_relative=0.02)
INCLINOMETER = Sensor("deg", 0.005, 0.01, (-45.0, 45.0), u95_relative=0.01)
THERMOMETER = Sensor("degC", 0.1)


class Build(Stored):
    """A preset's [simulator] table: what the two-mass model leaves out."""

    electrical_damping: bool = True
    restitution: float = 0.3
    tilt_period: PositiveFloat = 3.84
    tilt_damping_ratio: PositiveFloat = 0.08
    temperature: float = 12.0


class LinearGeneratorSimulator(Simulator):
    controls = ("frequency", "amplitude", "load", "push")
    faults = {
        **TANK_FAULTS,
        "end-stop": "The spring has sagged, and the magnet hits its stop",
        "impossible-efficiency": "The probes read far too low, and the amplifier too high",
    }

    def __init__(self, options: SimulatorOptions) -> None:
        super().__init__(options)
        self.build = validate(Build, options.physics, ("simulator",))
        self.buoy = buoy = Buoy(electrical_damping=self.build.electrical_damping)
        self.tank = tank = Tank(options)
        self._force = tank.gauge(0.0, lambda f: buoy.excitation(theory.wavenumber(f, tank.depth)))
        self._slope = tank.gauge(0.0, lambda f: theory.wavenumber(f, tank.depth))
        self._top = self.settings.get("travel_limit", math.inf)
        self._bottom = -SAGGED_CLEARANCE if "end-stop" in options.faults else -self._top
        self._state, self._inputs = np.zeros(8), np.zeros(2)
        self._load = math.nan
        self._pushed_since = 0.0
        self._integrate(np.arange(-SPIN_UP * self.rate, 0.0) / self.rate)

    def sensors(self) -> Mapping[str, Sensor]:
        # An offset is there to suit a converter that reads only positive volts.
        low, high = (0.0, 5.0) if self.settings.get("signal_offset") else (-5.0, 5.0)
        return {
            "voltage": Sensor("V", (high - low) / 4096, 0.0006, (low, high), u95_relative=0.005),
            "heave_acceleration": ACCELEROMETER,
            "pitch": INCLINOMETER,
            "roll": INCLINOMETER,
            "temperature": THERMOMETER,
            **self.tank.sensors(),
        }

    def advance(self, times: Array) -> Mapping[str, Array]:
        settings, miscalibrated = self.settings, "impossible-efficiency" in self.options.faults
        self.tank.follow(settings, float(times[0]))
        states, inputs = self._integrate(times)
        gain = settings.get("signal_gain", 1.0) * (-1 if settings.get("inverted") else 1)
        volts = (
            states[:, TRAVEL_SPEED]
            * self.buoy.volts_per_speed(self._load)
            * (HIGH_GAIN if miscalibrated else 1)
        )
        probes = self.tank.probes(times)
        return {
            "voltage": settings.get("signal_offset", 0.0) + gain * volts,
            "heave_acceleration": states @ self._dynamics[HEAVE_SPEED] + inputs @ self._forcing[HEAVE_SPEED],
            "pitch": np.degrees(states[:, PITCH]),
            "roll": np.degrees(states[:, ROLL]),
            "temperature": np.full(len(times), self.build.temperature),
            **{role: probe * (WEAK_PROBES if miscalibrated else 1) for role, probe in probes.items()},
        }

    def _integrate(self, times: Array) -> tuple[Array, Array]:
        """The state at each time, and the force and the tilt that drive it."""
        if (load := self.settings["load"] or math.inf) != self._load:  # no load yet is an open coil
            self._connect(load)
        push = self._push(times)
        force = self._force(times).real - self.buoy.heave_stiffness * push
        inputs = np.column_stack([force, self._slope(times).imag + push / PUSH_LEVER])
        driven = (inputs + np.vstack([self._inputs, inputs[:-1]])) @ self._drive.T
        states, state = np.empty((len(times), 8)), self._state
        for index, drive in enumerate(driven):
            state = self._step @ state + drive
            if not self._bottom <= state[TRAVEL] <= self._top:
                self._bounce(state)
            states[index] = state
        self._state, self._inputs = state, inputs[-1]
        return states, inputs

    def _connect(self, load: float) -> None:
        """Between the stops the motion is linear, so a trapezoidal step is one matrix, stable at any load."""
        dynamics, forcing = np.zeros((8, 8)), np.zeros((8, 2))
        speeds = [HEAVE_SPEED, TRAVEL_SPEED]
        for index, (a, b, c, d) in enumerate(np.eye(4).tolist()):
            dynamics[speeds, index] = self.buoy.accelerations((a, b, c, d), 0.0, load)
        forcing[speeds, 0] = self.buoy.accelerations((0.0, 0.0, 0.0, 0.0), 1.0, load)
        ratio = self.build.tilt_damping_ratio
        omega = math.tau / self.build.tilt_period / math.sqrt(1 - ratio**2)
        for angle, speed, share in ((PITCH, PITCH_SPEED, 1.0), (ROLL, ROLL_SPEED, ROLL_SHARE)):
            dynamics[speed, [angle, speed]] = -(omega**2), -2 * ratio * omega
            forcing[speed, 1] = share * omega**2
        dynamics[range(0, 8, 2), range(1, 8, 2)] = 1.0
        half = dynamics / (2 * self.rate)
        self._step = np.linalg.solve(np.eye(8) - half, np.eye(8) + half)
        self._drive = np.linalg.solve(np.eye(8) - half, forcing / (2 * self.rate))
        self._load, self._dynamics, self._forcing = load, dynamics, forcing

    def _bounce(self, state: Array) -> None:
        """The magnet rebounds, and the hull takes up the momentum."""
        stop = min(max(state[TRAVEL], self._bottom), self._top)
        if (state[TRAVEL] - stop) * state[TRAVEL_SPEED] > 0:
            change = -(1 + self.build.restitution) * state[TRAVEL_SPEED]
            state[TRAVEL_SPEED] += change
            state[HEAVE_SPEED] -= (
                change * self.buoy.magnet_mass / (self.buoy.magnet_mass + self.buoy.heave_mass)
            )
        state[TRAVEL] = stop

    def _push(self, times: Array) -> Array:
        """While `push` is set, a hand eases the hull down, holds it, lets go, and later does so again."""
        if not self.settings["push"] or times[0] < 0:
            self._pushed_since = float(times[-1])
            return np.zeros(len(times))
        age = (times - self._pushed_since) % PUSH_EVERY - PUSH_FROM
        eased = np.sin(math.pi / 2 * np.clip(age / PUSH_FOR, 0.0, 1.0)) ** 2
        return np.asarray(self.settings["push"] * eased * (age < PUSH_FOR + HELD_FOR))

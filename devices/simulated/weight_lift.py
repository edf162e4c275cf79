"""A helical rotor that the waves pull round, as a field pulls a synchronous motor, winding up a weight.

Its torque is a peak value times the sine of its lag behind the wave. When weight and drag need more than
the peak, it falls out of step and runs back. The peak's dependence on wavelength is fitted to the lifts
of Team WAVES, 2011, and its loss of grip between the groups of a mixed sea to the turns that they counted.
"""

import math
from collections.abc import Callable, Mapping

import numpy as np
from pydantic import PositiveFloat

from ...analysis.core.constants import Array, Complex
from ...analysis.core.stored import Stored
from ...analysis.storage.documents import validate
from ...analysis.waves import theory
from ...analysis.waves.fields import BRETSCHNEIDER, JONSWAP
from .simulator import Sensor, Simulator, SimulatorOptions
from .tank import TANK_FAULTS, Response, Tank

ENCODER = Sensor("deg", 0.25)
SPAN = 0.02  # m between the two places that tell which way a wave is going
HEADROOM = 10 * math.tau  # the rope never runs out, but the floor is never more than this far below
SLIPPED_COUPLING = 0.7
RANDOM_SPREAD = 0.3  # Hz, about that of a random sea in a tank
SURGE, SURGE_PERIOD = 8.0, 31.0  # radians of wave phase for each hertz of spread, and seconds
WEAK_PROBES = 0.15


class Rotor(Stored):
    """A preset's [simulator] table. Torques are given as the mass, in kg, that they would hold."""

    pitch: PositiveFloat = 1.219
    radius: PositiveFloat = 0.051
    peak_hold: PositiveFloat = 0.735  # in high waves of the best length
    drag: PositiveFloat = 0.135  # at one turn a second
    best_length: PositiveFloat = 1.44  # pitches, for torque; power peaks in shorter, quicker waves
    bandwidth: PositiveFloat = 0.42  # in the logarithm of wavelength
    group_grip: PositiveFloat = 8.4  # in mixed waves, torque goes as this power of height over a group's top
    coasting: PositiveFloat = (
        0.088  # the spread, in Hz, at which that power halves: it coasts over short lulls
    )


class WeightLiftSimulator(Simulator):
    rate = 100.0
    controls = ("wavelength", "amplitude", "mass", "spread")
    faulty_role = "probe1"
    faults = {
        **TANK_FAULTS,
        "stall": "A bearing catches now and then",
        "disagrees": "The encoder's coupling slips",
        "impossible-efficiency": "The probes read far too low",
    }

    def __init__(self, options: SimulatorOptions) -> None:
        super().__init__(options)
        self.rotor = validate(Rotor, options.physics, ("simulator",))
        self.tank = Tank(options)
        self._surface = self._incident(np.ones_like)
        self._pull = self._incident(self._tuning)
        self._angle = self._wound = 0.0
        self._turn(np.arange(-2.0, 0.0, 1 / self.rate))  # into step before the first sample

    def sensors(self) -> Mapping[str, Sensor]:
        return {"angle": ENCODER, **self.tank.sensors()}

    def advance(self, times: Array) -> Mapping[str, Array]:
        faults = self.options.faults
        self.tank.follow(self.settings, float(times[0]))
        angle = np.degrees(self._turn(times)) * (SLIPPED_COUPLING if "disagrees" in faults else 1.0)
        gain = WEAK_PROBES if "impossible-efficiency" in faults else 1.0
        return {"angle": angle, **{role: gain * heights for role, heights in self.tank.probes(times).items()}}

    def _turn(self, times: Array) -> Array:
        rotor, pull = self.rotor, self._pull(times)
        # Once a wave wets the whole helix, a higher one has little more to push on.
        height = np.maximum(np.abs(self._surface(times)), 1e-9)
        holds = rotor.peak_hold * np.abs(pull) / height * np.tanh(2 * height / rotor.radius)
        holds *= self._grip(height)
        phases = np.angle(pull) + self._surge(times)
        free = ~(self.injector.episode(times) & ("stall" in self.options.faults))
        step_per_kg = math.tau / rotor.drag / self.rate
        angles = []
        for hold, phase, turning in zip(holds.tolist(), phases.tolist(), free.tolist(), strict=True):
            torque = hold * math.sin(phase - self._angle) - self.settings["mass"]
            step = max(torque * step_per_kg, -self._wound) if turning else 0.0
            self._angle += step
            self._wound = min(self._wound + step, HEADROOM)
            angles.append(self._angle)
        return np.array(angles)

    def _spread(self) -> float:
        """The range of the waves' frequencies; zero for regular waves, or none."""
        random_sea = self.options.settings.get("sea") in (BRETSCHNEIDER, JONSWAP)
        return (
            (RANDOM_SPREAD if random_sea else self.settings["spread"]) if self.settings["amplitude"] else 0.0
        )

    def _surge(self, times: Array) -> Array:
        """Groups push the rotor to and fro along the tank, so that it meets each at another phase."""
        return np.asarray(SURGE * self._spread() * np.sin(math.tau * times / SURGE_PERIOD))

    def _grip(self, height: Array) -> Array:
        """The share of its torque that the rotor keeps. In mixed waves it grips only near a group's top."""
        if not (spread := self._spread()):
            return np.ones(len(height))
        power = self.rotor.group_grip / (1 + spread / self.rotor.coasting)
        top = math.sqrt(3) * self.settings["amplitude"]  # of three equal components with this energy
        return np.asarray(np.minimum(height / top, 1.0) ** power)

    def _tuning(self, frequency: Array) -> Array:
        ratio = theory.wavelength(frequency, self.tank.depth) / self.rotor.pitch / self.rotor.best_length
        return np.exp(-((np.log(ratio) / self.rotor.bandwidth) ** 2))

    def _incident(self, response: Response) -> Callable[[Array], Complex]:
        """A helix is turned only by the waves that run its way, not by the beach's echo."""

        def shift(frequency: Array) -> Complex:
            return np.exp(1j * theory.wavenumber(frequency, self.tank.depth) * SPAN)

        here = self.tank.gauge(0.0, lambda f: response(f) * shift(f) / (2j * shift(f).imag))
        beyond = self.tank.gauge(SPAN, lambda f: response(f) / (2j * shift(f).imag))
        return lambda times: here(times) - beyond(times)

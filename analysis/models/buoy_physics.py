"""A floating hull with a magnet on a spring inside it: two masses in heave, after MIT's class of 2004.

The predictions solve these equations in frequency; a simulator integrates the same ones in time.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..core.constants import GRAVITY, WATER_DENSITY, Array, Complex

VACUUM_PERMEABILITY = 4e-7 * math.pi


@dataclass(frozen=True, kw_only=True)
class Buoy:
    """All in SI. The defaults are the Charles River buoy. A `load` is in ohms; infinity is an open coil."""

    diameter: float = 0.45
    draft: float = 0.045
    hull_mass: float = 10.212
    added_mass: float = 15.73
    hull_damping_ratio: float = 0.6
    magnet_mass: float = 0.394
    spring: float = 15.54
    magnet_damping_ratio: float = 0.08
    magnet_length: float = 0.0813
    magnet_diameter: float = 0.024
    magnet_pull: float = 30.0
    coil_diameter: float = 0.033
    coil_turns: float = 7750.0  # per metre
    coil_resistance: float = 21.5
    electrical_damping: bool = True
    density: float = WATER_DENSITY

    @property
    def heave_mass(self) -> float:
        return self.hull_mass + self.added_mass

    @property
    def heave_stiffness(self) -> float:
        return self.density * GRAVITY * math.pi * self.diameter**2 / 4

    @property
    def hull_damping(self) -> float:
        return 2 * self.hull_damping_ratio * math.sqrt(self.heave_stiffness * self.heave_mass)

    @property
    def heave_frequency(self) -> float:
        """The damped frequency of the hull's free heave; zero where it does not swing at all."""
        undamped = math.sqrt(self.heave_stiffness / self.heave_mass) / math.tau
        return undamped * math.sqrt(max(1 - self.hull_damping_ratio**2, 0.0))

    @property
    def magnet_frequency(self) -> float:
        return math.sqrt(self.spring / self.magnet_mass) / math.tau

    @property
    def coupling(self) -> float:
        """Bl: open-circuit volts per m/s. B is estimated from the magnet's pull on steel."""
        face = math.pi * self.magnet_diameter**2 / 4
        flux_density = math.sqrt(2 * VACUUM_PERMEABILITY * self.magnet_pull / face)
        return flux_density * math.pi * self.coil_diameter * self.magnet_length * self.coil_turns

    def magnet_damping(self, load: float) -> float:
        """Friction plus the coil's drag, in N per m/s of the magnet's speed through the coil."""
        friction = 2 * self.magnet_damping_ratio * math.sqrt(self.spring * self.magnet_mass)
        return friction + self.electrical_damping * self.coupling**2 / (load + self.coil_resistance)

    def volts_per_speed(self, load: float) -> float:
        """The voltage across the load for each m/s of the magnet through the coil."""
        return self.coupling if math.isinf(load) else self.coupling * load / (load + self.coil_resistance)

    def excitation(self, wavenumber: Array) -> Array:
        """The force on the hull per metre of wave elevation, from the wave's pressure at the draft."""
        return self.heave_stiffness * np.exp(-wavenumber * self.draft)

    def accelerations(
        self,
        state: tuple[float, float, float, float],
        wave_force: float,
        load: float,
        stop_force: float = 0.0,
    ) -> tuple[float, float]:
        """The rates of change of the two speeds in `state`: heave, its speed, travel, its speed.

        Travel is the magnet's place relative to the hull, upward. `stop_force` is an end stop's upward
        push on the magnet.
        """
        heave, heave_speed, travel, travel_speed = state
        on_magnet = stop_force - self.spring * travel - self.magnet_damping(load) * travel_speed
        on_hull = wave_force - self.heave_stiffness * heave - self.hull_damping * heave_speed - on_magnet
        hull = on_hull / self.heave_mass
        return hull, on_magnet / self.magnet_mass - hull

    def response(self, frequency: Array, wavenumber: Array, load: float) -> tuple[Complex, Complex]:
        """Heave and travel per metre of wave amplitude, as complex amplitudes of exp(iωt)."""
        omega = math.tau * frequency
        inertia = self.magnet_mass * omega**2
        travel_per_heave = inertia / (self.spring - inertia + 1j * omega * self.magnet_damping(load))
        hull = self.heave_stiffness - self.heave_mass * omega**2 + 1j * omega * self.hull_damping
        heave = self.excitation(wavenumber) / (hull - inertia * (1 + travel_per_heave))
        return heave.astype(complex), (heave * travel_per_heave).astype(complex)

    def voltage(self, frequency: Array, wavenumber: Array, load: float) -> Array:
        """The amplitude of the voltage across the load, per metre of wave amplitude."""
        _, travel = self.response(frequency, wavenumber, load)
        return np.abs(travel) * math.tau * frequency * self.volts_per_speed(load)


def metacentric_height(diameter: float, volume: float, gravity_above_buoyancy: float) -> float:
    """GM of a hull with a round waterplane that displaces `volume`."""
    return math.pi * diameter**4 / 64 / volume - gravity_above_buoyancy


def roll_period(displacement: float, gm: float, inertia: float) -> float:
    """`displacement` is a mass, and `inertia` includes the water's."""
    return math.tau * math.sqrt(inertia / (displacement * GRAVITY * gm))

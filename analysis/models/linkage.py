"""The crank-rocker that turns a foil's stroke into rotation, and the cam that sets its pitch."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..core.constants import Array
from ..core.fields import FieldError
from ..core.settings import Settings


@dataclass(frozen=True)
class FourBar:
    """Link lengths."""

    crank: float
    coupler: float
    rocker: float
    ground: float

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        """One whose crank cannot turn all the way round is refused."""
        others = {name: settings.value(name) for name in ("coupler", "rocker", "ground")}
        links = cls(settings.value("crank"), **others)
        shortest, longest = min(others, key=others.__getitem__), max(others, key=others.__getitem__)
        if links.crank >= others[shortest]:
            raise FieldError(
                settings.field("crank"),
                f"the linkage cannot turn unless the crank ({links.crank * 1e3:g} mm) "
                f"is shorter than the {shortest} ({others[shortest] * 1e3:g} mm).",
            )
        if links.grashof_margin <= 1e-12:
            raise FieldError(
                settings.field(longest),
                f"the linkage cannot turn. By Grashof's rule, crank plus {longest} must be "
                f"shorter than the other two links; it is {abs(links.grashof_margin) * 1e3:g} mm longer.",
            )
        return links

    @property
    def grashof_margin(self) -> float:
        """How much shorter the shortest and longest links are, together, than the other two."""
        shortest, second, third, longest = sorted((self.crank, self.coupler, self.rocker, self.ground))
        return second + third - shortest - longest

    def travel(self, angle: Array) -> Array:
        """The rocker tip's place along its arc. Angles count from where crank and coupler are in line."""
        stretched = _corner(self.crank + self.coupler, self.ground, self.rocker)
        to_pin = self.ground - self.crank * np.exp(1j * (angle + stretched))
        return np.asarray(
            self.rocker * (np.angle(to_pin) - _corner(np.abs(to_pin), self.rocker, self.coupler))
        )

    def leverage(self, angle: Array) -> Array:
        """Crank torque for each newton at the rocker's tip: by virtual work, its travel per radian."""
        step = 1e-5
        return (self.travel(angle + step) - self.travel(angle - step)) / (2 * step)


def cam_lift(angle: Array, lift: float, rise: float) -> Array:
    """A harmonic rise over the angle `rise`, a dwell to the half turn, then the same fall and dwell."""
    risen, fallen = (np.clip((angle - start) / rise, 0, 1) for start in (0, math.pi))
    return np.asarray(lift * (np.cos(math.pi * fallen) - np.cos(math.pi * risen)) / 2)


def _corner(first: Array | float, second: float, opposite: float) -> Array:
    """A triangle's angle between two of its sides."""
    return np.asarray(np.arccos((first**2 + second**2 - opposite**2) / (2 * first * second)))

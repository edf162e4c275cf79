"""The algebra of units: what a product is measured in, and whether two things can be added."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from ..core import units

_DERIVED = {
    "N": {"kg": 1, "m": 1, "s": -2},
    "W": {"kg": 1, "m": 2, "s": -3},
    "V": {"kg": 1, "m": 2, "s": -3, "A": -1},
    "Pa": {"kg": 1, "m": -1, "s": -2},
    "ohm": {"kg": 1, "m": 2, "s": -3, "A": -2},
    "Hz": {"s": -1},
}
_NAMED = (*_DERIVED, "N*m", "W/m", "N/m", "W/m^2")
_TERM = re.compile(r"([*/·]?)\s*([^*/·^²³\s]+)(?:\^(-?\d+(?:\.\d+)?)|([²³]))?")


@dataclass(frozen=True)
class Dimension:
    """Powers of the base units. A unit that is not known, such as `counts`, is a base of its own."""

    powers: tuple[tuple[str, Fraction], ...] = ()

    @classmethod
    def of(cls, powers: Mapping[str, Fraction | int]) -> Dimension:
        """Radians drop out beside anything but time: N·m × rad/s is W, yet rad/s is not Hz."""
        kept = {base: Fraction(power) for base, power in powers.items() if power}
        if kept.keys() - {"rad", "s"}:
            kept.pop("rad", None)
        return cls(tuple(sorted(kept.items())))

    def __mul__(self, other: Dimension) -> Dimension:
        powers = dict(self.powers)
        for base, power in other.powers:
            powers[base] = powers.get(base, Fraction(0)) + power
        return Dimension.of(powers)

    def __truediv__(self, other: Dimension) -> Dimension:
        return self * other**-1

    def __pow__(self, exponent: float) -> Dimension:
        ratio = Fraction(exponent).limit_denominator(12)
        return Dimension.of({base: power * ratio for base, power in self.powers})

    @property
    def unit(self) -> str:
        """Its SI unit, by name where it has one."""
        for name in _NAMED:
            if read_unit(name)[2] == self:
                return name
        above = [_written(base, power) for base, power in self.powers if power > 0]
        below = [_written(base, -power) for base, power in self.powers if power < 0]
        return "/".join(["*".join(above) or "1", *below]) if self.powers else ""

    def __str__(self) -> str:
        return f"in {units.pretty(self.unit)}" if self.powers else "a plain number"


PLAIN = Dimension()
TIME = Dimension.of({"s": 1})
ANGLE = Dimension.of({"rad": 1})
ACCELERATION = Dimension.of({"m": 1, "s": -2})


def read_unit(unit: str) -> tuple[float, float, Dimension]:
    """The scale and offset that take a number in `unit` to SI, and its dimension."""
    held = units.si_unit(unit)
    scale, offset = units.conversion(unit, held)
    dimension = PLAIN
    for operator, name, power, raised in _TERM.findall(held):
        exponent = float(power or {"²": 2, "³": 3}.get(raised, 1))
        if operator == "/":
            exponent = -exponent
        if name == held:
            dimension *= Dimension.of(_DERIVED.get(name, {name: 1}))
        elif name != "1":
            term_scale, _, term = read_unit(name)
            scale *= term_scale**exponent
            dimension *= term**exponent
    return scale, offset, dimension


def _written(base: str, power: Fraction) -> str:
    return base if power == 1 else f"{base}^{float(power):g}"

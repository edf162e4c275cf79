"""Keeping each column in one unit, while an instrument changes its range from g to kg or from V to mV."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from ...core import units
from ...core.errors import InputError

_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "c": 1e-2, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6}
_PREFIXED = re.compile(r"([kKMcmuµμ]??)(?i:(g)(?:f|s|r|m|rams?)?|(v|a)(?:dc|ac)?|(n|w|hz|pa|ohm|ω|m|s))")
_WEIGHTS = re.compile(r"(?i)k?gf?|k?n|lb[sf]?|ozf?")


class Conversion(NamedTuple):
    column: str
    scale: float = 1.0
    offset: float = 0.0


class UnitKeeper:
    """A column keeps the unit that it began in, unless it is asked for in another size of that unit."""

    def __init__(
        self, asked: Mapping[str, str], preferred: Sequence[str], say: Callable[[str], None]
    ) -> None:
        self.units: dict[str, str] = {}
        self._asked, self._preferred, self._say = asked, preferred, say
        self._known: dict[tuple[str, str], Conversion] = {}
        self._latest: dict[str, Conversion] = {}

    def conversion(self, column: str, printed: str) -> Conversion:
        """Scales leave the unit out while the reading moves. It is then the one that was last printed."""
        if not printed:
            if column not in self._latest:
                self._latest[column] = Conversion(column)
            return self._latest[column]
        if (column, printed) not in self._known:
            self._known[column, printed] = self._learn(column, printed)
        found = self._known[column, printed]
        if found.column == column:
            self._latest[column] = found
        return found

    def preview(self, column: str, printed: str, value: float) -> float:
        """The value as it would be stored, with nothing learnt from it."""
        if not printed:
            _, scale, offset = self.conversion(column, "")
        else:
            kept = self.units.get(column) or self._first_unit(column, printed)
            scale, offset = _factors(printed, kept) or (math.nan, 0.0)
        return value * scale + offset

    def _learn(self, column: str, printed: str) -> Conversion:
        if column not in self.units:
            self.units[column] = self._first_unit(column, printed)
            self._check_channel(column)
        kept = self.units[column]
        factors = _factors(printed, kept)
        if factors is None:
            other = self._other_column(column, printed)
            return self._learn(other, printed)
        if factors != (1.0, 0.0):
            self._say(f"Readings of column '{column}' in {printed} are converted to {kept}.")
        return Conversion(column, *factors)

    def _first_unit(self, column: str, printed: str) -> str:
        asked = self._asked.get(column, "")
        for unit in self._preferred:
            if _factors(printed, unit):
                return unit
        return asked if _ratio(printed, asked) else printed

    def _check_channel(self, column: str) -> None:
        """Sketches often print a unit that they were not calibrated in, so this is told and not converted."""
        kept, asked = self.units[column], self._asked.get(column, "")
        if _WEIGHTS.fullmatch(asked) and _WEIGHTS.fullmatch(kept) and asked[:2].lower() != kept[:2].lower():
            self._say(
                f"Column '{column}' is printed in {kept}, but its channel takes the numbers as {asked}. "
                "Check the channel's unit."
            )

    def _other_column(self, column: str, printed: str) -> str:
        """For another quantity, as when `12 N` and `30 rpm` take turns."""
        other = str(int(column) + 1) if column.isdecimal() else f"{column} ({printed})"
        self._say(f"Column '{column}' is in {self.units[column]}, so readings in {printed} go to '{other}'.")
        return other


def are_alike(unit: str, other: str) -> bool:
    """Whether they differ at most by a prefix, or one is left out."""
    return not (unit and other) or unit == other or bool(_ratio(unit, other))


def _factors(unit: str, target: str) -> tuple[float, float] | None:
    """Changes of range are answered without starting Pint, which would hold up a limit for half a second."""
    if ratio := _ratio(unit, target):
        return ratio, 0.0
    if unit.lower() == target.lower():
        return 1.0, 0.0
    try:
        return units.conversion(unit, target)
    except InputError:
        return None


def _ratio(unit: str, target: str) -> float | None:
    """How many of `target` make one of `unit`, where they differ at most by a prefix."""
    first, second = _PREFIXED.fullmatch(unit), _PREFIXED.fullmatch(target)
    if not (first and second) or _base(first) != _base(second):
        return None
    return _size(first) / _size(second)


def _base(unit: re.Match[str]) -> str:
    return (unit[2] or unit[3] or unit[4]).lower().replace("ω", "ohm")


def _size(unit: re.Match[str]) -> float:
    # Meters that print only capitals write MV for millivolts.
    is_milli = unit[1] == "M" and _base(unit) in ("v", "a", "g", "m", "s")
    return 1e-3 if is_milli else _PREFIXES[unit[1]]

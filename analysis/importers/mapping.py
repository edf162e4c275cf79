"""A column as the user names it for a channel: `Gauge`, `3[mm]`, or `Gauge[22.6 +- 0.3 mm, zero 1.3]`."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ..core import units
from ..core.cure import Cure
from ..core.dataset import Column
from ..core.errors import InputError
from ..core.fields import PLUS_MINUS, Field
from ..core.uncertainty import Uncertain
from .table.headings import find_column, heading_of

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_BRACKETED = re.compile(r"(.+?)\s*\[([^\[\]]*)\]")
_QUANTITY = re.compile(rf"(?:({_NUMBER})(?![\d./]))?\s*(.*)")  # the 1 of 1/min is part of its unit
_ZERO = re.compile(r"(?:^|,)\s*zero\b\s*=?(.*)")


@dataclass(frozen=True)
class Scale:
    """What a column's numbers stand for: `factor * (number - zero)`, in `unit`."""

    unit: str = ""  # empty for the column's own
    factor: float = 1.0
    share: float = 0.0  # the factor's 95% uncertainty, as a share of it
    zero: float = 0.0

    @classmethod
    def parse(cls, text: str) -> Scale:
        """Read what stands between the brackets."""
        zero = 0.0
        if stated := _ZERO.search(text):
            zero, left_over = _quantity(stated[1], math.nan)
            if left_over or math.isnan(zero):
                raise InputError(f"The zero '{stated[1].strip()}' must be a plain number, as in the column.")
            text = text[: stated.start()]
        size, *spread = PLUS_MINUS.split(text, maxsplit=1)
        factor, unit = _quantity(size, 1.0)
        if not factor:
            raise InputError("A scale cannot be zero.")
        if not spread:
            return cls(unit, factor, 0.0, zero)
        u95, u95_unit = _quantity(spread[0], math.nan)
        if not u95 >= 0:
            raise InputError(f"The uncertainty '{spread[0].strip()}' must be a number that is not negative.")
        if u95_unit == "%":
            return cls(unit, factor, u95 / 100, zero)
        if unit and u95_unit:
            u95 *= units.conversion(u95_unit, unit)[0]
        return cls(unit or u95_unit, factor, u95 / abs(factor), zero)

    @property
    def is_calibration(self) -> bool:
        """Whether it does more than supply a unit."""
        return self.factor != 1 or self.share > 0

    @property
    def size_text(self) -> str:
        """All but the zero, as it would be typed."""
        if not self.is_calibration:
            return self.unit
        if not self.share:
            return f"{self.factor:.12g} {self.unit}".strip()
        if self.unit == "%":  # or the uncertainty would be taken for a share
            return f"{self.factor:.12g} % ± {100 * self.share:.6g}%"
        return f"{self.factor:.12g} ± {self.share * abs(self.factor):.6g} {self.unit}".strip()

    def __str__(self) -> str:
        zero = f"zero {self.zero:.12g}" if self.zero else ""
        return ", ".join(filter(None, (self.size_text, zero)))

    def applied_to(self, column: Column) -> Column:
        """The column in this unit. A scale in mm/V is for each volt, though the column be in mV."""
        unit, factor = self.unit or column.unit, self.factor
        result, slash, per = self.unit.rpartition("/")
        if slash and factor != 1 and units.is_raw(per) and (units.is_raw(column.unit) or not column.unit):
            unit = result
            if column.unit and not units.is_count(per):
                factor *= units.conversion(column.unit, per)[0]
        if factor == 1 and not self.zero:
            return replace(column, unit=unit)
        return replace(column, unit=unit, values=(column.values - self.zero) * factor)


@dataclass(frozen=True)
class Mapped:
    """The column that gives a channel or a setting."""

    name: str
    place: int
    source: Column  # as the file has it
    scale: Scale = Scale()

    @property
    def unit(self) -> str:
        """The unit of the numbers once they are scaled."""
        return self.scale.applied_to(replace(self.source, values=self.source.values[:0])).unit

    def in_si(self, field: Field) -> Column:
        """The scaled numbers in the field's unit."""
        column = self.scale.applied_to(self.source)
        if not column.unit and self.scale.factor != 1:
            column = replace(column, unit=field.unit)  # a value with no unit is SI, here as everywhere
        if not units.compatible(column.unit, field.unit):
            raise unit_mismatch(self.name, column, field)
        return Column(column.name, field.unit, units.convert(column.values, column.unit, field.unit))

    def gain_error(self, field: Field) -> Uncertain:
        """Zero, with the scale's relative uncertainty."""
        return Uncertain.stated(0.0, self.scale.share, f"{field.label} calibration")


def mapped(name: str, text: str, columns: Sequence[Column]) -> Mapped:
    """The column that `text` names. It may carry a run's label, as the file's header does."""
    bracketed = _BRACKETED.fullmatch(text)
    place = _place(columns, bracketed[1] if bracketed else text)
    try:
        return Mapped(name, place, columns[place], Scale.parse(bracketed[2]) if bracketed else Scale())
    except InputError as error:
        raise error.at(f"Column '{columns[place].name}'") from None


def reference_to(columns: Sequence[Column], place: int) -> str:
    """The header where that is enough, to suit files in another order; otherwise the number."""
    for text in (columns[place].name, heading_of(columns[place])):
        with suppress(InputError):
            if find_column(columns, text) == place and not text.endswith("]"):
                return text
    return str(place + 1)


def unit_mismatch(role: str, column: Column, field: Field) -> InputError:
    """The error for a column whose unit does not suit. One in a real unit needs a scale, not a new label."""
    wanted = units.pretty(field.shown_unit) or "plain numbers"
    start = f"{field.label} is measured in {wanted}, but column '{column.name}'"
    scale = Cure(role, kind="column", placeholder=f"{column.name}[{f'SCALE {field.shown_unit}'.strip()}]")
    if units.is_unit(column.unit) or units.is_raw(column.unit):
        message = f"{start} is in '{column.unit}'. Give the sensor's scale: what 1 {column.unit} stands for."
        return InputError(message, cures=[scale])
    cause = f"is in '{column.unit}', which is not a known unit" if column.unit else "has no unit"
    message = f"{start} {cause}. Give its unit or, if it holds volts or counts, the sensor's scale."
    return InputError(message, cures=[Cure(role, kind="column", placeholder=f"{column.name}[UNIT]"), scale])


def _quantity(text: str, default: float) -> tuple[float, str]:
    match = _QUANTITY.fullmatch(" ".join(text.replace("−", "-").split()))
    if match is None or re.match(r"[-+,.]|\d(?!/)", match[2]):
        raise InputError(
            f"'{text.strip()}' is not a number and a unit, such as 22.6 mm. Use a decimal point."
        )
    number = float(match[1]) if match[1] else default
    if math.isinf(number):
        raise InputError(f"'{text.strip()}' is too large.")
    return number, match[2]


def _place(columns: Sequence[Column], name: str) -> int:
    for shorter in (name, name.split(":", 1)[-1].strip(), re.sub(r"(?<=[)\]]) .*| \w+ #\d+$", "", name)):
        with suppress(InputError):
            return find_column(columns, shorter)
    return find_column(columns, name)  # raises, about the name as it was given

"""A column of units beside a column of numbers, as a meter that changes range writes."""

import math
import re
from collections import Counter

import numpy as np

from ...core import units
from .cells import Cells
from .headings import Heading, is_time_name
from .marks import may_be_marks
from .numbers import Numbers

_HEADING = re.compile(r"(?i)|.*(?:units?|einheit|unit[ée]|unidad|uom)\W*\d*")
_COUPLING = re.compile(r"(?i)(?<=[va])[ _]?(?:dc|ac)$")


def holds_units(cells: Cells, heading: str) -> bool:
    """Single letters are as likely to be labels, so they need a heading that says otherwise."""
    found = [text for text in map(_unit, cells.sample()) if units.is_common(text)]
    telling = bool(_HEADING.fullmatch(heading)) or any(len(text) > 1 for text in found)
    return telling and len(found) > 0.8 * len(cells.sample())


def may_own(heading: Heading, cells: Cells) -> bool:
    """Whether these units can be those of the numbers under this heading."""
    if heading.unit:
        return any(units.compatible(_unit(text), heading.unit) for text in set(cells.sample()))
    return not is_time_name(heading.name) or units.seconds_in(cells.sample()[0]) is not None


def in_one_unit(numbers: Numbers, cells: Cells) -> Numbers:
    """The numbers in their heading's unit, or else the commonest. A row in another kind of unit is bad."""
    commonest = Counter(map(_unit, cells.sample(1000))).most_common(1)[0][0]
    unit = numbers.unit or commonest

    def conversion(text: str) -> tuple[float, float]:
        own = _unit(text) or numbers.unit
        return units.conversion(own, unit) if own and units.compatible(own, unit) else (math.nan, math.nan)

    scale = cells.mapped(lambda text: conversion(text)[0])
    offset = cells.mapped(lambda text: conversion(text)[1])
    bad = numbers.bad | (np.isfinite(numbers.values) & np.isnan(scale))
    values = np.where(may_be_marks(numbers.values), numbers.values, numbers.values * scale + offset)
    return Numbers(values, bad, unit, "converted")


def _unit(text: str) -> str:
    return _COUPLING.sub("", text)

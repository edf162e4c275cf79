"""Collecting what the reader finds: rows in each column's own unit, unconfirmed values, and other text."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...core.constants import Array
from .parser import Line
from .rows import Rows
from .shape import Shape
from .unit_changes import UnitKeeper

_HX711_RAILS = {-(2**23): -math.inf, 2**23 - 1: math.inf}  # the counts at which its converter saturates
_LONGEST_TEXT = 200


@dataclass
class Readings:
    """An overload is infinite, and a missing value is NaN."""

    columns: dict[str, Array] = field(default_factory=dict)
    lines: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))  # of each row, from 1
    unconfirmed: dict[str, Array] = field(default_factory=dict)
    texts: list[tuple[int, str]] = field(default_factory=list)  # banners and warnings, with their lines
    damaged: list[tuple[int, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what the reader itself has to say


class Recorder:
    def __init__(
        self, asked: Mapping[str, str], preferred: Sequence[str], clock: str, *, joined: bool
    ) -> None:
        self.units = UnitKeeper(asked, preferred, lambda note: self._readings.notes.append(note))
        self.columns: dict[str, None] = {}  # every one so far
        self._clock, self._joined = clock, joined
        self._readings = Readings()
        self.rows = Rows(joined=joined)
        self._unconfirmed: dict[str, list[float]] = defaultdict(list)

    def converted(self, line: Line, names: Iterable[str]) -> dict[str, float]:
        """Its values by column, each in that column's unit. One with an empty name is left out."""
        row = {}
        for name, slot, value in zip(names, line.shape.slots, line.values, strict=False):
            if name:
                column, scale, offset = self.units.conversion(name, slot.unit)
                row[column] = value * scale + offset
        return row

    def add(self, line: Line, row: Mapping[str, float]) -> None:
        self.rows.add(line.number, row)
        self.columns.update(dict.fromkeys(row))

    def add_block(self, first_line: int, shape: Shape, names: Sequence[str], values: Array) -> None:
        columns = {}
        for index, name in enumerate(names):
            column, scale, offset = self.units.conversion(name, shape.slots[index].unit)
            printed = values[:, index]
            columns[column] = printed if (scale, offset) == (1, 0) else printed * scale + offset
        self.rows.add_block(first_line, columns)

    def show(self, row: Mapping[str, float]) -> None:
        """Give these values to the limits, without storing them."""
        for name, value in row.items():
            self._unconfirmed[name].append(value)

    def show_line(self, line: Line, names: Iterable[str]) -> None:
        """The same for a line that may be a banner, and so must not decide the unit of a column."""
        for name, slot, value in zip(names, line.shape.slots, line.values, strict=False):
            self._unconfirmed[name].append(self.units.preview(name, slot.unit, value))

    def add_text(self, number: int, text: str) -> None:
        self._readings.texts.append((number, text.strip()[:_LONGEST_TEXT]))

    def add_damaged(self, number: int, text: str) -> None:
        self._readings.damaged.append((number, text[:_LONGEST_TEXT]))

    def take(self) -> Readings:
        readings, self._readings = self._readings, Readings()
        readings.columns = self._with_overloads(self.rows.columns())
        readings.lines = self.rows.line_numbers()
        unconfirmed = {name: np.array(values) for name, values in self._unconfirmed.items()}
        readings.unconfirmed = self._with_overloads(unconfirmed)
        self.rows = Rows(joined=self._joined)
        self._unconfirmed.clear()
        return readings

    def _with_overloads(self, columns: dict[str, Array]) -> dict[str, Array]:
        for name in columns.keys() - {self._clock}:
            for rail, overload in _HX711_RAILS.items():
                columns[name][columns[name] == rail] = overload
        return columns

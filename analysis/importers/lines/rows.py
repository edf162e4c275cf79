"""Gathering values, a line or a block at a time, into columns."""

from array import array
from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ...core.constants import Array
from ..limits import check_limit


class Rows:
    """With `joined`, successive lines share a row until a column comes round again."""

    def __init__(self, *, joined: bool) -> None:
        self._joined = joined
        self._lines = array("q")  # the number of the line on which each row began
        self._open_row: set[str] = set()
        self._places: dict[str, array[int]] = defaultdict(lambda: array("q"))
        self._values: dict[str, array[float]] = defaultdict(lambda: array("d"))

    def add(self, line: int, row: Mapping[str, float]) -> None:
        if not (self._joined and self._open_row and self._open_row.isdisjoint(row)):
            self._lines.append(line)
            self._open_row.clear()
        self._open_row.update(row)
        place = len(self._lines) - 1
        for name, value in row.items():
            self._places[name].append(place)
            self._values[name].append(value)

    def end_row(self) -> None:
        self._open_row.clear()

    def add_block(self, first_line: int, columns: Mapping[str, Array]) -> None:
        """A row for each of some successive lines."""
        steps = np.arange(len(next(iter(columns.values()))), dtype=np.int64)
        places = (steps + len(self._lines)).tobytes()
        self._lines.frombytes((steps + first_line).tobytes())
        self._open_row = set(columns)
        for name, values in columns.items():
            self._places[name].frombytes(places)
            self._values[name].frombytes(values.tobytes())

    @property
    def cells(self) -> int:
        return len(self._values) * len(self._lines)

    def line_numbers(self) -> NDArray[np.int64]:
        return np.array(self._lines, dtype=np.int64)

    def columns(self) -> dict[str, Array]:
        """NaN stands where a row has no value."""
        check_limit(len(self._values), "columns")
        check_limit(self.cells, "cells")
        columns = {}
        for name, values in self._values.items():
            columns[name] = np.full(len(self._lines), np.nan)
            columns[name][np.asarray(self._places[name])] = values
        return columns

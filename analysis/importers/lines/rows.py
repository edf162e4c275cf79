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
        self._blocks: list[tuple[int, Mapping[str, Array]]] = []  # each with its first row
        self._names: dict[str, object] = {}  # of all the columns, in order

    def add(self, line: int, row: Mapping[str, float]) -> None:
        if not (self._joined and self._open_row and self._open_row.isdisjoint(row)):
            self._lines.append(line)
            self._open_row.clear()
        self._open_row.update(row)
        self._names.update(row)
        place = len(self._lines) - 1
        for name, value in row.items():
            self._places[name].append(place)
            self._values[name].append(value)

    def end_row(self) -> None:
        self._open_row.clear()

    def add_block(self, first_line: int, columns: Mapping[str, Array]) -> None:
        """A row for each of some successive lines."""
        count = len(next(iter(columns.values())))
        self._blocks.append((len(self._lines), columns))
        self._names.update(columns)
        self._lines.frombytes(np.arange(first_line, first_line + count, dtype=np.int64).tobytes())
        self._open_row = set(columns)

    @property
    def cells(self) -> int:
        return len(self._names) * len(self._lines)

    def line_numbers(self) -> NDArray[np.int64]:
        return np.array(self._lines, dtype=np.int64)

    def columns(self) -> dict[str, Array]:
        """NaN stands where a row has no value."""
        check_limit(len(self._names), "columns")
        check_limit(self.cells, "cells")
        columns = {name: np.full(len(self._lines), np.nan) for name in self._names}
        for first, block in self._blocks:
            for name, part in block.items():
                columns[name][first : first + len(part)] = part
        for name, values in self._values.items():
            columns[name][np.asarray(self._places[name])] = values
        return columns

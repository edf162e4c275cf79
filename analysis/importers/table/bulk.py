"""The plain rows of a long table, which are kept as numbers and never as text."""

from dataclasses import dataclass

import numpy as np

from ...core.constants import Array, Mask
from .cells import Indices


class IrregularError(Exception):
    """This way of reading does not suit the file, so another is to be tried."""


@dataclass
class Bulk:
    """A value for every row of the text. Those of the table reader's rows are still to come."""

    kinds: list[str]  # what each column was taken to hold, as `Numbers.kind`
    values: list[Array]
    lines: Indices  # of the rows that went to the reader
    places: Indices  # and where they stand among all rows

    @property
    def rows(self) -> int:
        return len(self.values[0])

    def used_rows(self, lines: Indices) -> Mask:
        """The plain rows, and those of the reader's that are on these lines."""
        used = np.ones(self.rows, bool)
        used[self.places] = np.isin(self.lines, lines)
        return used

    def completed(self, index: int, lines: Indices, values: Array, used: Mask) -> Array:
        """One column's used rows, with the reader's values for these lines put in."""
        column = self.values[index]
        column[self.places[np.searchsorted(self.lines, lines)]] = values
        count = int(used.sum())
        if not used[-count:].all():
            column[-count:] = column[used]  # in place, so that the table is never held twice
        return column[-count:]

"""Columns as a file or a run folder holds them, before they are given roles."""

from dataclasses import dataclass, field

from . import units
from .constants import Array
from .errors import InputError
from .results import Finding


@dataclass(frozen=True)
class Column:
    """Numbers in the file's own unit. An empty cell is NaN."""

    name: str
    unit: str
    values: Array
    is_time: bool = False  # it holds dates or times, and so is no channel
    overloaded: float = 0.0  # the share of its readings that the file marks as out of range

    def converted(self, unit: str) -> Array:
        """The values in `unit`, which a column with no unit is taken to be in."""
        try:
            return units.convert(self.values, self.unit or unit, unit)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None


@dataclass(frozen=True)
class Dataset:
    """Columns of one length. `time` is in seconds, where the file gives it."""

    name: str
    columns: list[Column]
    time: Array | None = None

    @property
    def cells(self) -> int:
        """How many values its columns hold in all."""
        return sum(len(column.values) for column in self.columns)


@dataclass(frozen=True)
class Contents:
    """Everything in one file or run folder, and what was assumed or left out in reading it."""

    format: str
    datasets: list[Dataset]
    warnings: list[Finding] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    status: str | None = None  # of a recorded run
    simulated: bool = False
    rows: str = "auto"  # "samples" or "points", where the user has said what a row is

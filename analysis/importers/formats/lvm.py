"""LabVIEW's text measurement files, .lvm."""

import re
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from ...core.constants import Array
from ...core.dataset import Column, Dataset
from ..file_format import FileFormat, Source
from ..limits import check_limit
from ..options import ReadLog
from ..table.clock import read_stamps
from ..table.grid import Grid
from ..table.headings import Heading, split_heading
from ..table.numbers import parse_number
from ..table.reader import read_cells
from ..table.timebase import timed

_MARK = "LabVIEW Measurement"


@dataclass
class _Segment:
    header: dict[str, list[str]]
    rows: list[int] = field(default_factory=list)

    def number(self, key: str, place: int) -> float:
        """A channel's entry. Under a time column for each channel, it stands one place to the left."""
        cells = self.header.get(key, [])
        found = next((parse_number(cell, ",") for cell in cells[place:0:-1] if cell), None)
        return found[0] if found else np.nan


def _read(source: Source, log: ReadLog) -> list[Dataset]:
    text, name = source.text(log), source.name
    grid = Grid.of_text(
        text.replace('"', "″"), "," if re.search(r"(?m)^Separator\WComma", text[:2000]) else "\t"
    )
    datasets: list[Dataset] = []
    for _, alike in groupby(
        _segments(grid), lambda segment: (segment.header["X_Value"], segment.header.get("Y_Unit_Label"))
    ):
        datasets += _read_segments(
            grid, list(alike), f"{name} {len(datasets) + 1}" if datasets else name, log
        )
        check_limit(len(datasets), "data sets")
    return datasets


def _segments(grid: Grid) -> list[_Segment]:
    """Header lines begin with a key. A segment keeps whatever its own header does not repeat."""
    keyed = np.flatnonzero(
        grid.column(0).matching(r"^[A-Za-z*]") & ~grid.column(0).matching("^(?:NaN|Inf)$")
    ).tolist()
    header: dict[str, list[str]] = {}
    segments, special = [], False
    for index, following in zip(keyed, [*keyed[1:], len(grid)], strict=True):
        row = grid.row(index)
        special = row[0] == "***Start_Special***" or (special and row[0] != "***End_Special***")
        header = header | {row[0]: row} if len(header) < 100 or row[0] in header else header
        if following > index + 1 and "X_Value" in header and not special:
            segments.append(_Segment(header, list(range(index + 1, following))))
    return segments


def _read_segments(grid: Grid, segments: list[_Segment], name: str, log: ReadLog) -> list[Dataset]:
    header = segments[0].header
    names = header["X_Value"]
    multi = names.count("X_Value") > 1
    given = header.get("Y_Unit_Label", []) + [""] * len(names)
    timelike = header.get("X_Dimension", ["", "Time"])[1:2] == ["Time"]
    headings = [Heading(*split_heading(name)) for name in names]
    headings = [
        Heading(heading.name, "s" if timelike else "")
        if heading.name == "X_Value"
        else Heading(heading.name, given[place] or heading.unit)
        for place, heading in enumerate(headings)
    ]
    body = grid.take(np.concatenate([segment.rows for segment in segments]))
    columns = read_cells(body, headings, log)
    if names[-1] == "Comment" and not np.isfinite(columns[-1].values).any():
        columns.pop()
    if not timelike:
        return timed(
            name,
            [Column(column.name.replace("X_Value", "X"), column.unit, column.values) for column in columns],
            log,
        )
    if multi:
        return timed(name, columns, log)
    time = columns[0].values
    if not np.isfinite(time).any():
        columns = columns[1:]
        steps = [segment.number("Delta_X", 1) for segment in segments]
        starts = [np.nan_to_num(segment.number("X0", 1)) for segment in segments]
        time = np.concatenate(
            [
                a + np.arange(len(segment.rows)) * b
                for segment, a, b in zip(segments, starts, steps, strict=True)
            ]
        )
        log.assume(f"Rows are {steps[0]:g} s apart, as the header says; it may have rounded that.")
    return timed(name, columns, log, _continued(time, segments, log))


def _continued(time: Array, segments: list[_Segment], log: ReadLog) -> Array:
    """Segments that each count from zero are one record, if their clocks say that they follow on."""
    if len(segments) < 2:
        return time
    stamps = (
        " ".join("".join(segment.header.get(key, [])[1:2]) for key in ("Date", "Time"))
        for segment in segments
    )
    clocks = read_stamps(Grid.of_rows(["-", stamp] for stamp in stamps).column(1), log)
    parts = np.split(time.copy(), np.cumsum([len(segment.rows) for segment in segments])[:-1])
    for index in range(1, len(parts)):
        before, part = parts[index - 1], parts[index]
        start = before[0] + clocks[index] - clocks[index - 1]
        length = before[-1] - before[0]
        if part[0] <= before[-1] < start and (start - before[-1] <= length or len(before) == 1):
            part += start - part[0]
            log.assume("Segments are placed one after another by the clock times in their headers.")
    return np.concatenate(parts)


LVM = FileFormat(
    "LabVIEW measurement file", (".lvm",), lambda source: source.first_lines.lstrip().startswith(_MARK), _read
)

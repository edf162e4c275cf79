"""Finding the tables in a grid: what stands above each, its headings, and its rows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from ...core import units
from ..limits import check_limit
from ..options import ReadLog
from .bulk import Bulk
from .clock import has_date, is_stamp
from .grid import Grid, is_value, is_word
from .headings import Heading, is_time_name, read_headings, split_heading

HEAD = 300  # rows are searched for a table this many at a time

Rows = Sequence[Sequence[str]]


@dataclass(frozen=True)
class TableLayout:
    name: str
    headings: list[Heading]  # none where there is no header
    body: Grid
    above: Rows = field(default_factory=list)  # a title, or an instrument's settings
    bulk: Bulk | None = None  # the plain rows of a long table, which are not in `body`

    @property
    def row_count(self) -> int:
        return int(self.bulk.used_rows(self.body.lines).sum()) if self.bulk else len(self.body)


def find_tables(grid: Grid, name: str, log: ReadLog) -> Iterator[TableLayout]:
    """Each table, top to bottom. A new header ends one and begins the next."""
    count = 0
    while len(grid):
        rows = grid.head(HEAD)
        anchor = _first_values(rows)
        if anchor is None or (anchor > HEAD - 10 and len(grid) > HEAD):
            skipped = len(grid) if len(grid) <= HEAD else HEAD - 20
            log.assume("Lines of text with no table under them are left out.")
            grid = grid.take(slice(skipped, None))
            continue
        if not anchor and _numbers_the_columns(rows[:2]):
            log.assume(f"Line {grid.lines[0]} only numbers the columns.")
            grid = grid.take(slice(1, None))
            continue
        places = _places_of_values(rows[anchor : anchor + 30])
        top, start, headings = _header(rows, anchor, places, grid.separator)
        end = _end(grid, start, anchor, places, rows[top:start])
        if top:
            log.assume(f"The table begins on line {grid.lines[top]}; what is above is not data.")
        check_limit(count := count + 1, "data sets")
        yield TableLayout(
            name if count == 1 else f"{name} {count}", headings, grid.take(slice(start, end)), rows[:top]
        )
        grid = grid.take(slice(end, None))


def with_units(headings: Sequence[Heading], row: Sequence[str]) -> list[Heading]:
    given = [bare_unit(cell) for cell in row] + [""] * len(headings)
    return [
        replace(heading, unit=unit or heading.unit) for heading, unit in zip(headings, given, strict=False)
    ]


def _first_values(rows: Rows) -> int | None:
    """Where the data surely is. Settings have a label first, so rows with a value first are preferred."""
    counts = [sum(map(is_value, row)) * (not _is_comment(row)) for row in rows]
    leading = [
        bool(count) and not is_word(next(filter(None, row))) for row, count in zip(rows, counts, strict=True)
    ]
    convincing = sum(count for count, lead in zip(counts, leading, strict=True) if lead) >= min(
        3, max(counts)
    )
    flags = leading if convincing else [bool(count) for count in counts]
    marks = "".join("x" if flag else " " for flag in flags)
    for length in (3, 2):
        if (found := marks.find("x" * length)) >= 0:
            return found
    return max(range(len(rows)), key=lambda n: (flags[n] * counts[n], n)) if any(flags) else None


def _numbers_the_columns(rows: Rows) -> bool:
    """Whether the first is the header that pandas gives to nameless columns: 0, 1, 2."""
    if len(rows) < 2 or len(rows[0]) != len(rows[1]) or len(rows[0]) < 3:
        return False
    has_index = rows[0][0] == "" and rows[1][0] == "0"
    cells = list(rows[0][1:] if has_index else rows[0])
    are_counted = cells == list(map(str, range(len(cells))))
    return are_counted and (has_index or all(re.search(r"\.\d", cell) for cell in rows[1]))


def _places_of_values(rows: Rows) -> list[int]:
    votes: dict[int, int] = {}
    for row in rows:
        if not any(map(is_value, row)):
            break
        for place, cell in enumerate(row):
            votes[place] = votes.get(place, 0) + is_value(cell) - is_word(cell)
    return [place for place, vote in votes.items() if vote > 0] or list(votes)


def _is_comment(row: Sequence[str]) -> bool:
    return bool(row) and bool(re.match(r"#(?!\d+$)|%|//|```", row[0])) and is_word(row[0])


def _names(row: Sequence[str], places: Sequence[int]) -> bool:
    """Whether a row has words above most of the values."""
    cells = [row[place] for place in places if place < len(row)]
    return sum(is_word(cell) or units.is_common(cell) for cell in cells) > len(places) / 2


def _is_whole(row: Sequence[str], places: Sequence[int]) -> bool:
    return len(row) > max(places) and all(is_value(row[place]) for place in places)


def _covers(row: Sequence[str], places: Sequence[int]) -> bool:
    """Whether a row has a name, or a channel's number, above most of the values."""
    cells = [row[place] for place in places if place < len(row)]
    return sum(cell.isdigit() or (cell != "" and not is_value(cell)) for cell in cells) > len(places) / 2


def _header(rows: Rows, anchor: int, places: list[int], separator: str) -> tuple[int, int, list[Heading]]:
    """The header's first row, the first row of data, and the headings."""
    named = [index for index in range(anchor) if _names(rows[index], places)]
    plain = [index for index in named if not _is_comment(rows[index])]
    last = max(plain or named or [-1])
    settings = sum(any(map(is_value, row)) and is_word(row[0]) for row in rows[last + 1 : anchor])
    if last < 0 or (settings > 1 and not _is_telling(rows[last])):
        last = anchor - 1
        if last < 0 or not _may_be_header(rows[last], places):
            whole = (n for n, row in enumerate(rows[:anchor]) if _is_whole(row, places))
            return (first := next(whole, anchor)), first, []
    start = last + 1
    if start < anchor and is_units_row(rows[start]):
        last, start = start, start + 1
    width = max(len(row) for row in rows[anchor : anchor + 30])
    for index in (last, last - 1):  # a row such as "Avg,Avg" may follow the units
        if index > 0 and is_units_row(rows[index]) and _covers(rows[index - 1], places):
            given = rows[index]
            if separator == " " and len(given) > width and given[0] in ("#", "%", "//"):
                given = given[1:]
                if len(given) > width:  # names with their units, under a comment
                    break
            return index - 1, start, with_units(read_headings(_texts(rows[index - 1], separator)), given)
    texts = _texts(rows[last], separator)
    if separator == " " and len(texts) == width - 1:
        texts = _with_date_named(texts, rows[anchor])
    if separator == " " and len(texts) > width:
        texts = re.findall(r"\S.*?[)\]]", " ".join(texts))  # names of several words end at their units
        if len(texts) != width:
            return start, start, []  # a sentence, whose words are no names
    headings = read_headings(texts)
    if last and (runs := _runs_above(rows[last - 1], headings)):
        return (
            last - 1,
            start,
            [replace(heading, run=run) for heading, run in zip(headings, runs, strict=True)],
        )
    return last, start, headings


def _with_date_named(texts: list[str], row: Sequence[str]) -> list[str]:
    """Spaces split a time stamp under one heading into a date and a time, and would shift every name."""
    for place, (date, clock) in enumerate(pairwise(row)):
        if has_date(date) and is_stamp(clock) and not has_date(clock):
            return [*texts[:place], "Date", *texts[place:]]
    return texts


def _may_be_header(row: Sequence[str], places: Sequence[int]) -> bool:
    """Channels may be named by numbers alone, as in "x-axis,1,2", and some columns not at all."""
    if len(row) <= max(places):
        return len(row) > 1 and all(is_word(cell) for cell in row) and _is_telling(row)
    return is_word(row[0]) and (_is_telling(row) or len(places) > 2)


def _texts(row: Sequence[str], separator: str) -> list[str]:
    texts = [re.sub(r"^(?:#|%|//)\s*(?=\w|$)", "", row[0]), *row[1:]]
    if separator != " ":
        return texts
    names: list[str] = []
    for text in filter(None, texts):
        if names and text.startswith(("(", "[")):
            names[-1] += f" {text}"
        else:
            names.append(text)
    return names


def _runs_above(row: Sequence[str], headings: Sequence[Heading]) -> list[str]:
    """The run of each column, where a row above the names labels tables that stand side by side."""
    runs: list[str] = []
    for cell in [*row, *[""] * len(headings)][: len(headings)]:
        runs.append(cell or (runs[-1] if runs else ""))
    timed = {run for run, heading in zip(runs, headings, strict=True) if is_time_name(heading.name)}
    return runs if len(timed) > 1 and timed == set(runs) and len(timed) < len(runs) else []


def bare_unit(cell: str) -> str:
    unit = cell[1:-1].strip() if cell[:1] + cell[-1:] in ("()", "[]") else cell
    return "" if unit == "-" else unit


def is_units_row(row: Sequence[str]) -> bool:
    cells = [cell for cell in row if cell and not is_value(cell)]
    known = sum(units.is_common(cell) or bare_unit(cell) != cell for cell in cells)
    scope = bool(cells) and cells[0].lower() in ("second", "sequence")
    return known > len(cells) / 2 or scope


def _is_telling(row: Sequence[str]) -> bool:
    """Whether a row names a time or a unit, as hardly anything but a header does."""
    return any(unit or is_time_name(name) for name, unit in map(split_heading, filter(is_word, row)))


def _end(grid: Grid, start: int, anchor: int, places: list[int], header: Rows) -> int:
    """Where the next table's header, with any title, begins. The same header again is no new table."""
    for index in map(int, anchor + 1 + np.flatnonzero(grid.wordy[anchor + 1 : -1])):
        row = grid.row(index)
        if len(row) < 2 or row in header or _is_comment(row) or not all(map(is_word, filter(None, row))):
            continue
        apart = grid.lines[index] > grid.lines[index - 1] + 1 or grid.wordy[index - 1]
        named = _is_telling(row) if grid.separator != " " else any("(" in cell for cell in row)
        if not grid.wordy[index + 1 : index + 3].all() and (
            named or (apart and _names(row, places) and header)
        ):
            while grid.wordy[index - 1] and index - 1 > max(start, anchor):
                index -= 1
            return index
    return len(grid)

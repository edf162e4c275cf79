"""The one reader of tables: rows of text to columns of numbers, with an account of all that is left out."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...core import units
from ...core.constants import Array, Mask
from ...core.dataset import Column, Dataset
from ...core.errors import InputError
from ..limits import check_limit
from ..options import ReadLog, on_lines, quoted
from .bulk import Bulk, IrregularError
from .cells import Cells
from .clock import CLOCK, DAY, has_date, is_stamp, past_midnight, read_stamps
from .grid import ROW_NAMES, Grid, is_word
from .headings import Heading
from .layout import TableLayout
from .long_form import by_sensor, take_turns
from .numbers import Numbers, parse_number, read_columns
from .timebase import has_time, is_steady, timed, without_empty_rows
from .unit_columns import holds_units, in_one_unit, may_own

SIMULATED = "simulated"  # the column that marks exported data as not measured

_CELL_BYTES = 24
_SUMMARY = r"(?i)^(?:#\s|//|(?:(?:grand )?totals?|summ?e?|mean|average|avg|median|std|stdev|min|max|count)\b)"


def read_table(table: TableLayout, log: ReadLog, time: Array | None = None) -> list[Dataset]:
    """The table's data sets. `time` is for layouts that give it some other way than by a column."""
    columns, runs, kept, names = _columns(table, log)
    if names is not None and time is None:
        return timed(table.name, by_sensor(columns, names, log), log)
    groups: dict[str, list[Column]] = {}
    latest = ""
    for column, run in zip(columns, runs, strict=True):
        latest = run or latest  # a column that someone added belongs to the run before it
        groups.setdefault(latest, []).append(column)
    if len(groups) <= 1:
        return timed(latest or table.name, columns, log, None if time is None else time[kept])
    # Capstone may write one time column for all the runs.
    clocks = [run for run, group in groups.items() if all(has_time([column]) for column in group)]
    shared = groups.pop(clocks[0]) if len(clocks) == 1 else []
    datasets: list[Dataset] = []
    for run, group in groups.items():
        if not has_time(group):
            filled = np.any([np.isfinite(column.values) for column in group], axis=0)
            group = [
                *(replace(column, values=np.where(filled, column.values, np.nan)) for column in shared),
                *group,
            ]
        datasets += timed(run or table.name, without_empty_rows(group), log)
    return datasets


def read_cells(body: Grid, headings: Sequence[Heading], log: ReadLog) -> list[Column]:
    """A column for each heading and a value for each row, for layouts that know their own shape."""
    log.reserve(_CELL_BYTES * len(headings) * len(body))
    cells = body.columns(len(headings))
    numbers = _numbers(cells, headings, log)
    _report_bad_cells(body, headings, cells, numbers, np.ones(len(body), bool), log)
    return [
        _column(heading, column, column.values) for heading, column in zip(headings, numbers, strict=True)
    ]


def column_of_texts(name: str, unit: str, texts: Sequence[str], log: ReadLog) -> Column:
    """Dates or numbers that a file of arrays holds as text."""
    grid = Grid.of_rows(
        ["0", text] for text in texts
    )  # the first cell keeps an empty text from being skipped
    return read_cells(grid.columns_between(1, 2), [Heading(name, unit)], log)[0]


def kinds_of_columns(table: TableLayout, log: ReadLog) -> list[str]:
    """What each column holds, as `Numbers.kind`."""
    width = _width(table, log)[0]
    return [column.kind for column in _numbers(table.body.columns(width), _headings(table, width), log)]


def _headings(table: TableLayout, width: int) -> list[Heading]:
    return [*table.headings, *[Heading("")] * width][:width]


def _columns(table: TableLayout, log: ReadLog) -> tuple[list[Column], list[str], Mask, Cells | None]:
    """The columns, the run of each, which rows were kept, and each row's sensor if they take turns."""
    body = table.body
    if not len(body):
        return [], [], np.zeros(len(body), bool), None
    width, overlong = _width(table, log)
    headings = _headings(table, width)
    cells = body.columns(width)
    numbers = _numbers(cells, headings, log)
    kept = ~_lines_of_text(body, cells, numbers, log)
    damaged = (overlong | _cut_short(table, numbers)) & kept
    if damaged.any():
        text = f"The wrong number of cells makes {on_lines(body.lines[damaged].tolist())} unusable."
        log.warn("ragged-rows", text)
        for parsed in numbers:
            parsed.values[damaged], parsed.bad[damaged] = np.nan, False
        if not table.headings:
            kept &= ~damaged
    _report_bad_cells(body, headings, cells, numbers, kept, log)
    used = [n for n in range(width) if headings[n].name or cells[n].filled()[kept].any()]
    if table.bulk:
        values, kept = _with_bulk(table.bulk, body, numbers, kept)
        used = [n for n in range(width) if n in used or np.isfinite(values[n]).any()]
    else:
        values = [column.values if kept.all() else column.values[kept] for column in numbers]
    columns = list(map(_column, headings, numbers, values))
    if marks := [n for n in used if headings[n].name.lower() == SIMULATED]:
        log.simulated |= bool(cells[marks[0]].matching(r"(?i)^(?:true|yes|1)$").any())
    used = [n for n in used if n not in marks and headings[n].name != ROW_NAMES]
    if not table.headings:
        log.assume("There is no header, so columns are known by their numbers.")
    named = [replace(columns[n], name=columns[n].name or f"Column {i}") for i, n in enumerate(used, 1)]
    texts = [cells[n] for n in used if numbers[n].kind == "text"]
    names = None
    if len(texts) == 1 and log.options.rows != "points" and take_turns(texts[0], named):
        if table.bulk:  # it has not kept the names
            raise IrregularError
        names = texts[0].take(np.flatnonzero(kept))
    return _with_dates_joined(named), [headings[n].run for n in used], kept, names


def _with_bulk(bulk: Bulk, body: Grid, numbers: Sequence[Numbers], kept: Mask) -> tuple[list[Array], Mask]:
    """The values of a long table's kept rows, and which of its rows those are."""
    if [column.kind for column in numbers] != bulk.kinds or body.lines[-1] != bulk.lines[-1]:
        raise IrregularError
    used = bulk.used_rows(body.lines[kept])
    values = [bulk.completed(n, body.lines, column.values, used) for n, column in enumerate(numbers)]
    return values, used[bulk.used_rows(body.lines)]


def _column(heading: Heading, numbers: Numbers, values: Array) -> Column:
    return Column(heading.name, numbers.unit, past_midnight(values) if numbers.kind == "clock" else values)


def _width(table: TableLayout, log: ReadLog) -> tuple[int, Mask]:
    """How many columns there are, and the rows that have numbers beyond them."""
    body = table.body
    widths = body.widths[~body.wordy] if not body.wordy.all() else body.widths
    usual = int(np.median(widths[:: max(1, len(widths) // 1000)]))
    width = max(1, len(table.headings), min(usual, max(map(len, body.head(200)))))
    check_limit(width, "columns")
    check_limit(width * len(body), "cells")
    log.reserve(_CELL_BYTES * width * len(body))
    if body.separator == "," and 0 < len(table.headings) < width and _are_split_decimals(table):
        raise InputError(
            f"Line {body.lines[0]} and those after it have more cells than the header has names. Commas seem "
            "to be both the separator and the decimal mark. Save it again with semicolons or decimal points."
        )
    overlong = np.zeros(len(body), bool)
    longer = np.flatnonzero(body.widths > width)
    for place in range(width, min(width + 4, int(body.widths.max()))):
        overlong[longer] |= body.take(longer).column(place).matching(r"^[-+]?\.?\d")
    return width, overlong


def _are_split_decimals(table: TableLayout) -> bool:
    rows = table.body.head(50)
    extra = [cell for row in rows for cell in row[len(table.headings) :]]
    return all(map(str.isdigit, extra)) and not any("." in cell for row in rows for cell in row)


def _cut_short(table: TableLayout, numbers: Sequence[Numbers]) -> Mask:
    """Rows that lack cells where that cannot be taken for empty ones at the end."""
    body = table.body
    needed = max(
        (n + 1 for n, parsed in enumerate(numbers) if np.isfinite(parsed.values).mean() >= 0.5), default=0
    )
    short = body.widths < needed
    if table.headings and body.separator != " ":
        short[:-1], short[-1] = False, short[-1] and short.sum() == 1 and not body.came_split
    return np.asarray(short)


def _numbers(cells: Sequence[Cells], headings: Sequence[Heading], log: ReadLog) -> list[Numbers]:
    found: dict[int, Numbers] = {}
    for index, column in enumerate(cells):
        sample = column.sample()
        stamps, values = sum(map(is_stamp, sample)), sum(parse_number(text) is not None for text in sample)
        if stamps > max(values, len(sample) / 4):
            seconds = read_stamps(column, log)
            _doubt_minutes(headings[index], sample, seconds, log)
            kind = "date" if any(map(has_date, sample)) else "clock"
            found[index] = Numbers(seconds, np.isnan(seconds) & column.filled(), CLOCK, kind)
        elif sum(map(is_word, sample)) > 4 * values:
            nothing = np.full(len(column), np.nan)
            found[index] = Numbers(nothing, np.zeros(len(column), bool), headings[index].unit, "text")
    rest = [index for index in range(len(cells)) if index not in found]
    read = read_columns([cells[n] for n in rest], [headings[n].unit for n in rest], log)
    found |= zip(rest, read, strict=True)
    for index, (column, heading) in enumerate(zip(cells, headings, strict=True)):
        if found[index].kind != "text" or heading.name.lower() in (SIMULATED, ROW_NAMES):
            continue
        name = _name(headings, index)
        beside = [n for n in (index - 1, index + 1) if n in rest and holds_units(column, heading.name)]
        owner = next((n for n in beside if may_own(headings[n], column)), None)
        if owner is not None:
            found[owner] = in_one_unit(found[owner], column)
            log.assume(f"{name} gives the unit of {_name(headings, owner)}, row by row.")
        else:
            log.assume(f"{name} holds text, such as {quoted(column.sample()[0])}, and no numbers.")
    return [found[index] for index in range(len(cells))]


def _doubt_minutes(heading: Heading, sample: Sequence[str], seconds: Array, log: ReadLog) -> None:
    """Under a heading that says seconds, 2:45 may be a stopwatch's 2.45."""
    short = all(re.fullmatch(r"\d+:\d\d", text) for text in sample)
    counting = len(seconds) > 10 and is_steady(seconds, 0.01)
    if short and not counting and units.seconds_in(heading.unit) == 1 and log.options.time_unit == "auto":
        text = (
            f"{quoted(sample[0])} is read as minutes and seconds, though its heading says seconds. "
            "If the last figures are hundredths, put a decimal point before them."
        )
        log.warn("assumed-time", text, "doubtful")


def _lines_of_text(body: Grid, cells: Sequence[Cells], numbers: Sequence[Numbers], log: ReadLog) -> Mask:
    """Comments, messages, repeated headers and totals among the rows."""
    good, bad = np.zeros((2, len(body)), np.int16)
    for parsed in numbers:
        good += np.isfinite(parsed.values)
        bad += parsed.bad
    stray = (bad > 2 * good) | (body.wordy & (good == 0) & (body.widths < len(cells)))
    stray |= (bad > 0) & (bad >= good) & (body.widths < np.median(body.widths[:1000]))
    # A total has its label where a number or a trial's name should be, at the foot of the table.
    suspects = numbers[0].bad.copy()
    suspects[-5:] = True
    stray[suspects] |= cells[0].take(np.flatnonzero(suspects)).matching(_SUMMARY)
    if stray.any():
        log.skip(body.lines[stray].tolist(), " ".join(body.row(int(np.argmax(stray)))))
    return np.asarray(stray)


def _report_bad_cells(
    body: Grid,
    headings: Sequence[Heading],
    cells: Sequence[Cells],
    numbers: Sequence[Numbers],
    kept: Mask,
    log: ReadLog,
) -> None:
    for index, parsed in enumerate(numbers):
        if len(bad := np.flatnonzero(parsed.bad & kept)):
            where = f"{on_lines(body.lines[bad].tolist())} ({quoted(cells[index][bad[0]])})"
            text = f"{_name(headings, index)} has no usable number on {where}; read as missing."
            log.warn("bad-cells", text)


def _name(headings: Sequence[Heading], index: int) -> str:
    return quoted(headings[index].name or f"Column {index + 1}")


def _with_dates_joined(columns: list[Column]) -> list[Column]:
    """A time of day next to a column of bare dates counts from the first date."""
    for index, (dates, clock) in enumerate(pairwise(columns)):
        if dates.unit == clock.unit == CLOCK and not (np.nan_to_num(dates.values) % DAY).any():
            columns[index + 1] = replace(clock, values=dates.values + clock.values % DAY)
    return columns

"""What oscilloscopes and loggers put round their tables: Rigol, Keysight, Tektronix, Siglent, Campbell."""

import re
from dataclasses import replace

import numpy as np

from ...core import units
from ...core.constants import Array
from ...core.dataset import Dataset
from ..options import ReadLog
from ..table.bulk import Bulk, IrregularError
from ..table.grid import Grid, is_value
from ..table.headings import Heading, is_time_name, split_heading, words
from ..table.layout import HEAD, Rows, TableLayout, find_tables, with_units
from ..table.numbers import parse_number
from ..table.reader import read_table
from ..table.timebase import join

SCOPE = "Oscilloscope CSV"

_SETTINGS_WIDTH = 3  # a label, a value and a unit, to the left of the samples
_INTERVALS = ("sample interval", "sampling interval", "sample period", "xinc", "x inc", "increment", "tinc")
_RATES = ("sample rate", "sampling rate", "sample frequency", "sampling frequency")


def read_any_tables(grid: Grid, name: str, log: ReadLog, bulk: Bulk | None = None) -> list[Dataset]:
    """Every table in a grid of no known format, helped by any instrument's settings round it."""
    rows = grid.head(12)
    if len(rows) >= 4 and rows[0][:1] == ["TOA5"]:
        log.format = "Campbell TOA5"
        given = ["" if unit in ("TS", "RN") else unit for unit in rows[2]]
        headings = with_units([Heading(row) for row in rows[1]], given)
        return read_table(TableLayout(name, headings, grid.take(slice(4, None)), bulk=bulk), log)
    for index, (row, later) in enumerate(zip(rows, rows[2:], strict=False)):
        if "".join(row[:1]).lower() == "record length" and len(later) > 4 and is_value(later[3]):
            if bulk:
                raise IrregularError
            return _read_beside_settings(grid.take(slice(index, None)), name, log)
    datasets = []
    for number, table in enumerate(find_tables(grid, name, log)):
        if bulk and number:
            raise IrregularError
        datasets += _read_under_settings(replace(table, bulk=bulk), log)
    return datasets


def _read_beside_settings(grid: Grid, name: str, log: ReadLog) -> list[Dataset]:
    log.format = SCOPE
    first = grid.row(0)
    starts = [place for place, cell in enumerate(first) if cell == first[0]]
    datasets = []
    for start, end in zip(starts, [*starts[1:], int(grid.widths.max())], strict=True):
        settings = grid.columns_between(start, start + 2).head(HEAD)
        for table in find_tables(grid.columns_between(start + _SETTINGS_WIDTH, end), name, log):
            datasets += _read_under_settings(replace(table, above=settings), log)
    return (
        [join(name, datasets, log)]
        if len(starts) == len(datasets) and all(dataset.time is not None for dataset in datasets)
        else datasets
    )


def _read_under_settings(table: TableLayout, log: ReadLog) -> list[Dataset]:
    settings = _settings(table.above)
    headings = list(table.headings)
    if vertical := settings.get("vertical units") or settings.get("yunits"):
        log.format = SCOPE
        headings = _with_scope_units(headings or _sources(table, settings), vertical, settings)
    # Rigol writes the time base in the header: Start over its value, or t0 = value.
    for place, heading in enumerate(headings):
        match = re.fullmatch(r"(?i)(start|increment|t0|tinc)(?: ?= ?(.*))?", heading.name)
        if match and not table.body.column(place).filled().any():
            log.format = SCOPE
            settings[match[1].lower()] = [match[2] or heading.unit]
            headings[place] = Heading("")
    time = _stated_time(table, headings, settings, log)
    return read_table(replace(table, headings=headings), log, time)


def _settings(rows: Rows) -> dict[str, list[str]]:
    """Values by their label in lower case. A unit in the label moves to its values."""
    found = {}
    for row in filter(None, rows):
        label, *values = row if len(row) > 1 else re.split(r"\s*[:=]\s*", row[0], maxsplit=1)
        name, unit = split_heading(label.strip("#:= "))
        found[" ".join(words(name))] = [f"{value} {unit}".strip() for value in values if value]
    return found


def _sources(table: TableLayout, settings: dict[str, list[str]]) -> list[Heading]:
    count = len(table.body.row(0))
    names = settings.get("source") or [f"CH{number}" for number in range(1, max(count, 2))]
    if count > len(names):
        names = ["Time", *names]
    return [Heading(name) for name in names]


def _with_scope_units(
    headings: list[Heading], vertical: list[str], settings: dict[str, list[str]]
) -> list[Heading]:
    given = [unit for unit in re.split(r"CH\d:|\s", " ".join(vertical)) if unit]
    horizontal = next(iter(settings.get("horizontal units") or settings.get("xunits") or ["s"]))
    horizontal = "s" if units.seconds_in(horizontal) else horizontal  # Siglent's "us" is of the grid alone
    found = []
    for heading in headings:
        if is_time_name(heading.name) or units.seconds_in(heading.unit):
            found.append(replace(heading, unit=heading.unit or horizontal))
        else:
            unit = given.pop(0) if len(given) > 1 else "".join(given)
            found.append(heading if units.is_common(heading.unit) else replace(heading, unit=unit))
    return found


def _stated_time(
    table: TableLayout, headings: list[Heading], settings: dict[str, list[str]], log: ReadLog
) -> Array | None:
    """The time base that the settings give, where no column does."""

    def number(*labels: str) -> tuple[float, str] | None:
        return next((parse_number(settings[label][0]) for label in labels if settings.get(label)), None)

    if not headings or any(
        is_time_name(heading.name) or units.seconds_in(heading.unit) for heading in headings
    ):
        return None
    step = 0.0
    if (interval := number(*_INTERVALS)) and (interval[1] or log.format == SCOPE):
        step = interval[0] * (units.seconds_in(interval[1] or "s") or 0)
    elif (rate := number(*_RATES)) and rate[0] > 0 and rate[1].lower() in ("", "hz", "khz"):
        step = (1e-3 if rate[1].lower() == "khz" else 1) / rate[0]
    if not 1e-30 < step < 1e30:
        return None
    index = np.arange(table.row_count, dtype=float)
    if headings[0].unit.lower() == "sequence" and (first := parse_number(table.body.row(0)[0])):
        index += first[0]
    log.assume(f"Rows are {step:g} s apart, as the header says.")
    start = number("start", "t0") if log.format == SCOPE else None
    return (start[0] if start else 0.0) + index * step

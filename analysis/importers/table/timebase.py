"""Finding a table's time column, and turning it into seconds that rise."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core import units
from ...core.constants import Array, Mask
from ...core.dataset import Column, Dataset
from ..limits import check_limit
from ..options import ReadLog, quoted
from .cells import Indices
from .clock import CLOCK as CLOCK
from .headings import find_column, is_time_name
from .marks import without_marks
from .time_units import in_seconds

_FEW_ROWS = 100  # in a table no longer than this, times that do not rise are likely to be durations


def timed(name: str, columns: Sequence[Column], log: ReadLog, time: Array | None = None) -> list[Dataset]:
    """The columns on their time base, or on `time`. There are several data sets where time starts again."""
    columns = [without_marks(column, log) for column in columns]
    if not any(np.isfinite(column.values).any() for column in columns):
        log.assume(f"{quoted(name)} holds no numbers, and is left out.")
        return []
    if log.options.rows == "points":
        return [Dataset(name, _marked(columns, None))]
    sections = _sections(columns) if time is None and not log.options.time_column else [columns]
    if len(sections) == 1:
        return _parts(name, columns, log, time)
    datasets = [part for section in sections for part in _parts(name, without_empty_rows(section), log)]
    names = [
        column.name for dataset in datasets for column in dataset.columns if not is_time_name(column.name)
    ]
    if len(set(names)) == len(names) and all(dataset.time is not None for dataset in datasets):
        log.assume("Channels with their own time columns keep their own times, in shared rows.")
        return [join(name, datasets, log)]
    return [Dataset(f"{name} {n}", dataset.columns, dataset.time) for n, dataset in enumerate(datasets, 1)]


def join(name: str, datasets: Sequence[Dataset], log: ReadLog | None = None) -> Dataset:
    """Timed data sets in shared rows, with NaN where one has no sample. Nothing is resampled."""
    times = [dataset.time for dataset in datasets if dataset.time is not None]
    columns = [column for dataset in datasets for column in dataset.columns]
    if all(np.array_equal(time, times[0], equal_nan=True) for time in times):
        return Dataset(name, columns, times[0])
    stamps = np.concatenate(times)
    source = np.repeat(np.arange(len(times)), [len(time) for time in times])
    order = np.argsort(stamps, kind="stable")
    new_row = np.append(True, (np.diff(stamps[order]) != 0) | (np.diff(source[order]) <= 0))
    time = stamps[order][new_row]
    check_limit(
        sum(len(time) - len(column.values) for column in columns), "cells"
    )  # the empty ones to be added
    if log:
        log.reserve(8 * len(time) * len(columns))
    rows = np.empty(len(stamps), np.int64)
    rows[order] = np.cumsum(new_row) - 1
    columns = []
    for index, dataset in enumerate(datasets):
        for column in dataset.columns:
            values = np.full(len(time), np.nan)
            values[rows[source == index]] = column.values
            columns.append(replace(column, values=values))
    return Dataset(name, columns, time)


def without_empty_rows(columns: Sequence[Column]) -> list[Column]:
    return _rows(columns, np.any([np.isfinite(column.values) for column in columns], axis=0))


def has_time(columns: Sequence[Column]) -> bool:
    return any(map(_is_time, columns))


def is_steady(time: Array, tolerance: float = 0.5) -> bool:
    """Whether most steps are near the usual one, as between samples and not between trials."""
    steps = np.diff(time[np.isfinite(time)][:5000])
    steps = steps[steps > 0]
    if not len(steps):
        return False
    usual = float(np.sort(steps)[len(steps) // 2])
    return bool(np.mean(np.abs(steps - usual) <= tolerance * usual) >= 0.7)


def _is_time(column: Column) -> bool:
    named = column.is_time or is_time_name(column.name)
    return column.unit == CLOCK or (named and not _other_unit(column.unit))


def _other_unit(unit: str) -> bool:
    return units.is_common(unit) and units.seconds_in(unit) is None


def _sections(columns: Sequence[Column]) -> list[Sequence[Column]]:
    """Tables side by side, each beginning with a time column of the same name."""
    starts = [index for index, column in enumerate(columns) if column.name == columns[0].name]
    if not _is_time(columns[0]) or 1 in np.diff([*starts, len(columns)]):
        return [columns]
    return [columns[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True)]


def _parts(name: str, columns: Sequence[Column], log: ReadLog, time: Array | None = None) -> list[Dataset]:
    rate, source = log.options.rate, None
    if time is None or log.options.time_column:
        source = _time_column(columns, log)
        time = None if source is None else in_seconds(source, log)
    plain = _marked(columns, source)
    if rate:
        log.assume(f"Rows are in order, at the given rate of {rate:g} Hz.")
        return [Dataset(name, plain, np.arange(len(plain[0].values)) / rate)]
    if time is None or not np.isfinite(time).any():
        return [Dataset(name, plain)]
    stamps = time if np.isfinite(time).all() else time[np.isfinite(time)]
    if (source is None or source.unit == CLOCK or stamps[0] > 1e8) and _falls(stamps):
        log.assume("The newest row came first, so the order is reversed.")
        plain, time = _rows(plain, slice(None, None, -1)), time[::-1]
    if source is not None and (source.unit == CLOCK or stamps.min() > 1e8):
        time = time - np.nanmin(time)
    found = _rising(name, plain, time, log)
    if source is not None and not found and len(time) > _FEW_ROWS:
        log.assume(f"{quoted(source.name)} does not rise steadily, so it is no time base.")
    elif source is not None and found and (not _is_time(source) or sum(map(_is_time, columns)) > 1):
        log.assume(f"{quoted(source.name)} is the time base.")
    return found or [Dataset(name, plain)]


def _marked(columns: Sequence[Column], source: Column | None) -> list[Column]:
    """The columns, with clock times in seconds, and with those that tell the time marked so."""
    return [
        replace(column, unit="s" if column.unit == CLOCK else column.unit, is_time=True)
        if column is source or column.unit == CLOCK or (source is not None and _is_time(column))
        else column
        for column in columns
    ]


def _falls(stamps: Array) -> bool:
    return bool(stamps[-1] < stamps[0] and (np.diff(stamps) <= 0).all())


def _time_column(columns: Sequence[Column], log: ReadLog) -> Column | None:
    if log.options.time_column:
        return columns[find_column(columns, log.options.time_column)]
    varied = [column for column in columns if _varies(column.values)]
    with_unit = [column for column in varied if units.seconds_in(column.unit)]
    for candidates in (
        [column for column in with_unit if _is_time(column)],
        [column for column in with_unit if column.values is columns[0].values and is_steady(column.values)],
        sorted(
            (column for column in varied if column.unit == CLOCK),
            key=lambda column: -len(np.unique(column.values)),
        ),
        [column for column in varied if _is_time(column)],
        [column for column in with_unit if (np.diff(column.values) > 0).all()],
    ):
        if candidates:
            return candidates[0]
    first = columns[0]
    unnamed = first.name == "Column 1" and len(columns) > 1 and len(first.values) > 2
    evenly = unnamed and (np.diff(first.values) > 0).all() and is_steady(first.values, 0.05)
    return first if evenly and ((first.values % 1).any() or log.options.time_unit != "auto") else None


def _varies(values: Array) -> bool:
    return len(values) > 1 and bool(np.fmin.reduce(values) < np.fmax.reduce(values))


def _rising(name: str, columns: list[Column], time: Array, log: ReadLog) -> list[Dataset]:
    """Nothing, where `time` is too disorderly to be a time base."""
    if (time[1:] > time[:-1]).all():
        return [Dataset(name, columns, time)]
    known = np.flatnonzero(np.isfinite(time))
    stamps = time[known]
    back = np.flatnonzero(np.diff(stamps) < 0)
    if len(back) and (len(back) > len(stamps) / 4 or not (is_steady(stamps, 0.2) or len(stamps) > 200)):
        return []
    time, restarts, strays = time.copy(), [], []
    for index in map(int, back):
        if index > 0 and stamps[index - 1] < stamps[index + 1]:
            strays.append(known[index])
        elif index + 2 == len(stamps) or stamps[index] < stamps[index + 2]:
            strays.append(known[index + 1])
        else:
            restarts.append(int(known[index + 1]))
    check_limit(len(restarts), "data sets")
    if strays:
        time[strays] = np.nan
        text = f"Times out of order are not used: {len(strays)}, the first in row {strays[0] + 1}."
        log.warn("time-order", text)
    if restarts:
        text = (
            f"Time starts again in row {restarts[0] + 1}, so the rows are read as {len(restarts) + 1} parts."
        )
        log.warn("time-restarts", text)
    parts = [slice(start, end) for start, end in zip([0, *restarts], [*restarts, None], strict=True)]
    return [
        Dataset(f"{name} part {n}" if restarts else name, _rows(columns, part), _spread(time[part], log))
        for n, part in enumerate(parts, 1)
    ]


def _spread(time: Array, log: ReadLog) -> Array:
    """A coarse clock gives several rows one stamp. They are spaced evenly up to the next."""
    known = np.flatnonzero(np.isfinite(time))
    stamps = time[known]
    fresh = np.concatenate([[True], stamps[1:] > np.maximum.accumulate(stamps)[:-1]])[: len(stamps)]
    if fresh.all():
        return time
    log.assume("Rows that share a time stamp are spaced evenly up to the next stamp.")
    firsts = np.flatnonzero(fresh)
    counts = np.diff([*firsts, len(stamps)])
    spans = np.diff(stamps[firsts])
    usual = float(np.median(spans / counts[:-1])) if len(spans) else np.nan
    steps = np.minimum(np.append(spans / counts[:-1], usual), 4 * usual)  # never across a pause
    group = np.cumsum(fresh) - 1
    time[known] = stamps[firsts][group] + (np.arange(len(stamps)) - firsts[group]) * steps[group]
    return time


def _rows(columns: Sequence[Column], rows: slice | Mask | Indices) -> list[Column]:
    return [replace(column, values=column.values[rows]) for column in columns]

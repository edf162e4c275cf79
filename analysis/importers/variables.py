"""From the named arrays of a MATLAB, HDF5, NetCDF or Parquet file to data sets."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core import units
from ..core.constants import Array
from ..core.dataset import Column, Dataset
from ..core.grouping import grouped
from ..storage.text import decode
from .limits import check_limit
from .options import ReadLog, quoted
from .table.clock import CLOCK
from .table.headings import is_time_name, split_heading
from .table.reader import SIMULATED, column_of_texts
from .table.timebase import is_steady, join, timed

Group = tuple[str, ...]

WIDEST_MATRIX = 64  # a wider one is a profile or an image, not a table

_UNIT_KEYS = ("units", "unit", "unit_string")
_RATE_KEYS = ("fs", "rate", "samplerate", "samplingrate", "samplefrequency", "samplingfrequency")
_STEP_KEYS = ("dt", "tinterval", "sampleinterval", "samplinginterval", "wfincrement")
_LABEL_KEYS = (
    *("names", "columns", "labels", "header", "headers", "colheaders", "channels", "channelnames"),
    *("columnnames", "varnames", "variablenames"),
)
_NAMELESS = ("data", "value", "values", "y")  # such an array goes by the name of its group
_TIME_NAME = re.compile(r"t\d+|t_\w+|tt")  # as scripts name them
_SINCE = re.compile(r"(?i)(\w+) since (.+)")  # the CF conventions' unit of dates


@dataclass(frozen=True)
class Variable:
    """An array, a single value or a text, with the groups or structs that hold it."""

    group: Group
    name: str
    data: NDArray[Any]
    attributes: Mapping[str, Any] = field(default_factory=dict)
    dimension: str = ""  # what it runs along, where the file says


@dataclass
class _Table:
    group: Group
    columns: list[Column]
    step: float | None  # in seconds, where the file states it

    @property
    def rows(self) -> int:
        return len(self.columns[0].values)

    @property
    def is_timed(self) -> bool:
        return self.step is not None or any(map(_tells_time, self.columns))


def may_hold_columns(shape: Sequence[int]) -> bool:
    """Whether an array of this shape is worth reading."""
    lengths = sorted(length for length in shape if length != 1)
    return len(lengths) < 2 or (len(lengths) == 2 and lengths[0] <= WIDEST_MATRIX)


def note_left_out(names: Sequence[str], log: ReadLog) -> None:
    if names:
        more = f" and {len(names) - 5} more" if len(names) > 5 else ""
        log.assume(f"Left out, as not columns of numbers: {', '.join(map(quoted, names[:5]))}{more}.")


def as_text(value: object) -> str:
    """An attribute or a text variable, however the library gives it."""
    first = np.ravel(np.asarray(value))[:1].tolist()
    text = first[0] if first else ""
    if isinstance(text, bytes):
        text = decode(text).text
    return text.strip("\0 ") if isinstance(text, str) else ""


def read_variables(
    variables: Sequence[Variable], name: str, log: ReadLog, left_out: Sequence[str] = ()
) -> list[Dataset]:
    """Arrays of one length in one group make a data set. Those with a time base come first."""
    singles = {(v.group, _key(v.name)): v.data for v in variables if v.data.size == 1}
    log.simulated |= _number(singles.get(((), SIMULATED))) == 1
    arrays = [variable for variable in variables if variable.data.size > 1]
    if not arrays and not left_out:  # a table of one row
        arrays = [variable for variable in variables if variable.data.size and variable.data.ndim]
    lists = {(v.group, _key(v.name)): v.data for v in arrays if _is_list_of_headings(v)}
    time_lengths = {(v.group, v.data.size) for v in arrays if _is_time_name(v.name)}
    tables: dict[tuple[Group, int, str], _Table] = {}
    unread = list(left_out)
    for variable in arrays:
        if _is_list_of_headings(variable):
            continue
        columns = list(_columns(variable, singles, time_lengths, log))
        if not columns:
            if variable.data.dtype.kind not in "OSU":  # text has been noted
                unread.append(variable.name)
            continue
        if len(columns) > 1 and variable.data.ndim > 1:
            names = _listed(variable, lists, _LABEL_KEYS, len(columns))
            listed_units = _listed(variable, lists, _UNIT_KEYS, len(columns))
            columns = _named(columns, names, listed_units, bool(time_lengths))
        along = variable.dimension if _is_time_name(variable.dimension) else ""
        step = _stated_step(variable, singles)
        key = variable.group, len(columns[0].values), f"{along} {step}"
        tables.setdefault(key, _Table(variable.group, [], step)).columns.extend(columns)
    note_left_out(unread, log)
    check_limit(len(tables), "data sets")
    return _datasets(_with_borrowed_times(list(tables.values())), name, log)


def _key(name: str) -> str:
    return re.sub(r"[\W_]|hz$", "", name.lower())


def _number(value: object) -> float | None:
    array = np.ravel(np.asarray(value))
    return float(array[0]) if array.size == 1 and array.dtype.kind in "biuf" else None


def _is_time_name(name: str) -> bool:
    return is_time_name(name) or bool(_TIME_NAME.fullmatch(name))


def _tells_time(column: Column) -> bool:
    if column.unit == CLOCK or column.is_time:
        return True
    return _is_time_name(column.name) and (not column.unit or units.seconds_in(column.unit) is not None)


def _stated_step(variable: Variable, singles: Mapping[tuple[Group, str], Any]) -> float | None:
    """The interval that the variable's attributes give, or those of the nearest group round it."""
    own = {_key(key): value for key, value in variable.attributes.items()}
    groups = [variable.group[:depth] for depth in range(len(variable.group), -1, -1)]
    keys = (*_RATE_KEYS, *_STEP_KEYS)
    for stated in (own, *({key: singles.get((group, key)) for key in keys} for group in groups)):
        for key in keys:
            if (number := _number(stated.get(key))) and 1e-15 < number < 1e15:
                return 1 / number if key in _RATE_KEYS else number
    return None


def _columns(
    variable: Variable,
    singles: Mapping[tuple[Group, str], Any],
    time_lengths: set[tuple[Group, int]],
    log: ReadLog,
) -> Iterator[Column]:
    data = np.atleast_1d(np.squeeze(variable.data))
    if data.dtype.names:
        for name in data.dtype.names:
            yield from _columns(replace(variable, name=name, data=data[name]), singles, time_lengths, log)
        return
    name, unit = _heading(variable, singles)
    if data.ndim == 2:
        across = [(variable.group, length) in time_lengths for length in data.shape]
        lying = across[1] if across[0] != across[1] else data.shape[1] > data.shape[0]
        parts = data if lying else data.T
        if len(parts) <= WIDEST_MATRIX and data.dtype.kind in "iuf":
            for number, part in enumerate(parts, 1):
                yield Column(f"{name} {number}", unit, _unpacked(part, variable.attributes, log))
    elif data.ndim != 1:
        return
    elif name.lower() == SIMULATED and data.dtype.kind == "b":
        log.simulated |= bool(data.any())
    elif data.dtype.kind in "biuf":
        yield _dated(Column(name, unit, _unpacked(data, variable.attributes, log)))
    elif data.dtype.kind == "M":
        yield Column(name, CLOCK, (data - np.datetime64("1970-01-01")) / np.timedelta64(1, "s"))
    elif data.dtype.kind == "m":
        yield Column(name, "s", data / np.timedelta64(1, "s"))
    elif data.dtype.kind in "OSU":
        column = column_of_texts(name, unit, [as_text(cell)[:100] for cell in data], log)
        if np.isfinite(column.values).any():
            yield column


def _is_list_of_headings(variable: Variable) -> bool:
    return _key(variable.name) in (*_LABEL_KEYS, *_UNIT_KEYS) and variable.data.dtype.kind in "OSU"


def _listed(
    matrix: Variable, lists: Mapping[tuple[Group, str], Any], keys: Sequence[str], count: int
) -> list[str]:
    """A text for each of a matrix's columns, from its attributes or from a list beside it."""
    own = {_key(key): value for key, value in matrix.attributes.items()}
    for key in keys:
        texts = np.ravel(own.get(key, lists.get((matrix.group, key), ())))
        if len(texts) == count and texts.dtype.kind in "OSU":
            return list(map(as_text, texts))
    return []


def _named(
    columns: list[Column], names: Sequence[str], listed_units: Sequence[str], timed_elsewhere: bool
) -> list[Column]:
    """A matrix's columns under their listed names. With none, the first may prove to be time."""
    if listed_units:
        columns = [replace(column, unit=unit) for column, unit in zip(columns, listed_units, strict=True)]
    if names:
        headings = list(map(split_heading, names))
        return [
            Column(name or column.name, unit or column.unit, column.values)
            for (name, unit), column in zip(headings, columns, strict=True)
        ]
    first = columns[0]
    rises = (
        bool((np.diff(first.values) > 0).all()) and is_steady(first.values, 0.05) and len(first.values) > 3
    )
    is_time = rises and bool((first.values % 1).any()) and not first.unit and not timed_elsewhere
    return [replace(first, is_time=is_time), *columns[1:]]


def _heading(variable: Variable, singles: Mapping[tuple[Group, str], Any]) -> tuple[str, str]:
    """The unit may be an attribute, a text beside the array, or part of its name."""
    group, key = variable.group, _key(variable.name)
    nameless = bool(group) and key in _NAMELESS
    label = as_text(singles.get((group, "label"), singles.get((group, "name"), "")))
    name, unit = split_heading((label or group[-1]) if nameless else variable.name)
    stated = [value for key, value in variable.attributes.items() if key.lower() in _UNIT_KEYS]
    stated = [value for value in stated if np.size(value) == 1]  # a list has a unit for each column
    if variable.name.endswith("_Data"):  # catman describes X_Data in X_Header
        header = (*group, f"{variable.name[:-5]}_Header")
        name = as_text(singles.get((header, "signalname"), "")) or name
        stated.append(singles.get((header, "unit"), ""))
    for word in _UNIT_KEYS[:2]:
        stated += [singles.get(((*group, word), key), ""), singles.get((group, key + word), "")]
        if nameless:
            stated.append(singles.get((group, word), ""))
    unit = next(filter(None, map(as_text, stated)), unit)
    return name, "" if unit in ("1", "-") else unit


def _unpacked(data: NDArray[Any], attributes: Mapping[str, Any], log: ReadLog) -> Array:
    """Floats, with the fill values, scale and offset of the CF conventions applied."""
    log.reserve(8 * data.size)
    values = data.astype(float)
    for key in ("_FillValue", "missing_value"):
        if (marks := np.asarray(attributes.get(key, ""))).dtype.kind in "iuf":
            values[np.isin(data, marks.astype(data.dtype))] = np.nan
    values[np.isinf(values)] = np.nan
    if as_text(attributes.get("_Unsigned", "")) == "true" and data.dtype.kind == "i":
        values[values < 0] += 2.0 ** (8 * data.dtype.itemsize)
    values *= _number(attributes.get("scale_factor")) or 1.0
    values += _number(attributes.get("add_offset")) or 0.0
    return values


def _dated(column: Column) -> Column:
    """A column in `hours since 2024-03-05` as seconds since 1970."""
    since = _SINCE.fullmatch(column.unit)
    size = units.seconds_in(since[1]) if since else None
    if since is None or size is None:
        return column
    year, month, day, hour, minute, second, *_ = *map(float, re.findall(r"\d+\.?\d*", since[2])), *[0.0] * 6
    months = np.datetime64("1970-01") + np.timedelta64(int(min(12 * (year - 1970) + month - 1, 1e6)), "M")
    days = float(months.astype("datetime64[D]").astype(np.int64)) + day - 1
    start = ((days * 24 + hour) * 60 + minute) * 60 + second
    return Column(column.name, CLOCK, column.values * size + start)


def _with_borrowed_times(tables: list[_Table]) -> list[_Table]:
    """A table without times joins the one of its length that has them, unless it repeats its names."""
    lenders = grouped((table.rows, table) for table in tables if table.is_timed)
    kept = [table for table in tables if table.is_timed]
    untimed = [table for table in tables if not table.is_timed]
    names = [column.name for table in untimed for column in table.columns]
    for table in untimed:
        alike = lenders.get(table.rows, [])
        near = [other for other in alike if table.group[: len(other.group)] == other.group] or alike
        if len(near) != 1:
            kept.append(table)
        elif all(names.count(column.name) == 1 for column in table.columns):
            near[0].columns += table.columns
        else:  # one of several runs that share a time axis
            times = list(filter(_tells_time, near[0].columns))
            kept.append(_Table(table.group, times + table.columns, near[0].step))
    return [table for table in kept if not all(map(_tells_time, table.columns))] or kept


def _datasets(tables: list[_Table], name: str, log: ReadLog) -> list[Dataset]:
    clocks = [column.values for table in tables for column in table.columns if column.unit == CLOCK]
    origin = min((float(np.nanmin(values, initial=math.inf)) for values in clocks), default=0.0)
    shared_groups = {
        group for group, alike in grouped((t.group, t) for t in tables).items() if len(alike) > 1
    }
    datasets = []
    for table in tables:
        check_limit(len(table.columns), "columns")
        title = "/".join(table.group) or name
        if table.group in shared_groups:
            title = f"{title} ({table.rows} rows)"
        columns = sorted(table.columns, key=_time_first)
        if _tells_time(columns[0]) and not is_time_name(columns[0].name):
            columns[0] = replace(columns[0], is_time=True)
        datasets += timed(title, columns, log, _own_time(columns[0], table, origin, len(tables) > 1, log))
    if len({len(dataset.columns) for dataset in datasets}) > 1:  # not repeats, so the main one leads
        datasets.sort(key=lambda dataset: (dataset.time is None, -dataset.cells))
    names = [column.name for dataset in datasets for column in dataset.columns if not column.is_time]
    if len(datasets) > 1 and len(set(names)) == len(names) and all(d.time is not None for d in datasets):
        log.assume("Variables with their own times keep them, in shared rows.")
        return [join(name, datasets, log)]
    return datasets


def _time_first(column: Column) -> int:
    if not _tells_time(column):
        return 2
    return 0 if column.name.lower() in ("time", "t") else 1


def _own_time(first: Column, table: _Table, origin: float, shared: bool, log: ReadLog) -> Array | None:
    """The time base, where it is not simply a column's."""
    if first.unit == CLOCK and shared:
        return first.values - origin
    if table.step and not _tells_time(first):
        log.assume(f"Rows are {table.step:g} s apart, as the file says.")
        return np.arange(table.rows, dtype=float) * table.step
    return None

"""Tables in which sensors take turns: a time, a sensor's name and its value on each row."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.constants import Array, Mask
from ...core.dataset import Column
from ..limits import check_limit
from ..lines import words
from ..options import ReadLog
from .cells import Cells, Indices
from .headings import split_heading
from .timebase import has_time

_FEWEST_ROWS = 10  # for each sensor. A shorter table is likelier to be of trials
_VALUE_HEADINGS = ("value", "val", "_value", "reading", "data", "measurement", "wert", "valor", "valeur")


def take_turns(names: Cells, columns: Sequence[Column]) -> bool:
    """Whether these texts name sensors. Beside a column with a name of its own, they are states or notes."""
    values = _values(columns)
    if len(values) != 1 or not (values[0].name.lower() in _VALUE_HEADINGS or values[0].name[:7] == "Column "):
        return False
    sample = names.texts(0, min(len(names), 1000))
    changes = sum(map(str.__ne__, sample, sample[1:]))
    is_status = any(map(words.is_status, sample))
    return changes > len(sample) / 2 and len(sample) >= _FEWEST_ROWS * len(set(sample)) and not is_status


def by_sensor(columns: Sequence[Column], names: Cells, log: ReadLog) -> list[Column]:
    """A column for each sensor. Readings share a row where they share a time."""
    sensors: dict[str, int] = {}
    numbers = names.mapped(lambda sensor: sensors.setdefault(sensor, len(sensors)))
    check_limit(len(sensors), "columns")
    log.reserve(8 * len(sensors) * len(numbers))
    log.assume("That text names the sensor of each row, so each sensor is given a column.")
    times = [column for column in columns if has_time([column])]
    (value,) = _values(columns)
    rows = _shared_rows(numbers, times)

    def placed(column: Column, chosen: Mask | slice) -> Column:
        values = np.full(rows.max() + 1, np.nan)
        values[rows[chosen]] = column.values[chosen]
        return replace(column, values=values)

    wide = [placed(column, slice(None)) for column in times]
    for sensor, number in sensors.items():
        name, unit = split_heading(sensor)
        named = replace(value, name=name or value.name, unit=unit or value.unit)
        wide.append(placed(named, numbers == number))
    return wide


def _shared_rows(sensors: Array, times: Sequence[Column]) -> Indices:
    """A new row begins when the time changes, or when a sensor comes round again."""
    moved = np.zeros(len(sensors), bool)
    for time in times:
        moved[1:] |= np.diff(time.values) != 0
    row, in_row, rows = -1, set[float](), []
    for sensor, is_later in zip(sensors.tolist(), moved.tolist(), strict=True):
        if is_later or sensor in in_row or not in_row:
            row += 1
            in_row.clear()
        in_row.add(sensor)
        rows.append(row)
    return np.array(rows)


def _values(columns: Sequence[Column]) -> list[Column]:
    return [column for column in columns if not has_time([column]) and np.isfinite(column.values).any()]

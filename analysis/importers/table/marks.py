"""The numbers that loggers write where they have no reading."""

from dataclasses import replace

import numpy as np

from ...core.constants import Array, Mask
from ...core.dataset import Column
from ..options import ReadLog, quoted

OVERLOAD = 9e36  # SCPI instruments write 9.9E37 out of range, and NetCDF fills with 9.97E36

_USUAL = (-9999.0, -7999.0, -6999.0, -99999.0, -999999.0, -9999.9, -9999.99)
_RARE = (-999.0, -999.9, -999.99, -999.25, 7999.0, 9999.0, 9999.9, 99999.0, -32768.0)  # may be readings
_JUMP = 10  # times the usual step


def without_marks(column: Column, log: ReadLog) -> Column:
    """The column with such marks as missing values, which are counted in a warning."""
    values = column.values
    if not len(values):
        return column
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    missing = np.zeros(len(values), bool)
    if low < -OVERLOAD or high > OVERLOAD:
        missing |= (values < -OVERLOAD) | (values > OVERLOAD)
    # SCPI's 9.91E37 is "no number", which hides no peak.
    overloads = int(np.isclose(np.abs(values[missing]), 9.9e37, rtol=1e-4).sum())
    candidates = {
        mark: found
        for mark in (*_USUAL, *_RARE)
        if low - 0.01 <= mark <= high + 0.01 and (found := _equal(values, mark)).any()
    }
    if candidates:
        readings = np.isfinite(values) & ~missing & ~np.any(list(candidates.values()), axis=0)
        for mark, found in candidates.items():
            missing |= _out_of_place(values, mark, found, readings)
    if not missing.any():
        return column
    first = int(missing.argmax())
    log.warn(
        "bad-cells",
        f"Cells of {quoted(column.name)} with a logger's mark for no reading, such as {values[first]:g}, "
        f"are read as missing: {missing.sum()}, the first in row {first + 1}.",
    )
    return replace(column, values=np.where(missing, np.nan, values), overloaded=overloads / len(values))


def may_be_marks(values: Array) -> Mask:
    """The values that must reach `without_marks` as they were written."""
    return np.asarray(np.isin(values, _USUAL) | (np.abs(values) > OVERLOAD))


def _equal(values: Array, mark: float) -> Mask:
    found = values == mark
    return np.asarray(found if mark.is_integer() else found | (values == float(np.float32(mark))))


def _out_of_place(values: Array, mark: float, found: Mask, readings: Mask) -> Mask:
    """Which of the cells are marks. A load cell's counts may pass through -9999 on their way."""
    places = np.flatnonzero(readings)
    nowhere = np.zeros(len(values), bool)
    if not len(places):
        return found if mark in _USUAL else nowhere
    known = values[places]
    if mark in _RARE:
        return found if np.abs(known).max() < abs(mark) / 10 and len(known) > 10 else nowhere
    if known.min() > mark / 2:
        return found
    step = np.percentile(np.abs(np.diff(known)), 90) if len(known) > 1 else 0.0
    rows = np.flatnonzero(found)
    after = np.searchsorted(places, rows)
    neighbours = known[np.clip([after - 1, after], 0, len(known) - 1)]
    nowhere[rows] = np.abs(neighbours - mark).min(axis=0) > _JUMP * max(step, 1.0)
    return nowhere

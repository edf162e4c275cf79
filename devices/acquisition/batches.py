"""Checking what a driver has read, and joining small reads into one batch."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...analysis.core.constants import Array
from ..driver import Batch, DeviceError

# SCPI writes an overload as 9.9E37 and "no number" as 9.91E37. The bounds allow for 32-bit rounding.
_OVERLOAD_FROM = 9.89e37
_NO_NUMBER = (9.905e37, 9.915e37)
_LINES_KEPT = 20


def checked(batch: Batch) -> Batch:
    """A copy in floats, since a driver may use its arrays again. Ragged columns would be misread later."""
    columns = {name: _with_overloads(values) for name, values in batch.columns.items()}
    stamps = None if batch.time is None else np.array(batch.time, dtype=float)
    arrays = [*columns.values()] if stamps is None else [*columns.values(), stamps]
    if any(array.shape != (batch.rows,) for array in arrays):
        raise DeviceError("Its driver gave columns of different lengths.")
    unconfirmed = {name: _with_overloads(values) for name, values in batch.unconfirmed.items()}
    return replace(batch, columns=columns, time=stamps, unconfirmed=unconfirmed)


def merge(batches: Sequence[Batch]) -> Batch:
    """One batch of all the rows. A column is NaN in the rows of a batch that lacks it."""
    if len(batches) == 1:
        return batches[0]
    filled = [batch for batch in batches if batch.rows]
    names = dict.fromkeys(name for batch in filled for name in batch.columns)
    times = [batch.time for batch in filled if batch.time is not None]
    return Batch(
        {name: np.concatenate([_column(batch, name) for batch in filled]) for name in names},
        time=np.concatenate(times) if times and len(times) == len(filled) else None,
        wrap=filled[-1].wrap if filled else None,
        age=filled[-1].age if filled else 0.0,
        messages=[message for batch in batches for message in batch.messages],
        rejected=sum(batch.rejected for batch in batches),
        lost=sum(batch.lost for batch in batches),
        lines=[line for batch in batches for line in batch.lines][-_LINES_KEPT:],
        units={name: unit for batch in batches for name, unit in batch.units.items()},
        unconfirmed=_unconfirmed(batches),
        fault=next((batch.fault for batch in batches if batch.fault), ""),
        warning=next((batch.warning for batch in batches if batch.warning), ""),
    )


def _column(batch: Batch, name: str) -> Array:
    return batch.columns[name] if name in batch.columns else np.full(batch.rows, np.nan)


def _unconfirmed(batches: Sequence[Batch]) -> dict[str, Array]:
    joined: dict[str, Array] = {}
    for batch in batches:
        for name, values in batch.unconfirmed.items():
            joined[name] = np.append(joined.get(name, ()), values)
    return joined


def _with_overloads(raw: Array) -> Array:
    values = np.array(raw, dtype=float)
    huge = np.abs(values) >= _OVERLOAD_FROM
    if huge.any():
        no_number = (_NO_NUMBER[0] < values) & (values < _NO_NUMBER[1])
        values[huge] = np.copysign(np.inf, values[huge])
        values[no_number] = np.nan
    return values

"""A curve from another program, such as a CFD result."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..core.constants import Array
from ..core.dataset import Column
from ..core.errors import InputError, unknown
from ..core.fields import Field
from ..importers.files import read_file


def read_curve(path: Path, across: Sequence[Field], up: Sequence[Field]) -> tuple[Field, Field, Array, Array]:
    """What the file's first two columns are, by their headings, and their SI values in order of the first."""
    columns = [column for column in read_file(path).datasets[0].columns if np.isfinite(column.values).any()]
    try:
        if len(columns) < 2:
            raise InputError("A curve needs two columns of numbers, such as: torque (N*m), power (W).")
        (x_field, x), (y_field, y) = _quantity(columns[0], across), _quantity(columns[1], up)
        known = np.isfinite(x) & np.isfinite(y)
        x, y = x[known], y[known]
        if len(x) < 2 or len(np.unique(x)) < len(x):
            raise InputError(f"A curve needs two or more rows, each with a different '{columns[0].name}'.")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    order = np.argsort(x)
    return x_field, y_field, x[order], y[order]


def _quantity(column: Column, fields: Sequence[Field]) -> tuple[Field, Array]:
    """A column without a unit is in SI."""
    for field in fields:
        if _letters(column.name) in (_letters(field.name), _letters(field.label)):
            return field, column.converted(field.unit)
    raise unknown("heading", column.name, dict.fromkeys(field.name for field in fields))


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())

"""Tables with a run in each row: a trial, whose cells are settings, or a steady point.

A channel's value in such a row is held for a minute. Any rig, and any formula, can then reduce it as it
would a steady record, without knowing of tables.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..core.dataset import Column
from ..core.errors import InputError
from ..core.fields import Field
from ..core.grouping import grouped
from ..core.results import Finding
from ..core.run import Run, Signal
from ..core.settings import Settings
from ..core.uncertainty import Uncertain, mean_of_repeats
from .mapping import Mapped
from .options import GIVE_RATE

MOST_ROWS = 10_000
MOST_CELLS = 100_000

_HELD_TIME = np.arange(60.0)
_ABOUT_TIME = ("time-order", "assumed-time", "no-time-unit")  # rows need no time base
_NO_SCATTER = Finding("table-point", "A row of a table shows no scatter, so its uncertainty includes none.")


def row_runs(
    base: Run, columns: Sequence[Mapped], fields: Mapping[str, Field], settings: Collection[str]
) -> list[Run]:
    """A run for each row. Names in `settings` are settings, and one that comes twice has repeats."""
    count = len(columns[0].source.values)
    if count > MOST_ROWS or count * len(columns) > MOST_CELLS:
        raise InputError(
            f"{count:,} rows are too many to be a run each. If they are samples, give their rate.",
            cures=[GIVE_RATE],
        )
    cells = grouped((column.name, column.in_si(fields[column.name])) for column in columns)
    gains = {column.name: column.gain_error(fields[column.name]) for column in columns}
    notes = [finding for finding in base.warnings if finding.code not in _ABOUT_TIME]
    held = [name for name in cells if name not in settings]
    if set(held) - set(base.extras):
        notes.append(_NO_SCATTER)
    base = replace(base, warnings=tuple(notes), point=bool(held), windowed=bool(held))
    runs = []
    for row in range(count):
        run = replace(base, name=f"{base.name} row {row + 1}")
        for name, repeats in cells.items():
            if name in settings:
                run = _with_setting(run, fields[name], repeats, gains[name], row)
            else:
                run = _with_held(run, name, repeats[0], gains[name], row)
        runs.append(run)
    return runs


def inheriting(settings: Settings, name: str, value: Uncertain) -> Uncertain:
    """A value from a file, with the uncertainty that the preset or the user gave for that setting."""
    stated = settings.optional(name)
    return value if stated is None else value + (stated - stated.value)


def _with_held(run: Run, name: str, column: Column, gain_error: Uncertain, row: int) -> Run:
    value = float(column.values[row])
    samples = len(_HELD_TIME) if math.isfinite(value) else 0
    signal = Signal(_HELD_TIME[:samples], np.full(samples, value), gain_error=gain_error)
    run = replace(run, signals={**run.signals, name: signal})
    if samples:
        return run
    text = f"Row {row + 1}: '{column.name}' is empty or not a number."
    return _noted(run, Finding("bad-row", text, "good" if name in run.extras else "repeat", name))


def _with_setting(run: Run, field: Field, repeats: list[Column], gain_error: Uncertain, row: int) -> Run:
    known = [float(column.values[row]) for column in repeats if math.isfinite(column.values[row])]
    lacking = [column.name for column in repeats if not math.isfinite(column.values[row])]
    try:
        if not known:
            raise InputError(f"'{lacking[0]}' is empty or not a number.")
        for number in known:
            field.parse(Uncertain(number))
    except InputError as error:
        run = replace(run, settings=run.settings.updated({field.name: None}))
        return _noted(run, Finding("bad-row", f"Row {row + 1}: {error.message}", "repeat", field.name))
    mean = mean_of_repeats(known, f"{field.label} repeats")
    value = inheriting(run.settings, field.name, mean + gain_error * mean.value)
    run = replace(run, settings=run.settings.updated({field.name: value}))
    if not lacking:
        return run
    text = f"Row {row + 1}: '{lacking[0]}' is empty or not a number, so the other repeats are used."
    return _noted(run, Finding("missing-repeat", text))


def _noted(run: Run, finding: Finding) -> Run:
    return replace(run, warnings=(*run.warnings, finding))

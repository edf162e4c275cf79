"""Tables with one trial a row, whose columns are settings."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ..core.dataset import Column
from ..core.errors import InputError
from ..core.grouping import grouped
from ..core.results import Finding
from ..core.run import Run
from ..core.settings import Settings
from ..core.uncertainty import Uncertain, mean_of_repeats

MOST_ROWS = 10_000

# Each row reports its own bad cells, and trials need no time base.
_NOT_FOR_TRIALS = ("bad-cells", "time-order", "assumed-time", "no-time-unit")


def trial_runs(base: Run, columns: Sequence[tuple[str, Column]]) -> list[Run]:
    """A run with no signals for each row. `columns` are in SI, and a role that comes twice has repeats."""
    by_role, count = grouped(columns), len(columns[0][1].values)
    if count > MOST_ROWS:
        raise InputError(
            f"{count:,} rows are too many for a table of trials. If they are samples, give --set rate=HZ."
        )
    base = replace(base, warnings=tuple(each for each in base.warnings if each.code not in _NOT_FOR_TRIALS))
    return [_trial(base, by_role, row) for row in range(count)]


def inheriting(settings: Settings, name: str, value: Uncertain) -> Uncertain:
    """A value from a file, with the uncertainty that the preset or the user gave for that setting."""
    stated = settings.optional(name)
    return value if stated is None else value + (stated - stated.value)


def _trial(base: Run, by_role: dict[str, list[Column]], row: int) -> Run:
    changes: dict[str, object] = {}
    warnings = []
    for role, columns in by_role.items():
        field = base.settings.field(role)
        values = [float(each.values[row]) for each in columns]
        known = [each for each in values if math.isfinite(each)]
        lacking = [each.name for each, value in zip(columns, values, strict=True) if not math.isfinite(value)]
        try:
            if not known:
                raise InputError(f"'{lacking[0]}' is empty or not a number.")
            for each in known:
                field.parse(Uncertain(each))
        except InputError as error:
            changes[role] = None
            warnings.append(Finding("bad-row", f"Row {row + 1}: {error}", "repeat", role))
            continue
        changes[role] = inheriting(base.settings, role, mean_of_repeats(known, f"{field.label} repeats"))
        if lacking:
            text = f"Row {row + 1}: '{lacking[0]}' is empty or not a number, so the other repeats are used."
            warnings.append(Finding("missing-repeat", text))
    settings = base.settings.updated(changes)
    return replace(
        base, name=f"{base.name} row {row + 1}", settings=settings, warnings=(*base.warnings, *warnings)
    )

"""Writing a plan's table from ranges."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from ....analysis.core import units
from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field, FieldError, labelled
from ...rig import Rig
from ..simulation import at_rest
from .plan import MOST_RUNS, PEAK_RUNS

_RANGE = re.compile(r"(.+?)\s+to\s+(.+?)\s+(?:by|step)\s+(.+)")


@dataclass(frozen=True)
class Recipe:
    values: Mapping[str, Sequence[float]]  # for each control, in the unit shown; the first changes slowest
    duration: float
    repeats: int = 1
    target: float | None = None
    shortest: float | None = None
    find_peak: bool = False  # in place of stepping through the loads
    tares: bool = False  # first and last
    reference_every: int = 0  # rows; also first and last


def read_values(field: Field, text: str) -> list[float]:
    """`0.4 to 1.2 by 0.2`, `2, 4, 8`, or a mixture, in the unit that the field is shown in."""

    def number(word: str, unit: str) -> float:
        return field.shown(field.parse_number(word, unit).value)

    values: list[float] = []
    try:
        for part in filter(None, map(str.strip, re.split("[,;]", text))):
            found = _RANGE.fullmatch(part)
            words = found.groups() if found else (part,)
            unit = next(filter(None, map(_unit_in, reversed(words))), field.shown_unit)
            if found:
                step = Field("step", "Step", field.unit, positive=True).parse_number(words[2], unit)
                values += _stepped(number(words[0], unit), number(words[1], unit), field.shown(step.value))
            else:
                values.append(number(part, unit))
    except InputError as error:
        is_named = isinstance(error, FieldError) and error.field.name == field.name
        raise InputError(labelled(error) if is_named else f"{field.label}: {labelled(error)}") from None
    return values


def build(rig: Rig, recipe: Recipe) -> list[list[str]]:
    """The headings, and then the rows."""
    values = {name: list(steps) for name, steps in recipe.values.items() if steps}
    if recipe.find_peak:
        if rig.load not in values:
            raise InputError("To find the peak, give the highest load that may be tried.")
        values[rig.load] = [max(values[rig.load])]
    if math.prod(map(len, values.values())) > MOST_RUNS:
        raise InputError(f"These ranges give more than {MOST_RUNS} runs. Take larger steps.")
    fields = [field for name in values for field in rig.control_fields if field.name == name]
    kind, repeats = ("peak", PEAK_RUNS) if recipe.find_peak else ("test", recipe.repeats)
    rows = [(condition, repeats, kind) for condition in product(*values.values())]

    if every := recipe.reference_every:
        middle = [steps[len(steps) // 2] for steps in values.values()]
        if recipe.find_peak:  # the highest load may well stall the device
            middle[list(values).index(rig.load)] /= 4
        reference = tuple(middle), 1, "reference"
        tests, rows = rows, [reference]
        for first in range(0, len(tests), every):
            rows += [*tests[first : first + every], reference]
    if recipe.tares:
        resting = at_rest(rig, "")
        tare = tuple(0.0 if name in resting else steps[0] for name, steps in values.items()), 1, "tare"
        rows = [tare, *rows, tare]

    options = {"target (%)": recipe.target and 100 * recipe.target, "shortest (s)": recipe.shortest}
    given = {heading: f"{value:g}" for heading, value in options.items() if value}
    headings = [f"{field.name} ({field.shown_unit})" if field.shown_unit else field.name for field in fields]
    table = [[*headings, "duration (s)", "repeats", "kind", *given]]
    for condition, count, kind in rows:
        extra = [text if kind in ("test", "peak") else "" for text in given.values()]
        settings = [f"{value:.6g}" for value in condition]
        table.append([*settings, f"{recipe.duration:g}", str(count), kind, *extra])
    return table


def as_csv(table: Sequence[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(table)
    return text.getvalue()


def _unit_in(word: str) -> str:
    unit = re.sub(r"^[-+\d.]+(?:[eE][-+]?\d+)?", "", word).strip()
    return unit if unit and units.is_unit(unit) else ""


def _stepped(first: float, last: float, step: float) -> list[float]:
    steps = abs(last - first) / step
    if steps > MOST_RUNS:
        raise InputError(f"This range has more than {MOST_RUNS} steps.")
    return [round(first + math.copysign(step * n, last - first), 12) for n in range(int(steps + 1e-6) + 1)]

"""From data sets to runs: columns get roles, and their numbers become SI."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..core import units
from ..core.constants import Array
from ..core.dataset import Column, Contents, Dataset
from ..core.errors import InputError, unknown
from ..core.extras import channel_field, is_role, misspelt_role
from ..core.fields import Field, find
from ..core.reduction import Reduction
from ..core.results import Finding
from ..core.run import Run, Signal
from ..core.settings import Settings
from .file_names import settings_from_name as settings_from_name
from .guesses import Guesses, guess, is_published, unit_advice
from .table.headings import find_column, heading_of, is_time_name
from .table.timebase import is_steady
from .trials import inheriting, trial_runs

Pairs = Sequence[tuple[str, str]]

_MOST_TRIALS = 30  # more rows than this at even times are likely to be samples


@dataclass(frozen=True)
class _Plan:
    """The columns of one data set by role, with any unit that the user supplied."""

    columns: list[tuple[str, Column]]
    guesses: Guesses
    trials: bool  # each row is a trial, not a sample


def guess_roles(dataset: Dataset, reduction: Reduction) -> list[tuple[str, str]]:
    """Roles and columns as `--map` takes them. A role with two equally likely columns is left out."""
    found = _plan(dataset, reduction, ()).guesses.found
    return [(role, _reference(dataset.columns, place)) for role, place in found]


def runs_from(
    contents: Contents,
    path: Path,
    reduction: Reduction,
    settings: Settings,
    roles: Pairs = (),
    explicit: Collection[str] = (),
    worked_out: Collection[str] = (),
) -> list[Run]:
    """A run for each data set, or each row of a table of trials.

    A name in `roles` that is no role is an extra channel. `explicit` settings beat the file's name.
    Formulas will give the channels in `worked_out`, so no column is sought for them.
    """
    named = {
        name: text for name, text in settings_from_name(path.name, reduction).items() if name not in explicit
    }
    notes = [Finding("from-name", f"The file's name gives {name} = {text}.") for name, text in named.items()]
    values = {name: settings.field(name).parse_number(text) for name, text in named.items()}
    settings = settings.updated({name: inheriting(settings, name, each) for name, each in values.items()})
    base = Run(
        path.stem, settings, simulated=contents.simulated, warnings=(*contents.warnings, *notes), path=path
    )
    runs: list[Run] = []
    failures: list[tuple[str, InputError]] = []
    for dataset in contents.datasets:
        name = path.stem if len(contents.datasets) == 1 else f"{path.stem}: {dataset.name}"
        try:
            runs += _runs(dataset, replace(base, name=name), reduction, roles, worked_out)
        except InputError as error:
            failures.append((dataset.name, error))
    if not runs:
        raise InputError(f"{path}: {failures[0][1] if failures else 'It holds no samples.'}")
    # Only a table's own values differ from what was given.
    beaten = [name for name in explicit if any(run.settings.get(name) != settings.get(name) for run in runs)]
    told = [
        Finding("table-wins", f"The table's own {name} is used, with any uncertainty that was set for it.")
        for name in beaten
    ]
    left_out = [Finding("left-out", f"Data set '{name}' is left out. {error}") for name, error in failures]
    return [replace(run, warnings=(*run.warnings, *told, *left_out)) for run in runs]


def _runs(
    dataset: Dataset, base: Run, reduction: Reduction, roles: Pairs, worked_out: Collection[str]
) -> list[Run]:
    plan = _plan(dataset, reduction, roles, worked_out)
    notes = [Finding("unsure-role", text) for text in plan.guesses.doubts.values()]
    if plan.guesses.found:
        listed = ", ".join(f"{role} = '{heading_of(dataset.columns[n])}'" for role, n in plan.guesses.found)
        notes.insert(
            0, Finding("guessed-roles", f"Guessed from units and names: {listed}. --map changes that.")
        )
    base = replace(base, warnings=(*base.warnings, *notes))
    fields = _table_fields(reduction) if plan.trials else reduction.channels
    declared = {role: channel_field(fields, role, column.unit) for role, column in plan.columns}
    columns = [(role, _in_si(role, column, declared[role])) for role, column in plan.columns]
    if plan.trials:
        return trial_runs(base, columns)
    _require_roles(dataset, plan, reduction, worked_out)
    if dataset.time is None:
        raise InputError(_no_time(dataset, base))
    extras = {name: field for name, field in declared.items() if not is_role(fields, name)}
    return [_sampled(replace(base, extras=extras), dataset.time, columns)]


def _sampled(base: Run, time: Array, columns: Sequence[tuple[str, Column]]) -> Run:
    signals = {}
    untimed = np.zeros(len(time), bool)
    for role, column in columns:
        untimed |= np.isfinite(column.values) & np.isnan(time)
        known = np.isfinite(column.values) & np.isfinite(time)
        if role in signals:
            raise InputError(f"{role} is mapped twice. Only a table with one trial a row takes repeats.")
        if not known.any():
            raise InputError(f"Column '{column.name}' holds no numbers, so it cannot be {role}.")
        rows = slice(None) if known.all() else known
        signals[role] = Signal(time[rows], column.values[rows])
    text = f"Rows with no time are not used: {untimed.sum()}, the first being row {untimed.argmax() + 1}."
    notes = [Finding("untimed-rows", text)] if untimed.any() else []
    return replace(base, signals=signals, warnings=(*base.warnings, *notes))


def _plan(dataset: Dataset, reduction: Reduction, roles: Pairs, worked_out: Collection[str] = ()) -> _Plan:
    places = [(role, *_mapped(dataset, text)) for role, text in roles]
    mapped = [(role, column) for role, _, column in places]
    taken, given = {place for _, place, _ in places}, {*(role for role, _ in roles), *worked_out}
    table = _table_fields(reduction)
    settled = given.union(*(group for group in reduction.needs if given.intersection(group)))
    channels = [each for each in reduction.channels if each.name not in settled]
    rivals = [*table, *(each for each in reduction.channels if each.name in given)]
    # Numbered roles are guessed as a set, and the guess stands only if what was mapped is part of it.
    numbered = {(role, place) for role, place, _ in places if _stem(role) != role}
    free = {place for _, place in numbered}
    sampled = guess(dataset.columns, channels, rivals if dataset.time is None else [], taken - free)
    refuted = {_stem(role) for role, _ in numbered - set(sampled.found)}
    sampled.doubts = {role: text for role, text in sampled.doubts.items() if role not in refuted}
    sampled.found = [
        (role, place) for role, place in sampled.found if place not in taken and _stem(role) not in refuted
    ]
    listed = guess(
        dataset.columns, [each for each in table if each.name not in given], [], taken, repeats=True
    )
    trials = _holds_trials(dataset, reduction, given, sampled, listed)
    guesses = listed if trials else sampled
    if not trials:
        met = {role for role, _ in guesses.found}
        spare = {role for group in reduction.needs if met.intersection(group) for role in group}
        guesses.doubts = {role: text for role, text in guesses.doubts.items() if role not in spare}
    return _Plan(mapped + [(role, dataset.columns[place]) for role, place in guesses.found], guesses, trials)


def _holds_trials(
    dataset: Dataset, reduction: Reduction, given: set[str], sampled: Guesses, listed: Guesses
) -> bool:
    if given - set(reduction.table_roles):
        return False
    if given - {each.name for each in reduction.channels}:
        return True
    telling = {role for role, place in listed.found if not is_time_name(dataset.columns[place].name)}
    if not telling:
        return False
    if dataset.time is None:
        return True
    unmet = bool(reduction.missing(given | {role for role, _ in sampled.found}))
    signs = unmet + (len(telling) > 1)
    return signs >= (2 if is_steady(dataset.time, 0.2) and len(dataset.time) > _MOST_TRIALS else 1)


def _stem(role: str) -> str:
    return role.rstrip("0123456789")


def _table_fields(reduction: Reduction) -> list[Field]:
    return [find(reduction.settings, name) for name in reduction.table_roles]


def _mapped(dataset: Dataset, text: str) -> tuple[int, Column]:
    """The column that `--map` names. It may carry a run's label, as the file's header does, and a [unit]."""
    supplied = re.fullmatch(r"(.+?)\s*\[([^\[\]]*)\]", text)
    name, unit = (supplied[1], supplied[2].strip()) if supplied else (text, None)
    place = _place(dataset.columns, name)
    column = dataset.columns[place]
    if is_published(column):
        raise InputError(f"Column '{column.name}' is a published result, to compare with. It is no input.")
    return place, column if unit is None else replace(column, unit=unit)


def _place(columns: Sequence[Column], name: str) -> int:
    for shorter in (name, name.split(":", 1)[-1].strip(), re.sub(r"(?<=[)\]]) .*| \w+ #\d+$", "", name)):
        with suppress(InputError):
            return find_column(columns, shorter)
    return find_column(columns, name)  # raises, about the name as it was given


def _reference(columns: Sequence[Column], place: int) -> str:
    for text in (columns[place].name, heading_of(columns[place])):
        with suppress(InputError):
            if find_column(columns, text) == place and not text.endswith("]"):
                return text
    return str(place + 1)


def _in_si(role: str, column: Column, field: Field) -> Column:
    if not units.compatible(column.unit, field.unit):
        raise InputError(unit_advice(role, column, field))
    return Column(column.name, field.unit, units.convert(column.values, column.unit, field.unit))


def _require_roles(dataset: Dataset, plan: _Plan, reduction: Reduction, worked_out: Collection[str]) -> None:
    named = [*(role for role, _ in plan.columns), *worked_out]
    for group in reduction.missing(named):
        for name in named:
            if not is_role(reduction.channels, name) and misspelt_role(reduction.channels, name):
                raise unknown("role", name, [role.name for role in reduction.channels])
        doubts = plan.guesses.doubts
        advice = next(
            (doubts[key] for role in group for key in (role, _stem(role)) if key in doubts),
            f"Name it with --map {group[0]}=COLUMN.",
        )
        choices = ", ".join(map(heading_of, dataset.columns))
        raise InputError(
            f"No column was found for {' or '.join(group)}. {advice} The columns are: {choices}."
        )
    if not plan.columns:
        raise InputError("No column has a role. Name one with --map ROLE=COLUMN.")


def _no_time(dataset: Dataset, base: Run) -> str:
    causes = [each.message for each in base.warnings if each.code in ("no-time-unit", "stored-interval")]
    named = [f"'{each.name}' does not rise steadily." for each in dataset.columns if is_time_name(each.name)]
    cause = "".join((causes or named or ["No column holds the time."])[:1])
    return f"There is no time base. {cause} Use --set rate=HZ, or --set time_column=COLUMN."

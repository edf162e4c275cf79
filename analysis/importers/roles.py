"""From data sets to runs: columns get roles, and their numbers become SI."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..core import units
from ..core.constants import Array
from ..core.cure import Cure
from ..core.dataset import Contents, Dataset
from ..core.errors import InputError, unknown
from ..core.extras import channel_field, is_role, misspelt_role
from ..core.fields import Field, in_sentence
from ..core.reduction import Reduction, either_channel
from ..core.results import Finding, verdict_for
from ..core.run import Run, Signal
from ..core.settings import Settings
from .assignment import Assignment, Pairs, assign, point_fields, role_stem, table_fields
from .file_names import settings_from_name as settings_from_name
from .mapping import Mapped, reference_to
from .options import GIVE_RATE
from .rows import inheriting, row_runs
from .table.headings import heading_of, is_time_name

_MOST_LISTED = 40  # columns, in a message


def guess_roles(dataset: Dataset, reduction: Reduction, rows: str = "auto") -> list[tuple[str, str]]:
    """Roles and columns as `--map` takes them. A role with two equally likely columns is left out."""
    columns = assign(dataset, reduction, rows=rows).columns
    return [(column.name, reference_to(dataset.columns, column.place)) for column in columns]


def runs_from(
    contents: Contents,
    path: Path,
    reduction: Reduction,
    settings: Settings,
    roles: Pairs = (),
    explicit: Collection[str] = (),
    worked_out: Collection[str] = (),
    guess: bool = True,
) -> list[Run]:
    """A run for each data set, or for each row of a table of trials or of steady points.

    A name in `roles` that is no role is an extra channel. `explicit` settings beat the file's name.
    Formulas will give the channels in `worked_out`, so no column is sought for them.
    """
    base = _run_without_samples(contents, path, reduction, settings, explicit)
    runs: list[Run] = []
    failures: list[tuple[str, InputError]] = []
    for dataset in contents.datasets:
        name = path.stem if len(contents.datasets) == 1 else f"{path.stem}: {dataset.name}"
        try:
            assignment = assign(dataset, reduction, roles, worked_out, rows=contents.rows, guessing=guess)
            runs += _runs(dataset, replace(base, name=name), reduction, assignment, worked_out)
        except InputError as error:
            failures.append((dataset.name, error))
    if not runs:
        raise (failures[0][1] if failures else InputError("It holds no samples.")).at(path)
    notes = [
        Finding(
            "table-wins",
            f"{settings.field(name).label} is taken from the table, with any uncertainty set for it.",
        )
        for name in explicit
        if any(run.settings.get(name) != base.settings.get(name) for run in runs)
    ]
    notes += [
        Finding("left-out", f"Data set '{name}' is left out. {error.message}", cures=error.cures)
        for name, error in failures
    ]
    return [replace(run, warnings=(*run.warnings, *notes)) for run in runs]


def _run_without_samples(
    contents: Contents, path: Path, reduction: Reduction, settings: Settings, explicit: Collection[str]
) -> Run:
    """What the file's runs share: the settings in its name, and all that was assumed in reading it."""
    notes = [*contents.warnings, *(Finding("assumed", text) for text in contents.assumptions)]
    for name, text in settings_from_name(path.name, reduction).items():
        if name not in explicit:
            field = settings.field(name)
            settings = settings.updated({name: inheriting(settings, name, field.parse_number(text))})
            notes.append(Finding("from-name", f"{field.label} is {text}, as the file's name says."))
    return Run(path.stem, settings, simulated=contents.simulated, warnings=tuple(notes), path=path)


def _runs(
    dataset: Dataset, base: Run, reduction: Reduction, assignment: Assignment, worked_out: Collection[str]
) -> list[Run]:
    allowed = {"samples": [], "trials": table_fields(reduction), "points": point_fields(reduction)}
    settings = {field.name: field for field in allowed[assignment.rows]}
    fields = {
        column.name: settings.get(column.name) or channel_field(reduction.channels, column.name, column.unit)
        for column in assignment.columns
    }
    extras = {
        name: field
        for name, field in fields.items()
        if name not in settings and not is_role(reduction.channels, name)
    }
    base = replace(base, extras=extras, warnings=(*base.warnings, *_notes(dataset, assignment, fields)))
    if not settings.keys() & set(assignment.names) & set(reduction.table_roles):
        _require_roles(dataset, assignment, reduction, worked_out)
    _refuse_repeats([name for name in assignment.names if name not in settings])
    if assignment.rows != "samples":
        return row_runs(base, assignment.columns, fields, settings)
    if dataset.time is None:
        raise no_time_base(dataset, base.warnings)
    return [_sampled(base, dataset.time, assignment.columns, fields)]


def _notes(dataset: Dataset, assignment: Assignment, fields: dict[str, Field]) -> list[Finding]:
    """What was guessed or in doubt, and which columns were overloaded or given another kind of unit."""
    guesses = assignment.guesses
    notes = []
    if guesses.found:
        listed = ", ".join(
            f"{in_sentence(fields[role].label)} is '{heading_of(dataset.columns[place])}'"
            for role, place in guesses.found
        )
        notes.append(Finding("guessed-roles", f"Guessed from units and names: {listed}."))
    notes += [Finding("unsure-role", doubt.message, cures=doubt.cures) for doubt in guesses.doubts.values()]
    for column in assignment.columns:
        own, given = column.source.unit, column.unit
        relabelled = not column.scale.is_calibration and units.is_raw(own)
        if relabelled and not units.compatible(own, given):
            text = f"Column '{column.source.name}' is in {own}, and 1 {own} is taken to be 1 {given}."
            notes.append(Finding("relabelled", text, role=column.name))
        share = column.source.overloaded
        if verdict_for(share) != "good":
            label = fields[column.name].label
            text = f"{label} was out of range in {share:.0%} of the rows, which hides its peaks."
            notes.append(Finding("overload", text, verdict_for(share), column.name))
    return notes


def _sampled(base: Run, time: Array, columns: Sequence[Mapped], fields: dict[str, Field]) -> Run:
    signals = {}
    timed = np.isfinite(time)
    untimed = np.zeros(len(time), bool)
    for column in columns:
        field = fields[column.name]
        values = column.in_si(field).values
        untimed |= np.isfinite(values) & ~timed
        known = np.isfinite(values) & timed
        if not known.any():
            raise InputError(
                f"Column '{column.source.name}' holds no numbers, so it cannot be {in_sentence(field.label)}."
            )
        rows = slice(None) if known.all() else known
        signals[column.name] = Signal(time[rows], values[rows], gain_error=column.gain_error(field))
    text = f"Rows with no time are not used: {untimed.sum()}, the first being row {untimed.argmax() + 1}."
    notes = [Finding("untimed-rows", text)] if untimed.any() else []
    return replace(base, signals=signals, warnings=(*base.warnings, *notes))


def _refuse_repeats(channels: list[str]) -> None:
    for name in channels:
        if channels.count(name) > 1:
            raise InputError(f"'{name}' is mapped twice. Only a table with one trial a row takes repeats.")


def _require_roles(
    dataset: Dataset, assignment: Assignment, reduction: Reduction, worked_out: Collection[str]
) -> None:
    named = [*assignment.names, *worked_out]
    doubts = assignment.guesses.doubts
    for group in reduction.missing(named):
        for name in named:
            if not is_role(reduction.channels, name) and misspelt_role(reduction.channels, name):
                raise unknown("role", name, [role.name for role in reduction.channels])
        wanted = either_channel(reduction, group)
        sentences = [f"No column was found for {wanted}."]
        doubt = next(
            (doubts[key] for role in group for key in (role, role_stem(role)) if key in doubts), None
        )
        if doubt:
            sentences.append(doubt.message)
        sentences.append(f"The columns are: {', '.join(map(heading_of, dataset.columns[:_MOST_LISTED]))}.")
        raise InputError(" ".join(sentences), cures=doubt.cures if doubt else [Cure.column(group[0])])
    if not assignment.columns:
        raise InputError("No column is in use. Choose at least one.", cures=[Cure.column("NAME")])


def no_time_base(dataset: Dataset, findings: Sequence[Finding]) -> InputError:
    """The error for samples that have no times. The findings of reading the file may say why."""
    for finding in findings:
        if finding.code in ("no-time-unit", "stored-interval"):
            return InputError(f"There is no time base. {finding.message}", cures=finding.cures)
    named = [column.name for column in dataset.columns if is_time_name(column.name)]
    cause = f"'{named[0]}' does not rise steadily." if named else "No column holds the time."
    return InputError(
        f"There is no time base. {cause} Give the sample rate or the time column, "
        "or say that each row is a steady point.",
        cures=[GIVE_RATE, Cure("time_column", placeholder="COLUMN"), Cure("rows", "points")],
    )

"""Bringing data in: what a file seems to be, and pasted tables."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from itertools import count
from pathlib import Path

from ...analysis.core import units
from ...analysis.core.dataset import Column, Contents, Dataset
from ...analysis.core.errors import InputError
from ...analysis.core.extras import channel_field
from ...analysis.core.fields import Field, in_sentence
from ...analysis.core.reduction import Reduction, either_channel
from ...analysis.importers.assignment import Pairs, assign, point_fields, table_fields
from ...analysis.importers.files import read_file, split_options
from ...analysis.importers.mapping import Mapped, Scale, mapped, reference_to
from ...analysis.importers.roles import guess_roles, no_time_base
from ...analysis.storage.edits import Edit, SavedReading
from ...analysis.storage.whole_files import write_whole
from ..folders import data_folder
from ..rig import Rig

_MOST_NUMBERED = 16


@dataclass(frozen=True)
class Use:
    """What one column is taken for."""

    column: Column
    name: str = ""  # a role, or the name of an extra channel; empty where it is not used
    scale: Scale = field(default_factory=Scale)
    zero_span: str = ""  # START:END, where its mean over those seconds is its zero


@dataclass(frozen=True)
class Preview:
    contents: Contents
    rig: str  # the likeliest, if any is likely

    def dataset_with(self, roles: Pairs) -> int:
        """The place of the first data set that has the most of these columns."""
        found = [
            sum(bool(use.name) for use in uses_of(dataset, roles, {})) for dataset in self.contents.datasets
        ]
        return found.index(max(found))


def preview(source: Path, settings: Mapping[str, str], rigs: Sequence[Rig]) -> Preview:
    contents = read_file(source, split_options(settings)[0])
    dataset = contents.datasets[0]
    present = {column.unit for column in dataset.columns} - {""}

    def fit(rig: Rig) -> tuple[bool, int]:
        """Whether its needs are met, and then how many of them the columns' units could meet."""
        reduction = rig.reduction
        roles = [role for role, _ in guess_roles(dataset, reduction, contents.rows)]
        wanted = [reduction.channel(role).unit for group in reduction.needs for role in group]
        fitting = sum(any(units.compatible(own, unit) for own in present) for unit in wanted)
        return bool(roles) and not unmet(reduction, roles), len(roles) + fitting

    best = max((rig for rig in rigs if rig.reduction.channels), key=fit, default=None)
    return Preview(contents, best.name if best and fit(best) >= (False, 2) else "")


def uses_of(dataset: Dataset, roles: Pairs, zeros: Mapping[str, str]) -> list[Use]:
    """Each column under these roles, which are as `--map` takes them."""
    uses = [Use(column) for column in dataset.columns]
    for name, text in roles:
        with suppress(InputError):  # a way of reading that was made for another file
            found = mapped(name, text, dataset.columns)
            uses[found.place] = Use(found.source, name, found.scale, _zero_span(zeros, name))
    return uses


def keeping(chosen: Sequence[Use], guessed: Sequence[Use]) -> list[Use]:
    """The uses that were chosen, and for the other columns any guess that is still free."""
    names = {use.name for use in chosen}
    return [
        Use(guess.column, use.name, use.scale, use.zero_span) if use.name or guess.name in names else guess
        for use, guess in zip(chosen, guessed, strict=True)
    ]


def role_fields(reduction: Reduction, columns: int, rows: str = "auto") -> dict[str, Field]:
    """Every role or setting that a column may be given."""
    numbers = range(1, min(columns, _MOST_NUMBERED) + 1)
    names = [
        f"{field.name}{number}"
        for field in reduction.channels
        for number in (numbers if field.numbered else [""])
    ]
    settings = point_fields(reduction) if rows == "points" else table_fields(reduction)
    return {name: reduction.channel(name) for name in names} | {field.name: field for field in settings}


def channel_fields(uses: Sequence[Use], reduction: Reduction) -> dict[str, Field]:
    """The channels that these uses make, leaving out any whose name will not do."""
    fields = {}
    for use in uses:
        with suppress(InputError):
            unit = Mapped(use.name, 0, use.column, use.scale).unit
            fields[use.name] = channel_field(reduction.channels, use.name, unit)
    return fields


def roles_of(
    uses: Sequence[Use],
    contents: Contents,
    dataset: Dataset,
    reduction: Reduction,
    worked_out: Collection[str],
) -> list[tuple[str, str]]:
    """The uses as `--map` takes them, or an InputError for whatever would stop the file being analysed."""
    roles = role_fields(reduction, len(uses), contents.rows)
    pairs: list[tuple[str, str]] = []
    for place, use in enumerate(uses):
        if not use.name:
            continue
        column = Mapped(use.name, place, use.column, use.scale)
        field = roles.get(use.name) or channel_field(reduction.channels, use.name, column.unit)
        column.in_si(field)  # raises for a unit that does not suit
        if use.name not in reduction.table_roles and use.name in dict(pairs):
            raise InputError(f"Two columns are used as {in_sentence(field.label)}. Choose one.")
        reference = reference_to(dataset.columns, place)
        pairs.append((use.name, f"{reference}[{use.scale}]" if str(use.scale) else reference))
    for group in unmet(reduction, [*(name for name, _ in pairs), *worked_out]):
        wanted = either_channel(reduction, group)
        raise InputError(f"Choose the column that holds {wanted}.")
    if not pairs:
        raise InputError("Choose at least one column to use.")
    rows = assign(dataset, reduction, pairs, rows=contents.rows, guessing=False).rows
    if rows == "samples" and dataset.time is None:
        raise no_time_base(dataset, contents.warnings)
    return pairs


def zero_edits(uses: Sequence[Use], zeros: Mapping[str, str]) -> list[Edit]:
    """The edits that change the saved zeros into those of these uses."""
    return [
        Edit(kind="zero", name=use.name, value=use.zero_span or None)
        for use in uses
        if use.name and use.zero_span != _zero_span(zeros, use.name)
    ]


def save_pasted(text: str) -> Path:
    """A pasted table becomes a file, so that it can be corrected, reopened and named on the command line."""
    if not re.search(r"\d", text):
        raise InputError(
            "The clipboard holds no numbers. Copy the table, with its headings, and paste again."
        )
    folder = data_folder() / "Pasted"
    folder.mkdir(parents=True, exist_ok=True)
    names = (folder / f"pasted-{datetime.now():%Y-%m-%d}-{number}.tsv" for number in count(1))
    path = next(name for name in names if not name.exists())
    write_whole(path, text.replace("\r\n", "\n"))
    return path


def reading_edit(saved: SavedReading) -> Edit:
    return Edit(kind="reading", value=saved.model_dump(mode="json"))


def unmet(reduction: Reduction, names: Collection[str]) -> list[tuple[str, ...]]:
    """The groups of roles that lack a column. A table of trials needs no channels."""
    trial_settings = set(reduction.table_roles) - {field.name for field in reduction.channels}
    return [] if trial_settings.intersection(names) else reduction.missing(names)


def _zero_span(zeros: Mapping[str, str], name: str) -> str:
    text = zeros.get(name, "")
    return text if ":" in text else ""

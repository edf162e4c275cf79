"""Bringing data in: what a file seems to be, and pasted tables."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import count
from pathlib import Path

from ...analysis.core import units
from ...analysis.core.dataset import Column, Contents
from ...analysis.core.errors import InputError
from ...analysis.core.fields import Field, find
from ...analysis.core.reduction import Reduction
from ...analysis.importers.files import read_file, split_options
from ...analysis.importers.roles import guess_roles
from ...analysis.importers.table.headings import find_column
from ...analysis.storage.edits import Edit, SavedReading
from ...analysis.storage.whole_files import write_whole
from ..folders import data_folder
from ..rig import Rig

Pairs = Sequence[tuple[str, str]]

_MOST_NUMBERED = 16


@dataclass(frozen=True)
class Use:
    """What one column is taken for."""

    column: Column
    role: str
    unit: str


@dataclass(frozen=True)
class Preview:
    contents: Contents
    guesses: Mapping[str, Pairs]  # for the first data set, by rig
    rig: str  # the likeliest, if any is likely

    def uses(self, roles: Pairs) -> list[Use]:
        """Each column of the first data set under these roles, which are as `--map` takes them."""
        columns = self.contents.datasets[0].columns
        uses = [Use(each, "", each.unit) for each in columns]
        for role, text in roles:
            supplied = re.fullmatch(r"(.+?)\s*\[([^\[\]]*)\]", text)
            with suppress(InputError):  # a reading that was made for another file
                place = find_column(columns, supplied[1] if supplied else text)
                uses[place] = replace(
                    uses[place], role=role, unit=supplied[2] if supplied else uses[place].unit
                )
        return uses


def preview(source: Path, settings: Mapping[str, str], rigs: Sequence[Rig]) -> Preview:
    contents = read_file(source, split_options(settings)[0])
    present = {each.unit for each in contents.datasets[0].columns} - {""}
    guesses = {rig.name: guess_roles(contents.datasets[0], rig.reduction) for rig in rigs}

    def fit(rig: Rig) -> tuple[bool, int]:
        """Whether its needs are met, and then how many of them the columns' units could meet."""
        roles, reduction = [role for role, _ in guesses[rig.name]], rig.reduction
        wanted = [reduction.channel(role).unit for group in reduction.needs for role in group]
        fitting = sum(any(units.compatible(own, unit) for own in present) for unit in wanted)
        return bool(roles) and not _unmet(reduction, roles), len(roles) + fitting

    best = max((rig for rig in rigs if rig.reduction.channels), key=fit, default=None)
    return Preview(contents, guesses, best.name if best and fit(best) >= (False, 2) else "")


def role_fields(reduction: Reduction, columns: int) -> dict[str, Field]:
    """Every role that a column may be given."""
    numbers = range(1, min(columns, _MOST_NUMBERED) + 1)
    names = [f"{e.name}{n}" for e in reduction.channels for n in (numbers if e.numbered else [""])]
    listed = {name: find(reduction.settings, name) for name in reduction.table_roles}
    return {name: reduction.channel(name) for name in names} | listed


def roles_of(uses: Sequence[Use], reduction: Reduction) -> list[tuple[str, str]]:
    """Roles as `--map` takes them. A column goes by name where it can, to suit files in another order."""
    fields, columns = role_fields(reduction, len(uses)), [each.column for each in uses]
    pairs = []
    for place, use in enumerate(uses):
        if not use.role:
            continue
        field, name = fields[use.role], use.column.name
        if not units.compatible(use.unit, field.unit):
            example = f"a unit such as {field.shown_unit}" if field.shown_unit else "a plain number"
            raise InputError(f"Type the true unit of '{name}': {field.label.lower()} needs {example}.")
        reference = name if _names_only(columns, place) else str(place + 1)
        pairs.append((use.role, reference if use.unit == use.column.unit else f"{reference}[{use.unit}]"))
    for group in _unmet(reduction, [role for role, _ in pairs]):
        wanted = " or ".join(reduction.channel(role).label.lower() for role in group)
        raise InputError(f"Choose the column that holds {wanted}.")
    return pairs


def save_pasted(text: str) -> Path:
    """A pasted table becomes a file, so that it can be corrected, reopened and named on the command line."""
    if not re.search(r"\d", text):
        raise InputError(
            "The clipboard holds no numbers. Copy the table, with its headings, and paste again."
        )
    folder = data_folder() / "Pasted"
    folder.mkdir(parents=True, exist_ok=True)
    names = (folder / f"pasted-{datetime.now():%Y-%m-%d}-{number}.tsv" for number in count(1))
    path = next(each for each in names if not each.exists())
    write_whole(path, text.replace("\r\n", "\n"))
    return path


def reading_edit(saved: SavedReading) -> Edit:
    return Edit(kind="reading", value=saved.model_dump(mode="json"))


def _unmet(reduction: Reduction, roles: Sequence[str]) -> list[tuple[str, ...]]:
    """A table of trials needs no channels."""
    return [] if roles and set(roles) <= set(reduction.table_roles) else reduction.missing(roles)


def _names_only(columns: Sequence[Column], place: int) -> bool:
    name = columns[place].name
    try:
        return not name.endswith("]") and find_column(columns, name) == place
    except InputError:
        return False

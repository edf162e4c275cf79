"""What each column of a data set is taken for: what the user said, and guesses for the rest."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ..core.dataset import Column, Dataset
from ..core.errors import InputError
from ..core.extras import is_column_reference, is_role
from ..core.fields import Field, find
from ..core.reduction import Reduction
from .guesses import Guesses, guess, is_input, is_published, named_exactly
from .mapping import Mapped, mapped
from .table.headings import is_time_name, without_unit
from .table.timebase import is_steady

Pairs = Sequence[tuple[str, str]]
Rows = Literal["samples", "trials", "points"]

_MOST_TRIALS = 30  # more rows than this at even times are likely to be samples


@dataclass(frozen=True)
class Assignment:
    """The columns in use, the guesses among them, and what a row is."""

    columns: list[Mapped]
    guesses: Guesses
    rows: Rows

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


def assign(
    dataset: Dataset,
    reduction: Reduction,
    roles: Pairs = (),
    worked_out: Collection[str] = (),
    *,
    rows: str = "auto",
    guessing: bool = True,
) -> Assignment:
    """Give the columns their uses. No column is sought for the channels in `worked_out`."""
    chosen = [mapped(role, text, dataset.columns) for role, text in roles]
    for column in chosen:
        if is_published(column.source):
            raise InputError(
                f"Column '{column.source.name}' is a published result, to compare with. It is no input."
            )
    given = {*(column.name for column in chosen), *worked_out}
    taken = {column.place for column in chosen}
    kind: Rows = "points" if rows == "points" else "samples"
    if not reduction.channels and not reduction.table_roles:
        unmapped = guessing and all(is_column_reference(column.name) for column in chosen)
        every = _every_column(dataset.columns, given) if unmapped else []
        return Assignment(chosen + every, Guesses(), kind)

    listed = sampled = Guesses()
    if guessing:
        open_roles = [field for field in table_fields(reduction) if field.name not in given]
        listed = guess(dataset.columns, open_roles, [], taken, repeats=True)
        sampled = _guess_channels(dataset, reduction, chosen, given)
    if kind == "points":
        guesses = _guess_points(dataset, reduction, given, taken, listed) if guessing else Guesses()
    elif rows == "auto" and _holds_trials(dataset, reduction, given, sampled, listed):
        kind, guesses = "trials", listed
    else:
        guesses = sampled
    guessed = [Mapped(role, place, dataset.columns[place]) for role, place in guesses.found]
    return Assignment(chosen + guessed, guesses, kind)


def table_fields(reduction: Reduction) -> list[Field]:
    """The settings that a table of trials may give."""
    return [find(reduction.settings, name) for name in reduction.table_roles]


def point_fields(reduction: Reduction) -> list[Field]:
    """The settings that a table of steady points may give: any number, unless a channel has its name."""
    return [
        field
        for field in reduction.settings
        if field.name in reduction.table_roles
        or (field.kind in ("number", "integer") and not is_role(reduction.channels, field.name))
    ]


def channel_name(column: Column, used: Collection[str] = ()) -> str:
    """A name for the column as a channel, made from its header: `Flow rate (L/s)` gives flow_rate."""
    stem = re.sub(r"[\W_]+", "_", without_unit(column).casefold()).strip("_")[:32]
    if not stem[:1].isalpha():
        stem = f"column_{stem}".strip("_")
    name, count = stem, 1
    while name in used or name == "time":
        count += 1
        name = f"{stem}_{count}"
    return name


def role_stem(role: str) -> str:
    """`probe` for `probe2`."""
    return role.rstrip("0123456789")


def _every_column(columns: Sequence[Column], given: Collection[str]) -> list[Mapped]:
    """For a rig with no roles, each column of numbers but the time is a channel."""
    found = []
    used = set(given)
    for place, column in enumerate(columns):
        if is_input(column) and not column.is_time:
            found.append(Mapped(channel_name(column, used), place, column))
            used.add(found[-1].name)
    return found


def _open_channels(reduction: Reduction, given: set[str]) -> list[Field]:
    """The roles still to fill. A mapped torque settles the force too."""
    settled = given.union(*(group for group in reduction.needs if given.intersection(group)))
    return [field for field in reduction.channels if field.name not in settled]


def _guess_channels(dataset: Dataset, reduction: Reduction, chosen: list[Mapped], given: set[str]) -> Guesses:
    rivals = []
    if dataset.time is None:
        rivals = [*table_fields(reduction), *(field for field in reduction.channels if field.name in given)]
    channels = _open_channels(reduction, given)
    taken = {column.place for column in chosen}
    guesses = guess(dataset.columns, channels, rivals, taken)
    for field in channels:
        own = {(column.name, column.place) for column in chosen if role_stem(column.name) == field.name}
        if not (field.numbered and own):
            continue
        # Numbered roles are guessed as a set, and the guess stands only if what was mapped is part of it.
        as_set = guess(dataset.columns, channels, rivals, taken - {place for _, place in own}).found
        others = [pair for pair in as_set if role_stem(pair[0]) == field.name and pair not in own]
        guesses.found = [pair for pair in guesses.found if role_stem(pair[0]) != field.name]
        guesses.found += others if own <= set(as_set) else []
        guesses.doubts.pop(field.name, None)
    return _without_spare_doubts(guesses, reduction)


def _guess_points(
    dataset: Dataset, reduction: Reduction, given: set[str], taken: set[int], listed: Guesses
) -> Guesses:
    """A trial's settings first, then channels, then any other setting that a column is named for."""
    columns = dataset.columns
    taken = taken | {place for _, place in listed.found}
    known = given | {role for role, _ in listed.found}
    settings = [field for field in point_fields(reduction) if field.name not in known]
    channels = _open_channels(reduction, known)
    named = named_exactly(columns, settings, taken)
    held = guess(columns, channels, [], taken | {place for _, place in named})
    if named and not listed.found and reduction.missing(known | {role for role, _ in held.found}):
        held = guess(columns, channels, [], taken)  # "Brake torque" may be the only torque that there is
        named = named_exactly(columns, settings, taken | {place for _, place in held.found})
    guesses = replace(held, found=[*listed.found, *held.found, *named])
    return _without_spare_doubts(guesses, reduction)


def _without_spare_doubts(guesses: Guesses, reduction: Reduction) -> Guesses:
    """A doubt about the angle does not matter once the speed is found."""
    met = {role for role, _ in guesses.found}
    spare = {role for group in reduction.needs if met.intersection(group) for role in group}
    doubts = {role: doubt for role, doubt in guesses.doubts.items() if role not in spare}
    return replace(guesses, doubts=doubts)


def _holds_trials(
    dataset: Dataset, reduction: Reduction, given: set[str], sampled: Guesses, listed: Guesses
) -> bool:
    given_channels = {name for name in given if is_role(reduction.channels, name)}
    if given_channels - set(reduction.table_roles):
        return False
    if given.intersection(reduction.table_roles) - given_channels:
        return True
    telling = {role for role, place in listed.found if not is_time_name(dataset.columns[place].name)}
    if not telling:
        return False
    # A clock whose unit is still to be asked shows samples as well as one in seconds.
    clocks = (column.values for column in dataset.columns if column.is_time)
    time = next(clocks, None) if dataset.time is None else dataset.time
    regular = time is not None and len(time) > _MOST_TRIALS and is_steady(time, 0.2)
    if dataset.time is None:
        return not regular or len(telling) > 1
    unmet = bool(reduction.missing(given | {role for role, _ in sampled.found}))
    signs = unmet + (len(telling) > 1)
    return signs >= (2 if regular else 1)

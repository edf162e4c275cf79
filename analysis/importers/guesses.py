"""Which column plays which role, from its unit and then its name."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..core import units
from ..core.cure import Cure
from ..core.dataset import Column
from ..core.errors import InputError
from ..core.fields import Field, in_sentence
from .mapping import unit_mismatch
from .table.headings import heading_of, words

BY_UNIT, BY_WORD, BY_NAME = 1, 2, 3  # how well a column fits a role

# The usual quantities in the languages that lab software is sold in, without case or accents.
_TRANSLATIONS = {
    "force": "kraft fuerza forza forca kracht sila сила",
    "torque": "drehmoment par couple coppia koppel moment",
    "speed": "velocity geschwindigkeit drehzahl velocidad vitesse velocita velocidade snelheid",
    "angle": "winkel angulo angolo hoek угол",
    "flow": "stromung flujo debit flusso fluxo",
    "height": "hohe altura hauteur altezza hoogte",
    "voltage": "potential spannung voltaje tension tensione tensao spanning напряжение",
    "mass": "masse masa massa масса",
    "temperature": "temperatur temperatura temp",
    "time": "zeit tiempo temps tempo tijd время",
    "probe": "sonde sonda",
}
_ENGLISH = {word: english for english, others in _TRANSLATIONS.items() for word in others.split()}


@dataclass
class Guesses:
    """Places of columns by role. `doubts` says, by role, why a likely column was not taken."""

    found: list[tuple[str, int]] = field(default_factory=list)
    doubts: dict[str, InputError] = field(default_factory=dict)


def guess(
    columns: Sequence[Column],
    roles: Sequence[Field],
    rivals: Sequence[Field] = (),
    taken: Collection[int] = (),
    repeats: bool = False,
) -> Guesses:
    """`rivals` are not guessed, but a column named for one of them is given to nothing else."""
    usable = [place for place, column in enumerate(columns) if place not in taken and is_input(column)]
    fits = {(role.name, place): _fit(columns[place], role) for role in roles for place in usable}
    claims = {
        place: max(
            [_fit(columns[place], rival) for rival in rivals] + [fits[role.name, place] for role in roles]
            or [0]
        )
        for place in usable
    }
    wanted = {role.name: [n for n in usable if 0 < fits[role.name, n] == claims[n]] for role in roles}
    guesses = Guesses()
    for role in roles:
        best = max((fits[role.name, place] for place in wanted[role.name]), default=0)
        wanted[role.name] = [place for place in wanted[role.name] if fits[role.name, place] == best]
    for role in roles:
        places = wanted[role.name]
        shared = any(set(places) & set(wanted[other.name]) for other in roles if other is not role)
        _settle(guesses, columns, role, places, shared, repeats)
    return guesses


def named_exactly(
    columns: Sequence[Column], fields: Sequence[Field], taken: Collection[int]
) -> list[tuple[str, int]]:
    """The fields that have one column of their own name, in a unit that suits, with its place."""
    found = guess(columns, fields, taken=taken).found
    by_name = {field.name: field for field in fields}
    return [(name, place) for name, place in found if _fit(columns[place], by_name[name]) >= BY_NAME]


def is_published(column: Column) -> bool:
    """A study's own results are for comparison only."""
    return words(column.name)[:1] == ["published"]


def is_input(column: Column) -> bool:
    return not is_published(column) and bool(np.isfinite(column.values).any())


def _settle(
    guesses: Guesses, columns: Sequence[Column], role: Field, places: list[int], shared: bool, repeats: bool
) -> None:
    if not places:
        return
    first = f"{role.name}1" if role.numbered else role.name
    numbers = _numbers([columns[place].name for place in places]) if role.numbered or repeats else []
    if shared or (len(places) > 1 and not numbers):
        choices = " or ".join(f"{place + 1} for '{heading_of(columns[place])}'" for place in places)
        message = f"Say which column is {in_sentence(role.label)}: {choices}."
        guesses.doubts[role.name] = InputError(message, cures=[Cure.column(first)])
    elif bare := [place for place in places if not units.compatible(columns[place].unit, role.unit)]:
        guesses.doubts[role.name] = unit_mismatch(first, columns[bare[0]], role)
    elif role.numbered:
        numbers = numbers or [1]
        shift = 1 - min(numbers) if len(numbers) > 1 or not numbers[0] else 0
        guesses.found += [
            (f"{role.name}{n + shift}", place) for n, place in zip(numbers, places, strict=True)
        ]
    else:
        guesses.found += [(role.name, place) for place in places]


def _numbers(names: Sequence[str]) -> list[int]:
    """The numbers of names that differ in nothing else, such as Probe 1 and Probe 2."""
    parts = [re.fullmatch(r"(\D*)([0-9]{1,3})(\D*)", name) for name in names]
    matches = [part for part in parts if part]
    alike = len(matches) == len(names) and len({(match[1], match[3]) for match in matches}) == 1
    numbers = [int(match[2]) for match in matches]
    return numbers if alike and len(set(numbers)) == len(numbers) else []


def _fit(column: Column, role: Field) -> float:
    own = _english(column.name) - set(words(column.unit)) or _english(column.name)
    names = [found for spelling in (role.name, role.label, *role.aliases) if (found := _english(spelling))]
    level = BY_NAME if own in names else BY_WORD if any(name <= own for name in names) else BY_UNIT
    if column.unit and units.compatible(column.unit, role.unit):
        return level + 0.5 * (level == BY_NAME and own == names[0]) if role.unit or level > BY_UNIT else 0
    if not column.unit and not role.unit:
        return level if level > BY_UNIT else 0
    # The name alone cannot be used, but shows which column's unit to ask for.
    return 0.5 if level == BY_NAME or (level == BY_WORD and not column.unit) else 0


def _english(name: str) -> set[str]:
    return {_ENGLISH.get(word, word) for word in words(name) if not word.isdigit()}

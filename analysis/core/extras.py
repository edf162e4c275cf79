"""Channels that are no role of the rig: any sensor, or a formula."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from . import units
from .errors import InputError
from .fields import Field, find
from .results import Finding

_NAME = re.compile(r"[^\W\d]\w{0,39}")
_KEPT_NAMES = ("time",)


def is_role(roles: Sequence[Field], name: str) -> bool:
    try:
        find(roles, name)
    except InputError:
        return False
    return True


def is_column_reference(name: str) -> bool:
    """Whether this is a formula's `{Header}`, a column that has no metrics of its own."""
    return name.startswith("{")


def channel_field(roles: Sequence[Field], name: str, unit: str) -> Field:
    """The role of this name or, where there is none, an extra channel that is read in `unit`."""
    return find(roles, name) if is_role(roles, name) else extra_field(name, unit)


def extra_field(name: str, unit: str) -> Field:
    """It is held in SI, and shown in the unit that it was given in."""
    if not (_NAME.fullmatch(name) or is_column_reference(name)):
        raise InputError(
            f"'{name}' cannot name a channel. Use up to 40 letters, digits and _, starting with a letter."
        )
    if name in _KEPT_NAMES:
        raise InputError(f"'{name}' cannot name a channel: it is the name of the clock.")
    label = name.strip("{}").replace("_", " ")
    return Field(name, label[:1].upper() + label[1:], units.si_unit(unit), display=unit.strip())


def misspelt_role(roles: Sequence[Field], name: str) -> list[Finding]:
    """A warning for an extra channel whose name is nearly a role's."""
    stem = name.rstrip("0123456789")
    number = name[len(stem) :] or "1"
    spellings = [role.name + number if role.numbered else role.name for role in roles]
    close = get_close_matches(name.lower(), spellings, n=1, cutoff=0.8)
    if not close or is_column_reference(name):
        return []
    message = f"'{name}' is kept as an extra channel, which the rig does not use. Did you mean '{close[0]}'?"
    return [Finding("misspelt-role", message, role=name)]

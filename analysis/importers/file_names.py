"""Settings written into a file's name, such as the flow in `VaryTorque_0969mmps.csv`."""

import re
from contextlib import suppress

from ..core import units
from ..core.errors import InputError
from ..core.fields import Field
from ..core.reduction import Reduction
from .table.headings import words

_SPELLINGS = {"mmps": "mm/s", "cmps": "cm/s", "mps": "m/s", "fps": "ft/s", "ohms": "ohm"}
# "12in" may be the fin, the arm or the depth, so these count only after their setting's name.
_VAGUE = ("m", "s", "rad")
_QUANTITY = re.compile(
    r"(?<![\d.,])(?<!\D0[_-])(?<!^0[_-])([0-9]+(?:[.,p][0-9]+)?) ?([A-Za-zΩ]+)(?![A-Za-z])"
)


def settings_from_name(file_name: str, reduction: Reduction) -> dict[str, str]:
    """Values, as `--set` takes them, for the settings that the name leaves no doubt about."""
    found: dict[str, set[str]] = {}
    for match in _QUANTITY.finditer(file_name):
        number, unit = re.sub("[,p]", ".", match[1]), _SPELLINGS.get(match[2].lower(), match[2])
        lost_point = re.fullmatch(r"0\d+", number) and unit == "m/s"  # 05mps may be 0.5 or 5
        if not units.is_common(unit) or lost_point:
            continue
        fields = [
            field
            for field in reduction.settings
            if field.kind == "number" and field.unit and units.compatible(unit, field.unit)
        ]
        named = [field for field in fields if _is_named(field, words(file_name[: match.start()]))]
        if len(fitting := named or list(filter(_goes_without_saying, fields))) == 1:
            text = f"{float(number):.12g} {unit}"
            with suppress(InputError):
                fitting[0].parse(text)
                found.setdefault(fitting[0].name, set()).add(text)
    return {name: texts.pop() for name, texts in found.items() if len(texts) == 1}


def _goes_without_saying(field: Field) -> bool:
    """A name records what the test was set to, not a constant of the rig or a check on another setting."""
    return not (field.advanced or field.stale_after or field.unit in _VAGUE)


def _is_named(field: Field, before: list[str]) -> bool:
    names = [words(spelling) for spelling in (field.name, *field.aliases)]
    return any(before[-len(name) :] == name or before[-1:] == name[:1] for name in names)

"""A bench's keys, numbers and connections as the editor shows them."""

import re
from collections.abc import Mapping

from .....analysis.core.errors import InputError
from .....analysis.core.fields import Field, Value
from .....analysis.core.uncertainty import Uncertain


def plain_message(error: InputError, fields: Mapping[str, Field]) -> str:
    """A bench file's complaint, with its keys as the form names them."""
    keys = [key for key in fields if "_" in key or key in ("min", "max")]
    text = error.message.removeprefix("the file: ")
    text = re.sub(r"\w+", lambda word: f"“{fields[word[0]].label}”" if word[0] in keys else word[0], text)
    return text[:1].upper() + text[1:]


def as_values(numbers: Mapping[str, float | None]) -> dict[str, Value]:
    return {name: Uncertain(number) for name, number in numbers.items() if number is not None}


def on_instrument(dotted: str, *, is_only_one: bool = False) -> str:
    """A column or an output, from its `instrument.name`."""
    instrument, _, name = dotted.partition(".")
    if name.isdecimal():  # a value with no label is known by its place in the line
        name = f"column {name}"
    return name if is_only_one else f"{name} on {instrument}"

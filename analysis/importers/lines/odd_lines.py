"""What can be saved from a line that is not of a usual kind, so that one bad value loses only itself."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache

from . import words
from .parser import Line, LineParser
from .shape import Shape


def like_main(line: Line, main: Line, parser: LineParser) -> Line | None:
    """The line as one of the main kind, if its values can be given their places there."""
    if _differs_only_in_words(line, main):
        return replace(line, shape=replace(line.shape, kind=main.shape.kind))
    if not any(main.shape.kind.labels) and (by_field := _by_field(line, main, parser)):
        return by_field
    if _has_only_empty_extras(line, main):
        shape = replace(line.shape, slots=line.shape.slots[: len(main.values)], kind=main.shape.kind)
        return replace(line, shape=shape, values=line.values[: len(main.values)])
    return None


def leading_values(line: Line, main: Line) -> list[float]:
    """The values at the start of a longer line, which are probably those of the main kind."""
    width = len(main.values)
    if len(line.values) < width:
        return []
    opening, slot = re.sub(r"\W", "", line.shape.gaps[0]), line.shape.slots[0]
    has_new_status = opening.isupper() and not slot.sure and slot.unit == main.shape.slots[0].unit != ""
    if not (has_new_status or opening == re.sub(r"\W", "", main.shape.gaps[0])):
        return []
    two_run_together = width > 1 and len(line.values) == 2 * width - 1
    return line.values[: width - 1 if two_run_together else width]


def labelled_values(line: Line, names: Sequence[str], known: Collection[str]) -> list[int]:
    """Which of its values have a label that is known."""
    return [
        index
        for index, (slot, name) in enumerate(zip(line.shape.slots, names, strict=True))
        if name in known and name in (slot.label, slot.alias) and not slot.touched
        if slot.sure or not line.shape.kind.by_place
    ]


def lone_overload(line: Line) -> float | None:
    """For a line that says `OL` and no more, in place of whatever the instrument usually prints."""
    if line.shape.is_bare and len(line.values) == 1 and math.isinf(line.values[0]):
        return line.values[0]
    return None


def _differs_only_in_words(line: Line, main: Line) -> bool:
    kind, usual = line.shape.kind, main.shape.kind
    if kind.labels != usual.labels:
        return False
    if usual.words_among or usual.words_after or main.shape.has_status:
        return kind.has_words_like(usual)
    return len(kind.labels) > 1 and not kind.words_among


def _has_only_empty_extras(line: Line, main: Line) -> bool:
    width = len(main.values)
    extras = line.values[width:]
    return bool(extras) and line.shape.is_bare and main.shape.is_bare and all(map(math.isnan, extras))


@lru_cache(maxsize=16)
def _separator(shape: Shape, decimal_comma: bool) -> str | None:
    marks = ";\t|" if decimal_comma else ";\t|,"
    return next((mark for mark in marks if mark in "".join(shape.gaps)), None)


def _by_field(line: Line, main: Line, parser: LineParser) -> Line | None:
    """Split as the main kind is, it has as many fields. Those that hold no clean value are missing."""
    separator = _separator(main.shape, parser.decimal_mark == "comma")
    usual_fields, fields = main.text.split(separator), line.text.split(separator)
    if len(fields) != len(usual_fields) or len(fields) < 2:
        return None
    if separator is None and re.match(r"\s*[^\W\d]", line.text) and not main.shape.gaps[0]:
        return None
    values, slots = [], []
    for usual_field, field in zip(usual_fields, fields, strict=True):
        if parser.parse(usual_field) is None:
            continue
        if words.is_talk(field) or len(re.findall(r"[^\W\d]{2,}", field)) > 2:
            return None
        found = parser.parse(field)
        clean = found and found.shape.is_bare and len(found.values) == 1 and not found.shape.slots[0].touched
        values.append(found.values[0] if found and clean else math.nan)
        slots.append(found.shape.slots[0] if found and clean else None)
    if len(values) != len(main.values) or all(map(math.isnan, values)):
        return None
    merged = tuple(
        replace(usual, unit=slot.unit) if slot else usual
        for slot, usual in zip(slots, main.shape.slots, strict=True)
    )
    return replace(line, shape=replace(main.shape, slots=merged), values=values)

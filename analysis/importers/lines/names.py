"""Which column each value on a line belongs to."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache

from ..table.headings import split_heading
from . import words
from .parser import Line
from .shape import Kind, Shape, Slot

_BRACKETED = re.compile(r"\s*[(\[].*?[)\]]")
_NAME = re.compile(r"[^\W\d][\w /%°.*-]*")


class Namer:
    """A value may go by its label, its heading or its number. A name that is `wanted` comes first."""

    def __init__(self, declared: Sequence[str], wanted: Collection[str]) -> None:
        self.declared = tuple(declared)
        self.wanted = {*wanted, *declared}
        self.headings: dict[str, str] = {}  # as they were printed, with their units
        self._headers: dict[Kind, tuple[str, ...]] = {}
        self._known: dict[tuple[Shape, bool], tuple[str, ...]] = {}

    def learn_header(self, above: str, line: Line) -> bool:
        """Take the line above as the names of this one's values, if it is split in the same way."""
        separator = next((mark for mark in ";\t|," if mark in line.text), None)
        text = above.strip("#, \t")
        names = tuple(cell.strip(' ":') for cell in _BRACKETED.sub("", text).split(separator))
        headings = [cell.strip(' ":') for cell in text.split(separator)]
        fields = [field for field in line.text.split(separator) if field.strip()]
        if len(names) == len(fields) > len(line.values):  # some fields hold a unit, a date or a word
            kept = [bool(re.fullmatch(r"\s*[-+]?\s*[\d.]+\s*\D*", field)) for field in fields]
            names = tuple(name for name, keep in zip(names, kept, strict=True) if keep)
            headings = [heading for heading, keep in zip(headings, kept, strict=False) if keep]
        if not len(set(names)) == len(names) == len(line.values) or not all(map(_NAME.fullmatch, names)):
            return False
        is_banner = separator is None and len(names) > 1 and words.is_talk(text)
        if is_banner and self.wanted.isdisjoint(names):
            return False
        if len(names) == 1 and re.search(r"\s[-+]?\.?\d", text) and self.wanted.isdisjoint(names):
            return False  # a reading such as "Load 12"
        self._headers[line.shape.kind] = names
        if len(headings) == len(names):
            self.headings |= zip(names, headings, strict=True)
        self._known.clear()
        return True

    def fits(self, shape: Shape) -> bool:
        """Whether the declared columns can be those of this line."""
        if not self.declared or self.is_wanted(shape):
            return True
        return len(self.declared) == len(shape.slots) and not all(slot.sure for slot in shape.slots)

    def is_wanted(self, shape: Shape) -> bool:
        return not self.wanted.isdisjoint(_labels(shape))

    def names(self, shape: Shape, *, numbered: bool) -> tuple[str, ...]:
        """With `numbered`, a value that has only a word before it may be known by its place."""
        if (shape, numbered) not in self._known:
            if len(self._known) > 4096:
                self._known.clear()
            self._known[shape, numbered] = tuple(self._choose(shape, numbered))
        return self._known[shape, numbered]

    def _choose(self, shape: Shape, numbered: bool) -> list[str]:
        width = len(shape.slots)
        header = self._headers.get(shape.kind) or ("",) * width
        chosen, place = [], 0
        for index, (slot, label) in enumerate(zip(shape.slots, shape.kind.labels, strict=True)):
            names = _spellings(slot)
            usual = label
            if not slot.sure:
                place += 1
                if numbered and len(self.declared) == width:
                    names.insert(len(names) if label else 0, self.declared[index])
                names += header[index], slot.unit if width == 1 else "", str(place) if numbered else ""
                # One word above one column is more often a greeting than a heading.
                usual = label or (header[index] if width > 1 else "") or str(place)
            chosen.append(next((name for name in names if name in self.wanted), usual))
        return chosen


@lru_cache(maxsize=256)
def _labels(shape: Shape) -> frozenset[str]:
    return frozenset(name for slot in shape.slots for name in _spellings(slot))


def _spellings(slot: Slot) -> list[str]:
    """`Force (N)` may be asked for as `Force`, as a file's column may."""
    name, unit = split_heading(slot.label) if slot.label.endswith((")", "]")) else ("", "")
    return [slot.label, slot.alias, name] if words.is_unit(unit) else [slot.label, slot.alias]

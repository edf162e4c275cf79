"""One line to its values and its shape, with the few habits of an instrument that change how it is read."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from ...core.cure import Cure
from ...core.errors import InputError
from ..options import quoted
from . import words
from .shape import Kind, Shape, shape_of
from .splitter import LONGEST_LINE
from .tokens import split_line, to_number
from .weight_marks import WeightMarks

DecimalMark = Literal["auto", "point", "comma"]

_MOST_CHANNELS = 16  # with more labels than this, the number in "Sample 17:" is a count
_MOST_REMEMBERED = 1000
_ENDS_IN_WORD = re.compile(r"[^\W\d]\.? ?[#(\[]?$")
_REST_OF_LABEL = re.compile(r"""[\w ./()\[\]%°-]{0,40}["']?[ \t]*[:=]\s*["'\[]?""")
_INDEX = re.compile(r"-?\d{1,3}")
_COMMAS_AND_SEMICOLONS = re.compile(r"(?=.*\d,\d)(?=.*\d[^;]*;[^;]*\d)(?!.*\d\.\d)(?!.*,\d+,)")
_MAY_BE_DECIMAL = re.compile(
    r"(?<![\d,.])(?:(?<=[:=])\s*[-+]?\s*\d+,\d+(?![,.\d])|\d+,\d+(?= ?(?P<unit>[A-Za-z%°]+)))"
)


@dataclass(slots=True, eq=False)
class Line:
    number: int
    text: str
    shape: Shape
    values: list[float]
    above: str = ""  # the line of text that came just before it
    bare_shape: Shape | None = None  # its own shape, where the line above has given it a label


class LineParser:
    def __init__(self, decimal_mark: DecimalMark = "auto") -> None:
        self.decimal_mark = decimal_mark
        self.lessons = 0  # how often it has learnt that earlier lines should be read otherwise
        self._indices: dict[tuple[str, ...], set[str]] = {}
        self._undashed: set[tuple[Kind, int]] = set()
        self._marks = WeightMarks()

    def parse(self, text: str, number: int = 0) -> Line | None:
        """None for a line that holds no readings."""
        if len(text) > LONGEST_LINE or words.is_boot_text(text):
            return None
        text = self._with_mark_as_label(text, number)
        comma = self.decimal_mark == "comma" or (
            self.decimal_mark == "auto" and ";" in text and bool(_COMMAS_AND_SEMICOLONS.match(text))
        )
        parts = split_line(text, decimal_comma=comma)
        if len(parts) > 3 and (":" in text or "=" in text):
            parts = self._with_numbered_labels(parts)
        if len(parts) == 1:
            return None
        shape = shape_of(tuple(parts[::2]))
        if shape.is_talk:
            return None
        return Line(number, text, shape, self._signed(shape, list(map(to_number, parts[1::2]))))

    def check_decimal_mark(self, line: Line) -> None:
        """Refuse to guess whether `12,50 g` is one value or two."""
        if self.decimal_mark != "auto" or re.search(r"\d\.\d", line.text) or ";" in line.text:
            return
        for doubt in _MAY_BE_DECIMAL.finditer(line.text):
            if not doubt["unit"] or words.is_unit(doubt["unit"]):
                raise InputError(
                    f"In lines such as {quoted(line.text.strip())}, a comma may be a decimal mark or may "
                    "stand between two values. Say which the decimal mark is.",
                    cures=[Cure("decimal_mark", "comma"), Cure("decimal_mark", "point")],
                )

    def _with_mark_as_label(self, text: str, number: int) -> str:
        if not text[-1:].isalpha():
            return text
        took_turns = self._marks.take_turns
        text = self._marks.labelled(text, number)
        if self._marks.take_turns and not took_turns:
            self.lessons += 1
        return text

    def _with_numbered_labels(self, parts: list[str]) -> list[str]:
        """The 1 of `Sensor 1: 12.5` goes back into its label."""
        backwards = [parts[-1], parts[-2], parts[-3]]
        for place in range(len(parts) - 4, 0, -2):
            before, token, after = parts[place - 1], parts[place], backwards[-1]
            if self._is_index(before, token, after):
                backwards[-1] = before + token + after
            else:
                backwards += token, before
        return backwards[::-1]

    def _is_index(self, before: str, token: str, after: str) -> bool:
        if not (_ENDS_IN_WORD.search(before[-5:]) and _REST_OF_LABEL.fullmatch(after)):
            return False
        if not (
            _INDEX.fullmatch(token) or (before[-1].isalpha() and not after.lstrip()[0].isalpha())
        ):  # PM2.5
            return False
        if len(self._indices) > _MOST_REMEMBERED:
            self._indices.clear()
        seen = self._indices.setdefault((before, after), set())
        if len(seen) <= _MOST_CHANNELS:
            seen.add(token)
            if len(seen) > _MOST_CHANNELS:
                self.lessons += 1
        return len(seen) <= _MOST_CHANNELS

    def _signed(self, shape: Shape, values: list[float]) -> list[float]:
        if shape.is_simple and (shape.kind, 0) in self._undashed:
            return values
        if len(self._undashed) > _MOST_REMEMBERED:
            self._undashed.clear()
        for index, slot in enumerate(shape.slots):
            if not slot.dashed:
                self._undashed.add((shape.kind, index))
            if slot.overloaded:
                values[index] = math.copysign(math.inf, values[index])
            if slot.negative or (slot.dashed and (shape.kind, index) in self._undashed):
                values[index] = -abs(values[index])
            if slot.damaged:
                values[index] = math.nan
        return values

"""What becomes of a line once the reader has judged it: it is recorded, mended, only shown, or set aside."""

import math
import re
from dataclasses import replace

from . import odd_lines, words
from .kinds import Kinds
from .names import Namer
from .parser import Line, LineParser
from .recorder import Recorder
from .shape import Shape


class Delivery:
    def __init__(self, kinds: Kinds, namer: Namer, parser: LineParser, out: Recorder, clock: str) -> None:
        self._kinds, self._namer, self._parser = kinds, namer, parser
        self._out, self._clock = out, clock

    def names(self, shape: Shape) -> tuple[str, ...]:
        return self._namer.names(shape, numbered=self._kinds.is_numbered(shape.kind))

    def record(self, line: Line) -> None:
        shape = line.shape
        row = self._out.converted(line, self.names(shape))
        if not shape.is_simple:
            usual = self._kinds.trusted[shape.kind]
            for name, slot, usual_slot in zip(list(row), shape.slots, usual.slots, strict=False):
                if slot.touched and not usual_slot.touched:
                    self._out.show({name: row[name]})
                    row[name] = math.nan
        self._out.add(line, row)

    def record_overload(self, line: Line, overload: float) -> None:
        """Where there are several columns, any may be meant: limits are told, and nothing is stored."""
        columns = [name for name in self._out.columns if name != self._clock]
        if len(columns) == 1:
            self._out.add(line, {columns[0]: overload})
        else:
            self._out.show(dict.fromkeys(columns, overload))
            self._out.add_text(line.number, line.text)

    def salvage(self, line: Line) -> None:
        main = self._kinds.main
        is_banner = main and not self._out.columns and line.shape.kind.words_among and main.shape.is_bare
        if main and not is_banner and (mended := odd_lines.like_main(line, main, self._parser)):
            self.record(mended)
            return
        whole = self._with_known_labels(line, whole_only=True)
        if whole:
            self._out.add(line, whole)
        else:
            self.set_aside(line.number, line.text, line)
        self._show_odd(line)

    def show_held(self, line: Line) -> None:
        main, shape = self._kinds.main, line.bare_shape or line.shape
        if line.shape.kind in self._kinds.trusted:
            self._out.show(self._out.converted(line, self.names(line.shape)))
        elif main and (mended := odd_lines.like_main(line, main, self._parser)):
            self._out.show(self._out.converted(mended, self.names(mended.shape)))
        elif not main and shape.kind.by_place and not shape.gaps[0].strip()[:1].islower():
            if shape.is_bare or not shape.kind.words_among or len(line.values) > 1:
                self._out.show_line(line, self.names(shape))
        else:
            self._show_odd(line)

    def is_message(self, text: str, line: Line | None) -> bool:
        is_reading = line and (line.shape.is_bare or self._kinds.may_be_a_piece(line.shape.kind))
        return not is_reading and words.is_prose(text)

    def set_aside(self, number: int, text: str, line: Line | None) -> None:
        if self.is_message(text, line):
            self._out.add_text(number, text)
        elif re.search(r"[\w\ufffd]", text):  # a rule of dashes is neither
            self._out.add_damaged(number, text)

    def _with_known_labels(self, line: Line, *, whole_only: bool) -> dict[str, float]:
        """The last value on a line that stops early may have lost its last digits."""
        if not any(line.shape.kind.labels):
            return {}
        names = self._namer.names(line.shape, numbered=False)
        known = odd_lines.labelled_values(line, names, self._kinds.labels | self._namer.wanted)
        chosen = [""] * len(names)
        for index in known:
            slot = line.shape.slots[index]
            ends_as_usual = index == len(names) - 1 and slot.label in self._kinds.last_labels
            is_followed = slot.closed or (index < len(names) - 1 and line.shape.slots[index + 1].sure)
            if is_followed or ends_as_usual or not whole_only:
                chosen[index] = names[index]
        return self._out.converted(line, chosen)

    def _show_odd(self, line: Line) -> None:
        self._out.show(self._with_known_labels(line, whole_only=False))
        main = self._kinds.main
        if main and (leading := odd_lines.leading_values(line, main)):
            self._out.show_line(replace(line, values=leading), self.names(main.shape))

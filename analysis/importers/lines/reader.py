"""Lines of text to columns of numbers, in whatever shape an instrument repeats.

A line of a new kind is held until another like it shows that it is a reading and no banner. Meanwhile its
values are given as unconfirmed, so that a limit never has to wait for them.
"""

import math
import re
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...core.constants import Array
from ...core.errors import InputError
from ..options import quoted
from . import odd_lines, start_up, words
from .blocks import read_block
from .delivery import Delivery
from .kinds import SETTLED, Kinds
from .names import Namer
from .parser import DecimalMark, Line, LineParser
from .recorder import Readings, Recorder
from .splitter import DAMAGE
from .tokens import visible, without_thousands
from .turns import Turns
from .unit_changes import are_alike

_MOST_HELD = 40  # lines
_CAPTION = re.compile(r"[\s>#*-]*([^\W\d][\w ()\[\]/%°-]{0,40}?)\s*[:=]?")


@dataclass(frozen=True)
class LineOptions:
    columns: tuple[str, ...] = ()  # names for values that have no labels
    wanted: Mapping[str, str] = field(default_factory=dict)  # columns in use, with their units where known
    units: tuple[str, ...] = ()  # a value that can be converted to one of these is
    decimal_mark: DecimalMark = "auto"
    lines_per_reading: int = 1
    clock: str = ""  # the column that counts time, and so may pass through a converter's rail
    joined: bool = False  # whether lines that take turns share a row


class LineReader:
    def __init__(self, options: LineOptions) -> None:
        self.options = options
        self.kinds = Kinds()
        self.namer = Namer(options.columns, options.wanted)
        self._out = Recorder(options.wanted, options.units, options.clock, joined=options.joined)
        self.units = self._out.units
        self.turns = Turns(options.lines_per_reading) if options.lines_per_reading > 1 else None
        self.expected: set[str] = set()  # labels that are known to repeat
        self._parser = LineParser(options.decimal_mark)
        self._delivery = Delivery(self.kinds, self.namer, self._parser, self._out, options.clock)
        self._held: deque[Line] = deque()
        self.announced = 0  # the line on which early text said that the readings begin
        self._number = self._last_setting = 0
        self._above = self._greeting = ""
        self._interruptions: set[str] = set()
        self._ended_in_nul = False

    @property
    def cells(self) -> int:
        """How many numbers `take` would give, counting the missing ones."""
        return self._out.rows.cells

    def feed(self, text: str) -> None:
        """Read whole lines, each ending in LF."""
        start, usual = 0, None
        while (end := text.find("\n", start)) >= 0:
            self._number += 1
            usual = self._read_line(visible(self._without_terminator(text[start:end]))) or usual
            start = end + 1
            if usual and self._is_routine(usual) and (block := read_block(usual.shape, text, start)):
                values, start = block
                self._record_block(usual, values)

    def skip(self, piece: str) -> None:
        """Take note of what may be only the end of a line. To have missed its start is no damage."""
        self._above = text = visible(piece)
        line = self._parser.parse(text)
        if DAMAGE in text or self._delivery.is_message(text, line):
            self._delivery.set_aside(self._number, text, line)

    def pause(self) -> None:
        """After a silence, a first line is believed unless it is a lone number, as a setting would be."""
        last = self._held[-1] if self._held and not self.kinds.trusted else None
        if last and (last.bare_shape or last.shape).is_bare:
            has_unit = last.shape.slots[0].unit and not last.above.endswith(":")
            alike = self._held_like(last)
            are_slow_counts = len(alike) > 1 and start_up.are_raw(alike)
            if has_unit or len(last.values) > 1 or are_slow_counts:
                self.finish()

    def finish(self) -> None:
        """Decide on the lines that are held, as no more will come."""
        if self._held and not self.kinds.trusted:
            self._drop_caption()
            last = self._held[-1]
            if last.shape.is_bare and self.namer.fits(last.shape):
                self._trust(last)
        self._release(everything=True)

    def take(self) -> Readings:
        """What has been read since the last call."""
        return self._out.take()

    def _without_terminator(self, text: str) -> str:
        """A sketch that sends a whole C string ends every line in NUL. On one line alone, that is damage."""
        is_habit, self._ended_in_nul = self._ended_in_nul, text.endswith("\0")
        return text.rstrip("\0") if is_habit else text

    def _read_line(self, text: str) -> Line | None:
        """Gives the line back if those like it can now be read in a block."""
        if not text:
            return None
        above, self._above = self._above, ""
        lessons = self._parser.lessons
        line = self._parser.parse(text, self._number)
        if self._parser.lessons > lessons:
            self._read_held_lines_again()
        if line is None or self._is_only_words(line):
            self._read_text(text, line)
            return None
        if line.shape.kind not in self.kinds.trusted and "," in text:
            line = self._with_thousands(line) or line
        line.above = above
        if above and not self._use_line_above(line):
            return None
        if self._held and not above and line.shape.is_bare:
            self._use_held_header(line)
        if self.turns and line.shape.is_bare:
            self._take_turn(line, self.turns)
            return None
        self._learn(line)
        return line if self._is_routine(line) else None

    def _is_only_words(self, line: Line) -> bool:
        """`Error` is a missing value where readings are expected, and elsewhere a word."""
        is_expected = line.shape.kind in self.kinds.trusted or (self.turns and line.shape.is_bare)
        return not is_expected and all(map(math.isnan, line.values))

    def _is_routine(self, line: Line) -> bool:
        """Whether lines like it need no judging just now."""
        is_waiting = self._held or self._above or line.bare_shape
        return self.kinds.settled and not is_waiting and line.shape.kind in self.kinds.trusted

    def _with_thousands(self, line: Line) -> Line | None:
        """`1,000.5 g` is one value where `999.5 g` has come before it."""
        text = without_thousands(line.text)
        plain = self._parser.parse(text, line.number) if text != line.text else None
        if not plain or plain.shape.kind not in self.kinds.trusted:
            return None
        return plain if all(slot.unit or slot.sure for slot in plain.shape.slots) else None

    def _read_text(self, text: str, line: Line | None) -> None:
        self._above = text
        if _caption(text) not in self.kinds.labels:
            self._delivery.set_aside(self._number, text, line)
        if self.kinds.counts.total() < SETTLED / 2 and words.announces_readings(text):
            self.announced = self._number
            self._out.rows.end_row()
        if self.turns and (text == self._greeting or not self._out.columns):
            self._greeting = text
            self.turns.restart()
        if not self.kinds.trusted and words.is_prose(text) and not words.is_status(text.strip()):
            self._drop_lone_numbers()

    def _use_line_above(self, line: Line) -> bool:
        """The text above a line may be its header or its label. False if it marks the line as a setting."""
        if any(line.shape.kind.labels):
            return True
        caption = _caption(line.above)
        is_label = caption in self.kinds.labels or caption in self.namer.wanted
        is_header = re.search(r"[,;\t]", line.above) and len(line.values) > 1
        if words.announces_setting(line.above) and not is_label and not is_header and line.shape.is_bare:
            self._out.add_text(line.number, line.text)
            self._last_setting = line.number
            return False
        if not self.kinds.settled:
            self.namer.learn_header(line.above, line)
        may_be_label = is_label or (caption and not self.kinds.main and not self.turns)
        if may_be_label and line.shape.is_bare and len(line.values) == 1:
            line.bare_shape, line.shape = line.shape, line.shape.captioned(caption)
        return True

    def _use_held_header(self, line: Line) -> None:
        """A header such as `Sensor 1,Sensor 2` looks like a reading until the rows come."""
        last = self._held[-1]
        is_new = last.shape.kind not in self.kinds.trusted and last.shape.kind != line.shape.kind
        if is_new and self.namer.learn_header(last.text, line):
            self._out.add_text(last.number, self._held.pop().text)

    def _learn(self, line: Line) -> None:
        kinds, shape = self.kinds, line.shape
        if shape.kind in kinds.trusted:
            kinds.count(line)
        elif kinds.trusted and (overload := odd_lines.lone_overload(line)):
            self._release(everything=True)
            self._delivery.record_overload(line, overload)
            return
        else:
            if shape.is_bare and len(line.values) == 1:
                self._drop_caption()
            kinds.count(line)
            self._judge(line)
        self._held.append(line)
        self._release()
        if self._held:
            self._delivery.show_held(line)

    def _judge(self, line: Line) -> None:
        kinds, shape = self.kinds, line.shape
        if not self.namer.fits(shape):
            if kinds.counts[shape.kind] >= SETTLED and not kinds.trusted:
                raise _misfit(line, self.namer.declared)
            return
        labels = shape.kind.labels
        has_sure_labels = not shape.kind.by_place and shape.slots[0].sure
        is_awaited = has_sure_labels and self.namer.is_wanted(shape) and kinds.labels.isdisjoint(labels)
        is_repeated = kinds.has_earned_trust(shape) and self._is_past_start_up(line)
        if is_repeated and not kinds.trusted and shape.is_bare and len(line.values) == 1:
            is_repeated = self._drop_other_quantities(line)
        if is_awaited or is_repeated or self.expected.issuperset(labels):
            self._trust(line)

    def _trust(self, line: Line) -> None:
        if not self.kinds.settled:
            self._parser.check_decimal_mark(line)
        self.kinds.trust(line)

    def _drop_caption(self) -> None:
        """A second bare value shows that the text above the first was no label."""
        last = self._held[-1] if self._held else None
        is_latest = last and last.number > self._last_setting
        if last and is_latest and last.bare_shape and last.shape.kind not in self.kinds.trusted:
            last.shape, last.bare_shape = last.bare_shape, None
            self.kinds.count(last)

    def _drop_lone_numbers(self) -> None:
        """Numbers that stand alone amid start-up text are part of it, unless that text keeps coming."""
        held = self._held
        if not held or self._above in self._interruptions or len(self._interruptions) > _MOST_HELD:
            return
        while (
            held and held[-1].shape.is_bare and len(held[-1].values) == 1 and not held[-1].shape.slots[0].unit
        ):
            self._interruptions.add(self._above)
            self._drop_held([held[-1]])

    def _drop_other_quantities(self, line: Line) -> bool:
        """Whether a line like this is held. Lone values before it, such as `80 Hz`, are start-up text."""
        lone = self._held_like(line)
        alike = [are_alike(held.shape.slots[0].unit, line.shape.slots[0].unit) for held in lone]
        if any(alike):
            self._drop_held(lone[: alike.index(True)])
        return any(alike)

    def _is_past_start_up(self, line: Line) -> bool:
        """Whether the held lines of its kind are readings. A countdown or a raw zero is set aside."""
        if self.kinds.trusted:
            return True
        earlier = self._held_like(line)
        if not start_up.is_start_up(earlier, line):
            return not start_up.may_be_start_up([*earlier, line])
        self._drop_held(earlier)
        return False

    def _held_like(self, line: Line) -> list[Line]:
        return [held for held in self._held if held.shape.kind == line.shape.kind]

    def _drop_held(self, lines: Sequence[Line]) -> None:
        for line in lines:
            self._held.remove(line)
            self.kinds.counts[line.shape.kind] -= 1
            self._out.add_text(line.number, line.text)

    def _read_held_lines_again(self) -> None:
        held, self._held = self._held, deque()
        for old in held:
            if line := self._parser.parse(old.text, old.number):
                self._learn(line)

    def _release(self, *, everything: bool = False) -> None:
        held, trusted = self._held, self.kinds.trusted
        while held:
            if held[0].shape.kind in trusted:
                self._delivery.record(held.popleft())
            elif everything or self.kinds.settled or self._is_overtaken():
                self._delivery.salvage(held.popleft())
            else:
                return

    def _is_overtaken(self) -> bool:
        """Whether the readings have gone round once without the oldest held line's kind coming again."""
        later = [line.shape for line in self._held if line.shape.kind in self.kinds.trusted]
        gone_round = len({shape.kind for shape in later}) < len(later)
        is_awaited = any(self.namer.is_wanted(shape) for shape in later)
        return gone_round or is_awaited or len(self._held) > _MOST_HELD

    def _record_block(self, usual: Line, values: Array) -> None:
        self._out.add_block(self._number + 1, usual.shape, self._delivery.names(usual.shape), values)
        self._number += len(values)
        self._ended_in_nul = False
        self.kinds.count(usual, len(values))

    def _take_turn(self, line: Line, turns: Turns) -> None:
        turn = turns.take()
        if turn is None:
            return
        self._parser.check_decimal_mark(line)
        declared = self.namer.declared
        name = declared[turn] if turn < len(declared) else str(turn + 1)
        is_clean = len(line.values) == 1 and not line.shape.slots[0].touched
        self._out.add(line, self._out.converted(line, [name]) if is_clean else {name: math.nan})


def _caption(text: str) -> str:
    """The label that a line of text would give to a lone value below it."""
    match = _CAPTION.fullmatch(text[:100])
    return match[1] if match and not words.is_status(match[1]) else ""


def _misfit(line: Line, declared: tuple[str, ...]) -> InputError:
    example = quoted(line.text.strip())
    if not line.shape.kind.by_place:
        return InputError(
            f"Its lines carry labels of their own, as in {example}, and none is among its columns. "
            "Leave the columns empty."
        )
    return InputError(
        f"Its lines have {len(line.values)} values, as in {example}, but its columns have {len(declared)} "
        "names. Give one name for each value."
    )

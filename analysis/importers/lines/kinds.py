"""Learning which kinds of line an instrument repeats. Those are its readings; the rest is talk or damage."""

from collections import Counter

from .parser import Line
from .shape import Kind, Shape

SETTLED = 20  # lines of one kind after which the start-up is over
_REGULAR = 20  # a kind that looks like damage must make one line in this many
_MOST_KINDS = 1000


class Kinds:
    def __init__(self) -> None:
        self.counts: Counter[Kind] = Counter()
        self.trusted: dict[Kind, Shape] = {}  # with the shape that is usual for each
        self.main: Line | None = None  # an example of the one kind whose values are known by their places
        self.labels: set[str] = set()
        self.last_labels: set[str] = set()  # those that may end a line
        self.settled = False
        self.began = 0  # the line before which all was start-up
        self._lines = self._streak = 0
        self._previous: Kind | None = None
        self._first_seen: dict[Kind, tuple[int, int]] = {}  # after how many lines, and on which
        self._numbered: set[Kind] = set()

    def count(self, line: Line, lines: int = 1) -> None:
        kind = line.shape.kind
        if kind not in self.counts:
            if len(self.counts) >= _MOST_KINDS:
                self.counts = Counter({known: self.counts[known] for known in self.trusted})
                self._first_seen = {known: self._first_seen[known] for known in self.trusted}
            self._first_seen[kind] = self._lines, line.number
        self.counts[kind] += lines
        self._lines += lines
        self._streak = self._streak + lines if kind == self._previous else lines
        self._previous = kind
        if kind in self.trusted:
            self.settled = self.settled or self.counts[kind] >= SETTLED
            if self._streak > 1:
                self._numbered.add(kind)

    def has_earned_trust(self, shape: Shape) -> bool:
        kind = shape.kind
        if self.counts[kind] < 2 or len(self.trusted) >= _MOST_KINDS / 2:
            return False
        if not kind.by_place or not self.main:
            is_doubtful = kind.by_place or self.may_be_a_piece(kind)
            return not self.settled or not is_doubtful or self._is_regular(kind)
        return self._displaces_main(kind) or (self._extends_main(kind) and self._is_regular(kind))

    def trust(self, line: Line) -> None:
        kind = line.shape.kind
        if kind.by_place and (not self.main or self._displaces_main(kind)):
            if self.main:
                self.trusted = {known: shape for known, shape in self.trusted.items() if not known.by_place}
                self.began = self._first_seen[kind][1]
            self.main = line
        if not self._numbered and not all(slot.sure for slot in line.shape.slots):
            self._numbered.add(kind)
        self.trusted[kind] = line.shape
        self.labels.update(filter(None, kind.labels))
        self.last_labels.add(kind.labels[-1])

    def is_numbered(self, kind: Kind) -> bool:
        """Whether its values may go by their places. Of `Load 12` and `Speed 30` in turn, only one can."""
        if kind.by_place:
            return True
        outnumbers_main = not self.main or self.counts[kind] > self.counts[self.main.shape.kind]
        return kind in self._numbered and outnumbers_main

    def may_be_a_piece(self, kind: Kind) -> bool:
        """Whether a label of it is the end of a known one."""
        return any(known.endswith(label) for known in self.labels for label in kind.labels if label)

    def _is_regular(self, kind: Kind) -> bool:
        count, lines_since = self.counts[kind], self._lines - self._first_seen[kind][0]
        return self._streak >= 3 or (count >= 3 and count * _REGULAR >= lines_since)

    def _displaces_main(self, kind: Kind) -> bool:
        """A countdown or a table of settings may come before the readings."""
        assert self.main
        main = self.main.shape.kind
        if self._streak < 2 or (
            kind.labels == main.labels and (kind.has_words_like(main) or not main.words_among)
        ):
            return False
        is_wider = len(kind.labels) > len(main.labels) and not kind.words_among
        is_plainer = bool(main.words_among) and not kind.words_among
        if self.counts[main] >= SETTLED:
            return is_plainer and self._streak >= SETTLED
        return is_wider or is_plainer or self.counts[kind] > self.counts[main]

    def _extends_main(self, kind: Kind) -> bool:
        """Whether the main kind's values keep their places in it."""
        assert self.main
        main = self.main.shape.kind
        begins_alike = kind.labels[: len(main.labels)] == main.labels
        return begins_alike and kind.has_words_like(main) and (bool(main.words_among) or not kind.words_among)

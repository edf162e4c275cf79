"""Bytes from a serial port to columns of numbers, without ever taking a damaged line for a reading."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ....analysis.core.constants import Array
from ...driver import Batch, DeviceError
from .line_shapes import Shape, is_prose, read_header, read_line

_LONGEST = 4096  # characters in a line
_SETTLED = 20  # lines of one shape after which no other can take its place
_MOST_SHAPES = 1000
_SHOWN = 10


class LineSplitter:
    """Gives whole lines only, each ending in LF."""

    def __init__(self) -> None:
        self.mid_line = True  # what comes next may be the end of a line whose start was missed
        self._rest = b""

    def feed(self, data: bytes) -> tuple[str, list[str]]:
        """The lines that `data` completes, and the pieces that cannot be trusted to be whole."""
        whole, end, self._rest = (self._rest + data.replace(b"\r", b"\n")).rpartition(b"\n")
        text, pieces = (whole + end).decode("utf-8", "replace"), []
        if text and self.mid_line:
            piece, _, text = text.partition("\n")
            pieces.append(piece)
            self.mid_line = False
        if len(self._rest) > _LONGEST:
            pieces.append(self._rest[:80].decode("utf-8", "replace") + "\ufffd")
            self._rest, self.mid_line = b"", True
        return text, [piece for piece in pieces if piece.strip()]


def last_lines(text: str) -> list[str]:
    """The end of `text`, for the operator to look at."""
    return [line[:200] for line in text.rsplit("\n", 2 * _SHOWN)[-2 * _SHOWN :] if line and "\n" not in line]


class LineParser:
    """Learns the shape that most lines have, and reads those in bulk. The odd ones are judged one by one."""

    def __init__(self, columns: Sequence[str] = ()) -> None:
        self.splitter = LineSplitter()
        self._declared = tuple(columns)
        self._headers: dict[Shape, tuple[str, ...]] = {}
        self._seen: Counter[Shape] = Counter()
        self._main: Shape | None = None
        self._others: set[Shape] = set()  # labelled lines that come between the main ones
        self._streak: tuple[Shape | None, int] = None, 0
        self._previous = ""
        self._held = ""
        self._messages: list[str] = []
        self._rejected = 0

    @property
    def settled(self) -> bool:
        return self._main is not None and self._seen[self._main] >= _SETTLED

    def feed(self, data: bytes) -> Batch:
        """An empty `data` is a pause."""
        text, pieces = self.splitter.feed(data)
        for piece in pieces:
            self._previous = piece.strip()
            self._set_aside(self._previous)
        lines = [*pieces, *last_lines(text)]
        if not self.settled:
            self._learn(text)
        text, self._held = self._held + text, ""
        if self._is_in_doubt(paused=not data) and len(text) < _LONGEST:
            text, self._held = "", text
        columns = self._parse(text) if text else {}
        batch = Batch(columns, messages=self._messages, rejected=self._rejected, lines=lines)
        self._messages, self._rejected = [], 0
        return batch

    def _is_in_doubt(self, *, paused: bool) -> bool:
        """A first row waits for a second like it, or for a pause. "Offset: 81" may still be a banner."""
        main = self._main
        return main is not None and self._seen[main] == 1 and (not paused or len(main.labels) == 1)

    def _learn(self, text: str) -> None:
        for line in filter(None, map(str.strip, text.split("\n"))):
            if reading := read_line(line):
                shape = reading[0]
                self._count(shape)
                if not shape.labels and (header := read_header(self._previous, line)):
                    self._headers[shape] = header
                if self._fits(shape) and (not self._main or self._rank(shape) > self._rank(self._main)):
                    self._main = shape
                if self.settled:
                    return
                if not self._main and self._seen[shape] >= _SETTLED:
                    raise DeviceError(
                        f"Its lines have {shape.width} values, as in '{line[:80]}', but 'columns' names "
                        f"{len(self._declared)}. Give one name for each value."
                    )
            self._previous = line

    def _count(self, shape: Shape) -> None:
        if shape in self._seen or len(self._seen) < _MOST_SHAPES:
            self._seen[shape] += 1

    def _fits(self, shape: Shape) -> bool:
        if shape.labels:
            return not self._declared or not set(self._declared).isdisjoint(shape.labels)
        return len(self._declared) in (0, shape.width)

    def _rank(self, shape: Shape) -> int:
        return self._seen[shape] + (shape in self._headers)

    def _names(self, shape: Shape) -> Sequence[str]:
        numbers = [str(number + 1) for number in range(shape.width)]
        return shape.labels or self._declared or self._headers.get(shape) or numbers

    def _parse(self, text: str) -> dict[str, Array]:
        main, columns = self._main, {}
        gaps = [text]  # what stands before each main line, and after the last
        if main:
            parts = main.pattern.split(text)
            gaps = parts[:: main.width + 1]
            for index, name in enumerate(self._names(main), 1):
                columns[name] = _numbers(parts[index :: main.width + 1])
        whole = np.ones(len(gaps) - 1, bool)
        for column in columns.values():
            whole &= np.isfinite(column)
        places, rows = self._read_gaps(gaps)
        if rows:
            for name in dict.fromkeys([*columns, *(name for row in rows for name in row)]):
                column = columns.get(name, np.full(len(whole), np.nan))
                columns[name] = np.insert(column, places, [row.get(name, np.nan) for row in rows])
            whole = np.insert(whole, places, True)
        self._rejected += int((~whole).sum())
        return {name: column[whole] for name, column in columns.items()} if whole.any() else {}

    def _read_gaps(self, gaps: list[str]) -> tuple[list[int], list[dict[str, float]]]:
        """The readings among the odd lines, and before which main line each belongs."""
        places, rows = [], []
        for place, gap in enumerate(gaps):
            if place:
                self._streak = None, 0
            if not gap:
                continue
            for line in filter(None, map(str.strip, gap.split("\n"))):
                reading = read_line(line)
                if (
                    reading
                    and self._welcome(reading[0])
                    and np.isfinite(values := _numbers(reading[1])).all()
                ):
                    places.append(place)
                    rows.append(dict(zip(reading[0].labels, values, strict=True)))
                else:
                    self._set_aside(line)
        return places, rows

    def _welcome(self, shape: Shape) -> bool:
        """Whether a second kind of labelled line is the sketch's doing, and not a piece of the first kind."""
        main = self._main
        if not (shape.labels and main and main.labels):
            return False
        if shape not in self._others:
            if self.settled:
                self._count(shape)
            self._streak = shape, self._streak[1] + 1 if self._streak[0] == shape else 1
            apart = not any(known.endswith(label) for known in self._labels() for label in shape.labels)
            longer = shape.width > main.width and shape.labels[: main.width] == main.labels
            if ((apart or longer) and self._seen[shape] > 1) or self._streak[1] >= _SETTLED:
                self._others.add(shape)
        return shape in self._others

    def _labels(self) -> set[str]:
        return {label for shape in (self._main, *self._others) if shape for label in shape.labels}

    def _set_aside(self, line: str) -> None:
        labelled = re.findall(r"([^\W\d][^,:=\t]*?) *[:=]", line[:200])
        damaged = any(known.endswith(label) for known in self._labels() for label in labelled)
        reading = read_line(line)
        if is_prose(line) and not damaged and not (reading and not reading[0].labels):
            self._messages.append(line[:200])
        else:
            self._rejected += 1


def _numbers(texts: Sequence[str]) -> Array:
    try:
        return np.array(texts, dtype=float)
    except ValueError:  # Arduino prints "ovf" for a float that is too large
        return np.array(["inf" if "ovf" in text.lower() else text for text in texts], dtype=float)

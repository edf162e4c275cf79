"""Text to rows of cells: the separator, the quotes, and the line that each row came from."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...core.constants import Mask
from ..limits import LIMITS, check_limit
from ..options import ReadLog, ReadOptions
from .cells import Cells, Indices, column_by_column
from .clock import is_stamp
from .headings import is_time_name
from .numbers import is_failed, is_missing, parse_number

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}  # in order of trust
ROW_NAMES = "row.names"  # the heading that is given to the names of R's rows

# Stand-ins for a separator and a line end inside quotes, and the separator of cells that came ready split.
_HELD, _BREAK, _JOIN = "\x02", "\x03", "\x04"
_FORTRAN_EXPONENT = re.compile(r"(?<=\d)[Dd](?=[-+]\d\d)")  # 1.25D+02
_TECPLOT_NAMES = re.compile(r'(?im)^ *VARIABLES *=\s*((?:"[^"\n]*"[\s,]*?)+|.+)\n *ZONE\b.*')
_COUNTER = re.compile(r"(?i)#|[in]|n[or]\.?|id|index|row|run|trial|sample|point|record|number|count")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank. They may differ in width."""

    cells: Cells  # of all rows, with an empty one at the end
    starts: Indices
    widths: Indices
    lines: Indices
    wordy: Mask  # no cell begins like a number
    separator: str

    @classmethod
    def of_text(cls, text: str, separator: str) -> Grid:
        if len(text) > LIMITS["cells"]:
            check_limit(text.count(separator) * (separator != " ") + text.count("\n"), "cells")
        text = _unquoted(_without_fortran_exponents(text), separator)
        lines, cells, edges = Cells.cut(text, separator)
        numbers = np.arange(1, len(lines) + 1)
        if _HELD in text or _BREAK in text:
            cells = cells.replaced(_HELD, separator).replaced(_BREAK, " ")
            broken = np.flatnonzero(lines.matching(_BREAK))
            extra = np.zeros(len(lines), np.int64)
            extra[broken] = [text.count(_BREAK) for text in lines.take(broken).texts()]
            numbers += np.cumsum(extra) - extra
        mark = rf"\x{ord(separator):02x}"
        wordy = ~lines.matching(rf"(?:^|{mark})\s*[-+−(]?[.,]?\pN")
        kept = ~wordy
        kept[wordy] = lines.take(np.flatnonzero(wordy)).matching(rf"[^\s\pZ{mark}]")
        count = int(kept.sum())
        grid = cls(cells, edges[:-1], np.diff(edges), numbers, wordy, separator)
        return grid.take(slice(count) if kept[:count].all() else kept)

    @classmethod
    def of_rows(cls, rows: Iterable[Sequence[str]]) -> Grid:
        lines = (_JOIN.join(row).replace("\n", " ").replace('"', "″") for row in rows)
        return cls.of_text("\n".join(lines), _JOIN)

    @classmethod
    def stacked(cls, grids: Sequence[Grid]) -> Grid:
        """The rows of all, one under another."""
        offsets = np.cumsum([0, *(len(grid.cells) for grid in grids[:-1])])
        return cls(
            Cells.joined(grid.cells for grid in grids),
            np.concatenate([grid.starts + offset for grid, offset in zip(grids, offsets, strict=True)]),
            np.concatenate([grid.widths for grid in grids]),
            np.concatenate([grid.lines for grid in grids]),
            np.concatenate([grid.wordy for grid in grids]),
            grids[0].separator,
        )

    def compacted(self) -> Grid:
        """The same rows with a copy of their own cells, so that those of other rows can be let go."""
        starts = np.cumsum(self.widths) - self.widths
        places = np.arange(self.widths.sum()) + np.repeat(self.starts - starts, self.widths)
        return replace(self, cells=self.cells.take(np.append(places, len(self.cells) - 1)), starts=starts)

    @property
    def came_split(self) -> bool:
        """Whether the cells are a spreadsheet's, whose rows are never cut short."""
        return self.separator == _JOIN

    def __len__(self) -> int:
        return len(self.starts)

    def row(self, index: int) -> list[str]:
        """A row's cells, up to the last that is not empty."""
        width = min(self.widths[index], 10 * LIMITS["columns"])  # Excel may pad a row with empty cells
        cells = [text.strip() for text in self.cells.texts(self.starts[index], width)]
        while cells and not cells[-1]:
            cells.pop()
        check_limit(len(cells) if width == self.widths[index] else width, "columns")
        return cells

    def head(self, count: int) -> list[list[str]]:
        return [self.row(index) for index in range(min(count, len(self)))]

    def column(self, index: int) -> Cells:
        places = self.starts + index
        places[self.widths <= index] = len(self.cells) - 1
        return self.cells.take(places).trimmed()

    def columns(self, count: int) -> list[Cells]:
        return column_by_column(self.column, len(self), range(count))

    def take(self, rows: slice | Mask | Indices) -> Grid:
        return Grid(
            self.cells,
            self.starts[rows],
            self.widths[rows],
            self.lines[rows],
            self.wordy[rows],
            self.separator,
        )

    def columns_between(self, first: int, last: int) -> Grid:
        widths = np.clip(self.widths - first, 0, last - first)
        return replace(self, starts=self.starts + np.minimum(first, self.widths), widths=widths)


def is_value(cell: str) -> bool:
    return len(cell) <= 60 and _is_short_value(cell)


@lru_cache(maxsize=4096)  # the first rows are looked at many times in finding the layout
def _is_short_value(cell: str) -> bool:
    return parse_number(cell) is not None or is_stamp(cell)


def is_word(cell: str) -> bool:
    return not (is_missing(cell) or is_failed(cell) or is_value(cell))


def read_grid(text: str, log: ReadLog) -> Grid:
    separator = SEPARATORS.get(log.options.separator, "")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text):  # a hint for Excel
        text, separator = text[declared.end() :], separator or declared[1]
    if not separator or separator not in SEPARATORS.values():
        separator = find_separator(_without_fortran_exponents(text), log.options)
        name = next(name for name, mark in SEPARATORS.items() if mark == separator)
        if separator != "," and separator in text:
            log.assume(f"Columns are separated by {name}s.")
    if tecplot := _TECPLOT_NAMES.search(text, 0, 5000):
        names = separator.join(re.findall(r'"[^"]*"|[^\s,]+', tecplot[1]))
        text = text.replace(tecplot[0], "\n" * tecplot[0].count("\n") + names, 1)
    if _has_row_names(text[:5000], separator):
        log.assume("The first cell of each row is its name, as R writes tables.")
        text = f"{ROW_NAMES}{separator}{text}"
    return Grid.of_text(text, separator)


def _without_fortran_exponents(text: str) -> str:
    is_fortran = re.search(r"\.\d+[Dd][-+]\d\d", text[:20_000])
    return _FORTRAN_EXPONENT.sub("E", text) if is_fortran else text


def _has_row_names(start: str, separator: str) -> bool:
    """R's `write.table` puts a name before each row, and none above them."""
    header, *lines = start.split("\n")[:-1][:30] or [""]
    names, *rows = (
        _unquoted(line, separator).split(separator.strip(" ") or None) for line in [header, *lines]
    )
    if (
        not rows
        or not all(map(is_word, names))
        or any(len(row) != len(names) + 1 or not row[-1] for row in rows)
    ):
        return False
    if all(line.startswith('"') for line in [header, *lines]) and not any(is_stamp(row[0]) for row in rows):
        return True
    counted = [row[0] for row in rows] == [str(number) for number in range(1, len(rows) + 1)]
    if not counted or len(rows) < 3 or _COUNTER.fullmatch(names[0].strip()):
        return False
    if not is_time_name(names[0]):
        return separator in " \t"
    times = [(parse_number(row[1]) or (np.nan, ""))[0] for row in rows]  # or the count is the time
    return bool((np.diff(times) > 0).all()) and "." in start


def find_separator(text: str, options: ReadOptions) -> str:
    """The one that turns most of the text into values, and keeps the rows alike."""
    middle = len(text) // 2
    lines = text[:20_000].split("\n")[:200]
    if middle > 2000:
        lines += text[middle : middle + 5000].split("\n")[1:-1][:40]
    lines = [line for line in lines if line.strip()]
    if _is_one_column_with_commas(lines, options):
        return "\t"
    numeric = [line for line in lines if re.match(r'[\s,;"]*[-+]?\.?\d', line)]
    if len(numeric) > 1:  # titles and settings say nothing of how the rows are laid out
        lines = numeric

    def merit(separator: str) -> tuple[int, int]:
        rows = [_unquoted(line, separator).split(separator if separator != " " else None) for line in lines]
        cells = [cell.strip().replace(_HELD, separator) for row in rows if len(row) > 1 for cell in row]
        digits = sum(sum(map(str.isdigit, cell)) for cell in cells if is_value(cell))
        return digits, sum(len(row) > 1 for row in rows) * (separator != " ")

    merits = {separator: merit(separator) for separator in SEPARATORS.values()}
    whole = sum(sum(map(str.isdigit, line)) for line in lines if is_value(line.strip(' "')))
    best = max(digits for digits, _ in merits.values())
    # Words in a column of notes hold digits too, so a near tie goes to the more trusted separator.
    close = [mark for mark, (digits, _) in merits.items() if digits >= 0.7 * best]
    chosen = max(close, key=lambda mark: merits[mark][1]) if not best else close[0]
    if chosen == " " and (whole >= best and not _is_spaced(lines)):
        return "\t"
    if chosen == " " and merits[","][0] and merits[","][1] == len(lines) and not _is_spaced(lines):
        return ","
    return chosen


def _is_spaced(lines: Sequence[str]) -> bool:
    """Whether most lines are several values with only spaces between them."""
    rows = [line.split() for line in lines if not is_stamp(line.strip())]
    return sum(len(row) > 1 and all(map(is_value, row)) for row in rows) > len(lines) / 3


def _is_one_column_with_commas(lines: Sequence[str], options: ReadOptions) -> bool:
    numeric = [line.strip() for line in lines if re.match(r"\s*[-+]?\d", line)]
    if not numeric or not all(re.fullmatch(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?", line) for line in numeric):
        return False
    words = [line for line in lines if not re.match(r"\s*[-+]?\d", line)]
    padded = any(re.search(r",0\d|^-0,", line) for line in numeric)
    one_name = bool(words) and not any("," in line for line in words)
    return options.decimal_mark == "comma" or one_name or (padded and not words)


def _unquoted(text: str, separator: str) -> str:
    """Without the quotes round cells. A quote elsewhere, as in 12" fin, is just a character."""
    if '"' not in text:
        return text
    mark = r" \t" if separator == " " else re.escape(separator)
    opening = rf'"(?:(?<![^\n{mark}]")|(?<=[\n{mark}] "))'
    # A cell may run over a few lines, but a stray quote must not swallow the table.
    line = r'(?:[^"\n]++|"")*+'
    pattern = rf"{opening}({line}(?:\n{line}){{0,3}}+)\"(?= *(?:[\n{mark}]|\Z))"

    def hold(match: re.Match[str]) -> str:
        return match[1].replace('""', '"').replace(separator, _HELD).replace("\n", _BREAK)

    return re.sub(pattern, hold, text)

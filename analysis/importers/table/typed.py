"""Small tables that people type, such as plans. Cells stay text, but numbers are read as data's are."""

import re
from collections.abc import Collection, Sequence

from ...core.errors import InputError
from ...storage.text import tidy_lines
from ..options import ReadLog, ReadOptions
from .grid import Grid, Row, read_grid
from .numbers import DoubtfulMarkError, decimal_marks, parse_number

_FULL_WIDTH = str.maketrans("０１２３４５６７８９．－", "0123456789.-")
_PLUS_MINUS = re.compile(r"(\s*(?:±|\+/?-)\s*)")
_NUMBER_AND_UNIT = re.compile(r"([-+−–]?[\d.,]+(?:[\s'’]\d{3}[\d.,]*)*(?:[eE][-+]?\d+)?)(\s*[^\d\s.,:/-].*)?")


def read_rows(text: str) -> list[Row]:
    """The rows that are not blank, as they are written."""
    grid = read_grid(tidy_lines(text.lstrip("\ufeff")), ReadLog(ReadOptions()))
    rows = [Row(int(line), cells) for line, cells in zip(grid.lines, grid.head(len(grid)), strict=True)]
    return [row for row in rows if not "".join(row.cells).startswith("```")]  # a fence from a web page


def read_text_table(text: str) -> list[Row]:
    """The rows for an editor: with their numbers in plain form, or as written where those are in doubt."""
    rows = read_rows(text)
    try:
        return with_plain_numbers(rows, range(max((len(row.cells) for row in rows), default=0)))
    except InputError:
        return rows


def with_plain_numbers(rows: Sequence[Row], columns: Collection[int]) -> list[Row]:
    """The rows, with a decimal point and no thousands mark in the numbers of these columns."""
    numbers = [[_first_number(row, place) for place in columns] for row in rows]
    log = ReadLog(ReadOptions())
    try:
        found = decimal_marks(Grid.of_rows(numbers).columns(len(columns)), log, sure=True)
    except DoubtfulMarkError as error:
        line = next(row.line for row, cells in zip(rows, numbers, strict=True) if error.cell in cells)
        raise InputError(
            f"row {line}: The mark in '{error.cell}' may be for decimals or for thousands. "
            "Write the number with no thousands mark, and with the same decimal mark as the others."
        ) from None
    marks = dict(zip(columns, found, strict=True))
    return [
        Row(row.line, [_plain(cell, marks[n]) if n in marks else cell for n, cell in enumerate(row.cells)])
        for row in rows
    ]


def _first_number(row: Row, place: int) -> str:
    cell = row.cells[place] if place < len(row.cells) else ""
    match = _NUMBER_AND_UNIT.fullmatch(_PLUS_MINUS.split(cell.translate(_FULL_WIDTH))[0])
    return match[1] if match and parse_number(match[1]) else ""


def _plain(cell: str, mark: str) -> str:
    """Both numbers of `1,5 ± 0,1 mm`. What is no number is left for its own reader to refuse."""
    parts = _PLUS_MINUS.split(cell.translate(_FULL_WIDTH))
    for index, part in enumerate(parts):
        match = _NUMBER_AND_UNIT.fullmatch(part)
        number = parse_number(match[1], mark) if match else None
        if match and number and not (mark == "." and re.fullmatch(r"[-+\d.eE]+", match[1])):
            parts[index] = f"{number[0]:.15g}{match[2] or ''}"
    return "".join(parts)

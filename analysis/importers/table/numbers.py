"""Numbers as people and instruments write them."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...core import units
from ...core.constants import Array, Mask
from ...core.cure import Cure
from ...core.errors import InputError
from ..options import ReadLog, quoted
from .cells import Cells, column_by_column

_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "mm", "-", "--", "---", "—", "–"}
_FAILED = re.compile(r"[-+]?inf(inity)?|ovf|#[\w/]+[!?]", re.IGNORECASE)
_EXPONENT = r"(?:[eE][-+]?\d+)?"
_CELL = re.compile(rf"([-+]?)((?:\d+(?:[.,' ]\d+)*\.?|[.,]\d+))({_EXPONENT}) ?(.*)")
_PLAIN = {mark: rf"^[-+]?(?:\d+[{mark}]?\d*|[{mark}]\d+){_EXPONENT}$" for mark in ".,"}
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+") for mark in ".,' "}
# What only a decimal mark can look like: not three digits after it, or no thousands before it.
_DECIMAL = {
    mark: rf"[{mark}](?:\d\d?(?:\D|$)|\d{{4}}|\d+[eE])|(?:^[-+−]?0?|\d{{4}}|\d[^\d{mark}]\d{{3}})[{mark}]\d"
    for mark in ".,"
}
_DOUBTFUL = r"^[-+−–(]?\d+MARK\d{3}(?:\s?[^\d\s.,]{1,6})?$"  # with any of the signs, or a unit


@dataclass(frozen=True)
class Numbers:
    values: Array
    bad: Mask  # written, but neither a number nor a mark for a missing one
    unit: str  # from the heading, or typed beside the numbers
    kind: str = "."  # the decimal mark of plain numbers; or "date", "clock", "text" or "converted"


class DoubtfulMarkError(InputError):
    """A number such as 1,234, in a table that does not show what its mark means."""

    def __init__(self, cell: str) -> None:
        super().__init__(
            f"The mark in {quoted(cell)} may be for decimals or for thousands. Say which mark is decimal.",
            cures=[Cure("decimal_mark", "comma"), Cure("decimal_mark", "point")],
        )
        self.cell = cell


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


def is_failed(text: str) -> bool:
    """An overflow or a spreadsheet's error, which stands where a number should."""
    return bool(_FAILED.fullmatch(text))


def parse_number(text: str, mark: str = ".") -> tuple[float, str] | None:
    """The number and any unit beside it. The decimal `mark` only settles the likes of 1,234."""
    if len(text) > 60:
        return None
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.replace("²", "^2").replace("³", "^3"))
        text = text.replace("−", "-").replace("–", "-").replace("’", "'")
    if negative := re.fullmatch(r"\(([\d.,]+)\)|([\d.,]+)-", text):  # spreadsheets' other ways with a minus
        text = f"-{negative[1] or negative[2]}"
    match = _CELL.fullmatch(text)
    if not match or (match[4] and not units.is_common(match[4])):
        return None
    sign, digits, exponent, unit = match.groups()
    whole, fraction = digits, ""
    last = max(digits.rfind("."), digits.rfind(","))
    if last >= 0 and digits.count(digits[last]) == 1:
        thousands = digits[last] != mark and not exponent and _GROUPED[digits[last]].fullmatch(digits)
        if not thousands:
            whole, fraction = digits[:last], digits[last + 1 :]
    if whole and not whole.isdigit() and not any(grouped.fullmatch(whole) for grouped in _GROUPED.values()):
        return None
    if fraction and not fraction.isdigit():
        return None
    return float(f"{sign}{''.join(filter(str.isdigit, whole))}.{fraction}{exponent}"), unit


def read_columns(columns: Sequence[Cells], headed: Sequence[str], log: ReadLog) -> list[Numbers]:
    """The columns of one table, which share a decimal mark. `headed` are the units in their headings."""
    if log.options.decimal_mark == "comma" or any(column.contains(",") for column in columns):
        marks = decimal_marks(columns, log)
    else:
        marks = ["."] * len(columns)
    return column_by_column(_read, max(map(len, columns), default=0), columns, marks, headed)


def plain_numbers(cells: Cells, mark: str) -> tuple[Array, Mask]:
    """The values of the cells that are a bare number or are missing, and which cells those are."""
    if (quick := _quick(cells, mark)) is not None:
        return quick, ~np.isinf(quick)
    values = np.full(len(cells), np.nan)
    plain = cells.matching(_PLAIN[mark])
    values[plain] = cells.take(np.flatnonzero(plain)).with_points().floats()
    others = np.flatnonzero(~plain)
    plain[others] = cells.take(others).mapped(is_missing).astype(bool)
    return values, plain & ~np.isinf(values)


def _quick(cells: Cells, mark: str) -> Array | None:
    if mark == ".":
        return _plain(cells)
    return None if cells.contains(".") else _plain(cells.with_points())


def _plain(cells: Cells) -> Array | None:
    """The quick way, for a column of nothing but plain numbers and empty cells."""
    filled = cells.filled()
    with suppress(ValueError):
        cells.take(np.flatnonzero(filled[:100])).floats()  # Arrow is slow to fail on a long column
        if filled.all():
            return cells.floats()
        values = np.full(len(cells), np.nan)
        values[filled] = cells.take(np.flatnonzero(filled)).floats()
        return values
    return None


def decimal_marks(columns: Sequence[Cells], log: ReadLog, sure: bool = False) -> list[str]:
    """Each column's decimal mark. Where it must be `sure`, a likely reading is not good enough."""
    if log.options.decimal_mark != "auto":
        return ["," if log.options.decimal_mark == "comma" else "."] * len(columns)
    shown = [_mark_shown(column) for column in columns]
    usual = {mark for mark in shown if mark}
    for cells, mark in zip(columns, shown, strict=True):
        if mark:
            continue
        pattern = "," if usual <= {"."} else r"\." if usual == {","} else "[.,]"
        if not len(doubtful := np.flatnonzero(cells.matching(_DOUBTFUL.replace("MARK", pattern)))):
            continue
        example = cells[doubtful[0]]
        if usual != {"."} or sure:
            raise DoubtfulMarkError(example)
        text = f"The comma in {quoted(example)} is taken to mark thousands, not decimals."
        log.warn("thousands", text, cures=[Cure("decimal_mark", "comma")])
    if "," in usual:
        log.assume("A comma in a number is its decimal mark.")
    return [mark or ("," if usual == {","} else ".") for mark in shown]


def _mark_shown(cells: Cells) -> str:
    """The decimal mark that a column proves it uses, if any."""
    for part in (cells.take(np.arange(min(len(cells), 1000))), cells):
        points, commas = (int(part.matching(_DECIMAL[mark]).sum()) for mark in ".,")
        if points or commas:
            return "." if points >= commas else ","
        if not (cells.contains(".") or cells.contains(",")):
            break
    return ""


def _read(cells: Cells, mark: str, unit: str) -> Numbers:
    values, plain = plain_numbers(cells, mark)
    others = np.flatnonzero(~plain)
    rest = cells.take(others)
    found = {text: parse_number(text, mark) for text in set(rest.texts())}
    typed = Counter(number[1] for number in found.values() if number and number[1])
    # Among bare numbers, only the heading's unit is sure to mean the same as none.
    if not unit and typed and len(others) > np.isfinite(values).sum():
        unit = min(typed, key=lambda spelling: (-typed[spelling], spelling))

    def read(text: str) -> float:
        number, beside = found[text] or (math.nan if is_missing(text) else math.inf, "")
        if beside in ("", unit):
            return number
        return units.convert(number, beside, unit) if unit and units.compatible(beside, unit) else math.inf

    values[others] = rest.mapped(read)
    bad = np.isinf(values)
    values[bad] = np.nan
    return Numbers(values, bad, unit, mark)

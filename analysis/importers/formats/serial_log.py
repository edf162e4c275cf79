"""Saved logs of a serial port, with or without a terminal's time stamp before each line."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...core.dataset import Column, Dataset
from ...core.errors import InputError
from ..lines.parser import DecimalMark
from ..lines.printout import is_printout
from ..lines.reader import LineOptions, LineReader
from ..lines.recorder import Readings
from ..lines.splitter import with_line_ends
from ..lines.tokens import visible
from ..options import ReadLog, on_lines, quoted
from ..table.cells import Cells
from ..table.clock import CLOCK, has_date, past_midnight, read_stamps
from ..table.grid import Grid
from ..table.headings import split_heading
from ..table.timebase import timed

_DATE = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T,]+"
_STAMP = rf"(?:{_DATE})?[012]?\d:[0-5]?\d:[0-5]?\d(?:[.:]\d+|,\d+(?=\]| -?>))?(?: ?[AP]M)?"
_LEAD = r'(?:[ \xa0"]|\x1b\[[0-9;]*m)*\[?'  # a spreadsheet's quotes, or a terminal's colours
_TERMINAL_PREFIX = re.compile(rf"{_LEAD}{_STAMP}(?:\]| -?>)")
_PREFIX = re.compile(rf"^(?:{_LEAD}({_STAMP})(?:\]|[ \xa0]-?>|[ \t,;|]|: ) ?)?", re.MULTILINE)
_COMMAS_BETWEEN_TABS = re.compile(r"^-?\d+(?:,\d+)?(?:\t-?\d+(?:,\d+)?)*\t-?\d+,\d+$", re.MULTILINE)
_SAMPLE = 40  # lines from which a file's kind is told
_REHEARSAL = 100_000  # characters


def is_serial_log(text: str) -> bool:
    texts = [visible(line) for line in with_line_ends(text).split("\n") if line.strip()]
    is_framed = len(texts) > 2 * (text.count("\n") + 1) or text.count("\x03") > len(texts) / 2
    if is_framed and all(map(str.isprintable, texts[:_SAMPLE])):
        return True
    latest = texts[len(texts) // 2 :][-_SAMPLE:]
    has_stamps = sum(bool(_TERMINAL_PREFIX.match(line)) for line in latest) > len(latest) / 2
    return has_stamps or is_printout(texts, latest)


def read_serial_log(text: str, name: str, reading: ReadLog) -> list[Dataset]:
    reader, readings, stamps = _read(with_line_ends(text), reading)
    if not readings.columns:
        if readings.texts or readings.damaged:
            _, example = max([*readings.texts, *readings.damaged])
            raise InputError(f"It holds no rows of numbers, only lines such as {quoted(example)}.")
        return []
    reading.format = "Serial Monitor log"
    kept = readings.lines >= reader.kinds.began
    if np.mean(readings.lines > reader.announced) > 3 / 4:
        kept &= readings.lines > reader.announced
    numbers = readings.lines[kept]
    _report_skipped(readings, readings.lines[~kept].tolist(), reading)
    row_stamps = Cells.joined(stamps).take(numbers - 1) if stamps else None
    columns = [_clock(row_stamps, reading)] if row_stamps and row_stamps.filled().any() else []
    first = len(columns)
    for key, values in readings.columns.items():
        if np.isnan(values[kept]).all() and not np.isnan(values).all():
            continue
        if key.isdecimal():
            title, unit = f"Column {int(key) + first}", ""
        else:
            title, unit = split_heading(reader.namer.headings.get(key, key))
        column = Column(title, reader.units.units.get(key, unit), values[kept])
        columns.append(_without_overloads(column, numbers, reading))
    return timed(name, columns, reading)


def _read(text: str, reading: ReadLog) -> tuple[LineReader, Readings, list[Cells]]:
    """Also each line's time stamp, block by block, if the log has any."""
    mark: DecimalMark = reading.options.decimal_mark
    if mark == "auto" and _COMMAS_BETWEEN_TABS.search(text, 0, _REHEARSAL):
        mark = "comma"
    options = LineOptions(decimal_mark=mark, lines_per_reading=reading.options.lines_per_reading, joined=True)
    # A rehearsal shows which labels repeat, so that a rare one is kept from its first line on.
    rehearsal, reader = LineReader(options), LineReader(options)
    has_stamps = re.search(_STAMP, text[:_REHEARSAL])
    stamps = []
    for number, block in enumerate(_blocks(text)):
        lines = block
        if has_stamps:
            parts = _PREFIX.split(block)
            stamps.append(Grid.of_rows(["0", stamp or ""] for stamp in parts[1::2]).column(1))
            lines = "".join(parts[2::2])
        if not number:
            rehearsal.feed(lines)
            reader.expected = rehearsal.kinds.labels
        reader.feed(lines + "\n")
    reader.finish()
    reading.reserve(8 * reader.cells)
    return reader, reader.take(), stamps


def _blocks(text: str) -> Iterator[str]:
    """Whole lines, some at a time, since a string for each line of a long log would fill the memory."""
    start = 0
    while (end := text.find("\n", start + _REHEARSAL)) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]


def _report_skipped(readings: Readings, start_up: list[int], reading: ReadLog) -> None:
    for note in readings.notes:
        reading.assume(note)
    if skipped := sorted([*readings.texts, *readings.damaged]):
        reading.skip(sorted([*start_up, *(number for number, _ in skipped)]), skipped[0][1])
    elif start_up:
        reading.assume(f"The numbers on {on_lines(start_up)} came before the readings, and are left out.")


def _clock(stamps: Cells, reading: ReadLog) -> Column:
    seconds = read_stamps(stamps, reading)
    is_dated = any(map(has_date, stamps.sample()))
    return Column("Clock", CLOCK, seconds if is_dated else past_midnight(seconds))


def _without_overloads(column: Column, lines: NDArray[np.int64], reading: ReadLog) -> Column:
    overloaded = np.isinf(column.values)
    if not overloaded.any():
        return column
    where = on_lines(lines[overloaded].tolist())
    reading.warn("bad-cells", f"{quoted(column.name)} is overloaded on {where}; read as missing.")
    share = overloaded.sum() / np.count_nonzero(~np.isnan(column.values))
    return replace(column, values=np.where(overloaded, np.nan, column.values), overloaded=float(share))

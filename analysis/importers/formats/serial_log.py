"""Logs from the Arduino Serial Monitor: an optional clock prefix, then values with or without labels."""

import re
from collections import Counter

from ...core.dataset import Dataset
from ..limits import check_limit
from ..options import ReadLog
from ..table.grid import Grid, find_separator, is_value, is_word
from ..table.headings import Heading, split_heading
from ..table.layout import TableLayout
from ..table.numbers import is_failed, is_missing
from ..table.reader import read_table
from .scopes import read_any_tables

_PREFIX = re.compile(r"\[?(\d\d?:\d\d:\d\d[.,:]\d+)(?:\]| -?>) ?")
_LABEL = re.compile(r"[\s,;|>]*([^\W\d][\w ()\[\]/°%.^-]{0,40}?) ?[:=]\s*")
_VALUE = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan|inf|ovf")
_UNIT = re.compile(r" ?([^\s\d,;|:=][^\s,;|:=]*)(?=$|[,;|]|\s+(?![:=\s]))")
_CLOCK = "Clock"


def is_serial_log(text: str) -> bool:
    lines = [line for line in text[:20_000].split("\n") if line.strip()]
    lines = lines[len(lines) // 2 :][:40]
    return sum(bool(_PREFIX.match(line) or _labelled(line)) for line in lines) > len(lines) / 2


def read_serial_log(text: str, name: str, reading: ReadLog) -> list[Dataset]:
    reading.format = "Serial Monitor log"
    lines = text.split("\n")
    prefixes = [_PREFIX.match(line) for line in lines]
    clocks = [match[1] if match else "" for match in prefixes]
    lines = [line[match.end() :] if match else line for line, match in zip(lines, prefixes, strict=True)]
    values = [_labelled(line) for line in lines]
    unlabelled = sum(bool(re.match(r"\s*[-+]?\.?\d", line)) for line in lines)
    if sum(map(bool, values)) > unlabelled:
        return _read_labelled(lines, clocks, values, name, reading)
    return _read_unlabelled(lines, clocks, name, reading)


def _read_unlabelled(lines: list[str], clocks: list[str], name: str, reading: ReadLog) -> list[Dataset]:
    separator = find_separator("\n".join(lines), reading.options)
    rows = [[cell.strip() for cell in line.split(separator.strip(" ") or None)] for line in lines]
    counts = [sum(map(is_word, row)) if any(map(is_value, row)) else -1 for row in rows]
    usual = next(iter(Counter(count for count in counts if count >= 0).most_common(1)), (0, 0))[0]
    first = counts.index(usual) if usual in counts else 0
    for index, (row, count) in enumerate(zip(rows, counts, strict=True)):
        if 0 <= count <= usual:
            rows[index] = [clocks[index], *row]
        elif index < first and len(row) == len(rows[first]) > 1:
            rows[index] = [_CLOCK, *row]
        else:
            rows[index] = [lines[index]]  # a message, whatever numbers it holds
    return read_any_tables(Grid.of_rows(rows), name, reading)


def _labelled(line: str) -> dict[str, str]:
    """The values of a line that is nothing but `label: number unit`, over and over."""
    found, position, line = {}, 0, line.rstrip(" \t,;|")
    while position < len(line):
        label = _LABEL.match(line, position)
        value = label and _VALUE.match(line, label.end())
        if not label or not value:
            return {}
        unit = _UNIT.match(line, value.end())
        text = f"{value[0]} {unit[1]}" if unit and is_value(f"1 {unit[1]}") else value[0]
        position = unit.end() if unit and text != value[0] else value.end()
        found[label[1]] = value[0] if is_missing(value[0]) or is_failed(value[0]) else text
    return found


def _read_labelled(
    lines: list[str], clocks: list[str], values: list[dict[str, str]], name: str, reading: ReadLog
) -> list[Dataset]:
    counts = Counter(label for each in values for label in each)
    # A label that comes once, as in "Offset: 8342", is a message.
    labels = [label for label, count in counts.items() if count > 1] or list(counts)
    check_limit(len(labels), "columns")
    check_limit(len(labels) * len(lines), "cells")
    rows: list[dict[str, str]] = []
    current: dict[str, str] = {}
    skipped = []
    for number, (line, clock, found) in enumerate(zip(lines, clocks, values, strict=True), 1):
        rows.append({})
        if not found or not all(counts[label] > 1 or label in labels for label in found):
            skipped += [number] * bool(line.strip())
        elif current and current.keys().isdisjoint(found):  # one reading may take a line for each label
            current |= found
        else:
            current = rows[-1] = {"": clock} | found
    if skipped:
        reading.skip(skipped, lines[skipped[0] - 1])
    keys = [""] * any(clocks) + labels
    headings = [Heading(*split_heading(key or _CLOCK)) for key in keys]
    return read_table(
        TableLayout(name, headings, Grid.of_rows([row.get(key, "") for key in keys] for row in rows)), reading
    )

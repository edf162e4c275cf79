"""JSON: an object on each line, a list of objects, or an object of lists."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.dataset import Dataset
from ...core.errors import InputError
from ..file_format import FileFormat, Source, reading_as
from ..limits import check_limit
from ..options import ReadLog
from ..table.grid import Grid
from ..table.headings import Heading, split_heading
from ..table.layout import TableLayout
from ..table.reader import read_table
from ..variables import Group, Variable, read_variables

_DOCUMENT = re.compile(r'\s*(?:\[\s*[{\[]|\{\s*\n|\{\s*"[^"\n]*"\s*:[^\n]*$)')
_CELL_BYTES = 60


def _recognizes(source: Source) -> bool:
    start = source.first_lines
    return _is_lines(start) or bool(_DOCUMENT.match(start) and not _is_one_of_several(start))


def _is_one_of_several(start: str) -> bool:
    """A sketch may print one document after another."""
    try:
        _, end = json.JSONDecoder().raw_decode(start.strip())
    except (ValueError, RecursionError):
        return False
    return end < len(start.strip())


def _is_lines(start: str) -> bool:
    """Whether every line is a record. A sketch's messages, or a label on each line, make it a serial log."""
    if not start.lstrip().startswith("{"):
        return False
    records = [_record(line) for line in start.split("\n")[:200] if line.strip()]
    whole = records[:-1] if len(records) > 2 else records  # the last may have been cut short
    return len(records) > 1 and all(whole) and bool(set.intersection(*map(set, whole[len(whole) // 2 :])))


def _record(line: str) -> dict[str, Any]:
    try:
        found = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return found if isinstance(found, dict) else {}


def _read(source: Source, log: ReadLog) -> list[Dataset]:
    text = source.text(log)
    with reading_as("JSON file"):
        if not _is_lines(source.first_lines):
            return _read_document(json.loads(text), source.name, log)
        log.format = "JSON lines"
        lines = text.split("\n")
        rows = [dict(_cells("", _record(line))) for line in lines]
    if skipped := [number for number, row in enumerate(rows, 1) if not row and lines[number - 1].strip()]:
        log.skip(skipped, lines[skipped[0] - 1])
    return _read_rows(rows, source.name, log)


def _read_document(document: Any, name: str, log: ReadLog) -> list[Dataset]:
    datasets: list[Dataset] = []
    variables = []
    for path, value in _leaves((), document):
        if isinstance(value, list) and value and all(isinstance(record, dict) for record in value):
            datasets += _read_rows(
                [dict(_cells("", record)) for record in value], "/".join(path) or name, log
            )
        else:
            variables.append(Variable(path[:-1], path[-1] if path else "Column", _array(value)))
    datasets += read_variables(variables, name, log)
    if not datasets:
        raise InputError("It is JSON, but holds no list of numbers or of records.")
    return datasets


def _leaves(path: Group, value: Any) -> Iterator[tuple[Group, Any]]:
    if isinstance(value, dict) and len(value) > 1 and list(value) == list(map(str, range(len(value)))):
        value = list(value.values())  # pandas gives each row its number as a key
    if not isinstance(value, dict):
        yield path, value
        return
    for key, inner in value.items():
        yield from _leaves((*path, key), inner)


def _array(value: Any) -> Any:
    try:
        return np.array(value, float)
    except (ValueError, TypeError, OverflowError):
        return np.array([str(cell) for cell in value] if isinstance(value, list) else str(value), object)


def _cells(name: str, value: Any) -> Iterator[tuple[str, str]]:
    """A record's values as text, with nested keys joined by points."""
    if isinstance(value, dict) and name and {"value", "unit"} <= value.keys():
        yield name, "" if value["value"] is None else f"{_text(value['value'])} {value['unit']}"
    elif isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _cells(f"{name}.{key}" if name else str(key), inner)
    else:
        yield name, _text(value)


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.17e}"  # an exponent leaves no doubt that the point is a decimal one
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)


def _read_rows(rows: Sequence[dict[str, str]], name: str, log: ReadLog) -> list[Dataset]:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    check_limit(len(keys), "columns")
    log.reserve(_CELL_BYTES * len(keys) * len(rows))
    # The first cell keeps a record of nothing but nulls from passing for a blank line.
    grid = Grid.of_rows(["0", *(row.get(key, "") for key in keys)] if row else [] for row in rows)
    body = replace(grid, starts=grid.starts + 1, widths=grid.widths - 1)
    return read_table(TableLayout(name, [Heading(*split_heading(key)) for key in keys], body), log)


JSON = FileFormat("JSON", (".jsonl", ".ndjson"), _recognizes, _read)

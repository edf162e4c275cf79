"""The test plan: a table whose headings are settings, and the runs that it stands for."""

from __future__ import annotations

import random
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from itertools import zip_longest
from pathlib import Path

from ....analysis.core import units
from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field, FieldError, Value
from ....analysis.core.settings import Settings
from ....analysis.importers.table.grid import Row, is_value
from ....analysis.importers.table.headings import split_heading
from ....analysis.importers.table.layout import bare_unit, is_units_row
from ....analysis.importers.table.typed import read_rows, with_plain_numbers
from ....analysis.storage.text import decode
from ...results.campaign_verdicts import KINDS, Kind
from ...rig import Rig

MOST_RUNS = 5000
PEAK_RUNS = 12
PEAK_TARGET = 0.015

DURATION = Field("duration", "Duration", "s", positive=True, maximum=7 * 86400.0)
REPEATS = Field("repeats", "Repeats", kind="integer", minimum=1, maximum=MOST_RUNS)
KIND = Field("kind", "Kind", kind="choice", choices=KINDS, default="test")
TARGET = Field("target", "Target uncertainty", display="%", positive=True, maximum=0.5)
SHORTEST = Field("shortest", "Shortest duration", "s", positive=True)
SETTLE = Field("settle", "Settling time", "s", minimum=0.0, default=0.0)
NOTE = Field("note", "Note", kind="text", aliases=("notes", "comment", "comments", "remark", "remarks"))
OWN_COLUMNS = (DURATION, REPEATS, KIND, TARGET, SHORTEST, SETTLE, NOTE)


class CellError(InputError):
    """A mistake in one cell. Rows are numbered as in a spreadsheet, where the headings are a row too."""

    def __init__(self, source: str, line: int, heading: str, message: object) -> None:
        super().__init__(f"{source}, row {line}, column '{heading}': {message}")
        self.line, self.heading = line, heading


@dataclass(frozen=True)
class PlanRow:
    """One row of values. In a peak row the load is the highest to try, and `repeats` the most runs."""

    number: int
    values: Mapping[str, Value]
    duration: float  # the longest, where there is a target
    repeats: int = 1
    kind: Kind = "test"
    target: float | None = None  # the random 95% uncertainty to reach, as a share
    shortest: float | None = None
    settle: float = 0.0
    note: str = field(default="", compare=False)
    line: int = field(default=0, compare=False)


@dataclass(frozen=True)
class Entry:
    """One planned run."""

    point: PlanRow
    repeat: int

    @property
    def id(self) -> str:
        return f"{self.point.number}.{self.repeat}"


@dataclass(frozen=True)
class Plan:
    text: str
    source: str  # what messages call it
    headings: Mapping[str, str]  # as written, by the name that each stands for
    points: Sequence[PlanRow]

    @property
    def settings(self) -> list[str]:
        """The settings that it gives a value anywhere."""
        return [name for name in self.headings if any(name in point.values for point in self.points)]

    def entries(self, shuffle: int | None = None) -> list[Entry]:
        """Shuffling moves only test runs, so that tares and references keep their places."""
        entries = [Entry(point, n + 1) for point in self.points for n in range(point.repeats)]
        if shuffle is None:
            return entries
        draw = random.Random(shuffle).random  # the one method whose sequence Python promises to keep
        tests = iter(sorted((entry for entry in entries if entry.point.kind == "test"), key=lambda _: draw()))
        return [next(tests) if entry.point.kind == "test" else entry for entry in entries]

    def extends(self, earlier: Plan) -> bool:
        """Whether it only adds rows at the end, or repeats."""
        return len(self.points) >= len(earlier.points) and all(
            new.repeats >= old.repeats and replace(new, repeats=old.repeats, number=old.number) == old
            for new, old in zip(self.points, earlier.points, strict=False)
        )

    def mistake(self, point: PlanRow, name: str, message: object) -> CellError:
        return CellError(self.source, point.line, self.headings.get(name, name), message)


def read_plan_text(path: Path) -> str:
    try:
        return decode(path.read_bytes()).require_text()
    except OSError as error:
        raise InputError(f"Cannot read the plan {path}: {error.strerror}.") from None
    except InputError as error:
        raise error.at(path) from None


def read_plan(path: Path, rig: Rig) -> Plan:
    return parse_plan(read_plan_text(path), rig, path.name)


def parse_plan(text: str, rig: Rig, source: str = "The plan") -> Plan:
    rows = [row for row in read_rows(text) if any(map(str.strip, row.cells))]
    rows = [row for row in rows if not _is_remark(row)]
    top = next((i for i, row in enumerate(rows) if DURATION.name in map(_key, row.cells)), None)
    if top is None:
        example = ", ".join(field.heading for field in (*rig.control_fields, DURATION, REPEATS))
        raise InputError(f"{source} has no column 'duration'. Its first row should be like: {example}")
    header, *body = rows[top:]
    if (
        body
        and is_units_row([cell.strip("-") for cell in body[0].cells])
        and not any(map(is_value, body[0].cells))
    ):
        header = _with_units(header, body.pop(0))
    columns = _columns(header, rig, source)
    numeric = [place for place, column in columns.items() if column.field.kind in ("number", "integer")]
    try:
        body = with_plain_numbers(body, numeric)
    except InputError as error:
        raise InputError(f"{source}, {error.message}") from None
    points = [_point(number, row, columns, rig, source) for number, row in enumerate(body, 1)]
    if not points:
        raise InputError(f"{source} has headings but no rows.")
    if (count := sum(point.repeats for point in points)) > MOST_RUNS:
        raise InputError(f"{source} has {count} runs, and a campaign takes {MOST_RUNS} at most.")
    return Plan(text, source, {column.field.name: column.heading for column in columns.values()}, points)


def labelled_headings(headings: Sequence[str], rig: Rig) -> list[str]:
    """The same headings with labels for names, wherever a label is read back as the same setting."""
    known = _known_columns(rig)

    def labelled(heading: str) -> str:
        name, unit = split_heading(heading)
        field = known.get(name)
        if field is None or known.get(_key(field.label)) is not field or "(" in field.label:
            return heading
        unit = unit or field.unit
        return f"{field.label} ({units.pretty(unit)})" if unit else field.label

    return [labelled(heading) for heading in headings]


@dataclass(frozen=True)
class _Column:
    heading: str
    field: Field
    unit: str


def _is_remark(row: Row) -> bool:
    """Not a spreadsheet's #N/A, and not a row of values whose note begins with #: neither may vanish."""
    first, *rest = (cell.strip() for cell in row.cells)
    return bool(re.match(r"#(\s|.*[a-z])", first)) and not any(cell[:1].isdigit() for cell in rest)


def _with_units(header: Row, below: Row) -> Row:
    """Headings whose units stand in a row of their own."""
    pairs = zip_longest(header.cells, map(bare_unit, below.cells), fillvalue="")
    cells = [f"{split_heading(name)[0]} ({unit})" if unit else name for name, unit in pairs]
    return Row(header.line, cells)


def _key(heading: str) -> str:
    return re.sub(r"[\s_-]+", "_", split_heading(heading)[0].casefold())


def _known_columns(rig: Rig) -> dict[str, Field]:
    fields = [*OWN_COLUMNS, *rig.reduction.settings]
    known = {_key(text): field for field in fields for text in (field.label, *field.aliases)}
    return known | {field.name: field for field in fields}


def _columns(row: Row, rig: Rig, source: str) -> dict[int, _Column]:
    known = _known_columns(rig)
    columns: dict[int, _Column] = {}
    for index, heading in enumerate(cell.strip() for cell in row.cells):
        if not heading:
            continue
        name, unit = (heading, "") if heading in known else (_key(heading), split_heading(heading)[1])
        try:
            if name not in known:
                raise _no_such_column(split_heading(heading)[0], known, rig)
            if known[name] is not NOTE and any(column.field is known[name] for column in columns.values()):
                raise InputError(f"{known[name].label} has a column already.")
            unit = known[name].unit if unit in ("", "-") else unit
            units.conversion(unit, known[name].unit)
        except InputError as error:
            raise CellError(source, row.line, heading, error) from None
        columns[index] = _Column(heading, known[name], unit)
    return columns


def _no_such_column(name: str, known: Mapping[str, Field], rig: Rig) -> InputError:
    close = get_close_matches(_key(name), known, n=1)

    def spelt(field: Field) -> str:
        """As the heading was written: by name, or by label."""
        return field.name if "_" in name else field.label

    hint = f" Did you mean '{spelt(known[close[0]])}'?" if close else ""
    usual = ", ".join(map(spelt, (*rig.control_fields, *OWN_COLUMNS)))
    return InputError(
        f"Unknown setting '{name}'.{hint} A heading is one of the rig's settings, such as: {usual}."
    )


def _point(number: int, row: Row, columns: Mapping[int, _Column], rig: Rig, source: str) -> PlanRow:
    cells = {index: cell.strip() for index, cell in enumerate(row.cells) if cell.strip()}
    for index in sorted(cells.keys() - columns.keys()):
        raise InputError(f"{source}, row {row.line}, column {index + 1}: '{cells[index]}' has no heading.")
    given: dict[str, Value] = {}
    for index, column in columns.items():
        name = column.field.name
        try:
            if index in cells and name in given:  # a second column of notes
                given[name] = f"{given[name]}; {cells[index]}"
            elif index in cells:
                given[name] = column.field.parse(cells[index], column.unit)
            elif name == DURATION.name or name in rig.controls:
                raise InputError("It is empty, and needs a value.")
        except InputError as error:
            problem = error.problem if isinstance(error, FieldError) else error.message
            raise CellError(source, row.line, column.heading, problem) from None
    own = Settings(
        OWN_COLUMNS,
        {own_field.name: given.pop(own_field.name) for own_field in OWN_COLUMNS if own_field.name in given},
    )
    kind = next(kind for kind in KINDS if kind == own.text(KIND.name))

    def number_in(column: Field) -> float | None:
        return own.value(column.name) if column.name in own else None

    return PlanRow(
        number,
        given,
        own.value(DURATION.name),
        round(number_in(REPEATS) or (PEAK_RUNS if kind == "peak" else 1)),
        kind,
        number_in(TARGET) or (PEAK_TARGET if kind == "peak" else None),
        number_in(SHORTEST),
        own.value(SETTLE.name),
        own.text(NOTE.name),
        row.line,
    )

"""Writing predictions out."""

import io
import json
from collections.abc import Sequence
from pathlib import Path

from ..core.fields import Field, Value
from ..core.results import Result, Table, finite
from ..core.settings import Settings
from ..core.uncertainty import Uncertain
from ..exports.spreadsheet import as_delimited, cells
from ..storage.whole_files import staged, writing

SUFFIXES = {".csv": "CSV", ".xlsx": "Excel workbook", ".json": "JSON"}

Cell = float | str | None


def result_json(result: Result) -> dict[str, object]:
    """Metrics, warnings and tables, all in SI."""
    return {
        "metrics": result.metrics_json(),
        "warnings": result.warnings_json(),
        "tables": {table.name: _table_json(table) for table in result.tables},
    }


def summary_table(settings: Settings, result: Result) -> Table:
    """The results, the inputs that gave them and the warnings, one a row."""

    def row(kind: str, field: Field, value: Value) -> list[Value | float | None]:
        if isinstance(value, Uncertain):
            return [kind, field.name, value.value, value.u95, field.unit]
        return [
            kind,
            field.name,
            ", ".join(map(str, value)) if isinstance(value, tuple) else value,
            None,
            field.unit,
        ]

    rows = [
        row("predicted", field, result.metrics[field.name])
        for field in result.fields
        if field.name in result.metrics
    ]
    rows += [row("input", field, settings[field.name]) for field in settings.fields if field.name in settings]
    rows += [["warning", finding.code, finding.message, None, ""] for finding in result.warnings]
    columns = [Field(name, name) for name in ("kind", "name", "value", "u95", "unit")]
    return Table("results", "Results", columns, rows)


def curve_tables(result: Result) -> list[Table]:
    """The points of each plot, for drawing it elsewhere."""
    return [
        Table(
            f"{plot.name}-plot",
            f"Plot: {plot.title}",
            [Field("series", "Series", kind="text"), plot.x, plot.y],
            [
                [line.label, x, y]
                for line in plot.series
                for x, y in zip(line.x.tolist(), line.y.tolist(), strict=True)
            ],
        )
        for plot in result.plots
    ]


def save_tables(tables: Sequence[Table], document: dict[str, object], path: Path) -> None:
    """A workbook takes every table and a CSV file the first; JSON takes `document`."""
    match path.suffix.lower():
        case ".csv":
            save_text(as_delimited(tables[0]), path)
        case ".json":
            save_text(json.dumps(document, indent=2, allow_nan=False) + "\n", path)
        case _:
            _save(_workbook(tables), path)


def save_text(text: str, path: Path) -> None:
    # Excel reads a CSV file as UTF-8 only if it begins with the mark.
    marked = path.suffix.lower() == ".csv" and not text.isascii()
    _save(text.encode("utf-8-sig" if marked else "utf-8"), path)


def _save(data: bytes, path: Path) -> None:
    with writing(path), staged(path) as partial:
        partial.write_bytes(data)


def _workbook(tables: Sequence[Table]) -> bytes:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    for table in tables:
        sheet = book.create_sheet(table.name[:31])
        for row in cells(table):
            sheet.append([_typed(cell) for cell in row])
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _typed(cell: str) -> Cell:
    """A workbook holds numbers as numbers, and cannot hold control characters."""
    try:
        return finite(float(cell))
    except ValueError:
        return "".join(letter for letter in cell if letter.isprintable()) or None


def _plain(field: Field, value: Value | float | None) -> Cell:
    if isinstance(value, str | bool | tuple):
        return field.format(value)
    return finite(value.value if isinstance(value, Uncertain) else value)


def _table_json(table: Table) -> dict[str, object]:
    return {
        "columns": [{"name": column.name, "unit": column.unit} for column in table.columns],
        "rows": [[_plain(*pair) for pair in zip(table.columns, row, strict=True)] for row in table.rows],
    }

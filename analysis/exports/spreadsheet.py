"""A result's table as cells for a spreadsheet: numbers stay numbers, and text stays text."""

import csv
import io
import math

from ..core.fields import Field, Value
from ..core.results import Table
from ..core.uncertainty import Uncertain


def as_text(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def cells(table: Table) -> list[list[str]]:
    """Headings, then rows, in the shown units. Uncertainties get a column of their own."""
    columns: list[list[str]] = []
    for index, field in enumerate(table.columns):
        values = [row[index] for row in table.rows]
        columns.append([as_text(field.heading), *(_cell(field, value) for value in values)])
        if any(isinstance(value, Uncertain) and value.parts for value in values):
            spreads = (
                f"{field.shown_difference(value.u95):.3g}" if isinstance(value, Uncertain) else ""
                for value in values
            )
            columns.append([f"u95 of {field.heading}", *spreads])
    return [list(row) for row in zip(*columns, strict=True)]


def as_clipboard_text(table: Table) -> str:
    return as_delimited(table, "\t")


def as_delimited(table: Table, delimiter: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(cells(table))
    return text.getvalue()


def _cell(field: Field, value: Value | float | None) -> str:
    number = value.value if isinstance(value, Uncertain) else value
    if isinstance(number, int | float) and not isinstance(number, bool):
        return f"{field.shown(float(number)):.9g}" if math.isfinite(number) else ""
    return "" if value is None else as_text(field.format(value, unit=False))

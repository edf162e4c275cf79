"""Printing for people and for scripts. Users' text is never taken for markup."""

import json
from collections.abc import Callable, Iterable, Sequence

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn
from rich.table import Table

from ...analysis.core.results import Result


def console() -> Console:
    return Console(markup=False, highlight=False, emoji=False)


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def progress_bar() -> Progress:
    """A bar on standard error, shown only on a terminal."""
    errors = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    return Progress(
        *columns, TimeRemainingColumn(), console=errors, transient=True, disable=not errors.is_terminal
    )


def stage(bar: Progress, title: str) -> Callable[[float], None]:
    """A new line of the bar, and the function that takes its fraction done."""
    task = bar.add_task(title, total=1)
    return lambda done: bar.update(task, completed=done)


def print_rows(headings: Sequence[str], rows: Iterable[Sequence[str]], *, wrap_first: bool = True) -> None:
    table = Table(*headings, box=box.SIMPLE_HEAD)
    table.columns[0].no_wrap = not wrap_first
    for row in rows:
        table.add_row(*row)
    console().print(table)


def print_result(title: str, result: Result) -> None:
    table = Table("Result", "Value (95%)", "Largest uncertainty", box=box.SIMPLE_HEAD)
    for field in result.fields:
        if (metric := result.metrics.get(field.name)) is not None:
            largest = [f"{share.name}, {share.fraction:.0%}" for share in metric.budget()[:1]]
            table.add_row(field.label, field.format(metric), *largest)
    out = console()
    out.print(title, style="bold", soft_wrap=True)
    if table.row_count:
        out.print(table)
    for warning in result.warnings:
        out.print(f"Warning: {warning}", style="yellow", soft_wrap=True)

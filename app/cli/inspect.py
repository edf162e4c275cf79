"""`flumebench inspect`: what a file or run holds, and how it was read."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
from rich import box
from rich.table import Table
from typer import Argument

from ...analysis.core.dataset import Column, Contents, Dataset
from ...analysis.core.errors import InputError, unknown
from ...analysis.core.results import finite
from ...analysis.core.run import sample_rate
from ...analysis.importers.files import READ_FIELDS, read_file, split_options
from .options import Assignments, Json, pairs
from .output import console, print_json


def command(
    path: Annotated[Path, Argument(metavar="PATH", help="A run folder, or another program's file.")],
    assignments: Assignments = None,
    as_json: Json = False,
) -> None:
    """Say what a file or run holds, and how it was read."""
    contents = read_contents(path, assignments)
    datasets = [_describe(dataset) for dataset in contents.datasets]
    if as_json:
        print_json(
            {
                "format": contents.format,
                "status": contents.status,
                "simulated": contents.simulated,
                "datasets": datasets,
                "assumptions": contents.assumptions,
                "warnings": [
                    {"code": finding.code, "message": str(finding)} for finding in contents.warnings
                ],
            }
        )
    else:
        _print(path, contents, datasets)


def read_contents(path: Path, assignments: list[str] | None) -> Contents:
    """A run folder, or a file read with the options among the `--set` pairs."""
    given = dict(pairs("--set", assignments))
    options, others = split_options(given)
    if others:
        raise unknown("reading option", next(iter(others)), [field.name for field in READ_FIELDS])
    if not path.is_dir():
        return read_file(path, options)
    from ...analysis.storage.folder import RunFolder, find_runs, is_run

    if not is_run(path) and (runs := find_runs(path)):
        raise InputError(
            f"{path} holds {len(runs)} runs. Name one, such as {runs[0]}; `analyze` takes them all."
        )
    folder = RunFolder(path)
    if given:
        raise InputError(
            f"--set {next(iter(given))} is for other programs' files; a run keeps its own times."
        )
    return folder.contents()


def _describe(dataset: Dataset) -> dict[str, Any]:
    time = dataset.time
    return {
        "name": dataset.name,
        "rows": len(dataset.columns[0].values),
        "rate": None if time is None else finite(sample_rate(time[np.isfinite(time)])),
        "columns": [_summary(column) for column in dataset.columns],
    }


def _summary(column: Column) -> dict[str, Any]:
    known = column.values[np.isfinite(column.values)]
    found = (known.mean(), known.min(), known.max()) if len(known) else (np.nan,) * 3
    figures = {key: finite(float(figure)) for key, figure in zip(("mean", "min", "max"), found, strict=True)}
    return {"name": column.name, "unit": column.unit, "count": len(known), **figures}


def _print(path: Path, contents: Contents, datasets: list[dict[str, Any]]) -> None:
    out = console()
    facts = [contents.format, contents.status, "SIMULATED" if contents.simulated else ""]
    out.print(f"{path}: {', '.join(filter(None, facts))}", style="bold", soft_wrap=True)
    for dataset in datasets:
        rate = f"at {dataset['rate']:.6g} Hz" if dataset["rate"] else "with no time base"
        out.print(f"\n{dataset['name']}: {dataset['rows']:,} rows {rate}", soft_wrap=True)
        table = Table(box=box.SIMPLE_HEAD)
        for title in ("#", "Column", "Unit", "Count", "Mean", "Min", "Max"):
            table.add_column(
                title, justify="left" if title in ("Column", "Unit") else "right", overflow="fold"
            )
        for number, column in enumerate(dataset["columns"], 1):
            figures = ["—" if column[key] is None else f"{column[key]:.6g}" for key in ("mean", "min", "max")]
            table.add_row(str(number), column["name"], column["unit"], str(column["count"]), *figures)
        out.print(table)
    for assumption in contents.assumptions:
        out.print(f"Assumed: {assumption}", soft_wrap=True)
    for warning in contents.warnings:
        out.print(f"Warning: {warning}", style="yellow", soft_wrap=True)

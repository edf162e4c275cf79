"""`flumebench export`: a run's samples for another program."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...analysis.exports.samples import export
from .inspect import read_contents
from .options import Assignments
from .output import progress_bar, stage


def command(
    path: Annotated[Path, Argument(metavar="RUN", help="A run folder, or another program's file.")],
    target: Annotated[Path, Option("--to", metavar="FILE", help="Ends in .csv, .xlsx, .mat or .parquet.")],
    assignments: Assignments = None,
) -> None:
    """Write a run's samples as CSV, Excel, MATLAB or Parquet."""
    contents = read_contents(path, assignments)
    if path.is_dir():
        from ..results.exporting import with_worked_out_channels

        contents = with_worked_out_channels(contents, path)
    with progress_bar() as bar:
        export(contents, target, stage(bar, f"Writing {target.name}"), source=path)
    print(f"Wrote {target} (simulated data)." if contents.simulated else f"Wrote {target}.")
    for warning in contents.warnings:
        print(f"Warning: {warning}")

"""`flumebench analyze`"""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument

from ...analysis.core.errors import InputError
from ..results.analyzing import SourceOptions, summarize
from ..results.batch import analyze_all
from . import options
from .output import print_json, print_result, progress_bar, stage


def command(
    paths: Annotated[list[Path], Argument(metavar="PATH...", help="Runs, folders of runs, or files.")],
    rig: options.RigName = "",
    preset: options.PresetName = "",
    roles: options.Roles = None,
    assignments: options.Assignments = None,
    window: options.Window = "",
    as_json: options.Json = False,
) -> None:
    """Reduce runs to results with their 95% uncertainty."""
    reading = reading_from(rig, preset, roles, assignments, window)
    with progress_bar() as bar:
        batch = analyze_all(paths, reading, stage(bar, "Analysing"))
    analyses = [each for each in batch.analyses if not each.set_aside]
    summary = summarize(analyses)
    if not analyses and not batch.failures:
        summary.warn("no-runs", "Every run here was interrupted or superseded. Name one to analyse it.")
    summary.warnings += [failure.finding for failure in batch.failures]
    if as_json:
        runs = [
            {
                "name": each.run.name,
                "rig": each.run.rig,
                "simulated": each.run.simulated,
                "verdict": each.verdict,
                "excluded": each.excluded,
                "metrics": each.result.metrics_json(),
                "warnings": each.result.warnings_json(),
            }
            for each in analyses
        ]
        print_json({"runs": runs, "summary": summary.metrics_json(), "warnings": summary.warnings_json()})
        return
    for each in analyses:
        labels = [each.verdict, *["SIMULATED"] * each.run.simulated, *["excluded"] * each.excluded]
        print_result(f"{each.run.name} ({', '.join(labels)})", each.result)
    if len(analyses) != 1 or batch.failures:
        print_result("Across all runs", summary)


def reading_from(
    rig: str, preset: str, roles: Sequence[str] | None, assignments: Sequence[str] | None, window: str
) -> SourceOptions:
    settings = dict(options.pairs("--set", assignments))
    return SourceOptions(
        rig, preset, options.pairs("--map", roles), settings, _window(window) if window else None
    )


def _window(text: str) -> tuple[float, float]:
    try:
        first, last = text.split(":")
        start, end = float(first or -math.inf), float(last or math.inf)
    except ValueError:
        raise InputError(f"--window takes START:END in seconds, such as 13:30, not '{text}'.") from None
    if not start < end:
        raise InputError(f"--window {text} must end after it starts.")
    return start, end

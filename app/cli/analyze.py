"""`flumebench analyze`"""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument

from ...analysis.core.errors import InputError
from ...analysis.formulas.zeros import read_span
from ..results.analyzing import summarize
from ..results.batch import analyze_all
from ..results.source_options import SourceOptions
from . import options
from .output import print_json, print_result, progress_bar, stage


def command(
    paths: Annotated[list[Path], Argument(metavar="PATH...", help="Runs, folders of runs, or files.")],
    rig: options.RigName = "",
    preset: options.PresetName = "",
    roles: options.Roles = None,
    assignments: options.Assignments = None,
    window: options.Window = "",
    formulas: options.Formulas = None,
    zeros: options.Zeros = None,
    as_json: options.Json = False,
) -> None:
    """Reduce runs to results with their 95% uncertainty."""
    reading = reading_from(rig, preset, roles, assignments, window, formulas, zeros)
    with progress_bar() as bar:
        batch = analyze_all(paths, reading, stage(bar, "Analysing"))
    analyses = [analysis for analysis in batch.analyses if not analysis.set_aside]
    summary = summarize(analyses)
    if not analyses and not batch.failures:
        summary.warn("no-runs", "Every run here was interrupted or superseded. Name one to analyse it.")
    summary.warnings += [failure.finding for failure in batch.failures]
    if as_json:
        runs = [
            {
                "name": analysis.run.name,
                "rig": analysis.run.rig,
                "simulated": analysis.run.simulated,
                "verdict": analysis.verdict,
                "excluded": analysis.excluded,
                "metrics": analysis.result.metrics_json(),
                "warnings": analysis.result.warnings_json(),
                "left_out": analysis.result.left_out,
                "used": [list(span) for span in analysis.result.used_spans],
            }
            for analysis in analyses
        ]
        print_json({"runs": runs, "summary": summary.metrics_json(), "warnings": summary.warnings_json()})
        return
    for reduced in analyses:
        labels: list[str] = [reduced.verdict]
        if reduced.run.simulated:
            labels.append("SIMULATED")
        if reduced.excluded:
            labels.append("excluded")
        print_result(f"{reduced.run.name} ({', '.join(labels)})", reduced.result)
    if len(analyses) != 1 or batch.failures:
        print_result("Across all runs", summary)


def reading_from(
    rig: str,
    preset: str,
    roles: Sequence[str] | None,
    assignments: Sequence[str] | None,
    window: str,
    formulas: Sequence[str] | None = None,
    zeros: Sequence[str] | None = None,
) -> SourceOptions:
    try:
        span = read_span(window) if window else None
    except InputError as error:
        raise error.at("--window") from None
    return SourceOptions(
        rig,
        preset,
        options.pairs("--map", roles),
        dict(options.pairs("--set", assignments)),
        span,
        formulas=dict(options.pairs("--formula", formulas)),
        zeros=dict(options.pairs("--zero", zeros)),
    )

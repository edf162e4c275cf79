"""`flumebench report`"""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...analysis.core.errors import InputError, unknown
from ...analysis.core.progress import Progress
from ...analysis.core.reduction import Comparison
from ...analysis.core.results import Result
from ...analysis.models.overlay import comparisons_for, overlay_curve, overlay_model
from ..results.analyzing import Analysis
from ..results.batch import analyze_all
from ..results.headline import on_curves
from ..results.reporting import check_target, write_report
from ..rig import load_rig
from . import options
from .analyze import reading_from
from .output import progress_bar, stage


def command(
    paths: Annotated[list[Path], Argument(metavar="PATH...", help="Runs, folders of runs, or files.")],
    target: Annotated[Path, Option("--to", metavar="FILE", help="Ends in .html or .pdf.")],
    rig: options.RigName = "",
    preset: options.PresetName = "",
    roles: options.Roles = None,
    assignments: options.Assignments = None,
    window: options.Window = "",
    formulas: options.Formulas = None,
    zeros: options.Zeros = None,
    models: Annotated[
        list[str] | None, Option("--model", metavar="MODEL[:INPUT]", help="Compare with a model.")
    ] = None,
    curves: Annotated[
        list[Path] | None, Option("--curve", metavar="FILE", help="Compare with a curve of two columns.")
    ] = None,
    title: Annotated[str, Option("--title", metavar="TEXT", help="In place of the test's name.")] = "",
    people: Annotated[str, Option("--people", metavar="TEXT", help="In place of the operators.")] = "",
) -> None:
    """Write a report as one HTML file or a PDF."""
    check_target(target, [*paths, *(curves or ())])
    reading = reading_from(rig, preset, roles, assignments, window, formulas, zeros)
    with progress_bar() as bar:
        batch = analyze_all(paths, reading, stage(bar, "Analysing"))
        overlays = []
        if models or curves:
            overlays = _overlays(
                on_curves(batch.analyses), models or (), curves or (), stage(bar, "Predicting")
            )
        write_report(batch.analyses, target, overlays, batch.failures, stage(bar, "Writing"), title, people)
    simulated = any(analysis.run.simulated for analysis in batch.analyses)
    print(f"Wrote {target} (simulated data)." if simulated else f"Wrote {target}.")
    for failure in batch.failures:
        print(f"Warning: {failure.finding}")


def _overlays(
    runs: Sequence[Analysis], models: Sequence[str], curves: Sequence[Path], progress: Progress
) -> list[Result]:
    rigs = {analysis.run.rig for analysis in runs}
    if len(rigs) != 1:
        raise InputError("--model and --curve need runs that count, all from one rig.")
    suited = comparisons_for(runs, load_rig(rigs.pop()).reduction.comparisons)
    chosen = [_comparison(name, suited) for name in models]
    from_files = [overlay_curve(runs, path, suited) for path in curves]
    return [*(overlay_model(runs, comparison, progress) for comparison in chosen), *from_files]


def _comparison(name: str, suited: Sequence[Comparison]) -> Comparison:
    if not suited:
        raise InputError("No model suits the device in these runs. Name it with --preset, or use --curve.")
    choices = {f"{comparison.model}:{comparison.along}": comparison for comparison in suited}
    for key, comparison in choices.items():
        if name in (key, comparison.model):
            return comparison
    raise unknown("model for these runs", name, choices)

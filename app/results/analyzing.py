"""From paths to results. Review, the commands and the reports all come this way, so their numbers agree."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...analysis.core.dataset import Contents
from ...analysis.core.errors import InputError
from ...analysis.core.finding_codes import BEFORE_FILTERS
from ...analysis.core.reduction import Reduced
from ...analysis.core.results import VERDICTS, Finding, Result, Verdict
from ...analysis.core.run import Run
from ...analysis.core.run_info import RunInfo
from ...analysis.formulas.channels import with_formulas
from ...analysis.formulas.checks import check_extras
from ...analysis.importers.files import read_file, split_options
from ...analysis.storage.edits import (
    Edit,
    latest,
    overlaid,
    saved_filters,
    saved_window,
)
from ...analysis.storage.folder import RunFolder
from ..rig import load_rig
from .campaign_verdicts import judged, on_curve
from .labels import preset_title
from .opening import open_runs
from .source_options import SourceOptions, over_saved
from .tares import with_tares


@dataclass(frozen=True)
class Analysis(Reduced):
    """One run, whole, with its edits applied, and its result."""

    edits: Sequence[Edit] = ()
    reading: SourceOptions = field(default_factory=SourceOptions)
    set_aside: str | None = None  # why its campaign does not count it; None until seen beside the others

    @property
    def left_out(self) -> str:
        """Why it is no part of curves and summaries, or nothing."""
        edit = latest(self.edits, "exclude").get("")
        return self.set_aside or ((edit.note or "Excluded.") if edit and edit.value else "")

    @property
    def excluded(self) -> bool:
        """Whether it is left out of curves and summaries."""
        return bool(self.left_out)

    @property
    def verdict(self) -> Verdict:
        """Good, doubtful or repeat: the operator's word if they gave one, or else the result's."""
        overruled = [edit.value for edit in latest(self.edits, "verdict").values()]
        return next((verdict for verdict in VERDICTS if verdict in overruled), self.result.verdict)

    @property
    def verdict_note(self) -> str:
        """Why the operator overruled the verdict, or nothing."""
        edit = latest(self.edits, "verdict").get("")
        return (edit.note or "No reason was given.") if edit and edit.value else ""

    @property
    def window(self) -> tuple[float, float] | None:
        """The stretch that was asked for, where that is not the whole run."""
        return self.reading.window or saved_window(self.edits)

    def without_samples(self) -> Analysis:
        """All that a summary needs, so that hundreds can be held."""
        return replace(self, run=replace(self.run, signals={}))


def is_sound(analysis: Analysis) -> bool:
    return analysis.verdict != "repeat" and not analysis.excluded


def analyze(source: Path, reading: SourceOptions | None = None) -> list[Analysis]:
    """One entry for a run folder; for a file, one for each data set or each row of trials."""
    return [reduced(analysis) for analysis in opened(source, reading or SourceOptions())]


def opened(source: Path, reading: SourceOptions) -> list[Analysis]:
    """The first half of `analyze`: samples and settings, not yet filtered, with an empty result."""
    edits = reading.edits(source)
    reading = replace(reading, unsaved={source: edits} if source in reading.unsaved else {})
    runs = open_runs(source, over_saved(reading, edits), edits)
    given = split_options(reading.settings)[1]
    analyses = []
    for run in runs:
        own = [edit for edit in edits if edit.dataset in ("", run.name)]
        known = {field.name for field in run.settings.fields}  # an edit may date from under another rig
        changes = {name: edit.value for name, edit in latest(own, "setting").items() if name in known}
        # A file's runs were built with the given settings, and a row of a table may have improved on them.
        overrides = given if run.info else {name: run.settings.get(name) for name in given}
        run = replace(
            run.with_settings({**changes, **overrides}), preset_title=preset_title(run.rig, run.preset)
        )
        run = _renamed(run, own)
        run = with_tares(run, load_rig(run.rig).reduction, {*changes, *overrides}, _sound_tare)
        run = _worked_out(run, reading, own)
        analyses.append(Analysis(run, Result(()), own, reading))
    return analyses


def _renamed(run: Run, edits: Sequence[Edit]) -> Run:
    names = overlaid({}, edits, "name")
    if not (names and run.info):
        return run
    return replace(run, info=run.info.model_copy(update={"tags": {**run.info.tags, **names}}))


def _sound_tare(folder: Path) -> Analysis | None:
    try:
        (tare,) = judged(analyze(folder), is_sound)
    except InputError:  # it is reported where it is analysed for itself
        return None
    return tare.without_samples() if is_sound(tare) else None


def _worked_out(run: Run, options: SourceOptions, edits: Sequence[Edit]) -> Run:
    """The run with its formulas and zeros: those it was recorded with, then its edits', then the options'."""
    recorded = run.info.formulas if run.info else {}
    saved = overlaid(recorded, edits, "formula")
    zeros = {**overlaid({}, edits, "zero"), **options.zeros}
    reduction = load_rig(run.rig).reduction
    # A saved formula that no longer works must not hide the run in which it is to be corrected.
    forgiven = saved.keys() - options.formulas.keys()
    return with_formulas(run, reduction, {**saved, **options.formulas}, zeros, forgiven=forgiven)


def reduced(analysis: Analysis) -> Analysis:
    """The second half of `analyze`."""
    raw, window = analysis.run, None if analysis.run.point else analysis.window
    if window and raw.span and not (window[0] < raw.span[1] and window[1] > raw.span[0]):
        start, end = raw.span
        raise InputError(
            f"The window {window[0]:g}:{window[1]:g} is outside {raw.name}, which spans {start:g}:{end:g} s."
        )
    reduction, run = load_rig(raw.rig).reduction, filtered(analysis)
    result = reduction(run.within(*window) if window else run)
    used = result.window or window
    result.warnings += check_extras(raw.between(*used) if used else raw, reduction)
    if run is not raw:  # smoothing must not make a bad sensor look good
        seen = {(finding.code, finding.role) for finding in result.warnings}
        for finding in reduction(raw.within(*window) if window else raw).warnings:
            if finding.code in BEFORE_FILTERS and (finding.code, finding.role) not in seen:
                result.warnings.append(finding)
    return replace(analysis, run=run, result=result)


def filtered(analysis: Analysis) -> Run:
    """The run that `opened` gave, through its filters."""
    run = analysis.run
    for role, chosen in saved_filters(analysis.edits).items():
        if role not in run.signals:
            continue
        channel, signal = load_rig(run.rig).reduction.field_of(run, role), run.signals[role]
        try:
            signal = chosen.apply(signal, angle=channel.unit == "rad")
            note = Finding("filtered", f"{channel.label} went through a {chosen}.")
        except InputError as error:
            note = Finding("not-filtered", f"{channel.label} was not filtered. {error.message}")
        run = replace(run, signals={**run.signals, role: signal}, warnings=(*run.warnings, note))
    return run


def with_samples(analysis: Analysis, reading: SourceOptions | None = None) -> Analysis:
    """An analysis that was held without its samples, with them again."""
    source, name = analysis.run.path, analysis.run.name
    for candidate in opened(source, reading or analysis.reading) if source else ():
        if candidate.run.name == name:
            return replace(analysis, run=replace(analysis.run, signals=filtered(candidate).signals))
    return analysis


def contents_of(source: Path, reading: SourceOptions) -> Contents:
    """The columns as they were recorded or written, which needs no rig."""
    if source.is_dir():
        return RunFolder(source).contents()
    return read_file(source, split_options(over_saved(reading, reading.edits(source)).settings)[0])


def summarize(analyses: Sequence[Analysis]) -> Result:
    """Curves and peaks across the runs that count."""
    aside = set_aside(
        {
            analysis.run.path: analysis.run.info
            for analysis in analyses
            if analysis.run.path and analysis.run.info
        }
    )
    counted = [
        analysis
        for analysis in analyses
        if not analysis.excluded
        and on_curve(analysis.run)
        and not (analysis.set_aside is None and analysis.run.path in aside)
    ]
    rigs = {analysis.run.rig for analysis in counted}
    if len(rigs) == 1:
        return load_rig(rigs.pop()).reduction.summary([_as_overruled(analysis) for analysis in counted])
    summary = Result(())
    if rigs:
        summary.warn("mixed-rigs", "These runs are from different rigs, so there is no summary across them.")
    return summary


def set_aside(infos: Mapping[Path, RunInfo]) -> dict[Path, str]:
    """The runs that their campaign does not count, each with the reason."""
    reasons: dict[Path, str] = {}
    for path, info in infos.items():
        replaced = info.tags.get("supersedes")
        if info.status == "complete" and isinstance(replaced, list):
            reasons |= {path.parent / str(name): f"Superseded by {path.name}." for name in replaced}
    for path, info in infos.items():
        if "campaign" in info.tags and info.status != "complete":
            reasons[path] = "Interrupted before it was complete."
    return reasons


def _as_overruled(analysis: Analysis) -> Analysis:
    """A summary reads each result's verdict, which must then be the operator's."""
    if not analysis.verdict_note:
        return analysis
    findings = [replace(finding, verdict="good") for finding in analysis.result.warnings]
    findings.append(Finding("overruled", analysis.verdict_note, analysis.verdict))
    return replace(analysis, result=replace(analysis.result, warnings=findings))

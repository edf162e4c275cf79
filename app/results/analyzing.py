"""From paths to results. Review, the commands and the reports all come this way, so their numbers agree."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...analysis.core.dataset import Contents
from ...analysis.core.errors import InputError
from ...analysis.core.reduction import Reduced, Reduction
from ...analysis.core.results import VERDICTS, Finding, Result, Verdict
from ...analysis.core.run import Run
from ...analysis.core.run_info import RunInfo
from ...analysis.importers.files import looks_importable, read_file, split_options
from ...analysis.importers.roles import runs_from
from ...analysis.storage.edits import Edit, latest, read_edits, saved_filters, saved_reading, saved_window
from ...analysis.storage.folder import RunFolder, find_runs, is_run
from ...analysis.storage.overrides import at_rate, remapped
from ...analysis.storage.recalibration import recalibrated
from ..rig import Rig, load_rig, load_rigs, rig_names
from .campaign_verdicts import on_curve

_HIDDEN_BY_FILTERS = ("clipped", "flat")


@dataclass(frozen=True)
class SourceOptions:
    """How to read a source. Whatever is given here overrides what a run, or a file's edits, say."""

    rig: str = ""
    preset: str = ""
    roles: Sequence[tuple[str, str]] = ()
    settings: Mapping[str, str] = field(default_factory=dict)
    window: tuple[float, float] | None = None
    guess: bool = True  # whether the columns that `roles` leaves out may be given roles too
    unsaved: Mapping[Path, Sequence[Edit]] = field(default_factory=dict)  # all the edits of read-only sources

    def edits(self, source: Path) -> Sequence[Edit]:
        return self.unsaved[source] if source in self.unsaved else read_edits(source)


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
        return bool(self.left_out)

    @property
    def verdict(self) -> Verdict:
        overruled = [edit.value for edit in latest(self.edits, "verdict").values()]
        return next((each for each in VERDICTS if each in overruled), self.result.verdict)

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


def sources(path: Path) -> list[Path]:
    """The runs under a folder or, where it has none, its files. A run or a file is its own source."""
    if not path.exists():
        raise InputError(f"There is no file or folder {path}.")
    if not path.is_dir() or is_run(path):
        return [path]
    runs = find_runs(path)
    found = {*runs, *_headless(runs)} or {each for each in path.iterdir() if looks_importable(each)}
    if not found:
        raise InputError(f"{path} holds no runs, and no files that Flumebench can read.")
    return sorted(found)


def analyze(source: Path, reading: SourceOptions | None = None) -> list[Analysis]:
    """One entry for a run folder; for a file, one for each data set or each row of trials."""
    return [reduced(each) for each in opened(source, reading or SourceOptions())]


def opened(source: Path, reading: SourceOptions) -> list[Analysis]:
    """The first half of `analyze`: samples and settings, not yet filtered, with an empty result."""
    edits = reading.edits(source)
    reading = replace(reading, unsaved={source: edits} if source in reading.unsaved else {})
    runs = (_open_run if source.is_dir() else _open_file)(source, _over_saved(reading, edits), edits)
    given = split_options(reading.settings)[1]
    analyses = []
    for run in runs:
        own = [each for each in edits if each.dataset in ("", run.name)]
        known = {each.name for each in run.settings.fields}  # an edit may date from under another rig
        changes = {name: edit.value for name, edit in latest(own, "setting").items() if name in known}
        # A file's runs were built with the given settings, and a row of a table may have improved on them.
        overrides = given if run.info else {name: run.settings.get(name) for name in given}
        analyses.append(Analysis(run.with_settings({**changes, **overrides}), Result(()), own, reading))
    return analyses


def reduced(analysis: Analysis) -> Analysis:
    """The second half of `analyze`."""
    raw, window = analysis.run, analysis.window
    if window and raw.span and not (window[0] < raw.span[1] and window[1] > raw.span[0]):
        start, end = raw.span
        raise InputError(
            f"The window {window[0]:g}:{window[1]:g} is outside {raw.name}, which spans {start:g}:{end:g} s."
        )
    reduction, run = load_rig(raw.rig).reduction, filtered(analysis)
    result = reduction(run.within(*window) if window else run)
    if run is not raw:  # smoothing must not make a bad sensor look good
        seen = {(each.code, each.role) for each in result.warnings}
        plain = reduction(raw.within(*window) if window else raw).warnings
        result.warnings += [e for e in plain if e.code in _HIDDEN_BY_FILTERS and (e.code, e.role) not in seen]
    return replace(analysis, run=run, result=result)


def filtered(analysis: Analysis) -> Run:
    """The run that `opened` gave, through its filters."""
    run = analysis.run
    for role, each in saved_filters(analysis.edits).items():
        if role not in run.signals:
            continue
        channel, signal = load_rig(run.rig).reduction.channel(role), run.signals[role]
        try:
            signal = each.apply(signal, angle=channel.unit == "rad")
            note = Finding("filtered", f"{channel.label} went through a {each}.")
        except InputError as error:
            note = Finding("not-filtered", f"{channel.label} was not filtered. {error}")
        run = replace(run, signals={**run.signals, role: signal}, warnings=(*run.warnings, note))
    return run


def with_samples(analysis: Analysis, reading: SourceOptions | None = None) -> Analysis:
    """An analysis that was held without its samples, with them again."""
    source, name = analysis.run.path, analysis.run.name
    for each in opened(source, reading or analysis.reading) if source else ():
        if each.run.name == name:
            return replace(analysis, run=replace(analysis.run, signals=filtered(each).signals))
    return analysis


def contents_of(source: Path, reading: SourceOptions) -> Contents:
    """The columns as they were recorded or written, which needs no rig."""
    if source.is_dir():
        return RunFolder(source).contents()
    return read_file(source, split_options(_over_saved(reading, reading.edits(source)).settings)[0])


def summarize(analyses: Sequence[Analysis]) -> Result:
    """Curves and peaks across the runs that count."""
    aside = set_aside({e.run.path: e.run.info for e in analyses if e.run.path and e.run.info})
    counted = [
        each
        for each in analyses
        if not each.excluded
        and on_curve(each.run)
        and not (each.set_aside is None and each.run.path in aside)
    ]
    rigs = {each.run.rig for each in counted}
    if len(rigs) == 1:
        return load_rig(rigs.pop()).reduction.summary([_as_overruled(each) for each in counted])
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
    findings = [replace(each, verdict="good") for each in analysis.result.warnings]
    findings.append(Finding("overruled", analysis.verdict_note, analysis.verdict))
    return replace(analysis, result=replace(analysis.result, warnings=findings))


def _headless(runs: Sequence[Path]) -> set[Path]:
    """Folders beside these runs that hold the same streams. They were runs too, and must not vanish."""
    streams = {file.name for run in runs for file in run.glob("*.parquet")}
    files = (file for parent in {run.parent for run in runs} for file in parent.glob("*/*.parquet"))
    return {file.parent for file in files if file.name in streams}


def _over_saved(given: SourceOptions, edits: Sequence[Edit]) -> SourceOptions:
    saved = saved_reading(edits)
    if saved is None:
        return given
    if given.rig and saved.rig not in ("", given.rig):
        return given
    named = {role for role, _ in given.roles}
    if saved.rig and named:  # a torque column takes the place of a force column
        named = named.union(*(group for group in load_rig(saved.rig).reduction.needs if named & set(group)))
    return replace(
        given,
        rig=given.rig or saved.rig,
        preset=given.preset or saved.preset,
        roles=[*(pair for pair in saved.roles if pair[0] not in named), *given.roles],
        settings={**saved.settings, **given.settings},
        guess=given.guess and saved.guess,
    )


def _open_run(source: Path, reading: SourceOptions, edits: Sequence[Edit]) -> list[Run]:
    folder = RunFolder(source)
    rig = load_rig(reading.rig or folder.info.rig)
    run = replace(folder.run(rig.reduction), rig=rig.name)
    lines = {role: e.value for role, e in latest(edits, "calibration").items() if isinstance(e.value, dict)}
    if lines:
        run = recalibrated(folder, run, rig.reduction, lines)
    if reading.preset:
        run = replace(run.with_settings(rig.preset(reading.preset).settings), preset=reading.preset)
    options, given = split_options(reading.settings)
    if options.rate:
        run = at_rate(folder, run, options.rate)
    return [remapped(run, rig.reduction, reading.roles).with_settings(given)]


def _open_file(source: Path, reading: SourceOptions, _: Sequence[Edit]) -> list[Run]:
    rig = load_rig(reading.rig) if reading.rig else _rig_with_preset(reading.preset, source)
    options, given = split_options(reading.settings)
    settings = rig.settings(reading.preset, given)
    reduction = rig.reduction if reading.guess else _only(rig.reduction, reading.roles)
    runs = runs_from(read_file(source, options), source, reduction, settings, reading.roles, given)
    return [replace(run, rig=rig.name, preset=reading.preset) for run in runs]


def _only(reduction: Reduction, roles: Sequence[tuple[str, str]]) -> Reduction:
    """The reduction with no roles but these, so that none is left to guess."""
    names = list(dict.fromkeys(role for role, _ in roles))
    table_roles = [role for role in names if role in reduction.table_roles]
    sampled = {each.name for each in reduction.channels}
    channels = [reduction.channel(role) for role in names if role in sampled or role not in table_roles]
    return replace(reduction, channels=channels, table_roles=table_roles)


def _rig_with_preset(preset: str, source: Path) -> Rig:
    owners = [rig for rig in load_rigs()[0] if preset in rig.preset_names] if preset else []
    if len(owners) != 1:
        raise InputError(
            f"Say which rig {source.name} is from with --rig. Choose from: {', '.join(rig_names())}."
        )
    return owners[0]

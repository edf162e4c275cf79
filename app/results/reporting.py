"""From analysed runs to a report file. Review and the command both come this way."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ...analysis.core.errors import InputError
from ...analysis.core.fields import Field
from ...analysis.core.progress import Progress, unwatched
from ...analysis.core.results import VERDICTS, Result
from ...analysis.core.run_info import RunInfo
from ...analysis.reports.report import FORMATS, compose, write
from ...analysis.reports.saving import file_type
from ...analysis.reports.subject import ReportedChecklist, ReportedRun, Subject
from ...analysis.storage.campaign_state import Change, is_campaign, read_campaign
from ...analysis.storage.checklist_state import CHECKLIST_FILE, ChecklistState, read_checklist
from ..rig import Rig, load_rig
from .analyzing import Analysis, summarize, with_samples
from .batch import Outcome
from .campaign_verdicts import headline, on_curve, tag_of


def write_report(
    analyses: Sequence[Analysis],
    target: Path,
    overlays: Sequence[Result] = (),
    failures: Sequence[Outcome] = (),
    progress: Progress = unwatched,
    title: str = "",
) -> None:
    """The analyses need no samples. `overlays` and `failures` go with the first rig's runs."""
    if not analyses:
        raise InputError("There is no run to report on.")
    check_target(target, [*_sources(analyses), *(each.source for each in failures)])
    rigs = dict.fromkeys(each.run.rig for each in analyses)
    first, *rest = (_subject(load_rig(rig), [e for e in analyses if e.run.rig == rig]) for rig in rigs)
    first = replace(first, overlays=overlays, failures=[(each.name, each.message) for each in failures])
    write(compose(title or title_of(analyses), [first, *rest]), target, progress)


def check_target(target: Path, sources: Iterable[Path]) -> None:
    """Files are told by their content, so data may well have a report's ending."""
    file_type(target, FORMATS)
    if target.is_file() and any(each.is_file() and target.samefile(each) for each in sources):
        raise InputError(f"{target} is data that the report is made from. Choose another name.")


def on_curves(analyses: Sequence[Analysis]) -> list[Analysis]:
    """The runs to set beside a prediction. One that was chosen alone counts, whatever it is."""
    return [e for e in analyses if len(analyses) == 1 or (not e.excluded and on_curve(e.run))]


def title_of(analyses: Sequence[Analysis]) -> str:
    if len(analyses) == 1:
        return analyses[0].run.name
    return place_of(analyses).name or "Runs"


def place_of(analyses: Sequence[Analysis]) -> Path:
    """The one file or run, or the folder that holds them all."""
    try:
        return Path(os.path.commonpath(_sources(analyses)))
    except ValueError:  # on different drives
        return Path()


def _sources(analyses: Sequence[Analysis]) -> list[Path]:
    return list(dict.fromkeys(each.run.path.resolve() for each in analyses if each.run.path))


def _subject(rig: Rig, analyses: Sequence[Analysis]) -> Subject:
    names, metrics = _names(analyses), _key_metrics(rig)
    best = _best(analyses, metrics[0])
    entries = [_entry(n, with_samples(e) if e is best else e) for n, e in zip(names, analyses, strict=True)]
    folders = dict.fromkeys(each.parent for each in _sources([e for e in analyses if tag_of(e.run.info)]))
    changes, damaged = _changes(folders)
    summary = summarize(analyses) if len(analyses) > 1 else None
    return Subject(
        rig=rig.title,
        reduction=rig.reduction,
        entries=entries,
        shown=next((entry for entry, each in zip(entries, analyses, strict=True) if each is best), None),
        key_metrics=metrics,
        controls=rig.controls,
        devices=[_device(rig, name) for name in dict.fromkeys(e.run.preset for e in analyses) if name],
        summary=summary,
        checklists=_checklists(analyses),
        changes=[(each.at, each.after_run, each.text) for each in changes],
        remarks=damaged,
    )


def _entry(name: str, analysis: Analysis) -> ReportedRun:
    tag = tag_of(analysis.run.info)
    return ReportedRun(
        name,
        analysis.run,
        analysis.result,
        analysis.verdict,
        overruled=analysis.verdict_note,
        left_out=analysis.left_out,
        purpose=tag.kind if tag and not on_curve(analysis.run) else "",
        edits=analysis.edits,
        window=analysis.window,
    )


def _names(analyses: Sequence[Analysis]) -> list[str]:
    """The shortest that tell them apart: a file's rows need not name it, yet run-001 may come twice."""
    own, sources = [each.run.name for each in analyses], _sources(analyses)
    if len(sources) == 1 < len(own):
        own = [re.sub(rf"^{re.escape(sources[0].stem)}:? ", "", name) for name in own]
    placed = [
        f"{e.run.path.resolve().parent.name}/{e.run.name}" if e.run.path else e.run.name for e in analyses
    ]
    numbered = [f"{name} ({number})" for number, name in enumerate(own, 1)]
    return next(names for names in (own, placed, numbered) if len(set(names)) == len(names))


def _key_metrics(rig: Rig) -> list[Field]:
    declared = {each.name: each for each in rig.reduction.metrics}
    wanted = [headline(rig.reduction.metrics).name, "efficiency", *rig.readouts]
    return [declared[name] for name in dict.fromkeys(wanted) if name in declared]


def _best(analyses: Sequence[Analysis], metric: Field) -> Analysis | None:
    def merit(each: Analysis) -> tuple[int, float]:
        value = each.result.metrics.get(metric.name)
        return -VERDICTS.index(each.verdict), value.value if value else -math.inf

    return max(on_curves(analyses), key=merit, default=None)


def _device(rig: Rig, name: str) -> str:
    try:
        preset = rig.preset(name)
    except InputError:  # a lab's own file, which stayed on the lab's computer
        return name
    return preset.title + f" ({preset.credit})" * bool(preset.credit)


def _changes(folders: Iterable[Path]) -> tuple[list[Change], list[str]]:
    """The campaigns' logs of changes, and a remark for each that cannot be read."""
    changes, remarks = list[Change](), []
    for folder in filter(is_campaign, folders):
        try:
            changes += read_campaign(folder).changes
        except InputError as error:
            remarks.append(f"The log of changes to the rig is missing. {error}")
    return changes, remarks


def _checklists(analyses: Sequence[Analysis]) -> list[ReportedChecklist]:
    """One for each test: its last run has the most answers, and its folder has them all."""
    last: dict[object, tuple[Path, RunInfo]] = {}
    runs = [(e.run.path.resolve(), e.run.info) for e in analyses if e.run.path and e.run.info]
    for path, info in sorted(runs, key=lambda each: len(each[1].checklist)):
        if info.procedure:
            last[info.procedure, info.checklist[:1] or path.parent] = path, info
    return [_checklist(path, info) for path, info in last.values()]


def _checklist(path: Path, info: RunInfo) -> ReportedChecklist:
    for state in _states_above(path):
        if state.procedure == info.procedure and state.answers[: len(info.checklist)] == info.checklist:
            remark = "The checklist was not finished." if state.step else ""
            return ReportedChecklist(
                state.procedure, state.answers, "The test was aborted." if state.aborted_at else remark
            )
    remark = (
        f"These are the steps up to the start of {path.name}. No {CHECKLIST_FILE} was found with the rest."
    )
    return ReportedChecklist(info.procedure, info.checklist, remark)


def _states_above(path: Path) -> Iterator[ChecklistState]:
    for folder in path.parents[:2]:  # a campaign has a folder of its own inside the test's
        try:
            yield read_checklist(folder)
        except InputError:
            continue

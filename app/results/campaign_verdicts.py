"""What a campaign writes on each of its runs, and what can be judged only with the others beside it."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Generic, Literal, TypeVar

from pydantic import BaseModel, ValidationError

from ...analysis.checks import disagreement
from ...analysis.core.fields import Field
from ...analysis.core.finding_codes import COMPARED, SPOILS_TARE
from ...analysis.core.reduction import Reduced
from ...analysis.core.results import Finding
from ...analysis.core.run import Run
from ...analysis.core.run_info import RunInfo
from ...analysis.core.uncertainty import Uncertain
from ..rig import load_rig

Kind = Literal["test", "peak", "tare", "reference"]
KINDS: tuple[Kind, ...] = ("test", "peak", "tare", "reference")
Judged = TypeVar("Judged", bound=Reduced)

_OWN_CODES = ("disagrees", "unsettled")


class Tag(BaseModel, frozen=True, defer_build=True):
    """`tags["campaign"]` of a run. Keys that a later release adds are ignored."""

    version: int = 1
    id: str  # of the campaign
    point: int  # the plan's rows of values, counted from 1
    repeat: int
    kind: Kind
    condition: str  # the same text for runs that repeat each other
    unsettled: str = ""  # what was still wrong when the wait for a steady rig ran out


def tag_of(info: RunInfo | None) -> Tag | None:
    try:
        return Tag.model_validate(info.tags["campaign"]) if info and "campaign" in info.tags else None
    except ValidationError:
        return None


def on_curve(run: Run) -> bool:
    """Tare and reference runs watch the rig. They are no part of the device's curves."""
    tag = tag_of(run.info)
    return tag is None or tag.kind in ("test", "peak")


def judged(runs: Sequence[Judged], trusted: Callable[[Judged], bool]) -> list[Judged]:
    """The same runs, with the campaign's findings added. Only `trusted` ones stand as others' repeats."""
    repeats = Repeats(trusted)
    for run in runs:
        repeats.add(run)
    return _compared([repeats.judged(run) for run in runs], trusted)


def _compared(runs: Sequence[Judged], trusted: Callable[[Judged], bool]) -> list[Judged]:
    """Outside a campaign, only a run's rig knows which others repeat it."""
    compared = [_alone(run) for run in runs]
    places: dict[str, list[int]] = defaultdict(list)
    for place, run in enumerate(compared):
        if run.run.rig and trusted(run) and tag_of(run.run.info) is None:
            places[run.run.rig].append(place)
    for rig, own in places.items():
        if compare := load_rig(rig).reduction.compare:
            for place, findings in zip(own, compare([compared[place] for place in own]), strict=True):
                run = compared[place]
                compared[place] = _with_findings(run, [*run.result.warnings, *findings])
    return compared


class Repeats(Generic[Judged]):
    """A campaign's runs by condition, kept in order of result so that judging one is quick among many."""

    def __init__(self, trusted: Callable[[Judged], bool]) -> None:
        self.revision = 0  # rises with every change
        self._trusted = trusted
        self._trials: dict[object, list[Judged]] = defaultdict(list)

    def add(self, run: Judged) -> None:
        tag = tag_of(run.run.info)
        if tag and self._trusted(run) and _lead(run) is not None:
            insort(self._trials[_trial(tag)], run, key=_size)
            self.revision += 1

    def remove(self, run: Judged) -> None:
        if tag := tag_of(run.run.info):
            self._trials[_trial(tag)] = _without(self._trials[_trial(tag)], run)
            self.revision += 1

    def judged(self, run: Judged) -> Judged:
        """The run with the findings that its place in a campaign gives it."""
        tag = tag_of(run.run.info)
        if tag is None:
            return run
        findings = [finding for finding in run.result.warnings if finding.code not in _OWN_CODES]
        if tag.kind == "tare":
            findings = [_for_a_tare(finding) for finding in findings]
        else:
            others = _without(self._trials[_trial(tag)], run)
            if tag.kind == "reference":  # a later change to the rig says nothing against an earlier run
                others = [other for other in others if _started(other) < _started(run)]
            findings += _outvoted(run, others)
        if tag.unsettled:
            message = f"Recording began before the rig had settled. {tag.unsettled.rstrip('.')}."
            findings.append(Finding("unsettled", message, "doubtful"))
        return _with_findings(run, findings)


def _with_findings(run: Judged, findings: list[Finding]) -> Judged:
    return replace(run, result=replace(run.result, warnings=findings))


def _alone(run: Judged) -> Judged:
    """The run without what an earlier comparison found."""
    kept = [finding for finding in run.result.warnings if finding.code not in COMPARED]
    return run if len(kept) == len(run.result.warnings) else _with_findings(run, kept)


def _trial(tag: Tag) -> object:
    """What runs share if they repeat each other."""
    return tag.id, tag.condition, tag.kind if tag.kind in ("tare", "reference") else ""


def _for_a_tare(finding: Finding) -> Finding:
    return finding if finding.code in SPOILS_TARE else replace(finding, verdict="good")


def _without(ordered: list[Judged], run: Judged) -> list[Judged]:
    for place in range(bisect_left(ordered, _size(run), key=_size), len(ordered)):
        if ordered[place] is run:
            return ordered[:place] + ordered[place + 1 :]
    return ordered


def _outvoted(run: Reduced, ordered: Sequence[Reduced]) -> list[Finding]:
    """A finding if it stands apart from the median of its repeats, and from most of them one by one.

    So one bad repeat of three casts no doubt on the two that agree.
    """
    field, value = run.result.lead_field, _lead(run)
    if field is None or value is None or not ordered:
        return []
    middle = ordered[(len(ordered) - 1) // 2 : len(ordered) // 2 + 1]
    findings = disagreement(value, _values(middle, field), field)
    if not findings:
        return []
    repeats = _values(ordered, field)
    agreeing = sum(not disagreement(value, [repeat], field) for repeat in repeats)
    return [] if 2 * agreeing >= len(repeats) else findings


def _values(runs: Sequence[Reduced], field: Field) -> list[Uncertain]:
    return [run.result.metrics[field.name] for run in runs if field.name in run.result.metrics]


def _lead(run: Reduced) -> Uncertain | None:
    field = run.result.lead_field
    return run.result.metrics.get(field.name) if field else None


def _size(run: Reduced) -> float:
    value = _lead(run)
    return 0.0 if value is None else value.value


def _started(run: Reduced) -> float:
    return run.run.info.started.timestamp() if run.run.info else 0.0

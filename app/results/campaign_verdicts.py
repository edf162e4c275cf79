"""What a campaign writes on each of its runs, and what can be judged only with the others beside it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal, TypeVar

from pydantic import BaseModel, ValidationError

from ...analysis.checks import disagreement
from ...analysis.core.fields import Field
from ...analysis.core.reduction import Reduced
from ...analysis.core.results import Finding
from ...analysis.core.run import Run
from ...analysis.core.run_info import RunInfo

Kind = Literal["test", "peak", "tare", "reference"]
KINDS: tuple[Kind, ...] = ("test", "peak", "tare", "reference")
Judged = TypeVar("Judged", bound=Reduced)

_OWN_CODES = ("disagrees", "unsettled")
_SPOILS_A_TARE = ("gap", "dropped", "clipped", "spikes", "damaged")  # stillness is no fault there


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


def headline(metrics: Sequence[Field]) -> Field:
    """The metric that a campaign is after: power, or the first of a rig that measures none."""
    return next((each for each in metrics if each.name == "power"), metrics[0])


def judged(runs: Sequence[Judged], trusted: Callable[[Judged], bool]) -> list[Judged]:
    """The same runs, with the campaign's findings added. Only `trusted` ones stand as others' repeats."""
    tags = [tag_of(each.run.info) for each in runs]
    repeats: dict[object, list[Judged]] = defaultdict(list)
    for each, tag in zip(runs, tags, strict=True):
        if tag and trusted(each):
            repeats[_trial(tag)].append(each)
    return [
        _with_findings(each, tag, repeats[_trial(tag)]) if tag else each
        for each, tag in zip(runs, tags, strict=True)
    ]


def _trial(tag: Tag) -> object:
    return tag.id, tag.condition, tag.kind if tag.kind in ("tare", "reference") else ""


def _with_findings(reduced: Judged, tag: Tag, trial: Sequence[Judged]) -> Judged:
    findings = [each for each in reduced.result.warnings if each.code not in _OWN_CODES]
    if tag.kind == "tare":
        findings = [
            each if each.code in _SPOILS_A_TARE else replace(each, verdict="good") for each in findings
        ]
    else:
        others = [each for each in trial if each is not reduced]
        if tag.kind == "reference":  # a later change to the rig says nothing against an earlier run
            others = [each for each in others if _started(each) < _started(reduced)]
        findings += _outvoted(reduced, others)
    if tag.unsettled:
        message = f"Recording began before the rig had settled. {tag.unsettled.rstrip('.')}."
        findings.append(Finding("unsettled", message, "doubtful"))
    return replace(reduced, result=replace(reduced.result, warnings=findings))


def _outvoted(reduced: Reduced, others: Sequence[Reduced]) -> list[Finding]:
    """One bad repeat of three must not cast doubt on the two that agree."""
    field = headline(reduced.result.fields)
    value = reduced.result.metrics.get(field.name)
    repeats = [each.result.metrics[field.name] for each in others if field.name in each.result.metrics]
    if value is None or 2 * sum(not disagreement(value, [each], field) for each in repeats) >= len(repeats):
        return []
    return disagreement(value, repeats, field)


def _started(reduced: Reduced) -> float:
    return reduced.run.info.started.timestamp() if reduced.run.info else 0.0

"""A campaign in words and in JSON, the same for the window and the command."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from ....analysis.core.fields import in_sentence
from ....analysis.core.results import VERDICTS, Result
from ...results.analyzing import Analysis
from ...results.labels import idle_word
from .campaign import Campaign, describe
from .feasibility import clock_time, tank_time
from .peak import Search
from .plan import Entry, Plan, PlanRow
from .references import effects


def title(campaign: Campaign, entry: Entry) -> str:
    point = entry.point
    values = dict(point.values)
    if point.kind == "peak" and entry.id in campaign.done:
        values[campaign.rig.load] = campaign.done[entry.id].analysis.run.settings[campaign.rig.load]
    elif point.kind == "peak":
        del values[campaign.rig.load]
    condition = describe(values, campaign.base) or f"Point {point.number}"
    if point.kind != "test":
        return f"{point.kind.capitalize()}: {condition}"
    return f"{condition} ({entry.repeat} of {point.repeats})" if point.repeats > 1 else condition


def reasons(analysis: Analysis) -> list[str]:
    """Why a run is less than good, the worst first."""
    doubts = [finding for finding in analysis.result.warnings if finding.verdict != "good"]
    return [finding.message for finding in sorted(doubts, key=lambda finding: finding.verdict != "repeat")]


def run_line(campaign: Campaign, entry: Entry) -> str:
    done = campaign.done[entry.id]
    value = done.analysis.result.metrics.get(campaign.metric.name)
    result = "No result" if value is None else f"{campaign.metric.label} {campaign.metric.format(value)}"
    if word := idle_word(done.analysis.result):
        result = f"No output, {word}"
    said = f"{done.path.name}: {title(campaign, entry)}. {result}: {done.analysis.verdict}."
    return " ".join([said, *reasons(done.analysis)])


def tally(campaign: Campaign) -> str:
    pending = campaign.pending
    done = sum(entry.id in campaign.done and not campaign.is_pending(entry) for entry in campaign.queue)
    skipped = len(campaign.queue) - done - len(pending)
    is_searching = any(entry.point.kind == "peak" for entry in pending)
    planned = f"at most {len(campaign.queue)}" if is_searching else len(campaign.queue)
    parts = [f"{done} of {planned} runs done"]
    if skipped:
        parts.append(f"{skipped} skipped")
    if pending:
        parts.append(f"about {clock_time(tank_time(pending, campaign.rig))} to go")
    return ", ".join(parts) + "."


def verdict_counts(campaign: Campaign) -> str:
    """As `4 good, 1 doubtful.`"""
    counts = Counter(done.analysis.verdict for done in campaign.done.values())
    words = {"good": "good", "doubtful": "doubtful", "repeat": "to be repeated"}
    parts = [f"{counts[verdict]} {words[verdict]}" for verdict in VERDICTS if counts[verdict]]
    return f"{', '.join(parts)}." if parts else ""


def revision(campaign: Campaign, plan: Plan) -> str:
    """What going on with this plan would do to the campaign. Nothing, if it would make no difference."""
    before = {entry.id: entry for entry in campaign.plan.entries()}
    after = {entry.id: entry for entry in campaign.as_revised(plan).entries()}
    kept = [entry for entry in after if entry in before]
    altered = [
        entry
        for entry in kept
        if replace(after[entry].point, repeats=before[entry].point.repeats) != before[entry].point
    ]
    gone = before.keys() - after.keys()
    counts = {
        "added": len(after) - len(kept),
        "altered": len(set(altered) - campaign.done.keys()),
        "dropped": len(gone - campaign.done.keys()),
    }
    parts = [f"{counted_runs(count)} {what}" for what, count in counts.items() if count]
    if kept != [entry for entry in before if entry in after]:
        parts.append("a new order")
    said = f"In the open campaign: {', '.join(parts)}." if parts else ""
    if recorded := len({*altered, *gone} & campaign.done.keys()):
        said += (
            f" It keeps {counted_runs(recorded)} recorded from rows that have changed, still on the curve."
        )
    return said.strip()


def counted_runs(count: int) -> str:
    return "1 run" if count == 1 else f"{count} runs"


def search_news(campaign: Campaign) -> list[str]:
    """How each search stands, without its own estimate of power: the curve through all runs gives that."""
    return [_peak_line(campaign, point, found, with_power=False) for point, found in _searched(campaign)]


def advice(campaign: Campaign) -> list[str]:
    """What the operator should know before the tank is drained."""
    lines = [_peak_line(campaign, point, found) for point, found in _searched(campaign)]
    for verdict, words in (("repeat", "To be repeated"), ("doubtful", "Doubtful")):
        names = sorted(done.path.name for done in campaign.done.values() if done.analysis.verdict == verdict)
        if names:
            more = f" and {len(names) - 4} more" if len(names) > 4 else ""
            lines.append(f"{words}: {', '.join(names[:4])}{more}.")
    return lines


def conclusions(campaign: Campaign) -> list[str]:
    changes = [
        f"Change after run {change.after_run}: {change.text}. {said}" for change, said in effects(campaign)
    ]
    return [tally(campaign), *advice(campaign), *changes]


def as_json(campaign: Campaign) -> dict[str, object]:
    runs = [
        {
            "name": done.path.name,
            "point": entry.point.number,
            "repeat": entry.repeat,
            "kind": entry.point.kind,
            "verdict": done.analysis.verdict,
            "metrics": done.analysis.result.metrics_json(),
            "warnings": done.analysis.result.warnings_json(),
        }
        for entry in campaign.queue
        if (done := campaign.done.get(entry.id))
    ]
    peaks = [
        {"point": point.number, "load": found.load, "reached": _reached(found)}
        | Result([campaign.metric], {campaign.metric.name: found.power} if found.power else {}).metrics_json()
        for point, found in _searched(campaign)
    ]
    changes = [
        {"text": change.text, "after_run": change.after_run, "effect": said}
        for change, said in effects(campaign)
    ]
    return {
        "campaign": str(campaign.ledger.folder),
        "simulated": campaign.ledger.state.simulated,
        "planned": len(campaign.queue),
        "pending": len(campaign.pending),
        "runs": runs,
        "peaks": peaks,
        "changes": changes,
    }


def _searched(campaign: Campaign) -> list[tuple[PlanRow, Search]]:
    begun = {entry.point.number for entry in campaign.queue if entry.id in campaign.done}
    rows = [row for row in campaign.plan.points if row.number in begun and row.kind == "peak"]
    return [(row, campaign.searches[row.number]) for row in rows]


def _reached(found: Search) -> bool:
    return found.next_load is None and found.power is not None and not found.at_limit


def _peak_line(campaign: Campaign, point: PlanRow, found: Search, *, with_power: bool = True) -> str:
    load = campaign.base.field(campaign.rig.load)
    others = describe(
        {name: value for name, value in point.values.items() if name != load.name}, campaign.base
    )
    where = f" at {others}" if others else ""
    if found.power is None:
        return f"No peak{where}: no load tried has given power."
    value = f"with {in_sentence(load.label)} {load.format(found.load)}"
    if with_power:
        value = f"{campaign.metric.format(found.power)}, {value}"
    if found.at_limit:
        return f"No peak{where}: power is highest at the end of the loads allowed, {value}."
    if _reached(found):
        return f"Peak{where}: {value}."
    return f"Best so far{where}, short of the target: {value}."

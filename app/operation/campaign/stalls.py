"""Loads that a device has shown it cannot carry."""

from ....analysis.core.uncertainty import Uncertain
from .campaign import Campaign, Done
from .plan import Entry

_MOST_OF_A_RUN = 0.5


def stall_below(campaign: Campaign, entry: Entry) -> Entry | None:
    """Another run that stalled in this entry's condition, under no more load."""
    return next(
        (stall for stall in stalls(campaign) if stall.id != entry.id and _rules_out(campaign, stall, entry)),
        None,
    )


def skip_beyond(campaign: Campaign, stall: Entry) -> None:
    """If this run stalled, skip those still to come that ask as much of the device, or more.

    Only a new limit skips any, so that runs which the operator has put back stay in the queue.
    """
    if not _stood_still(campaign.done[stall.id]) or stall_below(campaign, stall):
        return
    unrecorded = [entry for entry in campaign.pending if entry.id not in campaign.done]
    campaign.skip_all([entry for entry in unrecorded if _rules_out(campaign, stall, entry)])


def stalls(campaign: Campaign) -> list[Entry]:
    return [entry for entry in campaign.queue if (done := campaign.done.get(entry.id)) and _stood_still(done)]


def _stood_still(done: Done) -> bool:
    """A brief jam or a slip says nothing of heavier loads."""
    run, findings = done.alone.run, done.alone.result.warnings
    seconds = sum(end - start for found in findings if found.code == "stall" for start, end in found.spans)
    return bool(run.info and seconds > _MOST_OF_A_RUN * run.info.duration)


def _rules_out(campaign: Campaign, stall: Entry, entry: Entry) -> bool:
    """A search for the peak keeps clear of stalls by itself, and tares and references are always taken."""
    if not stall.point.kind == entry.point.kind == "test":
        return False
    stalled_at, wanted = _plain(campaign, stall), _plain(campaign, entry)
    limit, load = stalled_at.pop(campaign.rig.load, None), wanted.pop(campaign.rig.load, None)
    return isinstance(limit, float) and isinstance(load, float) and load >= limit and wanted == stalled_at


def _plain(campaign: Campaign, entry: Entry) -> dict[str, object]:
    values = campaign.condition(entry).items()
    return {name: float(value.value) if isinstance(value, Uncertain) else value for name, value in values}

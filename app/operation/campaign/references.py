"""The reference runs over time, and whether a change to the rig moved them."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from ....analysis.core.fields import Field, in_sentence
from ....analysis.core.results import Plot, Series
from ....analysis.core.uncertainty import Uncertain
from ....analysis.storage.campaign_state import Change
from ....analysis.storage.naming import run_number
from .campaign import Campaign, describe, metric_of
from .peak import plain_mean

RUN = Field("run", "Run number")

Readings = dict[int, Uncertain]  # by run number


def trend(campaign: Campaign) -> Plot | None:
    """The reference runs in order. The bars are random uncertainty alone, since the rest hides no shift."""
    references = _references(campaign)
    series = [
        Series(
            label,
            np.array(list(readings), float),
            np.array([result.value for result in readings.values()]),
            y_error=np.array([result.u95 for result in readings.values()]),
        )
        for label, readings in references.items()
    ]
    if not series:
        return None
    results = [result for readings in references.values() for result in readings.values()]
    lowest = min(result.value - result.u95 for result in results)
    highest = max(result.value + result.u95 for result in results)
    span = np.array([lowest, highest])
    for change in campaign.ledger.state.changes:
        series.append(Series(change.text, np.full(2, change.after_run + 0.5), span, "dashed"))
    return Plot(
        "reference-trend",
        "Reference runs",
        RUN,
        campaign.metric,
        series,
        simulated=campaign.ledger.state.simulated,
    )


def effects(campaign: Campaign) -> list[tuple[Change, str]]:
    """Each logged change, and what the reference runs on either side of it say."""
    changes, references = campaign.ledger.state.changes, _references(campaign).values()
    edges = [0, *sorted({change.after_run for change in changes}), math.inf]
    before, after = {high: low for low, high in pairwise(edges)}, dict(pairwise(edges))
    told = []
    for change in changes:
        at = change.after_run
        sides = [(_mean(runs, before[at], at), _mean(runs, at, after[at])) for runs in references]
        shifts = [new / old - 1 for old, new in sides if old and new and old.value]
        told.append((change, _in_words(shifts, campaign.metric)))
    return told


def _references(campaign: Campaign) -> dict[str, Readings]:
    found: dict[str, Readings] = {}
    for entry in campaign.queue:
        done = campaign.done.get(entry.id) if entry.point.kind == "reference" else None
        if done and (value := metric_of(done, campaign.metric.name)):
            label = describe(entry.point.values, campaign.base) or "Reference"
            found.setdefault(label, {})[run_number(done.path)] = value.random_only
    return found


def _mean(readings: Readings, after: float, up_to: float) -> Uncertain | None:
    return plain_mean([value for number, value in readings.items() if after < number <= up_to])


def _in_words(shifts: list[Uncertain], metric: Field) -> str:
    if not shifts:
        return "It needs a reference run on each side to be judged."
    shift = max(shifts, key=lambda shift: abs(shift.value) - shift.u95)
    amount = f"{100 * shift.value:+.1f} ± {100 * shift.u95:.1f}%"
    if abs(shift.value) > shift.u95:
        return f"It moved the reference runs: {in_sentence(metric.label)} {amount}."
    return f"It did not move the reference runs beyond their scatter: {amount}."

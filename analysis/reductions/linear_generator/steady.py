"""What is made of a record's steady stretches: each is a point with its own load and waves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.constants import Span
from ...core.cure import Cure
from ...core.fields import Field
from ...core.reduction import Reduced
from ...core.results import Finding, Result, Table, verdict_for
from ...core.run import Run
from ...core.uncertainty import Uncertain
from ...signals.spans import describe
from ...waves.fields import AMPLITUDE, FREQUENCY
from ...waves.sea_state import probes
from . import fields

CONTROLS = (fields.LOAD, FREQUENCY, AMPLITUDE)
SAME = 0.05  # of a wave's height or period, or of a load
LEAST_RESPONSE = 0.03  # of a change in the load, that shows in the current
LONGEST_LAG = 5.0  # seconds by which waves may pass a probe after the hull
TABLE = "stretches"
SPAN = (Field("start", "Start", "s"), Field("end", "End", "s"))
SHOWN = ("power", "rms_voltage", "measured_load", "hm0", "peak_period", "efficiency", "heave_rao")


def settings_during(run: Run, span: Span) -> Run:
    """The run with the load and waves that were set by then, where they were changed while it recorded."""
    events = run.info.events if run.info else ()
    changes = {
        event.name: event.value
        for event in events
        if event.kind == "control" and event.name in run.commanded and event.time <= span[0]
    }
    known = {control.name: changes[control.name] for control in CONTROLS if changes.get(control.name)}
    return replace(run, settings=run.settings.updated(known)) if known else run


def add_stretches(points: Sequence[Reduced], main: Reduced, result: Result) -> None:
    """Adds a table with a row for each steady stretch, and says if the output changed for no known reason."""
    quantities = [point.quantities for point in points]
    metrics = [metric for name in SHOWN for metric in fields.METRICS if metric.name == name]
    columns = [column for column in (*CONTROLS, *metrics) if any(column.name in row for row in quantities)]
    rows = [
        [*_span(point), *(row.get(column.name) for column in columns)]
        for point, row in zip(points, quantities, strict=True)
    ]
    result.tables.insert(0, Table(TABLE, "Steady stretches", [*SPAN, *columns], rows))
    message = (
        f"The record has {len(points)} steady stretches, and each is a point on the curves. "
        f"These results are for the longest, {describe([_span(main)])}."
    )
    result.warn("several-points", message)
    result.warnings += _unexplained(points, main)[:1]


def stopped_in_waves(run: Run, main: Span) -> list[Finding]:
    """Where the output died away although the waves went on."""
    probe = next(iter(probes(run).values()), None)
    if probe is None or len(usual := probe.between(*main).values) < 2:
        return []
    began = min((stretch.end for stretch in run.stretches if stretch.kind == "steady"), default=np.inf)
    spans = []
    for stretch in run.stretches:
        waves = probe.between(*stretch.span).values
        stopped = stretch.kind == "idle" and stretch.start >= began and stretch.duration >= LONGEST_LAG
        if stopped and len(waves) > 1 and waves.std() > 0.7 * usual.std():
            spans.append(stretch.span)
    if not spans:
        return []
    message = (
        f"The output stops {describe(spans)}, although the waves go on. "
        "Look for a loose wire or a stuck magnet."
    )
    lost = sum(end - start for start, end in spans)
    verdict = verdict_for(lost / (lost + main[1] - main[0]))
    return [Finding("output-changed", message, verdict, "", tuple(spans), (Cure.window(main),))]


def as_points(reduced: Reduced) -> list[Reduced]:
    """A run as a summary counts it: once for each of its steady stretches."""
    table = next((table for table in reduced.result.tables if table.name == TABLE), None)
    if table is None:
        return [reduced]
    points = []
    for row in table.rows:
        cells = zip(table.columns, row, strict=True)
        known = {column.name: cell for column, cell in cells if isinstance(cell, Uncertain)}
        set_to = {control.name: known.pop(control.name) for control in CONTROLS if control.name in known}
        run = replace(reduced.run, settings=reduced.run.settings.updated(set_to))
        points.append(Reduced(run, replace(reduced.result, metrics=known)))
    return points


def _span(point: Reduced) -> Span:
    return point.result.window or (0.0, 0.0)


def _unexplained(points: Sequence[Reduced], main: Reduced) -> list[Finding]:
    """For each stretch whose output differs from the main one's, under the same load and waves."""
    name = next((name for name in ("power", "rms_voltage") if name in main.result.metrics), "")
    findings = []
    for point in points:
        own, usual = point.result.metrics.get(name), main.result.metrics.get(name)
        if not (own and usual and usual.value) or _conditions_differ(point, main):
            continue
        ratio = own / usual
        verdict = verdict_for((ratio.value - 1) / 2)  # either stretch is that far from their mean
        if abs(ratio.value - 1) <= ratio.random_only.u95 or verdict == "good":
            continue
        if "hm0" in main.result.metrics:
            causes = "the load was"
        else:  # with no probe it may be only another sea, which a window settles
            causes, verdict = "the load or the waves were", "doubtful"
        message = (
            f"The output {describe([_span(point)])} is {ratio.value:.0%} of that in the longest stretch. "
            f"If {causes} changed, analyse each stretch with its own settings. "
            "If not, look for a loose wire or a sticking magnet."
        )
        cures = (Cure.window(_span(point)),)
        findings.append(Finding("output-changed", message, verdict, "", (_span(point),), cures))
    return findings


def _conditions_differ(point: Reduced, main: Reduced) -> bool:
    own, usual = point.quantities, main.quantities
    changes = {
        name: own[name].value / usual[name].value - 1 for name in own if name in usual and usual[name].value
    }
    names = [*(control.name for control in CONTROLS), "hm0", "peak_period"]
    # A new load moves the current against the voltage. If the current holds, the voltage's sensor is suspect.
    load, current = changes.get("measured_load", 0.0), changes.get("rms_current", 0.0)
    new_load = abs(load) > SAME and -current / load > LEAST_RESPONSE
    return new_load or any(abs(changes.get(name, 0.0)) > SAME for name in names)

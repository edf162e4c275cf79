"""A record's steady stretches, each of which is a point with its own load and waves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...core.constants import Array, Span
from ...core.cure import Cure
from ...core.fields import Field
from ...core.reduction import Reduced
from ...core.results import Finding, Result, Table, verdict_for
from ...core.run import Run, Signal
from ...core.stretch import Stretch
from ...core.uncertainty import Uncertain
from ...signals.pieces import even_pieces
from ...signals.spans import describe
from ...signals.stretches import block_means
from ...waves.band import find_band
from ...waves.fields import AMPLITUDE, FREQUENCY, asked_frequency, asked_irregular
from ...waves.sea_state import probes
from ...waves.trains import divide_oscillation
from . import batches, fields

CONTROLS = (fields.LOAD, FREQUENCY, AMPLITUDE)
SETTLING = 2.0  # seconds after a change of load
SHORTEST = 3.0  # seconds
SAME = 0.05  # of a wave's height or period, or of a load
BLOCK = 0.04  # seconds
SLOW_SHARE = 0.1  # of the variance
TABLE = "stretches"
SPAN = (Field("start", "Start", "s"), Field("end", "End", "s"))
SHOWN = ("power", "rms_voltage", "measured_load", "hm0", "peak_period", "efficiency", "heave_rao")


def divide(run: Run) -> list[Stretch]:
    """By the output, or else by the motion, within the time for which the waves hold too."""
    if run.span is None:
        return []
    in_batches = run.settings.value("batch_pause") > 0  # which are glimpses of one sea
    if in_batches or run.settings.flag("free_decay") or not fields.in_waves(run.settings):
        return [Stretch(*run.span, "steady")]
    signals = [*_swinging(run)[:1], *list(probes(run).values())[:1]]
    stretches = divide_oscillation(signals, irregular=asked_irregular(run.settings))
    if stretches:  # a stand-in for the output may begin a little after it
        stretches[0] = replace(stretches[0], start=run.span[0])
        stretches[-1] = replace(stretches[-1], end=run.span[1])
    return [part for stretch in stretches for part in _at_one_load(run, stretch)]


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


def _swinging(run: Run) -> list[Signal]:
    """The channels that can show how hard the hull is driven, best first."""
    motions = [run.signals[motion.name] for motion in fields.MOTIONS if motion.name in run.signals]
    role = next((role for role in fields.OUTPUTS if role in run.signals), None)
    cut = batches.cut(run.signals[role], run.settings) if role else []
    if not (role and cut):
        return motions
    output = batches.joined(cut)
    if not output.rate:
        return [output]
    if run.settings.flag("rectified"):
        return [_wave_of_its_size(output, fields.stated_zero(run.settings, role), run)]
    slow = block_means(output, _grid(output))
    if np.var(slow) < SLOW_SHARE * np.var(output.values):  # as from a generator of many poles
        return [_wave_of_its_size(output, float(output.values.mean()), run)]
    return [output]


def _grid(signal: Signal) -> Array:
    """The edges of blocks of time that are short beside a wave."""
    count = min(int(np.ptp(signal.time) / BLOCK), len(signal.time))
    return np.linspace(signal.time[0], signal.time[-1], max(count, 1) + 1, dtype=float)


def _wave_of_its_size(output: Signal, zero: float, run: Run) -> Signal:
    """A sine that swells and fades with the output's RMS, for one that does not swing with the waves."""
    edges = _grid(output)
    time = (edges[1:] + edges[:-1]) / 2
    squares = Signal(time, block_means(replace(output, values=(output.values - zero) ** 2), edges))
    band = find_band(even_pieces([squares]))  # the power peaks twice in each wave
    frequency = asked_frequency(run.settings) or float(np.clip(band.peak / 2 if band else 1.0, 0.3, 2.0))
    window = np.hanning(min(round(2 * squares.rate / frequency), len(time) - 1) + 3)[1:-1]
    weights = np.convolve(np.ones(len(time)), window, "same")
    rms = np.sqrt(np.convolve(squares.values, window, "same") / weights)
    return Signal(time, rms * np.sin(2 * np.pi * frequency * time))


def _at_one_load(run: Run, stretch: Stretch) -> list[Stretch]:
    """A steady stretch ends where the load was changed, however little the output moved."""
    events = run.info.events if run.info and "load" in run.commanded else ()
    moves = [event.time for event in events if event.kind == "control" and event.name == "load"]
    inside = [time for time in moves if stretch.start < time < stretch.end]
    if stretch.kind != "steady" or not inside:
        return [stretch]
    parts = []
    for start, end in pairwise([stretch.start, *inside, stretch.end]):
        settled = min(start + SETTLING, end) if start in inside else start
        parts.append(Stretch(start, settled, "changing"))
        parts.append(Stretch(settled, end, "steady" if end - settled >= SHORTEST else "changing"))
    return [part for part in parts if part.duration > 0]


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
        if abs(ratio.value - 1) > ratio.random_only.u95 and verdict_for((ratio.value - 1) / 2) != "good":
            steady_waves = "hm0" in main.result.metrics
            causes = "the load was" if steady_waves else "the load or the waves were"
            message = (
                f"The output {describe([_span(point)])} is {ratio.value:.0%} of that in the longest stretch. "
                f"If {causes} changed, analyse each stretch with its own settings. "
                "If not, look for a loose wire or a sticking magnet."
            )
            cures = (Cure.window(_span(point)),)
            findings.append(Finding("output-changed", message, "doubtful", "", (_span(point),), cures))
    return findings


def _conditions_differ(point: Reduced, main: Reduced) -> bool:
    own, usual = point.quantities, main.quantities
    names = [*(control.name for control in CONTROLS), "measured_load", "hm0", "peak_period"]
    return any(
        abs(own[name].value - usual[name].value) > SAME * usual[name].value
        for name in names
        if name in own and name in usual
    )

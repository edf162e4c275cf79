"""Across runs: the best load in each sea, and the response against frequency."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.fields import Field
from ...core.fitting import fit_polynomial
from ...core.grouping import grouped
from ...core.reduction import Reduced, mean_metric
from ...core.results import Plot, Result, Series, Table, measured_series, plot_against
from ...core.uncertainty import Uncertain, propagate
from ...waves.fields import AMPLITUDE, FREQUENCY
from . import fields
from .fields import EFFICIENCY, LOAD, POWER

NEAR_TOP = 0.7  # of the highest power: down to here the curve is a parabola in logarithms

BEST_POWER = replace(POWER, name="best_power", label="Mean power at the best load")
BEST_LOAD = replace(LOAD, name="best_load", label="Best load")
METRICS = (
    BEST_POWER,
    BEST_LOAD,
    replace(EFFICIENCY, name="peak_efficiency", label="Best efficiency"),
    replace(fields.PEAK_POWER, label="Highest instant of power"),
    fields.PEAK_RATIO,
    *fields.DECAY_METRICS,
)
WAVES = Field("waves", "Waves", kind="text")


def summarize(runs: Sequence[Reduced]) -> Result:
    result = Result(METRICS)
    powered = [each for each in runs if "power" in each.result.metrics]
    powered = [each for each in powered if fields.in_waves(each.run.settings)] or powered
    seas = grouped((_sea(each), each) for each in powered)
    peaks = {name: _peak(name, own, result) for name, own in seas.items()}
    if peaks:
        result.metrics["best_load"], result.metrics["best_power"] = max(
            peaks.values(), key=lambda each: each[1].value
        )
        rows = [(name, *peak) for name, peak in peaks.items()]
        result.tables.append(
            Table("best-loads", "Best load in each sea", (WAVES, BEST_LOAD, BEST_POWER), rows)
        )
    alike = [each for own in seas.values() for each in _by_load(own)]
    candidates = {
        "peak_efficiency": [mean_metric(each, "efficiency") for each in alike],
        "peak_power": [each.result.metrics.get("peak_power") for each in runs],
        "peak_ratio": [each.result.metrics.get("peak_ratio") for each in runs],
        **{each.name: [mean_metric(runs, each.name)] for each in fields.DECAY_METRICS},
    }
    for name, values in candidates.items():
        if known := [each for each in values if each]:
            result.metrics[name] = max(known, key=lambda each: each.value)
    loads = grouped((LOAD.format(_load(each)), each) for each in powered)
    plots = [_plot(seas, LOAD, POWER), _plot(loads, FREQUENCY, POWER), _plot(loads, FREQUENCY, EFFICIENCY)]
    swept = [plot for plot in plots if any(np.ptp(each.x) for each in plot.series)]
    result.plots = swept or ([_in_order(powered)] if powered else [])
    return result


def _peak(sea: str, runs: Sequence[Reduced], result: Result) -> tuple[Uncertain, Uncertain]:
    """The best load and its power: between the loads tried if they bracket it, or else the best of them."""
    points = [
        (own[0].run.settings.number("load"), power)
        for own in _by_load(runs)
        if (power := mean_metric(own, "power"))
    ]
    top = max(range(len(points)), key=lambda index: points[index][1].value)
    if top in (0, len(points) - 1):
        if len(points) > 1:
            way = "lower" if top == 0 else "higher"
            message = f"{sea}: the most power is at the end of the sweep. Try a {way} resistance."
            result.warn("peak-not-reached", message)
        return points[top]
    near = [
        (propagate(math.log, load), propagate(math.log, power))
        for index, (load, power) in enumerate(points)
        if power.value > 0 and (abs(index - top) <= 1 or power.value >= NEAR_TOP * points[top][1].value)
    ]
    x, y = [each for each, _ in near], [each for _, each in near]
    found = fit_polynomial(x, y, 2).peak(x[0].value, x[-1].value) if len(near) >= 3 else None
    return (propagate(math.exp, found[0]), propagate(math.exp, found[1])) if found else points[top]


def _load(reduced: Reduced) -> float:
    return reduced.run.settings.value("load")


def _by_load(runs: Sequence[Reduced]) -> list[list[Reduced]]:
    return list(grouped((f"{_load(each):.4g}", each) for each in sorted(runs, key=_load)).values())


def _sea(reduced: Reduced) -> str:
    """What was asked of the wavemaker, which the probes only scatter about."""
    settings = reduced.run.settings
    asked = [
        field.format(value.value)
        for field in (FREQUENCY, AMPLITUDE)
        if (value := settings.optional(field.name))
    ]
    kind = settings.text("sea")
    return ", ".join([*asked, *[kind] * (kind != settings.field("sea").default)]) or "All runs"


def _plot(groups: dict[str, list[Reduced]], x: Field, y: Field) -> Plot:
    series = []
    for label, runs in groups.items():
        known = [each.quantities for each in runs if {x.name, y.name} <= each.quantities.keys()]
        if known:
            marks = measured_series(label, [(each[x.name].value, each[y.name]) for each in known], label)
            places = np.unique(marks.x)
            means = np.array([marks.y[marks.x == each].mean() for each in places])
            series += [marks, Series(label, places, means, "line", group=label)]
    return plot_against(x, y, series)


def _in_order(runs: Sequence[Reduced]) -> Plot:
    """For runs that all share one condition, such as the batches of a field test."""
    points = measured_series(POWER.label, enumerate((each.result.metrics["power"] for each in runs), 1))
    return Plot("power-order", "Mean power of each run", Field("order", "Run, in order"), POWER, [points])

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
from ...core.uncertainty import Uncertain, propagate, to_figures
from ...waves.fields import AMPLITUDE, FREQUENCY
from . import fields
from .fields import EFFICIENCY, HEAVE_RAO, LOAD, POWER
from .steady import as_points

NEAR_TOP = 0.7  # of the highest power: down to here the curve is a parabola in logarithms
SAME = 0.02  # measured loads or frequencies this near are one

Peak = tuple[Uncertain | None, Uncertain]  # a load, and the power in it

BEST_POWER = replace(POWER, name="best_power", label="Mean power at the best load")
BEST_LOAD = replace(LOAD, name="best_load", label="Best load")
METRICS = (
    BEST_POWER,
    BEST_LOAD,
    replace(EFFICIENCY, name="peak_efficiency", label="Best efficiency"),
    replace(fields.PEAK_POWER, label="Highest instant of power"),
    fields.PEAK_RATIO,
    replace(HEAVE_RAO, name="peak_heave_rao", label="Highest heave response"),
    replace(FREQUENCY, name="peak_heave_rao_frequency", label="Frequency of the highest response"),
    *fields.DECAY_METRICS,
)
WAVES = Field("waves", "Waves", kind="text")


def summarize(runs: Sequence[Reduced]) -> Result:
    """Each steady stretch of each run is a point."""
    result = Result(METRICS)
    points = [point for run in runs for point in as_points(run)]
    powered = [point for point in points if "power" in point.result.metrics]
    in_waves = [point for point in powered if fields.in_waves(point.run.settings)]
    powered = in_waves or [point for point in powered if not point.result.idle] or powered
    seas = grouped((_sea(point), point) for point in powered)
    peaks = {name: _peak(name, own, result) for name, own in seas.items()}
    _add_best_load(peaks, result)
    alike = [repeats for own in seas.values() for repeats in _by_load(own)]
    _add_highest("peak_efficiency", [mean_metric(repeats, "efficiency") for repeats in alike], result)
    for name in ("peak_power", "peak_ratio"):
        _add_highest(name, [run.result.metrics.get(name) for run in runs], result)
    for metric in fields.DECAY_METRICS:
        _add_highest(metric.name, [mean_metric(runs, metric.name)], result)
    _add_highest_response(points, result)
    result.plots = _plots(points, seas, peaks) or ([_in_order(powered)] if powered else [])
    leads = ["peak_heave_rao", "damping_ratio", "roll_damping_ratio", "pitch_damping_ratio", "peak_power"]
    if in_waves:  # the mean power of a push by hand depends on how long the record is
        leads.insert(0, "best_power")
    result.lead = next((name for name in leads if name in result.metrics), "")
    result.leave_out(
        "No run gives it.", *(field.name for field in METRICS if field.name not in result.metrics)
    )
    return result


def _add_highest(name: str, values: Sequence[Uncertain | None], result: Result) -> None:
    if known := [value for value in values if value]:
        result.metrics[name] = max(known, key=lambda value: value.value)


def _add_best_load(peaks: dict[str, Peak], result: Result) -> None:
    if not peaks:
        return
    load, result.metrics["best_power"] = max(peaks.values(), key=lambda peak: peak[1].value)
    if load:
        result.metrics["best_load"] = load
    rows = [(name, *peak) for name, peak in peaks.items()]
    result.tables.append(Table("best-loads", "Best load in each sea", (WAVES, BEST_LOAD, BEST_POWER), rows))


def _add_highest_response(points: Sequence[Reduced], result: Result) -> None:
    known = [_quantities(point) for point in points if HEAVE_RAO.name in point.result.metrics]
    if known:
        top = max(known, key=lambda quantities: quantities[HEAVE_RAO.name].value)
        result.metrics["peak_heave_rao"] = top[HEAVE_RAO.name]
        _add_highest("peak_heave_rao_frequency", [top.get(FREQUENCY.name)], result)


def _plots(points: Sequence[Reduced], seas: dict[str, list[Reduced]], peaks: dict[str, Peak]) -> list[Plot]:
    """The curves along which something was varied."""
    by_load = _plot(seas, LOAD, POWER)
    marks = [
        replace(measured_series(name, [(load.value, power)], name), style="peak")
        for name, (load, power) in peaks.items()
        if load and len(_by_load(seas[name])) > 2
    ]
    in_waves = [point for point in points if fields.in_waves(point.run.settings)]
    loads = grouped((_load_label(point), point) for point in in_waves)
    plots = [replace(by_load, series=[*by_load.series, *marks])]
    plots += [_plot(loads, FREQUENCY, metric) for metric in (POWER, EFFICIENCY, HEAVE_RAO)]
    return [plot for plot in plots if any(np.ptp(series.x) > SAME * series.x.max() for series in plot.series)]


def _peak(sea: str, runs: Sequence[Reduced], result: Result) -> Peak:
    """The best load and its power: between the loads tried if they bracket it, or else the best of them."""
    means = [(_load(repeats[0]), mean_metric(repeats, "power")) for repeats in _by_load(runs)]
    points = [(load, power) for load, power in means if load and power]
    if not points:
        return None, mean_metric(runs, "power") or Uncertain(0.0)
    top = max(range(len(points)), key=lambda index: points[index][1].value)
    if top in (0, len(points) - 1):
        if len(points) > 1:
            way = "lower" if top == 0 else "higher"
            message = f"{sea}: the most power is at the end of the sweep. Try a {way} resistance."
            result.warn("peak-not-reached", message)
        elif fields.in_waves(runs[0].run.settings):
            result.warn("peak-not-reached", f"{sea}: only one load was measured, so it need not be the best.")
        return points[top]
    near = [
        (propagate(math.log, load), propagate(math.log, power))
        for index, (load, power) in enumerate(points)
        if power.value > 0 and (abs(index - top) <= 1 or power.value >= NEAR_TOP * points[top][1].value)
    ]
    x, y = [load for load, _ in near], [power for _, power in near]
    found = fit_polynomial(x, y, 2).peak(x[0].value, x[-1].value) if len(near) >= 3 else None
    return (propagate(math.exp, found[0]), propagate(math.exp, found[1])) if found else points[top]


def _quantities(point: Reduced) -> dict[str, Uncertain]:
    """The point's numbers. Its load and its waves' frequency are measured ones where they were not set."""
    known = point.quantities
    if "measured_load" in known:
        known[LOAD.name] = known["measured_load"]
    if "peak_period" in known:
        known.setdefault(FREQUENCY.name, 1 / known["peak_period"])
    elif "heave_frequency" in known:
        known.setdefault(FREQUENCY.name, known["heave_frequency"])
    return known


def _load(point: Reduced) -> Uncertain | None:
    return None if point.run.settings.flag("open_circuit") else _quantities(point).get(LOAD.name)


def _load_label(point: Reduced) -> str:
    load = _load(point)
    rounded = load and to_figures(load.value, 2 if "measured_load" in point.result.metrics else 4)
    label = LOAD.format(rounded) if rounded else "No load"
    return f"{point.run.device}, {label}" if point.run.device else label


def _by_load(points: Sequence[Reduced]) -> list[list[Reduced]]:
    """Repeats together, from the lowest load up."""

    def ohms(point: Reduced) -> float:
        return load.value if (load := _load(point)) else math.inf

    groups: list[list[Reduced]] = []
    for point in sorted(points, key=ohms):
        if groups and math.isclose(ohms(point), ohms(groups[-1][0]), rel_tol=SAME):
            groups[-1].append(point)
        else:
            groups.append([point])
    return groups


def _sea(point: Reduced) -> str:
    """What was asked of the wavemaker, which the probes only scatter about; or else roughly what they saw."""
    settings, metrics = point.run.settings, point.result.metrics
    words = [
        field.format(value.value)
        for field in (FREQUENCY, AMPLITUDE)
        if (value := settings.optional(field.name))
    ]
    if not words and "peak_period" in metrics and "hm0" in metrics:
        words = [f"{1 / metrics['peak_period'].value:.1f} Hz"]
    if (kind := settings.text("sea")) != settings.field("sea").default:
        words.append(kind)
    return ", ".join(word for word in (point.run.device, *words) if word) or "All runs"


def _plot(groups: dict[str, list[Reduced]], x: Field, y: Field) -> Plot:
    series = []
    for label, points in groups.items():
        known = [row for row in map(_quantities, points) if x.name in row and y.name in row]
        if known:
            marks = measured_series(label, [(row[x.name].value, row[y.name]) for row in known], label)
            places = np.unique(marks.x)
            means = np.array([marks.y[marks.x == place].mean() for place in places])
            series += [marks, Series(label, places, means, "line", group=label)]
    return plot_against(x, y, series)


def _in_order(runs: Sequence[Reduced]) -> Plot:
    """For runs that all share one condition, such as the batches of a field test."""
    points = measured_series(POWER.label, enumerate((run.result.metrics["power"] for run in runs), 1))
    return Plot(
        "power-order",
        "Mean power of each run",
        Field("order", "Run, in order", kind="integer"),
        POWER,
        [points],
    )

"""Curves across runs: one for each device and flow, and then how their peaks go with flow and size."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.fields import Field
from ...core.fitting import Fit, fit_line
from ...core.reduction import Reduced
from ...core.results import Plot, Result, Series, Table
from ...core.uncertainty import Uncertain, propagate
from . import fields
from .checks import efficiency_findings
from .curve import SAME_LOAD
from .groups import Group, group_runs, mean
from .plots import curve_plots, plot, scatter
from .shaft import STILL

DEVICE = Field("device", "Device", kind="text")
HEIGHT = replace(fields.RADIUS, label="Fin height")
TALLER_FINS = (0.5, 1.0)  # m


def summarize(runs: Sequence[Reduced]) -> Result:
    """The metrics are those of the device and flow with the highest peak power."""
    result = Result(fields.SUMMARY_METRICS)
    groups = group_runs([each for each in runs if "power" in each.result.metrics])
    if not groups:
        return result
    devices: dict[str, list[Group]] = {}
    for group in groups:
        devices.setdefault(group.device, []).append(group)

    best = max(groups, key=lambda group: _top(group).get("peak_power", Uncertain(-math.inf)).value)
    result.metrics = _top(best)
    if best.curve.peak is None and "peak_power" in result.metrics and len(runs) > 1:
        message = "The loads do not bracket the peak, so peak power is only the highest power measured."
        result.warn("no-peak", message)
    if cut_in := _cut_in(devices[best.device]):
        result.metrics["cut_in"] = cut_in
    if efficiency := result.metrics.get("peak_efficiency"):
        result.warnings += efficiency_findings(efficiency)
    if spoilt := [each.run.name for each in runs if each.result.verdict == "repeat"]:
        result.warn(
            "spoilt-runs", f"These runs should be repeated, and may bend the curves: {', '.join(spoilt)}."
        )

    result.plots = curve_plots([group.curve for group in groups]) + _flow_plots(devices)
    result.tables.append(_curve_table(groups))
    if len(devices) > 1:
        result.tables.append(_device_table(devices))
        _scale_up(result, groups)
    return result


def _top(group: Group) -> dict[str, Uncertain]:
    """The group's metrics; where it has no fitted peak, its best load's repeats stand in for one."""
    metrics = {
        each.name: group.metrics[each.name] for each in fields.CURVE_METRICS if each.name in group.metrics
    }
    curve = group.curve
    if curve.peak or not curve.points:
        return metrics
    highest = max(curve.points, key=lambda point: point.power.value).torque.value
    repeats = [each for each in curve.points if abs(each.torque.value - highest) <= SAME_LOAD * abs(highest)]
    best = curve.at(replace(repeats[0], power=mean([each.power for each in repeats]) or repeats[0].power))
    return metrics | {f"peak_{name}": best[name] for name in ("power", "efficiency") if name in best}


def _free_running(groups: Sequence[Group]) -> tuple[list[Group], list[Group]]:
    """The flows at which the unloaded device stood still, and those at which it turned."""
    known = [group for group in groups if "flow" in group.metrics and "free_speed" in group.metrics]
    turning = [group for group in known if group.metrics["free_speed"].value > STILL]
    return [group for group in known if group.metrics["free_speed"].value <= STILL], turning


def _flow_line(groups: Sequence[Group], name: str) -> Fit | None:
    rows = [group.metrics for group in groups if {"flow", name} <= group.metrics.keys()]
    if len({row["flow"].value for row in rows}) < 2:
        return None
    return fit_line([row["flow"] for row in rows], [row[name] for row in rows])


def _cut_in(groups: Sequence[Group]) -> Uncertain | None:
    """Between the last flow that left the device still and the first that turned it, or else by the line."""
    still, turning = _free_running(groups)
    if not turning:
        return None
    line = _flow_line(turning, "free_speed")
    crossing = line.roots()[0] if line and line.slope.value > 0 else None
    first = turning[0].metrics["flow"]
    below = [flow for group in still if (flow := group.metrics["flow"]).value < first.value]
    if below:
        step = first.value - below[-1].value
        return (below[-1] + first) / 2 + Uncertain.stated(0.0, 0.95 * step / 2, "Step between flows")
    return crossing if crossing and crossing.value + crossing.u95 > 0 else None


def _flow_plots(devices: dict[str, list[Group]]) -> list[Plot]:
    plots = []
    wave_speed = replace(fields.WAVE_SPEED, label="Wave speed at peak power")
    for y in (fields.FREE_SPEED, fields.PEAK_POWER, fields.PEAK_EFFICIENCY, wave_speed):
        series: list[Series] = []
        for device, groups in devices.items():
            points = scatter(device, [group.metrics for group in groups], fields.FLOW, y)
            straight = y in (fields.FREE_SPEED, wave_speed)
            if straight and (line := _flow_line(_free_running(groups)[1], y.name)):
                turning = points[0].x[points[0].y > STILL]
                if len(turning):
                    points.append(line.series(f"{device}, fit", turning.min(), turning.max(), device))
            series += points
        if sum(len(each.x) for each in series) > 1:
            plots.append(plot(f"{y.name.replace('_', '-')}-flow", fields.FLOW, y, series))
    return plots


def _curve_table(groups: Sequence[Group]) -> Table:
    columns = (fields.FLOW, *fields.CURVE_METRICS)
    rows = [[group.device, *(group.metrics.get(each.name) for each in columns)] for group in groups]
    return Table("curves", "Each device at each flow", (DEVICE, *columns), rows)


def _device_table(devices: dict[str, list[Group]]) -> Table:
    def highest(groups: Sequence[Group], name: str) -> list[Uncertain | None]:
        rows = [group.metrics for group in groups if name in group.metrics]
        best = max(rows, key=lambda row: row[name].value, default={})
        return [best.get(name), best.get("flow")]

    columns = (
        DEVICE,
        fields.PEAK_POWER,
        replace(fields.FLOW, name="peak_power_flow", label="Flow at peak power"),
        fields.PEAK_EFFICIENCY,
        replace(fields.FLOW, name="peak_efficiency_flow", label="Flow at peak efficiency"),
        fields.CUT_IN,
    )
    rows = [
        [device, *highest(groups, "peak_power"), *highest(groups, "peak_efficiency"), _cut_in(groups)]
        for device, groups in devices.items()
    ]
    return Table("devices", "Devices compared", columns, rows)


def _scale_up(result: Result, groups: Sequence[Group]) -> None:
    """Peak power against fin height at one flow, extrapolated, with the efficiency that this implies."""
    wanted = {"wave_speed", "radius", "peak_efficiency"}
    fins = [group for group in groups if wanted <= group.metrics.keys()]
    if len({group.metrics["radius"].value for group in fins}) < 2:
        return
    flow = float(np.median([group.metrics["flow"].value for group in fins]))
    nearest: dict[str, dict[str, Uncertain]] = {}
    for group in sorted(fins, key=lambda group: -abs(group.metrics["flow"].value - flow)):
        at_flow = group.metrics["peak_power"] * (flow / group.metrics["flow"]) ** 3
        nearest[group.device] = group.metrics | {"peak_power": at_flow}
    rows = list(nearest.values())
    law = fit_line(
        [math.log(row["radius"].value) for row in rows],
        [propagate(math.log, row["peak_power"]) for row in rows],
    )
    tallest = max(rows, key=lambda row: row["radius"].value)
    flux = tallest["peak_power"].value / tallest["peak_efficiency"].value / tallest["radius"].value ** 2

    def extrapolated(height: float) -> tuple[float, Uncertain, Uncertain]:
        power = propagate(math.exp, law(math.log(height)))
        return height, power, power / (flux * height**2)

    heights = np.linspace(
        min(row["radius"].value for row in rows), max(TALLER_FINS[0], tallest["radius"].value), 25
    )
    line = Series("Power law", heights, np.array([extrapolated(each)[1].value for each in heights]), "dashed")
    points = [
        each for device, row in nearest.items() for each in scatter(device, [row], HEIGHT, fields.PEAK_POWER)
    ]
    title = f"Peak power against fin height at {flow:.2f} m/s"
    result.plots.append(Plot("power-height", title, HEIGHT, fields.PEAK_POWER, [*points, line]))
    taller = [extrapolated(height) for height in TALLER_FINS]
    columns = (HEIGHT, fields.PEAK_POWER, replace(fields.EFFICIENCY, label="Efficiency implied"))
    result.tables.append(Table("scale-up", f"Extrapolated to taller fins at {flow:.2f} m/s", columns, taller))
    height, _, implied = taller[-1]
    if implied.value > max(row["peak_efficiency"].value for row in rows):
        message = f"A {height:g} m fin would need an efficiency of {implied.value:.0%}, more than any gave."
        result.warn("extrapolation", message)

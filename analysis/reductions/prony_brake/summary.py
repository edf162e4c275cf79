"""Curves across runs: one for each device and flow, and then how their peaks go with flow and size."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from ...core.fields import Field
from ...core.fitting import Fit, fit_line
from ...core.grouping import grouped
from ...core.reduction import Reduced
from ...core.results import Plot, Result, Series, Table
from ...core.run_names import with_names
from ...core.uncertainty import Uncertain
from . import fields
from .coefficients import STILL_WATER
from .curve_checks import curve_doubts
from .fin_heights import add_fin_heights
from .groups import Group, group_runs
from .left_out import explain_curve
from .plots import curve_plots, plot, scatter
from .result_checks import efficiency_findings
from .shaft import STILL

DEVICE = Field("device", "Device", kind="text")
CUT_IN_REACH = 0.3  # of the slowest flow that turned the device: nothing is known of flows below this


def summarize(runs: Sequence[Reduced]) -> Result:
    """The metrics are those of the device and flow with the highest peak power."""
    result = Result(fields.SUMMARY_METRICS)
    groups = group_runs([reduced for reduced in runs if "power" in reduced.result.metrics])
    if not groups:
        result.leave_out("No run gave a power.", *(metric.name for metric in result.fields))
        return result
    devices = grouped((group.device, group) for group in groups)

    best = max(reversed(groups), key=lambda group: _top(group).get("peak_power", Uncertain(-math.inf)).value)
    result.metrics = _top(best)
    result.lead_runs = [member.reduced.run for member in best.members]
    if "peak_power" in result.metrics:
        result.lead = "peak_power"
    if not best.is_loaded:
        reason = "No run loaded a turning device in moving water."
        result.leave_out(reason, "peak_power", "peak_efficiency", "best_load", "best_speed")
    result.warnings += [finding for _, finding in curve_doubts(best)]
    if best.is_loaded and len(best.curve.points) == 1:
        result.warn("no-peak", "Only one load was measured, so this is its power, and not yet the peak.")
    if best.is_loaded and len(groups) > 1:
        result.warn("best-curve", f"These results are for {best.label}, the highest of {len(groups)} curves.")
    if cut_in := _cut_in(devices[best.device]):
        result.metrics["cut_in"] = cut_in
    else:
        result.leave_out("It needs unloaded runs at flows just above and below it.", "cut_in")
    if efficiency := result.metrics.get("peak_efficiency"):
        result.warnings += efficiency_findings(efficiency, best.curve.settings)
    if spoilt := [name for name, reduced in with_names(runs) if reduced.result.verdict == "repeat"]:
        result.warn(
            "spoilt-runs", f"These runs should be repeated, and may bend the curves: {', '.join(spoilt)}."
        )
    explain_curve(result, best.curve.settings)

    result.plots = curve_plots([group.curve for group in groups]) + _flow_plots(devices)
    result.tables.append(_curve_table(groups))
    if len(devices) > 1:
        result.tables.append(_device_table(devices))
        add_fin_heights(result, groups)
    return result


def _top(group: Group) -> dict[str, Uncertain]:
    """The group's metrics; where it has no fitted peak, its best load's repeats stand in for one."""
    names = [metric.name for metric in fields.SUMMARY_METRICS]
    metrics = {name: group.metrics[name] for name in names if name in group.metrics}
    if not group.is_loaded or group.curve.peak:
        return metrics
    best = group.curve.at(group.curve.highest)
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
    first = turning[0].metrics["flow"]
    lowest = max(CUT_IN_REACH * first.value, STILL_WATER)
    below = [flow for group in still if lowest < (flow := group.metrics["flow"]).value < first.value]
    if below:
        step = first.value - below[-1].value
        return (below[-1] + first) / 2 + Uncertain.stated(0.0, 0.95 * step / 2, "Step between flows")
    line = _flow_line(turning, "free_speed")
    if line is None or len(turning) < 3 or line.slope.value <= 0:
        return None
    crossing = line.roots()[0]
    return crossing if lowest < crossing.value < first.value and crossing.u95 < crossing.value / 2 else None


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
        if sum(len(drawn.x) for drawn in series) > 1:
            plots.append(plot(f"{y.name.replace('_', '-')}-flow", fields.FLOW, y, series))
    return plots


def _curve_table(groups: Sequence[Group]) -> Table:
    columns = (fields.FLOW, *fields.CURVE_METRICS)
    rows = [[group.device, *(group.metrics.get(column.name) for column in columns)] for group in groups]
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

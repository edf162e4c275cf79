"""One run to its metrics, curves and findings."""

from collections.abc import Sequence
from dataclasses import replace

from ...core.fields import Field
from ...core.results import Finding, Result
from ...core.run import Run
from ...core.uncertainty import Uncertain
from . import flow_checks, result_checks, shaft_checks
from .coefficients import STILL_WATER, blockage, flow_speed, performance, speed_ratio_field
from .curve import Curve
from .fields import METRICS, POWER, SHAFT_SPEED, SPEED_RATIO
from .holds import Hold
from .left_out import explain_run
from .plots import curve_plots
from .points import (
    LOADS_TABLE,
    SWEEP_TABLE,
    Point,
    cycle_metrics,
    deviation,
    mean_point,
    points_table,
    steady_edges,
)
from .shaft import Shaft, read_shaft
from .stages import Stages, find_stages
from .sweeps import MOST_BLOCKS, sweep_points


def reduce(run: Run) -> Result:
    """The means of a steady run or, where the load was stepped or swept, the curve as well."""
    shaft = read_shaft(run)
    if shaft is None:
        result = Result(_fields(run, swept=False), plots=curve_plots([]))
        result.warnings += shaft_checks.sensor_findings(run)
        message = "Torque and speed were not measured together for two samples."
        result.warn("no-data", message, "repeat")
        result.leave_out(message, *(metric.name for metric in METRICS))
        return result

    stages = find_stages(run, shaft)
    main = stages.main.shaft
    steady = not stages.main_is_sweep and not main.stopped.any()
    edges = steady_edges(main) if steady else main.split(MOST_BLOCKS)
    point = mean_point(run, main, edges, stages.main_is_sweep)
    meter = _meter(run, stages, point)
    flow = flow_speed(run, meter)

    result = Result(_fields(run, stages.main_is_sweep), performance(point, flow, run.settings))
    start, end = main.when(edges[[0, -1]]).tolist()
    result.window = start, end
    if len(main.revolutions) > 1 and not run.point:
        result.cycles = main.when(main.revolutions)
    if steady:
        cycles = cycle_metrics(main, point)
        result.metrics |= {"frequency": cycles["frequency"]} if run.point else cycles
    result.metrics |= _water_metrics(run, main)
    result.idle = not stages.sweep and shaft_checks.is_unloaded(run, main, point)
    _add_curve(result, run, stages, point, flow)

    result.warnings += _findings(run, shaft, stages, result, meter)
    result.idle |= bool(main.stopped.all())  # once judged: a stalled shaft has no power to be precise about
    explain_run(result, run, has_curve=bool(stages.sweep or stages.holds), steady=steady)
    return result


def _fields(run: Run, swept: bool) -> list[Field]:
    renamed = {SPEED_RATIO.name: speed_ratio_field(run.settings)}
    if swept:
        renamed[POWER.name] = replace(POWER, label="Mean power over the sweep")
    return [renamed.get(metric.name, metric) for metric in METRICS]


def _meter(run: Run, stages: Stages, point: Point) -> Uncertain | None:
    """The flow meter's mean. In a sweep, the water may have been shut off once the shaft stalled."""
    if stages.sweep and stages.main_is_sweep and "flow" in point.others and not run.windowed:
        swept = stages.sweep.shaft.between(*stages.sweep.span)
        return mean_point(run, swept, swept.split(MOST_BLOCKS)).others["flow"]
    return point.others.get("flow")


def _water_metrics(run: Run, shaft: Shaft) -> dict[str, Uncertain]:
    metrics = {}
    if share := blockage(run.settings):
        metrics["blockage"] = share
    if "flow" in run.signals and not run.point:
        readings = run.signals["flow"].between(*shaft.span).values
        if len(readings) > 2 and (mean := abs(float(readings.mean()))) > STILL_WATER:
            metrics["turbulence_intensity"] = deviation(readings) / mean
    return metrics


def _add_curve(result: Result, run: Run, stages: Stages, main: Point, flow: Uncertain | None) -> None:
    """The plots and, where the record holds more than one load, the table of points and their peak."""
    if stages.sweep:
        points = sweep_points(run, stages.sweep)
        result.tables.append(points_table(SWEEP_TABLE, "Points of the sweep", points))
    elif stages.holds:
        every = [main if hold is stages.main else _held_point(run, hold) for hold in stages.holds]
        at_flow = [hold.at_flow_of(stages.main) for hold in stages.holds]
        every = [_at(point, flow) if same else point for point, same in zip(every, at_flow, strict=True)]
        result.tables.append(points_table(LOADS_TABLE, "Each steady stretch", every))
        points = [point for point, same in zip(every, at_flow, strict=True) if same]
    else:
        result.plots = curve_plots([Curve("Measured", [main], flow, run.settings)])
        return
    curve = Curve("Measured", points, flow, run.settings, bool(stages.sweep and stages.sweep.over_cliff))
    result.plots = curve_plots([curve])
    result.metrics |= curve.metrics()
    if curve.peak:
        result.lead = "peak_power"
    elif stages.sweep or curve.loads > 2:
        slowest = curve.highest.speed.value < curve.ordered[-1].speed.value
        advice = "Load the brake further." if slowest else "Start from a lighter load."
        result.warn("no-peak", f"The record does not show the peak of power. {advice}", "doubtful")
    if curve.cliff:
        edge = SHAFT_SPEED.format(curve.ordered[0].speed.value)
        result.warn("stall-cliff", f"Below {edge} the shaft could not carry the brake, and stalled at once.")
    if stages.holds:
        start, end = stages.main.shaft.span
        message = (
            f"The record holds {len(stages.holds)} steady stretches, and each is a point of the curve. Power "
            f"and the other means are those of the best, from {start:.1f} to {end:.1f} s."
        )
        result.warn("several-points", message)


def _held_point(run: Run, hold: Hold) -> Point:
    return mean_point(run, hold.shaft, steady_edges(hold.shaft))


def _at(point: Point, flow: Uncertain | None) -> Point:
    return replace(point, others={**point.others, "flow": flow}) if flow else point


def _findings(
    run: Run, shaft: Shaft, stages: Stages, result: Result, meter: Uncertain | None
) -> Sequence[Finding]:
    findings = list(stages.findings)
    if not run.point:
        findings += shaft_checks.record_findings(run, shaft, stages, result)
        findings += flow_checks.unsteady_flow(run, stages)
    findings += flow_checks.disagreeing_flow(run, meter)
    findings += flow_checks.still_water(run, result, meter)
    findings += result_checks.result_findings(run, result, shaft.load_role)
    return [*findings, *shaft.findings]

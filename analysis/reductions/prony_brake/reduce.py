"""One run to its metrics, curves and findings."""

from ...core.results import Result, Table
from ...core.run import Run
from . import checks
from .coefficients import flow_speed, performance, speed_ratio_field
from .curve import Curve
from .fields import METRICS, POWER, SHAFT_SPEED, SPEED_RATIO, TORQUE
from .plots import curve_plots
from .points import SWEEP_BLOCKS, mean_point, steady_edges, sweep_points
from .shaft import read_shaft

SWEEP_TABLE = "sweep"


def reduce(run: Run) -> Result:
    ratio = speed_ratio_field(run.settings)
    result = Result([ratio if each is SPEED_RATIO else each for each in METRICS])
    shaft = read_shaft(run)
    result.warnings += checks.sensor_findings(run, shaft)
    if shaft is None:
        result.warn("no-data", "Torque and speed were not measured together for two samples.", "repeat")
        result.plots = curve_plots([])
        return result

    sweep = checks.is_sweep(shaft)
    steady = not sweep and not shaft.stopped.any()
    edges = steady_edges(shaft) if steady else shaft.split(SWEEP_BLOCKS)
    point, meter = mean_point(run, shaft, edges, sweep)
    flow = flow_speed(run, meter)
    result.metrics = performance(point, flow, run.settings)
    result.window = float(shaft.time[0]), float(shaft.when(edges)[-1])
    result.cycles = shaft.when(shaft.revolutions) if len(shaft.revolutions) > 1 else None

    curve = Curve("Measured", sweep_points(run, shaft) if sweep else [point], flow, run.settings)
    result.plots = curve_plots([curve])
    if sweep:
        result.metrics |= curve.metrics()
        rows = [(each.torque, each.speed, each.power) for each in curve.points]
        result.tables.append(Table(SWEEP_TABLE, "Points of the sweep", (TORQUE, SHAFT_SPEED, POWER), rows))
        if curve.peak is None:
            result.warn("no-peak", "The sweep does not show the peak of power. Load the brake further.")
    else:
        result.warnings += checks.steady_findings(run, shaft, flow)
    result.warnings += checks.flow_findings(run, meter)
    result.warnings += checks.result_findings(run, result.metrics, shaft.load_role)
    result.warnings += shaft.findings
    return result

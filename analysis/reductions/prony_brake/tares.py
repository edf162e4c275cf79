"""What a campaign's tare runs say of the rig: its sensors' zeros, its friction and its own drag."""

import math
from collections.abc import Sequence

import numpy as np

from ...core.fitting import fit_line
from ...core.reduction import Reduced
from ...core.repeats import mean_of_runs
from ...core.run import Run
from ...core.uncertainty import Uncertain
from .coefficients import STILL_WATER
from .groups import SAME_FLOW
from .points import Point
from .shaft import STILL

TarePoint = tuple[Uncertain, Uncertain]  # shaft speed, and torque with the sign that it was measured with


def tare_settings(run: Run, tares: Sequence[Reduced]) -> dict[str, Uncertain]:
    """The settings by which these tare runs correct `run`."""
    tares = [tare for tare in tares if "torque" in tare.result.metrics]
    found = {"tare_torque": resting_torque(tares), "tare_thrust": _tare_thrust(run, tares)}
    points = friction_points(tares)
    speeds = [speed.value for speed, _ in points]
    if len(points) > 1 and np.ptp(speeds) > 0.05 * max(speeds):
        line = fit_line(speeds, [abs(torque) for _, torque in points])
        found |= {"friction_torque": line.intercept, "friction_slope": line.slope}
    labels = {name: run.settings.field(name).label for name in found}
    # A tare's scatter is the same error in every run that it corrects, so no number of them averages it away.
    return {
        name: Uncertain.stated(value.value, value.random_only.u95, labels[name])
        for name, value in found.items()
        if value
    }


def resting_torque(tares: Sequence[Reduced]) -> Uncertain | None:
    """The load sensor's zero, from the tares with a still shaft in still water."""
    resting = [tare for tare in tares if not _turns(tare) and _flow(tare) < STILL_WATER]
    return mean_of_runs([_as_measured(tare) for tare in resting])


def friction_points(tares: Sequence[Reduced]) -> list[TarePoint]:
    """A point for each tare that was driven round, less the zero that the resting ones give."""
    tares = [tare for tare in tares if "torque" in tare.result.metrics]
    zero = resting_torque(tares) or Uncertain(0.0)
    return [(tare.result.metrics["shaft_speed"], _as_measured(tare) - zero) for tare in tares if _turns(tare)]


def _tare_thrust(run: Run, tares: Sequence[Reduced]) -> Uncertain | None:
    """From the tares at the run's own flow or, failing those, the zero from still water."""
    measured = [tare for tare in tares if "thrust" in tare.result.metrics]
    flow = run.settings.value_or("flow_speed", 0.0)
    alike = [tare for tare in measured if math.isclose(_flow(tare), flow, rel_tol=SAME_FLOW)]
    chosen = alike or [tare for tare in measured if _flow(tare) < STILL_WATER]
    return mean_of_runs(
        [tare.result.metrics["thrust"] + tare.run.settings.value("tare_thrust") for tare in chosen]
    )


def _turns(tare: Reduced) -> bool:
    return tare.result.metrics["shaft_speed"].value > STILL


def _flow(tare: Reduced) -> float:
    metered = tare.result.metrics.get("flow", Uncertain(0.0))
    return tare.run.settings.value_or("flow_speed", metered.value)


def _as_measured(tare: Reduced) -> Uncertain:
    """The torque that the sensor read, before any friction, change of sign or earlier tare."""
    settings, point = tare.run.settings, Point.of(tare.result.metrics)
    torque = point.brake_torque(settings) if _turns(tare) else point.torque
    reversed_sign = settings.text("torque_sign") == "negative" or any(
        finding.code == "reversed-sign" and finding.role in ("force", "torque")
        for finding in tare.result.warnings
    )
    return (-torque if reversed_sign else torque) + settings.value("tare_torque")

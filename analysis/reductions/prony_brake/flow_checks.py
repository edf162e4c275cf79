"""Whether the water was doing what the results take it to have done."""

import math

import numpy as np

from ...core.cure import Cure
from ...core.results import Finding, Result, verdict_for
from ...core.run import Run, Signal
from ...core.uncertainty import Uncertain
from ...signals.spans import describe, stretches
from .coefficients import STILL_WATER, reference_flow
from .fields import FLOW
from .shaft import STILL
from .stages import Stages

WANDER_SECONDS = 3.0  # what is quicker than this is turbulence
METER_MISMATCH = 0.05
DIAL_MISMATCH = 0.15  # a tank's dial is rough, which is why the bottle is timed


def unsteady_flow(run: Run, stages: Stages) -> list[Finding]:
    """A flow that was changed, or that surged, while the results were being taken."""
    start, end = stages.sweep.span if stages.sweep else stages.main.shaft.span
    # The run has one stated flow, so without a meter a change anywhere may leave that wrong.
    first, last = (start, end) if "flow" in run.signals else run.span or (start, end)
    events = run.info.events if run.info else ()
    changes = [event.time for event in events if (event.kind, event.name) == ("control", "flow_speed")]
    if spans := tuple((time, min(time + 5, last)) for time in changes if first < time < last):
        message = f"The flow speed was changed {describe(spans)}. Record one run at each flow."
        return [Finding("unsteady-flow", message, "doubtful", "flow", spans)]
    return _surging(run.signals["flow"].between(start, end)) if "flow" in run.signals else []


def disagreeing_flow(run: Run, meter: Uncertain | None) -> list[Finding]:
    """The flow that the results use, against the meter or, with none, against the stated flow."""
    reference, stated = reference_flow(run), run.settings.optional("flow_speed")
    other, allowed = (meter, METER_MISMATCH) if meter else (stated, DIAL_MISMATCH)
    if reference is None or other is None:
        return []
    apart = other - reference
    if abs(apart.value) <= max(apart.u95, allowed * reference.value, STILL_WATER):
        return []
    used, seen = FLOW.format(reference.value), FLOW.format(other.value)
    if meter:
        source = "the bottle test" if "bottle_speed" in run.settings else "the stated flow speed"
        message = (
            f"The flow meter reads {seen}, but {source} gives {used}, which the results use. "
            "Check the meter's calibration."
        )
        return [Finding("flow-mismatch", message, "doubtful", "flow")]
    message = (
        f"The flow speed is stated as {seen}, but the bottle test gives {used}, which the results use. "
        "Time the bottle again, and check the distance."
    )
    return [Finding("flow-mismatch", message, "doubtful", cures=(Cure("bottle_speed"),))]


def still_water(run: Run, result: Result, meter: Uncertain | None) -> list[Finding]:
    """A loaded test with no flow measures nothing of the device. A tare does not load it."""
    flows = [result.metrics.get("flow"), meter or run.settings.optional("flow_speed")]
    turning = result.metrics["shaft_speed"].value > STILL
    # While the shaft turns, a second opinion of no flow is more likely a dead meter.
    if not any(flow and flow.value < STILL_WATER for flow in (flows[:1] if turning else flows)):
        return []
    events = run.info.events if run.info else ()
    braked = run.settings.value_or("brake_torque", 0.0) > 0 or any(
        event.kind == "control" and event.name == "brake_torque" and event.value for event in events
    )
    driven = turning and result.metrics["power"].value <= 0
    if not braked and (result.idle or driven):
        return []
    message = "The brake was loaded, but the water was still. Start the flow, or correct the flow speed."
    return [Finding("still-water", message, "repeat", cures=(Cure("flow_speed"),))]


def _surging(meter: Signal) -> list[Finding]:
    count = min(int(np.ptp(meter.time) / WANDER_SECONDS), len(meter.time)) if len(meter.time) else 0
    if count < 3:
        return []
    pieces = np.array_split(meter.values, count)
    means = np.array([piece.mean() for piece in pieces])
    mean, slow = abs(float(means.mean())), float(means.var(ddof=1))
    quick = float(np.mean([piece.var() for piece in pieces]))
    if mean < 5 * STILL_WATER or slow < 1.5 * quick:
        return []
    # Power goes with the cube, and the mean of U³ is that of U, cubed, times 1 + 3 (σ/U)².
    verdict = verdict_for(3 * slow / mean**2)
    if verdict == "good":
        return []
    astray = np.repeat(np.abs(np.abs(means) - mean) > math.sqrt(slow), [len(piece) for piece in pieces])
    message = (
        f"The flow is unsteady: it wanders between {FLOW.format(float(means.min()))} and "
        f"{FLOW.format(float(means.max()))}. Wait for the tank to settle."
    )
    return [Finding("unsteady-flow", message, verdict, "flow", stretches(meter.time, astray))]

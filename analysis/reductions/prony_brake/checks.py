"""Judging a run: what kind it is, and what spoiled it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ... import checks
from ...core.constants import BETZ_LIMIT, Array
from ...core.fields import find
from ...core.fitting import fit_line
from ...core.results import Finding, Verdict
from ...core.run import Run, Signal
from ...core.uncertainty import Uncertain
from ...signals.angles import running_on
from ...signals.spans import describe, stretches
from .coefficients import STILL_WATER, reference_flow
from .fields import CHANNELS, FLOW, TORQUE
from .shaft import STILL, Shaft, read_shaft

FEWEST_REVOLUTIONS = 4
FLOW_WANDER = 0.04  # between 3 s means; power goes with the cube
FLOW_MISMATCH = 0.05
TORQUE_DRIFT = 0.1
SETTLING_SECONDS = 4.0


def is_sweep(shaft: Shaft) -> bool:
    """Whether the load went through most of its range and slowed the shaft as it rose."""
    if shaft.turns[-1] < 1 or len(shaft.time) < 8:
        return False
    edges = shaft.split(int(np.clip(shaft.turns[-1], 6, 16)))
    torque, speed = shaft.means(shaft.torque, edges), shaft.means(shaft.speed, edges)
    if np.ptp(torque) <= 0.5 * np.abs(torque).max() or np.ptp(speed) <= 0.12 * speed.max():
        return False
    # Ripple swings as far within a revolution, but it comes back; a sweep travels.
    travels = np.abs(np.diff(torque)).sum() < 2.5 * np.ptp(torque)
    return bool(travels and torque.max() > 0 and np.corrcoef(torque, speed)[0, 1] < -0.7)


def sensor_findings(run: Run, shaft: Shaft | None) -> list[Finding]:
    signals, jumps = dict(run.signals), list[Finding]()
    if "angle" in signals:
        signals["angle"], jumps = running_on(signals["angle"])
    checked = replace(run, signals=signals)
    found = checks.check_signals(
        checked, CHANNELS, may_rest=["angle", "temperature"], may_be_zero=["speed", "flow"]
    )
    return found + jumps + _sampling(run, shaft)


def steady_findings(run: Run, shaft: Shaft, flow: Uncertain | None) -> list[Finding]:
    """What matters only where the load was meant to stay as it was."""
    if shaft.stopped.any():
        return _stall(run, shaft, flow)
    return checks.too_few_cycles(len(shaft.revolutions) - 1, FEWEST_REVOLUTIONS, "revolutions") + _drift(
        shaft
    )


def flow_findings(run: Run, meter: Uncertain | None) -> list[Finding]:
    findings = _unsteady_flow(run)
    reference = reference_flow(run)
    if meter and reference:
        apart = meter - reference
        if abs(apart.value) > max(apart.u95, FLOW_MISMATCH * reference.value, STILL_WATER):
            source = "the bottle test" if "bottle_speed" in run.settings else "the stated flow speed"
            message = (
                f"The flow meter reads {FLOW.format(meter.value)}, but {source} gives "
                f"{FLOW.format(reference.value)}, which the results use. Check the meter's calibration."
            )
            findings.append(Finding("flow-mismatch", message, "doubtful", "flow"))
    return findings


def result_findings(run: Run, metrics: Mapping[str, Uncertain], load_role: str) -> list[Finding]:
    efficiency = metrics.get("peak_efficiency") or metrics.get("efficiency")
    findings = efficiency_findings(efficiency) if efficiency else [_no_efficiency(run, metrics.get("flow"))]
    power = metrics["power"]
    if power.value < -power.u95 and metrics["shaft_speed"].value > STILL:
        message = (
            "Power is negative: something drives the device. If nothing does, zero the "
            f"{load_role} sensor, or set torque_sign to the way that it reads."
        )
        findings.append(Finding("negative-power", message, role=load_role))
    if (angle := metrics.get("effective_angle")) and angle.value <= 0:
        message = (
            f"The effective angle of attack is {math.degrees(angle.value):.0f}°: at this speed the foil "
            "takes no power from the flow at mid-stroke."
        )
        findings.append(Finding("feathered", message))
    return findings


def efficiency_findings(efficiency: Uncertain) -> list[Finding]:
    if efficiency.value <= BETZ_LIMIT:
        return []
    suspects = "the flow speed, the swept area, the arm and the load calibration"
    message = f"Efficiency {efficiency.value:.0%} is above the Betz limit of 16/27 (59%). Check {suspects}."
    return [Finding("above-betz", message, "doubtful"), *checks.impossible_efficiency(efficiency, suspects)]


def settling(run: Run) -> str:
    """Why the last few seconds are not yet steady enough to record, or nothing."""
    span = run.span
    if span is None or span[1] - span[0] < 0.9 * SETTLING_SECONDS:
        return "Collecting data"
    recent = run.between(span[1] - 1.5 * SETTLING_SECONDS, span[1])
    meter = recent.signals.get("flow")
    if meter and _changing(meter.values, 0.03, STILL_WATER):
        return "The flow is still changing"
    shaft = read_shaft(recent)
    if shaft is None:
        return "No torque and speed are arriving"
    if _changing(shaft.means(shaft.speed, shaft.split(24)), 0.08, 5 * STILL):
        return "The shaft speed is still changing"
    return ""


def _changing(values: Array, share: float, floor: float) -> bool:
    """Whether the second half stands apart from the first, by more than it wanders itself."""
    if len(values) < 2:
        return False
    blocks = np.array([each.mean() for each in np.array_split(values, min(len(values), 12))])
    first, second = np.array_split(blocks, 2)
    return bool(abs(second.mean() - first.mean()) > max(share * abs(second.mean()), floor, 3 * second.std()))


def _sampling(run: Run, shaft: Shaft | None) -> list[Finding]:
    if shaft is None:
        return []
    role = min(shaft.load_role, shaft.motion_role, key=lambda each: run.signals[each].rate)
    frequency = shaft.mean(shaft.speed) / math.tau
    return checks.too_slow(run.signals[role], find(CHANNELS, role), frequency)


def _stall(run: Run, shaft: Shaft, flow: Uncertain | None) -> list[Finding]:
    if flow and flow.value < STILL_WATER:
        return []
    spans = stretches(shaft.time, shaft.stopped, join=0.5)
    if not shaft.stopped.all():
        message = f"The shaft stalled {describe(spans)}. Ease the brake, or clear what holds it."
        return [Finding("stall", message, "repeat", shaft.motion_role, spans)]
    if _is_unloaded(run, shaft):
        message = "The unloaded shaft did not turn: the flow is below cut-in, or its sensor is flat."
        return [Finding("below-cut-in", message, "good", shaft.motion_role)]
    message = "The shaft was stalled throughout, or its sensor is flat. Ease the brake."
    return [Finding("stall", message, "doubtful", shaft.motion_role, spans)]


def _is_unloaded(run: Run, shaft: Shaft) -> bool:
    asked = run.settings.optional("brake_torque")
    return asked.value == 0 if asked else abs(shaft.mean(shaft.torque)) <= float(np.std(shaft.torque))


def _drift(shaft: Shaft) -> list[Finding]:
    """A brake that really tightens slows the shaft. A reading that climbs on its own is the sensor's zero."""
    edges = shaft.revolutions
    if len(edges) <= FEWEST_REVOLUTIONS:
        return []
    (torque, torque_rise), (speed, speed_rise) = (_trend(shaft, each) for each in (shaft.torque, shaft.speed))
    noise = float(np.median(np.abs(np.diff(shaft.torque))))
    if abs(torque_rise.value) <= max(TORQUE_DRIFT * abs(torque), 2 * torque_rise.u95, noise):
        return []
    span = ((float(shaft.time[0]), float(shaft.time[-1])),)
    moved = f"Torque moved by {TORQUE.format(torque_rise.value)} during the run"
    slowed = -math.copysign(1.0, torque_rise.value) * speed_rise.value
    if slowed > max(speed_rise.u95, 0.05 * speed):
        message = f"{moved}, and the shaft followed. Hold the brake steady, or sweep it all the way."
        return [Finding("unsteady-load", message, "doubtful", shaft.load_role, span)]
    message = f"{moved}, but the shaft did not answer: the sensor's zero may be drifting. Zero it again."
    return [Finding("zero-drift", message, "doubtful", shaft.load_role, span)]


def _trend(shaft: Shaft, values: Array) -> tuple[float, Uncertain]:
    """The mean, and the rise from the first revolution to the last, over at most 12 groups of them."""
    edges = shaft.revolutions[:: math.ceil(len(shaft.revolutions) / 13)]
    means = shaft.means(values, edges)
    return float(means.mean()), fit_line((edges[1:] + edges[:-1]) / 2 / edges[-1], means).slope


def _unsteady_flow(run: Run) -> list[Finding]:
    events = run.info.events if run.info else ()
    start, end = run.span or (0.0, 0.0)
    changes = [each.time for each in events if (each.kind, each.name) == ("control", "flow_speed")]
    if spans := tuple((time, min(time + 5, end)) for time in changes if start < time < end):
        message = f"The flow speed was changed {describe(spans)}. Record one run at each flow."
        return [Finding("unsteady-flow", message, "doubtful", "flow", spans)]
    return _wandering(run.signals["flow"]) if "flow" in run.signals else []


def _wandering(meter: Signal) -> list[Finding]:
    count = min(int(np.ptp(meter.time) / 3), len(meter.time)) if len(meter.time) else 0
    if count < 3:
        return []
    pieces = np.array_split(meter.values, count)
    means = np.array([each.mean() for each in pieces])
    noise = float(np.mean(np.diff(meter.values) ** 2)) / 2 / len(pieces[0])  # the meter's own, in one mean
    mean, wander = abs(float(means.mean())), math.sqrt(max(float(means.var(ddof=1)) - noise, 0.0))
    if mean < 5 * STILL_WATER or wander <= FLOW_WANDER * mean:
        return []
    astray = np.repeat(np.abs(means - means.mean()) > FLOW_WANDER * mean, [len(each) for each in pieces])
    message = (
        f"The flow is unsteady: it wanders between {FLOW.format(float(means.min()))} and "
        f"{FLOW.format(float(means.max()))}. Wait for the tank to settle."
    )
    verdict: Verdict = "repeat" if wander > 2 * FLOW_WANDER * mean else "doubtful"
    return [Finding("unsteady-flow", message, verdict, "flow", stretches(meter.time, astray))]


def _no_efficiency(run: Run, flow: Uncertain | None) -> Finding:
    missing = [
        name
        for name, known in (("swept_area", "swept_area" in run.settings), ("flow_speed", flow))
        if not known
    ]
    if missing:
        return Finding("missing-input", f"Efficiency is unknown: set {' and '.join(missing)}.")
    return Finding("no-flow", "Efficiency is unknown: the water is not flowing.")

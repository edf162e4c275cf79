"""What spoiled the measurement of torque and speed."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ... import checks
from ...core.constants import Array, Span
from ...core.cure import Cure
from ...core.fields import find
from ...core.fitting import fit_line
from ...core.results import HARMLESS, Finding, Result, Verdict, verdict_for
from ...core.run import Run, Signal
from ...core.uncertainty import Uncertain
from ...signals.angles import running_on
from ...signals.spans import describe, stretches
from .coefficients import STILL_WATER
from .fields import CHANNELS, SHAFT_SPEED, TORQUE
from .points import Point
from .shaft import STILL, Shaft
from .stages import Stages
from .sweeps import USUAL_LAG, Sweep

FEWEST_REVOLUTIONS = 4
DRIFT = 0.1  # of the mean, from the first revolution to the last


def is_unloaded(run: Run, shaft: Shaft, point: Point) -> bool:
    """Whether the measured torque is no load. A hand brake's setting of zero only tips the balance."""
    asked = run.settings.optional("brake_torque")
    if asked and asked.value > 0:
        return False
    zero = run.signals[shaft.load_role].offset_error.u95
    zero *= run.settings.value("arm") if shaft.load_role == "force" else 1.0
    brake = shaft.mean(shaft.torque)
    scatter = max(shaft.torque_noise / 2, min(point.torque.random_only.u95, 2 * shaft.torque_noise))
    return abs(brake) <= (3 if asked else 1) * scatter + zero


def record_findings(run: Run, shaft: Shaft, stages: Stages, result: Result) -> list[Finding]:
    """Faults in the parts of the record that were used."""
    main = stages.main.shaft
    start, end = stages.spans[0][0], stages.spans[-1][1]
    # An end that was not trimmed stays open, so that a sensor which fell silent there is noticed.
    used = run.between(
        start if start > shaft.span[0] else -math.inf, end if end < shaft.span[1] else math.inf
    )
    findings = sensor_findings(
        used, load_may_rest=bool(stages.sweep or stages.holds), rocks=shaft.strokes is not None
    )
    findings += _sampling(run, main, stages.main_is_sweep)
    findings += [] if result.idle else _zero_offset(run, shaft, stages)
    if not any(finding.code == "torque-changed" for finding in stages.findings):
        load_field = find(CHANNELS, shaft.load_role)
        findings += checks.slack(used.signals[shaft.load_role], load_field, Signal(shaft.time, shaft.speed))
    if stages.sweep:
        findings += _inertia(run, stages.sweep, result)
    if stages.main_is_sweep:
        return findings
    if stages.stall:
        findings.append(
            _stalled(shaft, (stages.stall,), (stages.stall[1] - stages.stall[0]) / shaft.duration)
        )
    if main.stopped.any():
        return findings + _standing(main, result)
    if not (stages.holds and "peak_power" in result.metrics):  # a fit through several points evens out ripple
        noun = "revolutions" if main.strokes is None else "cycles"
        findings += checks.too_few_cycles(len(main.revolutions) - 1, FEWEST_REVOLUTIONS, noun)
    return findings + ([] if stages.findings else _drift(main, result.idle))


def sensor_findings(run: Run, *, load_may_rest: bool = False, rocks: bool = False) -> list[Finding]:
    """The checks that every rig's sensors get."""
    signals, jumps = dict(run.signals), list[Finding]()
    if "angle" in signals:
        signals["angle"], jumps = running_on(signals["angle"])
    loads = ["force", "torque"]
    found = checks.check_signals(
        replace(run, signals=signals),
        CHANNELS,
        may_rest=["angle", "temperature", "voltage", "current"],
        may_be_zero=["speed", "flow", *(loads if load_may_rest else [])],
        may_jump=["voltage", "current", *(loads if rocks else [])],
        means=["force", "torque", "speed", "flow", "thrust"],
        aside=["temperature"],
    )
    return found + jumps


def _sampling(run: Run, shaft: Shaft, swept: bool) -> list[Finding]:
    """Slow samples of a fast shaft still give its mean, unless they keep step with it or miss whole turns."""
    load, motion = (run.signals[role].between(*shaft.span) for role in (shaft.load_role, shaft.motion_role))
    load_field, motion_field = (find(CHANNELS, role) for role in (shaft.load_role, shaft.motion_role))
    if len(load.time) < 2 or len(motion.time) < 2:
        return []
    if shaft.strokes is not None:
        return checks.too_slow(motion, motion_field, 1 / shaft.cycle, least=8)
    frequency = shaft.mean(shaft.speed) / math.tau
    wraps = shaft.motion_role == "angle" and np.ptp(motion.values) <= 1.02 * math.tau
    findings = checks.too_slow(motion, motion_field, frequency, least=2.5) if wraps else []
    return findings + ([] if swept else checks.too_slow(load, load_field, frequency, mean=True))


def _zero_offset(run: Run, shaft: Shaft, stages: Stages) -> list[Finding]:
    """What the load sensor read before anything moved is its zero."""
    first = run.stretches[0]
    if first.kind == "changing" or first.end > stages.spans[0][0] or len(run.stretches) < 2:
        return []
    if not shaft.stopped[shaft.time < first.end].mean() > 0.9:
        return []
    rest = shaft.between(first.start, (first.start + first.end) / 2)
    zero, load = rest.mean(rest.torque), abs(stages.main.torque)
    if not max(HARMLESS * load, rest.torque_noise) < abs(zero) < 0.3 * load:
        return []
    message = (
        f"Torque read {TORQUE.format(zero)} while the shaft was still at rest. If nothing was pushing on it "
        f"then, that is the sensor's zero, and power is out by {abs(zero) / load:.0%}."
    )
    tare = Cure("tare_torque", f"{zero * shaft.load_sign + run.settings.value('tare_torque'):.4g}")
    return [Finding("zero-offset", message, "doubtful", shaft.load_role, (rest.span,), (tare,))]


def _inertia(run: Run, sweep: Sweep, result: Result) -> list[Finding]:
    """A slowing shaft gives up energy, which passes for the device's own."""
    if run.settings.value("inertia") or "best_speed" not in result.metrics:
        return []
    best = result.metrics["best_speed"].value
    near = np.abs(sweep.speed[sweep.on_curve] - best) < 0.25 * best
    acceleration = float(sweep.acceleration[near].mean()) if near.any() else 0.0
    effect = USUAL_LAG * abs(acceleration) / best
    if effect <= HARMLESS:
        return []
    message = (
        f"The sweep is fast: near the peak, the speed changes by {abs(acceleration) / best:.0%} a second, so "
        f"the shaft's inertia may move peak power by {effect:.0%} or more. "
        "Give the inertia, or sweep more slowly."
    )
    return [Finding("fast-sweep", message, verdict_for(effect), cures=(Cure("inertia"),))]


def _stalled(shaft: Shaft, spans: tuple[Span, ...], effect: float) -> Finding:
    message = f"The shaft stalled {describe(spans)}. Ease the brake, or clear what holds it."
    return Finding("stall", message, _at_least_doubtful(effect), shaft.motion_role, spans)


def _at_least_doubtful(effect: float) -> Verdict:
    return "repeat" if verdict_for(effect) == "repeat" else "doubtful"


def _standing(shaft: Shaft, result: Result) -> list[Finding]:
    flow = result.metrics.get("flow")
    if flow and flow.value < STILL_WATER:
        return []
    spans = stretches(shaft.time, shaft.stopped, join=0.5)
    if not shaft.stopped.all():
        return [_stalled(shaft, spans, shaft.mean(shaft.stopped))]
    if result.idle:
        message = "The unloaded shaft did not turn: the flow is below cut-in, or its sensor is flat."
        return [Finding("below-cut-in", message, "good", shaft.motion_role)]
    held = TORQUE.format(shaft.mean(shaft.torque))
    message = f"The shaft was stalled throughout, at {held}, or its sensor is flat. Ease the brake."
    return [Finding("stall", message, "doubtful", shaft.motion_role, spans)]


def _drift(shaft: Shaft, unloaded: bool) -> list[Finding]:
    """A brake that really tightens slows the shaft. A reading that climbs on its own is the sensor's zero."""
    if len(shaft.revolutions) <= FEWEST_REVOLUTIONS:
        return []
    torque, torque_rise = _trend(shaft, shaft.torque)
    speed, speed_rise = _trend(shaft, shaft.speed)
    spans = (shaft.span,)
    if abs(torque_rise.value) <= max(DRIFT * abs(torque), 2 * torque_rise.u95, shaft.torque_noise):
        if abs(speed_rise.value) <= max(1.5 * DRIFT * speed, 2 * speed_rise.u95, STILL):
            return []
        message = (
            f"The shaft's speed moved by {SHAFT_SPEED.format(speed_rise.value)} under one load. Wait for the "
            "flow to settle, and look for a slipping belt or debris."
        )
        verdict = _at_least_doubtful(speed_rise.value / 2 / speed)
        return [Finding("speed-changed", message, verdict, shaft.motion_role, spans)]
    moved = f"Torque moved by {TORQUE.format(torque_rise.value)} during the run"
    # A tighter brake slows the shaft. If both rise or fall, as with the flow, that takes more proof.
    least = DRIFT / 2 if speed_rise.value * torque_rise.value < 0 else 1.5 * DRIFT
    if abs(speed_rise.value) > max(speed_rise.u95, least * speed):
        message = (
            f"{moved}, and the shaft followed. Hold the brake and the flow steady, or sweep all the way."
        )
        return [Finding("unsteady-load", message, "doubtful", shaft.load_role, spans)]
    message = f"{moved}, but the shaft did not answer: the sensor's zero may be drifting. Zero it again."
    verdict = "doubtful" if unloaded or not torque else _at_least_doubtful(torque_rise.value / 2 / torque)
    return [Finding("zero-drift", message, verdict, shaft.load_role, spans)]


def _trend(shaft: Shaft, values: Array) -> tuple[float, Uncertain]:
    """The mean, and the rise from the first revolution to the last, over at most 12 groups of them."""
    edges = shaft.revolutions[:: math.ceil(len(shaft.revolutions) / 13)]
    means = shaft.means(values, edges)
    if np.ptp(means) < DRIFT / 2 * abs(means.mean()):  # too flat to be worth a fit
        return float(means.mean()), Uncertain(float(means[-1] - means[0]))
    return float(means.mean()), fit_line((edges[1:] + edges[:-1]) / 2 / edges[-1], means).slope

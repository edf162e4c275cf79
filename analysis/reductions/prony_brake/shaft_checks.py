"""What spoiled the measurement of torque and speed."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ... import checks
from ...core.constants import Array, Span
from ...core.fields import find
from ...core.fitting import fit_line
from ...core.results import HARMLESS, Finding, Result, Verdict, verdict_for
from ...core.run import Run, Signal
from ...core.uncertainty import Uncertain, to_figures
from ...signals.angles import running_on
from ...signals.spans import describe, stretches
from .coefficients import STILL_WATER
from .fields import CHANNELS, SHAFT_SPEED, TORQUE
from .points import Point
from .shaft import STILL, Shaft, speed_resolution
from .stages import Stages
from .sweep_checks import sweep_findings
from .zero_checks import zero_findings

FEWEST_REVOLUTIONS = 4
FINEST_COUNT = 0.002  # of the speed; every shaft wanders by more
HELD = 0.01  # of the mean speed, from the first revolution to the last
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
    findings += [] if result.idle else zero_findings(run, shaft, stages)
    if not any(finding.code == "torque-changed" for finding in stages.findings):
        load_field = find(CHANNELS, shaft.load_role)
        findings += checks.slack(used.signals[shaft.load_role], load_field, Signal(shaft.time, shaft.speed))
    if stages.sweep:
        findings += sweep_findings(run, stages.sweep, result)
    if stages.main_is_sweep:
        return findings
    if stages.stall:
        findings.append(
            _stalled(shaft, (stages.stall,), (stages.stall[1] - stages.stall[0]) / shaft.duration)
        )
    if main.stopped.any():
        return findings + _standing(main, result)
    if not result.idle and main.strokes is None:
        named = {finding.role for finding in findings if finding.verdict != "good"}
        for role in sorted({main.load_role, main.motion_role} - named - {"angle"}):
            findings += _missed_readings(run.signals[role].between(*main.span), role)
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
        may_rest=["angle", "temperature", "voltage", "current", *(["speed"] if _is_coarse(run) else [])],
        may_be_zero=["speed", "flow", *(loads if load_may_rest else [])],
        may_jump=["voltage", "current", *(loads if rocks else [])],
        means=["force", "torque", "speed", "flow", "thrust"],
        aside=["temperature"],
    )
    return found + jumps


def _is_coarse(run: Run) -> bool:
    """Whether the tachometer's steps hide the shaft's wander, so that it rests on one reading by nature."""
    if "speed" not in run.signals or len(readings := run.signals["speed"].values[:20_000]) < 2:
        return False
    rpm = readings * 60 / math.tau
    whole_rpm = np.allclose(rpm, rpm.round(), rtol=0, atol=1e-4) and 0 < np.abs(rpm).max() < 1 / FINEST_COUNT
    quiet = np.count_nonzero(np.diff(readings)) < 0.3 * len(readings)
    return bool(quiet and (whole_rpm or speed_resolution(run) > FINEST_COUNT))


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


def _missed_readings(signal: Signal, role: str) -> list[Finding]:
    """Zeros printed for readings that failed, too many to count as spikes. A coarse count may be zero."""
    sizes = np.abs(signal.values[:20_000])
    missed = sizes < 0.02 * sizes.sum() / max(len(sizes), 1)
    if missed.sum() <= HARMLESS * len(missed):
        return []
    levels = np.unique(sizes[~missed])
    if len(levels) < 5 or levels[0] < 3 * np.diff(levels).max():
        return []
    message = (
        f"{find(CHANNELS, role).label} reads zero in {missed.mean():.0%} of its samples, far from "
        "the rest. Look for a loose wire, or have the instrument print nothing when it has no reading."
    )
    return [Finding("spikes", message, verdict_for(float(missed.mean())), role)]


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
    held = TORQUE.format(to_figures(shaft.mean(shaft.torque), 3))
    message = f"The shaft was stalled throughout, at {held}, or its sensor is flat. Ease the brake."
    return [Finding("stall", message, "doubtful", shaft.motion_role, spans)]


def _drift(shaft: Shaft, unloaded: bool) -> list[Finding]:
    """A brake that really tightens slows the shaft. A reading that climbs on its own is the sensor's zero."""
    if len(shaft.revolutions) <= FEWEST_REVOLUTIONS:
        return []
    torque, torque_rise = _trend(shaft, shaft.torque)
    speed, speed_rise = _trend(shaft, shaft.speed)
    spans = (shaft.span,)
    speed_held = abs(speed_rise.value) + speed_rise.u95 < HELD * speed
    allowed = DRIFT / 2 if speed_held else DRIFT  # a real change of load leaves the mean right
    if abs(torque_rise.value) <= max(allowed * abs(torque), 2 * torque_rise.u95, shaft.torque_noise):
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
    if np.ptp(means) < DRIFT / 4 * abs(means.mean()):  # too flat to be worth a fit
        return float(means.mean()), Uncertain(float(means[-1] - means[0]))
    return float(means.mean()), fit_line((edges[1:] + edges[:-1]) / 2 / edges[-1], means).slope

"""What takes a sweep off the device's own curve: the shaft's inertia, a slipping belt, a snagged link."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.constants import Array
from ...core.cure import Cure
from ...core.results import HARMLESS, Finding, Result, verdict_for
from ...core.run import Run
from ...signals.spans import describe
from .sweeps import USUAL_LAG, LoadSweep

FEWEST_FOR_JUMPS = 16  # blocks
LEAST_JUMP = 4.5  # times the size that four in five of the steps keep under
ANSWER = 0.25  # the least that the other of torque and speed follows a real change, as shares of their ranges
MOST_RIPPLE, PART_TURN_RIPPLE = 0.5, 0.3  # of the torque
FLAT_TOP = 0.9  # of the highest torque: above it, speed may change a lot for no more torque

_JUMPED = {
    "speed-changed": "The shaft's speed jumped {when}, but the torque did not. "
    "Look for a slipping belt, debris or a change of flow.",
    "torque-changed": "Torque jumped {when}, but the shaft did not answer. "
    "Look for a slack or snagged link to the load cell, or a loose wire.",
}


def sweep_findings(run: Run, sweep: LoadSweep, result: Result) -> list[Finding]:
    """The faults that only a sweep can have."""
    return _inertia(run, sweep, result) + _lone_jumps(run, sweep)


def _inertia(run: Run, sweep: LoadSweep, result: Result) -> list[Finding]:
    """A slowing shaft gives up energy, which passes for the device's own."""
    if run.settings.value("inertia") or "best_speed" not in result.metrics:
        return []
    speed, power = result.metrics["best_speed"].value, result.metrics["peak_power"].value
    near = np.abs(sweep.speed[sweep.on_curve] - speed) < 0.25 * speed
    acceleration = abs(float(sweep.acceleration[near].mean())) if near.any() else 0.0
    effect = acceleration * max(USUAL_LAG / speed, sweep.shown_inertia * speed / power)
    if effect <= HARMLESS:
        return []
    message = (
        f"The sweep is fast for this shaft: near the peak, the speed changes by {acceleration / speed:.0%} a "
        f"second, so inertia may move peak power by {effect:.0%} or more. "
        "Give the inertia, or sweep more slowly."
    )
    return [Finding("fast-sweep", message, verdict_for(effect), cures=(Cure("inertia"),))]


def _lone_jumps(run: Run, sweep: LoadSweep) -> list[Finding]:
    """On a curve, torque and speed move together. A jump of one alone is a fault."""
    shaft, inertia = sweep.shaft, run.settings.value("inertia")
    first, last = np.flatnonzero(sweep.on_curve)[[0, -1]]
    edges, speed = sweep.edges[first : last + 2], sweep.speed[first : last + 1]
    if len(speed) < FEWEST_FOR_JUMPS:
        return []
    centres = (edges[1:] + edges[:-1]) / 2
    torque = sweep.torque[first : last + 1] + inertia * np.gradient(speed, centres)
    local_torque = _around(np.abs(torque)).max(axis=1)

    speed_jumps = _unanswered(speed, torque)
    speed_jumps[local_torque > FLAT_TOP * torque.max()] = 0.0
    torque_jumps = _unanswered(torque, speed)
    part_turns = _around(speed * np.diff(edges)).min(axis=1) < 0.9 * math.tau
    ripple = _ripple(sweep) + np.where(part_turns, PART_TURN_RIPPLE, 0.0)
    torque_jumps[torque_jumps < ripple * local_torque] = 0.0
    if sweep.shown_inertia and not inertia:  # a heavy shaft is slow to answer a brake that really moved
        torque_jumps[:] = 0.0

    near_a_stop = _around(shaft.means(shaft.stopped, edges)).max(axis=1) > 0
    # A fit through the points evens out about half of a jump in power.
    high_power = np.percentile(np.abs(torque * speed), 95) or math.inf
    weight = np.where(near_a_stop, 0.0, 0.5 / high_power)
    times = shaft.when(edges)
    slips = _jumped("speed-changed", shaft.motion_role, weight * speed_jumps * np.abs(torque[1:-1]), times)
    snags = _jumped("torque-changed", shaft.load_role, weight * torque_jumps * speed[1:-1], times)
    return slips + snags


def _jumped(code: str, role: str, effects: Array, times: Array) -> list[Finding]:
    """One finding for all the inner blocks whose jump can move the result."""
    places = np.flatnonzero(effects > HARMLESS)
    if not len(places):
        return []
    rows = np.split(places, np.flatnonzero(np.diff(places) > 2) + 1)
    spans = tuple((float(times[row[0]]), float(times[row[-1] + 3])) for row in rows)
    message = _JUMPED[code].format(when=describe(spans))
    return [Finding(code, message, verdict_for(effects.max()), role, spans)]


def _ripple(sweep: LoadSweep) -> float:
    """From trough to crest, as a share of the torque. It shows in a block that samples keep step with."""
    squares = sweep.shaft.means(sweep.shaft.torque**2, sweep.edges)
    loaded = sweep.on_curve & (sweep.torque >= np.median(sweep.torque[sweep.on_curve]))
    variances = squares[loaded] / np.maximum(sweep.torque[loaded] ** 2, np.finfo(float).tiny) - 1
    return min(math.sqrt(8 * abs(np.percentile(variances, 75))), MOST_RIPPLE)


def _unanswered(values: Array, other: Array) -> Array:
    """The size of the jump across each inner block, where the other series lets it pass; elsewhere zero."""
    jumps = _jumps(values, reach=3)
    answers = sliding_window_view(np.pad(_jumps(other, reach=7), 1), 3).max(axis=1)
    sudden = jumps > LEAST_JUMP * np.percentile(jumps, 80)
    unanswered = answers * np.ptp(values) < ANSWER * jumps * np.ptp(other)
    return np.where(sudden & unanswered, jumps, 0.0)


def _jumps(values: Array, reach: int) -> Array:
    """How far the step across each inner block is from the usual step within `reach` blocks of it."""
    steps = values[2:] - values[:-2]  # over two blocks, since one may straddle a jump
    usual = np.median(sliding_window_view(np.pad(steps, reach, "reflect"), 2 * reach + 1), axis=1)
    return np.asarray(np.abs(steps - usual))


def _around(values: Array) -> Array:
    """For each inner block, a row of the blocks about it."""
    return sliding_window_view(np.pad(values, 2, "edge"), 7)

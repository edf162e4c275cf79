"""A lift that a height or angle sensor recorded: its stretches, its speed, and what spoils it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...checks import too_few_cycles
from ...core.constants import Span
from ...core.cure import Cure
from ...core.fields import Field
from ...core.repeats import mean_of_runs
from ...core.results import Finding, Result, Table, verdict_for
from ...core.run import Run, Signal
from ...core.stretch import Stretch
from ...core.uncertainty import Uncertain
from ...signals.angles import running_on
from ...signals.pieces import even_pieces, thinned
from ...signals.spans import describe
from ...waves.band import find_band
from ...waves.fields import asked_frequency, asked_irregular
from ...waves.sea_state import divide_waves, probes
from .fields import LIFT_SPEED, SENSORS
from .lift import Lift, despiked, find_rises, measure_lift, ratcheted, with_fitted_speed, without_stairs
from .needs import for_power
from .pace import find_pace

FEWEST_SAMPLES = 3
FEWEST_TURNS = 2
LEAST_STEADY = 0.35  # of a lift's time


@dataclass(frozen=True)
class Travel:
    """The sensor's reading, made to rise with the weight."""

    role: str
    signal: Signal
    turn: float  # what it gains in one turn of the rotor; zero if that is not known
    findings: Sequence[Finding]


def divide(run: Run) -> list[Stretch]:
    """Each lift is steady between coming up to speed and slowing. In mixed waves the sea sets the stretch."""
    travel = _travel(run)
    if travel is None or run.span is None:
        return []
    if asked_irregular(run.settings):
        return divide_waves(run) or [Stretch(*run.span, "steady")]
    stretches, done = [], run.span[0]
    period = _wave_period(run)
    for rise in find_rises(travel.signal, travel.turn):
        pace = find_pace(travel.signal, rise, period)
        start, end = pace.steady_span() if pace else rise
        stretches += [
            Stretch(done, rise[0], "idle"),
            Stretch(rise[0], start, "changing"),
            Stretch(start, end, "steady"),
            Stretch(end, rise[1], "changing"),
        ]
        done = rise[1]
    stretches.append(Stretch(done, run.span[1], "idle"))
    return [stretch for stretch in stretches if stretch.duration > 1e-9]


def sensed_speed(run: Run, result: Result) -> Uncertain | None:
    """The weight's mean speed over the steady stretches. It sets the result's window, and adds findings."""
    travel = _travel(run)
    if travel is None:
        reason = "The sensor has too few samples to show a lift."
        result.warn("no-data", reason, "repeat")
        result.leave_out(reason, "power", "efficiency", "lift_speed", "turns_per_wave")
        return None
    per_turn = for_power(run, "rise_per_turn", result) if travel.role == "angle" else Uncertain(math.tau)
    if per_turn is None:
        return None
    result.warnings += travel.findings
    lifts = _forward_turns(run, travel) if asked_irregular(run.settings) else _lifts(run, travel, result)
    if not lifts:
        return _stalled(travel, result) * per_turn / math.tau
    speeds = [lift.speed * per_turn / math.tau * (1 + travel.signal.gain_error) for lift in lifts]
    longest = max(lifts, key=lambda lift: lift.span[1] - lift.span[0])
    result.window, result.cycles = (lifts[0].span[0], lifts[-1].span[1]), longest.edges
    if len(lifts) > 1:
        _add_each_lift(lifts, speeds, result)
    return mean_of_runs(speeds)


def _travel(run: Run) -> Travel | None:
    role = next((role for role in SENSORS if role in run.signals), None)
    if role is None or len(run.signals[role].time) < FEWEST_SAMPLES or not np.ptp(run.signals[role].time):
        return None
    signal, turn, jumps = run.signals[role], run.settings.value_or("rise_per_turn", 0.0), list[Finding]()
    if role == "angle":
        (signal, jumps), turn = running_on(signal), math.tau
    if run.settings.flag("reversed"):
        signal = replace(signal, values=-signal.values)
    return Travel(role, thinned(without_stairs(despiked(signal))), turn, jumps)


def _wave_period(run: Run) -> float | None:
    """What the first probe shows, or else what the wavemaker was asked for."""
    pieces = even_pieces([thinned(probe) for probe in list(probes(run).values())[:1]])
    calm = run.settings.value("calm_height")
    band = find_band(pieces) if any(4 * piece.values.std() > calm for piece in pieces) else None
    frequency = band.peak if band else asked_frequency(run.settings)
    return 1 / frequency if frequency else None


def _steady(run: Run) -> list[Span]:
    return [stretch.span for stretch in run.stretches if stretch.kind == "steady"]


def _forward_turns(run: Run, travel: Travel) -> list[Lift]:
    whole = float(travel.signal.time[0]), float(travel.signal.time[-1])
    spans = _steady(run) or [whole]
    counted = travel.signal.between(spans[0][0], spans[-1][1])
    wound = ratcheted(counted if len(counted.time) >= FEWEST_SAMPLES else travel.signal)
    span = float(wound.time[0]), float(wound.time[-1])
    return [measure_lift(wound, span, None)] if wound.values[-1] and span[1] > span[0] else []


def _lifts(run: Run, travel: Travel, result: Result) -> list[Lift]:
    """In a chosen window all of the rise counts, steady or not; only a rest at either end is left out."""
    rises, period = find_rises(travel.signal, travel.turn), _wave_period(run)
    lifts = []
    for rise, span in zip(rises, rises if run.windowed else _steady(run), strict=False):
        pace = None if period else find_pace(travel.signal, span, None)
        lift = measure_lift(travel.signal, span, pace.window if pace else period)
        unsteady = _unsteady(travel, rise, span, period)
        if not (period or unsteady or run.windowed):
            lift = with_fitted_speed(lift, travel.signal, span)
        lifts.append(lift)
        result.warnings += unsteady or _too_short(travel, span, lift)
    return lifts


def _stalled(travel: Travel, result: Result) -> Uncertain:
    """What little the weight gained over the whole record."""
    span = float(travel.signal.time[0]), float(travel.signal.time[-1])
    lift = measure_lift(travel.signal, span, None)
    result.window, result.cycles, result.idle = span, lift.edges, True
    message = "The rotor stalled: the weight stayed put or ran back. If it did rise, choose one lift."
    cures = [Cure.window()]
    if lift.speed.value < -lift.speed.u95 and find_rises(
        replace(travel.signal, values=-travel.signal.values), 0
    ):
        message = "The reading falls. Either the rotor stalled and ran back, or the sensor is reversed."
        cures = [Cure("reversed", "yes")]
    result.warnings.append(Finding("stall", message, "doubtful", travel.role, (span,), tuple(cures)))
    return lift.speed if lift.speed.value > 0 else Uncertain(0.0)


def _unsteady(travel: Travel, rise: Span, used: Span, period: float | None) -> list[Finding]:
    """The plainest of the ways in which the speed did not hold, or nothing."""
    whole, steady = (find_pace(travel.signal, span, period) for span in (rise, used))
    if whole is None:
        return []
    if other := whole.other_speed():
        span, ratio = other
        message = (
            f"The weight rose at {ratio:.0%} of its usual speed {describe([span])}. "
            "Look for something that rubs, or for a change in the waves."
        )
        verdict = verdict_for(ratio - 1)
        return [Finding("speed-changed", message, verdict, travel.role, (span,), (Cure.window(),))]
    spans, lost = steady.falters() if steady else ((), 0.0)
    if spans and (verdict := verdict_for(lost)) != "good":
        if lost < 0:
            message = f"The weight leapt up {describe(spans)}. Keep hands off it, and check the sensor."
            return [Finding("speed-changed", message, verdict, travel.role, spans)]
        message = (
            f"The rotor fell out of step {describe(spans)}, which cost {lost:.0%} of the lift. "
            "It is overloaded, or something rubs."
        )
        return [Finding("stall", message, verdict, travel.role, spans)]
    brief = used[1] - used[0] < LEAST_STEADY * (rise[1] - rise[0])
    trend = whole.trend() if brief or steady is None else steady.trend()
    if (verdict := verdict_for(trend / 4)) == "good":  # each half's mean is a quarter of it from the whole's
        return []
    message = (
        f"The lift did not settle: its speed {'rose' if trend > 0 else 'fell'} by {abs(trend):.0%}. "
        "Let the waves reach their height first, or use a longer rise."
    )
    return [Finding("unsteady-lift", message, verdict, travel.role, (rise,))]


def _too_short(travel: Travel, span: Span, lift: Lift) -> list[Finding]:
    turns = lift.speed.value * (span[1] - span[0]) / travel.turn if travel.turn else FEWEST_TURNS
    return too_few_cycles(round(turns), FEWEST_TURNS, "turns")


def _add_each_lift(lifts: Sequence[Lift], speeds: Sequence[Uncertain], result: Result) -> None:
    result.used = tuple(lift.span for lift in lifts)
    columns = Field("start", "Start", "s"), Field("end", "End", "s"), LIFT_SPEED
    rows = [(*lift.span, speed) for lift, speed in zip(lifts, speeds, strict=True)]
    result.tables.append(Table("lifts", "Each lift", columns, rows))
    values = np.array([speed.value for speed in speeds])
    if (verdict := verdict_for(float(np.abs(values / values.mean() - 1).max()))) != "good":
        slowest, fastest = (LIFT_SPEED.format(float(speed)) for speed in (values.min(), values.max()))
        message = (
            f"The {len(lifts)} lifts in this record range from {slowest} to {fastest}, but count as one. "
            "If the mass or the waves were changed, analyse each lift apart."
        )
        result.warn("speed-changed", message, verdict, cures=[Cure.window(lifts[0].span)])

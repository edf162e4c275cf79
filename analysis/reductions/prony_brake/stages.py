"""What a record holds: loads that were held, a sweep, a stall, and changes that nobody asked for."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...core.constants import Array, Span
from ...core.cure import Cure
from ...core.results import Finding, verdict_for
from ...core.run import Run, Signal
from ...core.stretch import Stretch
from ...signals.stretches import Level, find_stretches
from .fields import SHAFT_SPEED, TORQUE
from .shaft import Shaft, read_shaft
from .sweeps import Sweep, find_sweep

SHORTEST_BLOCK = 0.5  # seconds
SMOOTH = 0.06  # of the highest torque or speed: ripple that moves a block by less is left in
AMPLE_HOLD = 8.0  # seconds; a load held this long counts, however long the others were
SAME_TORQUE, SAME_SPEED, SAME_FLOW = 0.04, 0.015, 0.05
LIGHT = 0.1  # of the highest torque


def divide(run: Run) -> list[Stretch]:
    """Idle, changing and steady stretches, from torque, speed and the flow meter."""
    shaft = read_shaft(run)
    if shaft is None or math.isinf(shaft.cycle):
        return [Stretch(*run.span, "steady")] if run.span else []
    levels = [
        Level(Signal(shaft.time, shaft.torque), idle_below=0.05),
        Level(Signal(shaft.time, shaft.speed), idle_below=0.03),
    ]
    meter = run.signals.get("flow")
    if meter and shaft.is_covered_by(meter):
        levels.append(Level(meter))
    stretches = find_stretches(levels, _block_seconds(shaft))
    if stretches:  # a slow meter must not cost the shaft its first and last samples
        stretches[0] = replace(stretches[0], start=shaft.span[0])
        stretches[-1] = replace(stretches[-1], end=shaft.span[1])
    return stretches


def _block_seconds(shaft: Shaft) -> float:
    """Whole revolutions, so that ripple cancels. A slow shaft with little ripple can be judged sooner."""
    third = shaft.cycle / 3
    if third > SHORTEST_BLOCK and shaft.strokes is None:
        edges = shaft.split(max(int(shaft.duration / third), 2))
        blocks = np.array([shaft.means(shaft.torque, edges), shaft.means(shaft.speed, edges)])
        if (np.percentile(np.abs(np.diff(blocks)), 70, axis=1) < SMOOTH * np.abs(blocks).max(axis=1)).all():
            return third
    return shaft.cycle * math.ceil(SHORTEST_BLOCK / shaft.cycle)


@dataclass(frozen=True)
class Hold:
    """A time over which one load was held."""

    shaft: Shaft
    flow: float | None  # as the meter read it
    parts: tuple[Hold, ...] = ()  # the steady stretches in it, where something changed between them

    @cached_property
    def torque(self) -> float:
        return self._mean(self.shaft.torque)

    @cached_property
    def speed(self) -> float:
        return self._mean(self.shaft.speed)

    @property
    def power(self) -> float:
        return self.torque * self.speed

    @property
    def duration(self) -> float:
        return self.shaft.duration

    @property
    def cycles(self) -> int:
        return len(self.shaft.revolutions) - 1

    def _mean(self, values: Array) -> float:
        """Over whole cycles, if there are any, and the shaft never stopped."""
        if not self.cycles or self.shaft.stopped.any():
            return self.shaft.mean(values)
        return float(self.shaft.means(values, self.shaft.revolutions[[0, -1]])[0])

    def at_flow_of(self, other: Hold) -> bool:
        if self.flow is None or other.flow is None:
            return True
        return math.isclose(self.flow, other.flow, rel_tol=SAME_FLOW, abs_tol=0.01)


@dataclass(frozen=True)
class Stages:
    """The parts of a record that give results."""

    main: Hold  # what the run's own metrics are the means of
    holds: Sequence[Hold] = ()  # every load, where there are several
    sweep: Sweep | None = None
    main_is_sweep: bool = False
    stall: Span | None = None  # a stop after `main` that nobody asked for
    findings: list[Finding] = field(default_factory=list)

    @property
    def spans(self) -> list[Span]:
        if self.sweep and not self.main_is_sweep:
            starts, ends = zip(self.sweep.span, self.main.shaft.span, strict=True)
            return [(min(starts), max(ends))]
        return [hold.shaft.span for hold in self.holds or [self.main]]


def find_stages(run: Run, shaft: Shaft) -> Stages:
    """Read `run.stretches` as the operator would have meant them."""
    active = [stretch for stretch in run.stretches if stretch.kind != "idle"]
    whole = shaft.between(active[0].start, active[-1].end) if active else shaft
    if shaft.stopped.all():
        return Stages(_hold(run, shaft))
    steady = [stretch for stretch in active if stretch.kind == "steady" and _turns(shaft, stretch.span)]
    holds = [_hold(run, shaft.between(*stretch.span)) for stretch in steady] if len(run.stretches) > 1 else []
    # A slow shaft's ripple holds still for a moment at each crest.
    holds = [hold for hold in holds if hold.cycles >= 1 or hold.duration >= AMPLE_HOLD]
    sweep = find_sweep(whole) if _ramps_outweigh(run, shaft, holds) else None
    if sweep:
        longest = max(_loaded(holds), key=lambda hold: hold.duration, default=None)
        if longest and longest.duration >= 0.4 * whole.duration:
            return Stages(longest, sweep=sweep)
        swept = whole if run.windowed else whole.between(sweep.start, math.inf)
        return Stages(_hold(run, swept), sweep=sweep, main_is_sweep=True)
    held = sum(hold.duration for hold in holds)
    if not holds or (held < shaft.mean(~shaft.stopped) * shaft.duration / 3 and not _starts_at_rest(shaft)):
        return Stages(_hold(run, whole))
    return _held_loads(run, shaft, holds)


def _held_loads(run: Run, shaft: Shaft, steady: Sequence[Hold]) -> Stages:
    steady, findings = _without_free_ends(steady)
    holds = _merged(run, shaft, [*steady, *_slow_decay(run, shaft, steady[-1])])
    longest = max(hold.duration for hold in _loaded(holds) or holds)
    holds = [hold for hold in holds if hold.duration >= min(0.2 * longest, AMPLE_HOLD)]
    main = max(holds, key=lambda hold: hold.power)
    if abs(main.torque) <= LIGHT * max(abs(hold.torque) for hold in holds):  # the loaded ones are negative
        main = max(holds, key=lambda hold: hold.duration)
    alike = [hold for hold in holds if math.isclose(hold.torque, main.torque, rel_tol=SAME_TORQUE)]
    main = max(
        (hold for hold in alike if math.isclose(hold.speed, main.speed, rel_tol=0.05)),
        key=lambda hold: hold.duration,
    )
    findings += [finding for hold in holds for finding in _unasked_change(hold)]
    stop = _stop_after(run, shaft, holds[-1])
    asked = stop is not None and (len(_loaded(holds)) > 1 or _tightened(shaft, holds[-1]))
    return Stages(
        main,
        holds if len(holds) > 1 else (),
        stall=None if asked else stop,
        findings=findings,
    )


def _hold(run: Run, shaft: Shaft, parts: tuple[Hold, ...] = ()) -> Hold:
    readings = run.signals["flow"].between(*shaft.span).values if "flow" in run.signals else ()
    return Hold(shaft, abs(float(np.mean(readings))) if len(readings) else None, parts)


def _turns(shaft: Shaft, span: Span) -> bool:
    first, last = np.searchsorted(shaft.time, span)
    return bool(last - first > 1 and shaft.stopped[first:last].mean() < 0.5)


def _starts_at_rest(shaft: Shaft) -> bool:
    speeds = shaft.means(shaft.speed, shaft.split(48))
    return bool(speeds[0] < 0.3 * speeds.max())


def _loaded(holds: Sequence[Hold]) -> list[Hold]:
    highest = max((abs(hold.torque) for hold in holds), default=0.0)
    return [hold for hold in holds if abs(hold.torque) > max(LIGHT * highest, hold.shaft.torque_noise / 2)]


def _ramps_outweigh(run: Run, shaft: Shaft, holds: Sequence[Hold]) -> bool:
    """Whether enough of the record is spent changing the load for it to be a sweep."""
    highest = np.abs(shaft.means(shaft.torque, shaft.split(16))).max() if holds else 0.0
    loaded = [hold for hold in holds if abs(hold.torque) > LIGHT * highest]
    if not loaded:
        return True
    ramps = [stretch for stretch in run.stretches if stretch.kind == "changing"]
    held = sum(hold.duration for hold in loaded)
    if _starts_at_rest(shaft) and holds[0] is loaded[0]:
        ramps = [ramp for ramp in ramps if ramp.end > loaded[0].shaft.span[1] or ramp.duration > 2 * held]
    ramping = sum(ramp.duration for ramp in ramps)
    return ramping > held or ramping > max(held / 2, AMPLE_HOLD)


def _same_speed(first: Hold, second: Hold) -> bool:
    return math.isclose(first.speed, second.speed, rel_tol=SAME_SPEED) and first.at_flow_of(second)


def _without_free_ends(holds: Sequence[Hold]) -> tuple[list[Hold], list[Finding]]:
    """A motor holds a towed rotor at speed before the tow and after it. Those stretches are no loads."""
    kept, findings = list(holds), []
    for end, inner in ((0, 1), (-1, -2)):
        if len(kept) < 2 or not _same_speed(kept[end], kept[inner]):
            continue
        outer, beside = kept[end], kept[inner]
        least = LIGHT * abs(beside.torque)
        if outer.torque > min(least, beside.torque - least) or not _loaded([outer, beside]):
            continue
        del kept[end]
        if outer.torque > -least:
            start, stop = outer.shaft.span
            message = (
                f"There was no torque from {start:.1f} to {stop:.1f} s, yet the shaft kept its speed. That "
                "time was left out. Unless a motor held the speed, look for a slack link to the load cell."
            )
            spans = (outer.shaft.span,)
            findings.append(Finding("torque-changed", message, "doubtful", outer.shaft.load_role, spans))
    return kept, findings


def _slow_decay(run: Run, shaft: Shaft, last: Hold) -> list[Hold]:
    """A long change that ends the record, with the shaft still turning, is not to be trimmed away."""
    tail = run.stretches[-1]
    if tail.kind != "changing" or tail.duration < 0.25 * last.duration:
        return []
    decay = _hold(run, shaft.between(*tail.span))
    speeds = decay.shaft.means(decay.shaft.speed, decay.shaft.split(8))
    same_load = math.isclose(decay.torque, last.torque, rel_tol=SAME_TORQUE)
    unasked = same_load or _same_speed(decay, last)
    return [decay] if unasked and decay.at_flow_of(last) and speeds[-1] > 0.3 * last.speed else []


def _merged(run: Run, shaft: Shaft, steady: Sequence[Hold]) -> list[Hold]:
    """Neighbours as one hold, unless the load or the flow was changed between them."""
    torques = [hold.torque for hold in _loaded(steady) or steady]
    apart = max(SAME_TORQUE * max(map(abs, torques)), shaft.torque_noise / 2)
    one_load = np.ptp(torques) <= apart

    def belongs(before: Hold, after: Hold) -> bool:
        between = before.shaft.span[1], after.shaft.span[0]
        if _was_reset(run, shaft, between):
            return False
        if not before.at_flow_of(after):  # a flow that was stepped is held for longer than it takes to change
            return between[1] - between[0] > min(before.duration, after.duration)
        if abs(before.torque - after.torque) <= apart:
            # Either side of its highest torque, a lift-type rotor gives one torque at two speeds.
            return bool(one_load) or math.isclose(before.speed, after.speed, rel_tol=0.03)
        return _same_speed(before, after)

    rows = [[steady[0]]]
    for hold in steady[1:]:
        if belongs(rows[-1][-1], hold):
            rows[-1].append(hold)
        else:
            rows.append([hold])
    return [
        row[0]
        if len(row) == 1
        else _hold(run, shaft.between(row[0].shaft.span[0], row[-1].shaft.span[1]), (*row,))
        for row in rows
    ]


def _was_reset(run: Run, shaft: Shaft, span: Span) -> bool:
    """Whether the rig was shut down within this time, or the brake was let off and the shaft sped up."""
    if any(stretch.kind == "idle" and span[0] <= stretch.start < span[1] for stretch in run.stretches):
        return True
    part = shaft.between(*span)
    if part is shaft or part.duration < shaft.cycle:
        return False
    edges = part.split(8)
    torque, speed = part.means(part.torque, edges), part.means(part.speed, edges)
    return bool(
        torque.min() < 0.5 * torque.max()
        and speed[torque.argmin()] > 1.15 * speed[torque.argmax()] > 0.1 * speed.max()
    )


def _unasked_change(hold: Hold) -> list[Finding]:
    """How far the hold's mean lies from that of its longest steady part. A stall has a finding of its own."""
    if not hold.parts or hold.shaft.stopped.any():
        return []
    longest = max(hold.parts, key=lambda part: part.duration)
    shaft = hold.shaft
    edges = shaft.split(int(np.clip(shaft.duration / shaft.cycle, 1, 40)))
    torques, speeds = shaft.means(shaft.torque, edges), shaft.means(shaft.speed, edges)
    speed_effect = longest.speed / hold.speed - 1
    torque_effect = longest.torque / hold.torque - 1 if _loaded([hold]) else 0.0
    verdict = verdict_for((1 + speed_effect) * (1 + torque_effect) - 1)
    if verdict == "good":
        return []
    if abs(speed_effect) >= abs(torque_effect):
        code, role = "speed-changed", shaft.motion_role
        message = (
            f"The shaft's speed went between {SHAFT_SPEED.format(speeds.min())} and "
            f"{SHAFT_SPEED.format(speeds.max())} under one load. "
            "Look for a slipping belt, debris or a change of flow."
        )
    else:
        code, role = "torque-changed", shaft.load_role
        message = (
            f"Torque went between {TORQUE.format(torques.min())} and {TORQUE.format(torques.max())}, but the "
            "shaft kept its speed. Look for a slack link to the load cell, or a loose wire."
        )
    start, end = longest.shaft.span
    spans = tuple(span for span in ((shaft.span[0], start), (end, shaft.span[1])) if span[1] > span[0])
    return [Finding(code, message, verdict, role, spans, (Cure.window((start, end)),))]


def _stop_after(run: Run, shaft: Shaft, last: Hold) -> Span | None:
    """When the shaft stood still after its last load, if the water was still pushing on it."""
    stopped = shaft.time[shaft.stopped & (shaft.time > last.shaft.span[1])]
    if len(stopped) < 2:
        return None
    rest = _hold(run, shaft.between(stopped[len(stopped) // 2], stopped[-1]))
    if rest.flow is not None and last.flow is not None:
        pushed = rest.flow > 0.7 * last.flow
    else:
        pushed = bool(_loaded([last])) and rest.torque > LIGHT * abs(last.torque)
    return (float(stopped[0]), float(stopped[-1])) if pushed else None


def _tightened(shaft: Shaft, last: Hold) -> bool:
    """Whether the torque rose after this load, beyond anything that it reached during it."""

    def highest(part: Shaft) -> float:
        return float(part.means(part.torque, part.split(max(int(part.duration / SHORTEST_BLOCK), 1))).max())

    return highest(shaft.between(last.shaft.span[1], math.inf)) > 1.1 * highest(last.shaft)

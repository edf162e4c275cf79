"""What a record holds: loads that were held, a sweep, or a stall."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...core.constants import Span
from ...core.results import Finding
from ...core.run import Run, Signal
from ...core.stretch import Stretch
from ...signals.stretches import Level, find_stretches
from .holds import (
    LIGHT,
    SAME_TORQUE,
    Hold,
    hold_over,
    loaded_holds,
    merged_holds,
    slow_decay,
    unasked_change,
    without_free_ends,
)
from .shaft import Shaft, read_shaft, speed_resolution
from .sweeps import LoadSweep, find_sweep

SHORTEST_BLOCK = 0.5  # seconds
STEADY_SPEED = 0.05  # of the highest
SMOOTH = 0.06  # of the highest torque or speed: ripple that moves a block by less is left in
BRIEF_HOLD = 3.0  # seconds
AMPLE_HOLD = 8.0  # seconds; a load held this long counts, however long the others were


def divide(run: Run) -> list[Stretch]:
    """Idle, changing and steady stretches, from torque, speed and the flow meter."""
    shaft = read_shaft(run)
    if shaft is None or math.isinf(shaft.cycle):
        return [Stretch(*run.span, "steady")] if run.span else []
    levels = [
        Level(Signal(shaft.time, shaft.torque), idle_below=0.05),
        Level(Signal(shaft.time, shaft.speed), _speed_tolerance(run, shaft), idle_below=0.03),
    ]
    meter = run.signals.get("flow")
    if meter and shaft.is_covered_by(meter):
        levels.append(Level(meter))
    stretches = find_stretches(levels, _block_seconds(shaft))
    if stretches:  # a slow meter must not cost the shaft its first and last samples
        stretches[0] = replace(stretches[0], start=shaft.span[0])
        stretches[-1] = replace(stretches[-1], end=shaft.span[1])
    return stretches


def _speed_tolerance(run: Run, shaft: Shaft) -> float:
    """A tachometer that counts pulses flickers between two readings, and that is no change."""
    count = speed_resolution(run) if shaft.motion_role == "speed" else 0.0
    return max(STEADY_SPEED, 1.1 * count)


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
class Stages:
    """The parts of a record that give results."""

    main: Hold  # what the run's own metrics are the means of
    holds: Sequence[Hold] = ()  # every load, where there are several
    sweep: LoadSweep | None = None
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
        return Stages(hold_over(run, shaft))
    steady = [stretch for stretch in active if stretch.kind == "steady" and _turns(shaft, stretch.span)]
    undivided = len(run.stretches) == 1  # a window, or a record too short to divide, may yet be a sweep
    holds = [] if undivided else [hold_over(run, shaft.between(*stretch.span)) for stretch in steady]
    # A slow shaft's ripple holds still for a moment at each crest.
    holds = [hold for hold in holds if hold.cycles >= 1 or hold.duration >= AMPLE_HOLD]
    sweep = find_sweep(whole) if _ramps_outweigh(run, shaft, holds) else None
    if sweep:
        longest = max(loaded_holds(holds), key=lambda hold: hold.duration, default=None)
        if longest and longest.duration >= 0.4 * whole.duration:
            return Stages(longest, sweep=sweep)
        swept = whole if run.windowed else whole.between(sweep.start, math.inf)
        return Stages(hold_over(run, swept), sweep=sweep, main_is_sweep=True)
    held = sum(hold.duration for hold in holds)
    if not holds or (held < shaft.mean(~shaft.stopped) * shaft.duration / 3 and not _starts_at_rest(shaft)):
        return Stages(hold_over(run, _before_rest(run, whole, active)))
    return _held_loads(run, shaft, holds)


def _before_rest(run: Run, whole: Shaft, active: Sequence[Stretch]) -> Shaft:
    """Without a last stretch at rest, in which the load sensor reads little more than its zero."""
    if len(active) < 2 or run.windowed or _turns(whole, active[-1].span):
        return whole
    turning = whole.time[~whole.stopped]
    if not len(turning):
        return whole
    work, rest = whole.between(turning[0], turning[-1]), whole.between(*active[-1].span)
    return work if abs(rest.mean(rest.torque)) < LIGHT * abs(work.mean(work.torque)) else whole


def _held_loads(run: Run, shaft: Shaft, steady: Sequence[Hold]) -> Stages:
    steady, findings = without_free_ends(steady)
    holds = merged_holds(run, shaft, [*steady, *slow_decay(run, shaft, steady[-1])])
    holds = _long_enough(holds)
    findings += [finding for hold in holds for finding in unasked_change(hold)]
    stop = _stop_after(run, shaft, holds[-1])
    asked = stop is not None and (len(loaded_holds(holds)) > 1 or _tightened(shaft, holds[-1]))
    several = holds if len(holds) > 1 else ()
    return Stages(_best(holds), several, stall=None if asked else stop, findings=findings)


def _long_enough(holds: Sequence[Hold]) -> list[Hold]:
    """A brief load beside a long one is the brake being set, unless three or more loads were held."""
    loaded = loaded_holds(holds) or holds
    least = min(0.2 * max(hold.duration for hold in loaded), AMPLE_HOLD)
    if sum(hold.duration >= BRIEF_HOLD and hold.cycles >= 4 for hold in loaded) >= 3:
        least = min(least, BRIEF_HOLD)
    return [hold for hold in holds if hold.duration >= least]


def _best(holds: Sequence[Hold]) -> Hold:
    """The loaded hold of most power or, if that load was held again, the longest of those."""
    best = max(loaded_holds(holds) or holds, key=lambda hold: hold.power)
    same_torque = [hold for hold in holds if math.isclose(hold.torque, best.torque, rel_tol=SAME_TORQUE)]
    repeats = [hold for hold in same_torque if math.isclose(hold.speed, best.speed, rel_tol=0.05)]
    return max(repeats, key=lambda hold: hold.duration)


def _turns(shaft: Shaft, span: Span) -> bool:
    first, last = np.searchsorted(shaft.time, span)
    return bool(last - first > 1 and shaft.stopped[first:last].mean() < 0.5)


def _starts_at_rest(shaft: Shaft) -> bool:
    speeds = shaft.means(shaft.speed, shaft.split(48))
    return bool(speeds[0] < 0.3 * speeds.max())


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


def _stop_after(run: Run, shaft: Shaft, last: Hold) -> Span | None:
    """When the shaft stood still after its last load, if the water was still pushing on it."""
    stopped = shaft.time[shaft.stopped & (shaft.time > last.shaft.span[1])]
    if len(stopped) < 2:
        return None
    rest = hold_over(run, shaft.between(stopped[len(stopped) // 2], stopped[-1]))
    if rest.flow is not None and last.flow is not None:
        pushed = rest.flow > 0.7 * last.flow
    else:
        pushed = bool(loaded_holds([last])) and rest.torque > LIGHT * abs(last.torque)
    return (float(stopped[0]), float(stopped[-1])) if pushed else None


def _tightened(shaft: Shaft, last: Hold) -> bool:
    """Whether the torque rose after this load, beyond anything that it reached during it."""

    def highest(part: Shaft) -> float:
        return float(part.means(part.torque, part.split(max(int(part.duration / SHORTEST_BLOCK), 1))).max())

    return highest(shaft.between(last.shaft.span[1], math.inf)) > 1.1 * highest(last.shaft)

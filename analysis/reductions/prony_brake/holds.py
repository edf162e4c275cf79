"""Loads that were held: which steady stretches are one load, and what changed that nobody asked for."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.constants import Array, Span
from ...core.cure import Cure
from ...core.results import Finding, verdict_for
from ...core.run import Run
from .fields import SHAFT_SPEED, TORQUE
from .shaft import Shaft

SAME_TORQUE, SAME_SPEED, SAME_FLOW = 0.04, 0.015, 0.05
LIGHT = 0.1  # of the highest torque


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


def hold_over(run: Run, shaft: Shaft, parts: tuple[Hold, ...] = ()) -> Hold:
    """The hold that this part of the shaft's record makes."""
    readings = run.signals["flow"].between(*shaft.span).values if "flow" in run.signals else ()
    return Hold(shaft, abs(float(np.mean(readings))) if len(readings) else None, parts)


def loaded_holds(holds: Sequence[Hold]) -> list[Hold]:
    """Those whose torque is more than noise, and not light beside the others."""
    highest = max((abs(hold.torque) for hold in holds), default=0.0)
    return [hold for hold in holds if abs(hold.torque) > max(LIGHT * highest, hold.shaft.torque_noise / 2)]


def without_free_ends(holds: Sequence[Hold]) -> tuple[list[Hold], list[Finding]]:
    """A motor holds a towed rotor at speed before the tow and after it. Those stretches are no loads."""
    kept, findings = list(holds), []
    for end, inner in ((0, 1), (-1, -2)):
        if len(kept) < 2 or not _same_speed(kept[end], kept[inner]):
            continue
        outer, beside = kept[end], kept[inner]
        least = LIGHT * abs(beside.torque)
        if outer.torque > min(least, beside.torque - least) or not loaded_holds([outer, beside]):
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


def slow_decay(run: Run, shaft: Shaft, last: Hold) -> list[Hold]:
    """A long change that ends the record, with the shaft still turning, is not to be trimmed away."""
    tail = run.stretches[-1]
    if tail.kind != "changing" or tail.duration < 0.25 * last.duration:
        return []
    decay = hold_over(run, shaft.between(*tail.span))
    speeds = decay.shaft.means(decay.shaft.speed, decay.shaft.split(8))
    same_load = math.isclose(decay.torque, last.torque, rel_tol=SAME_TORQUE)
    unasked = same_load or _same_speed(decay, last)
    return [decay] if unasked and decay.at_flow_of(last) and speeds[-1] > 0.3 * last.speed else []


def merged_holds(run: Run, shaft: Shaft, steady: Sequence[Hold]) -> list[Hold]:
    """Neighbours as one hold, unless the load or the flow was changed between them."""
    torques = [hold.torque for hold in loaded_holds(steady) or steady]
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
        else hold_over(run, shaft.between(row[0].shaft.span[0], row[-1].shaft.span[1]), (*row,))
        for row in rows
    ]


def unasked_change(hold: Hold) -> list[Finding]:
    """How far the hold's mean lies from that of its longest steady part. A stall has a finding of its own."""
    if not hold.parts or hold.shaft.stopped.any():
        return []
    longest = max(hold.parts, key=lambda part: part.duration)
    shaft = hold.shaft
    edges = shaft.split(int(np.clip(shaft.duration / shaft.cycle, 1, 40)))
    torques, speeds = shaft.means(shaft.torque, edges), shaft.means(shaft.speed, edges)
    speed_effect = longest.speed / hold.speed - 1
    torque_effect = longest.torque / hold.torque - 1 if loaded_holds([hold]) else 0.0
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


def _same_speed(first: Hold, second: Hold) -> bool:
    return math.isclose(first.speed, second.speed, rel_tol=SAME_SPEED) and first.at_flow_of(second)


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

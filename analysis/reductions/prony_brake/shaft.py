"""The load and motion sensors, brought to the shaft and onto one time base."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.constants import Array, Mask
from ...core.results import Finding
from ...core.run import Run, Signal
from ...signals.angles import running_on
from ...signals.spans import longest_step

STILL = 0.02  # rad/s, a turn in five minutes


@dataclass(frozen=True)
class Shaft:
    """Brake torque and shaft speed, both positive while the device drives the brake.

    Each sample stands for `weight` seconds. A gap has no weight, so nothing is filled in.
    """

    time: Array
    weight: Array
    torque: Array
    speed: Array
    load_role: str
    motion_role: str
    load_sign: float = 1.0
    findings: tuple[Finding, ...] = ()

    @cached_property
    def clock(self) -> Array:
        """Recorded seconds at the edges of the samples. Stretches of the run are given on this clock."""
        return self.integral(1.0)

    @property
    def duration(self) -> float:
        return float(self.clock[-1])

    @cached_property
    def turns(self) -> Array:
        return np.maximum.accumulate(self.integral(self.speed)) / math.tau

    @cached_property
    def revolutions(self) -> Array:
        """When each whole revolution begins, and when the last one ends."""
        return np.interp(np.arange(int(self.turns[-1] + 1e-9) + 1), self.turns, self.clock)

    @cached_property
    def stopped(self) -> Mask:
        """Where the shaft is at rest, judged over half a second so that noise does not move it."""
        edges = self.split(max(int(self.duration / 0.5), 1))
        speeds = np.abs(self.means(self.speed, edges))
        still = speeds < max(STILL, 0.03 * float(np.percentile(speeds, 90)))
        return np.asarray(still[np.searchsorted(edges[1:-1], self.clock[:-1], "right")])

    def integral(self, values: Array | Mask | float) -> Array:
        total = np.zeros(len(self.weight) + 1)
        np.multiply(values, self.weight, out=total[1:])
        return np.cumsum(total, out=total)

    def means(self, values: Array | Mask, edges: Array) -> Array:
        """The mean over time between each pair of edges."""
        return np.diff(np.interp(edges, self.clock, self.integral(values))) / np.diff(edges)

    def mean(self, values: Array | Mask) -> float:
        return float(np.sum(values * self.weight)) / self.duration

    def split(self, count: int, end: float | None = None) -> Array:
        """Edges of equal stretches, each of one sample or more."""
        return np.linspace(0.0, end or self.duration, min(count, len(self.time)) + 1, dtype=float)

    def when(self, clock: Array) -> Array:
        """The run's own time at these recorded seconds."""
        return np.interp(clock, self.clock[:-1], self.time)


def roles(run: Run) -> tuple[str | None, str | None]:
    """The load and motion sensors to use: the direct ones, unless they gave next to nothing."""

    def pick(*choices: str) -> str | None:
        present = [role for role in choices if role in run.signals]
        return max(present, key=lambda role: min(len(run.signals[role].time), 2), default=None)

    return pick("torque", "force"), pick("speed", "angle")


def read_shaft(run: Run) -> Shaft | None:
    """None where torque and motion were not measured together for at least two samples."""
    load_role, motion_role = roles(run)
    arm = run.settings.value("arm") if load_role == "force" else 1.0
    if load_role is None or motion_role is None:
        return None
    load, motion = run.signals[load_role], run.signals[motion_role]
    if min(len(load.time), len(motion.time)) < 2:
        return None
    fast, slow = (motion, load) if motion.rate > 1.01 * load.rate else (load, motion)
    time = fast.time[covered(slow, fast.time)]
    steps = np.diff(time)
    unbroken = steps <= longest_step(fast.time)
    weight = _shared_out(steps * unbroken)
    if not weight.any():
        return None
    if motion_role == "speed":
        speed = np.interp(time, motion.time, motion.values)
    else:
        turned = np.diff(np.interp(time, *_between_counts(running_on(motion)[0]))) * unbroken
        speed = _shared_out(turned) / np.where(weight > 0, weight, 1.0)
    torque = np.interp(time, load.time, load.values) * arm
    shaft = Shaft(time, weight, torque, speed * run.settings.value("pulley_ratio"), load_role, motion_role)
    return _oriented(shaft, run.settings.text("torque_sign"))


def covered(signal: Signal, time: Array) -> Mask:
    """Which of these times lie within the signal and outside its gaps."""
    if np.array_equal(signal.time, time):
        return np.ones(len(time), bool)
    after = np.clip(np.searchsorted(signal.time, time), 1, len(signal.time) - 1)
    start, end = signal.time[after - 1], signal.time[after]
    between = (start < time) & (time < end) & (end - start <= longest_step(signal.time))
    return np.asarray(between | (time == start) | (time == end))


def _shared_out(steps: Array) -> Array:
    """Half of each step to the sample on either side; the end samples count in full."""
    padded = np.concatenate([steps[:1], steps, steps[-1:]])
    return (padded[:-1] + padded[1:]) / 2


def _between_counts(angle: Signal) -> tuple[Array, Array]:
    """A coarse encoder's staircase as a line through its steps, so that speed is not a train of pulses."""
    changes = np.flatnonzero(np.diff(angle.values)) + 1
    if len(changes) < 2 or len(changes) == len(angle.time) - 1:
        return angle.time, angle.values
    time, values = angle.time[changes], angle.values[changes]
    # Before the first step and after the last, the shaft kept its pace, but moved less than one count.
    ends = []
    for edge, inner in ((0, 1), (-1, -2)):
        share = (angle.time[edge] - time[edge]) / ((time[edge] - time[inner]) or math.inf)
        ends.append(values[edge] + min(share, 1.0) * (values[edge] - values[inner]))
    return np.r_[angle.time[0], time, angle.time[-1]], np.r_[ends[0], values, ends[1]]


def _oriented(shaft: Shaft, torque_sign: str) -> Shaft:
    """Count the way the shaft turns as forwards.

    A brake on an arm can only absorb power, so a force that reads backwards is turned round. A torque
    transducer may be on a motor, so there torque × speed keeps the sign that it was measured with.
    """
    backwards = shaft.mean(shaft.speed) < -STILL
    if torque_sign != "auto":
        flip = torque_sign == "negative"
    elif shaft.load_role == "force":
        flip = shaft.mean(shaft.torque) < -float(np.std(shaft.torque)) / 2
    else:
        flip = backwards
    findings = []
    if backwards:
        message = f"The {shaft.motion_role} reads backwards. The way the shaft turns is taken as forwards."
        findings.append(Finding("reversed-sign", message, role=shaft.motion_role))
    if flip and torque_sign == "auto":
        message = (
            f"The sign of the {shaft.load_role} was reversed. Set torque_sign=positive to keep it as read."
        )
        findings.append(Finding("reversed-sign", message, role=shaft.load_role))
    sign = -1.0 if flip else 1.0
    speed = -shaft.speed if backwards else shaft.speed
    return replace(shaft, torque=sign * shaft.torque, speed=speed, load_sign=sign, findings=tuple(findings))

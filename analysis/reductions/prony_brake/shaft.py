"""The load and motion sensors, brought to the shaft and onto one time base."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.constants import Array, Mask, Span
from ...core.cure import Cure
from ...core.results import Finding
from ...core.run import Run, Signal
from ...signals.angles import running_on
from ...signals.spans import longest_step

STILL = 0.02  # rad/s, a turn in five minutes
COARSEST_COUNT = 0.26  # of the highest speed; a larger step is a missed reading
LEAST_SWING = 0.05  # rad; a shaft that rocks less is only shaking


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
    strokes: Array | None = None  # when each cycle of a rocking shaft begins, on the run's own time

    @property
    def span(self) -> Span:
        return float(self.time[0]), float(self.time[-1])

    def between(self, start: float, end: float) -> Shaft:
        """The part between two of the run's own times; the whole, if that part holds next to nothing."""
        inside = slice(np.searchsorted(self.time, start), np.searchsorted(self.time, end, "right"))
        weight = self.weight[inside]
        if len(weight) in (0, 1, len(self.weight)) or not weight.any():
            return self
        return replace(
            self, time=self.time[inside], weight=weight, torque=self.torque[inside], speed=self.speed[inside]
        )

    @cached_property
    def clock(self) -> Array:
        """Recorded seconds at the edges of the samples. Blocks of the run are given on this clock."""
        return self.integral(1.0)

    @property
    def duration(self) -> float:
        return float(self.clock[-1])

    @property
    def turns(self) -> float:
        return self.mean(self.speed) * self.duration / math.tau

    @cached_property
    def revolutions(self) -> Array:
        """When each whole revolution, or each cycle of a rocking shaft, begins, and when the last ends."""
        if self.strokes is not None:
            inside = self.strokes[(self.strokes >= self.time[0]) & (self.strokes <= self.time[-1])]
            return (
                np.unique(np.interp(inside, self.time, self.clock[:-1])) if len(inside) > 1 else np.zeros(1)
            )
        angle = self.integral(self.speed)
        np.maximum.accumulate(angle, out=angle)
        whole = int(angle[-1] / math.tau + 1e-9)
        step = max(math.ceil(whole / len(self.time)), 1)  # no more blocks than samples, however fast it turns
        return np.interp(np.arange(0, whole + 1, step, dtype=float) * math.tau, angle, self.clock)

    @cached_property
    def stopped(self) -> Mask:
        """Where the shaft is at rest, judged over half a second so that noise does not move it."""
        block = 0.5 if self.strokes is None else max(0.5, self.cycle)  # it rests at each end of a stroke
        edges = self.split(max(int(self.duration / block), 1))
        speeds = np.abs(self.means(self.speed, edges))
        still = speeds < max(STILL, 0.03 * float(np.percentile(speeds, 98)))
        if not still.any():
            return np.zeros(len(self.time), bool)
        return np.asarray(still[np.searchsorted(edges[1:-1], self.clock[:-1], "right")])

    @cached_property
    def cycle(self) -> float:
        """The seconds in a revolution while the shaft is at work. Infinite if it never turns."""
        if self.strokes is not None and len(self.strokes) > 1:
            return float(np.median(np.diff(self.strokes)))
        work = np.abs(self.torque * self.speed)
        if not work.any():
            work = np.abs(self.speed)
        speed = self.mean(work * np.abs(self.speed)) / (self.mean(work) or 1.0)
        return math.tau / speed if speed > STILL else math.inf

    @cached_property
    def torque_noise(self) -> float:
        """The usual step from one reading of torque to the next."""
        return float(np.median(np.abs(np.diff(self.torque[:20_000]))))

    def is_covered_by(self, signal: Signal) -> bool:
        """Whether another sensor was read for nearly all of the same time."""
        some = self.time[:: max(len(self.time) // 500, 1)]
        return len(signal.time) > 1 and bool(covered(signal, some).mean() > 0.95)

    def integral(self, values: Array | Mask | float) -> Array:
        total = np.zeros(len(self.weight) + 1)
        np.multiply(values, self.weight, out=total[1:])
        return np.cumsum(total, out=total)

    def means(self, values: Array | Mask, edges: Array) -> Array:
        """The mean over time between each pair of edges."""
        return np.diff(np.interp(edges, self.clock, self.integral(values))) / np.diff(edges)

    def mean(self, values: Array | Mask) -> float:
        return float(self.weight @ values) / self.duration

    def split(self, count: int, end: float | None = None) -> Array:
        """Edges of equal blocks, each of one sample or more."""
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
    both = covered(slow, fast.time)
    time = fast.time if both.all() else fast.time[both]
    steps = np.diff(time)
    unbroken = steps <= longest_step(fast.time)
    weight = _shared_out(steps * unbroken)
    if not weight.any():
        return None
    if motion_role == "speed":
        speed = _at(motion, time)
    else:
        turned = np.diff(np.interp(time, *_between_counts(running_on(motion)[0]))) * unbroken
        speed = _shared_out(turned) / np.where(weight > 0, weight, 1.0)
    torque = _scaled(_at(load, time), arm, run.settings.value("tare_torque"))
    shaft = Shaft(
        time, weight, torque, _scaled(speed, run.settings.value("pulley_ratio")), load_role, motion_role
    )
    strokes = _stroke_starts(shaft)
    if strokes is not None:
        return _rectified(_sharpened(shaft) if motion_role == "angle" else shaft, strokes)
    return _oriented(shaft, run.settings.text("torque_sign"))


def speed_resolution(run: Run) -> float:
    """The tachometer's smallest step, as a share of its highest reading. Zero if it seldom changes."""
    readings = run.signals["speed"].values[:20_000]
    steps = np.abs(np.diff(readings))
    steps = steps[steps > 0]
    if len(steps) < 8 or np.count_nonzero(steps < 1.1 * steps.min()) < 6:
        return 0.0
    share = float(steps.min() / np.abs(run.signals["speed"].values).max())
    return share if share < COARSEST_COUNT else 0.0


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


def _at(signal: Signal, time: Array) -> Array:
    same = len(signal.time) == len(time) and np.array_equal(signal.time, time)
    return signal.values if same else np.asarray(np.interp(time, signal.time, signal.values))


def _scaled(values: Array, factor: float, zero: float = 0.0) -> Array:
    """A long record is not copied for nothing."""
    return values if (factor, zero) == (1, 0) else values * factor - zero


def _stroke_starts(shaft: Shaft) -> Array | None:
    """When each forward stroke begins, if the shaft rocks to and fro."""
    travel = shaft.mean(np.abs(shaft.speed))
    if travel <= STILL or abs(shaft.mean(shaft.speed)) > 0.5 * travel:
        return None
    moving = np.flatnonzero(np.abs(shaft.speed) > 0.5 * travel)  # so that noise at rest starts no stroke
    forwards = shaft.speed[moving] > 0
    turned = np.flatnonzero(np.diff(forwards)) + 1
    if len(turned) < 4:
        return None
    swings = np.abs(np.diff(shaft.integral(shaft.speed)[moving[turned]]))
    real = (swings > LEAST_SWING) & (np.diff(moving[turned]) > 2)
    if np.count_nonzero(real) < 3 or swings[real].sum() < 0.8 * swings.sum():
        return None
    return np.asarray(shaft.time[moving[turned[1:][real & forwards[turned[1:]]]]])


def _sharpened(shaft: Shaft) -> Shaft:
    """Speed by five-point differences. Three points lose 4% of a swing that is read 12 times a cycle."""
    bend = np.pad(np.diff(shaft.speed, 2), 1)
    return replace(shaft, speed=shaft.speed - bend / 6)


def _rectified(shaft: Shaft, strokes: Array) -> Shaft:
    """A rocking shaft as one that always goes forwards. Its load cell may or may not reverse with it."""
    signed = shaft.torque * np.sign(shaft.speed)
    reverses = abs(shaft.mean(signed)) > abs(shaft.mean(shaft.torque))
    torque = signed if reverses else shaft.torque
    sign = -1.0 if shaft.mean(torque * np.abs(shaft.speed)) < 0 else 1.0
    message = "The shaft rocks to and fro. Speed and torque are counted along each stroke."
    return replace(
        shaft,
        torque=sign * torque,
        speed=np.abs(shaft.speed),
        load_sign=sign,
        strokes=strokes,
        findings=(Finding("rocking", message, role=shaft.motion_role),),
    )


def _oriented(shaft: Shaft, torque_sign: str) -> Shaft:
    """Count the way the shaft turns as forwards.

    A brake on an arm can only absorb power, so a force that reads backwards is turned round. A torque
    transducer may be on a motor, so there torque × speed keeps the sign that it was measured with.
    """
    backwards = shaft.mean(shaft.speed) < -STILL
    findings = []
    if backwards:
        shaft = replace(shaft, speed=-shaft.speed)
        message = f"The {shaft.motion_role} reads backwards. The way the shaft turns is taken as forwards."
        findings.append(Finding("reversed-sign", message, role=shaft.motion_role))
    if torque_sign != "auto":
        sign = -1.0 if torque_sign == "negative" else 1.0
    elif shaft.load_role == "force":
        sign = -1.0 if shaft.mean(shaft.torque) < -float(np.std(shaft.torque)) / 2 else 1.0
    else:
        sign = -1.0 if backwards else 1.0
        if _brakes_when_negative(shaft, sign):
            sign = -sign
    if sign < 0 and torque_sign == "auto":
        message = f"The {shaft.load_role} reads negative while braking, so its sign was reversed."
        keep = Cure("torque_sign", "positive")
        findings.append(Finding("reversed-sign", message, role=shaft.load_role, cures=(keep,)))
    torque = -shaft.torque if sign < 0 else shaft.torque
    return replace(shaft, torque=torque, load_sign=sign, findings=tuple(findings))


def _brakes_when_negative(shaft: Shaft, sign: float) -> bool:
    """Whether the shaft slows as the torque goes further below zero. A motor would speed it up."""
    if sign * shaft.mean(shaft.torque) >= 0:
        return False
    edges = shaft.split(16)
    torque, speed = sign * shaft.means(shaft.torque, edges), shaft.means(shaft.speed, edges)
    fastest = int(np.argmax(speed >= 0.9 * speed.max()))
    after_start = (np.arange(len(speed)) >= fastest) & (shaft.means(shaft.stopped, edges) == 0)
    torque, speed = torque[after_start], speed[after_start]
    if len(speed) < 4 or np.ptp(speed) < 0.2 * speed.max() or np.ptp(torque) < -0.4 * torque.min():
        return False
    return bool(torque.max() < -0.1 * torque.min() and np.corrcoef(torque, speed)[0, 1] > 0.7)

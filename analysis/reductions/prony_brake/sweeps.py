"""Recognising a sweep, and cutting it into points of the curve."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...core.constants import Array, Mask, Span
from ...core.fitting import off_polynomial
from ...core.run import Run
from ...core.uncertainty import Uncertain, means_of_series, pooled_sources
from ...signals.stretches import block_means
from .inertia import inertia_by_fall, inertia_by_lag
from .other_sensors import other_signals, with_errors
from .points import SCATTER, Point, ShaftMeans, shaft_columns, to_point
from .shaft import STILL, Shaft

MOST_BLOCKS, MOST_POINTS, FEWEST_BLOCKS = 120, 24, 6
USUAL_LAG, LONGEST_LAG = 0.2, 0.5  # seconds: inertia × unloaded speed / highest torque, in small devices
CLIFF = 0.3  # of the highest speed
SLOWEST_TRANSIENT = 0.06  # of the highest speed, in a second
TRANSIENT = 4.0  # times the usual pace: the shaft is falling or spinning up, and is off its curve


@dataclass(frozen=True)
class LoadSweep:
    """A shaft in blocks of time, and which of those blocks lie on the device's curve."""

    shaft: Shaft
    edges: Array  # on the shaft's clock
    torque: Array
    speed: Array
    on_curve: Mask
    start: float  # on the run's own time, after any start-up
    over_cliff: bool  # it ended in a stall, from a speed well above a standstill

    @property
    def span(self) -> Span:
        """From the first block on the curve to the last, on the run's own time."""
        first, last = np.flatnonzero(self.on_curve)[[0, -1]]
        start, end = self.shaft.when(self.edges[[first, last + 1]])
        return float(start), float(end)

    @property
    def acceleration(self) -> Array:
        """Of each block on the curve, in rad/s²."""
        centres = (self.edges[1:] + self.edges[:-1]) / 2
        return np.asarray(np.gradient(self.speed[self.on_curve], centres[self.on_curve]))

    @cached_property
    def shown_inertia(self) -> float:
        """About the least inertia that the record itself shows, in kg·m². Zero where it shows none."""
        torque, speed = self.torque[self.on_curve], self.speed[self.on_curve]
        by_lag = inertia_by_lag(torque, speed, self.acceleration)
        if not self.over_cliff:
            return by_lag
        fall = self.shaft.between(self.span[1] - 1.0, math.inf)
        return max(by_lag, inertia_by_fall(fall, float(torque.max())))


def find_sweep(shaft: Shaft) -> LoadSweep | None:
    """The sweep, if the load or the speed was taken through a good part of the device's curve."""
    if shaft.turns < 1 or len(shaft.time) < 8:
        return None
    coarse = shaft.means(shaft.speed, shaft.split(24))
    if np.ptp(coarse) <= 0.12 * coarse.max():
        return None
    edges = _block_edges(shaft)
    torque, speed = shaft.means(shaft.torque, edges), shaft.means(shaft.speed, edges)
    # A stop that is too brief to count as one, as at the end of a live window, is still no point of a curve.
    turning = (shaft.means(shaft.stopped, edges) < 0.01) & (speed > STILL)
    if turning.sum() < FEWEST_BLOCKS:
        return None
    running = _after_start_up(torque * speed, speed, edges)
    on_curve = turning & running & ~_transient(speed, edges, turning)
    if on_curve.sum() < FEWEST_BLOCKS or not _is_a_curve(shaft, torque[on_curve], speed[on_curve]):
        return None
    start, last = shaft.when(edges[[running.argmax(), np.flatnonzero(on_curve)[-1]]])
    stalls = bool(shaft.stopped[shaft.time > last].any())
    over_cliff = stalls and speed[on_curve].min() > CLIFF * speed[on_curve].max()
    return LoadSweep(shaft, edges, torque, speed, on_curve, float(start), bool(over_cliff))


def sweep_points(run: Run, sweep: LoadSweep) -> list[Point]:
    """Neighbouring blocks as points. Time orders them, so a rotor's two branches are never mixed."""
    shaft, kept = sweep.shaft, sweep.on_curve
    blocks = np.array([shaft.means(column, sweep.edges) for column in shaft_columns(shaft)])[:, kept]
    torque, speed, power = blocks[:3]  # views, so that the next lines correct the blocks
    spin_up = run.settings.value("inertia") * sweep.acceleration
    torque += spin_up
    power += spin_up * speed
    lengths, acceleration = np.diff(sweep.edges)[kept], sweep.acceleration
    inertia_error = _inertia_error(run, sweep)
    others = {
        name: block_means(signal, shaft.when(sweep.edges))[kept]
        for name, signal in other_signals(run).items()
        if shaft.is_covered_by(signal)
    }

    # A point holds too little to show its own scatter, so all share that of the whole sweep about its curve.
    scatter = _scatter(torque, speed)
    best = int(np.argmax(power))
    slope = abs(torque[best] / speed[best]) or 1.0  # of any torque curve, at its peak of power
    torque_share = _torque_share(torque, slope * speed)
    numbers = _point_numbers(torque, speed, kept)
    points = []
    for number, source in enumerate(pooled_sources(numbers.max() + 1, scatter.dof, SCATTER)):
        inside = numbers == number
        weights = lengths[inside] / lengths[inside].sum()
        means = ShaftMeans(*map(Uncertain, (blocks[:, inside] @ weights).tolist()))
        error = Uncertain(0.0, {source: scatter.standard / math.sqrt(inside.mean())})
        torque_error = error * torque_share + inertia_error * float(acceleration[inside] @ weights)
        speed_error = error * (1 - torque_share) / slope
        means = means._replace(
            brake=means.brake + torque_error,
            speed=means.speed + speed_error,
            product=means.product + torque_error * means.speed.value + speed_error * means.brake.value,
        )
        readings = {name: Uncertain(float(values[inside] @ weights)) for name, values in others.items()}
        points.append(to_point(run, shaft, means, with_errors(run, readings)))
    return points


def _scatter(torque: Array, speed: Array) -> Uncertain:
    """The error of the mean torque, from its scatter about a curve that is only as supple as it must be."""
    degree = min(5, len(speed) // 3)
    supple = max(degree, len(speed) // 12)
    if off_polynomial(speed, torque, supple).var() < off_polynomial(speed, torque, degree).var() / 2:
        degree = supple
    return means_of_series([off_polynomial(speed, torque, degree)], SCATTER, trend=degree)[0]


def _torque_share(torque: Array, speed_as_torque: Array) -> float:
    """The torque's share of the scatter. Gusts move a braked shaft's speed, and a driven one's torque."""
    lag = min(4, len(torque) // 3)
    torque_wander, speed_wander = (
        float(np.median(np.abs(row[2 * lag :] - 2 * row[lag:-lag] + row[: -2 * lag])))
        for row in (torque, speed_as_torque)
    )
    return torque_wander / (torque_wander + speed_wander) if speed_wander else 1.0


def _inertia_error(run: Run, sweep: LoadSweep) -> Uncertain:
    """The error of the inertia that was given or, where none was, all that such a device may have."""
    inertia = run.settings.number("inertia")
    if inertia.value:
        return inertia - inertia.value
    typical = LONGEST_LAG * float(sweep.torque[sweep.on_curve].max() / sweep.speed[sweep.on_curve].max())
    return Uncertain.stated(0.0, max(typical, 2 * sweep.shown_inertia), "Shaft inertia, not given")


def _block_edges(shaft: Shaft) -> Array:
    """Whole revolutions, so that ripple cancels. A smooth shaft is cut by time, which shows more."""
    by_time = shaft.split(MOST_BLOCKS)
    count = len(shaft.revolutions) - 1
    torque = shaft.means(shaft.torque, by_time)
    ripples = np.median(np.abs(np.diff(torque))) > 0.03 * np.abs(torque).max()
    if count > FEWEST_BLOCKS and (ripples or count > MOST_BLOCKS or shaft.strokes is not None):
        return shaft.revolutions[:: math.ceil(count / MOST_BLOCKS)]
    return by_time


def _after_start_up(power: Array, speed: Array, edges: Array) -> Mask:
    """The blocks between the flow's coming up to speed and its being shut off."""
    first, last = np.flatnonzero(speed >= min(0.95 * speed.max(), np.percentile(speed, 95)))[[0, -1]]
    running = np.ones(len(speed), bool)
    if first and speed[0] < 0.8 * speed.max():
        brief = edges[first] < 0.3 * edges[-1]
        running[:first] = not brief and power[:first].max() > 0.5 * power.max()
    elif first:  # a tachometer may read low until it has seen a turn or two
        running[:first] = power[:first].max() > 0.1 * power.max() or speed[0] > 0.95 * speed[first]
    if last + 1 < len(speed):
        running[last + 1 :] = power[last + 1 :].max() > 0.5 * power.max()
    return running


def _transient(speed: Array, edges: Array, turning: Mask) -> Mask:
    """Blocks that a sudden change of speed leads into, as at a stall cliff."""
    pace = np.abs(np.diff(speed)) / np.diff((edges[1:] + edges[:-1]) / 2)
    usual = max(float(np.median(pace)), float(np.ptp(speed[turning]) / np.diff(edges)[turning].sum()))
    sudden = pace > max(TRANSIENT * usual, SLOWEST_TRANSIENT * np.percentile(speed, 98))
    return np.asarray(np.r_[sudden[0], sudden])  # a tachometer's first reading is often wild


def _is_a_curve(shaft: Shaft, torque: Array, speed: Array) -> bool:
    """Whether torque is a function of speed, which falls towards the fastest, over a fair range of both."""
    count = min(int(np.clip(len(shaft.revolutions) - 1, FEWEST_BLOCKS, 16)), len(speed))
    torque, speed = (
        np.array([part.mean() for part in np.array_split(row, count)]) for row in (torque, speed)
    )
    if torque.max() <= 0 or speed.max() <= 0:
        return False
    torque_range, speed_range = np.ptp(torque) / np.abs(torque).max(), np.ptp(speed) / speed.max()
    wide = (torque_range > 0.5 and speed_range > 0.12) or min(torque_range, speed_range) > 0.25
    if not wide or torque[speed.argmax()] > 0.85 * torque.max():
        return False
    # Ripple swings as far within a revolution, but it keeps coming back.
    passes = min(np.abs(np.diff(row)).sum() / np.ptp(row) for row in (torque, speed))
    ripple = count < 12 and passes > 2.5
    misfit = off_polynomial(speed, torque, 2 if count < 8 else 3)
    return bool(not ripple and misfit.var() < 0.2 * torque.var())


def _point_numbers(torque: Array, speed: Array, kept: Mask) -> NDArray[np.intp]:
    """Which point each block joins. Points are closer in time where the load moves faster."""
    progress = np.linspace(0.0, 1.0, len(speed))
    for row in (torque, speed):
        smooth = np.convolve(np.pad(row, 4, "edge"), np.ones(9) / 9, "valid")
        travel = np.r_[0.0, np.cumsum(np.abs(np.diff(smooth)))]
        progress += travel / (travel[-1] or 1.0)
    shares = np.minimum((progress / progress[-1] * MOST_POINTS).astype(int), MOST_POINTS - 1)
    starts = (np.diff(shares) > 0) | (np.diff(np.flatnonzero(kept)) > 1)
    return np.cumsum(np.r_[False, starts], dtype=np.intp)

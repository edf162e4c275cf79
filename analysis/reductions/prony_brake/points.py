"""Operating points: the shaft's means over a stretch, with every error that they carry."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...checks import zero_shift
from ...core.constants import Array
from ...core.run import Run
from ...core.uncertainty import Uncertain, mean_of_series, means_of_series, pooled_sources
from .shaft import Shaft, covered

SCATTER = "Scatter during the run"
SWEEP_BLOCKS, SWEEP_BINS = 96, 12
FEWEST_REVOLUTIONS = 3  # to take the scatter from; a shorter run is cut into equal stretches
SHORT_RUN_BLOCKS = 12


@dataclass(frozen=True)
class Point:
    torque: Uncertain
    speed: Uncertain
    power: Uncertain


def mean_point(run: Run, shaft: Shaft, edges: Array, swept: bool) -> tuple[Point, Uncertain | None]:
    """The means over `edges`, and the flow meter's. They share their scatter, as a gust moves them all."""
    columns = _columns(shaft)
    meter = run.signals.get("flow")
    alongside = meter is not None and len(meter.time) > 1 and covered(meter, shaft.time).mean() > 0.95
    if meter and alongside:
        columns.append(np.interp(shaft.time, meter.time, meter.values))
    series = [_by_time(shaft.means(column, edges), np.diff(edges)) for column in columns]
    means = means_of_series(series, SCATTER, trend=SWEEP_BINS if swept else 0)
    flow = None
    if meter and len(meter.time):
        flow = abs(
            meter.calibrated(means.pop() if alongside else mean_of_series(meter.values, "Flow scatter"))
        )
    return _point(run, shaft, means), flow


def steady_edges(shaft: Shaft) -> Array:
    """Whole revolutions, so that ripple cancels; everything, where there is not even one."""
    revolutions = shaft.revolutions
    if len(revolutions) > FEWEST_REVOLUTIONS:
        return revolutions
    return shaft.split(SHORT_RUN_BLOCKS, float(revolutions[-1]))


def sweep_points(run: Run, shaft: Shaft) -> list[Point]:
    """The turning shaft, binned by torque, so that the load may be raised in any order and at any pace."""
    edges = shaft.split(SWEEP_BLOCKS)
    blocks = np.array([shaft.means(column, edges) for column in _columns(shaft)])
    spin_up = run.settings.value("inertia") * np.gradient(blocks[1], edges[1])
    blocks[0] += spin_up
    blocks[2] += spin_up * blocks[1]
    blocks = blocks[:, shaft.means(shaft.stopped, edges) < 0.01]
    torque, speed = blocks[:2]
    if len(torque) < 6 or not np.ptp(torque):
        return []
    # A bin holds too little to show its own scatter, so all share that of the whole sweep about its curve.
    basis = np.vander(torque / np.abs(torque).max(), 4)
    scatter = means_of_series([speed - basis @ np.linalg.lstsq(basis, speed)[0]], SCATTER, trend=3)[0]
    bins = np.digitize(torque, np.linspace(torque.min(), torque.max(), SWEEP_BINS + 1)[1:-1])
    points = []
    for index, source in enumerate(pooled_sources(SWEEP_BINS, scatter.dof, SCATTER)):
        if (inside := bins == index).any():
            brake, mean, product, squared, turning = map(Uncertain, blocks[:, inside].mean(axis=1).tolist())
            error = Uncertain(0.0, {source: scatter.standard / math.sqrt(inside.mean())})
            means = brake, mean + error, product + brake * error, squared + 2 * mean * error, turning
            points.append(_point(run, shaft, means))
    return points


def _columns(shaft: Shaft) -> list[Array]:
    turning = (~shaft.stopped).astype(float)
    return [shaft.torque, shaft.speed, shaft.torque * shaft.speed, shaft.speed**2, turning]


def _by_time(blocks: Array, lengths: Array) -> Array:
    """A series whose plain mean is the mean over time: a slow revolution lasts longer, so counts for more."""
    weights = lengths / lengths.mean()
    mean = float(np.mean(blocks * weights))
    return np.asarray(mean + (blocks - mean) * weights)


def _point(run: Run, shaft: Shaft, means: Sequence[Uncertain]) -> Point:
    """Add friction back, and the systematic errors of the sensors and the settings."""
    brake, speed, product, speed_squared, turning = means
    settings = run.settings
    load, motion = run.signals[shaft.load_role], run.signals[shaft.motion_role]
    arm = settings.number("arm") if shaft.load_role == "force" else Uncertain(1.0)
    pulley = settings.number("pulley_ratio")

    reading = Uncertain(brake.value / arm.value * shaft.load_sign)
    drift = Uncertain.stated(0.0, abs(zero_shift(run, shaft.load_role)), "Zero drift")
    torque_error = (load.calibrated(reading) + drift) * arm * shaft.load_sign - brake.value
    speed_error = speed.value * (pulley / pulley.value - 1 + motion.gain_error)
    if shaft.motion_role == "speed":  # an angle's offset leaves its rate alone
        speed_error += motion.offset_error * pulley.value

    friction, slope = settings.number("friction_torque"), settings.number("friction_slope")
    power = product + torque_error * speed.value + speed_error * brake.value
    power += slope * (speed_squared + 2 * speed.value * speed_error)
    speed += speed_error
    return Point(brake + torque_error + friction * turning + slope * speed, speed, power + friction * speed)

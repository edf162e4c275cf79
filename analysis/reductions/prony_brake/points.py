"""Operating points: the shaft's means over a stretch, with every error that they carry."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...checks import zero_shift
from ...core.constants import Array, Mask
from ...core.results import Table
from ...core.run import Run
from ...core.settings import Settings
from ...core.uncertainty import Uncertain, mean_of_series, means_of_series
from ...signals.stretches import block_means
from .fields import ELECTRICAL_POWER, FLOW, POWER, SHAFT_SPEED, THRUST, TORQUE
from .other_sensors import other_signals, with_errors
from .shaft import Shaft

SCATTER = "Scatter during the run"
SWEEP_TREND = 12  # how many of a sweep's slowest components are the sweep itself, and not scatter
FEWEST_REVOLUTIONS = 3  # to take the scatter from; a shorter run is cut into equal blocks
SHORT_RUN_BLOCKS = 12
SWEEP_TABLE, LOADS_TABLE = "sweep", "loads"


@dataclass(frozen=True)
class Point:
    """What the device delivers at one load."""

    torque: Uncertain
    speed: Uncertain
    power: Uncertain
    others: Mapping[str, Uncertain] = field(default_factory=dict)  # flow, thrust and electrical_power

    @classmethod
    def of(cls, metrics: Mapping[str, Uncertain]) -> Point:
        """The point that a run's metrics, or a row of `points_table`, describe."""
        others = {other.name: metrics[other.name] for other in _OTHERS if other.name in metrics}
        return cls(metrics["torque"], metrics["shaft_speed"], metrics["power"], others)

    def brake_torque(self, settings: Settings) -> Uncertain:
        """The torque without the bearings' friction."""
        return (
            self.torque - settings.number("friction_torque") - settings.number("friction_slope") * self.speed
        )


class ShaftMeans(NamedTuple):
    """The means of `shaft_columns`, as they were measured."""

    brake: Uncertain
    speed: Uncertain
    product: Uncertain
    speed_squared: Uncertain
    turning: Uncertain  # the share of the time


_OTHERS = (FLOW, THRUST, ELECTRICAL_POWER)


def shaft_columns(shaft: Shaft) -> Iterator[Array | Mask]:
    """The samples behind each of `ShaftMeans`, made one at a time to spare memory."""
    yield shaft.torque
    yield shaft.speed
    yield shaft.torque * shaft.speed
    yield shaft.speed**2
    yield ~shaft.stopped


def mean_point(run: Run, shaft: Shaft, edges: Array, swept: bool = False) -> Point:
    """The means over `edges`. Its `flow` is the meter's, and shares their scatter: a gust moves them all."""
    trend = SWEEP_TREND if swept else 0
    lengths, times = np.diff(edges), shaft.when(edges)
    series = [_by_time(shaft.means(column, edges), lengths) for column in shaft_columns(shaft)]
    meter = run.signals.get("flow")
    alongside = meter is not None and shaft.is_covered_by(meter)
    if meter and alongside:
        series.append(_by_time(block_means(meter, times), lengths))
    means = means_of_series(series, SCATTER, trend=trend)

    readings = {}
    for name, signal in other_signals(run).items():
        if shaft.is_covered_by(signal):
            readings[name] = means_of_series(
                [_by_time(block_means(signal, times), lengths)], SCATTER, trend=trend
            )[0]
        elif len(values := signal.between(*shaft.span).values):
            readings[name] = mean_of_series(values, SCATTER)
    others = with_errors(run, readings)
    if meter and alongside:
        others["flow"] = abs(meter.calibrated(means.pop()))
    elif meter and len(meter.time):
        during = meter.between(*shaft.span).values
        others["flow"] = abs(
            meter.calibrated(mean_of_series(during if len(during) else meter.values, "Flow scatter"))
        )
    return to_point(run, shaft, ShaftMeans(*means), others)


def steady_edges(shaft: Shaft) -> Array:
    """Whole revolutions, so that ripple cancels; everything, where there is not even one."""
    revolutions = shaft.revolutions
    if len(revolutions) > FEWEST_REVOLUTIONS:
        return revolutions
    if len(revolutions) == 1:
        return shaft.split(SHORT_RUN_BLOCKS)
    first, last = revolutions[[0, -1]].tolist()
    return shaft.split(SHORT_RUN_BLOCKS, last - first) + float(first)


def cycle_metrics(shaft: Shaft, point: Point) -> dict[str, Uncertain]:
    """The frequency, and how it and the power vary from one revolution or stroke to the next."""
    edges = shaft.revolutions
    periods = np.diff(edges)
    metrics = {}
    if shaft.strokes is None:
        metrics["frequency"] = point.speed / math.tau
    elif len(periods):
        metrics["frequency"] = 1 / mean_of_series(periods, SCATTER)
    if FEWEST_REVOLUTIONS <= len(periods) <= len(shaft.time) / 2:
        metrics["frequency_deviation"] = deviation(1 / periods)
        metrics["power_deviation"] = deviation(shaft.means(shaft.torque * shaft.speed, edges))
    return metrics


def deviation(values: Array) -> Uncertain:
    """The standard deviation of a series, with the uncertainty that comes of its length."""
    squares = (values - values.mean()) ** 2 * len(values) / (len(values) - 1)
    return mean_of_series(squares, SCATTER) ** 0.5


def to_point(run: Run, shaft: Shaft, means: ShaftMeans, others: Mapping[str, Uncertain]) -> Point:
    """Add friction back, and the systematic errors of the sensors and the settings.

    With brake torque Q, speed ω, friction Qf + bω, and ⟨⟩ for a mean over time, P = ⟨(Q + Qf + bω) ω⟩.
    To first order in the errors δQ and δω, which hold for the whole run:

        P = ⟨Qω⟩ + ⟨ω⟩ δQ + ⟨Q⟩ δω  +  Qf (⟨ω⟩ + δω)  +  b (⟨ω²⟩ + 2 ⟨ω⟩ δω)
    """
    torque_error = _torque_error(run, shaft, means.brake.value)
    speed_error = _speed_error(run, shaft, means.speed.value)
    friction, slope = run.settings.number("friction_torque"), run.settings.number("friction_slope")

    speed = means.speed + speed_error
    torque = means.brake + torque_error + friction * means.turning + slope * speed
    brake_power = means.product + torque_error * means.speed.value + speed_error * means.brake.value
    dry_friction_power = friction * speed
    viscous_friction_power = slope * (means.speed_squared + 2 * means.speed.value * speed_error)
    return Point(torque, speed, brake_power + dry_friction_power + viscous_friction_power, others)


def _torque_error(run: Run, shaft: Shaft, brake: float) -> Uncertain:
    """What the load sensor's calibration and drift, the arm and the tare may add to this brake torque."""
    arm = run.settings.number("arm") if shaft.load_role == "force" else Uncertain(1.0)
    tare = run.settings.number("tare_torque")
    reading = Uncertain((brake * shaft.load_sign + tare.value) / arm.value)
    drift = Uncertain.stated(0.0, abs(zero_shift(run, shaft.load_role)), "Zero drift")
    load = run.signals[shaft.load_role].calibrated(reading) + drift
    return (load * arm - tare) * shaft.load_sign - brake


def _speed_error(run: Run, shaft: Shaft, speed: float) -> Uncertain:
    """What the rotary sensor's calibration and the pulley ratio may add to this speed."""
    motion, pulley = run.signals[shaft.motion_role], run.settings.number("pulley_ratio")
    error = speed * (pulley / pulley.value - 1 + motion.gain_error)
    if shaft.motion_role == "angle":  # an angle's offset leaves its rate alone
        return error
    return error + motion.offset_error * pulley.value


def points_table(name: str, title: str, points: Sequence[Point]) -> Table:
    """A row for each point. `points_in` reads it back, so that a summary needs no samples."""
    others = [other for other in _OTHERS if any(other.name in point.others for point in points)]
    rows = [
        (point.torque, point.speed, point.power, *(point.others.get(other.name) for other in others))
        for point in points
    ]
    return Table(name, title, (TORQUE, SHAFT_SPEED, POWER, *others), rows)


def points_in(table: Table) -> list[Point]:
    """The points that `points_table` was given."""
    names = [column.name for column in table.columns]
    return [
        Point.of({name: cell for name, cell in zip(names, row, strict=True) if isinstance(cell, Uncertain)})
        for row in table.rows
    ]


def _by_time(blocks: Array, lengths: Array) -> Array:
    """A series whose plain mean is the mean over time: a slow revolution lasts longer, so counts for more."""
    weights = lengths / lengths.mean()
    mean = float(np.mean(blocks * weights))
    return np.asarray(mean + (blocks - mean) * weights)

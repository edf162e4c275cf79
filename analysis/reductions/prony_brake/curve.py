"""A device's characteristic at one flow, from a sweep's points or from many runs'.

Points are ordered by speed, at each of which any device has one torque. A drag-type device has one branch,
which a low polynomial fits whole. A lift-type rotor loses torque again as it slows, and no polynomial fits
that, so its peak and its unloaded speed each come from the points near them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.constants import Array
from ...core.fitting import Fit, fit_polynomial
from ...core.repeats import mean_of_runs
from ...core.settings import Settings
from ...core.uncertainty import Uncertain, weighted_sum
from .coefficients import performance
from .points import Point

SCATTER, SHAPE = "Scatter about the curve", "Shape of the curve"
SAME_LOAD = 0.04  # of the highest torque or speed
REPEAT = 0.01  # of the highest speed: points this close repeat one another
SHOULDER = 0.8  # of the highest power: the points above it are near the peak
LOW_SHOULDER, AMPLE_POINTS = 0.6, 9
PEAK_REACH = 0.1  # how far outside the fitted speeds, as a share of their range, a peak is believed
STRAIGHT_REACH, BENT_REACH = 0.5, 0.25  # how far a fit is followed to an end, as a share of the whole curve
STILL_CLIMBING = 1.8  # the share of torque gained for each share of speed lost
HIDDEN_TOP = 0.04  # of the highest power: the most that published curves lose when thinned to a quarter
STRAY = 0.1  # of the highest power
CLOSE_FIT = 0.015  # of the highest power: a misfit this small does not tell against a fit


@dataclass(frozen=True)
class Curve:
    """Points of one device turning in one flow."""

    label: str
    points: Sequence[Point]
    flow: Uncertain | None
    settings: Settings
    cliff: bool = False  # a little more load than at the slowest point stalled the shaft

    @cached_property
    def ordered(self) -> list[Point]:
        """Slowest first."""
        return sorted(self.points, key=lambda point: point.speed.value)

    @cached_property
    def loads(self) -> int:
        """How many different operating points there are; repeats count once."""
        speeds, torques = _speeds(self.points), [point.torque for point in self.points]
        return min(_distinct(speeds, SAME_LOAD), _distinct(torques, SAME_LOAD))

    @cached_property
    def highest(self) -> Point:
        """The point of highest measured power, as the mean of its repeats."""
        near = REPEAT * self.ordered[-1].speed.value
        rows: list[list[Point]] = []
        for point in self.ordered:
            if rows and point.speed.value - rows[-1][0].speed.value <= near:
                rows[-1].append(point)
            else:
                rows.append([point])
        best = max(rows, key=lambda row: np.mean([point.power.value for point in row]))
        torque, speed, power = (
            _mean(values)
            for values in zip(*((point.torque, point.speed, point.power) for point in best), strict=True)
        )
        return Point(torque, speed, power, best[0].others)

    @cached_property
    def has_slow_branch(self) -> bool:
        """Whether torque falls again towards the slowest point, as a lift-type rotor's does."""
        most = max(self.points, key=lambda point: point.torque.value).torque
        fall = (most - self.ordered[0].torque).random_only
        return fall.value > max(0.1 * abs(most.value), 1.5 * fall.u95)

    @cached_property
    def torque_fit(self) -> Fit | None:
        """One fit of all the points, where the device has one branch: a line, unless they clearly bend."""
        if self.loads < 3 or self.has_slow_branch:
            return None
        speeds, torques = _speeds(self.points), [point.torque for point in self.points]
        fit = fit_polynomial(speeds, torques, 1, SCATTER)
        if self.loads > 3:
            bent = fit_polynomial(speeds, torques, 2, SCATTER)
            fit = bent if _needs_last_term(bent) else fit
        if self.loads > 5 and self._misses(fit):
            return None
        return fit

    @cached_property
    def power_fit(self) -> Fit | None:
        """Power against speed, over `fitted_speeds`. The mean of a product is fitted in its own right."""
        points = self._fitted_points
        speeds, powers = _speeds(points), [point.power for point in points]
        if self.torque_fit:
            degree = len(self.torque_fit.coefficients)
            return fit_polynomial(speeds, powers, degree, SCATTER, through_origin=True)
        distinct = _distinct(speeds, REPEAT)
        if distinct < 3 or self.loads < 3:
            return None
        if distinct > 5 and _needs_last_term(skewed := fit_polynomial(speeds, powers, 3, SCATTER)):
            return skewed
        return fit_polynomial(speeds, powers, 2, SCATTER)

    @property
    def fitted_speeds(self) -> tuple[float, float]:
        """The slowest and fastest of the points that `power_fit` was made from."""
        return self._fitted_points[0].speed.value, self._fitted_points[-1].speed.value

    @cached_property
    def peak(self) -> Point | None:
        """The top of the power curve, where the points reach that far."""
        if self.power_fit is None or self.highest.power.value <= 0 or self._stops_short:
            return None
        low, high = self.fitted_speeds
        reach = 0.0 if self.cliff else PEAK_REACH * (high - low)
        found = self.power_fit.peak(low - reach, high + PEAK_REACH * (high - low))
        if found is None and self.cliff and self.power_fit.derivative()(low).value < 0:
            edge = Uncertain.stated(0.0, (high - low) / len(self._fitted_points), SHAPE)
            found = self._fitted_points[0].speed + edge, self.power_fit(low)  # still rising at the cliff
        if found is None or min(found[0].value, found[1].value) <= 0:
            return self._measured_peak()
        speed, power = found
        power += Uncertain.stated(0.0, self._peak_doubt(speed.value, power), SHAPE)
        # A smooth curve cuts the corner of a sharp peak, but what was measured was really there.
        floor = self.highest.power.value - max(self.highest.power.random_only.u95, self._zigzag)
        if power.value < floor:
            shortfall = floor - power.value
            power += Uncertain.stated(shortfall, shortfall, SHAPE)
        return Point(power / speed, speed, power)

    @cached_property
    def stall_torque(self) -> Uncertain | None:
        """The fit of one branch at no speed, if the points come near enough to that."""
        fit = self.torque_fit
        if fit is None or fit.intercept.value <= 0 or self.cliff:
            return None
        degree = len(fit.coefficients)
        doubt = 0.0
        if self.loads > degree:  # how far it would move if the curve had one more bend
            freer = fit_polynomial(_speeds(self.points), [point.torque for point in self.points], degree)
            doubt = abs(freer.intercept.value - fit.intercept.value)
        near = self._slowest_share <= (STRAIGHT_REACH if doubt < 0.15 * fit.intercept.value else BENT_REACH)
        return fit.intercept + Uncertain.stated(0.0, doubt, SHAPE) if near else None

    @cached_property
    def free_speed(self) -> Uncertain | None:
        """Where the brake's torque falls to nothing on the fast branch."""
        if self.loads < 2:
            return None
        brakes = [point.brake_torque(self.settings) for point in self.ordered]
        top = int(np.argmax([brake.value for brake in brakes]))
        most = brakes[top].value
        branch = sorted(
            zip(_speeds(self.ordered[top:]), brakes[top:], strict=True), key=lambda pair: abs(pair[1].value)
        )
        straight = self.torque_fit is not None and len(self.torque_fit.coefficients) == 2
        if most <= 0 or abs(branch[0][1].value) > (STRAIGHT_REACH if straight else BENT_REACH) * most:
            return None
        count = len(branch) if straight else sum(abs(brake.value) <= BENT_REACH * most for _, brake in branch)
        while count < len(branch) and _distinct([speed for speed, _ in branch[:count]], SAME_LOAD) < 2:
            count += 1
        speeds, torques = zip(*branch[:count], strict=True)
        if _distinct(speeds, REPEAT) < 2:
            return None
        line = fit_polynomial(speeds, torques, 1, SCATTER)
        return line.roots()[0] if line.slope.value < 0 else None

    def at(self, point: Point) -> dict[str, Uncertain]:
        """Every metric of a point, at this curve's flow."""
        return performance(point, self.flow, self.settings)

    def metrics(self) -> dict[str, Uncertain]:
        """Those of the curve's metrics that its points support."""
        found = {"stall_torque": self.stall_torque, "free_speed": self.free_speed}
        if peak := self.peak:
            found |= {
                "peak_power": peak.power,
                "peak_efficiency": self.at(peak).get("efficiency"),
                "best_load": peak.brake_torque(self.settings),
                "best_speed": peak.speed,
            }
        return {name: value for name, value in found.items() if value}

    @property
    def _stops_short(self) -> bool:
        """Whether power was still climbing at the slowest point, whatever dip the scatter shows there.

        At the peak, torque gains 1% for each 1% of speed that is lost.
        """
        slowest = self.ordered[0]
        speed, torque = slowest.speed.value, slowest.torque.value
        if self.cliff or self.has_slow_branch or min(torque, speed) <= 0:
            return False
        faster = next((point for point in self.ordered if point.speed.value > 1.2 * speed), self.ordered[-1])
        gained, lost = 1 - faster.torque.value / torque, faster.speed.value / speed - 1
        return gained > STILL_CLIMBING * lost

    @cached_property
    def strays(self) -> list[Point]:
        """Points that stand far off the line between their neighbours, which agree with the rest."""
        offs = np.abs(_off_neighbours(self.ordered))
        if len(offs) < AMPLE_POINTS - 2:
            return []
        worst = int(offs.argmax())
        rest = np.abs(_off_neighbours(self.ordered[: worst + 1] + self.ordered[worst + 2 :]))
        far = offs[worst] > max(STRAY * self.highest.power.value, 3 * rest.max())
        return [self.ordered[worst + 1]] if far else []

    @property
    def _zigzag(self) -> float:
        """The error of a power, as the points show it. A table's rows come with none of their own."""
        offs = _off_neighbours(self._near_peak)
        if len(offs) < AMPLE_POINTS - 2:
            return 0.0
        error = 2 * float(np.median(np.abs(offs - np.median(offs)))) / 0.6745 / math.sqrt(1.5)
        error /= math.sqrt(len(self._near_peak) / _distinct(_speeds(self._near_peak), REPEAT))
        return error if error > 2 * CLOSE_FIT * self.highest.power.value else 0.0

    @property
    def _slowest_share(self) -> float:
        return self.ordered[0].speed.value / self.ordered[-1].speed.value

    @cached_property
    def _fitted_points(self) -> list[Point]:
        return self.ordered if self.torque_fit else self._near_peak

    @cached_property
    def _near_peak(self) -> list[Point]:
        """The points on the shoulders of the highest, with at least one load on each side if there is one."""
        if not self.points:
            return []
        speeds = np.array([point.speed.value for point in self.ordered])
        powers = np.array([point.power.value for point in self.ordered])
        best, near = self.highest.speed.value, REPEAT * speeds[-1]
        shoulder = speeds[powers >= min(SHOULDER * self.highest.power.value, powers.max())]
        nearest = np.argsort(np.abs(speeds - best))[:AMPLE_POINTS]
        # Three coefficients from four noisy points would say little, so it reaches lower for a few more.
        noisy = self.highest.power.random_only.standard > CLOSE_FIT * self.highest.power.value
        more = speeds[nearest][powers[nearest] > LOW_SHOULDER * powers.max()] if noisy else []
        slower, faster = speeds[speeds < best - near], speeds[speeds > best + near]
        low = min([shoulder[0], *more, *slower[-1:]])
        high = max([shoulder[-1], *more, *faster[: 1 if len(slower) else 2]])
        # A fourth point gives a parabola one degree of freedom, which bounds nothing.
        if np.count_nonzero((low <= speeds) & (speeds <= high)) == 4 and len(slower) and len(faster):
            low, high = slower[-1], faster[0]
        return [point for point in self.ordered if low - near <= point.speed.value <= high + near]

    def _misses(self, fit: Fit) -> bool:
        """Whether the points keep to a shape of their own, which a fit with two more bends finds."""
        speeds = np.array([point.speed.value for point in self.points])
        basis = np.vander(speeds / speeds.max(), min(len(fit.coefficients) + 2, self.loads - 2))
        shape = basis @ np.linalg.lstsq(basis, fit.residuals)[0]
        terms, dof = basis.shape[1] - len(fit.coefficients), len(speeds) - basis.shape[1]
        noise = float(np.sum((fit.residuals - shape) ** 2)) / dof
        clear = float(shape @ shape) > 4 * terms * noise
        return clear and np.abs(shape * speeds).max() > CLOSE_FIT * self.highest.power.value

    def _measured_peak(self) -> Point | None:
        """The highest point itself, if it is at the edge of a stall cliff or has lower ones on each side."""
        best = self.highest
        near = REPEAT * self.ordered[-1].speed.value
        if best.speed.value >= self.ordered[-1].speed.value - near:
            return None
        slowest = self.ordered[0]
        fall = (best.power - slowest.power).random_only
        if not self.cliff and fall.value <= max(fall.u95, CLOSE_FIT * best.power.value):
            return None
        others = [point for point in self.ordered if abs(point.speed.value - best.speed.value) > near]
        beside = min(others, key=lambda point: abs(point.speed.value - best.speed.value))
        speed = best.speed + Uncertain.stated(0.0, abs(beside.speed.value - best.speed.value), SHAPE)
        power = best.power + Uncertain.stated(0.0, abs(best.power.value - beside.power.value), SHAPE)
        return Point(best.torque, speed, power)

    def _peak_doubt(self, speed: float, power: Uncertain) -> float:
        """How far the peak could move if the curve near it were not quite the shape that was fitted."""
        near = self._near_peak
        if _distinct(_speeds(near), REPEAT) < 3:
            return 0.0
        powers = [point.power for point in near]
        if self.torque_fit:
            apart = (fit_polynomial(_speeds(near), powers, 2, SCATTER)(speed) - power).random_only
            return math.sqrt(max(apart.value**2 - apart.u95**2, 0.0))
        top = self.highest.power.value
        drop = top - min(value.value for value in powers)
        if _distinct(_speeds(near), REPEAT) > 4 and drop < (1 - LOW_SHOULDER) * top:
            return 0.0
        # With few points, or one far down the curve, the top may hide between them.
        return max(abs(power.value - top), min(drop / 2, HIDDEN_TOP * top))


def _speeds(points: Sequence[Point]) -> list[Uncertain]:
    return [point.speed for point in points]


def _off_neighbours(ordered: Sequence[Point]) -> Array:
    """How far the power of each inner point lies above the line between the points on either side."""
    speeds = np.array([point.speed.value for point in ordered])
    powers = np.array([point.power.value for point in ordered])
    apart = speeds[2:] - speeds[:-2]
    share = np.divide(speeds[1:-1] - speeds[:-2], apart, out=np.full(len(apart), 0.5), where=apart > 0)
    return np.asarray(powers[1:-1] - (1 - share) * powers[:-2] - share * powers[2:])


def _mean(repeats: Sequence[Uncertain]) -> Uncertain:
    """With their own errors, unless they clearly scatter by more. Two or three say little about scatter."""
    own = weighted_sum([1 / len(repeats)] * len(repeats), repeats)
    seen = mean_of_runs(repeats) or own
    return seen if seen.random_only.standard > 2.5 * own.random_only.standard else own


def _needs_last_term(fit: Fit) -> bool:
    last = fit.coefficients[-1].random_only
    return abs(last.value) > 1.4 * last.standard  # where Akaike's criterion takes the extra term


def _distinct(numbers: Sequence[Uncertain], share: float) -> int:
    """How many values there are, when those within this share of the largest count as one."""
    values = sorted(number.value for number in numbers)
    apart = share * max(map(abs, values), default=0.0)
    kept = values[:1]
    for value in values:
        if value - kept[-1] > apart:
            kept.append(value)
    return len(kept)

"""A device's characteristic at one flow, from a sweep's points or from many runs'.

Torque and power are fitted against speed, of which any device has one value each. A line there is the
familiar line of speed, and parabola of power, against torque.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ...core.fitting import Fit, fit_polynomial
from ...core.settings import Settings
from ...core.uncertainty import Uncertain
from .coefficients import performance
from .points import Point

SCATTER = "Scatter about the curve"
SAME_LOAD = 0.04  # of the highest torque or speed
PEAK_REACH = 0.1  # how far outside the measured speeds, as a share of their range, a peak is believed
END_REACH = 1.5  # and how far the curve is followed to stall and to no load


@dataclass(frozen=True)
class Curve:
    """Points of one device turning in one flow."""

    label: str
    points: Sequence[Point]
    flow: Uncertain | None
    settings: Settings

    @cached_property
    def speeds(self) -> list[Uncertain]:
        return [point.speed for point in self.points]

    @cached_property
    def loads(self) -> int:
        """How many different operating points there are; repeats count once."""
        torques = [point.torque for point in self.points]
        return min(_distinct(self.speeds), _distinct(torques))

    @cached_property
    def torque_fit(self) -> Fit | None:
        """A line, unless the points bend away from one by more than their scatter."""
        if self.loads < 3:
            return None
        torques = [point.torque for point in self.points]
        if self.loads > 3:
            bent = fit_polynomial(self.speeds, torques, 2, SCATTER)
            bend = bent.coefficients[-1].random_only
            if abs(bend.value) > 1.4 * bend.standard:  # where Akaike's criterion takes the extra term
                return bent
        return fit_polynomial(self.speeds, torques, 1, SCATTER)

    @cached_property
    def power_fit(self) -> Fit | None:
        """Fitted in its own right, as the mean of a product is not the product of the means."""
        if self.torque_fit is None:
            return None
        powers = [point.power for point in self.points]
        degree = len(self.torque_fit.coefficients)
        return fit_polynomial(self.speeds, powers, degree, SCATTER, through_origin=True)

    @cached_property
    def peak(self) -> Point | None:
        """The top of the power curve, where the points reach that far."""
        found = self.power_fit.peak(*self.speed_range(PEAK_REACH)) if self.power_fit else None
        if found is None or min(found[0].value, found[1].value) <= 0:
            return None
        speed, power = found
        return Point(power / speed, speed, power)

    def speed_range(self, reach: float = 0.0) -> tuple[float, float]:
        low, high = min(each.value for each in self.speeds), max(each.value for each in self.speeds)
        return low - reach * (high - low), high + reach * (high - low)

    def at(self, point: Point) -> dict[str, Uncertain]:
        return performance(point, self.flow, self.settings)

    def metrics(self) -> dict[str, Uncertain]:
        metrics = {}
        if peak := self.peak:
            slope = self.settings.number("friction_slope")
            load = peak.torque - self.settings.number("friction_torque") - slope * peak.speed
            metrics = {"peak_power": peak.power, "best_load": load, "best_speed": peak.speed}
            if efficiency := self.at(peak).get("efficiency"):
                metrics["peak_efficiency"] = efficiency
        if fit := self.torque_fit:
            slowest, fastest = self.speed_range(END_REACH)
            if slowest <= 0 < fit.intercept.value:
                metrics["stall_torque"] = fit.intercept + self._shape_error(fit)
            falling = [root for root in fit.roots() if fit.derivative()(root.value).value < 0]
            if falling and 0 < falling[0].value <= fastest:
                metrics["free_speed"] = falling[0]
        return metrics

    def _shape_error(self, fit: Fit) -> Uncertain:
        """How far the stall torque would move if the curve had one more bend than it was given."""
        degree = len(fit.coefficients)
        if self.loads <= degree:
            return Uncertain(0.0)
        freer = fit_polynomial(self.speeds, [point.torque for point in self.points], degree)
        return Uncertain.stated(0.0, abs(freer.intercept.value - fit.intercept.value), "Shape of the curve")


def _distinct(numbers: Sequence[Uncertain]) -> int:
    values = sorted(each.value for each in numbers)
    apart = SAME_LOAD * max(map(abs, values), default=0.0)
    kept = values[:1]
    for value in values:
        if value - kept[-1] > apart:
            kept.append(value)
    return len(kept)

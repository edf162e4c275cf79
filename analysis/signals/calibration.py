"""A sensor's line from known references, with what it adds to the uncertainty of every reading."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ..core.channel import Calibration, Channel, TemperatureTerm
from ..core.constants import Array
from ..core.errors import InputError
from ..core.fields import Field
from ..core.fitting import Fit, fit_line, fit_polynomial
from ..core.results import Plot, Result, Series
from ..core.uncertainty import Z95, Uncertain

RAW = Field("raw", "Raw reading")
POOR_FIT = 0.02  # of the span of the references
_MOST_CORRELATED = 0.95
_ROUNDING = 1e-11  # of the largest point: what arithmetic alone can leave


@dataclass(frozen=True)
class Points:
    """In the order taken. References are in the channel's unit, and their uncertainties are 95% ones."""

    raw: Array
    reference: Array
    temperature: Array | None = None
    temperature_channel: str = "temperature"
    u95: float = 0.0
    u95_relative: float = 0.0


@dataclass(frozen=True)
class SensorLine:
    points: Points
    fit: Fit  # of the reference on the raw reading, at the mean temperature
    temperature_slope: Uncertain | None = None

    @property
    def rising(self) -> Array:
        return _directions(self.points.reference)

    @property
    def hysteresis(self) -> float | None:
        """The widest gap between the way up and the way down; None unless both cover some of the range."""
        ways = [
            _profile(self.points.reference[way], self.fit.residuals[way])
            for way in (self.rising > 0, self.rising < 0)
        ]
        if not all(len(at) for at, _ in ways):
            return None
        at = np.concatenate([at for at, _ in ways])
        at = at[(at >= max(way[0][0] for way in ways)) & (at <= min(way[0][-1] for way in ways))]
        return float(np.abs(np.interp(at, *ways[0]) - np.interp(at, *ways[1])).max()) if len(at) else None

    @property
    def nonlinearity(self) -> float:
        """How far a parabola strays from the line, where the points clearly bend."""
        centred = self.points.raw - self.points.raw.mean()
        if len(np.unique(self.points.reference)) < 4 or len(np.unique(centred)) < 4:
            return 0.0
        bent = fit_polynomial(centred, self.fit.residuals, 2)
        strays = float(np.abs(self.fit.residuals - bent.residuals).max())
        clear = abs(bent.coefficients[2].value) > bent.coefficients[2].u95
        return strays if clear and strays > 1e-9 * np.ptp(self.points.reference) else 0.0

    def applied_to(self, channel: Channel, method: str, *, keep_zero: bool = False) -> Channel:
        """The channel with this line, dated today. It still clips at the same raw readings."""
        points, slope = self.points, self.temperature_slope
        term = None
        if slope is not None and points.temperature is not None:
            at = float(points.temperature.mean())
            term = TemperatureTerm(channel=points.temperature_channel, slope=slope.value, reference=at)
        relined = with_line(channel, self.fit.slope.value, self.fit.intercept.value, keep_zero=keep_zero)
        return relined.model_copy(update={"calibration": self._record(method), "temperature": term})

    def result(self, reference: Field) -> Result:
        """For people. `reference` gives the channel's label and unit."""
        points, unit = self.points, reference.unit
        fields = [
            Field("scale", "Scale", help="How much the value rises when the raw reading rises by 1."),
            Field("offset", "Offset", unit, help="The value when the raw reading is 0."),
            Field("temperature_slope", "Per degree", unit),
            Field("largest_residual", "Furthest from the line", unit),
            Field("hysteresis", "Gap between up and down", unit, help="This is the sensor's hysteresis."),
            Field(
                "uncertainty",
                "Uncertainty at the top",
                unit,
                help="95%, of a reading as large as the largest point.",
            ),
        ]
        largest = float(np.abs(self.fit.residuals).max())
        result = Result(fields, {"scale": self.fit.slope, "offset": self.fit.intercept})
        result.metrics["largest_residual"] = Uncertain(largest)
        if self.temperature_slope is not None:
            result.metrics["temperature_slope"] = self.temperature_slope
        if (hysteresis := self.hysteresis) is not None:
            result.metrics["hysteresis"] = Uncertain(hysteresis)
        channel = self.applied_to(Channel(source="any.any", unit=unit), "")
        top = Uncertain(float(points.reference[np.abs(points.reference).argmax()]))
        signal = channel.signal(reference, np.empty(0), np.empty(0))
        result.metrics["uncertainty"] = Uncertain(signal.calibrated(top).u95)
        ways = ["Going up" if way > 0 else "Coming down" for way in self.rising]
        result.plots = line_plots(self.fit, RAW, points.raw, reference, ways)
        judge(result, self.fit, points.reference)
        if self.nonlinearity and not result.warnings:
            text = f"The points bend from the line by up to {reference.format(self.nonlinearity)}."
            result.warn("nonlinear", f"{text} That is counted in the uncertainty.")
        if hysteresis is None and self.fit.dof:
            result.warn("one-way", "Take the same points on the way back down: they may read differently.")
        if not (result.warnings or result.metrics["uncertainty"].value):
            text = "The points lie exactly on a line, so the sensor will count as exact."
            result.warn("exact-fit", f"{text} Give the accuracy of your known values.")
        return result

    def _record(self, method: str) -> Calibration:
        points, fit = self.points, self.fit
        centre = fit(float(points.raw.mean()))
        return Calibration(
            date=date.today(),
            method=method,
            raw=tuple(points.raw.tolist()),
            reference=tuple(points.reference.tolist()),
            centre=centre.value,
            offset_uncertainty=centre.standard,
            gain_uncertainty=fit.slope.standard / abs(fit.slope.value),
            hysteresis=self.hysteresis or 0.0,
            dof=fit.dof or None,
            nonlinearity=self.nonlinearity,
            reference_uncertainty=points.u95 / Z95,
            reference_gain_uncertainty=points.u95_relative / Z95,
        )


def fit_sensor(points: Points) -> SensorLine:
    """Least squares of the reference on the raw reading, and on the temperature if the points have one."""
    if len(np.unique(points.reference)) < 2:
        raise InputError("A line needs points at two different values or more.")
    if not np.ptp(points.raw):
        raise InputError("The raw reading is the same at every point. Check the column and the wiring.")
    fit = without_rounding(fit_line(points.raw, points.reference), points.reference)
    if abs(fit.slope.value) <= max(fit.slope.standard, 1e-9 * np.ptp(points.reference) / np.ptp(points.raw)):
        raise InputError("The raw reading does not follow the reference. Check the column and the wiring.")
    return SensorLine(points, fit) if points.temperature is None else _with_temperature(points, fit)


def without_rounding(fit: Fit, measured: Array) -> Fit:
    """The line of points that lie exactly on one, without the last digits that arithmetic has left."""
    tiny = _ROUNDING * float(np.abs(measured).max())
    if np.abs(fit.residuals).max() > tiny:
        return fit

    def cleaned(value: Uncertain, least: float) -> Uncertain:
        kept = value if value.standard > least else Uncertain(value.value)
        return kept if abs(value.value) > least else kept - value.value

    line = cleaned(fit.intercept, tiny), cleaned(fit.slope, _ROUNDING * abs(fit.slope.value))
    return Fit(line, np.zeros_like(fit.residuals), fit.dof)


def with_line(channel: Channel, scale: float, offset: float, *, keep_zero: bool = False) -> Channel:
    """The channel on another line. Its range, and a zero that is kept, stay at their raw readings."""

    def moved(value: float) -> float:
        return (value - channel.offset) / channel.scale * scale + offset

    return channel.model_copy(
        update={
            "scale": scale,
            "offset": offset,
            "zero": moved(channel.zero) if keep_zero and channel.zero else 0.0,
            "range": channel.range and tuple(sorted(map(moved, channel.range))),
            "calibration": None,
            "temperature": None,
        }
    )


def line_plots(fit: Fit, x: Field, at: Array, y: Field, labels: Sequence[str] = ()) -> list[Plot]:
    """The points with their line, and the residuals. Points with the same label share a mark."""
    names = np.array(labels or ["Points"] * len(at))
    measured = fit.intercept.value + fit.slope.value * at + fit.residuals

    def marks(values: Array) -> list[Series]:
        return [
            Series(name, at[names == name], values[names == name]) for name in dict.fromkeys(names.tolist())
        ]

    residual = Field("residual", "Off the line", y.unit, display=y.display)
    return [
        Plot(
            "line", "The line", x, y, [*marks(measured), fit.series("Fit", float(at.min()), float(at.max()))]
        ),
        Plot("residuals", "How far each point is from the line", x, residual, marks(fit.residuals)),
    ]


def judge(result: Result, fit: Fit, measured: Array, poor: float = POOR_FIT) -> None:
    """Warn of too few points, or of one that is further from the line than `poor` of their span."""
    worst = int(np.abs(fit.residuals).argmax())
    share = abs(fit.residuals[worst]) / (np.ptp(measured) or math.inf)
    if not fit.dof:
        result.warn("few-points", "So few points cannot show the line's uncertainty. Take more.", "doubtful")
    elif share > poor:
        text = f"Point {worst + 1} is off the line by {share:.1%} of the range. Check it, or take it again."
        result.warn("poor-fit", text, "doubtful")


def _with_temperature(points: Points, plain: Fit) -> SensorLine:
    """Two regressors by way of one-regressor fits (Frisch, Waugh and Lovell)."""
    assert points.temperature is not None
    warmer = points.temperature - points.temperature.mean()
    if len(warmer) < 4:
        raise InputError("A temperature term needs four points or more.")
    apart = fit_line(points.raw, warmer).residuals  # what the raw reading does not already say
    independent = float(apart @ apart) / (float(warmer @ warmer) or math.inf)
    if np.ptp(warmer) < 1e-9 or independent < 1 - _MOST_CORRELATED**2:
        raise InputError("A temperature term needs the same references at two temperatures or more.")
    slope = fit_line(apart, plain.residuals).slope
    fit = fit_line(points.raw, points.reference - slope.value * warmer)
    dof, centre = fit.dof - 1, float(points.raw.mean())

    def widened(value: Uncertain, factor: float) -> Uncertain:
        return Uncertain.scattered(
            value.value, value.standard * factor * math.sqrt(fit.dof / dof), dof, "Fit"
        )

    gain = widened(fit.slope, independent**-0.5)
    line = Fit((widened(fit(centre), 1.0) - gain * centre, gain), fit.residuals, dof)
    exact = without_rounding(line, points.reference)
    return SensorLine(points, exact, widened(slope, 1.0) if exact is line else Uncertain(slope.value))


def _directions(reference: Array) -> Array:
    """1 where a point was reached from below, -1 from above. A repeat belongs to the move that follows it."""
    steps = np.sign(np.diff(reference, prepend=reference[0]))
    moves = np.flatnonzero(steps)
    following = np.minimum(np.searchsorted(moves, np.arange(len(steps))), len(moves) - 1)
    return np.asarray(steps[moves[following]])


def _profile(at: Array, residuals: Array) -> tuple[Array, Array]:
    """The mean residual at each reference, in rising order."""
    values, index = np.unique(at, return_inverse=True)
    return values, np.asarray(np.bincount(index, residuals) / np.bincount(index), dtype=float)

"""Plots of anything against anything: two channels of a run, or two numbers across runs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.polynomial import Polynomial

from ...analysis.core import units
from ...analysis.core.constants import Array, Span
from ...analysis.core.fields import Field
from ...analysis.core.fitting import fit_polynomial
from ...analysis.core.results import Plot, Series, plot_against
from ...analysis.core.uncertainty import Uncertain, rounded
from ...analysis.signals.measuring import paired
from ...analysis.signals.trace import Trace

FITS = {0: "No fit", 1: "Straight line", 2: "Parabola", 3: "Cubic"}  # by degree

_MOST_DRAWN = 4000  # points of one run; a fit uses them all
_POWERS = ("", " x", " x²", " x³")

Point = tuple[Uncertain, Uncertain]


def channels_plot(
    x: Field, y: Field, traces: Mapping[str, tuple[Trace, Trace]], span: Span, degree: int = 0
) -> Plot:
    """Plot one channel against another over `span`. `traces` has each run's two, by its name."""
    series = []
    for name, (across, up) in traces.items():
        xs, ys = paired(across.samples(*span), up.samples(*span))
        # A fixed stride could keep step with the signal, and show one phase of it only.
        drawn = np.sort(np.random.default_rng(0).choice(len(xs), min(len(xs), _MOST_DRAWN), replace=False))
        series.append(Series(name or y.label, xs[drawn], ys[drawn], group=name or y.label))
        if degree and len(np.unique(xs[drawn])) > degree + 1:
            series.append(_samples_fit(x, y, xs, ys, degree, name if len(traces) > 1 else ""))
    return plot_against(x, y, series)


def runs_plot(x: Field, y: Field, groups: Mapping[str, Sequence[Point]], degree: int = 0) -> Plot:
    """Plot each group's points with their error bars, and a fit where there are more than it has terms."""
    series = []
    for name, points in groups.items():
        xs, x_error, ys, y_error = np.array([(a.value, a.u95, b.value, b.u95) for a, b in points]).T
        series.append(Series(name, xs, ys, "points", y_error, x_error, group=name))
        if degree and len(points) > degree + 1 and len(np.unique(xs)) > degree:
            series += _points_fit(x, y, points, degree, name)
    return plot_against(x, y, series)


def fits_of(plot: Plot) -> list[str]:
    """The equations of the fits that this module put in a plot."""
    return [series.label for series in plot.series if series.style == "line" and "y = " in series.label]


def _samples_fit(x: Field, y: Field, xs: Array, ys: Array, degree: int, name: str) -> Series:
    """Neighbouring samples are not independent, so this fit states no uncertainty."""
    shown_x, shown_y = x.shown(xs), y.shown(ys)
    fit = Polynomial.fit(shown_x, shown_y, degree)
    explained = 1 - np.var(shown_y - fit(shown_x)) / (np.var(shown_y) or 1.0)
    terms = [
        f"{coefficient:.4g}{power}" for coefficient, power in zip(fit.convert().coef, _POWERS, strict=False)
    ]
    equation = f"y = {' + '.join(terms).replace('+ -', '− ')}, R² = {explained:.3f}"
    along = np.linspace(xs.min(), xs.max(), 60, dtype=float)
    fitted = units.convert(fit(x.shown(along)), y.shown_unit, y.unit)
    label = f"{name}: {equation}" if name else equation
    return Series(label, along, fitted, "line", group=f"Fit of {name}" if name else "Fit")


def _points_fit(x: Field, y: Field, points: Sequence[Point], degree: int, name: str) -> list[Series]:
    """The fitted curve with its band, labelled by its equation in the shown units, and its peak."""
    xs, ys = [point[0] for point in points], [point[1] for point in points]
    shown = fit_polynomial([_shown(x, value) for value in xs], [_shown(y, value) for value in ys], degree)
    terms = [
        f"{_bracketed(rounded(coefficient.value, coefficient.u95))}{power}"
        for coefficient, power in zip(shown.coefficients, _POWERS, strict=False)
    ]
    fit = fit_polynomial(xs, ys, degree)
    low, high = min(value.value for value in xs), max(value.value for value in xs)
    curve = fit.series(f"{name}: y = {' + '.join(terms)}", low, high, name)
    peak = fit.peak(low, high) if degree > 1 else None
    if peak is None:
        return [curve]
    place, height, error = (np.array([value]) for value in (peak[0].value, peak[1].value, peak[1].u95))
    return [curve, replace(curve, label=name, x=place, y=height, style="peak", y_error=error, band=None)]


def _shown(field: Field, value: Uncertain) -> Uncertain:
    scale, offset = units.conversion(field.unit, field.shown_unit)
    return value * scale + offset


def _bracketed(number: str) -> str:
    return number if number.startswith("(") else f"({number})"

"""Drawing curves, for one sweep or for many runs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...core.fields import Field
from ...core.results import Plot, Series
from ...core.uncertainty import Uncertain
from .coefficients import performance, speed_ratio_field
from .curve import Curve
from .fields import EFFICIENCY, POWER, POWER_COEFFICIENT, SHAFT_SPEED, SPEED_RATIO, TORQUE, TORQUE_COEFFICIENT

Row = Mapping[str, Uncertain]
Bars = Mapping[str, tuple[float, float]]  # each quantity's value and 95% uncertainty

_DRAWN = (TORQUE, POWER, SHAFT_SPEED, EFFICIENCY, SPEED_RATIO, TORQUE_COEFFICIENT, POWER_COEFFICIENT)


def scatter(label: str, rows: Iterable[Row], x: Field, y: Field) -> list[Series]:
    """The rows that have both quantities, as points with error bars; nothing, if none has."""
    return _points(label, [_bars(row, (x, y)) for row in rows], x, y)


def _bars(row: Row, fields: Iterable[Field]) -> Bars:
    return {each.name: (row[each.name].value, row[each.name].u95) for each in fields if each.name in row}


def _point_bars(curve: Curve) -> list[Bars]:
    """The curve's flow carries an error from every run, so each point would cost as much as all of them."""
    flow = curve.flow and curve.flow.condensed()
    return [_bars(performance(point, flow, curve.settings), _DRAWN) for point in curve.points]


def _points(label: str, rows: Iterable[Bars], x: Field, y: Field) -> list[Series]:
    pairs = [(*row[x.name], *row[y.name]) for row in rows if x.name in row and y.name in row]
    if not pairs:
        return []
    xs, x_error, ys, y_error = np.array(pairs).T
    return [Series(label, xs, ys, "points", y_error, x_error, group=label)]


def plot(name: str, x: Field, y: Field, series: Sequence[Series]) -> Plot:
    return Plot(name, f"{y.label} against {x.label.lower()}", x, y, series)


def curve_plots(curves: Sequence[Curve]) -> list[Plot]:
    """Power and speed against torque, even when empty, and then whatever else the settings allow."""
    power, speed, efficiency = [], [], []
    rows = [_point_bars(curve) for curve in curves]
    for curve, own in zip(curves, rows, strict=True):
        power_fit, speed_fit = _fitted(curve)
        power += _points(curve.label, own, TORQUE, POWER) + power_fit
        speed += _points(curve.label, own, TORQUE, SHAFT_SPEED) + speed_fit
        if own and (available := curve.at(curve.points[0]).get("available_power")):
            efficiency += _points(curve.label, own, TORQUE, EFFICIENCY)
            efficiency += [replace(each, y=each.y / available.value, band=None) for each in power_fit]
    extras = [plot("efficiency-torque", TORQUE, EFFICIENCY, efficiency)]
    ratios = {speed_ratio_field(curve.settings) for curve in curves}
    if len(ratios) == 1:  # a fin's ratio and a foil's do not share an axis
        ratio = ratios.pop()
        on_wings = [POWER_COEFFICIENT] * any("wing_area" in curve.settings for curve in curves)
        for y in (EFFICIENCY, TORQUE_COEFFICIENT, *on_wings):
            series = [
                each
                for curve, own in zip(curves, rows, strict=True)
                for each in _points(curve.label, own, ratio, y)
            ]
            extras.append(plot(f"{y.name.replace('_', '-')}-ratio", ratio, y, series))
    first = [plot("power-torque", TORQUE, POWER, power), plot("speed-torque", TORQUE, SHAFT_SPEED, speed)]
    return first + [each for each in extras if each.series]


def _fitted(curve: Curve) -> tuple[list[Series], list[Series]]:
    """The fitted power and speed, each against the fitted torque."""
    if curve.power_fit is None or curve.torque_fit is None:
        return [], []
    slowest, fastest = curve.speed_range()
    label = f"{curve.label}, fit"
    power, torque = (
        fit.series(label, fastest, slowest, curve.label) for fit in (curve.power_fit, curve.torque_fit)
    )
    return [replace(power, x=torque.y)], [replace(torque, x=torque.y, y=torque.x, band=None)]

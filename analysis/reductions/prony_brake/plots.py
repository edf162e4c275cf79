"""Drawing curves, for one sweep or for many runs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...core.constants import Array
from ...core.fields import Field
from ...core.results import Plot, Series, plot_against
from ...core.uncertainty import Uncertain
from . import fields
from .coefficients import performance, speed_ratio_field
from .curve import Curve
from .fields import EFFICIENCY, POWER, SHAFT_SPEED, TORQUE

Row = Mapping[str, Uncertain]
Bars = Mapping[str, tuple[float, float]]  # each quantity's value and 95% uncertainty

_BY_SPEED = (POWER, fields.THRUST, fields.ELECTRICAL_POWER)
_BY_RATIO = (EFFICIENCY, fields.TORQUE_COEFFICIENT, fields.THRUST_COEFFICIENT)
_DRAWN = (TORQUE, SHAFT_SPEED, fields.SPEED_RATIO, fields.POWER_COEFFICIENT, *_BY_SPEED, *_BY_RATIO)


def scatter(label: str, rows: Iterable[Row], x: Field, y: Field) -> list[Series]:
    """The rows that have both quantities, as points with error bars; nothing, if none has."""
    return _points(label, [_bars(row, (x, y)) for row in rows], x, y)


def plot(name: str, x: Field, y: Field, series: Sequence[Series]) -> Plot:
    """A plot that is titled by its axes."""
    return replace(plot_against(x, y, series), name=name)


def curve_plots(curves: Sequence[Curve]) -> list[Plot]:
    """Power and speed against torque, even when empty, and then whatever else the settings allow."""
    axes = [(TORQUE, POWER), (TORQUE, SHAFT_SPEED), (TORQUE, EFFICIENCY)]
    axes += [(SHAFT_SPEED, y) for y in _BY_SPEED]
    ratios = {speed_ratio_field(curve.settings) for curve in curves}
    if len(ratios) == 1:  # a fin's ratio and a foil's do not share an axis
        ratio = ratios.pop()
        axes += [(ratio, y) for y in _BY_RATIO]
        if any("wing_area" in curve.settings for curve in curves):
            axes.append((ratio, fields.POWER_COEFFICIENT))

    series: dict[tuple[Field, Field], list[Series]] = {pair: [] for pair in axes}
    for curve in curves:
        # The curve's flow carries an error from every run, so each point would cost as much as all of them.
        flow = curve.flow and curve.flow.condensed()
        rows = [_bars(performance(point, flow, curve.settings), _DRAWN) for point in curve.points]
        peak = [_bars(performance(curve.peak, flow, curve.settings), _DRAWN)] if curve.peak else []
        lines = _fitted_lines(curve)
        for x, y in axes:
            series[x, y] += _points(curve.label, rows, x, y) + lines.get((x, y), [])
            if y in (POWER, EFFICIENCY):
                marks = _points(curve.label, peak, x, y)
                series[x, y] += [replace(mark, label=f"{curve.label}, peak", style="peak") for mark in marks]
    return [plot(_name(x, y), x, y, series[x, y]) for x, y in axes if series[x, y] or (x, y) in axes[:2]]


def _name(x: Field, y: Field) -> str:
    short = {SHAFT_SPEED.name: "speed", fields.SPEED_RATIO.name: "ratio"}
    return "-".join(short.get(axis.name, axis.name) for axis in (y, x)).replace("_", "-")


def _bars(row: Row, drawn: Iterable[Field]) -> Bars:
    return {axis.name: (row[axis.name].value, row[axis.name].u95) for axis in drawn if axis.name in row}


def _points(label: str, rows: Iterable[Bars], x: Field, y: Field) -> list[Series]:
    pairs = [(*row[x.name], *row[y.name]) for row in rows if x.name in row and y.name in row]
    if not pairs:
        return []
    xs, x_error, ys, y_error = np.array(pairs).T
    return [Series(label, xs, ys, "points", y_error, x_error, group=label)]


def _fitted_lines(curve: Curve) -> dict[tuple[Field, Field], list[Series]]:
    """The fits, by the axes that each is drawn on. A fit near the peak alone is drawn only that far."""
    if curve.power_fit is None:
        return {}
    slowest, fastest = curve.fitted_speeds
    power = curve.power_fit.series(f"{curve.label}, fit", fastest, slowest, curve.label)
    lines = {(SHAFT_SPEED, POWER): power, (TORQUE, POWER): replace(power, x=power.y / power.x, band=None)}
    if curve.torque_fit:
        torque = curve.torque_fit.series(power.label, fastest, slowest, curve.label)
        lines[TORQUE, POWER] = replace(power, x=torque.y, band=None)
        lines[TORQUE, SHAFT_SPEED] = replace(torque, x=torque.y, y=torque.x, band=None)
        slope = np.gradient(torque.y, torque.x)
        if torque.band and slope.max() < 0.2 * slope.min():
            # At a given torque it is the speed that is in doubt, and so the power by torque times as much.
            speed_doubt = (torque.band[1] - torque.y) / -slope
            lines[TORQUE, SHAFT_SPEED] = _banded(lines[TORQUE, SHAFT_SPEED], speed_doubt)
            lines[TORQUE, POWER] = _banded(lines[TORQUE, POWER], speed_doubt * np.abs(torque.y))
    if available := curve.at(curve.points[0]).get("available_power"):
        by_torque = lines[TORQUE, POWER]
        lines[TORQUE, EFFICIENCY] = replace(by_torque, y=by_torque.y / available.value, band=None)
    return {axes: [line] for axes, line in lines.items()}


def _banded(line: Series, half_width: Array) -> Series:
    return replace(line, band=(line.y - half_width, line.y + half_width))

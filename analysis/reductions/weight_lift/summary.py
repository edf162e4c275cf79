"""Curves and peaks across trials. Each point is the mean of a condition's repeats."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...core.fields import Field
from ...core.grouping import grouped
from ...core.reduction import Reduced
from ...core.results import Plot, Result, Series, Table, measured_series, plot_against
from ...core.uncertainty import Uncertain
from ...waves.fields import SPREAD, WAVELENGTH
from .fields import EFFICIENCY, MASS, PITCH_RATIO, POWER, irregular
from .trials import Condition, conditions, same

Row = dict[str, Uncertain]
Point = tuple[Condition, Row]

METRICS = (
    replace(POWER, name="peak_power", label="Peak power"),
    replace(MASS, name="best_load", label="Mass at peak power"),
    replace(WAVELENGTH, name="best_wavelength", label="Wavelength at peak power"),
    replace(EFFICIENCY, name="peak_efficiency", label="Best fraction extracted"),
    replace(PITCH_RATIO, name="best_pitch_ratio", label="Best wavelength / pitch"),
)
LIFTS = Field("lifts", "Trials", kind="integer")
MOORING = Field("mooring", "Mooring", kind="text")


def summarize(trials: Sequence[Reduced]) -> Result:
    result = Result(METRICS)
    every = conditions(trials)
    points = [(each, _row(each)) for each in every if each.counted]
    rows = [row for _, row in points]
    if rows:
        best = max(rows, key=lambda row: row["power"].value)
        result.metrics |= _named(best, peak_power="power", best_load="mass", best_wavelength="wavelength")
        result.tables.append(_table(points))
    if rated := [row for row in rows if "efficiency" in row]:
        best = max(rated, key=lambda row: row["efficiency"].value)
        result.metrics |= _named(best, peak_efficiency="efficiency", best_pitch_ratio="pitch_ratio")
    if odd := [
        trial.run.name for each in every if len(each.counted) < len(each.lifts) for trial in each.outliers
    ]:
        result.warn("outliers", f"Left out of the means, as their repeats disagree: {', '.join(odd)}.")
    result.plots = _plots(points)
    return result


def _row(condition: Condition) -> Row:
    known = {name: condition.settings.optional(name) for name in ("wavelength", "mass", "spread")}
    known |= {name: condition.mean(name) for name in ("power", "efficiency", "pitch_ratio")}
    return {name: value for name, value in known.items() if value}


def _named(row: Row, **names: str) -> Row:
    return {name: row[source] for name, source in names.items() if source in row}


def _plots(points: Sequence[Point]) -> list[Plot]:
    regular = [point for point in points if not irregular(point[0].settings)]
    mixed = _with_spread(points)
    along = PITCH_RATIO if all("pitch_ratio" in row for _, row in regular) else WAVELENGTH
    by_mass, by_length = _labeller(points, MASS), _labeller(points, WAVELENGTH)
    best = _plot(_best_fractions(regular), along, EFFICIENCY, lambda each: _mooring(each) or "Best")
    plots = [
        _plot(regular, WAVELENGTH, POWER, by_mass),
        replace(best, title=f"Best fraction against {along.label.lower()}"),
        _plot(mixed, SPREAD, POWER, by_mass),
        _plot(regular, MASS, POWER, by_length),
    ]
    # The curve with the most to show comes first: a sweep of mass has only one wavelength.
    drawn = [plot for plot in plots if plot.series]
    return sorted(drawn, key=lambda plot: all(np.ptp(each.x) == 0 for each in plot.series))


def _with_spread(points: Sequence[Point]) -> list[Point]:
    """The mixed waves, and the regular ones that they widen from."""
    mixed = [each for each, _ in points if each.value("spread")]
    return [
        (condition, row)
        for condition, row in points
        if any(
            all(same(each.value(name), condition.value(name)) for name in ("wavelength", "mass"))
            for each in mixed
        )
    ]


def _best_fractions(points: Sequence[Point]) -> list[Point]:
    best: list[Point] = []
    rated = [point for point in points if "efficiency" in point[1]]
    for condition, row in sorted(rated, key=lambda point: -point[1]["efficiency"].value):
        if not any(
            _mooring(each) == _mooring(condition)
            and same(each.value("wavelength"), condition.value("wavelength"))
            for each, _ in best
        ):
            best.append((condition, row))
    return best


def _labeller(points: Sequence[Point], field: Field) -> Callable[[Condition], str]:
    """Names a series by one setting, and by its mooring if there are two."""
    values = [each.value(field.name) for each, _ in points]
    moorings = {_mooring(each) for each, _ in points}

    def label(condition: Condition) -> str:
        value = next(each for each in values if same(each, condition.value(field.name)))
        text = field.format(float(f"{value:.3g}")) if value else f"No {field.label.lower()}"
        return f"{text}, {_mooring(condition)}".rstrip(", ") if len(moorings) > 1 else text

    return label


def _plot(points: Sequence[Point], x: Field, y: Field, label: Callable[[Condition], str]) -> Plot:
    groups = grouped(
        (label(condition), (row[x.name].value, row[y.name])) for condition, row in points if x.name in row
    )
    series = []
    for name, members in groups.items():
        marks = measured_series(name, sorted(members, key=lambda each: (each[0], each[1].value)), name)
        series += [marks, Series(name, marks.x, marks.y, "line", group=name)]
    return plot_against(x, y, series)


def _table(points: Sequence[Point]) -> Table:
    numbers = [WAVELENGTH, SPREAD, MASS, POWER, EFFICIENCY]
    numbers = [each for each in numbers if any(each.name in row for _, row in points)]
    rows = [
        [_mooring(condition), *(row.get(each.name) for each in numbers), float(len(condition.counted))]
        for condition, row in points
    ]
    return Table("conditions", "Means of the repeats", [MOORING, *numbers, LIFTS], rows)


def _mooring(condition: Condition) -> str:
    return condition.settings.text("mooring")

"""Curves and peaks across trials. Each point is the mean of a condition's repeats."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...core.fields import Field, in_sentence
from ...core.grouping import grouped
from ...core.reduction import Reduced
from ...core.results import Plot, Result, Series, Table, measured_series, plot_against
from ...core.run_names import with_names
from ...core.uncertainty import Uncertain, to_figures
from ...waves.fields import SPREAD, WAVELENGTH, asked_irregular
from .fields import EFFICIENCY, MASS, PITCH_RATIO, POWER
from .trials import UNSOUND, Condition, conditions, outcome, same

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
MOORING = Field("mooring", "Device", kind="text")


def summarize(trials: Sequence[Reduced]) -> Result:
    """The peak power and the best fraction, from the lifts that count."""
    result = Result(METRICS, lead="peak_power")
    every = conditions(trials)
    points = [(condition, _row(condition)) for condition in every if condition.counted]
    _note_left_out(trials, every, result)
    if points:
        condition, best = max(points, key=lambda point: point[1]["power"].value)
        result.metrics |= _named(best, peak_power="power", best_load="mass", best_wavelength="wavelength")
        result.tables.append(_table(points))
        _note_heaviest(condition, every, result)
    if rated := [row for _, row in points if "efficiency" in row]:
        best = max(rated, key=lambda row: row["efficiency"].value)
        result.metrics |= _named(best, peak_efficiency="efficiency", best_pitch_ratio="pitch_ratio")
    reason = "No lift that counts gives it." if points else "No lift counts yet."
    result.leave_out(reason, *(metric.name for metric in METRICS if metric.name not in result.metrics))
    result.plots = _plots(points)
    return result


def _note_left_out(trials: Sequence[Reduced], every: Sequence[Condition], result: Result) -> None:
    outvoted = [condition for condition in every if len(condition.counted) < len(condition.lifts)]
    outliers = {id(trial) for condition in outvoted for trial in condition.outliers}
    named = with_names(trials)
    if names := [name for name, trial in named if id(trial) in outliers]:
        result.warn("outliers", f"Left out of the means, as their repeats disagree: {', '.join(names)}.")
    if names := [name for name, trial in named if outcome(trial) == UNSOUND]:
        result.warn("unsound-trials", f"Left out of the means, as they must be repeated: {', '.join(names)}.")


def _note_heaviest(best: Condition, every: Sequence[Condition], result: Result) -> None:
    """Power grows with mass until the rotor stalls, so a peak is known only once a heavier mass is tried."""
    if asked_irregular(best.settings) or not best.value("mass"):
        return
    heaviest = max(
        condition.value("mass")
        for condition in every
        if condition.device == best.device and same(condition.value("wavelength"), best.value("wavelength"))
    )
    if same(heaviest, best.value("mass")):
        message = (
            f"The most power came with {MASS.format(heaviest)}, the heaviest mass tried in those waves, "
            "so the peak may be higher. Add mass until the rotor stalls."
        )
        result.warn("peak-not-reached", message)


def _row(condition: Condition) -> Row:
    known = {name: condition.settings.optional(name) for name in ("wavelength", "mass", "spread")}
    known |= {name: condition.mean(name) for name in ("power", "efficiency", "pitch_ratio")}
    return {name: value for name, value in known.items() if value}


def _named(row: Row, **names: str) -> Row:
    return {name: row[source] for name, source in names.items() if source in row}


def _plots(points: Sequence[Point]) -> list[Plot]:
    regular = [point for point in points if not asked_irregular(point[0].settings)]
    mixed = _with_spread(points)
    along = PITCH_RATIO if all("pitch_ratio" in row for _, row in regular) else WAVELENGTH
    by_mass, by_length = _labeller(points, MASS), _labeller(points, WAVELENGTH)
    best = _plot(_best_fractions(regular), along, EFFICIENCY, lambda condition: condition.device or "Best")
    plots = [
        _plot(regular, WAVELENGTH, POWER, by_mass),
        replace(best, title=f"Best fraction against {in_sentence(along.label)}"),
        _plot(mixed, SPREAD, POWER, by_mass),
        _plot(regular, MASS, POWER, by_length),
    ]
    # The curve with the most to show comes first: a sweep of mass has only one wavelength.
    drawn = [plot for plot in plots if plot.series]
    return sorted(drawn, key=lambda plot: all(np.ptp(series.x) == 0 for series in plot.series))


def _with_spread(points: Sequence[Point]) -> list[Point]:
    """The mixed waves, and the regular ones that they widen from."""
    mixed = [condition for condition, _ in points if condition.value("spread")]
    return [
        (condition, row)
        for condition, row in points
        if any(
            all(same(other.value(name), condition.value(name)) for name in ("wavelength", "mass"))
            for other in mixed
        )
    ]


def _best_fractions(points: Sequence[Point]) -> list[Point]:
    best: list[Point] = []
    rated = [point for point in points if "efficiency" in point[1]]
    for condition, row in sorted(rated, key=lambda point: -point[1]["efficiency"].value):
        if not any(
            other.device == condition.device
            and same(other.value("wavelength"), condition.value("wavelength"))
            for other, _ in best
        ):
            best.append((condition, row))
    return best


def _labeller(points: Sequence[Point], field: Field) -> Callable[[Condition], str]:
    """Names a series by one setting, and by its device if there are two."""
    values = [condition.value(field.name) for condition, _ in points]
    devices = {condition.device for condition, _ in points}

    def label(condition: Condition) -> str:
        value = next(first for first in values if same(first, condition.value(field.name)))
        text = field.format(to_figures(value, 3)) if value else f"No {in_sentence(field.label)}"
        return f"{text}, {condition.device}".rstrip(", ") if len(devices) > 1 else text

    return label


def _plot(points: Sequence[Point], x: Field, y: Field, label: Callable[[Condition], str]) -> Plot:
    groups = grouped(
        (label(condition), (row[x.name].value, row[y.name])) for condition, row in points if x.name in row
    )
    series = []
    for name, members in groups.items():
        marks = measured_series(name, sorted(members, key=lambda member: (member[0], member[1].value)), name)
        series += [marks, Series(name, marks.x, marks.y, "line", group=name)]
    tops = [(name, member) for name, members in groups.items() for member in members]
    if len(tops) > 1:
        name, top = max(tops, key=lambda top: top[1][1].value)
        series.append(replace(measured_series(name, [top], name), style="peak"))
    return plot_against(x, y, series)


def _table(points: Sequence[Point]) -> Table:
    numbers = [WAVELENGTH, SPREAD, MASS, POWER, EFFICIENCY]
    numbers = [column for column in numbers if any(column.name in row for _, row in points)]
    rows = [
        [condition.device, *(row.get(column.name) for column in numbers), float(len(condition.counted))]
        for condition, row in points
    ]
    return Table("conditions", "Means of the repeats", [MOORING, *numbers, LIFTS], rows)

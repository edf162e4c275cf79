"""Any result or setting against any other, across runs; and the run behind a point of any curve."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...analysis.core.fields import Field
from ...analysis.core.grouping import grouped
from ...analysis.core.results import Plot
from ...analysis.core.uncertainty import Uncertain
from .analyzing import Analysis
from .free_plots import runs_plot
from .labels import condition_of, device_of, given_fields, varied_controls

ORDER = Field("order", "Run, in order", kind="integer")
AS_SET = "set:"  # before a setting's name, since a metric may have the same one

_MOST_GROUPS = 8
_KEEPS_RANGE = 0.3  # of x, within each group: or else grouping would leave no curve to see
_SAME_X, _NEAR_Y = 0.02, 0.1  # of an axis; a point may be the mean of several repeats


def quantities_of(analyses: Sequence[Analysis]) -> dict[str, Field]:
    """All that can be plotted, by name: the settings that differ most, every metric, and the runs' order."""
    runs = [analysis.run for analysis in analyses]
    controls = [field.name for field in varied_controls(runs)]
    levels = {
        field: len({value.value for run in runs if (value := run.settings.optional(field.name))})
        for field in (runs[0].settings.fields if runs else ())
    }
    settings = {
        AS_SET + field.name: replace(field, label=f"{field.label}, as set")
        for field in sorted(levels, key=lambda field: (field.name not in controls, -levels[field]))
        if levels[field] > 1
    }
    metrics: dict[str, Field] = {}
    for field in given_fields(analysis.result for analysis in analyses):
        metrics.setdefault(field.name, field)
    return {**settings, **metrics, ORDER.name: ORDER}


def plot_across(
    analyses: Sequence[Analysis], x: tuple[str, Field], y: tuple[str, Field], degree: int
) -> Plot:
    """A point for each run that has both quantities, each given as an item of `quantities_of`."""
    rows = [
        (analysis, across, up)
        for number, analysis in enumerate(analyses, 1)
        if (across := _value(analysis, x[0], number)) and (up := _value(analysis, y[0], number))
        if not (_means_otherwise(analysis, *x) or _means_otherwise(analysis, *y))
    ]
    apart = _controls_to_separate([(analysis, across.value) for analysis, across, _ in rows])
    several_devices = len({device_of(analysis.run) for analysis in analyses}) > 1

    def group_of(analysis: Analysis) -> str:
        condition = condition_of(analysis.run, apart)
        device = device_of(analysis.run) if several_devices or not condition else ""
        return ", ".join(filter(None, (device, condition))) or "Runs"

    groups = grouped((group_of(analysis), (across, up)) for analysis, across, up in rows)
    plot = runs_plot(replace(x[1], name=x[0]), replace(y[1], name=y[0]), groups, degree)
    return replace(plot, simulated=any(analysis.run.simulated for analysis in analyses))


def run_behind(analyses: Sequence[Analysis], plot: Plot, x: float, y: float) -> Analysis | None:
    """The run whose own numbers lie at this point of a plot across runs, if any does."""
    width, height = (_extent(plot, axis) for axis in ("x", "y"))
    distances = {}
    for index, analysis in enumerate(analyses):
        for own_x, own_y in _places(analysis, plot, index + 1):
            off_y = abs(own_y - y) / height
            off_x = 0.0 if own_x is None else abs(own_x - x) / width
            if off_x <= _SAME_X and off_y <= (1e-9 if own_x is None else _NEAR_Y):
                distances[float(np.hypot(off_x, off_y))] = analysis
    return distances[min(distances)] if distances else None


def _value(analysis: Analysis, name: str, number: int) -> Uncertain | None:
    if name == ORDER.name:
        return Uncertain(float(number))
    if name.startswith(AS_SET):
        return analysis.run.settings.optional(name.removeprefix(AS_SET))
    return analysis.quantities.get(name)


def _means_otherwise(analysis: Analysis, name: str, field: Field) -> bool:
    """Whether the run has a metric of this name under another label, as a sweep has its mean power."""
    metrics = [own for own in analysis.result.fields if own.name == name and name in analysis.result.metrics]
    return any(own.label != field.label for own in metrics)


def _places(analysis: Analysis, plot: Plot, number: int) -> list[tuple[float | None, float]]:
    """Where the run could be in the plot: at its own numbers, or at the points of its own sweep."""
    across, up = (_value(analysis, field.name, number) for field in (plot.x, plot.y))
    places: list[tuple[float | None, float]] = [(across.value if across else None, up.value)] if up else []
    for own in analysis.result.plots:
        if own.name == plot.name:
            points = [series for series in own.series if series.style == "points"]
            places += [place for series in points for place in zip(series.x, series.y, strict=True)]
    return places


def _extent(plot: Plot, axis: str) -> float:
    values = np.concatenate([np.asarray(getattr(series, axis), float) for series in plot.series])
    return float(np.nanmax(values) - np.nanmin(values)) or float(np.nanmax(np.abs(values))) or 1.0


def _controls_to_separate(rows: Sequence[tuple[Analysis, float]]) -> list[Field]:
    """The controls that differ between the runs, but for those that x itself follows."""
    apart: list[Field] = []
    for control in varied_controls([analysis.run for analysis, _ in rows]):
        groups = grouped((condition_of(analysis.run, [*apart, control]), x) for analysis, x in rows)
        kept = np.mean([np.ptp(xs) for xs in groups.values()])
        if len(groups) <= _MOST_GROUPS and kept > _KEEPS_RANGE * np.ptp([x for _, x in rows]):
            apart.append(control)
    return apart

"""Measured runs beside a model, or beside a curve from elsewhere, with the ratio of the two."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ..core.constants import Array
from ..core.errors import InputError
from ..core.fields import Field, find, in_sentence
from ..core.progress import Progress, unwatched
from ..core.reduction import Comparison, Reduced
from ..core.results import Finding, Plot, Result, Series, Table, finite, measured_series
from ..core.run import Run
from ..core.run_names import with_names
from ..core.settings import Settings
from ..core.uncertainty import Uncertain
from .catalog import load_model
from .curves import read_curve
from .model import Model
from .sweep import Axis, sweep, usual_points

SAME_CONDITION = 0.04  # runs whose other inputs agree this closely share a curve
_PEAK = "peak_"  # a steady run has no peak_power, so the highest power at its condition stands for it

RATIO = Field("ratio", "Measured / predicted")
MEAN_RATIO = Field("mean_ratio", "Measured / predicted, overall", help="The ratio of the two sums.")


@dataclass(frozen=True)
class _Point:
    name: str
    x: Uncertain
    y: Uncertain
    settings: Settings = field(default_factory=lambda: Settings(()))  # the model's inputs for this run
    device: str = ""
    predicted: float = math.nan


@dataclass(frozen=True)
class _Group:
    """The runs at one condition, and the curve for that condition."""

    condition: str
    points: Sequence[_Point]
    x: Array
    y: Array


def comparisons_for(runs: Sequence[Reduced], declared: Sequence[Comparison]) -> list[Comparison]:
    """Those of a reduction's comparisons that suit the device in these runs."""
    presets = {_device(measured.run) for measured in runs}
    return [
        comparison
        for comparison in declared
        if runs and (not comparison.presets or presets & comparison.presets.keys())
    ]


def overlay_model(
    runs: Sequence[Reduced],
    comparison: Comparison,
    progress: Progress = unwatched,
    changes: Mapping[str, object] | None = None,
) -> Result:
    """Two plots (values and ratio) and a table. `changes` alter the model's preset, for another device."""
    model = load_model(comparison.model)
    along = find(model.inputs, comparison.along)
    metric = find(model.metrics, comparison.predicted or comparison.metric, "metric")
    points, warnings = _points(runs, comparison, changes)
    if comparison.metric.startswith(_PEAK):
        conditions = _by_condition(points, list(comparison.inputs))
        points = [max(members, key=lambda point: point.y.value) for _, members in conditions]
    if parents := sorted(
        {_device(e.run) for e in runs if _device(e.run) != e.run.preset} & {*comparison.presets}
    ):
        text = f"Inputs that the runs do not give are those of {', '.join(parents)}, not of your own preset."
        warnings.append(Finding("based-on", text))
    conditions = _by_condition(points, [name for name in comparison.inputs if name != along.name])
    groups = []
    for index, (condition, members) in enumerate(conditions):

        def advance(fraction: float, done: int = index) -> None:
            progress((done + fraction) / len(conditions))

        group, found = _predict_group(model, along, metric, members, advance)
        groups.append(replace(group, condition=condition))
        warnings += [finding for finding in found if finding.code not in {known.code for known in warnings}]
    return _result(runs, model.title, along, metric, groups, warnings)


def overlay_curve(runs: Sequence[Reduced], path: Path, comparisons: Sequence[Comparison] = ()) -> Result:
    """The same for a file of two columns, headed by a quantity of the runs each.

    The first may also be what one of `comparisons` plots along, such as a reduced frequency.
    """
    if not runs:
        raise InputError("There are no runs to compare.")
    own = [
        *runs[0].result.fields,
        *(measured for measured in runs[0].run.settings.fields if measured.kind == "number"),
    ]
    derived = {
        find(load_model(comparison.model).inputs, comparison.along): comparison for comparison in comparisons
    }
    along, metric, x, y = read_curve(path, [*own, *derived], own)
    if along in own:
        points, warnings = _own_points(runs, along.name, metric.name)
    else:
        points, warnings = _points(runs, replace(derived[along], metric=metric.name), None)
    points = [
        replace(point, predicted=float(np.interp(point.x.value, x, y, np.nan, np.nan))) for point in points
    ]
    if outside := [point.name for point in points if math.isnan(point.predicted)]:
        warnings.append(
            Finding("outside-curve", f"No ratio beyond the curve's ends, for {', '.join(outside)}.")
        )
    return _result(runs, path.stem, along, metric, [_Group("", points, x, y)], warnings)


def _device(run: Run) -> str:
    """The run's preset, or the shipped one that it was saved from."""
    as_recorded = run.info.tags if run.info and run.info.preset == run.preset else {}
    return str(as_recorded.get("based_on", run.preset))


def _points(
    runs: Sequence[Reduced], comparison: Comparison, changes: Mapping[str, object] | None
) -> tuple[list[_Point], list[Finding]]:
    model = load_model(comparison.model)

    def point(run_name: str, measured: Reduced) -> _Point:
        if comparison.presets and _device(measured.run) not in comparison.presets and changes is None:
            raise InputError("it is of another device")
        preset = model.settings(comparison.presets.get(_device(measured.run), ""), changes)
        numbers = {name: value for name, value in preset.items() if isinstance(value, Uncertain)}
        own = measured.quantities
        inputs = {
            name: own[source] if isinstance(source, str) else source(numbers | own)
            for name, source in comparison.inputs.items()
        }
        settings = preset.updated(inputs)
        metric = comparison.metric if comparison.metric in own else comparison.metric.removeprefix(_PEAK)
        return _Point(run_name, settings.number(comparison.along), own[metric], settings, measured.run.preset)

    return _collect(runs, point)


def _own_points(runs: Sequence[Reduced], x: str, y: str) -> tuple[list[_Point], list[Finding]]:
    return _collect(runs, lambda name, reduced: _Point(name, reduced.quantities[x], reduced.quantities[y]))


def _collect(
    runs: Sequence[Reduced], point: Callable[[str, Reduced], _Point]
) -> tuple[list[_Point], list[Finding]]:
    """A point for each run that has one, and the reasons for the others."""
    points, reasons = [], []
    for name, measured in with_names(runs):
        try:
            points.append(point(name, measured))
        except KeyError as error:
            reasons.append(f"{name} has no {_label(measured, error.args[0])}")
        except ZeroDivisionError:
            reasons.append(f"{name} has a zero that the comparison divides by")
        except InputError as error:
            reasons.append(f"{name}: {str(error).rstrip('.')}")
    if not points:
        raise InputError(f"No run can be compared: {reasons[0] if reasons else 'there are none'}.")
    return points, [Finding("not-compared", f"Left out: {'; '.join(reasons)}.")] if reasons else []


def _label(measured: Reduced, quantity: str) -> str:
    labels = {own.name: own.label for own in (*measured.run.settings.fields, *measured.result.fields)}
    return in_sentence(labels.get(quantity, quantity))


def _by_condition(points: Sequence[_Point], names: Sequence[str]) -> list[tuple[str, list[_Point]]]:
    """The points grouped by device and the inputs `names`, each group labelled with what sets it apart."""

    def alike(first: _Point, second: _Point, name: str) -> bool:
        return math.isclose(first.settings.value(name), second.settings.value(name), rel_tol=SAME_CONDITION)

    groups: list[list[_Point]] = []
    for point in points:
        for group in groups:
            if point.device == group[0].device and all(alike(point, group[0], name) for name in names):
                group.append(point)
                break
        else:
            groups.append([point])
    telling = [name for name in names if not all(alike(point, points[0], name) for point in points)]
    settings = [group[0].settings for group in groups]
    labels = [", ".join(own.field(name).format(own.value(name)) for name in telling) for own in settings]
    if len({point.device for point in points}) > 1:
        labels = [
            f"{group[0].device}, {text}".rstrip(", ") for group, text in zip(groups, labels, strict=True)
        ]
    return list(zip(labels, groups, strict=True))


def _predict_group(
    model: Model, along: Field, metric: Field, points: Sequence[_Point], progress: Progress
) -> tuple[_Group, list[Finding]]:
    """Each run is predicted at its own inputs, and the curve at the first run's."""
    predicted, warnings = [], []
    for index, point in enumerate(points):
        result = model.exact(point.settings)
        value = result.metrics.get(metric.name, Uncertain(math.nan)).value
        predicted.append(replace(point, predicted=value))
        warnings += [
            replace(finding, message=f"{model.title}, as {point.name}: {finding.message}")
            for finding in result.warnings
        ]
        progress((index + 1) / len(points) / 2)
    low, high = (pick(point.x.value for point in points) for pick in (min, max))
    spaced = np.geomspace if low > 0 and high > 10 * low else np.linspace
    x = spaced(low - 0.15 * abs(low), high + 0.15 * abs(high), 2 * usual_points(model))
    curve = sweep(model, points[0].settings, [Axis(along, x)], lambda done: progress((1 + done) / 2))
    y = curve.grids.get(metric.name, np.full_like(x, np.nan))
    first_of_each = {finding.code: finding for finding in reversed(warnings)}
    return _Group("", predicted, x[np.isfinite(y)], y[np.isfinite(y)]), list(first_of_each.values())


def _result(
    runs: Sequence[Reduced],
    source: str,
    along: Field,
    metric: Field,
    groups: Sequence[_Group],
    warnings: list[Finding],
) -> Result:
    kind = "Simulated" if any(measured.run.simulated for measured in runs) else "Measured"
    values, ratios = [], []
    for group in groups:
        at = f", {group.condition}" if group.condition else ""
        values += [
            _series(kind + at, group.condition, group.points, [point.y for point in group.points]),
            Series(f"Predicted: {source}{at}", group.x, group.y, "line", group=group.condition),
        ]
        rated = [point for point in group.points if point.predicted > 0]
        ratios.append(
            _series(kind + at, group.condition, rated, [point.y / point.predicted for point in rated])
        )
    points = [point for group in groups for point in group.points]
    rows = [
        [
            point.name,
            point.x,
            point.y,
            finite(point.predicted),
            point.y / point.predicted if point.predicted > 0 else None,
        ]
        for point in points
    ]
    measured, predicted = (replace(metric, name=word.lower(), label=word) for word in (kind, "Predicted"))
    ratio = replace(RATIO, label=f"{kind} / predicted")
    result = Result([replace(MEAN_RATIO, label=f"{ratio.label}, overall")], warnings=warnings)
    result.plots += [
        Plot("overlay", f"{kind} and predicted {in_sentence(metric.label)}", along, metric, values),
        Plot("overlay_ratio", ratio.label, along, ratio, ratios),
    ]
    columns = [Field("run", "Run", kind="text"), along, measured, predicted, ratio]
    result.tables.append(Table("overlay", f"{metric.label} against {source}", columns, rows))
    if rated := [point for point in points if point.predicted > 0]:
        result.metrics[MEAN_RATIO.name] = _overall_ratio(rated)
    if powerless := [point.name for point in points if point.predicted <= 0]:
        result.warn(
            "no-ratio", f"The prediction is not above zero, so there is no ratio, for {', '.join(powerless)}."
        )
    return result.marked(kind == "Simulated")


def _overall_ratio(points: Sequence[_Point]) -> Uncertain:
    """The ratio of the sums. Where the runs disagree about it by more than their errors, that counts too."""
    predicted = np.array([point.predicted for point in points])
    ratio = sum((point.y for point in points), Uncertain(0.0)) / float(predicted.sum())
    if len(points) < 2:
        return ratio
    misfit = np.array([point.y.value for point in points]) - ratio.value * predicted
    variance = float(misfit @ misfit / predicted.sum() ** 2) * len(points) / (len(points) - 1)
    excess = math.sqrt(max(variance - ratio.random_only.standard**2, 0.0))
    return ratio + Uncertain.scattered(0.0, excess, len(points) - 1, "Disagreement between runs")


def _series(label: str, group: str, points: Sequence[_Point], values: Sequence[Uncertain]) -> Series:
    series = measured_series(label, zip((point.x.value for point in points), values, strict=True), group)
    return replace(series, x_error=np.array([point.x.u95 for point in points]))

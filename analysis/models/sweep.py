"""Running a model over a range of one input, or over a grid of two."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..core.constants import Array
from ..core.errors import InputError
from ..core.fields import Field, find, in_sentence, labelled
from ..core.progress import Progress, unwatched
from ..core.results import Finding, Plot, Result, Series, Table
from ..core.settings import Settings
from ..core.uncertainty import Uncertain
from .model import Model

MOST_POINTS = 200
POINTS = Field("points", "Points", kind="integer", minimum=2, maximum=MOST_POINTS)


@dataclass(frozen=True)
class Axis:
    field: Field
    values: Array


@dataclass(frozen=True)
class Sweep:
    """Each metric on the grid that the axes span, with NaN where the inputs were impossible."""

    model: Model
    axes: Sequence[Axis]
    grids: dict[str, Array]
    warnings: list[Finding]

    @property
    def metrics(self) -> list[Field]:
        return [metric for metric in self.model.metrics if metric.name in self.grids]

    @property
    def varying(self) -> list[Field]:
        """The metrics worth plotting; the first if none changes."""

        def changes(grid: Array) -> bool:
            return bool(np.nanmax(grid) - np.nanmin(grid) > 1e-9 * np.nanmax(np.abs(grid)))

        return [metric for metric in self.metrics if changes(self.grids[metric.name])] or self.metrics[:1]

    def table(self) -> Table:
        swept = [axis.field for axis in self.axes]
        metrics = [metric for metric in self.metrics if metric.name not in {field.name for field in swept}]
        places = np.meshgrid(*(axis.values for axis in self.axes), indexing="ij")
        cells = np.column_stack(
            [array.ravel() for array in (*places, *(self.grids[m.name] for m in metrics))]
        )
        rows = [[None if np.isnan(cell) else cell for cell in row] for row in cells.tolist()]
        return Table("sweep", "Sweep", [*swept, *metrics], rows)

    def result(self) -> Result:
        """The curves and the table, with the peak of the first metric that varies, and where it lies."""
        leading = self.varying[0]
        grid = self.grids[leading.name]
        best = np.unravel_index(np.nanargmax(grid), grid.shape)
        found = {_renamed(leading, "largest"): grid[best]}
        found |= {_renamed(axis.field, "at"): axis.values[i] for axis, i in zip(self.axes, best, strict=True)}
        metrics = {field.name: Uncertain(float(value)) for field, value in found.items()}
        plots = [self._plot(metric) for metric in self.varying]
        return Result(list(found), metrics, list(self.warnings), plots, [self.table()])

    def _plot(self, metric: Field) -> Plot:
        first, *second = self.axes
        labels = [metric.label]
        if second:
            labels = [
                f"{second[0].field.label} {second[0].field.format(value)}" for value in second[0].values
            ]
        curves = self.grids[metric.name].reshape(len(first.values), -1).T
        series = [
            Series(label, first.values, curve, "line") for label, curve in zip(labels, curves, strict=True)
        ]
        return Plot(metric.name, metric.label, first.field, metric, series[:: -(-len(series) // 6)])


def sweepable(model: Model) -> list[Field]:
    return [given for given in model.inputs if given.kind in ("number", "integer")]


def axis_of(field: Field, start: object, stop: object, points: object, bare_unit: str | None = None) -> Axis:
    """Evenly spaced values, from ends that are read as any setting is."""
    low, high = (field.parse_number(end, bare_unit).value for end in (start, stop))
    if low == high:
        raise InputError(f"{field.label}: a sweep needs two different ends.")
    values = np.linspace(min(low, high), max(low, high), int(POINTS.parse_number(points).value))
    if field.kind == "integer":
        values = np.arange(values[0], values[-1] + 0.5, math.ceil(values[1] - values[0]))
    return Axis(field, values)


def parse_axis(model: Model, name: str, span: str) -> Axis:
    """`span` is START:STOP or START:STOP:POINTS. A unit after STOP serves START too."""
    field = find(sweepable(model), name, "input to sweep")
    parts = span.split(":")
    if len(parts) not in (2, 3) or "," in span:
        raise InputError(f"{name}: write a sweep as START:STOP or START:STOP:POINTS, not '{span}'.")
    ends = replace(field, kind="list").parse(parts[:2])
    assert isinstance(ends, tuple)
    return axis_of(field, ends[0], ends[1], parts[2] if parts[2:] else usual_points(model))


def usual_range(model: Model, field: Field, settings: Settings) -> tuple[float, float]:
    """The model's own suggestion, or else half the present value each way, within what is possible."""
    if field.name in model.ranges:
        return model.ranges[field.name]
    given = settings.optional(field.name)
    centre = given.value if given and given.value else min(field.maximum or 1.0, 2.0) / 2
    ends = np.clip(sorted((0.5 * centre, 1.5 * centre)), field.minimum, field.maximum)
    low, high = (ends.round() if field.kind == "integer" else ends).tolist()
    return low, high


def usual_points(model: Model) -> int:
    return 9 if model.slow else 25


def sweep(model: Model, settings: Settings, axes: Sequence[Axis], progress: Progress = unwatched) -> Sweep:
    names = [axis.field.name for axis in axes]
    if len(names) not in (1, 2) or len(set(names)) < len(names):
        raise InputError("Sweep one input, or two different inputs for a map.")
    shape = tuple(len(axis.values) for axis in axes)
    cases = list(product(*(axis.values.tolist() for axis in axes)))
    grids: dict[str, Array] = {}
    seen: dict[str, list[Finding]] = {}
    for index, case in enumerate(cases):
        try:
            result = model.exact(settings.updated(dict(zip(names, case, strict=True))))
        except InputError as error:
            result = Result((), warnings=[Finding("impossible", labelled(error), "doubtful")])
        for name, metric in result.metrics.items():
            grids.setdefault(name, np.full(shape, np.nan)).flat[index] = metric.value
        for finding in result.warnings:
            seen.setdefault(finding.code, []).append(finding)
        progress((index + 1) / len(cases))
    if not grids:
        raise InputError(seen["impossible"][0].message)
    warnings = [
        replace(
            found[0], message=f"{found[0].message} (The first of {len(found)} such points in {len(cases)}.)"
        )
        for found in seen.values()
    ]
    return Sweep(model, axes, grids, warnings)


def _renamed(field: Field, prefix: str) -> Field:
    label = f"{prefix.capitalize()} {in_sentence(field.label)}"
    return replace(field, name=f"{prefix}_{field.name}", label=label)

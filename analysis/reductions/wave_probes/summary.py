"""A tank's curves: gain, reflection and transmission against the measured frequency."""

from collections.abc import Mapping, Sequence

from ...core.fields import Field
from ...core.reduction import Reduced
from ...core.results import Plot, Result, Table, measured_series, plot_against
from ...core.run_names import with_names
from ...core.uncertainty import Uncertain
from ...waves import fields
from ...waves.plots import FREQUENCY
from .fields import POINT, TRAINS
from .reduce import point_of

WORST_REFLECTION = Field("highest_reflection", "Highest reflection", display="%")
RUN = Field("run", "Run", kind="text")
CURVES = (fields.GAIN, fields.REFLECTION, fields.TRANSMISSION, fields.HM0)

Point = Mapping[str, Uncertain]


def summarize(runs: Sequence[Reduced]) -> Result:
    """A point for each run, or for each of its trains."""
    result = Result((WORST_REFLECTION,))
    named: list[tuple[str, Point]] = []
    by_device: dict[str, list[Point]] = {}
    for name, reduced in with_names(runs):
        found = _points(name, reduced)
        named += found
        by_device.setdefault(reduced.run.device or "Measured", []).extend(point for _, point in found)
    points = [point for _, point in named]
    if reflections := [point["reflection"] for point in points if "reflection" in point]:
        result.metrics[WORST_REFLECTION.name] = max(reflections, key=lambda reflection: reflection.value)
    else:
        result.leave_out(
            "No run could be separated into incident and reflected waves.", WORST_REFLECTION.name
        )
    given = [field for field in POINT if any(field.name in point for point in points)]
    result.plots = [_against_frequency(by_device, field) for field in CURVES if field in given]
    if named:
        rows = [(name, *(point.get(field.name) for field in given)) for name, point in named]
        result.tables.append(Table("tank-calibration", "Tank calibration", (RUN, *given), rows))
    return result


def _points(name: str, reduced: Reduced) -> list[tuple[str, Point]]:
    trains = next((table for table in reduced.result.tables if table.name == TRAINS), None)
    if trains is None or "gain" in reduced.result.metrics:  # one stroke was asked for, so it is one point
        measured = point_of(reduced.result)
        return [(name, reduced.quantities | measured)] if "frequency" in measured else []
    points: list[tuple[str, Point]] = []
    for number, row in enumerate(trains.rows, 1):
        cells = {column.name: cell for column, cell in zip(trains.columns, row, strict=True)}
        if cells["verdict"] != "repeat" and cells["frequency"]:
            point = {key: cell for key, cell in cells.items() if isinstance(cell, Uncertain)}
            points.append((f"{name}, train {number}", point))
    return points


def _against_frequency(by_device: Mapping[str, Sequence[Point]], field: Field) -> Plot:
    series = []
    for device, points in by_device.items():
        pairs = [(point["frequency"].value, point[field.name]) for point in points if field.name in point]
        if pairs:
            series.append(measured_series(device, pairs))
    return plot_against(FREQUENCY, field, series)

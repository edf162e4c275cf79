"""What is wrong with a curve as a whole, and which row of a table of points shows it."""

from collections.abc import Sequence
from dataclasses import replace

from ...core.cure import Cure
from ...core.reduction import Reduced
from ...core.results import Finding
from .fields import SHAFT_SPEED, TORQUE
from .groups import Group, group_runs
from .points import Point


def curve_doubts(group: Group) -> list[tuple[Point, Finding]]:
    """Each finding, with the point that it is most about."""
    curve = group.curve
    if not group.is_loaded:
        return _all_driven(group)
    doubts = []
    if curve.peak is None and len(curve.points) > 1:
        message = "The loads do not bracket the peak, so peak power is only the highest power measured."
        doubts.append((curve.highest, Finding("no-peak", message, "doubtful")))
    for point in curve.strays:
        message = (
            f"The point at {SHAFT_SPEED.format(point.speed.value)} and {TORQUE.format(point.torque.value)} "
            "lies far off the curve. Check it, or leave it out."
        )
        doubts.append((point, Finding("stray-point", message, "doubtful")))
    return doubts


def compare_rows(runs: Sequence[Reduced]) -> list[list[Finding]]:
    """A table of points is one record, so its rows cannot all be good while its curve is in doubt."""
    findings: list[list[Finding]] = [[] for _ in runs]
    rows = {place: row for place, row in enumerate(runs) if row.run.point and "power" in row.result.metrics}
    for group in group_runs(list(rows.values())) if len(rows) > 2 else ():
        for point, finding in curve_doubts(group):
            place = min(rows, key=lambda place: _distance(rows[place], point))
            findings[place].append(replace(finding, code="doubtful-curve"))
    return findings


def _distance(row: Reduced, point: Point) -> float:
    own = Point.of(row.result.metrics)
    return abs(own.speed.value - point.speed.value) + abs(own.torque.value - point.torque.value)


def _all_driven(group: Group) -> list[tuple[Point, Finding]]:
    """One row of a table may take power from a motor. If all do, the sign is more likely wrong."""
    if group.curve.loads < 3 or any(point.power.value > 0 for point in group.curve.points):
        return []
    message = "Power is negative at every load. Unless a motor drove it, give the sign of a braking torque."
    finding = Finding("negative-power", message, "doubtful", cures=(Cure("torque_sign", "negative"),))
    return [(min(group.curve.points, key=lambda point: point.power.value), finding)]

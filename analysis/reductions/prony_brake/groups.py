"""Sorting runs by device and flow, whether they are sweeps, steady runs or unloaded ones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

from ...core.reduction import Reduced
from ...core.uncertainty import Uncertain, weighted_sum
from .coefficients import STILL_WATER
from .curve import Curve
from .points import Point
from .reduce import SWEEP_TABLE
from .shaft import STILL

SAME_FLOW = 0.03
UNLOADED = 0.05  # of the highest torque that the device gave


@dataclass(frozen=True)
class Group:
    """The runs of one device at one flow."""

    device: str
    label: str
    runs: Sequence[Reduced]
    light_load: float  # a brake torque below this is no load

    @cached_property
    def flow(self) -> Uncertain | None:
        return mean([each.result.metrics["flow"] for each in self.runs if "flow" in each.result.metrics])

    @cached_property
    def curve(self) -> Curve:
        points = [point for each in self.runs for point in _points(each)]
        return Curve(self.label, points, self.flow, self.runs[0].run.settings)

    @cached_property
    def free_speed(self) -> Uncertain | None:
        """The mean of the unloaded runs, which may have stood still."""
        return mean([each.result.metrics["shaft_speed"] for each in self.runs if self._is_unloaded(each)])

    @cached_property
    def metrics(self) -> dict[str, Uncertain]:
        metrics = self.curve.metrics()
        if peak := self.curve.peak:
            metrics = self.curve.at(peak) | metrics
        known = {
            "flow": self.flow,
            "free_speed": self.free_speed,
            "radius": self.curve.settings.optional("radius"),
        }
        return metrics | {name: value for name, value in known.items() if value}

    def _is_unloaded(self, reduced: Reduced) -> bool:
        settings, metrics = reduced.run.settings, reduced.result.metrics
        if _sweep(reduced) is not None:
            return False
        if asked := settings.optional("brake_torque"):
            return asked.value == 0
        speed = metrics["shaft_speed"].value
        friction = settings.value("friction_torque") + settings.value("friction_slope") * speed
        return abs(metrics["torque"].value - friction * (speed > STILL)) <= self.light_load


def group_runs(runs: Sequence[Reduced]) -> list[Group]:
    """By device, in the order first met, and then by rising flow."""
    devices: dict[str, list[Reduced]] = {}
    for each in runs:
        devices.setdefault(PurePath(each.run.preset).stem or "Device", []).append(each)
    groups = []
    for device, own in devices.items():
        torques = [abs(point.torque.value) for each in own for point in _points(each)]
        for members in _by_flow(own):
            flow = _nominal_flow(members[0])
            parts = [device] * (len(devices) > 1) + [f"{flow:.3g} m/s"] * (flow >= 0)
            groups.append(
                Group(device, ", ".join(parts) or device, members, UNLOADED * max(torques, default=0.0))
            )
    return groups


def mean(values: Sequence[Uncertain]) -> Uncertain | None:
    return weighted_sum([1 / len(values)] * len(values), values) if values else None


def _by_flow(runs: Sequence[Reduced]) -> list[list[Reduced]]:
    clusters: list[list[Reduced]] = []
    lowest = -2.0
    for each in sorted(runs, key=_nominal_flow):
        flow = _nominal_flow(each)
        if flow - lowest > max(SAME_FLOW * flow, STILL_WATER):
            clusters.append([])
            lowest = flow
        clusters[-1].append(each)
    return clusters


def _nominal_flow(reduced: Reduced) -> float:
    """The flow that was aimed at, which a meter only scatters about; -1 where there is no telling."""
    flow = reduced.run.settings.optional("flow_speed") or reduced.result.metrics.get("flow")
    return flow.value if flow else -1.0


def _sweep(reduced: Reduced) -> list[Point] | None:
    for table in reduced.result.tables:
        if table.name == SWEEP_TABLE:
            return [Point(*(cell for cell in row if isinstance(cell, Uncertain))) for row in table.rows]
    return None


def _points(reduced: Reduced) -> list[Point]:
    """A shaft that stood still, even for a while, is off the curve."""
    if (sweep := _sweep(reduced)) is not None:
        return sweep
    metrics = reduced.result.metrics
    stalled = any(each.code == "stall" for each in reduced.result.warnings)
    if stalled or metrics["shaft_speed"].value <= STILL:
        return []
    return [Point(metrics["torque"], metrics["shaft_speed"], metrics["power"])]

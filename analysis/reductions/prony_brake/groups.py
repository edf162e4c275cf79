"""Sorting runs by device and flow, whether they are sweeps, steady runs or unloaded ones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ...core.grouping import grouped
from ...core.reduction import Reduced
from ...core.results import has_finding
from ...core.uncertainty import Uncertain, weighted_sum
from .coefficients import STILL_WATER
from .curve import Curve
from .points import LOADS_TABLE, SWEEP_TABLE, Point, points_in
from .shaft import STILL
from .sweeps import CLIFF

SAME_FLOW = 0.03
JUST_PAST = 1.1
UNLOADED = 0.02  # of the highest torque at that flow


@dataclass(frozen=True)
class Member:
    """What one run measured at one flow."""

    reduced: Reduced
    points: Sequence[Point]
    flow: Uncertain | None
    nominal_flow: float  # the one aimed at, which a meter only scatters about; -1 where there is no telling

    def has(self, *codes: str) -> bool:
        return has_finding(self.reduced.result, *codes)


@dataclass(frozen=True)
class Group:
    """The runs of one device at one flow."""

    device: str
    label: str
    members: Sequence[Member]
    highest_torque: float  # that the device gave at any flow

    @cached_property
    def flow(self) -> Uncertain | None:
        return mean([member.flow for member in self.members if member.flow])

    @cached_property
    def curve(self) -> Curve:
        points = [point for member in self.members for point in member.points]
        cliff = any(
            member.has("stall-cliff") or _stalled_just_past(member, points) for member in self.members
        )
        return Curve(self.label, points, self.flow, self.members[0].reduced.run.settings, cliff)

    @cached_property
    def is_loaded(self) -> bool:
        """Whether the brake took any power from a device in moving water."""
        flowing = self.flow is None or self.flow.value >= STILL_WATER
        loaded = any(member.points and not member.reduced.result.idle for member in self.members)
        return flowing and loaded and self.curve.highest.power.value > 0 and not self._only_light_loads

    @cached_property
    def free_speed(self) -> Uncertain | None:
        """From the runs that measured no load, or else from the curve. It is zero below cut-in."""
        curve = self.curve
        if not curve.points:
            still = [member.reduced.result for member in self.members if member.has("below-cut-in")]
            return mean([result.metrics["shaft_speed"] for result in still])
        if not self.is_loaded:
            return mean([point.speed for point in curve.points]) if self._only_light_loads else None
        light = UNLOADED * max(point.torque.value for point in curve.points)
        unloaded = [
            member.points[0].speed
            for member in self.members
            if len(member.points) == 1
            and member.points[0].speed.value > curve.highest.speed.value  # a stalled rotor gives none either
            and (member.reduced.result.idle or abs(self._brake(member.points[0])) <= light)
        ]
        return mean(unloaded) or curve.free_speed

    @cached_property
    def metrics(self) -> dict[str, Uncertain]:
        metrics = self.curve.metrics() if self.is_loaded else {}
        if self.is_loaded and (peak := self.curve.peak):
            metrics = self.curve.at(peak) | metrics
        known = {
            "flow": self.flow,
            "free_speed": self.free_speed,
            "radius": self.curve.settings.optional("radius"),
        }
        return metrics | {name: value for name, value in known.items() if value}

    @cached_property
    def _only_light_loads(self) -> bool:
        if all(member.reduced.result.idle for member in self.members if member.points):
            return True
        heaviest = max(abs(self._brake(point)) for point in self.curve.points)
        return self.curve.loads < 2 and heaviest <= UNLOADED * self.highest_torque

    def _brake(self, point: Point) -> float:
        return point.brake_torque(self.curve.settings).value


def group_runs(runs: Sequence[Reduced]) -> list[Group]:
    """By device, in the order first met, and then by rising flow."""
    devices = grouped(
        (reduced.run.device or "Device", member) for reduced in runs for member in _members(reduced)
    )
    groups = []
    for device, own in devices.items():
        highest = max((abs(point.torque.value) for member in own for point in member.points), default=0.0)
        for members in _by_flow(own):
            flow = members[0].nominal_flow
            label = f"{flow:.3g} m/s" if flow >= 0 else device
            if len(devices) > 1 and flow >= 0:
                label = f"{device}, {label}"
            groups.append(Group(device, label, members, highest))
    return groups


def mean(values: Sequence[Uncertain]) -> Uncertain | None:
    """With the values' own uncertainties only."""
    return weighted_sum([1 / len(values)] * len(values), values) if values else None


def _stalled_just_past(member: Member, points: Sequence[Point]) -> bool:
    """Whether this run stalled under little more load than another carried at a good speed."""
    asked = member.reduced.run.settings.optional("brake_torque")
    if not (asked and points and member.has("stall")):
        return False
    slowest = min(points, key=lambda point: point.speed.value)
    carried = slowest.brake_torque(member.reduced.run.settings).value
    brisk = slowest.speed.value > CLIFF * max(point.speed.value for point in points)
    return brisk and carried < asked.value <= JUST_PAST * carried


def _by_flow(members: Sequence[Member]) -> list[list[Member]]:
    clusters: list[list[Member]] = []
    lowest = -2.0
    for member in sorted(members, key=lambda member: member.nominal_flow):
        if member.nominal_flow - lowest > max(SAME_FLOW * member.nominal_flow, STILL_WATER):
            clusters.append([])
            lowest = member.nominal_flow
        clusters[-1].append(member)
    return clusters


def _members(reduced: Reduced) -> list[Member]:
    """One for a run, and one more for each steady stretch that its meter shows was at another flow."""
    flow = reduced.result.metrics.get("flow")
    aimed_at = reduced.run.settings.optional("flow_speed") or flow
    own, elsewhere = [], []
    for point in _points(reduced):
        its_flow = point.others.get("flow")
        if flow and its_flow and its_flow.value != flow.value:
            elsewhere.append(Member(reduced, [point], its_flow, its_flow.value))
        else:
            own.append(point)
    return [Member(reduced, own, flow, aimed_at.value if aimed_at else -1.0), *elsewhere]


def _points(reduced: Reduced) -> list[Point]:
    """A shaft that stalled unasked, even for a while, is off the curve. So is one in still water."""
    result = reduced.result
    codes = {finding.code for finding in result.warnings}
    if "still-water" in codes:
        return []
    for table in result.tables:
        if table.name in (SWEEP_TABLE, LOADS_TABLE):
            return points_in(table)
    if "stall" in codes or result.metrics["shaft_speed"].value <= STILL:
        return []
    return [Point.of(result.metrics)]

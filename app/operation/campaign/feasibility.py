"""What a plan runs on: whether it can, and how long it will take."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Protocol

import numpy as np

from ....analysis.core import units
from ....analysis.core.errors import InputError
from ....analysis.core.extras import is_role
from ....analysis.core.fields import Value, in_sentence
from ....analysis.core.reduction import either_channel
from ....analysis.core.run import Run, Signal
from ....analysis.core.settings import Settings
from ....analysis.core.uncertainty import Uncertain
from ....analysis.formulas.channels import with_formulas
from ....devices.bench import Bench
from ....devices.simulated.simulator import SimulatorOptions
from ...rig import Rig
from ..simulation import as_option
from .plan import SHORTEST, TARGET, Entry, Plan, PlanRow

# Typical times in seconds, for the estimate. They are also the waits where no probe can tell.
SETTLING, WAVES_ARRIVING, CALMING = 8.0, 15.0, 30.0
TYPICAL_PEAK_RUNS = 7


class Equipment(Protocol):
    """A session, or what one would be made from."""

    @property
    def rig(self) -> Rig: ...
    @property
    def preset(self) -> str: ...
    @property
    def settings(self) -> Settings: ...
    @property
    def bench(self) -> Bench: ...


def load_range(equipment: Equipment, point: PlanRow) -> tuple[float, float]:
    """The loads that a peak row may try, in SI."""
    declared = equipment.settings.field(equipment.rig.load)
    control = equipment.bench.controls.get(declared.name)
    floor = units.convert(control.min, control.unit, declared.unit) if control and control.min else 0.0
    return max(floor, declared.minimum or 0.0), declared.parse_number(point.values[declared.name]).value


def built_in(equipment: Equipment, values: Mapping[str, Value | None]) -> list[str]:
    """Those of `values` that a simulator was built otherwise, and cannot follow while it runs."""
    return [
        name
        for device in equipment.bench.devices.values()
        if isinstance(options := device.options, SimulatorOptions)
        for name, value in values.items()
        if name not in equipment.bench.actuators
        and not equipment.settings.field(name).stale_after
        and options.settings.get(name) != as_option(value)
    ]


def check_plan(
    plan: Plan, equipment: Equipment, *, can_rebuild: bool = False, given: Collection[str] = ()
) -> None:
    """Raise for the first thing that would go wrong.

    `can_rebuild`: the caller restarts a simulator. `given`: the settings typed for the whole campaign.
    """
    rig, bench = equipment.rig, equipment.bench
    if not bench.measures(rig.reduction.channels):
        raise InputError("A campaign records, and this bench has no channels. Use a checklist instead.")
    if missing := rig.reduction.missing([*bench.channels, *bench.formulas]):
        wanted = either_channel(rig.reduction, missing[0])
        raise InputError(f"The bench has no channel for {wanted}, which the results need.")
    wavemaker = bench.controls.get(rig.wave_control)
    if wavemaker and not wavemaker.target and wavemaker.safe and wavemaker.min:
        waves = in_sentence(equipment.settings.field(rig.wave_control).label)
        raise InputError(f"The tank must calm between runs, so the bench must allow the {waves} to be 0.")
    for name in given:
        parent = equipment.settings.field(name).stale_after
        if parent in plan.settings and name not in plan.settings:
            raise InputError(f"{name} holds at one {parent} only. Give it a column in the plan.")
    tried = set()
    for point in plan.points:
        _check_options(plan, point, rig)
        _check_limits(plan, point, equipment)
        if not can_rebuild and (fixed := built_in(equipment, point.values)):
            cure = "Give it in Set up, and leave this column out."
            raise plan.mistake(point, fixed[0], f"The simulator cannot change this while it runs. {cure}")
        if (columns := frozenset(point.values)) not in tried:
            tried.add(columns)
            _try_reducing(plan, point, equipment)


def tank_time(entries: Sequence[Entry], rig: Rig) -> float:
    """Seconds, if no run ends early, and not counting what is done by hand."""
    total, last = 0.0, None
    for entry in entries:
        point = entry.point
        if point.kind == "peak" and entry.repeat > TYPICAL_PEAK_RUNS:
            continue
        if rig.wave_control:
            total += CALMING + max(WAVES_ARRIVING, point.settle)
        elif point.kind == "peak" or point.values != last:
            total += max(SETTLING, point.settle)
        else:
            total += point.settle
        total += point.duration
        last = point.values
    return total


def clock_time(seconds: float) -> str:
    minutes = round(seconds / 60)
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02} min"


def _check_options(plan: Plan, point: PlanRow, rig: Rig) -> None:
    if point.shortest and point.shortest > point.duration:
        raise plan.mistake(point, SHORTEST.name, "It is longer than the duration, which is the longest.")
    if point.shortest and not point.target:
        raise plan.mistake(point, SHORTEST.name, f"A run ends early only with a column '{TARGET.label}'.")
    if point.kind == "peak":
        if not rig.load:
            raise plan.mistake(point, "kind", f"{rig.title} has no load, so there is no peak to find.")
        highest = point.values.get(rig.load)
        if not isinstance(highest, Uncertain) or highest.value <= 0:
            raise plan.mistake(point, rig.load, "A peak row gives the highest load to try, above zero.")


def _check_limits(plan: Plan, point: PlanRow, equipment: Equipment) -> None:
    for name, value in point.values.items():
        control = equipment.bench.controls.get(name)
        if control and isinstance(value, Uncertain):
            setting = units.convert(value.value, equipment.settings.field(name).unit, control.unit)
            try:
                equipment.bench.check_setting(name, setting)
            except InputError as error:
                raise plan.mistake(point, name, error.message) from None


def _try_reducing(plan: Plan, point: PlanRow, equipment: Equipment) -> None:
    """Only the reduction knows which settings it cannot do without, so it is given a made-up run."""
    time = np.linspace(0.0, 10.0, 501)
    bench, reduction = equipment.bench, equipment.rig.reduction
    fields = bench.channel_fields(reduction.channels)
    signals = dict.fromkeys(fields, Signal(time, 1 + 0.1 * np.sin(6 * time)))
    extras = {name: field for name, field in fields.items() if not is_role(reduction.channels, name)}
    run = Run("trial", equipment.settings.updated(point.values), signals, extras=extras)
    try:
        reduction(with_formulas(run, reduction, bench.formulas) if fields else run)
    except InputError as error:
        raise error.at(f"{plan.source}, row {point.line}") from None

"""Whether the conditions that earlier steps set still hold. It is worked out afresh, never stored."""

from collections.abc import Mapping, Sequence
from math import isclose

from ....analysis.core.settings import Settings
from ....analysis.storage.checklist_state import Tick
from ...rig import Rig
from .procedure import RecordStep, Step, ValueStep


def sets_condition(step: Step, rig: Rig) -> bool:
    """Whether the step's answer is one of the rig's controls."""
    return isinstance(step, ValueStep) and step.setting in rig.controls


def conditions_of(step: Step, rig: Rig, settings: Settings) -> dict[str, float]:
    """The controls that a step has just set, and what it has measured under one."""
    passing = [field.name for field in settings.fields if field.stale_after]
    names = [name for name in (*step.changes, step.setting_name) if name in (*rig.controls, *passing)]
    return {name: settings.value_or(name, 0.0) for name in names}


def lapsed(
    earlier: Sequence[Step], current: Step, ticks: Mapping[str, Tick], settings: Settings
) -> list[Step]:
    """Those of the `earlier` steps that are ticked, though the rig is no longer as they left it."""
    expected: dict[str, float] = {}
    set_by: dict[str, list[Step]] = {}
    for step in earlier:
        for name, value in ticks[step.id].holds.items() if step.id in ticks else ():
            expected[name] = value
            set_by.setdefault(name, []).append(step)
    at_rest = {name for name, value in expected.items() if value == 0}
    excused = at_rest | set(current.changes)
    found = [
        step
        for name, value in expected.items()
        if name not in excused
        and settings.field(name).stale_after not in excused
        and not isclose(settings.value_or(name, 0.0), value)
        for step in set_by[name]
    ]
    return [step for step in earlier if step in found and not isinstance(step, RecordStep)]

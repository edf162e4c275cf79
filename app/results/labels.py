"""What a run and its numbers are of, in the same words for the list, the legends, exports and reports."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import PurePath

from ...analysis.core.errors import InputError
from ...analysis.core.fields import Field
from ...analysis.core.run import Run
from ...analysis.core.uncertainty import Uncertain
from ..rig import load_rig


def device_of(run: Run) -> str:
    """The name that the operator gave the device, or else the title of its preset."""
    return _tag(run, "device") or _preset_title(run.rig, run.preset)


def name_of_test(run: Run) -> str:
    return _tag(run, "test")


def operator_of(run: Run) -> str:
    return _tag(run, "operator")


def condition_of(run: Run, fields: Sequence[Field] | None = None, *, labelled: bool = False) -> str:
    """The run's values of these settings, or of its rig's controls, such as `0.8 m/s, 2 N·m`."""
    parts = []
    for field in load_rig(run.rig).control_fields if fields is None else fields:
        value = run.settings.given.get(field.name)
        if value is not None:
            text = field.format(value.value if isinstance(value, Uncertain) else value)
            parts.append(f"{field.label} {text}" if labelled else text)
    return ", ".join(parts)


def varied_controls(runs: Sequence[Run]) -> list[Field]:
    """The controls that differ between these runs."""
    controls = {
        field.name: field
        for rig in dict.fromkeys(run.rig for run in runs)
        for field in load_rig(rig).control_fields
    }
    return [field for field in controls.values() if len({condition_of(run, [field]) for run in runs}) > 1]


def legend_names(runs: Sequence[Run]) -> list[str]:
    """A name for each run that no other has, with its device where the devices differ."""
    several_devices = len({device_of(run) for run in runs}) > 1
    own = [
        f"{device_of(run)}: {run.name}".removeprefix(": ") if several_devices else run.name for run in runs
    ]
    placed = [f"{run.path.resolve().parent.name}/{run.name}" if run.path else run.name for run in runs]
    numbered = [f"{name} ({number})" for number, name in enumerate(own, 1)]
    return next(names for names in (own, placed, numbered) if len(set(names)) == len(names))


def quantity_labels(run: Run) -> Mapping[str, str]:
    """The label of each of the run's settings and channels, by name."""
    reduction = load_rig(run.rig).reduction
    names = [*(run.info.channels if run.info else ()), *run.signals]
    fields = [*run.settings.fields, *reduction.channels, *run.extras.values()]
    labels = {field.name: field.label for field in fields}
    for name in names:
        try:
            labels[name] = reduction.field_of(run, name).label
        except InputError:  # recorded on another rig
            continue
    return labels


def _tag(run: Run, name: str) -> str:
    value = run.info.tags.get(name) if run.info else None
    return value.strip() if isinstance(value, str) else ""


@lru_cache(maxsize=256)
def _preset_title(rig: str, preset: str) -> str:
    try:
        return load_rig(rig).preset(preset).title if preset else ""
    except InputError:  # a lab's own file, which stayed on the lab's computer
        return PurePath(preset.replace("\\", "/")).stem

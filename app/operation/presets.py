"""The lab's own devices. Each is a preset file, which begins as a copy of a published one."""

from collections.abc import Mapping
from itertools import count
from pathlib import Path

from pydantic import JsonValue

from ...analysis.core.errors import InputError
from ...analysis.core.fields import Field, Value, find
from ...analysis.core.settings import Settings
from ...analysis.core.uncertainty import Uncertain
from ...analysis.storage.naming import file_name, unused
from ...analysis.storage.toml_writing import write_toml
from ..folders import data_folder
from ..rig import Rig
from .simulation import as_option


def devices_folder(rig: Rig) -> Path:
    return data_folder().absolute() / "devices" / rig.name


def new_device_file(rig: Rig, name: str) -> Path:
    return unused(devices_folder(rig), file_name(name), ".toml")


def is_own(preset: str) -> bool:
    """Whether this names a file of the lab's, and not a published preset."""
    return preset.lower().endswith(".toml")


def kind_field(rig: Rig) -> Field | None:
    """The setting by which the rig's analysis is told the kind of device, if it has one."""
    kinds = {kind.lower() for kind in rig.kinds}
    return next((field for field in rig.reduction.settings if kinds and kinds <= set(field.choices)), None)


def kind_of(rig: Rig, settings: Mapping[str, Value]) -> str:
    """The kind that these settings name, or that most of them belong to; nothing on a rig with one kind."""
    field = kind_field(rig)
    named = [kind for kind in rig.kinds if field and settings.get(field.name) == kind.lower()]
    return (
        named[0]
        if named
        else max(rig.kinds, key=lambda kind: sum(name in settings for name in rig.kinds[kind]), default="")
    )


def published_of_kind(rig: Rig, kind: str) -> str:
    """The first published preset of a kind, whose checklist and simulator suit a new device of it."""
    presets = (name for name in rig.preset_names if kind_of(rig, rig.settings(name)) == kind)
    return next(presets, "")


def unused_name(name: str, taken: list[str]) -> str:
    names = (f"{name} {number}" if number > 1 else name for number in count(1))
    return next(candidate for candidate in names if candidate not in taken)


def save_preset(rig: Rig, base: str, values: Mapping[str, Value | None], path: Path, **keys: str) -> None:
    """`values` go over those of the preset `base`, whose checklist and simulator are kept.

    `keys` are those of the file itself, such as its title.
    """
    if not is_own(path.name):
        raise InputError(f"A preset's name must end in .toml, which {path.name} does not.")
    if rig.presets and path.resolve().is_relative_to(rig.presets.resolve()):
        raise InputError("That folder is replaced when Flumebench is updated. Save the preset elsewhere.")
    preset = rig.preset(base)
    settings, before = dict(preset.settings), rig.settings(base)
    for name, value in values.items():
        if value is None:
            settings.pop(name, None)
        elif differs(before, name, value):
            settings[name] = written(find(rig.reduction.settings, name), value)
    after = Settings(rig.reduction.settings, settings)
    simulator, start = rig.simulator.resized((preset.simulator, preset.start), before, after)
    changes: dict[str, object] = {"settings": settings, "simulator": simulator, "start": start}
    if Path(base) != path:
        changes["title"] = path.stem
    if base in rig.preset_names:
        changes |= {
            "based_on": base,
            "description": f"Your own numbers, after: {preset.title}.",
            "credit": "",
        }
    preset = preset.model_copy(update=changes | keys)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_toml(path, {"version": preset.version, **preset.model_dump(exclude_defaults=True)})


def differs(settings: Settings, name: str, value: Value | None) -> bool:
    """Whether `value` would be saved as anything other than what `settings` have."""
    field, present = settings.field(name), settings.get(name)
    if value is None or present is None:
        return value is not present
    return written(field, value) != written(field, present)


def written(field: Field, value: Value) -> JsonValue:
    """A value as a preset or an edit holds it."""
    if not isinstance(value, Uncertain):
        return as_option(value)
    spread = f" +- {value.u95:.4g}" if value.u95 else ""
    return f"{value.value:.10g}{spread} {field.unit}".strip()

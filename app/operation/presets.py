"""Saving a device's numbers as a preset of the user's own."""

from collections.abc import Mapping
from pathlib import Path

from pydantic import JsonValue

from ...analysis.core.errors import InputError
from ...analysis.core.fields import Field, Value, find
from ...analysis.core.uncertainty import Uncertain
from ...analysis.storage.toml_writing import write_toml
from ..rig import Rig
from .simulation import as_option


def save_preset(rig: Rig, base: str, values: Mapping[str, Value | None], path: Path) -> None:
    """`values` go over those of the preset `base`, whose checklist and simulator are kept."""
    if path.suffix.lower() != ".toml":
        raise InputError(f"A preset's name must end in .toml, which {path.name} does not.")
    if rig.presets and path.resolve().is_relative_to(rig.presets.resolve()):
        raise InputError("That folder is replaced when Flumebench is updated. Save the preset elsewhere.")
    preset = rig.preset(base)
    settings, before = dict(preset.settings), rig.settings(base)
    for name, value in values.items():
        if value is None:
            settings.pop(name, None)
        elif value != before.get(name):
            settings[name] = _written(find(rig.reduction.settings, name), value)
    changes: dict[str, object] = {"settings": settings}
    if Path(base) != path:
        changes |= {"title": path.stem, "description": base and f"Your own numbers, after: {preset.title}."}
    if base in rig.preset_names:
        changes["based_on"] = base
    preset = preset.model_copy(update=changes)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_toml(path, {"version": preset.version, **preset.model_dump(exclude_defaults=True)})


def _written(field: Field, value: Value) -> JsonValue:
    if not isinstance(value, Uncertain):
        return as_option(value)
    spread = f" +- {value.u95:.4g}" if value.u95 else ""
    return f"{value.value:.10g}{spread} {field.unit}".strip()

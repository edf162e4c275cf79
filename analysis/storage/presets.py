"""Finding and reading presets, for rigs and models alike."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic import JsonValue

from ..core.errors import unknown
from ..core.fields import Field, find
from ..core.stored import Stored
from .documents import mistakes_at, read_toml, validate


class NamedNumbers(Stored):
    """What every preset holds: one device's or site's numbers, from a TOML file."""

    version: int = 1
    title: str
    credit: str = ""
    settings: dict[str, JsonValue] = {}

    def tables(self) -> dict[str, dict[str, JsonValue]]:
        """The tables whose keys are settings."""
        return {"settings": self.settings}


Kind = TypeVar("Kind", bound=NamedNumbers)


def preset_names(folder: Path | None) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.toml")) if folder else []


def read_preset(kind: type[Kind], name: str, folder: Path | None, fields: Sequence[Field]) -> Kind:
    """A preset in `folder` by name, or a lab's own by the path of its TOML file. No name is no numbers."""

    def parse(data: dict[str, Any]) -> Kind:
        preset = validate(kind, data)
        for table, values in preset.tables().items():
            for key, value in values.items():
                with mistakes_at(table, key):
                    find(fields, key).parse(value)
        return preset

    if not name:
        return kind(title="No preset")
    if name.lower().endswith(".toml"):
        return read_toml(Path(name), parse)
    if folder is None or name not in preset_names(folder):
        raise unknown("preset", name, preset_names(folder))
    return read_toml(folder / f"{name}.toml", parse)

"""The lab's devices as the window keeps them: saved at every change, each with its own set-up."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ....analysis.core.errors import InputError
from ....analysis.core.fields import Value
from ...operation.presets import (
    devices_folder,
    is_own,
    kind_field,
    kind_of,
    new_device_file,
    published_of_kind,
    save_preset,
    unused_name,
)
from ...operation.setup import lasting_fields
from ...rig import Rig
from .preferences import DeviceMemory, note_recent, recall, recent

_LONGEST_NAME = 60


class DeviceShelf(QObject):
    """A device is known by its preset: a published one's name, or the path of the lab's own file."""

    saved = Signal(str, str, str)  # the rig's name, and the preset before and after

    def own(self, rig: Rig) -> dict[str, str]:
        """The name of each of the lab's devices, by preset. A file that cannot be read is left out."""
        elsewhere = [*recent(f"presets/{rig.name}"), Path(recall(f"preset/{rig.name}"))]
        names = {}
        for path in (*sorted(devices_folder(rig).glob("*.toml")), *filter(Path.is_file, elsewhere)):
            with suppress(InputError):
                names[str(path)] = rig.preset(str(path)).title
        return names

    def add_file(self, rig: Rig, path: Path) -> str:
        """List a preset file that is kept somewhere else."""
        rig.preset(str(path))
        note_recent(f"presets/{rig.name}", path)
        return str(path.absolute())

    def kind(self, rig: Rig, preset: str) -> str:
        is_remembered = is_own(preset) and not kind_field(rig)
        chosen = DeviceMemory(rig.name, preset).recall("kind") if is_remembered else ""
        return chosen if chosen in rig.kinds else kind_of(rig, rig.settings(preset))

    def change(self, rig: Rig, preset: str, values: Mapping[str, Value | None]) -> None:
        """A published preset is never changed: its copy is."""
        if is_own(preset):
            save_preset(rig, preset, values, Path(preset))
            self.saved.emit(rig.name, preset, preset)
        else:
            kind = self.kind(rig, preset)
            self._copy(rig, preset, values, self._default_name(rig, kind), kind)

    def change_kind(self, rig: Rig, preset: str, kind: str) -> None:
        """The numbers that only the old kind has are dropped, and so are its checklist and its simulator."""
        dropped = {name for names in rig.kinds.values() for name in names} - set(rig.kinds[kind])
        values: dict[str, Value | None] = dict.fromkeys(dropped)
        if is_own(preset):
            self._write_anew(rig, preset, values, Path(preset), rig.preset(preset).title, kind)
            self.saved.emit(rig.name, preset, preset)
        else:
            self._copy(rig, preset, values, self._default_name(rig, kind), kind)

    def rename(self, rig: Rig, preset: str, name: str) -> None:
        """A device that has been tested stays on the shelf under its old name too."""
        name = " ".join(name.split())[:_LONGEST_NAME]
        if not name:
            raise InputError("Give the device a name.")
        if name in self.own(rig).values():
            raise InputError(f"You already have a device called {name}. Choose it from the list above.")
        path = Path(preset)
        if is_own(preset) and path.parent != devices_folder(rig):
            save_preset(rig, preset, {}, path, title=name)
            self.saved.emit(rig.name, preset, preset)
            return
        is_spare = is_own(preset) and not DeviceMemory(rig.name, preset).recall("tested")
        self._copy(rig, preset, {}, name, self.kind(rig, preset), replacing=path if is_spare else None)

    def _copy(
        self,
        rig: Rig,
        preset: str,
        values: Mapping[str, Value | None],
        name: str,
        kind: str,
        replacing: Path | None = None,
    ) -> None:
        path = new_device_file(rig, name)
        memory = DeviceMemory(rig.name, str(path))
        memory.copy_from(DeviceMemory(rig.name, preset))
        memory.remember("tested", "")
        if preset and kind == self.kind(rig, preset):
            save_preset(rig, preset, values, path, title=name)
        else:
            self._write_anew(rig, preset, values, path, name, kind)
        if replacing:
            replacing.unlink()
        self.saved.emit(rig.name, preset, str(path))

    def _write_anew(
        self, rig: Rig, preset: str, values: Mapping[str, Value | None], path: Path, name: str, kind: str
    ) -> None:
        """With the numbers of `preset`, and the checklist and simulator that suit its kind."""
        given = rig.settings(preset).given
        numbers = {field.name: given.get(field.name) for field in lasting_fields(rig)} | dict(values)
        if field := kind_field(rig):
            numbers[field.name] = kind.lower()
        save_preset(rig, published_of_kind(rig, kind), numbers, path, title=name, based_on="", description="")
        memory = DeviceMemory(rig.name, str(path))
        memory.remember("kind", kind)
        if memory.recall("procedure") in map(str, rig.procedures):
            memory.remember("procedure", "")

    def _default_name(self, rig: Rig, kind: str) -> str:
        return unused_name(f"My {kind.lower() or 'device'}", list(self.own(rig).values()))

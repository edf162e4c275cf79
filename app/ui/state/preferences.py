"""What the window remembers between starts. Losing it costs no data."""

import zlib
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings
from PySide6.QtWidgets import QSplitter

from ...folders import data_folder, state_folder

_MOST_RECENT = 12


def _store() -> QSettings:
    return QSettings(str(state_folder() / "window.ini"), QSettings.Format.IniFormat)


def recall(key: str, default: str = "") -> str:
    value = _store().value(key, default)
    return value if isinstance(value, str) else default


def recall_bytes(key: str) -> QByteArray:
    value = _store().value(key)
    return value if isinstance(value, QByteArray) else QByteArray()


def tests_folder() -> Path:
    """Where the operator last chose to save tests."""
    return Path(recall("data_folder", str(data_folder())))


def remember(key: str, value: str | QByteArray) -> None:
    _store().setValue(key, value)


def remember_splits(splitter: QSplitter, key: str, sizes: list[int]) -> None:
    """Start at `sizes`, and after that wherever the operator left it."""
    splitter.setChildrenCollapsible(False)
    if not splitter.restoreState(recall_bytes(key)):
        splitter.setSizes(sizes)
    splitter.splitterMoved.connect(lambda *_: remember(key, splitter.saveState()))


def recent(key: str) -> list[Path]:
    """The paths noted under `key` that still exist, newest first."""
    paths = map(Path, recall(f"recent/{key}").splitlines())
    return [path for path in paths if path.exists()]


def note_recent(key: str, path: Path) -> None:
    paths = dict.fromkeys([path.absolute(), *recent(key)])
    remember(f"recent/{key}", "\n".join(map(str, list(paths)[:_MOST_RECENT])))


class DeviceMemory:
    """What is remembered with one device: its instruments, its checklist, and the layout of its tests."""

    def __init__(self, rig: str, preset: str) -> None:
        # Settings take no notice of case on Windows, and a path's separators would nest them.
        self._group = f"devices/{rig}/{zlib.crc32(preset.encode(errors='replace')):08x}"

    def key(self, name: str) -> str:
        return f"{self._group}/{name}"

    def recall(self, name: str, default: str = "") -> str:
        return recall(self.key(name), default)

    def remember(self, name: str, value: str) -> None:
        remember(self.key(name), value)

    def copy_from(self, other: "DeviceMemory") -> None:
        store = _store()
        store.remove(self._group)
        for key in store.allKeys():
            if key.startswith(other.key("")):
                store.setValue(self.key(key.removeprefix(other.key(""))), store.value(key))

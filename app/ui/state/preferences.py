"""What the window remembers between starts. Losing it costs no data."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings
from PySide6.QtWidgets import QSplitter

from ...folders import data_folder, state_folder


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

"""File dialogs. Views call them through this module, so that tests can answer them."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QGridLayout, QWidget

from .builders import shortcut
from .stop import SpareStop, main_stop

_Mode = QFileDialog.FileMode


def filters_for(formats: Mapping[str, str]) -> str:
    """From each ending's title."""
    return ";;".join(f"{title} (*{suffix})" for suffix, title in formats.items())


def ask_open(parent: QWidget, title: str, start: Path, filters: str = "") -> Path | None:
    return next(iter(_ask(parent, title, start, filters, _Mode.ExistingFile)[0]), None)


def ask_open_many(parent: QWidget, title: str, start: Path, filters: str = "") -> list[Path]:
    return _ask(parent, title, start, filters, _Mode.ExistingFiles)[0]


def ask_folder(parent: QWidget, title: str, start: Path) -> Path | None:
    return next(iter(_ask(parent, title, start, "", _Mode.Directory)[0]), None)


def ask_save(parent: QWidget, title: str, suggested: Path, filters: str = "") -> Path | None:
    """A name typed without an ending gets that of the chosen filter, such as `CSV (*.csv)`."""
    paths, chosen = _ask(parent, title, suggested, filters, _Mode.AnyFile)
    path = next(iter(paths), None)
    if path is None or path.suffix:
        return path
    path = path.with_suffix(chosen.partition("*")[2].split(" ")[0].rstrip(")") or suggested.suffix)
    # The dialog has not seen this name, so it has not asked before replacing it.
    return ask_save(parent, title, path, filters) if path.exists() else path


def show_outside(path: Path) -> None:
    """Open a file or folder with whatever the desktop uses for it."""
    QDesktopServices.openUrl(QUrl.fromLocalFile(path.absolute()))


def _ask(
    parent: QWidget, title: str, start: Path, filters: str, mode: QFileDialog.FileMode
) -> tuple[list[Path], str]:
    """What was chosen, and under which filter."""
    dialog = QFileDialog(parent.window(), title, str(start), filters)
    dialog.setFileMode(mode)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly, mode == _Mode.Directory)
    if mode == _Mode.AnyFile:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    if (stop := main_stop(parent)) and stop.isEnabled():
        _add_stop(dialog)
    names = dialog.selectedFiles() if dialog.exec() else []
    dialog.deleteLater()
    return [Path(name) for name in names], dialog.selectedNameFilter()


def _add_stop(dialog: QFileDialog) -> None:
    """A file dialog shuts out the window's STOP, and the system's own has no room for another."""
    dialog.setOption(QFileDialog.Option.DontUseNativeDialog)
    stop, grid = SpareStop(dialog), dialog.layout()
    assert isinstance(grid, QGridLayout)
    grid.addWidget(stop, grid.rowCount(), 0, 1, -1)
    stop.clicked.connect(dialog.reject)
    shortcut("Esc", dialog, stop.click)

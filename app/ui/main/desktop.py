"""Adding Flumebench to the desktop's menu, for this user."""

import re
import shlex
import sys
import sysconfig
from pathlib import Path

from PySide6.QtCore import QFile, QStandardPaths

from ....analysis.core.errors import InputError
from ....resources import FOLDER

ICON = FOLDER / "icons" / "flumebench.svg"
_COMMAND = [sys.executable, "-P", "-m", "flumebench.app"]


def add_to_menu() -> Path:
    """Returns what it made. Deleting that undoes it."""
    if sys.platform == "darwin":
        return _mac_application(Path.home() / "Applications")
    folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.ApplicationsLocation))
    folder.mkdir(parents=True, exist_ok=True)
    return _windows_shortcut(folder) if sys.platform == "win32" else _desktop_entry(folder)


def _windows_shortcut(folder: Path) -> Path:
    link, program = folder / "Flumebench.lnk", Path(sysconfig.get_path("scripts"), "flumebench-window.exe")
    link.unlink(missing_ok=True)
    if not (program.exists() and QFile.link(str(program), str(link))):
        raise InputError(f"Cannot make a shortcut to {program} in {folder}.")
    return link


def _desktop_entry(folder: Path) -> Path:
    # The specification escapes twice: once within the quoted argument, and again as a string value.
    quoted = (
        re.sub(r'(["`$\\])', r"\\\1", part).replace("\\", "\\\\").replace("%", "%%") for part in _COMMAND
    )
    keys = {
        "Type": "Application",
        "Name": "Flumebench",
        "Comment": "Flume and wave-tank tests",
        "Exec": " ".join(f'"{part}"' for part in quoted) + " %F",
        "Icon": ICON,
        "Categories": "Science;",
    }
    entry = folder / "flumebench.desktop"
    entry.write_text("[Desktop Entry]\n" + "".join(f"{k}={v}\n" for k, v in keys.items()), encoding="utf-8")
    return entry


def _mac_application(folder: Path) -> Path:
    bundle = folder / "Flumebench.app"
    script = bundle / "Contents" / "MacOS" / "Flumebench"
    script.parent.mkdir(parents=True, exist_ok=True)
    script.write_text(f"#!/bin/sh\nexec {shlex.join(_COMMAND)}\n", encoding="utf-8")
    script.chmod(0o755)
    return bundle

"""The menu bar."""

from __future__ import annotations

from functools import partial
from importlib.metadata import version
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMessageBox, QWidget

from ....analysis.core.errors import InputError
from ...folders import state_folder
from ..state.preferences import remember, tests_folder
from ..widgets import files
from ..widgets.builders import caption_text
from ..widgets.theme import CHOICES, theme
from .desktop import add_to_menu

if TYPE_CHECKING:
    from .window import MainWindow

KEYS = """\
Esc\tSTOP: make the rig safe
Ctrl+G\tArm the rig
Ctrl+R\tStart or end a recording
Space\tThe current step's main button (Enter, while typing its value)
Ctrl+Space\tIts other button
Ctrl+B\tBack a step
Ctrl+K\tSkip a step
M, N\tMark this moment; write a note
P\tPause the charts
Ctrl+L\tPlan a campaign
Ctrl+1 to 4\tSet up, Test, Review, Predict

In Review:
Ctrl+Z\tUndo an edit
Ctrl+V\tPaste a table
Ctrl+F\tSearch the runs
F5\tRead the folder again"""


def add_menus(window: MainWindow) -> None:
    bar = window.menuBar()
    file = bar.addMenu("&File")
    file.addAction("Open a &folder of runs…", "Ctrl+O", partial(_open_folder, window))
    file.addAction("&Import files…", "Ctrl+I", partial(_open_files, window))
    file.addSeparator()
    file.addAction("&End the test", lambda: window.test.end())
    file.addAction("&Quit", "Ctrl+Q", window.close)

    view, group = bar.addMenu("&View"), QActionGroup(window)
    for choice, text in zip(CHOICES, ("Follow the &system", "&Light", "&Dark"), strict=True):
        action = view.addAction(text, partial(_choose_theme, choice))
        action.setCheckable(True)
        action.setChecked(choice == theme.choice)
        group.addAction(action)

    tools = {title: target for rig in window.setup.rigs for title, target in rig.tools.items()}
    menu = bar.addMenu("&Tools")
    menu.addAction("&Calibrate…", window.setup.calibrate)
    menu.addAction("&Plan a campaign…", "Ctrl+L", lambda: window.edit_plan())
    for title, target in tools.items():
        menu.addAction(caption_text(f"{title}…"), partial(open_tool, window, target))

    help_menu = bar.addMenu("&Help")
    help_menu.addAction("&Keys", "F1", lambda: _tell(window, "Keys", KEYS))
    help_menu.addAction("Add to the &desktop's menu", partial(_add_to_menu, window))
    help_menu.addAction("Show the &log folder", lambda: files.show_outside(state_folder()))
    about = f"Flumebench {version('flumebench')}\nFlume and wave-tank tests of small water-energy devices."
    help_menu.addAction("&About", lambda: _tell(window, "About", about))


def open_tool(window: MainWindow, target: str) -> QWidget:
    """A rig's dialog, which is given the workbench. It is never modal, so that STOP stays within reach."""
    tool: QWidget = resolve_name(target)(window.test, window)
    tool.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    tool.show()
    return tool


def _open_folder(window: MainWindow) -> None:
    if folder := files.ask_folder(window, "Open a run, or a folder of runs", tests_folder()):
        window.open([folder])


def _open_files(window: MainWindow) -> None:
    if paths := files.ask_open_many(window, "Import files from another program", tests_folder()):
        window.open(paths)


def _add_to_menu(window: MainWindow) -> None:
    try:
        window.banner.say(
            f"Flumebench is now in the desktop's menu. To undo that, delete {add_to_menu()}.", "info"
        )
    except (InputError, OSError) as error:
        window.banner.say(str(error), "error")


def _choose_theme(choice: str) -> None:
    remember("theme", choice)
    theme.apply(choice)


def _tell(window: MainWindow, title: str, text: str) -> None:
    box = QMessageBox(QMessageBox.Icon.NoIcon, title, text, QMessageBox.StandardButton.Close, window)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setModal(False)
    box.show()

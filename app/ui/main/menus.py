"""The menu bar."""

from __future__ import annotations

from functools import partial
from importlib.metadata import version
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMenu, QMessageBox, QWidget

from ....analysis.core.errors import InputError
from ...folders import state_folder
from ..state.preferences import recent, remember, tests_folder
from ..widgets import files
from ..widgets.builders import caption_text
from ..widgets.display_units import OFFERED, displayed
from ..widgets.theme import CHOICES, theme
from .desktop import add_to_menu

if TYPE_CHECKING:
    from .window import MainWindow

KEYS = """\
Esc\tSTOP: make the rig safe
Ctrl+G\tArm the rig
Ctrl+R\tStart or end a recording
Space\tThe current step's main button (Enter, after typing its value)
Ctrl+Space\tIts other button
Ctrl+B\tTake the last step back
Ctrl+K\tSkip a step
M, N\tMark this moment; write a note
P\tPause the charts
Ctrl+L\tPlan a campaign
Ctrl+1 to 4\tSet up, Test, Review, Predict

In Review:
Ctrl+Z\tUndo an edit
Ctrl+Y\tRedo it
Ctrl+V\tPaste a table
Ctrl+F\tSearch the runs
F5\tRead the folder again"""


def add_menus(window: MainWindow) -> None:
    bar = window.menuBar()
    file = bar.addMenu("&File")
    file.addAction("Open a &folder of runs…", "Ctrl+O", partial(_open_folder, window))
    file.addAction("&Import files…", "Ctrl+I", partial(_open_files, window))
    recent_menu = file.addMenu("Open &recent")
    recent_menu.aboutToShow.connect(partial(_list_recent, window, recent_menu))
    file.addSeparator()
    file.addAction("&End the test", lambda: window.test.end())
    file.addAction("&Quit", "Ctrl+Q", window.close)

    view, group = bar.addMenu("&View"), QActionGroup(window)
    for choice, text in zip(CHOICES, ("Follow the &system", "&Light", "&Dark"), strict=True):
        action = view.addAction(text, partial(_choose_theme, choice))
        action.setCheckable(True)
        action.setChecked(choice == theme.choice)
        group.addAction(action)
    view.addSeparator()
    units_menu = view.addMenu("&Units")
    units_menu.aboutToShow.connect(partial(_list_units, window, units_menu))

    tools = {title: target for rig in window.setup.rigs for title, target in rig.tools.items()}
    menu = bar.addMenu("&Tools")
    menu.addAction("&Calibrate…", window.setup.calibrate)
    menu.addAction("&Plan a campaign…", "Ctrl+L", lambda: window.edit_plan())
    for title, target in tools.items():
        menu.addAction(caption_text(f"{title}…"), partial(open_tool, window, target))

    help_menu = bar.addMenu("&Help")
    help_menu.addAction("&Manual", partial(_show_manual, window))
    help_menu.addAction("&Keys", "F1", lambda: _tell(window, "Keys", KEYS))
    help_menu.addAction("Add to the &desktop's menu", partial(_add_to_menu, window))
    help_menu.addAction("Show the &log folder", lambda: files.show_outside(state_folder()))
    about = f"Flumebench {version('flumebench')}\nFlume and wave-tank tests of small water-energy devices."
    help_menu.addAction("&About", lambda: _tell(window, "About", about))


def open_tool(window: MainWindow, target: str) -> QWidget:
    """A rig's dialog, which is given the current test. It is never modal, so that STOP stays within reach."""
    tool: QWidget = resolve_name(target)(window.test, window)
    tool.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    tool.show()
    return tool


def _list_recent(window: MainWindow, menu: QMenu) -> None:
    menu.clear()
    for path in recent("opened"):
        menu.addAction(caption_text(f"{path.name}  ({path.parent.name})"), partial(window.open, [path]))
    if menu.isEmpty():
        menu.addAction("Nothing yet").setEnabled(False)


def _list_units(window: MainWindow, menu: QMenu) -> None:
    """A submenu for each quantity of the rig that is in use."""
    menu.clear()
    for stale in menu.findChildren(QMenu):
        stale.deleteLater()
    rig = window.test.session.rig if window.test.session else window.setup.rig
    readouts = [metric for metric in rig.reduction.metrics if metric.name in rig.readouts]
    fields = {field.name: field for field in (*readouts, *rig.control_fields, *rig.reduction.channels)}
    for field in fields.values():
        if field.unit in OFFERED and not field.numbered:
            displayed.fill_menu(menu.addMenu(caption_text(field.label)), field)
    menu.addSeparator()
    menu.addAction("Back to the usual units", lambda: displayed.use({}))


def _show_manual(window: MainWindow) -> None:
    from .manual import Manual

    Manual(window).show()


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

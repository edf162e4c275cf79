import configparser
import shlex
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import QSize
from PySide6.QtGui import QAction

from flumebench.app.ui.main.window import MainWindow
from flumebench.app.ui.widgets.theme import DARK, LIGHT, theme


def choose_in_menu(window, text):
    next(each for each in window.findChildren(QAction) if each.text().replace("&", "") == text).trigger()


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it would write to the real menu")
def test_it_adds_itself_to_the_desktops_menu(operator, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    choose_in_menu(operator.window, "Add to the desktop's menu")
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(tmp_path / "applications" / "flumebench.desktop", encoding="utf-8")
    assert shlex.split(entry["Desktop Entry"]["Exec"])[0] == sys.executable
    assert Path(entry["Desktop Entry"]["Icon"]).is_file()


def test_it_remembers_its_size_and_theme(operator, qtbot):
    choose_in_menu(operator.window, "Dark")
    size = operator.window.minimumSizeHint().expandedTo(QSize(700, 510))
    operator.window.resize(size)
    operator.window.close()
    theme.apply("light")
    qtbot.addWidget(window := MainWindow())
    assert (theme.colours, window.height()) == (DARK, size.height())
    choose_in_menu(window, "Light")
    assert theme.colours is LIGHT

"""STOP again, for a window that may cover the main one."""

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QPushButton, QWidget

NAME = "stop"  # the main button's object name


def main_stop(widget: QWidget) -> QPushButton | None:
    """It is enabled while a test is connected."""
    while parent := widget.parentWidget():
        widget = parent
    return widget.findChild(QPushButton, NAME)


class SpareStop(QPushButton):
    """Presses the main button, and is on show whenever that one is enabled."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__("STOP (Esc)", parent, autoDefault=False)
        self.setProperty("look", "stop")
        main = main_stop(parent)
        self.setVisible(bool(main and main.isEnabled()))
        if main:
            self.clicked.connect(main.click)
            main.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.EnabledChange and isinstance(watched, QWidget):
            self.setVisible(watched.isEnabled())
        return False

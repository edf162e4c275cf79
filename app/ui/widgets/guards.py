"""Keeping a stray turn of the wheel, or a stray Space, from changing a value."""

from functools import cache

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractSpinBox, QComboBox, QLineEdit, QSlider, QWidget


class _Guard(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel:
            event.ignore()  # so that the page around it scrolls
            return True
        return isinstance(watched, QLineEdit) and would_erase(watched, event)


def would_erase(box: QLineEdit, event: QEvent) -> bool:
    """Whether this is a Space that would take the place of all that the box holds."""
    if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress):
        return False
    return event.key() == Qt.Key.Key_Space and box.selectedText() == box.text()


def guard(editor: QWidget) -> None:
    if editor.focusPolicy() == Qt.FocusPolicy.WheelFocus:
        editor.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    editor.installEventFilter(_guard())


def guard_all(parent: QWidget) -> None:
    """Guard the editors that no builder made. A filter on the whole application would slow every event."""
    for kind in (QComboBox, QAbstractSpinBox, QSlider):
        for editor in parent.findChildren(kind):
            guard(editor)


@cache
def _guard() -> _Guard:
    return _Guard()

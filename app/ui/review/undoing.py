"""Undo and Redo of edits, by button and by key, wherever the focus is."""

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from ..widgets.builders import button, row, set_tip, shortcut
from .library import Library

_KEYS = QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo


class UndoButtons(QWidget):
    """A text box in `place` keeps the keys only while it holds typing that has not become an edit."""

    def __init__(self, library: Library, place: QWidget) -> None:
        super().__init__()
        self._library, self._place = library, place
        self.undo, self.redo = button("Undo", library.undo_last), button("Redo", library.redo)
        self.setLayout(row(self.undo, self.redo, spacing=2))
        shortcut("Ctrl+Z", place, library.undo_last)
        for keys in ("Ctrl+Y", "Ctrl+Shift+Z"):
            shortcut(keys, place, library.redo)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._watch)
        library.stepped.connect(self._refresh)
        self._refresh()

    def eventFilter(self, box: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        is_ours = any(map(event.matches, _KEYS)) or QKeySequence(event.keyCombination()) == QKeySequence(
            "Ctrl+Y"
        )
        return is_ours and isinstance(box, QLineEdit) and not box.isModified()

    def _watch(self, _: QWidget | None, focused: QWidget | None) -> None:
        if isinstance(focused, QLineEdit) and self._place.isAncestorOf(focused):
            focused.installEventFilter(self)

    def _refresh(self) -> None:
        if isinstance(focused := self._place.focusWidget(), QLineEdit):
            focused.setModified(False)
        for widget, steps, keys in (
            (self.undo, self._library.done, "Ctrl+Z"),
            (self.redo, self._library.undone, "Ctrl+Y"),
        ):
            widget.setEnabled(bool(steps))
            set_tip(widget, f"{steps[-1].text} ({keys})" if steps else keys)

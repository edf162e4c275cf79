"""Cells and lines of a list that wrap where they are too narrow, but never inside a quantity."""

import re

from PySide6.QtCore import QLocale, QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem, QTreeView

_INSIDE_A_QUANTITY = re.compile(r"(?<=[\d±]) ")
_INSIDE_A_NAME = re.compile(r"(?<=\w)-(?=\w)")
_PADDING = 8  # pixels


def unbroken(text: str) -> str:
    """So that `0.1 ± 0.001 m` and `run-001-load` each stay on one line."""
    text = _INSIDE_A_QUANTITY.sub("\N{NO-BREAK SPACE}", text)
    return _INSIDE_A_NAME.sub("-\N{WORD JOINER}", text)


class UnbrokenText(QStyledItemDelegate):
    def displayText(self, value: object, locale: QLocale | QLocale.Language) -> str:
        return unbroken(str(value))


class WrappedCells(UnbrokenText):
    """A tree's own rows never grow to hold what has wrapped."""

    def __init__(self, tree: QTreeView, row_height: int) -> None:
        super().__init__(tree)
        self._tree, self._row_height = tree, row_height
        tree.setWordWrap(True)
        tree.header().sectionResized.connect(lambda *_: tree.scheduleDelayedItemsLayout())

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        size = super().sizeHint(option, index)
        room = self._tree.columnWidth(index.column()) - _PADDING
        height = 0
        if index.column() > 0 and room > 0 and (text := index.data()):  # a name is elided instead
            wrapped = self._tree.fontMetrics().boundingRect(
                0, 0, room, 0, Qt.TextFlag.TextWordWrap, unbroken(text)
            )
            height = wrapped.height() + 2
        return QSize(size.width(), max(height, self._row_height))

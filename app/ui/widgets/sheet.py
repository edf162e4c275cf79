"""A small table to type in, which always has an empty row at its end."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from .builders import tip_text


class Sheet(QTableWidget):
    edited = Signal()  # by the operator

    def __init__(self, name: str) -> None:
        super().__init__(1, 0)
        self.setAccessibleName(name)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().setDefaultSectionSize(23)
        self.setCornerButtonEnabled(False)
        self.setWordWrap(False)
        self.cellChanged.connect(self._changed)

    def set_headings(self, headings: Sequence[str], tips: Sequence[str] = ()) -> None:
        self.setColumnCount(len(headings))
        self.setHorizontalHeaderLabels(list(headings))
        for index, tip in enumerate(tips):
            if heading := self.horizontalHeaderItem(index):
                heading.setToolTip(tip_text(tip))

    def rows(self) -> list[list[str]]:
        """Without the empty ones at the end."""
        rows = [
            [item.text().strip() if (item := self.item(r, c)) else "" for c in range(self.columnCount())]
            for r in range(self.rowCount())
        ]
        while rows and not any(rows[-1]):
            rows.pop()
        return rows

    def set_rows(self, rows: Sequence[Sequence[str]]) -> None:
        with QSignalBlocker(self):
            self.clearContents()
            self.setRowCount(len(rows) + 1)
            for r, cells in enumerate(rows):
                for c, text in enumerate(cells[: self.columnCount()]):
                    self.setItem(r, c, QTableWidgetItem(text))

    def remove_chosen(self) -> None:
        """The rows that are selected, or else the last."""
        rows = self.rows()
        chosen = {index.row() for index in self.selectedIndexes()} or {len(rows) - 1}
        self.set_rows([cells for index, cells in enumerate(rows) if index not in chosen])
        self.edited.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            event.ignore()  # the widget around it knows what a pasted table means
        else:
            super().keyPressEvent(event)

    def _changed(self) -> None:
        self.setRowCount(max(self.rowCount(), len(self.rows()) + 1))
        self.edited.emit()

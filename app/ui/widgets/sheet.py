"""The one table to type in. It always has an empty row at its end."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QBrush, QColor, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from ....analysis.core.results import Table
from ....analysis.exports.spreadsheet import as_clipboard_text
from .builders import tip_text
from .theme import theme


class Sheet(QTableWidget):
    """Delete empties the chosen cells, and Ctrl+C copies them. Pasting is for its owner or a subclass."""

    edited = Signal()  # by the operator

    def __init__(self, name: str) -> None:
        super().__init__(1, 0)
        self._marked: tuple[int, int] | None = None
        self.setAccessibleName(name)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().setDefaultSectionSize(23)
        self.setCornerButtonEnabled(False)
        self.setWordWrap(False)
        self.cellChanged.connect(lambda *_: self.finish_edit())

    def set_headings(self, headings: Sequence[str], tips: Sequence[str] = ()) -> None:
        self.setColumnCount(len(headings))
        self.setHorizontalHeaderLabels(list(headings))
        for index, tip in enumerate(tips):
            if heading := self.horizontalHeaderItem(index):
                heading.setToolTip(tip_text(tip))

    def text_at(self, row: int, column: int) -> str:
        item = self.item(row, column)
        return item.text().strip() if item else ""

    def rows(self) -> list[list[str]]:
        """The text of every row, without the empty ones at the end."""
        columns = range(self.columnCount())
        rows = [[self.text_at(row, column) for column in columns] for row in range(self.rowCount())]
        while rows and not any(rows[-1]):
            rows.pop()
        return rows

    def set_rows(self, rows: Sequence[Sequence[str]]) -> None:
        """Replace every row, with no signal."""
        with QSignalBlocker(self):
            self.clearContents()
            self.setRowCount(1)
        self.write([cells[: self.columnCount()] for cells in rows], 0, 0)

    def write(self, rows: Sequence[Sequence[str]], top: int, left: int) -> None:
        """Fill a block of cells, with no signal. The table grows to hold it."""
        with QSignalBlocker(self):
            self.setRowCount(max(self.rowCount(), top + len(rows) + 1))
            self.setColumnCount(max([self.columnCount(), *(left + len(cells) for cells in rows)]))
            for row, cells in enumerate(rows, top):
                for column, text in enumerate(cells, left):
                    self.cell(row, column).setText(text.strip())

    def cell(self, row: int, column: int) -> QTableWidgetItem:
        """The item there, made if need be."""
        item = self.item(row, column)
        if item is None:
            self.setItem(row, column, item := QTableWidgetItem())
        return item

    def mark_cell(self, place: tuple[int, int] | None) -> None:
        """Colour the one cell that is wrong, and scroll to it."""
        with QSignalBlocker(self):
            if self._marked and (item := self.item(*self._marked)):
                item.setBackground(QBrush())
            self._marked = place
            if place:
                self.cell(*place).setBackground(QColor(theme.colours.error_fill))
                self.scrollToItem(self.cell(*place))

    def remove_chosen(self) -> None:
        """Remove the rows that are selected, or else the last."""
        rows = self.rows()
        chosen = {index.row() for index in self.selectedIndexes()} or {len(rows) - 1}
        self.set_rows([cells for index, cells in enumerate(rows) if index not in chosen])
        self.finish_edit()

    def finish_edit(self) -> None:
        """Keep a row to type into, and say that the cells have changed."""
        self.setRowCount(max(self.rowCount(), len(self.rows()) + 1))
        self.edited.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            event.ignore()
        elif event.matches(QKeySequence.StandardKey.Copy):
            self._copy()
        elif event.matches(QKeySequence.StandardKey.Delete):
            for index in self.selectedIndexes():
                self.write([[""]], index.row(), index.column())
            self.finish_edit()
        else:
            super().keyPressEvent(event)

    def _copy(self) -> None:
        for area in self.selectedRanges()[:1]:
            rows = range(area.topRow(), area.bottomRow() + 1)
            columns = range(area.leftColumn(), area.rightColumn() + 1)
            first, *rest = ([self.text_at(row, column) for column in columns] for row in rows)
            QGuiApplication.clipboard().setText(as_clipboard_text(Table.of_text(first, rest)))

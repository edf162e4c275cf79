"""A plan as a small spreadsheet. Its first row holds the headings, so rows are numbered as in the file."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QBrush, QColor, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem

from .....analysis.core.results import Table
from .....analysis.exports.spreadsheet import as_clipboard_text
from .....analysis.importers.table.grid import read_text_table
from ....operation.campaign.building import as_csv
from ....operation.campaign.plan import CellError
from ...widgets.theme import theme

Cells = list[list[str]]


def cells_of(text: str) -> Cells:
    return [row.cells for row in read_text_table(text)] if text.strip() else []


class PlanGrid(QTableWidget):
    """There is always an empty row and an empty column to type into."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Plan")
        self.horizontalHeader().hide()
        self.horizontalHeader().setMinimumSectionSize(64)
        self.verticalHeader().setDefaultSectionSize(23)
        self.itemChanged.connect(self._changed)
        self._marked: tuple[int, int] | None = None

    @property
    def cells(self) -> Cells:
        """Without the empty rows and columns at the end."""
        rows = [[self._text(r, c) for c in range(self.columnCount())] for r in range(self.rowCount())]
        filled = [(r, c) for r, row in enumerate(rows) for c, text in enumerate(row) if text]
        height, width = (max((each[axis] + 1 for each in filled), default=0) for axis in (0, 1))
        return [row[:width] for row in rows[:height]]

    @property
    def text(self) -> str:
        return as_csv(self.cells)

    def show_cells(self, cells: Sequence[Sequence[str]]) -> None:
        self.setRowCount(0)
        self.setColumnCount(0)
        self._write(cells, 0, 0)

    def paste(self) -> None:
        """A table with its own headings replaces the plan. Other cells go where the cursor is."""
        cells = cells_of(QGuiApplication.clipboard().text())
        if any(cell.strip().casefold().startswith("duration") for row in cells[:3] for cell in row):
            self.show_cells(cells)
        else:
            self._write(cells, max(self.currentRow(), 0), max(self.currentColumn(), 0))

    def remove_rows(self) -> None:
        chosen = {index.row() for index in self.selectedIndexes()} - {0}
        self.show_cells([row for number, row in enumerate(self.cells) if number not in chosen])

    def mark(self, error: CellError | None) -> None:
        blocked = self.blockSignals(True)
        if self._marked and (item := self.item(*self._marked)):
            item.setBackground(QBrush())
        headings = [self._text(0, column) for column in range(self.columnCount())]
        self._marked = None
        if error and error.heading in headings:
            self._marked = error.line - 1, headings.index(error.heading)
            item = self._put(*self._marked, self._text(*self._marked))
            item.setBackground(QColor(theme.colours.error_fill))
            self.scrollToItem(item)
        self.blockSignals(blocked)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.matches(QKeySequence.StandardKey.Copy):
            self._copy()
        elif event.matches(QKeySequence.StandardKey.Delete):
            for index in self.selectedIndexes():
                self._write([[""]], index.row(), index.column(), finish=False)
            self._changed()
        else:
            super().keyPressEvent(event)

    def _copy(self) -> None:
        for area in self.selectedRanges()[:1]:
            rows = range(area.topRow(), area.bottomRow() + 1)
            columns = range(area.leftColumn(), area.rightColumn() + 1)
            first, *rest = ([self._text(row, column) for column in columns] for row in rows)
            QGuiApplication.clipboard().setText(as_clipboard_text(Table.of_text(first, rest)))

    def _write(self, cells: Sequence[Sequence[str]], top: int, left: int, *, finish: bool = True) -> None:
        blocked = self.blockSignals(True)
        self.setRowCount(max(self.rowCount(), top + len(cells)))
        self.setColumnCount(max([self.columnCount(), *(left + len(row) for row in cells)]))
        for row, texts in enumerate(cells, top):
            for column, text in enumerate(texts, left):
                self._put(row, column, text)
        self.blockSignals(blocked)
        if finish:
            self._changed()

    def _put(self, row: int, column: int, text: str) -> QTableWidgetItem:
        item = self.item(row, column)
        if item is None:
            self.setItem(row, column, item := QTableWidgetItem())
        item.setText(text.strip())
        return item

    def _text(self, row: int, column: int) -> str:
        item = self.item(row, column)
        return item.text().strip() if item else ""

    def _changed(self) -> None:
        cells, blocked = self.cells, self.blockSignals(True)
        self.setRowCount(len(cells) + 1)
        self.setColumnCount(len(cells[0]) + 1 if cells else 1)
        bold = self.font()
        bold.setBold(True)
        for column in range(self.columnCount()):
            self._put(0, column, self._text(0, column)).setFont(bold)
        self.resizeColumnsToContents()
        self.blockSignals(blocked)
        self.edited.emit()

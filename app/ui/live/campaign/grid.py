"""A plan as a small spreadsheet. Its first row holds the headings, so rows are numbered as in the file."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView

from .....analysis.importers.table.typed import read_text_table
from ....operation.campaign.building import as_csv
from ....operation.campaign.plan import CellError, labelled_headings
from ....rig import Rig
from ...widgets.sheet import Sheet

Cells = list[list[str]]


def cells_of(text: str) -> Cells:
    return [row.cells for row in read_text_table(text)] if text.strip() else []


def with_labels(table: Cells, rig: Rig) -> Cells:
    return [labelled_headings(row, rig) if _has_headings(row) else row for row in table]


def joined(table: Cells, more: Cells) -> Cells:
    """The rows of `more` below those of `table`, each cell under its own heading."""
    top = next((place for place, row in enumerate(table) if _has_headings(row)), 0)
    added = [heading for heading in more[0] if heading not in table[top]]
    headings = [*table[top], *added]
    by_heading = [dict(zip(more[0], row, strict=True)) for row in more[1:]]
    rows = [[cells.get(heading, "") for heading in headings] for cells in by_heading]
    return [*table[:top], headings, *table[top + 1 :], *rows]


def _has_headings(row: Sequence[str]) -> bool:
    return any(cell.strip().casefold().startswith("duration") for cell in row)


class PlanGrid(Sheet):
    """There is always an empty column to type into, as well as an empty row."""

    replaced = Signal()  # by another plan altogether

    def __init__(self) -> None:
        super().__init__("Plan")
        self.horizontalHeader().hide()
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        self.horizontalHeader().setMinimumSectionSize(64)

    @property
    def cells(self) -> Cells:
        """Without the empty rows and columns at the end."""
        rows = self.rows()
        width = max((column + 1 for row in rows for column, text in enumerate(row) if text), default=0)
        return [row[:width] for row in rows]

    @property
    def text(self) -> str:
        return as_csv(self.cells)

    def show_cells(self, cells: Sequence[Sequence[str]]) -> None:
        self.set_rows([])
        self.write(cells, 0, 0)
        self.finish_edit()

    def replace_plan(self, cells: Cells) -> None:
        self.replaced.emit()
        self.show_cells(cells)

    def paste(self) -> None:
        """A table with its own headings replaces the plan. Other cells go where the cursor is."""
        cells = cells_of(QGuiApplication.clipboard().text())
        if any(map(_has_headings, cells[:3])):
            self.replace_plan(cells)
        else:
            self.write(cells, max(self.currentRow(), 0), max(self.currentColumn(), 0))
            self.finish_edit()

    def remove_rows(self) -> None:
        chosen = {index.row() for index in self.selectedIndexes()} - {0}
        self.show_cells([row for number, row in enumerate(self.cells) if number not in chosen])

    def mark(self, error: CellError | None) -> None:
        headings = [self.text_at(0, column) for column in range(self.columnCount())]
        if error and error.heading in headings:
            self.mark_cell((error.line - 1, headings.index(error.heading)))
        else:
            self.mark_cell(None)

    def finish_edit(self) -> None:
        cells, bold = self.cells, self.font()
        bold.setBold(True)
        with QSignalBlocker(self):
            self.setRowCount(len(cells) + 1)
            self.setColumnCount(len(cells[0]) + 1 if cells else 1)
            for column in range(self.columnCount()):
                self.cell(0, column).setFont(bold)
            self.resizeColumnsToContents()
        super().finish_edit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        else:
            super().keyPressEvent(event)

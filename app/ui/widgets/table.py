"""A read-only table that copies to a spreadsheet."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace

from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QAction, QEnterEvent, QGuiApplication, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QTableView

from ....analysis.core.fields import Field
from ....analysis.core.results import Table
from ....analysis.exports.spreadsheet import as_clipboard_text
from .builders import button, row, tip_text
from .display_units import displayed

_HEADING_LETTERS = 16  # on a line
_NARROWEST = 70  # pixels, of a column that wraps

Index = QModelIndex | QPersistentModelIndex


class _Cells(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.headings: Sequence[str] = ()
        self.rows: Sequence[Sequence[str]] = ()
        self.meanings: Mapping[str, str] = {}

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.headings)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return None
        text = self.rows[index.row()][index.column()]
        if role == Qt.ItemDataRole.DisplayRole:
            return text
        return tip_text(f"{text}: {meaning}" if (meaning := self.meanings.get(text)) else text)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> str | None:
        shown = orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self.headings[section] if shown and section < len(self.headings) else None


class TableView(QTableView):
    def __init__(self, *, offers_copy: bool = True) -> None:
        """One that has a Copy button beside it need not offer its own."""
        super().__init__()
        self._offers_copy = offers_copy
        self._cells = _Cells()
        self._table: Table | None = None
        self._fitted: tuple[int, int | None] | None = None
        self.setModel(self._cells)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(23)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        copy = QAction("Copy the table", self)
        copy.setShortcut(QKeySequence.StandardKey.Copy)
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        copy.triggered.connect(self.copy)
        self.addAction(copy)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.copier = button("Copy", self.copy, tip="The whole table, for a spreadsheet (Ctrl+C)")
        self.copier.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.copier.setStyleSheet("padding: 0 8px; min-height: 0;")
        self.horizontalHeader().setLayout(row(None, self.copier))
        self.copier.hide()

    def enterEvent(self, event: QEnterEvent) -> None:
        """In a table that scrolls, the button hides a heading. So it is there only under the pointer."""
        self.copier.setText("Copy")
        self.copier.setVisible(self._offers_copy and bool(self.rows))

    def leaveEvent(self, event: QEvent) -> None:
        self.copier.hide()

    @property
    def rows(self) -> Sequence[Sequence[str]]:
        return self._cells.rows

    @property
    def headings(self) -> Sequence[str]:
        return self._cells.headings

    def fit_rows(self, most: int, wrapped: int | None = None) -> None:
        """Be just tall enough for its rows, up to `most`. The `wrapped` column takes what width is left."""
        self._fitted = most, wrapped
        header, usual = self.horizontalHeader(), self.verticalHeader().defaultSectionSize()
        if wrapped is not None and wrapped < len(self.headings):
            self.setWordWrap(True)
            header.setStretchLastSection(False)
            others = header.length() - self.columnWidth(wrapped)
            self.setColumnWidth(wrapped, max(self.viewport().width() - others, _NARROWEST))
            for index in range(len(self.rows)):
                self.setRowHeight(index, max(self.sizeHintForRow(index), usual))
        rows = min(self.verticalHeader().length(), most * usual)
        too_wide = header.length() > self.viewport().width()
        bar = self.horizontalScrollBar().sizeHint().height() if too_wide else 0
        self.setFixedHeight(rows + header.sizeHint().height() + bar + 2 * self.frameWidth())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._fitted and event.size().width() != event.oldSize().width():
            self.fit_rows(*self._fitted)

    def explain(self, fields: Sequence[Field]) -> None:
        """Pointing at a cell that names one of these says what it means."""
        self._cells.meanings = {field.label: field.help for field in fields}

    def show_table(self, table: Table) -> None:
        table = replace(table, columns=[displayed(field) for field in table.columns])
        rows = [
            [f.format(value, unit=False) for f, value in zip(table.columns, row, strict=True)]
            for row in table.rows
        ]
        headings = [
            textwrap.fill(field.heading, _HEADING_LETTERS, break_long_words=False) for field in table.columns
        ]
        self.show_text(headings, rows, table)

    def show_text(
        self, headings: Sequence[str], rows: Sequence[Sequence[str]], copied: Table | None = None
    ) -> None:
        """`copied` is what goes to the clipboard in place of the text, so that numbers arrive as numbers."""
        self._cells.beginResetModel()
        self._cells.headings, self._cells.rows, self._table = headings, rows, copied
        self._cells.endResetModel()
        self.horizontalHeader().setStretchLastSection(False)  # or it keeps the width that it is given
        self.resizeColumnsToContents()
        if self._offers_copy and headings:
            last = len(headings) - 1
            beside_button = self.horizontalHeader().sectionSizeHint(last) + self.copier.sizeHint().width()
            self.setColumnWidth(last, max(self.columnWidth(last), beside_button))
        self.horizontalHeader().setStretchLastSection(True)

    def copy(self) -> None:
        table = self._table or Table.of_text(self._cells.headings, self._cells.rows)
        QGuiApplication.clipboard().setText(as_clipboard_text(table))
        self.copier.setText("Copied")

"""The list of runs: by folder, with their verdicts, sorting and search."""

from __future__ import annotations

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QTreeWidget, QTreeWidgetItem, QWidget

from ...results.batch import Outcome
from ...results.labels import (
    usual_lead,
)
from ..widgets.builders import column, line_edit
from ..widgets.display_units import displayed
from ..widgets.theme import theme
from ..widgets.wrapping import WrappedCells
from .library import Library
from .list_columns import fit_columns
from .list_rows import BADGE, WORST_FIRST, RunRow, build_rows

_ROW_HEIGHT = 23  # pixels


class Browser(QWidget):
    """Choosing a folder chooses the runs in it that the search leaves on show."""

    chose = Signal()

    def __init__(self, library: Library) -> None:
        super().__init__()
        self._library = library
        self._items: list[RunRow] = []  # a folder before its runs
        self.search = line_edit("Search", hint="Search names, verdicts, settings, notes")
        self.search.setClearButtonEnabled(True)
        self.search.textChanged.connect(lambda _: self._choose())
        self.tree = tree = QTreeWidget()
        tree.setAccessibleName("Runs")
        tree.setHeaderLabels(["Run", "Verdict", "Result", "Condition"])
        tree.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        tree.setItemDelegate(WrappedCells(tree, _ROW_HEIGHT))
        tree.setRootIsDecorated(False)
        tree.setAlternatingRowColors(True)
        tree.setIndentation(10)
        tree.setIconSize(BADGE)
        tree.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        tree.setSortingEnabled(True)
        tree.itemSelectionChanged.connect(self._choose)
        self.setLayout(column(self.search, (tree, 1)))
        theme.changed.connect(self._recolour)

    @property
    def items(self) -> dict[str, QTreeWidgetItem]:
        """By name, in the order on show."""
        return {item.text(0): item for root in self._items[:1] for item in root.walk()}

    @property
    def title(self) -> str:
        picked = self.tree.selectedItems()
        return picked[0].text(0) if len(picked) == 1 and not self.search.text() else ""

    def show_runs(self, *, keep: bool = True) -> None:
        """List the library's runs. Unless `keep`, all of them are chosen afresh."""
        tree, scrolled = self.tree, self.tree.verticalScrollBar().value()
        picked = {item.key for item in self._items if keep and item.isSelected()}
        closed = {item.key for item in self._items if keep and item.childCount() and not item.isExpanded()}
        with QSignalBlocker(tree), QSignalBlocker(self.search):
            if not keep:
                self.search.clear()
            tree.clear()
            tree.addTopLevelItem(root := self._build())
            self._items = list(root.walk())
            self._recolour()  # before the rows are laid out, or each would be measured again
            again = [item for item in self._items if item.key in picked] or [root]
            tree.setCurrentItem(again[0])
            for item in self._items:
                item.setExpanded(item.key not in closed)
                item.setFirstColumnSpanned(item.outcome is None)
            for item in again:
                item.setSelected(True)
        self._fit_columns()
        tree.verticalScrollBar().setValue(scrolled)
        self._choose()

    def choose(self, outcome: Outcome) -> None:
        """Choose one run, as a click on it would."""
        for item in self._items:
            if item.outcome is outcome:
                self.tree.setCurrentItem(item)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_columns()

    def _fit_columns(self) -> None:
        fit_columns(self.tree, [item for item in self._items if item.outcome], self.width())

    def _build(self) -> RunRow:
        outcomes = self._library.outcomes
        lead = usual_lead(outcome.analysis.result for outcome in outcomes if outcome.analysis)
        usual = displayed(lead) if lead else None
        self.tree.headerItem().setText(2, usual.heading.replace(" (", "\n(") if usual else "Result")
        return build_rows(outcomes, usual)

    def _recolour(self) -> None:
        for item in self._items:
            if item.outcome:
                look = WORST_FIRST[item.order[1]]
                for place in range(self.tree.columnCount()) if look == "muted" else [1]:
                    item.setForeground(place, QColor(getattr(theme.colours, look)))

    def _choose(self) -> None:
        wanted = self.search.text().casefold().split()
        with QSignalBlocker(self.tree):
            for item in reversed(self._items):  # a folder after its runs
                shown = not item.outcome and any(e.outcome and not e.isHidden() for e in item.walk())
                item.setHidden(not (all(w in item.words for w in wanted) if item.outcome else shown))
        tops = [item for item in self._items if item.isSelected() and not item.isHidden()]
        picked = {
            id(item.outcome) for top in tops or self._items[:1] for item in top.walk() if not item.isHidden()
        }
        self._library.chosen = [outcome for outcome in self._library.outcomes if id(outcome) in picked]
        self.chose.emit()

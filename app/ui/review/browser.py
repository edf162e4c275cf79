"""The list of runs: by folder, with their verdicts, sorting and search."""

from __future__ import annotations

import math
import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QTreeWidget, QTreeWidgetItem, QWidget

from ....analysis.core import units
from ....analysis.core.fields import Field
from ....analysis.core.settings import Settings
from ...results.batch import Outcome
from ...results.campaign_verdicts import headline, on_curve, tag_of
from ..widgets.builders import column, line_edit, tip_text
from ..widgets.theme import theme
from .library import Library
from .run_status import run_status

Key = tuple[Path | None, str]

_ALL: Key = None, ""
_WORST_FIRST = ("repeat", "doubtful", "good", "muted")
_BADGE = QSize(26, 14)
_NARROWEST = 125  # a name gives way before the other columns do
_NUMBER = re.compile(r"([0-9]+(?:\.[0-9]+)?)")  # so that row 10 comes after row 9


class _Item(QTreeWidgetItem):
    def __init__(self, key: Key, name: str) -> None:
        super().__init__([name])
        self.key, self.words = key, ""
        self.outcome: Outcome | None = None
        natural = [float(part) if n % 2 else part for n, part in enumerate(_NUMBER.split(name.casefold()))]
        self.order: list[Any] = [natural, 0, -math.inf, ()]
        self.setToolTip(0, tip_text(name))

    def __lt__(self, other: QTreeWidgetItem) -> bool:
        assert isinstance(other, _Item)
        by = self.treeWidget().sortColumn()
        return (self.order[by], self.order[0]) < (other.order[by], other.order[0])

    def walk(self) -> Iterator[_Item]:
        yield self
        for child in map(self.child, range(self.childCount())):
            if isinstance(child, _Item):
                yield from child.walk()


class Browser(QWidget):
    """Choosing a folder chooses the runs in it that the search leaves on show."""

    chose = Signal()

    def __init__(self, library: Library) -> None:
        super().__init__()
        self._library = library
        self._items: list[_Item] = []  # a folder before its runs
        self._badge = _simulated_badge()
        self.search = line_edit("Search", hint="Search names, verdicts, settings, notes")
        self.search.setClearButtonEnabled(True)
        self.search.textChanged.connect(lambda _: self._choose())
        self.tree = tree = QTreeWidget()
        tree.setAccessibleName("Runs")
        tree.setHeaderLabels(["Run", "Verdict", "Result", "Condition"])
        tree.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        tree.setStyleSheet("QTreeView::item { height: 23px; }")
        tree.setRootIsDecorated(False)
        tree.setUniformRowHeights(True)
        tree.setIndentation(10)
        tree.setIconSize(_BADGE)
        tree.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        tree.setSortingEnabled(True)
        tree.itemSelectionChanged.connect(self._choose)
        self.setLayout(column(self.search, (tree, 1)))
        theme.changed.connect(self._recolour)

    @property
    def items(self) -> dict[str, QTreeWidgetItem]:
        """By name, in the order on show."""
        return {each.text(0): each for root in self._items[:1] for each in root.walk()}

    @property
    def title(self) -> str:
        picked = self.tree.selectedItems()
        return picked[0].text(0) if len(picked) == 1 and not self.search.text() else ""

    def show_runs(self, *, keep: bool = True) -> None:
        """List the library's runs. Unless `keep`, all of them are chosen afresh."""
        tree, scrolled = self.tree, self.tree.verticalScrollBar().value()
        picked = {each.key for each in self._items if keep and each.isSelected()}
        closed = {each.key for each in self._items if keep and each.childCount() and not each.isExpanded()}
        with QSignalBlocker(tree), QSignalBlocker(self.search):
            if not keep:
                self.search.clear()
            tree.clear()
            tree.addTopLevelItem(root := self._build())
            self._items = list(root.walk())
            again = [each for each in self._items if each.key in picked] or [root]
            tree.setCurrentItem(again[0])
            for each in self._items:
                each.setExpanded(each.key not in closed)
            for each in again:
                each.setSelected(True)
        self._recolour()
        self._fit_columns()
        tree.verticalScrollBar().setValue(scrolled)
        self._choose()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_columns()

    def _fit_columns(self) -> None:
        """Qt's own fit leaves room for a sorting arrow in every heading, and so none for the last column."""
        tree = self.tree
        numbered = all(each.outcome.source.is_dir() for each in self._items[-1:] if each.outcome)
        # Runs differ in how their names begin, and files in how they end.
        tree.setTextElideMode(Qt.TextElideMode.ElideRight if numbered else Qt.TextElideMode.ElideMiddle)
        widths = []
        for place in range(tree.columnCount()):
            tree.setColumnHidden(place, not any(each.text(place) for each in self._items))
            heading = tree.fontMetrics().horizontalAdvance(tree.headerItem().text(place)) + 14
            widths.append(max(heading, tree.sizeHintForColumn(place) + 2) * (not tree.isColumnHidden(place)))
        room = self.width() - tree.verticalScrollBar().sizeHint().width() - 2 * tree.frameWidth()
        widths[0] = min(widths[0], max(room - sum(widths[1:]), _NARROWEST))
        for place, width in enumerate(widths):
            tree.setColumnWidth(place, width)

    def _build(self) -> _Item:
        outcomes = self._library.outcomes
        sizes = Counter(each.source for each in outcomes)
        folders = _folder_names({source.parent for source in sizes})
        root = _Item(_ALL, f"All {len(outcomes)} runs")
        groups: dict[Path, _Item] = {}

        def group(path: Path, name: str, parent: _Item) -> _Item:
            if path not in groups:
                parent.addChild(groups.setdefault(path, _Item((path, ""), name)))
            return groups[path]

        varied = self._varied()
        places = {rig: self._places(rig) for rig in varied}
        headings = [headline(self._library.rigs[rig].reduction.metrics).heading for rig in varied]
        self.tree.headerItem().setText(2, headings[0] if len(headings) == 1 else "Result")
        for outcome in outcomes:
            source, name, several = outcome.source, outcome.name, sizes[outcome.source] > 1
            item = _Item(
                (source, name * several), name.removeprefix(source.stem * several).lstrip(": ") or name
            )
            self._describe(item, outcome, varied, places)
            if len(outcomes) == 1:
                return item
            parent = group(source.parent, folders[source.parent], root) if folders else root
            (group(source, source.name, parent) if several and len(sizes) > 1 else parent).addChild(item)
        return root

    def _describe(
        self, item: _Item, outcome: Outcome, varied: Mapping[str, Sequence[Field]], places: Mapping[str, int]
    ) -> None:
        word, look = run_status(outcome)
        item.outcome, item.order[1] = outcome, _WORST_FIRST.index(look)
        item.setText(1, word)
        words = [outcome.source.parent.name, outcome.name, word, outcome.message]
        words += [each.note for each in outcome.edits]
        if analysis := outcome.analysis:
            run, field = analysis.run, headline(self._library.rigs[analysis.run.rig].reduction.metrics)
            if metric := analysis.result.metrics.get(field.name):
                unit = units.pretty(field.shown_unit) * (len(varied) > 1)
                item.setText(2, f"{_to_places(field.shown(metric.value), places[run.rig])} {unit}".strip())
                item.order[2] = metric.value
            known = {f: each.value for f in varied[run.rig] if (each := run.settings.optional(f.name))}
            kind = [tag.kind] if (tag := tag_of(run.info)) and not on_curve(run) else []
            item.setText(3, ", ".join(kind + [each.format(value) for each, value in known.items()]))
            item.setToolTip(3, tip_text(", ".join(f"{f.label} {f.format(v)}" for f, v in known.items())))
            item.order[3] = tuple(known.values())
            if run.simulated:
                item.setIcon(0, self._badge)
            words += [item.text(3), run.rig, run.preset, "simulated" * run.simulated]
            words += [each.message for each in analysis.result.warnings]
            words += [run.info.note, *(each.text for each in run.info.events)] if run.info else []
        item.words = " ".join(words).casefold()

    def _places(self, rig: str) -> int:
        """Decimals for a rig's whole column, so that the largest has four figures and the rest line up."""
        field = headline(self._library.rigs[rig].reduction.metrics)
        results = (
            e.analysis.result for e in self._library.outcomes if e.analysis and e.analysis.run.rig == rig
        )
        sizes = [
            abs(field.shown(each.metrics[field.name].value)) for each in results if field.name in each.metrics
        ]
        largest = max(filter(math.isfinite, sizes), default=0.0) or 1.0
        return min(max(3 - math.floor(math.log10(largest)), 0), 9)

    def _varied(self) -> dict[str, list[Field]]:
        """For each rig that has runs here, the controls that differ between them."""
        settings: dict[str, list[Settings]] = {}
        for run in (each.analysis.run for each in self._library.outcomes if each.analysis):
            settings.setdefault(run.rig, []).append(run.settings)
        return {
            rig: [
                field
                for field in self._library.rigs[rig].control_fields
                if len({value.value for each in own if (value := each.optional(field.name))}) > 1
            ]
            for rig, own in settings.items()
        }

    def _recolour(self) -> None:
        for each in self._items:
            if each.outcome:
                look = _WORST_FIRST[each.order[1]]
                for place in range(self.tree.columnCount()) if look == "muted" else [1]:
                    each.setForeground(place, QColor(getattr(theme.colours, look)))

    def _choose(self) -> None:
        wanted = self.search.text().casefold().split()
        with QSignalBlocker(self.tree):
            for each in reversed(self._items):  # a folder after its runs
                shown = not each.outcome and any(e.outcome and not e.isHidden() for e in each.walk())
                each.setHidden(not (all(w in each.words for w in wanted) if each.outcome else shown))
        tops = [each for each in self._items if each.isSelected() and not each.isHidden()]
        picked = {
            id(each.outcome) for top in tops or self._items[:1] for each in top.walk() if not each.isHidden()
        }
        self._library.chosen = [each for each in self._library.outcomes if id(each) in picked]
        self.chose.emit()


def _to_places(value: float, places: int) -> str:
    return f"{round(value, places) + 0.0:.{places}f}"


def _folder_names(folders: set[Path]) -> dict[Path, str]:
    """Short names that tell the folders apart; none where there is only one."""
    if len(folders) < 2:
        return {}
    try:
        common = Path(os.path.commonpath(list(folders)))
    except ValueError:  # on different drives
        return {each: str(each) for each in folders}
    return {each: each.name if each == common else each.relative_to(common).as_posix() for each in folders}


def _simulated_badge() -> QIcon:
    picture = QPixmap(_BADGE * 2)
    picture.fill(QColor("#e69f00"))
    with QPainter(picture) as painter:
        font = painter.font()
        font.setPixelSize(21)
        font.setBold(True)
        painter.setFont(font)
        painter.setPen(QColor("black"))
        painter.drawText(picture.rect(), Qt.AlignmentFlag.AlignCenter, "SIM")
    icon = QIcon(picture)
    icon.addPixmap(picture, QIcon.Mode.Selected)
    return icon

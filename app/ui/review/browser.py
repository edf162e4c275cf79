"""The list of runs: by folder, with their verdicts, sorting and search."""

from __future__ import annotations

import math
import os
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QTreeWidget, QTreeWidgetItem, QWidget

from ....analysis.core import units
from ....analysis.core.fields import Field
from ....analysis.core.grouping import grouped
from ....analysis.core.results import Result
from ....analysis.core.uncertainty import earned_digits
from ...results.batch import Outcome
from ...results.campaign_verdicts import on_curve, tag_of
from ...results.labels import (
    condition_of,
    device_of,
    held_controls,
    idle_word,
    in_sentence,
    usual_lead,
    varied_controls,
)
from ...rig import load_rig
from ..widgets.builders import column, line_edit, tip_text
from ..widgets.display_units import displayed
from ..widgets.theme import theme
from ..widgets.wrapping import WrappedCells, unbroken
from .library import Library
from .run_status import run_status

Key = tuple[Path | None, str]

_ALL: Key = None, ""
_WORST_FIRST = ("repeat", "doubtful", "good", "muted")
_BADGE = QSize(26, 14)
_NARROWEST_NAME, _WIDEST_NAME = 170, 210  # pixels; the condition wraps before a name is cut short
_ROW_HEIGHT, _CELL_MARGIN, _HEADING_MARGIN = 23, 9, 5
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

    @property
    def depth(self) -> int:
        parent = self.parent()
        return parent.depth + 1 if isinstance(parent, _Item) else 0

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
        tree.setItemDelegate(WrappedCells(tree, _ROW_HEIGHT))
        tree.setRootIsDecorated(False)
        tree.setAlternatingRowColors(True)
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
            again = [item for item in self._items if item.key in picked] or [root]
            tree.setCurrentItem(again[0])
            for item in self._items:
                item.setExpanded(item.key not in closed)
                item.setFirstColumnSpanned(item.outcome is None)
            for item in again:
                item.setSelected(True)
        self._recolour()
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
        """Qt's own fit leaves room for a sorting arrow in every heading, and so none for the last column."""
        tree = self.tree
        numbered = all(item.outcome.source.is_dir() for item in self._items[-1:] if item.outcome)
        # Runs differ in how their names begin, and files in how they end.
        tree.setTextElideMode(Qt.TextElideMode.ElideRight if numbered else Qt.TextElideMode.ElideMiddle)
        least, most = [], []
        for place in range(tree.columnCount()):
            texts = {unbroken(item.text(place)) for item in self._items if item.outcome} - {""}
            tree.setColumnHidden(place, not texts)
            words = {word for text in texts for word in text.split(" ")}
            heading = self._width_of({tree.headerItem().text(place)}) + _HEADING_MARGIN if texts else 0
            least.append(max(heading, self._width_of(words)))
            most.append(max(heading, self._width_of(texts)))
        most[0] += self._before_names()
        room = self.width() - tree.verticalScrollBar().sizeHint().width() - 2 * tree.frameWidth()
        name_room = max(min(room - sum(least[1:]), _WIDEST_NAME), _NARROWEST_NAME)
        widths = [min(most[0], name_room), *least[1:]]
        for place in (3, 0, 2, 1):  # what room is left goes to the condition first
            widths[place] += max(min(most[place] - widths[place], room - sum(widths)), 0)
        for place, width in enumerate(widths):
            tree.setColumnWidth(place, width)

    def _width_of(self, texts: Collection[str]) -> int:
        metrics = self.tree.fontMetrics()
        return max((metrics.size(0, text).width() + _CELL_MARGIN for text in texts), default=0)

    def _before_names(self) -> int:
        """The width of the indent and the badge."""
        runs = [item for item in self._items if item.outcome]
        depth = max((item.depth for item in runs), default=0)
        has_badge = any(not item.icon(0).isNull() for item in runs)
        return depth * self.tree.indentation() + (_BADGE.width() + _CELL_MARGIN if has_badge else 0)

    def _build(self) -> _Item:
        outcomes = self._library.outcomes
        sizes = Counter(outcome.source for outcome in outcomes)
        folders = _folder_names({source.parent for source in sizes})
        root = _Item(_ALL, f"All {len(outcomes)} runs")
        groups: dict[Path, _Item] = {}

        def group(path: Path, name: str, parent: _Item) -> _Item:
            if path not in groups:
                parent.addChild(groups.setdefault(path, _Item((path, ""), name)))
            return groups[path]

        runs = [outcome.analysis.run for outcome in outcomes if outcome.analysis]
        varied, several_devices = varied_controls(runs), len(set(map(device_of, runs))) > 1
        owners = _devices_by_folder(outcomes) if several_devices else {}
        folders |= {
            folder: f"{owners[folder]} ({name})" for folder, name in folders.items() if folder in owners
        }
        lead = usual_lead(outcome.analysis.result for outcome in outcomes if outcome.analysis)
        usual = displayed(lead) if lead else None
        self.tree.headerItem().setText(2, usual.heading.replace(" (", "\n(") if usual else "Result")
        for outcome in outcomes:
            source, name, several = outcome.source, outcome.name, sizes[outcome.source] > 1
            short = name.removeprefix(source.stem).lstrip(": ") if several else name
            item = _Item((source, name if several else ""), short or name)
            _describe(item, outcome, usual, varied, several_devices and source.parent not in owners)
            if outcome.analysis and outcome.analysis.run.simulated:
                item.setIcon(0, self._badge)
            if len(outcomes) == 1:
                return item
            parent = group(source.parent, folders[source.parent], root) if folders else root
            (group(source, source.name, parent) if several and len(sizes) > 1 else parent).addChild(item)
        return root

    def _recolour(self) -> None:
        for item in self._items:
            if item.outcome:
                look = _WORST_FIRST[item.order[1]]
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


def _describe(
    item: _Item, outcome: Outcome, usual: Field | None, varied: Sequence[Field], names_device: bool
) -> None:
    """Fill in a run's verdict, result and condition, and the words that a search finds it by."""
    word, look = run_status(outcome)
    item.outcome, item.order[1] = outcome, _WORST_FIRST.index(look)
    item.setText(1, word)
    words = [outcome.source.parent.name, outcome.name, word, outcome.message]
    words += [edit.note for edit in outcome.edits]
    if analysis := outcome.analysis:
        run, device = analysis.run, device_of(analysis.run)
        _show_result(item, analysis.result, usual)
        tag = tag_of(run.info)
        purpose = tag.kind if tag and not on_curve(run) else ""
        held = held_controls(load_rig(run.rig), analysis.result)
        condition = condition_of(run, [field for field in varied if field in held])
        parts = purpose, condition, device if names_device else ""
        item.setText(3, ", ".join(filter(None, parts)))
        item.setToolTip(
            3, tip_text(", ".join(filter(None, (device, condition_of(run, held, labelled=True)))))
        )
        item.order[3] = tuple(value.value for field in varied if (value := run.settings.optional(field.name)))
        words += [item.text(3), device, run.rig, run.preset, "simulated" if run.simulated else ""]
        words += [finding.message for finding in analysis.result.warnings]
        words += [run.info.note, *(event.text for event in run.info.events)] if run.info else []
    item.words = " ".join(words).casefold()


def _show_result(item: _Item, result: Result, usual: Field | None) -> None:
    """The leading metric, to the digits that its ± earns. One unlike the column's says what it is."""
    lead = result.lead_field
    if lead is None or lead.name not in result.metrics:
        return
    field, metric = displayed(lead), result.metrics[lead.name]
    value = earned_digits(field.shown(metric.value), field.shown_difference(metric.u95))
    if usual and field.heading != usual.heading:
        value = f"{in_sentence(field.label)} {value} {units.pretty(field.shown_unit)}".strip()
    item.setText(2, idle_word(result) or value)
    item.setToolTip(2, tip_text(f"{field.label} {field.format(metric)}"))
    item.order[2] = metric.value


def _devices_by_folder(outcomes: Sequence[Outcome]) -> dict[Path, str]:
    """Of each folder whose runs are all of one device."""
    devices = grouped(
        (outcome.source.parent, device_of(outcome.analysis.run)) for outcome in outcomes if outcome.analysis
    )
    return {folder: names[0] for folder, names in devices.items() if len(set(names)) == 1 and names[0]}


def _folder_names(folders: set[Path]) -> dict[Path, str]:
    """Short names that tell the folders apart; none where there is only one."""
    if len(folders) < 2:
        return {}
    try:
        common = Path(os.path.commonpath(list(folders)))
    except ValueError:  # on different drives
        return {folder: str(folder) for folder in folders}
    return {
        folder: folder.name if folder == common else folder.relative_to(common).as_posix()
        for folder in folders
    }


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

"""Sharing the width of Review's list among its columns."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTreeWidget

from ..widgets.wrapping import unbroken
from .list_rows import BADGE, RunRow

_NARROWEST_NAME, _WIDEST_NAME = 170, 210  # pixels; the condition wraps before a name is cut short
_CELL_MARGIN, _HEADING_MARGIN = 9, 5


def fit_columns(tree: QTreeWidget, runs: Sequence[RunRow], width: int) -> None:
    """Qt's own fit leaves room for a sorting arrow in every heading, and so none for the last column."""
    numbered = all(item.outcome.source.is_dir() for item in runs[-1:] if item.outcome)
    # Runs differ in how their names begin, and files in how they end.
    tree.setTextElideMode(Qt.TextElideMode.ElideRight if numbered else Qt.TextElideMode.ElideMiddle)
    least, most = [], []
    for place in range(tree.columnCount()):
        texts = {unbroken(item.text(place)) for item in runs} - {""}
        tree.setColumnHidden(place, not texts)
        words = {word for text in texts for word in text.split(" ")}
        heading = _width_of(tree, {tree.headerItem().text(place)}) + _HEADING_MARGIN if texts else 0
        least.append(max(heading, _width_of(tree, words)))
        most.append(max(heading, _width_of(tree, texts)))
    most[0] += _before_names(tree, runs)
    room = width - tree.verticalScrollBar().sizeHint().width() - 2 * tree.frameWidth()
    name_room = max(min(room - sum(least[1:]), _WIDEST_NAME), _NARROWEST_NAME)
    widths = [min(most[0], name_room), *least[1:]]
    for place in (3, 0, 2, 1):  # what room is left goes to the condition first
        widths[place] += max(min(most[place] - widths[place], room - sum(widths)), 0)
    for place, width in enumerate(widths):
        tree.setColumnWidth(place, width)


def _width_of(tree: QTreeWidget, texts: Collection[str]) -> int:
    metrics = tree.fontMetrics()
    return max((metrics.size(0, text).width() + _CELL_MARGIN for text in texts), default=0)


def _before_names(tree: QTreeWidget, runs: Sequence[RunRow]) -> int:
    """The width of the indent and the badge."""
    depth = max((item.depth for item in runs), default=0)
    has_badge = any(not item.icon(0).isNull() for item in runs)
    return depth * tree.indentation() + (BADGE.width() + _CELL_MARGIN if has_badge else 0)

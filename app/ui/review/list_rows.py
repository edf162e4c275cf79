"""The rows of Review's list: a run or a folder each, with what it shows, sorts by and is found by."""

from __future__ import annotations

import math
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QTreeWidgetItem

from ....analysis.core import units
from ....analysis.core.fields import Field, in_sentence
from ....analysis.core.grouping import grouped
from ....analysis.core.results import Result
from ....analysis.core.uncertainty import earned_digits
from ...results.batch import Outcome
from ...results.campaign_verdicts import on_curve, tag_of
from ...results.labels import condition_of, device_of, held_controls, idle_word, varied_controls
from ...rig import load_rig
from ..widgets.builders import tip_text
from ..widgets.display_units import displayed
from .run_status import run_status

Key = tuple[Path | None, str]

WORST_FIRST = ("repeat", "doubtful", "good", "muted")
BADGE = QSize(26, 14)

_ALL: Key = None, ""
_NUMBER = re.compile(r"([0-9]+(?:\.[0-9]+)?)")  # so that row 10 comes after row 9


class RunRow(QTreeWidgetItem):
    def __init__(self, key: Key, name: str) -> None:
        super().__init__([name])
        self.key, self.words = key, ""
        self.outcome: Outcome | None = None
        natural = [float(part) if n % 2 else part for n, part in enumerate(_NUMBER.split(name.casefold()))]
        self.order: list[Any] = [natural, 0, -math.inf, ()]
        self.setToolTip(0, tip_text(name))

    def __lt__(self, other: QTreeWidgetItem) -> bool:
        assert isinstance(other, RunRow)
        by = self.treeWidget().sortColumn()
        return (self.order[by], self.order[0]) < (other.order[by], other.order[0])

    @property
    def depth(self) -> int:
        parent = self.parent()
        return parent.depth + 1 if isinstance(parent, RunRow) else 0

    def walk(self) -> Iterator[RunRow]:
        yield self
        for child in map(self.child, range(self.childCount())):
            if isinstance(child, RunRow):
                yield from child.walk()


def build_rows(outcomes: Sequence[Outcome], usual: Field | None) -> RunRow:
    """The top row, with the others under it. `usual` is the metric that heads the column of results."""
    badge = _simulated_badge()
    sizes = Counter(outcome.source for outcome in outcomes)
    folders = _folder_names({source.parent for source in sizes})
    root = RunRow(_ALL, f"All {len(outcomes)} runs")
    groups: dict[Path, RunRow] = {}

    def group(path: Path, name: str, parent: RunRow) -> RunRow:
        if path not in groups:
            parent.addChild(groups.setdefault(path, RunRow((path, ""), name)))
        return groups[path]

    runs = [outcome.analysis.run for outcome in outcomes if outcome.analysis]
    varied, several_devices = varied_controls(runs), len(set(map(device_of, runs))) > 1
    owners = _devices_by_folder(outcomes) if several_devices else {}
    folders |= {folder: f"{owners[folder]} ({name})" for folder, name in folders.items() if folder in owners}
    for outcome in outcomes:
        source, name, several = outcome.source, outcome.name, sizes[outcome.source] > 1
        short = name.removeprefix(source.stem).lstrip(": ") if several else name
        item = RunRow((source, name if several else ""), short or name)
        _describe(item, outcome, usual, varied, several_devices and source.parent not in owners)
        if outcome.analysis and outcome.analysis.run.simulated:
            item.setIcon(0, badge)
        if len(outcomes) == 1:
            return item
        parent = group(source.parent, folders[source.parent], root) if folders else root
        (group(source, source.name, parent) if several and len(sizes) > 1 else parent).addChild(item)
    return root


def _describe(
    item: RunRow, outcome: Outcome, usual: Field | None, varied: Sequence[Field], names_device: bool
) -> None:
    """Fill in a run's verdict, result and condition, and the words that a search finds it by."""
    word, look = run_status(outcome)
    item.outcome, item.order[1] = outcome, WORST_FIRST.index(look)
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


def _show_result(item: RunRow, result: Result, usual: Field | None) -> None:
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
    picture = QPixmap(BADGE * 2)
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

"""The runs of this test so far, with their verdicts."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QWidget

from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field, Value
from ....analysis.core.uncertainty import Uncertain
from ...operation.checklist.checklist import Checklist
from ...operation.checklist.runs import changed_controls, count_again, leave_out
from ...results.batch import Outcome
from ...results.campaign_verdicts import tag_of
from ...results.labels import condition_of, held_controls, idle_word, varied_controls
from ...rig import load_rig
from ..state.current_test import CurrentTest
from ..widgets.builders import Message, button, column, label, row, set_caption, tip_text
from ..widgets.display_units import displayed
from ..widgets.form import FieldForm
from ..widgets.theme import theme
from ..widgets.wrapping import WrappedCells

if TYPE_CHECKING:
    from ...operation.campaign.campaign import Campaign

_MOST_CONTROLS = 2
_ROW_HEIGHT, _WIDEST = 17, 235  # pixels; a longer cell wraps
_LENGTH = Field(
    "length",
    "● Record for",
    "s",
    positive=True,
    help="How long a run lasts when you start it with Record at the top.",
)


class RunsSoFar(QWidget):
    entered = Signal()  # Enter has been pressed in its box
    redone = Signal()  # the checklist has gone to the step that records a run again

    def __init__(self, test: CurrentTest, checklist: Checklist) -> None:
        super().__init__()
        self._test, self._checklist, self._session = test, checklist, checklist.logbook.session
        self._replacing: tuple[Path, Path] | None = None  # a run, and the one being recorded in its place
        self.message = Message()
        self.list = QTreeWidget()
        self.list.setAccessibleName("Runs")
        self.list.setRootIsDecorated(False)
        self.list.setItemDelegate(WrappedCells(self.list, _ROW_HEIGHT))
        self.list.setHeaderLabels(["Run", "Verdict", "Result", "Condition"])
        self.list.setColumnHidden(3, not self._session.rig.controls)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setMinimumHeight(60)
        self.list.itemSelectionChanged.connect(self._show_buttons)
        self.list.itemDoubleClicked.connect(lambda *_: self._review())
        self.redo = button("Redo for longer", self._redo, tip="Record the run again, for twice as long")
        self.leave_out = button(
            "Leave out", self._leave_out, tip="The chosen run, or else the last. It stays on disk"
        )
        self.length = FieldForm([_LENGTH])
        self.length.setFixedWidth(225)
        self.length.hint(_LENGTH.name, "until ended")
        self.length.edited.connect(self._set_length)
        self.length.entered.connect(self.entered)
        tools = row(label("Runs", "heading"), self.redo, self.leave_out, None, self.length)
        self.setLayout(column(tools, self.message, (self.list, 1), spacing=4))
        test.about_to_record.connect(self._take_in_typing)
        for signal in (test.saved.changed, displayed.changed, theme.changed):
            signal.connect(self._show_runs)
        self._show_runs()

    @property
    def _chosen(self) -> Outcome | None:
        outcomes, rows = self._test.saved.outcomes, self.list.selectedIndexes()
        return next(iter(outcomes[rows[0].row() :] if rows else outcomes[-1:]), None)

    def _show_runs(self) -> None:
        self._finish_replacing()
        outcomes, colours = self._test.saved.outcomes, theme.colours
        has_new_runs = len(outcomes) != self.list.topLevelItemCount()
        if has_new_runs:
            self.list.clear()
            self.list.addTopLevelItems([QTreeWidgetItem() for _ in outcomes])
        varied = varied_controls([analysis.run for analysis in self._test.saved.runs])
        for index, outcome in enumerate(outcomes):
            item = self.list.topLevelItem(index)
            assert item
            verdict, why = _verdict(outcome)
            for place, text in enumerate((outcome.name, verdict, *_result_and_condition(outcome, varied))):
                item.setText(place, text)
                item.setToolTip(place, tip_text(f"{text}. {why} Double-click to see it in Review.".strip()))
            looks = {"good": colours.good, "doubtful": colours.doubtful, "left out": colours.muted}
            item.setForeground(1, QColor(looks.get(verdict, colours.repeat)))
        for place in range(3 if self._session.rig.controls else 2):  # the last column takes the rest
            self.list.resizeColumnToContents(place)
            self.list.setColumnWidth(place, min(self.list.columnWidth(place) + 12, _WIDEST))
        if has_new_runs:
            self.list.scrollToBottom()
        self._show_buttons()

    def _show_buttons(self) -> None:
        chosen = self._chosen
        analysis = chosen.analysis if chosen else None
        info = analysis.run.info if analysis else None
        is_last = bool(chosen and chosen is self._test.saved.outcomes[-1])
        can_redo = self._campaign_of(chosen) if info and tag_of(info) else is_last
        self.redo.setEnabled(bool(can_redo and info and info.duration))
        self.leave_out.setEnabled(bool(analysis and not analysis.set_aside))
        set_caption(self.leave_out, "Count again" if analysis and analysis.excluded else "Leave out")

    def _campaign_of(self, outcome: Outcome | None) -> "Campaign | None":
        """The open campaign, if this run counts in it."""
        runner = self._test.runner
        if runner and outcome and any(done.path == outcome.source for done in runner.campaign.done.values()):
            return runner.campaign
        return None

    def _review(self) -> None:
        if chosen := self._chosen:
            self._test.review_requested.emit(chosen.source)

    def _leave_out(self) -> None:
        if (chosen := self._chosen) and chosen.analysis:
            with self.message.catching():
                if chosen.analysis.excluded:
                    count_again(chosen.source)
                else:
                    leave_out(chosen.source, "Left out during the test.")
            self._test.saved.catch_up()

    def _redo(self) -> None:
        chosen = self._chosen
        if not (chosen and chosen.analysis and (info := chosen.analysis.run.info)):
            return
        step = self._checklist.logbook.step_of(chosen.source)
        seconds = 2 * math.ceil(round(info.duration, 1))
        with self.message.catching():
            if campaign := self._campaign_of(chosen):
                entry = campaign.entry_of(chosen.source.name)
                campaign.redo(entry, 2 * entry.point.duration)
                return
            if self._session.recording:
                raise InputError("A run is being recorded. Let it end first.")
            names = [
                name
                for name in changed_controls(chosen.source, self._session)
                if not (step and name in step.changes)
            ]
            if fields := [field for field in self._session.rig.control_fields if field.name in names]:
                then = condition_of(chosen.analysis.run, fields, labelled=True) or "not stated"
                raise InputError(
                    f"The condition has changed since {chosen.name} ({then}). Set it back first."
                )
            if step:
                self._checklist.redo(step, chosen.source, seconds)
                self.redone.emit()
            else:
                self._test.record(seconds)
                assert self._session.recording
                self._replacing = chosen.source, self._session.recording.folder

    def _finish_replacing(self) -> None:
        """The old run counts until the new one is complete."""
        ending = self._session.finished
        if self._replacing and ending:
            (old, new), self._replacing = self._replacing, None
            if ending.status == "complete" and ending.folder == new.absolute():
                with self.message.catching():
                    leave_out(old, f"Done again as {new.name}.")
                self._test.saved.catch_up()

    def _set_length(self, _: str, seconds: Value | None) -> None:
        self._test.length = seconds.value if isinstance(seconds, Uncertain) else None

    def _take_in_typing(self) -> None:
        self.length.editors[_LENGTH.name].clearFocus()
        self.length.revert()


def _result_and_condition(outcome: Outcome, varied: list[Field]) -> tuple[str, str]:
    """A long condition is cut down to the controls that differ between the runs."""
    if outcome.analysis is None:
        return "", ""
    run, result = outcome.analysis.run, outcome.analysis.result
    field, held = result.lead_field, held_controls(load_rig(run.rig), result)
    is_long = len(held) > _MOST_CONTROLS
    if is_long:
        held = [control for control in held if control in varied] or held
    condition = condition_of(
        run, [displayed(control) for control in held], labelled=is_long and len(held) == 1
    )
    if word := idle_word(result):
        return f"No output: {word}", condition
    if field is None or field.name not in result.metrics:
        return "", condition
    return f"{field.label} {displayed(field).format(result.metrics[field.name])}", condition


def _verdict(outcome: Outcome) -> tuple[str, str]:
    """In a word, and why."""
    if outcome.reduced is None:
        return "no result", outcome.message
    if outcome.reduced.excluded:
        return "left out", outcome.reduced.left_out
    verdict = outcome.reduced.verdict
    reasons = [finding.message for finding in outcome.reduced.result.warnings if finding.verdict == verdict]
    return verdict, " ".join(reasons[:2])

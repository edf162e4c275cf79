"""A campaign's runs, done and to come, and what can be done with each."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from .....analysis.core.results import VERDICTS
from .....analysis.storage.naming import run_number
from ....operation.campaign.plan import Entry
from ....operation.campaign.runner import Runner
from ....operation.campaign.wording import reasons, title
from ...state.current_test import CurrentTest
from ...widgets.builders import (
    VERDICT_LOOKS,
    Message,
    button,
    column,
    combo,
    holder,
    line_edit,
    row,
    tip_text,
)
from ...widgets.theme import theme

_SIGNS = {"good": "✓", "doubtful": "?", "repeat": "✗"}


class QueueView(QWidget):
    """Until a run is chosen, the buttons act on the one under way."""

    def __init__(self, test: CurrentTest, runner: Runner) -> None:
        super().__init__()
        self._test, self._runner, self._campaign = test, runner, runner.campaign
        self._entries: list[Entry] = []
        self.list = QListWidget()
        self.list.setAccessibleName("Runs")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setMinimumHeight(60)
        self.list.itemSelectionChanged.connect(self._show_chosen)
        self.details, self.message = Message(), Message()
        campaign = self._campaign
        self.skip = button("Skip", lambda: self._do(runner.skip))
        self.redo = button("Redo", lambda: self._do(campaign.redo), tip="The old run is kept, and superseded")
        self.up = button("↑", lambda: self._do(lambda entry: campaign.move(entry, -1)), tip="Earlier")
        self.down = button("↓", lambda: self._do(lambda entry: campaign.move(entry, 1)), tip="Later")
        self.first = button("Next", lambda: self._do(self._put_first), tip="Take this run next")
        self.trace = button("See its traces", lambda: self._do(self._review), "link")
        self.list.itemDoubleClicked.connect(lambda _: self.trace.click())
        self.overrule = button("Overrule…", self._ask_why, "link")
        self.verdict = combo(((each, each) for each in VERDICTS), "Verdict")
        self.note = line_edit("Reason", hint="Why? Then press Enter")
        self.note.returnPressed.connect(lambda: self._do(self._overrule))
        self._about_run = holder(row(self.trace, None, self.overrule))
        self._overruling = holder(row(self.verdict, (self.note, 1)))
        moves = row(self.skip, self.redo, None, self.first, self.up, self.down, spacing=3)
        parts = self.details, self._about_run, self._overruling, self.message, moves
        self.setLayout(column((self.list, 1), *parts, spacing=4))
        self._overruling.hide()
        theme.changed.connect(self.refresh)

    @property
    def chosen(self) -> Entry | None:
        return self._selected() or self._runner.entry

    def refresh(self) -> None:
        selected, current = self._selected(), self._runner.entry
        scrolled, blocked = self.list.verticalScrollBar().value(), self.list.blockSignals(True)
        self.list.clear()
        self._entries = list(self._campaign.queue)
        for entry in self._entries:
            self.list.addItem(self._item(entry))
        self.list.doItemsLayout()
        self.list.verticalScrollBar().setValue(scrolled)
        if selected in self._entries:
            self.list.setCurrentRow(self._entries.index(selected))
        elif current in self._entries:
            self.list.scrollToItem(self.list.item(self._entries.index(current)))
        self.list.blockSignals(blocked)
        self._show_chosen()

    def _selected(self) -> Entry | None:
        return next((self._entries[index.row()] for index in self.list.selectedIndexes()), None)

    def _item(self, entry: Entry) -> QListWidgetItem:
        campaign, colours = self._campaign, theme.colours
        done, pending = campaign.done.get(entry.id), campaign.is_pending(entry)
        sign, colour, outcome = ("○", colours.text, "") if pending else ("↷", colours.muted, "skipped")
        if done:
            verdict = done.analysis.verdict
            outcome = (
                f"Run {run_number(done.path)}: {done.analysis.result.format(campaign.metric.name)}, {verdict}"
            )
            outcome += ", overruled" * bool(done.analysis.verdict_note) + ", to be redone" * pending
            sign, colour = (sign, colour) if pending else (_SIGNS[verdict], getattr(colours, verdict))
        current = entry == self._runner.entry
        text = f"{'▶' if current else sign}  {title(campaign, entry)}" + f"\n      {outcome}" * bool(outcome)
        item = QListWidgetItem(text)
        item.setForeground(QColor(colour))
        item.setToolTip(tip_text(f"{title(campaign, entry)}. {entry.point.note}"))
        if current:
            item.setBackground(QColor(colours.info_fill))
        return item

    def _show_chosen(self) -> None:
        entry = self.chosen
        done = self._campaign.done.get(entry.id) if entry else None
        pending = bool(entry and self._campaign.is_pending(entry))
        for each in (self.skip, self.up, self.down, self.first):
            each.setEnabled(pending)
        self.redo.setEnabled(bool(entry) and not pending)
        self._about_run.setVisible(bool(done))
        if done:
            note = done.analysis.verdict_note
            said = [f"{done.path.name}: {done.analysis.verdict}.", *reasons(done.analysis)[:2]]
            self.details.say(
                " ".join(said) + f" Overruled: {note}" * bool(note), VERDICT_LOOKS[done.analysis.verdict]
            )
        else:
            self.details.say("")
            self._overruling.hide()

    def _do(self, action: Callable[[Entry], object]) -> None:
        if entry := self.chosen:
            with self.message.catching():
                action(entry)
            self.refresh()

    def _put_first(self, entry: Entry) -> None:
        queue, runner = self._campaign.queue, self._runner
        ahead = next(each for each in self._campaign.pending if each == entry or each != runner.entry)
        self._campaign.move(entry, queue.index(ahead) - queue.index(entry))

    def _review(self, entry: Entry) -> None:
        if done := self._campaign.done.get(entry.id):
            self._test.review_requested.emit(done.path)

    def _ask_why(self) -> None:
        self._overruling.setVisible(self._overruling.isHidden())
        self.note.setFocus()

    def _overrule(self, entry: Entry) -> None:
        self._campaign.overrule(entry, self.verdict.currentData(), self.note.text())
        self._test.saved.add(self._campaign.done[entry.id].path)
        self.note.clear()
        self._overruling.hide()

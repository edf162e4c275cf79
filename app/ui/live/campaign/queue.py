"""A campaign's runs, done and to come, and what can be done with each."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtGui import QBrush, QColor
from PySide6.QtWidgets import QListWidgetItem, QSizePolicy, QWidget

from .....analysis.core.results import VERDICTS, Result
from .....analysis.storage.naming import run_number
from ....operation.campaign.plan import Entry
from ....operation.campaign.runner import Runner
from ....operation.campaign.wording import reasons, title
from ....results.labels import idle_word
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
    set_caption,
    text_list,
    tip_text,
)
from ...widgets.display_units import displayed
from ...widgets.theme import theme

_SIGNS = {"good": "✓", "doubtful": "?", "repeat": "✗"}
_LONGER = 2  # times the duration


class QueueView(QWidget):
    """Until a run is chosen, the buttons act on the one under way."""

    def __init__(self, test: CurrentTest, runner: Runner) -> None:
        super().__init__()
        self._test, self._runner, self._campaign = test, runner, runner.campaign
        self._entries: list[Entry] = []
        self._results: dict[Path, Result] = {}  # as Review has them, with the campaign's tares
        self._drawn: list[tuple[str, str, bool]] = []
        self.list = text_list("Runs")
        self.list.setSpacing(0)
        self.list.setMinimumHeight(60)
        # It gives way on a small screen, so that the buttons below stay in sight.
        self.list.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.list.itemSelectionChanged.connect(self._show_chosen)
        self.details, self.message = Message(), Message()
        campaign = self._campaign
        self.skip = button("Skip", lambda: self._do(runner.skip))
        self.redo = button("Redo", lambda: self._do(campaign.redo), tip="The old run is kept, and superseded")
        self.longer = button("Redo for longer", lambda: self._do(self._redo_for_longer))
        self.up = button("↑", lambda: self._do(lambda entry: campaign.move(entry, -1)), tip="Earlier")
        self.down = button("↓", lambda: self._do(lambda entry: campaign.move(entry, 1)), tip="Later")
        self.first = button("Next", lambda: self._do(self._put_first), tip="Take this run next")
        self.trace = button("Traces", lambda: self._do(self._review), "link")
        self.list.itemDoubleClicked.connect(lambda _: self.trace.click())
        self.overrule = button("Overrule…", self._ask_why, "link")
        self.verdict = combo(((verdict, verdict) for verdict in VERDICTS), "Verdict")
        self.note = line_edit("Reason", hint="Why? Then press Enter")
        self.note.returnPressed.connect(lambda: self._do(self._overrule))
        self._about_run = holder(row(self.longer, None, self.trace, self.overrule))
        self._overruling = holder(row(self.verdict, (self.note, 1)))
        moves = row(self.skip, self.redo, None, self.first, self.up, self.down, spacing=3)
        parts = self.details, self._about_run, self._overruling, self.message, moves
        self.setLayout(column((self.list, 1), *parts, spacing=4))
        self._overruling.hide()
        for signal in (theme.changed, displayed.changed, test.saved.changed):
            signal.connect(self.refresh)

    @property
    def chosen(self) -> Entry | None:
        return self._selected() or self._runner.entry

    def refresh(self) -> None:
        """Only the lines that have changed are drawn again, since a plan may have thousands."""
        selected, current, before = self._selected(), self._runner.entry, self._entries
        self._entries = list(self._campaign.queue)
        outcomes = self._test.saved.outcomes
        self._results = {outcome.source: outcome.reduced.result for outcome in outcomes if outcome.reduced}
        blocked = self.list.blockSignals(True)
        if len(before) != len(self._entries):
            self.list.clear()
            self.list.addItems([""] * len(self._entries))
            self._drawn = [("", "", False)] * len(self._entries)
        lines = [self._line(entry) for entry in self._entries]
        for place, line in enumerate(lines):
            if line != self._drawn[place]:
                self._draw(self.list.item(place), self._entries[place], *line)
        self._drawn = lines
        places = {entry.id: place for place, entry in enumerate(self._entries)}
        if selected and selected.id in places:
            self.list.setCurrentRow(places[selected.id])
        else:
            self.list.clearSelection()
            if current and current.id in places:
                self.list.scrollToItem(self.list.item(places[current.id]))
        self.list.blockSignals(blocked)
        self._show_chosen()

    def _selected(self) -> Entry | None:
        return next((self._entries[index.row()] for index in self.list.selectedIndexes()), None)

    def _line(self, entry: Entry) -> tuple[str, str, bool]:
        """Its text, its colour, and whether it is under way."""
        campaign, colours = self._campaign, theme.colours
        done, pending = campaign.done.get(entry.id), campaign.is_pending(entry)
        sign, colour, outcome = ("○", colours.text, []) if pending else ("↷", colours.muted, ["skipped"])
        if done:
            verdict = done.analysis.verdict
            result = self._results.get(done.path, done.analysis.result)
            value = displayed(campaign.metric).format(result.metrics.get(campaign.metric.name))
            outcome = [f"Run {run_number(done.path)}: {idle_word(result) or value}", verdict]
            if done.analysis.excluded:
                outcome.append("left out")
            if done.analysis.verdict_note:
                outcome.append("overruled")
            if pending:
                outcome.append(f"to be redone for {entry.point.duration:g} s")
            else:
                sign, colour = _SIGNS[verdict], getattr(colours, verdict)
        is_current = bool(self._runner.entry and entry.id == self._runner.entry.id)
        text = f"{'▶' if is_current else sign}  {title(campaign, entry)}"
        return f"{text}\n      {', '.join(outcome)}" if outcome else text, colour, is_current

    def _draw(self, item: QListWidgetItem, entry: Entry, text: str, colour: str, is_current: bool) -> None:
        item.setText(text)
        item.setForeground(QColor(colour))
        item.setBackground(QBrush(QColor(theme.colours.info_fill)) if is_current else QBrush())
        item.setToolTip(tip_text(f"{title(self._campaign, entry)}. {entry.point.note}"))

    def _show_chosen(self) -> None:
        entry = self.chosen
        done = self._campaign.done.get(entry.id) if entry else None
        pending = bool(entry and self._campaign.is_pending(entry))
        for action in (self.skip, self.up, self.down, self.first):
            action.setEnabled(pending and entry in self._entries)
        self.redo.setEnabled(bool(entry) and not pending)
        set_caption(self.redo, "Put back" if entry and not pending and not done else "Redo")
        self._about_run.setVisible(bool(done))
        if entry and done:
            analysis = done.analysis
            said = [f"Run {run_number(done.path)}: {analysis.verdict}.", *reasons(analysis)[:2]]
            if analysis.verdict_note:
                said.append(f"Overruled: {analysis.verdict_note}")
            self.details.say(" ".join(said), VERDICT_LOOKS[analysis.verdict])
            set_caption(self.longer, f"Redo for {_LONGER * entry.point.duration:g} s")
            self.longer.setEnabled(not (self._runner.entry and self._runner.entry.id == entry.id))
        else:
            self.details.say("")
            self._overruling.hide()

    def _redo_for_longer(self, entry: Entry) -> None:
        self._campaign.redo(entry, _LONGER * entry.point.duration)

    def _do(self, action: Callable[[Entry], object]) -> None:
        if entry := self.chosen:
            with self.message.catching():
                action(entry)
            self.refresh()

    def _put_first(self, entry: Entry) -> None:
        queue, runner = self._campaign.queue, self._runner
        ahead = next(other for other in self._campaign.pending if other == entry or other != runner.entry)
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

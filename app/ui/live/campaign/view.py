"""The Campaign side of the Test place: what is happening now, and what the operator must do."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtWidgets import QProgressBar, QTabWidget, QWidget

from .....analysis.core.errors import InputError
from .....analysis.storage.campaign_state import read_campaign
from ....folders import data_folder
from ....operation.campaign.campaign import Campaign
from ....operation.campaign.feasibility import check_plan
from ....operation.campaign.plan import parse_plan
from ....operation.campaign.runner import Runner
from ....operation.campaign.stalls import stalls
from ....operation.campaign.wording import search_news, tally, title, verdict_counts
from ....rig import load_rig
from ...state.current_test import CurrentTest
from ...state.preferences import recall
from ...widgets import files
from ...widgets.builders import Message, button, clear, column, holder, label, row, set_caption, shortcut
from ...widgets.tasks import TaskBar
from .answer import CampaignAnswer
from .changes import ChangesView
from .queue import QueueView

_INTRODUCTION = (
    "A campaign sets each condition of a plan, waits for it to settle, records it and judges it, "
    "so that you leave the tank knowing that the curve is good."
)


class CampaignView(QWidget):
    answer: CampaignAnswer
    tabs: QTabWidget
    queue: QueueView
    changes: ChangesView

    def __init__(self, test: CurrentTest) -> None:
        super().__init__()
        self._test = test
        self._drawn: object = None
        self.tally = label(look="muted", wrap=True)
        self.title = label("Run a whole test matrix", "title", wrap=True)
        self.status = label(_INTRODUCTION, "large", wrap=True)
        self.prompt, self.problem, self.advice = Message(), Message(), Message()
        self._progress = QProgressBar(textVisible=False, maximum=1000)
        self.primary = button("Plan a campaign…", self._press, "primary", tip="Space", big=True)
        self.pause = button("Pause", self._pause)
        self.edit = button("Change the plan…", self._edit, "link", tip="Or start another campaign (Ctrl+L)")
        last = _last_campaign(test)
        self.continue_last = button("Continue the last campaign", lambda: self._continue(last), tip=str(last))
        self.continue_other = button(
            "Open another…", self._choose_folder, "link", tip="Go on with an earlier campaign"
        )
        self.work = TaskBar()
        self._above = column()
        told = (
            self._above,
            self.tally,
            self.title,
            self.status,
            self._progress,
            self.prompt,
            self.problem,
            self.advice,
        )
        links = row(self.continue_other, None, self.edit)
        card = column(
            *told, self.primary, self.pause, self.continue_last, self.work, links, margin=10, spacing=5
        )
        self._below = column(None)
        self.setLayout(column(holder(card, "card"), (self._below, 1)))
        for part in (self.tally, self._progress, self.pause, self.edit):
            part.hide()
        self.continue_last.setVisible(last is not None)
        shortcut("Space", self, self.primary.click)
        test.campaign_opened.connect(self._rebuild)
        test.ticked.connect(self._refresh)
        test.saved.changed.connect(self._follow_edits)
        test.ended.connect(self.work.task.cancel)
        if test.runner:
            self._rebuild()

    def _rebuild(self) -> None:
        runner = self._test.runner
        assert runner
        clear(self._above)
        clear(self._below)
        self.answer = CampaignAnswer(self._test, runner.campaign)
        self._above.addWidget(self.answer)
        self.queue, self.changes = QueueView(self._test, runner), ChangesView(runner.campaign)
        self.tabs, self._drawn = QTabWidget(documentMode=True), None
        self.tabs.addTab(self.queue, "Runs")
        self.tabs.addTab(self.changes, "Rig changes")
        self._below.addWidget(self.tabs)
        self.continue_last.hide()
        self.tally.show()
        self.edit.show()
        self._refresh()

    def _refresh(self) -> None:
        runner = self._test.runner
        if runner is None:
            return
        if self._drawn != (now := (runner.campaign.revision, runner.entry, runner.running)):
            self._drawn = now
            self._show_campaign(runner)
        self.status.setText(runner.status)
        self.status.setVisible(bool(runner.status) and not runner.prompt)
        self._progress.setVisible(runner.progress is not None)
        self._progress.setValue(round(1000 * (runner.progress or 0)))
        self.prompt.say(runner.prompt, "warning")
        self.problem.say(runner.problem)
        self.pause.setVisible(bool(runner.prompt))
        self.continue_other.setVisible(not runner.running)
        set_caption(self.primary, _caption(runner))

    def _follow_edits(self) -> None:
        """Take in again any run that has been left out or overruled somewhere else."""
        if self._test.runner is None:
            return
        campaign = self._test.runner.campaign
        counted = {done.path: done.alone for done in campaign.done.values()}
        for outcome in self._test.saved.outcomes:
            known, now = counted.get(outcome.source), outcome.reduced
            if known and now and (known.excluded, known.verdict_note) != (now.excluded, now.verdict_note):
                campaign.add_run(outcome.source)

    def _show_campaign(self, runner: Runner) -> None:
        campaign = runner.campaign
        idle = "Paused" if campaign.pending else "All done"
        self.title.setText(title(campaign, runner.entry) if runner.entry else idle)
        self.tally.setText(f"{tally(campaign)}\n{verdict_counts(campaign)}".strip())
        news = search_news(campaign)[-2:]
        if campaign.ledger.state.skipped and (stalled := stalls(campaign)):
            news.append(f"It stalled at {title(campaign, stalled[-1])}. Loads as heavy are skipped.")
        self.advice.say("\n".join(news), "info")
        self.queue.refresh()
        self.changes.refresh()

    def _press(self) -> None:
        runner = self._test.runner
        if runner is None:
            self._test.plan_requested.emit("")
        elif runner.prompt:
            runner.confirm()
        elif runner.running and not runner.pausing:
            runner.pause()
        elif runner.campaign.pending:
            self._test.resume_campaign()
        else:
            self._test.review_requested.emit(runner.campaign.ledger.folder)
        self._refresh()

    def _pause(self) -> None:
        if self._test.runner:
            self._test.runner.pause()

    def _edit(self) -> None:
        if self._test.runner:
            self._test.plan_requested.emit(self._test.runner.campaign.plan.text)

    def _choose_folder(self) -> None:
        start = self._test.logbook.folder.parent if self._test.logbook else data_folder()
        self._continue(files.ask_folder(self, "Choose the campaign's folder", start))

    def _continue(self, folder: Path | None) -> None:
        session, runner = self._test.session, self._test.runner
        if not (folder and session) or self.work.busy:
            return
        if runner and runner.campaign.ledger.folder.resolve() == folder.resolve():
            return

        def reopen(_: object) -> Campaign:
            state = read_campaign(folder)
            if state.rig != session.rig.name:
                rig = load_rig(state.rig).title
                raise InputError(f"That campaign is for another rig: {rig}. Start a test with it in Set up.")
            if state.preset != Path(session.preset).stem:
                is_published = state.preset in session.rig.preset_names
                device = session.rig.preset(state.preset).title if is_published else state.preset or "unnamed"
                raise InputError(f"That campaign is of another device: {device}. Choose it in Set up first.")
            plan = parse_plan(state.plan, session.rig)
            check_plan(plan, session)
            return Campaign(folder, plan, session)

        self.work.start("Reading its runs", reopen, self._test.open_campaign)


def _caption(runner: Runner) -> str:
    if runner.prompt:
        return "Done: go on"
    if runner.running:
        return "Keep going" if runner.pausing else "Pause after this run" if runner.recording else "Pause"
    return "Go on" if runner.campaign.pending else "Review the results"


def _last_campaign(test: CurrentTest) -> Path | None:
    """Where it was run on this rig."""
    folder = recall("last_campaign")
    with suppress(InputError):
        if folder and test.session and read_campaign(Path(folder)).rig == test.session.rig.name:
            return Path(folder)
    return None

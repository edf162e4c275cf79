"""The test under way, as the window's parts see it. They talk to this, not to each other."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from ....analysis.core.errors import InputError
from ....analysis.storage.folder import find_runs
from ....devices.acquisition import messages as m
from ...operation.campaign.campaign import Campaign
from ...operation.campaign.runner import Runner
from ...operation.checklist.checklist import Checklist
from ...operation.checklist.logbook import Logbook
from ...operation.checklist.procedure import read_procedure
from ...operation.session import Session
from ...operation.setup import Setup, setup_to_resume
from .preferences import remember
from .results import LiveResults, SavedResults

TICK_MS = 40


class CurrentTest(QObject):
    started = Signal()  # `session`, `logbook` and `checklist` are new
    ended = Signal()
    refused = Signal(str)  # the bench could not be connected
    ticked = Signal()
    stopped = Signal(str)
    said = Signal(str, str)  # a message for the banner, and its look
    review_requested = Signal(Path)
    setup_requested = Signal()
    plan_requested = Signal(str)  # the plan editor, with this CSV text if any
    campaign_opened = Signal()  # `runner` is new

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.session: Session | None = None
        self.checklist: Checklist | None = None
        self.runner: Runner | None = None
        self.live = LiveResults(self)
        self.saved = SavedResults(self)
        self.saved.failed.connect(lambda text: self.said.emit(text, "error"))
        self._open_logbook: Callable[[Session], Logbook] | None = None
        self._timer = QTimer(self, interval=TICK_MS)
        self._timer.timeout.connect(self._tick)

    @property
    def logbook(self) -> Logbook | None:
        return self.checklist.logbook if self.checklist else None

    @property
    def testing(self) -> bool:
        """Whether a test is open and its bench is connected."""
        return bool(self.checklist and self.session and self.session.connected)

    @property
    def _ending(self) -> bool:
        """Disconnecting is no abort: the checklist stays where it is, to be resumed."""
        return not self._timer.isActive()

    def start(self, setup: Setup, parent: Path) -> None:
        """Connect, and then begin a test in a new folder under `parent`."""
        if setup.procedure:  # a mistake in it is reported before anything is opened
            read_procedure(setup.procedure, setup.rig)
        self._connect(setup, lambda session: setup.begin(session, parent))

    def resume(self, folder: Path) -> None:
        self._connect(setup_to_resume(folder), lambda session: Logbook.resume(folder, session))

    def end(self, reason: str = "The test was ended.") -> None:
        """Make the rig safe and disconnect."""
        session, self._open_logbook = self.session, None
        self._timer.stop()
        if session:
            session.close(reason)
            self.close_campaign()
            self.session = self.checklist = None
            self.live.clear()
            self.ended.emit()
            if session.state.alarm:
                self.said.emit(session.state.alarm, "alarm")

    def stop(self) -> None:
        if self.session:
            self.session.stop()
        if self.runner:  # a bench that was not armed has nothing to report
            self.runner.interrupt("STOP was pressed.")

    def open_campaign(self, campaign: Campaign) -> None:
        """It takes the place of any other, and waits to be resumed."""
        assert self.session
        self.close_campaign()
        self.runner = Runner(campaign, self.session)
        remember("last_campaign", str(campaign.ledger.folder.absolute()))
        self.saved.add(*campaign.paths)
        self.campaign_opened.emit()

    def resume_campaign(self) -> None:
        if self.runner:
            try:
                self.runner.resume()
            except InputError as error:
                self.runner.problem = str(error)

    def close_campaign(self) -> None:
        if runner := self.runner:
            self.runner = None
            runner.close()
            runner.campaign.close()

    def toggle_recording(self) -> None:
        if self.session and self.logbook:
            if self.session.recording:
                self.session.finish()
            elif self.runner and self.runner.running:
                raise InputError("The campaign is running. Pause it to record a run of your own.")
            elif not self.session.fields:
                raise InputError(
                    "There are no instruments to record. The checklist's stopwatch keeps the trials."
                )
            else:
                self.session.record(self.logbook.request())

    def _connect(self, setup: Setup, open_logbook: Callable[[Session], Logbook]) -> None:
        if self.session and self.session.recording:
            raise InputError("A run is being recorded. End it before starting another test.")
        self.end()
        self.session, self._open_logbook = setup.connect(), open_logbook
        self.session.subscribe(self._hear)
        self._timer.start()

    def _tick(self) -> None:
        if session := self.session:
            session.pump()
            if self._open_logbook:
                self._begin_once_connected(session, self._open_logbook)
            else:
                if self.runner:
                    self.runner.tick()
                self.live.refresh(session)
                self.ticked.emit()

    def _begin_once_connected(self, session: Session, open_logbook: Callable[[Session], Logbook]) -> None:
        try:
            if session.closed:
                raise InputError(session.closed.error or "The acquisition ended before it had connected.")
            if not session.connected:
                return
            logbook = open_logbook(session)
        except InputError as error:
            self.end()
            self.refused.emit(str(error))
            return
        self._open_logbook, self.checklist = None, Checklist(logbook)
        remember("last_test", str(logbook.folder.absolute()))
        self.saved.reset(find_runs(logbook.folder))
        self.started.emit()

    def _hear(self, report: m.Report) -> None:
        if not self.checklist:
            return
        match report:
            case m.Notice(text, problem):
                self.said.emit(text, "warning" if problem else "info")
            case m.Stopped(reason) if not self._ending:
                self.said.emit(f"{reason} {_after_stop(self.checklist.logbook.session)}", "error")
                self.stopped.emit(reason)
                self.checklist.abort()
            case m.Finished(folder, status, reason):
                if folder:
                    self.saved.add(folder)
                if status == "failed":
                    self.said.emit(f"{reason} {'The run is kept.' if folder else ''}".strip(), "error")
            case m.Closed(error) if not self._ending:
                cause = error or "The acquisition was told to end."
                self.said.emit(f"{cause} Resume the test from Set up to connect again.", "error")


def _after_stop(session: Session) -> str:
    by_hand = "Flumebench drives nothing on this bench: stop the tank by hand."
    return "Nothing moves until the rig is armed again." if session.bench.actuators else by_hand

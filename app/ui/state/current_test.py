"""The test under way, as the window's parts see it. They talk to this, not to each other."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from ....analysis.core.errors import InputError
from ....analysis.core.fields import Value
from ....analysis.storage.checklist_state import Names
from ....analysis.storage.edits import Edit, add_edits
from ....analysis.storage.folder import find_runs
from ....devices.acquisition import messages as m
from ...operation.checklist.checklist import Checklist
from ...operation.checklist.logbook import Logbook
from ...operation.checklist.procedure import read_procedure
from ...operation.presets import differs, is_own, written
from ...operation.session import Session
from ...operation.setup import Setup, lasting_fields, setup_to_resume
from .devices import DeviceShelf
from .preferences import DeviceMemory, note_recent, recall, remember
from .results import LiveResults, SavedResults

if TYPE_CHECKING:
    from ...operation.campaign.campaign import Campaign
    from ...operation.campaign.runner import Runner

TICK_MS = 40


class CurrentTest(QObject):
    started = Signal()  # `session`, `logbook` and `checklist` are new
    ended = Signal()
    refused = Signal(str)  # the bench could not be connected
    ticked = Signal()
    stopped = Signal(str)
    said = Signal(str, str)  # a message for the banner, and its look
    offered = Signal(str, str, object)  # the same, with a button's caption and what it does
    entered = Signal()  # the operator has given a setting
    renamed = Signal()  # `names` is new
    about_to_record = Signal()  # the last moment to take in what is being typed
    review_requested = Signal(Path)
    setup_requested = Signal()
    channels_requested = Signal()  # the bench editor, on this test's channels
    plan_requested = Signal(str)  # the plan editor, with this CSV text if any
    campaign_requested = Signal()  # the one that was under way should be opened again
    campaign_opened = Signal()  # `runner` is new

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.session: Session | None = None
        self.checklist: Checklist | None = None
        self.runner: Runner | None = None
        self.last_folder: Path | None = None  # of the latest test, which may have ended
        self.device: tuple[str, str] | None = None  # its rig's name, and the preset that it is now kept as
        self.length: float | None = (
            None  # of a recording that Record starts; without one, it is ended by hand
        )
        self.devices = DeviceShelf(self)
        self.devices.saved.connect(self._follow_device)
        self.live = LiveResults(self)
        self.saved = SavedResults(self)
        self.saved.failed.connect(lambda text: self.said.emit(text, "error"))
        self.renamed.connect(self.saved.catch_up)
        self._open_logbook: Callable[[Session], Logbook] | None = None
        self._early_notices: list[m.Notice] = []  # heard before there was a test to show them in
        self._timer = QTimer(self, interval=TICK_MS)
        self._timer.timeout.connect(self._tick)

    @property
    def logbook(self) -> Logbook | None:
        return self.checklist.logbook if self.checklist else None

    @property
    def names(self) -> Names | None:
        return self.logbook.state.names if self.logbook else None

    @property
    def device_name(self) -> str:
        if not (self.session and self.names):
            return ""
        return self.names.device or self.session.rig.preset(self.session.preset).title

    @property
    def memory(self) -> DeviceMemory:
        """What is remembered with the device under test."""
        return DeviceMemory(*self.device or ("", ""))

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
            self.session = self.checklist = self.device = None
            self.live.clear()
            self.ended.emit()
            if session.state.alarm:
                self.said.emit(session.state.alarm, "alarm")

    def stop(self) -> None:
        if session := self.session:
            is_reported = session.armed or session.recording
            session.stop()
            if not is_reported:
                self._hear(m.Stopped("STOP was pressed."))
        if self.runner:
            self.runner.interrupt("STOP was pressed.")

    def enter(self, name: str, value: Value | None) -> None:
        """Take a setting that has been typed, and offer one of the device's own to the earlier runs too."""
        logbook = self.logbook
        if logbook is None:
            return
        logbook.enter(name, value)
        session, runs = logbook.session, find_runs(logbook.folder)
        field = session.settings.field(name)
        if runs and field in lasting_fields(session.rig):
            now = session.settings.get(name)
            edit = Edit(kind="setting", name=name, value=None if now is None else written(field, now))
            text = (
                f"{field.label} is {field.format(now)} from the next run. The runs so far keep the old value."
            )
            self.offered.emit(text, "Correct them too", partial(self._correct, runs, edit))

    def open_campaign(self, campaign: Campaign) -> None:
        """It takes the place of any other, and waits to be resumed."""
        from ...operation.campaign.runner import Runner  # late, so that the window starts quickly

        assert self.session
        self.close_campaign()
        self.runner = Runner(campaign, self.session)
        remember("last_campaign", str(campaign.ledger.folder.absolute()))
        remember("unfinished_campaign", recall("last_campaign"))
        remember("campaign_test", recall("last_test"))  # its folder may be under an earlier test
        self.saved.add(*campaign.paths)
        self.campaign_opened.emit()

    def resume_campaign(self) -> None:
        if self.runner:
            try:
                self.carry_on()
                self.runner.resume()
            except InputError as error:
                self.runner.problem = error.message

    def close_campaign(self) -> None:
        if runner := self.runner:
            self.runner = None
            runner.close()
            remember("unfinished_campaign", recall("last_campaign") if runner.campaign.pending else "")
            runner.campaign.close()

    def toggle_recording(self) -> None:
        if self.session and self.session.recording:
            self.session.finish()
        else:
            self.about_to_record.emit()
            self.record(self.length)

    def record(self, seconds: float | None) -> None:
        """Start a run that is no step of the checklist."""
        if not (self.session and self.logbook):
            return
        if self.runner and self.runner.running:
            raise InputError("The campaign is running. Pause it to record a run of your own.")
        if not self.session.fields:
            raise InputError(
                "There are no instruments to record. The checklist's stopwatch keeps the trials."
            )
        self.session.record(self.logbook.request(duration=seconds))
        if self.session.armed or not self.session.bench.actuators:  # or it is a record of the rig at rest
            self.carry_on()

    def carry_on(self) -> None:
        """Go on after a STOP, as recording again does too. A bench that drives nothing needs no arming."""
        if not (self.session and self.checklist):
            return
        self.checklist.carry_on()
        if not (self.session.armed or self.session.bench.actuators):
            self.said.emit("", "")
            self.session.arm()

    def _correct(self, runs: list[Path], edit: Edit) -> None:
        for run in runs:
            add_edits(run, edit)
        self.saved.catch_up()

    def _keep_with_device(self, name: str, value: Value | None) -> None:
        """Practice on a published device makes no device of one's own."""
        session = self.session
        if session and self.device and session.settings.field(name) in lasting_fields(session.rig):
            preset = self.device[1]
            is_practice = session.bench.simulated and not is_own(preset)
            try:
                if not is_practice and differs(session.rig.settings(preset), name, value):
                    self.devices.change(session.rig, preset, {name: value})
            except (InputError, OSError) as error:
                self.said.emit(
                    f"This test has the new number, but the device could not be saved. {error}", "warning"
                )
        self.entered.emit()

    def _follow_device(self, rig: str, before: str, after: str) -> None:
        if self.device == (rig, before):
            self.device = rig, after
        if recall("last_device") == before:
            remember("last_device", after)

    def _connect(self, setup: Setup, open_logbook: Callable[[Session], Logbook]) -> None:
        if self.session and self.session.recording:
            raise InputError("A run is being recorded. End it before starting another test.")
        self.end()
        self.session, self._open_logbook = setup.connect(), open_logbook
        self._early_notices = []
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
            self.refused.emit(error.message)
            return
        self._open_logbook, self.checklist = None, Checklist(logbook)
        self.last_folder = logbook.folder.absolute()
        remember("last_test", str(self.last_folder))
        remember("last_device", session.preset)
        for key in ("opened", "tests"):
            note_recent(key, logbook.folder)
        self.device, self.length = (session.rig.name, session.preset), None
        self.memory.remember("tested", "yes")
        logbook.on_entered.append(self._keep_with_device)
        self.saved.reset(find_runs(logbook.folder))
        self.started.emit()
        for notice in self._early_notices:
            self._hear(notice)
        if unfinished_campaign(logbook.folder):
            self.campaign_requested.emit()

    def _hear(self, report: m.Report) -> None:
        if not self.checklist:
            if isinstance(report, m.Notice):
                self._early_notices.append(report)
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


def unfinished_campaign(test_folder: Path) -> bool:
    """Whether a campaign of this test was under way when the program last ran."""
    return bool(recall("unfinished_campaign")) and Path(recall("campaign_test")) == test_folder.absolute()


def _after_stop(session: Session) -> str:
    by_hand = "Flumebench drives nothing on this bench: stop the tank by hand."
    return "Nothing moves until you press Arm the rig." if session.bench.actuators else by_hand

"""The bench editor's window."""

from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QDialog, QTabWidget, QWidget

from .....analysis.core.fields import in_sentence
from ....operation.calibration.draft import Draft
from ....operation.calibration.needs import calibration_warning, missing_channels
from ...state.current_test import CurrentTest
from ...widgets import files
from ...widgets.builders import Message, button, column, holder, label, row, set_look, set_tip
from ...widgets.side_window import SideWindow
from ..calibration.dial import DialWizard
from ..calibration.window import FitWindow
from ..calibration.wizard import CalibrationWizard
from ..quick_channels import logbook_on, take_up_bench
from .channels import ChannelsPage
from .controls import ControlsPage
from .instruments import InstrumentsPage


class BenchEditor(SideWindow):
    """However it ends, its instruments are let go. On a test's own bench it shows that test's readings."""

    saved = Signal(Path)

    def __init__(self, draft: Draft, test: CurrentTest, parent: QWidget) -> None:
        super().__init__(parent, 1180, 620)
        self.draft, self._test = draft, test
        if logbook := logbook_on(test, draft.path):
            draft.follow(logbook.session)
        self.wizard: FitWindow | None = None
        self.instruments = InstrumentsPage(draft, self._ports_in_use)
        self.channels = ChannelsPage(draft, self.instruments.connect_all, self.calibrate)
        self.controls = ControlsPage(draft, self._calibrate_dial)
        self._pages = self.instruments, self.channels, self.controls
        self._last_page = self.controls if draft.rig.controls else self.channels
        self._saves = 0
        self.tabs = QTabWidget(documentMode=True)
        for page, title in zip(self._pages, ("1. Instruments", "2. Channels", "3. Controls"), strict=True):
            self.tabs.addTab(page, title)
        self.tabs.setTabVisible(self.tabs.indexOf(self.controls), bool(draft.rig.controls))
        self.tabs.currentChanged.connect(lambda _: self._page_turned())
        self.missing, self.message = label(wrap=True), Message()
        self.next = button("Next", lambda: self.tabs.setCurrentIndex(self.tabs.currentIndex() + 1))
        self.save_as = button("Save as…", self._save_as)
        self.finish = button("Save and close", self._finish, "primary")
        self.discard = button("Discard the changes", lambda: self.done(QDialog.DialogCode.Rejected))
        self.unsaved = holder(
            row(label("This bench has changes that are not saved."), None, self.discard), "warning"
        )
        last = row((self.missing, 1), self.next, self.save_as, self.finish)
        self.lay_out(column(self.tabs), column(self.message, self.unsaved, last, spacing=2))
        self.unsaved.hide()
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._tick)
        self._timer.start()
        self._tick()

    def calibrate(self, name: str) -> None:
        self._connect_all()
        self._open(CalibrationWizard(self.draft, name, self))

    def reject(self) -> None:
        """Esc, or the window's own close button."""
        self.setFocus()  # so that a box that is being typed in is committed
        if self.draft.changed or any(wizard.unused for wizard in self.findChildren(FitWindow)):
            self.unsaved.show()
        else:
            super().reject()

    def done(self, result: int) -> None:
        self._timer.stop()
        self.draft.connections.close()
        self._announce()
        super().done(result)
        if self._saves:
            take_up_bench(self._test, self.draft.path, self.draft.rezeroed)

    def _ports_in_use(self) -> str:
        session = self._test.session
        if session is None or session.closed:
            return ""
        if all(device.kind.simulated for device in session.bench.devices.values()):
            return ""
        return "A test is using the instruments. End it first, at the top of Set up."

    def _page_turned(self) -> None:
        if self.tabs.currentWidget() is self.channels:
            self._connect_all()

    def _connect_all(self) -> None:
        """So that there are live readings to choose by, and to calibrate with."""
        with self.channels.message.catching():
            self.instruments.connect_all()

    def _calibrate_dial(self, name: str) -> None:
        self._connect_all()
        self._open(DialWizard(self.draft, name, self))

    def _open(self, wizard: FitWindow) -> None:
        self.wizard = wizard
        wizard.show()

    def _tick(self) -> None:
        self.draft.pump()
        self._pages[self.tabs.currentIndex()].refresh()
        lack = self._lack()
        if unitless := [name for name, channel in self.draft.channels.items() if not channel.unit]:
            otherwise = f"No unit yet for: {', '.join(unitless)}.", "muted"
        else:
            otherwise = "Every channel that is needed is ready.", "good"
        text, look = (lack, "doubtful") if lack else otherwise
        self.missing.setText(text)
        set_look(self.missing, look)
        self.next.setVisible(self.tabs.currentWidget() is not self._last_page)
        self.setWindowTitle(f"{self.draft.path.name}: bench for {self.draft.rig.title}")
        set_tip(self.finish, str(self.draft.path))
        self._announce()

    def _lack(self) -> str:
        """The first thing that stands between this bench and a result that can be trusted."""
        draft = self.draft
        if mistaken := draft.mistaken_formulas():
            return f"The formula for {in_sentence(draft.field(mistaken[0]).label)} has a mistake."
        if missing := missing_channels(draft.rig, [*draft.channels, *draft.sound_formulas()]):
            return f"Still needed: {'; '.join(missing)}."
        if not draft.channels:
            return "There are no channels yet. Connect an instrument."
        return calibration_warning(draft.rig, draft.channels)

    def _announce(self) -> None:
        if self._saves != self.draft.saves:  # a wizard saves too
            self._saves = self.draft.saves
            self.unsaved.hide()
            self.saved.emit(self.draft.path)

    def _save(self, path: Path | None = None) -> bool:
        self.setFocus()
        with self.message.catching():
            self.instruments.commit()
            self.draft.save(path)
            return True
        return False

    def _save_as(self) -> None:
        with self.message.catching():
            self.draft.path.parent.mkdir(parents=True, exist_ok=True)
        if path := files.ask_save(self, "Save the bench", self.draft.path, "Bench files (*.toml)"):
            self._save(path)

    def _finish(self) -> None:
        if not self._save():
            return
        pages = self.channels, self.controls
        shown = (message for page in pages for message in page.findChildren(Message) if message.isVisible())
        if refusals := [message for message in shown if message.property("look") == "error"]:
            # A limit that was typed and refused must not pass for one that is in force.
            self.message.say(f"Saved, but without your last change. {refusals[0].text()}", "warning")
            for message in refusals:
                message.say("")
        elif any(wizard.unused for wizard in self.findChildren(FitWindow)):
            self.message.say("Saved. A calibration is still open: use its line, or close it.", "warning")
        else:
            self.accept()

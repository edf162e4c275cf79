"""The bench editor's window."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QDialog, QTabWidget, QWidget

from ....operation.calibration.draft import Draft, missing_channels
from ...widgets import files
from ...widgets.builders import Message, button, column, holder, label, row, set_look, set_tip
from ...widgets.side_window import SideWindow
from ..calibration.dial import DialWizard
from ..calibration.window import FitWindow
from ..calibration.wizard import CalibrationWizard
from .channels import ChannelsPage
from .controls import ControlsPage
from .instruments import InstrumentsPage


class BenchEditor(SideWindow):
    """However it ends, its instruments are let go."""

    saved = Signal(Path)

    def __init__(self, draft: Draft, busy: Callable[[], str], parent: QWidget) -> None:
        super().__init__(parent, 1180, 620)
        self.draft = draft
        self.wizard: FitWindow | None = None
        self.instruments = InstrumentsPage(draft, busy)
        self.channels = ChannelsPage(draft, self.instruments.connect_all, self.calibrate)
        self.controls = ControlsPage(draft, self._calibrate_dial)
        self._pages = self.instruments, self.channels, self.controls
        self._saves = 0
        self.tabs = QTabWidget(documentMode=True)
        for page, title in zip(self._pages, ("1. Instruments", "2. Channels", "3. Controls"), strict=True):
            self.tabs.addTab(page, title)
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

    def calibrate(self, role: str) -> None:
        self._open(CalibrationWizard(self.draft, role, self))

    def reject(self) -> None:
        """Esc, or the window's own close button."""
        self.setFocus()  # so that a box that is being typed in is committed
        if self.draft.changed or any(wizard.unused for wizard in self.findChildren(FitWindow)):
            self.unsaved.show()
        else:
            super().reject()

    def done(self, result: int) -> None:
        self._timer.stop()
        self.draft.disconnect(*self.draft.sessions)
        self._announce()
        super().done(result)

    def _calibrate_dial(self, name: str) -> None:
        self._open(DialWizard(self.draft, name, self))

    def _open(self, wizard: FitWindow) -> None:
        self.wizard = wizard
        wizard.show()

    def _tick(self) -> None:
        self.draft.pump()
        self._pages[self.tabs.currentIndex()].refresh()
        missing = missing_channels(self.draft.rig, self.draft.channels)
        self.missing.setText(
            f"Still needed: {'; '.join(missing)}." if missing else "Every channel needed has a column."
        )
        set_look(self.missing, "doubtful" if missing else "good")
        self.next.setEnabled(self.tabs.currentIndex() < len(self._pages) - 1)
        self.setWindowTitle(f"{self.draft.path.name}: bench for {self.draft.rig.title}")
        set_tip(self.finish, str(self.draft.path))
        self._announce()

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
        shown = (each for page in pages for each in page.findChildren(Message) if each.isVisible())
        if refusals := [each for each in shown if each.property("look") == "error"]:
            # A limit that was typed and refused must not pass for one that is in force.
            self.message.say(f"Saved, but without your last change. {refusals[0].text()}", "warning")
            for each in refusals:
                each.say("")
        elif any(wizard.unused for wizard in self.findChildren(FitWindow)):
            self.message.say("Saved. A calibration is still open: use its line, or close it.", "warning")
        else:
            self.accept()

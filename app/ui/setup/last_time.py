"""The strip above Set up: the test under way, or the last one, to resume or to set up again."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from ....analysis.core.errors import InputError
from ....analysis.storage.checklist_state import ChecklistState, read_checklist
from ..state.current_test import CurrentTest, unfinished_campaign
from ..state.preferences import recall
from ..widgets.builders import button, label, row


class LastTime(QFrame):
    resume_requested = Signal(Path)
    again_requested = Signal(object)  # the last test's ChecklistState
    calibration_requested = Signal()

    def __init__(self, test: CurrentTest) -> None:
        super().__init__()
        self.setProperty("look", "info")
        self._test = test
        self._last: ChecklistState | None = None
        self.text = label(wrap=True)
        self.resume = button(
            "Resume it", lambda: self.resume_requested.emit(Path(recall("last_test"))), "primary"
        )
        tip = "A new test, with the same device, instruments and checklist"
        self.again = button("Start as last time", lambda: self.again_requested.emit(self._last), tip=tip)
        self.calibrate = button(
            "Calibrate…", self.calibration_requested.emit, tip="Between runs of this test"
        )
        self.end = button("End the test", test.end, tip="Make the rig safe and disconnect")
        self.setLayout(row((self.text, 1), self.resume, self.again, self.calibrate, self.end))

    def refresh(self) -> None:
        folder, testing = Path(recall("last_test")), self._test.testing
        self._last = None
        if folder.name:
            with suppress(InputError):
                self._last = read_checklist(folder)
        self.setVisible(self._last is not None)
        if self._last is None:
            return
        unfinished = "" if testing else _unfinished(self._last, folder)
        opening = "Under way" if testing else "Last time"
        self.text.setText(f"{opening}: {_described(self._last, folder)}. {unfinished}".strip())
        self.resume.setVisible(bool(unfinished))
        self.again.setVisible(not testing)
        self.calibrate.setVisible(testing)
        self.end.setVisible(testing)


def _described(state: ChecklistState, folder: Path) -> str:
    instruments = (
        "simulated" if state.simulated else f"bench {Path(state.bench).stem}" if state.bench else "by hand"
    )
    return " · ".join(
        filter(None, [state.names.device or folder.name, state.names.test, instruments, state.procedure])
    )


def _unfinished(state: ChecklistState, folder: Path) -> str:
    if unfinished_campaign(folder):
        return "Its campaign is half done."
    return "Its checklist is half done." if state.step and state.answers else ""

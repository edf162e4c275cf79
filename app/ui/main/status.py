"""The banner for messages about the test, and the status line."""

import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel, QWidget

from ....analysis.core.errors import InputError
from ....analysis.storage.folder import RunFolder, find_runs
from ....devices.acquisition.messages import Health
from ...operation.session import Session
from ..state.current_test import CurrentTest
from ..widgets.builders import Message, button, column, holder, label, row, set_caption


class Banner(QWidget):
    """An alarm stays for as long as its cause does. Any other message stays until it is dismissed."""

    def __init__(self, test: CurrentTest) -> None:
        super().__init__()
        self._test = test
        self.alarm = label(look="alarm", wrap=True)
        self.message = Message()
        self.dismiss = button("Dismiss", lambda: self.say("", ""))
        self.offer = button("", self._take_offer, "primary")
        self._offered: Callable[[], object] = lambda: None
        self._line = holder(row((self.message, 1), self.offer, self.dismiss, margin=4))
        self.setLayout(column(self.alarm, self._line, spacing=0))
        self.alarm.hide()
        self._line.hide()
        test.said.connect(self.say)
        test.started.connect(lambda: self.say("", ""))
        test.ticked.connect(self._show_alarm)
        test.offered.connect(self._show_offer)
        test.ended.connect(self.alarm.hide)
        test.ended.connect(lambda: self.say("", ""))

    def say(self, text: str, look: str) -> None:
        self.message.say(text, look)
        self.offer.hide()
        self._line.setVisible(bool(text))

    def _show_offer(self, text: str, caption: str, action: Callable[[], object]) -> None:
        self.say(text, "info")
        self._offered = action
        set_caption(self.offer, caption)
        self.offer.show()

    def _take_offer(self) -> None:
        with self.message.catching():
            self._offered()
        self.say(self.message.text(), "error")

    def _show_alarm(self) -> None:
        alarm = self._test.session.state.alarm if self._test.session else ""
        if alarm and self.alarm.isHidden():
            QApplication.beep()
        self.alarm.setText(alarm)
        self.alarm.setVisible(bool(alarm))


class StatusLine(QLabel):
    def __init__(self, test: CurrentTest) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setMinimumWidth(1)
        self.setIndent(6)
        self._test = test
        self._saved = self._saving = 0
        self._disk_free: int | None = None
        test.started.connect(self._begin)
        test.ticked.connect(self._refresh)
        test.ended.connect(self._refresh)
        self._refresh()

    def _begin(self) -> None:
        self._saved = self._saving = 0
        if self._test.logbook:
            self._saved = _samples_in(self._test.logbook.folder)
            with suppress(OSError):
                self._disk_free = shutil.disk_usage(self._test.logbook.folder).free

    def _refresh(self) -> None:
        session = self._test.session
        self.setText(
            "   ·   ".join(self._describe(session)) if session and session.connected else "Not connected"
        )

    def _describe(self, session: Session) -> list[str]:
        progress, devices = session.progress, session.state.devices
        if progress.samples < self._saving:
            self._saved += self._saving
        self._saving, self._disk_free = progress.samples, progress.disk_free or self._disk_free
        doing = (
            f"Recording {session.recording.folder.name}, {progress.elapsed:.0f} s"
            if session.recording
            else "Live"
        )
        parts = [doing, f"{self._saved + self._saving:,} samples saved"]
        parts += [f"{name}: {_rate(device)}" for name, device in devices.items()]
        parts.append(f"gaps: {sum(device.gaps for device in devices.values())}")
        if skipped := sum(device.rejected for device in devices.values()):
            parts.append(f"bad lines skipped: {skipped:,}")
        if self._disk_free is not None:
            parts.append(f"{self._disk_free / 1e9:,.1f} GB free")
        return parts


def _samples_in(folder: Path) -> int:
    """Of the runs that a resumed test already has."""
    samples = 0
    for run in find_runs(folder):
        with suppress(InputError):
            info = RunFolder(run).info
            samples += sum(stream.rows * len(info.roles_of(name)) for name, stream in info.streams.items())
    return samples


def _rate(device: Health) -> str:
    return "lost" if device.problem else f"{device.rate:,.{0 if device.rate >= 10 else 1}f} Hz"

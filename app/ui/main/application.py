"""Starting the window, and what happens when something unforeseen goes wrong in it."""

import gc
import os
import sys
import threading
import time
import traceback
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication, QMessageBox

from ....analysis.core.errors import InputError
from ....devices.acquisition.signals import stopping_on_signals
from ...log import explain_unexpected, log_unexpected
from .desktop import ICON
from .window import MainWindow

_TASKS_END_WITHIN = 2.0  # seconds


class Mishaps(QObject):
    """An unexpected error is logged and shown once, without blocking STOP. Recording is another process."""

    _raised = Signal(object)

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self._seen: set[str] = set()
        self.dialog = QMessageBox(QMessageBox.Icon.Warning, "Flumebench", "", parent=window)
        self.dialog.setTextFormat(Qt.TextFormat.PlainText)
        self.dialog.setModal(False)
        self._raised.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def __call__(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        # The failed call's variables must go now: Qt aborts if a painter outlives its paint event.
        traceback.clear_frames(trace)
        self._raised.emit(error)

    def _show(self, error: BaseException) -> None:
        if isinstance(error, InputError):
            self._window.test.said.emit(error.message, "error")
            return
        if isinstance(error, MemoryError):
            self._window.test.said.emit(explain_unexpected(error), "error")
            return
        where = "".join(traceback.format_tb(error.__traceback__)[-1:]) + type(error).__name__
        if where not in self._seen:
            self._seen.add(where)
            self.dialog.setText(
                "Something went wrong in the window. Any recording is going on, and STOP still works."
            )
            self.dialog.setInformativeText(f"{error!r}\n\nThe details are in {log_unexpected(error)}.")
            self.dialog.show()


def run_window(paths: Sequence[Path]) -> int:
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, screens)):
        raise InputError("There is no display to open the window on. `flumebench --help` lists the commands.")
    application = QApplication(["Flumebench"])
    application.setDesktopFileName("flumebench")
    application.setWindowIcon(QIcon(str(ICON)))
    window = MainWindow()
    sys.excepthook = mishaps = Mishaps(window)
    threading.excepthook = lambda raised: mishaps(
        raised.exc_type, raised.exc_value or raised.exc_type(), None
    )
    window.show()
    gc.freeze()  # what starting made lasts to the end, so no collection need look at it
    gc.enable()
    if paths:
        QTimer.singleShot(0, lambda: window.open(paths))

    def leave(reason: str) -> None:
        if session := window.test.session:
            session.leave(reason)
        QTimer.singleShot(0, application.closeAllWindows)

    # Python handles a signal only when it has control, which an idle Qt loop never gives it.
    heartbeat = QTimer(interval=100)
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start()
    try:
        with stopping_on_signals(leave):
            status = application.exec()
    finally:
        window.test.end("The program ended.")
    _outlast_tasks(status)
    return status


def _outlast_tasks(status: int) -> None:
    """Python aborts if it shuts down under a thread that is in compiled code, as a reduction may be."""
    tasks = [thread for thread in threading.enumerate() if thread.daemon]
    deadline = time.monotonic() + _TASKS_END_WITHIN
    while any(task.is_alive() for task in tasks):
        if time.monotonic() > deadline:
            os._exit(status)  # the rig is safe and the run is on disk
        time.sleep(0.02)

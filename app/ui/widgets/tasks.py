"""Work that must not block the window."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from ....analysis.core.errors import InputError
from ....analysis.core.fields import labelled
from ....analysis.core.progress import Progress
from .builders import Message, button, column, holder, label, row

Outcome = TypeVar("Outcome")
Report = Progress  # a task's, which raises once the task has been cancelled


class CancelledError(Exception):
    pass


class Task(QObject):
    """Runs one job at a time on a thread. Starting another cancels the last, whose result is dropped."""

    progressed = Signal(float)
    failed = Signal(str)
    refused = Signal(object)  # the InputError behind a failure, with its cures
    ended = Signal()
    _returned = Signal(object, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._current: object = None
        self._returned.connect(self._deliver)

    @property
    def busy(self) -> bool:
        return self._current is not None

    def start(self, work: Callable[[Report], Outcome], done: Callable[[Outcome], object]) -> None:
        """`work` must touch no widget; `done` runs in the window's thread. Bad input goes to `failed`."""
        self._current = ticket = object()

        def report(fraction: float) -> None:
            if self._current is not ticket:
                raise CancelledError
            self.progressed.emit(fraction)

        def run() -> None:
            outcome: object
            try:
                outcome = work(report)
            except Exception as error:
                outcome = error
            with suppress(RuntimeError):  # the widget that asked has been closed
                self._returned.emit(ticket, outcome, done)

        threading.Thread(target=run, daemon=True).start()

    def cancel(self) -> None:
        self._current = None
        self.ended.emit()

    def _deliver(self, ticket: object, outcome: object, done: Callable[[Any], object]) -> None:
        if ticket is not self._current:
            return
        self.cancel()
        if isinstance(outcome, InputError):
            self.refused.emit(outcome)
            self.failed.emit(labelled(outcome))
        elif isinstance(outcome, OSError):
            self.failed.emit(str(outcome))
        elif isinstance(outcome, Exception):
            raise outcome
        else:
            done(outcome)


class TaskBar(QWidget):
    """A task with its progress, its Cancel button and its error message. It takes no room when idle."""

    def __init__(self) -> None:
        super().__init__()
        self.task = Task(self)
        self.message = Message()
        self._what = label(look="muted")
        self._bar = QProgressBar(textVisible=False)
        self.cancel = button("Cancel", self.task.cancel)
        self._working = holder(row(self._what, (self._bar, 1), self.cancel))
        self.setLayout(column(self._working, self.message))
        self._working.hide()
        self.task.progressed.connect(self._show_progress)
        self.task.ended.connect(self._working.hide)
        self.task.failed.connect(self.message.say)

    @property
    def busy(self) -> bool:
        return self.task.busy

    def start(self, what: str, work: Callable[[Report], Outcome], done: Callable[[Outcome], object]) -> None:
        self.message.say("")
        self._what.setText(what)
        self._bar.setRange(0, 0)
        self._working.show()
        self.task.start(work, done)

    def _show_progress(self, fraction: float) -> None:
        self._bar.setRange(0, 1000)
        self._bar.setValue(round(1000 * fraction))

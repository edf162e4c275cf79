"""Reducing the test's data off the window's thread: the newest seconds, and each run as it is saved."""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from ....analysis.core.errors import InputError
from ....analysis.core.results import Result
from ....analysis.storage.edits import edits_path
from ....analysis.storage.finish import INFO
from ...operation.session import Session
from ..widgets.tasks import Report, Task

if TYPE_CHECKING:
    from ...results.analyzing import Analysis
    from ...results.batch import Outcome

_EVERY = 0.4
_REST = 8  # times as long as a reduction took, so that a heavy one leaves the processor to others
_SWITCHING = 0.15  # of a rig's `live_seconds`: passed over after a change, while it takes effect
_LEAST_SHARE = 0.15  # of the same, that gives a readout


class LiveResults(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.now = Result(())  # of the rig's `live_seconds`
        self.so_far: Result | None = None  # of the run being recorded
        self._task = Task(self)
        self._due = self._changed_at = 0.0

    def clear(self) -> None:
        self._task.cancel()
        self.now, self.so_far = Result(()), None

    def refresh(self, session: Session) -> None:
        began = time.perf_counter()
        if session.changed_at != self._changed_at and not session.recording:
            self._changed_at, self._due = session.changed_at, 0.0
            self._task.cancel()
        if self._task.busy or began < self._due or not session.fields:
            return
        self._due = began + _EVERY
        seconds = _seconds_to_read(session)
        if seconds < _LEAST_SHARE * session.rig.live_seconds:
            self.now, self.so_far = Result(self.now.fields), None
            self.changed.emit()
            return
        reduction, recent, so_far = session.rig.reduction, session.recent(seconds), session.so_far()

        def work(_: Report) -> tuple[Result, Result | None]:
            try:
                now = reduction(recent.within(*recent.span) if recent.span else recent)
                return now, reduction(so_far) if so_far else None
            except InputError as error:
                unknown = Result(())
                unknown.warn("missing-input", error.message, "doubtful", cures=error.cures)
                return unknown, None

        def done(results: tuple[Result, Result | None]) -> None:
            self.now, self.so_far = results
            self._due = max(self._due, began + min(_REST * (time.perf_counter() - began), 2.0))
            self.changed.emit()

        self._task.start(work, done)


class SavedResults(QObject):
    """The test's finished runs, without their samples, and the curves across them, as Review has them."""

    changed = Signal()
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.summary = Result(())
        self.outcomes: list[Outcome] = []  # with the runs that give no result
        self._alone: dict[Path, Outcome] = {}  # each as it is without the others beside it
        self._stamps: dict[Path, list[int]] = {}
        self._waiting: list[Path] = []
        self._task = Task(self)
        self._task.failed.connect(self.failed)

    @property
    def runs(self) -> list[Analysis]:
        return [outcome.reduced for outcome in self.outcomes if outcome.reduced]

    @property
    def busy(self) -> bool:
        return self._task.busy

    def reset(self, folders: Sequence[Path]) -> None:
        self.outcomes, self.summary = [], Result(())
        self._alone, self._stamps, self._waiting = {}, {}, []
        self.add(*folders)

    def catch_up(self) -> None:
        """Reduce again the runs whose edits or events have changed on disk."""
        if changed := [folder for folder, stamp in self._stamps.items() if stamp != _stamp(folder)]:
            self.add(*changed)

    def add(self, *folders: Path) -> None:
        """Reduce new runs, or ones that have been edited."""
        # Late, so that the window starts quickly.
        from ...results.analyzing import set_aside, summarize
        from ...results.batch import attempt, in_context
        from ...results.source_options import SourceOptions

        self._waiting = list(dict.fromkeys([*self._waiting, *folders]))
        self._stamps |= {folder: _stamp(folder) for folder in folders}
        alone, waiting = dict(self._alone), list(self._waiting)

        def work(report: Report) -> tuple[list[Outcome], Result]:
            for folder in waiting:
                report(0.0)
                alone[folder] = attempt(folder, SourceOptions())[0]
            for folder, outcome in list(alone.items())[:-1]:
                alone[folder] = replace(outcome, analysis=outcome.analysis and _lean(outcome.analysis))
            runs = {folder: outcome.analysis.run for folder, outcome in alone.items() if outcome.analysis}
            aside = set_aside({folder: run.info for folder, run in runs.items() if run.info})
            outcomes = in_context(list(alone.values()), dict.fromkeys(alone, "") | aside)
            return outcomes, summarize([outcome.reduced for outcome in outcomes if outcome.reduced])

        def done(results: tuple[list[Outcome], Result]) -> None:
            self._alone, self._waiting = alone, []
            self.outcomes, self.summary = results
            self.changed.emit()

        self._task.start(work, done)


def _seconds_to_read(session: Session) -> float:
    """Samples from before a control was moved must not be worked out with its new value.

    A recording may sweep a control, and so never stops moving it.
    """
    if session.recording or not session.changed_at:
        return session.rig.live_seconds
    usual = session.rig.live_seconds
    return min(usual, session.now - session.changed_at - _SWITCHING * usual)


def _stamp(folder: Path) -> list[int]:
    stamp = []
    for path in (folder / INFO, edits_path(folder)):
        with suppress(OSError):
            status = path.stat()
            stamp += [status.st_mtime_ns, status.st_size]
    return stamp


def _lean(analysis: Analysis) -> Analysis:
    """Most of a run's size is its plots, shown only for the newest, and its bench, which stays on disk."""
    info, result = analysis.run.info, analysis.result
    if not (info and info.settings):
        return analysis
    emptied: dict[str, object] = {
        "settings": {},
        "devices": {},
        "channels": {},
        "controls": {},
        "streams": {},
        "checklist": (),
    }
    run = replace(analysis.run, info=info.model_copy(update=emptied))
    return replace(analysis, run=run, result=replace(result, plots=[], cycles=None))

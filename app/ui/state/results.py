"""Reducing the test's data off the window's thread: the newest seconds, and each run as it is saved."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ....analysis.core.errors import InputError
from ....analysis.core.results import Result
from ...operation.session import Session
from ...results.analyzing import Analysis, analyze, summarize
from ..widgets.tasks import Report, Task

_EVERY = 0.4
_REST = 8  # times as long as a reduction took, so that a heavy one leaves the processor to others


class LiveResults(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.now = Result(())  # of the rig's `live_seconds`
        self.so_far: Result | None = None  # of the run being recorded
        self._task = Task(self)
        self._due = 0.0

    def clear(self) -> None:
        self._task.cancel()
        self.now, self.so_far = Result(()), None

    def refresh(self, session: Session) -> None:
        began = time.perf_counter()
        if self._task.busy or began < self._due or not session.fields:
            return
        self._due = began + _EVERY
        reduction, recent, so_far = (
            session.rig.reduction,
            session.recent(session.rig.live_seconds),
            session.so_far(),
        )

        def work(_: Report) -> tuple[Result, Result | None]:
            try:
                return reduction(recent), reduction(so_far) if so_far else None
            except InputError as error:
                unknown = Result(())
                unknown.warn("missing-input", str(error), "doubtful")
                return unknown, None

        def done(results: tuple[Result, Result | None]) -> None:
            self.now, self.so_far = results
            self._due = max(self._due, began + min(_REST * (time.perf_counter() - began), 2.0))
            self.changed.emit()

        self._task.start(work, done)


class SavedResults(QObject):
    """The test's finished runs, without their samples, and the curves across them."""

    changed = Signal()
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.summary = Result(())
        self._runs: dict[Path, Analysis] = {}
        self._waiting: list[Path] = []
        self._task = Task(self)
        self._task.failed.connect(self.failed)

    @property
    def runs(self) -> list[Analysis]:
        return list(self._runs.values())

    @property
    def busy(self) -> bool:
        return self._task.busy

    def reset(self, folders: Sequence[Path]) -> None:
        self._runs, self._waiting, self.summary = {}, [], Result(())
        self.add(*folders)

    def add(self, *folders: Path) -> None:
        """Reduce new runs, or ones that have been edited."""
        self._waiting = list(dict.fromkeys([*self._waiting, *folders]))
        runs, waiting = dict(self._runs), list(self._waiting)

        def work(report: Report) -> tuple[Result, list[str]]:
            problems = []
            for folder in waiting:
                report(0.0)
                try:
                    runs[folder] = analyze(folder)[0].without_samples()
                except InputError as error:
                    problems.append(f"{folder.name} is saved, but gives no result. {error}")
            runs.update({folder: _lean(each) for folder, each in list(runs.items())[:-1]})
            return summarize(list(runs.values())), problems

        def done(outcome: tuple[Result, list[str]]) -> None:
            self._runs, self._waiting, self.summary = runs, [], outcome[0]
            self.changed.emit()
            for problem in outcome[1][-1:]:
                self.failed.emit(problem)

        self._task.start(work, done)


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

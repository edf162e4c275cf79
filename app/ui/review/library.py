"""What is open in Review and what is chosen, and the one path by which an edit becomes new results."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ....analysis.core.errors import InputError
from ....analysis.storage.edits import Edit, write_edits
from ...results.analyzing import Analysis
from ...results.batch import Outcome, attempt_all, find, in_context
from ...results.labels import edit_text
from ...results.source_options import SourceOptions
from ...rig import Rig, load_rigs
from ..widgets.tasks import Report, Task, TaskBar

Change = Callable[[Sequence[Edit]], Sequence[Edit]]
Found = tuple[list[Path], dict[Path, str], dict[Path, int]]  # paths, their sources, and when each changed
Stamp = tuple[object, str, str]

_UNSAVED = "It applies until Flumebench closes. To keep it, work on a copy in a folder of yours."


@dataclass(frozen=True)
class EditStep:
    """One thing that the operator did to the edits, and how to do it and undo it."""

    text: str
    forwards: Mapping[Path, Change]
    backwards: Mapping[Path, Change]


def stamp(edit: Edit) -> Stamp:
    """The same for the copies of one edit that was made to many runs."""
    return edit.at, edit.kind, edit.name


def _look(paths: Sequence[Path]) -> Found:
    given = [path.absolute() for path in paths]
    sources = find(given)
    return given, sources, {path: path.stat().st_mtime_ns if path.exists() else 0 for path in sources}


class Library(QObject):
    listed = Signal()  # new sources, not yet analysed: the view calls `analyse` when it is ready
    changed = Signal()
    outdated = Signal()  # some sources have changed on disk
    closed = Signal()
    stepped = Signal(str)  # `done` and `undone` are new; the text tells of an undo or a redo
    troubled = Signal(str)  # an edit could not be saved

    def __init__(self, work: TaskBar) -> None:
        super().__init__(work)
        self.rigs = {rig.name: rig for rig in load_rigs()[0]}
        self.paths: list[Path] = []
        self.outcomes: list[Outcome] = []
        self.chosen: list[Outcome] = []
        self.held = False  # between `listed` and `analyse`
        self.done: list[EditStep] = []
        self.undone: list[EditStep] = []
        self.looking = Task(self)
        self._work = work
        self._seen: dict[Path, int] = {}
        self._aside: dict[Path, str] = {}
        self._alone: dict[Path, list[Outcome]] = {}  # before they are judged beside each other
        self._stale: dict[Path, None] = {}
        self._fresh: dict[Path, list[Outcome]] = {}  # what the running analysis has finished
        self._unsaved: dict[Path, Sequence[Edit]] = {}
        self._behind = False  # something changed on disk during an analysis
        self._writer = ThreadPoolExecutor(1)  # in order, and never cancelled
        self._written: Future[None] | None = None
        work.cancel.clicked.connect(self._keep_what_is_done)
        work.task.failed.connect(self._resume)

    @property
    def analyses(self) -> list[Analysis]:
        """Of the chosen runs that give a result."""
        return [outcome.reduced for outcome in self.chosen if outcome.reduced]

    @property
    def rig(self) -> Rig | None:
        """Of the chosen runs, if they share one."""
        names = {outcome.analysis.run.rig for outcome in self.chosen if outcome.analysis}
        return self.rigs.get(names.pop()) if len(names) == 1 else None

    def reading(self) -> SourceOptions:
        """For a worker's thread: it waits for the edits that are being written."""
        if self._written:
            self._written.result()
        return SourceOptions(unsaved=dict(self._unsaved))

    def open(self, paths: Callable[[Report], Sequence[Path]]) -> None:
        self.looking.cancel()
        self._work.start("Opening", lambda report: _look(paths(report)), self._list)

    def close(self) -> None:
        """Have nothing open."""
        self.looking.cancel()
        self._work.task.cancel()
        self.paths, self.outcomes, self.chosen, self.held = [], [], [], False
        self._alone, self._stale = {}, {}
        self._forget_steps()
        self.closed.emit()

    def catch_up(self) -> None:
        """Analyse only what is new or changed on disk. What is chosen stays chosen."""
        self._behind = False
        if paths := self.paths:
            self.looking.start(lambda _: _look(paths), self._take_in)

    def analyse(self) -> None:
        fresh: dict[Path, list[Outcome]] = {}
        stale, known, aside = list(self._stale), dict(self._alone), self._aside
        self.held, self._fresh = False, fresh

        def work(report: Report) -> list[Outcome]:
            for source, outcomes in attempt_all(stale, self.reading(), report):
                fresh[source] = outcomes
            return in_context([outcome for own in (known | fresh).values() for outcome in own], aside)

        def done(outcomes: list[Outcome]) -> None:
            self._alone, self._stale, self.outcomes = known | fresh, {}, outcomes
            self.changed.emit()
            if self._behind:
                self.catch_up()

        self._work.start("Analysing", work, done)

    def parts(self, outcomes: Sequence[Outcome]) -> dict[Path, list[str]]:
        """The sources of these runs, each with their names, or with none if it is there whole."""
        names: dict[Path, list[str]] = {}
        for outcome in outcomes:
            names.setdefault(outcome.source, []).append(outcome.name)
        sizes = Counter(outcome.source for outcome in self.outcomes)
        return {source: own if len(own) < sizes[source] else [] for source, own in names.items()}

    def edit(self, edit: Edit, sources: Collection[Path] | None = None) -> None:
        """Apply an edit to the chosen runs, or to whole `sources`."""
        parts = self.parts(self.chosen) if sources is None else {source: [] for source in sources}
        copies = {
            source: [edit.model_copy(update={"dataset": name}) for name in names or [""]]
            for source, names in parts.items()
        }
        self._do(EditStep(self._text(edit), _adding(copies), _removing(copies)))

    def take_back(self, edit: Edit) -> None:
        """Remove an earlier edit from the chosen runs."""
        copies: dict[Path, list[Edit]] = {}
        for outcome in self.chosen:
            for own in outcome.edits:
                if stamp(own) == stamp(edit) and own not in copies.setdefault(outcome.source, []):
                    copies[outcome.source].append(own)
        self._do(EditStep(f"Taking back: {self._text(edit)}", _removing(copies), _restoring(copies)))

    def undo_last(self) -> None:
        if self.done:
            self.undone.append(step := self.done.pop())
            self._rewrite(step.backwards)
            self.stepped.emit(f"Undone: {step.text}")

    def redo(self) -> None:
        if self.undone:
            self.done.append(step := self.undone.pop())
            self._rewrite(step.forwards)
            self.stepped.emit(f"Redone: {step.text}")

    def _do(self, step: EditStep) -> None:
        self.done, self.undone = [*self.done, step], []
        self._rewrite(step.forwards)
        self.stepped.emit("")

    def _forget_steps(self) -> None:
        self.done, self.undone = [], []
        self.stepped.emit("")

    def _text(self, edit: Edit) -> str:
        return edit_text(
            edit, next((outcome.analysis.run for outcome in self.chosen if outcome.analysis), None)
        )

    def _rewrite(self, changes: Mapping[Path, Change]) -> None:
        self.troubled.emit("")
        self._written = self._writer.submit(self._write, changes)
        self._stale |= dict.fromkeys(changes)
        self.analyse()

    def _write(self, changes: Mapping[Path, Change]) -> None:
        problem = ""
        for source, change in changes.items():
            try:
                self._unsaved[source] = change(SourceOptions(unsaved=self._unsaved).edits(source))
                write_edits(source, self._unsaved[source])
                del self._unsaved[source]
            except InputError as error:
                problem = problem or (
                    f"{error.message} {_UNSAVED}" if source in self._unsaved else error.message
                )
        if problem:
            self.troubled.emit(problem)

    def _take_in(self, found: Found) -> None:
        paths, aside, seen = found
        if paths != self.paths or (aside, seen) == (self._aside, self._seen):
            return
        if self.held or self._work.busy:
            self._behind = True
        else:
            self._stale |= {source: None for source in seen if seen[source] != self._seen.get(source)}
            self._alone = {source: own for source, own in self._alone.items() if source in seen}
            self._aside, self._seen = aside, seen
            self.outdated.emit()
            self.analyse()

    def _list(self, found: Found) -> None:
        self.paths, self._aside, self._seen = found
        self._alone = {source: [Outcome(source, set_aside=why)] for source, why in self._aside.items()}
        self._stale, self._fresh = dict.fromkeys(self._aside), {}
        self._forget_steps()
        self.outcomes = [own[0] for own in self._alone.values()]
        self.held = True
        self.listed.emit()

    def _resume(self, message: str) -> None:
        """A path that would not open has taken the place of an analysis."""
        if self._stale:
            self.analyse()
            self._work.message.say(message)

    def _keep_what_is_done(self) -> None:
        """After Cancel, no result from before an edit stays on show."""
        self._alone |= {source: self._fresh.get(source, [Outcome(source)]) for source in self._stale}
        self._stale = {}
        if self._alone:
            self.analyse()


def _adding(copies: Mapping[Path, Sequence[Edit]]) -> dict[Path, Change]:
    def added(new: Sequence[Edit], edits: Sequence[Edit]) -> list[Edit]:
        return [*edits, *new]

    return {source: partial(added, new) for source, new in copies.items()}


def _restoring(copies: Mapping[Path, Sequence[Edit]]) -> dict[Path, Change]:
    """An edit that comes back goes before those that were made after it, so that they still hold."""

    def restored(old: Sequence[Edit], edits: Sequence[Edit]) -> list[Edit]:
        later = (index for index, edit in enumerate(edits) if edit.at.timestamp() > old[0].at.timestamp())
        place = next(later, len(edits))
        return [*edits[:place], *old, *edits[place:]]

    return {source: partial(restored, old) for source, old in copies.items()}


def _removing(copies: Mapping[Path, Sequence[Edit]]) -> dict[Path, Change]:
    def without(gone: Sequence[Edit], edits: Sequence[Edit]) -> list[Edit]:
        keys = {(stamp(edit), edit.dataset) for edit in gone}
        return [edit for edit in edits if (stamp(edit), edit.dataset) not in keys]

    return {source: partial(without, gone) for source, gone in copies.items()}

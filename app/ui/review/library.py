"""What is open in Review and what is chosen, and the one path by which an edit becomes new results."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ....analysis.core.errors import InputError
from ....analysis.storage.edits import Edit, write_edits
from ...results.analyzing import Analysis, SourceOptions
from ...results.batch import Outcome, attempt_all, find, in_context
from ...rig import Rig, load_rigs
from ..widgets.tasks import Report, Task, TaskBar

Change = Callable[[Sequence[Edit]], Sequence[Edit]]
Found = tuple[list[Path], dict[Path, str], dict[Path, int]]  # paths, their sources, and when each changed
Stamp = tuple[object, str, str]


def stamp(edit: Edit) -> Stamp:
    """The same for the copies of one edit that was made to many runs."""
    return edit.at, edit.kind, edit.name


def _look(paths: Sequence[Path]) -> Found:
    given = [path.absolute() for path in paths]
    sources = find(given)
    return given, sources, {each: each.stat().st_mtime_ns if each.exists() else 0 for each in sources}


class Library(QObject):
    listed = Signal()  # new sources, not yet analysed: the view calls `analyse` when it is ready
    changed = Signal()
    outdated = Signal()  # some sources have changed on disk
    troubled = Signal(str)  # an edit could not be saved

    def __init__(self, work: TaskBar) -> None:
        super().__init__(work)
        self.rigs = {rig.name: rig for rig in load_rigs()[0]}
        self.paths: list[Path] = []
        self.outcomes: list[Outcome] = []
        self.chosen: list[Outcome] = []
        self.held = False  # between `listed` and `analyse`
        self.looking = Task(self)
        self._work = work
        self._seen: dict[Path, int] = {}
        self._aside: dict[Path, str] = {}
        self._alone: dict[Path, list[Outcome]] = {}  # before they are judged beside each other
        self._stale: dict[Path, None] = {}
        self._fresh: dict[Path, list[Outcome]] = {}  # what the running analysis has finished
        self._unsaved: dict[Path, Sequence[Edit]] = {}
        self._history: list[Callable[[], None]] = []
        self._writer = ThreadPoolExecutor(1)  # in order, and never cancelled
        self._written: Future[None] | None = None
        work.cancel.clicked.connect(self._keep_what_is_done)
        work.task.failed.connect(self._resume)

    @property
    def analyses(self) -> list[Analysis]:
        """Of the chosen runs that give a result."""
        return [each.reduced for each in self.chosen if each.reduced]

    @property
    def rig(self) -> Rig | None:
        """Of the chosen runs, if they share one."""
        names = {each.analysis.run.rig for each in self.chosen if each.analysis}
        return self.rigs.get(names.pop()) if len(names) == 1 else None

    def reading(self) -> SourceOptions:
        """For a worker's thread: it waits for the edits that are being written."""
        if self._written:
            self._written.result()
        return SourceOptions(unsaved=dict(self._unsaved))

    def open(self, paths: Callable[[Report], Sequence[Path]]) -> None:
        self.looking.cancel()
        self._work.start("Opening", lambda report: _look(paths(report)), self._list)

    def catch_up(self) -> None:
        """Analyse only what is new or changed on disk. What is chosen stays chosen."""
        if paths := self.paths:
            self.looking.start(lambda _: _look(paths), self._take_in)

    def analyse(self) -> None:
        fresh: dict[Path, list[Outcome]] = {}
        stale, known, aside = list(self._stale), dict(self._alone), self._aside
        self.held, self._fresh = False, fresh

        def work(report: Report) -> list[Outcome]:
            for source, outcomes in attempt_all(stale, self.reading(), report):
                fresh[source] = outcomes
            return in_context([each for own in (known | fresh).values() for each in own], aside)

        def done(outcomes: list[Outcome]) -> None:
            self._alone, self._stale, self.outcomes = known | fresh, {}, outcomes
            self.changed.emit()

        self._work.start("Analysing", work, done)

    def parts(self, outcomes: Sequence[Outcome]) -> dict[Path, list[str]]:
        """The sources of these runs, each with their names, or with none if it is there whole."""
        names: dict[Path, list[str]] = {}
        for each in outcomes:
            names.setdefault(each.source, []).append(each.name)
        sizes = Counter(each.source for each in self.outcomes)
        return {source: own if len(own) < sizes[source] else [] for source, own in names.items()}

    def edit(self, edit: Edit, sources: Collection[Path] | None = None) -> None:
        """Apply an edit to the chosen runs, or to whole `sources`."""
        parts = self.parts(self.chosen) if sources is None else {source: [] for source in sources}

        def added(names: Sequence[str], edits: Sequence[Edit]) -> list[Edit]:
            return [*edits, *(edit.model_copy(update={"dataset": name}) for name in names or [""])]

        self._history.append(partial(self._remove, edit, parts))
        self._rewrite({source: partial(added, names) for source, names in parts.items()})

    def undo(self, edit: Edit) -> None:
        self._remove(edit, self.parts([e for e in self.chosen if stamp(edit) in map(stamp, e.edits)]))

    def undo_last(self) -> None:
        if self._history:
            self._history.pop()()

    def _remove(self, edit: Edit, parts: Mapping[Path, Sequence[str]]) -> None:
        def without(names: Sequence[str], edits: Sequence[Edit]) -> list[Edit]:
            return [e for e in edits if stamp(e) != stamp(edit) or (names and e.dataset not in ("", *names))]

        self._rewrite({source: partial(without, names) for source, names in parts.items()})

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
                advice = (
                    " It applies until Flumebench closes. To keep it, work on a copy in a folder of yours."
                )
                problem = problem or f"{error}{advice * (source in self._unsaved)}"
        if problem:
            self.troubled.emit(problem)

    def _take_in(self, found: Found) -> None:
        paths, aside, seen = found
        if (
            paths == self.paths
            and (aside, seen) != (self._aside, self._seen)
            and not (self.held or self._work.busy)
        ):
            self._stale |= {source: None for source in seen if seen[source] != self._seen.get(source)}
            self._alone = {source: own for source, own in self._alone.items() if source in seen}
            self._aside, self._seen = aside, seen
            self.outdated.emit()
            self.analyse()

    def _list(self, found: Found) -> None:
        self.paths, self._aside, self._seen = found
        self._alone = {source: [Outcome(source, set_aside=why)] for source, why in self._aside.items()}
        self._stale, self._fresh, self._history = dict.fromkeys(self._aside), {}, []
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

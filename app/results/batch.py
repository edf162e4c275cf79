"""Many sources at once: on every core where that pays, and with none hiding the others."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ...analysis.core.cure import Cure
from ...analysis.core.errors import InputError
from ...analysis.core.progress import Progress, unwatched
from ...analysis.core.results import Finding
from ...analysis.core.run_info import VERSION, RunInfo
from ...analysis.storage.documents import read_json
from ...analysis.storage.edits import Edit
from ...analysis.storage.finish import INFO
from ..log import explain_unexpected
from .analyzing import Analysis, is_sound, opened, reduced, set_aside
from .campaign_verdicts import judged
from .opening import sources
from .source_options import SourceOptions

WORTH_PROCESSES = 5.0  # seconds of work left; a new process spends about two on its imports
_MOST_PROCESSES = 61  # Windows can wait on no more


@dataclass(frozen=True)
class Outcome:
    """One run, without its samples; or, with a `message`, why a source or a run gives no result.

    A run that could be opened but not reduced still has its `analysis`, with an empty result.
    """

    source: Path
    analysis: Analysis | None = None
    message: str = ""
    edits: Sequence[Edit] = ()
    set_aside: str = ""
    sampled: bool = True  # a row of a table of trials is not
    cures: tuple[Cure, ...] = ()  # for what `message` says

    @property
    def name(self) -> str:
        return self.analysis.run.name if self.analysis else self.source.name

    @property
    def reduced(self) -> Analysis | None:
        return None if self.message else self.analysis

    @property
    def finding(self) -> Finding:
        return Finding(
            "no-result", f"{self.name} gives no result. {self.message}", "repeat", cures=self.cures
        )


@dataclass(frozen=True)
class SourceBatch:
    analyses: list[Analysis]  # in order, with those that are left out
    failures: list[Outcome]


def analyze_all(
    paths: Sequence[Path],
    reading: SourceOptions | None = None,
    progress: Progress = unwatched,
    *,
    keep_samples: bool = False,
) -> SourceBatch:
    """Everything at or under `paths`. It raises only for a wrong path, or if nothing gives a result."""
    found = find(paths)
    reading = reading or SourceOptions()
    if keep_samples:  # in this process, since a script may have no main guard for others to start from
        done = {source: attempt(source, reading, keep_samples=True) for source in found}
    else:
        done = dict(attempt_all(list(found), reading, progress))
    outcomes = in_context([outcome for source in found for outcome in done[source]], found)
    analyses = [outcome.reduced for outcome in outcomes if outcome.reduced]
    failures = [outcome for outcome in outcomes if outcome.message and not outcome.set_aside]
    if failures and not analyses:
        raise InputError(failures[0].message, cures=failures[0].cures)
    return SourceBatch(analyses, failures)


def find(paths: Sequence[Path]) -> dict[Path, str]:
    """Each source once, with the reason if its campaign sets it aside. One that is named counts."""
    found: dict[Path, Path] = {}
    for source in (source for path in paths for source in sources(path)):
        found.setdefault(source.resolve(), source)
    infos = {}
    for source in found.values():
        with suppress(InputError):  # a file, or damage that analysing it will report
            infos[source] = read_json(source / INFO, RunInfo, VERSION)
    aside, named = set_aside(infos), {path.resolve() for path in paths}
    return {source: "" if real in named else aside.get(source, "") for real, source in found.items()}


def in_context(outcomes: Sequence[Outcome], aside: Mapping[Path, str]) -> list[Outcome]:
    """The same outcomes, with what shows only beside the others."""
    alone = [
        replace(outcome.reduced, set_aside=aside[outcome.source]) for outcome in outcomes if outcome.reduced
    ]
    together = iter(judged(alone, is_sound))
    return [
        replace(
            outcome,
            analysis=next(together) if outcome.reduced else outcome.analysis,
            set_aside=aside[outcome.source],
        )
        for outcome in outcomes
    ]


def attempt(source: Path, reading: SourceOptions, *, keep_samples: bool = False) -> list[Outcome]:
    edits: Sequence[Edit] = ()
    try:
        edits = reading.edits(source)
        return [_attempt_run(source, analysis, keep_samples) for analysis in opened(source, reading)]
    except Exception as error:
        failure = _explain(error)
        return [Outcome(source, None, failure.message, edits, cures=failure.cures)]


def attempt_all(
    found: Sequence[Path], reading: SourceOptions, progress: Progress
) -> Iterator[tuple[Path, list[Outcome]]]:
    """Each source's outcomes, as they come. The pace of the first few decides whether to share the rest."""
    left, seconds = deque(found), list[float]()
    may_share = _cores() > 1

    def advance() -> None:
        progress(1 - len(left) / len(found))

    while left:
        later = seconds[1:]  # the first paid for the imports
        if may_share and later and len(left) > 2 and sum(later) / len(later) * len(left) > WORTH_PROCESSES:
            may_share = False
            with suppress(BrokenExecutor, OSError):  # as when memory runs out: go on alone
                yield from _shared(left, reading, advance)
            continue
        began = time.perf_counter()
        outcomes = attempt(left[0], reading)
        seconds.append(time.perf_counter() - began)
        yield left.popleft(), outcomes
        advance()


def _shared(
    left: deque[Path], reading: SourceOptions, advance: Callable[[], None]
) -> Iterator[tuple[Path, list[Outcome]]]:
    """Few are handed out at a time, so that cancelling or quitting waits for no queue."""
    count, waiting = min(_cores(), len(left)), deque(left)
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _follow_parent)
    running: dict[Future[list[Outcome]], Path] = {}
    try:
        while left:
            while waiting and len(running) < 2 * count:
                running[pool.submit(attempt, waiting[0], reading)] = waiting[0]
                waiting.popleft()
            for future in wait(running, 0.1, FIRST_COMPLETED).done:
                yield running[future], future.result()
                left.remove(running.pop(future))
            advance()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _follow_parent() -> None:
    """Ctrl-C is the parent's to handle, and no worker outlives it."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, _MOST_PROCESSES)


def _attempt_run(source: Path, analysis: Analysis, keep_samples: bool) -> Outcome:
    failure, sampled = InputError(), bool(analysis.run.signals)
    try:
        analysis = reduced(analysis)
    except Exception as error:
        failure = _explain(error)
    kept = analysis if keep_samples else analysis.without_samples()
    return Outcome(
        source,
        kept,
        failure.message,
        analysis.edits,
        sampled=sampled,
        cures=failure.cures,
    )


def _explain(error: Exception) -> InputError:
    if isinstance(error, InputError):
        return error
    return InputError(error if isinstance(error, OSError) else explain_unexpected(error))

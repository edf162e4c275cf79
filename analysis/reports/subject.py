"""What a report is about, gathered by the program so that the pages need read no files."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from ..core.fields import Field
from ..core.grouping import Key, grouped
from ..core.reduction import Reduction
from ..core.results import Result, Verdict
from ..core.run import Run
from ..core.run_info import Answer
from ..storage.edits import Edit

_MOST_NAMED = 12


@dataclass(frozen=True)
class ReportedRun:
    """One run. Only the one that is shown in full needs its samples."""

    name: str  # unlike any other in the report
    run: Run
    result: Result
    verdict: Verdict
    overruled: str = ""  # the operator's reason
    left_out: str = ""  # the reason
    purpose: str = ""  # where it watches the rig and is no point on a curve, such as tare
    edits: Sequence[Edit] = ()
    window: tuple[float, float] | None = None  # the stretch that was asked for


@dataclass(frozen=True)
class ReportedChecklist:
    title: str
    answers: Sequence[Answer]
    remark: str = ""  # where it is not complete


@dataclass(frozen=True, kw_only=True)
class Subject:
    """The runs of one rig."""

    rig: str  # its title
    reduction: Reduction
    entries: Sequence[ReportedRun]
    shown: ReportedRun | None  # in full, with its traces
    key_metrics: Sequence[Field]  # the most telling first
    controls: Sequence[str] = ()
    devices: Sequence[str] = ()
    summary: Result | None = None  # across the runs, where there are several
    overlays: Sequence[Result] = ()
    checklists: Sequence[ReportedChecklist] = ()
    changes: Sequence[tuple[datetime, int, str]] = ()  # to the rig: when, after which run, and what
    failures: Sequence[tuple[str, str]] = ()  # what gave no result, and why
    remarks: Sequence[str] = ()  # on what the report could not include

    @property
    def several(self) -> bool:
        return len(self.entries) > 1

    def grouped(self, pairs: Iterable[tuple[Key, ReportedRun]]) -> dict[Key, str]:
        """Each thing once, with the runs that it holds for, in words."""
        return {key: self.naming({each.name for each in own}) for key, own in grouped(pairs).items()}

    def naming(self, names: set[str]) -> str:
        """Neighbours in the table of runs are given as a range."""
        if self.several and len(names) == len(self.entries):
            return "All runs"
        stretches: list[list[str]] = [[]]
        for entry in self.entries:
            if entry.name in names:
                stretches[-1].append(entry.name)
            elif stretches[-1]:
                stretches.append([])
        parts = [
            f"{each[0]} to {each[-1]}" if len(each) > 2 else ", ".join(each) for each in stretches if each
        ]
        more = sum(map(len, stretches[_MOST_NAMED:]))
        return ", ".join(parts[:_MOST_NAMED]) + (f" and {more} more" if more else "")


def when(moment: datetime) -> str:
    """In the lab's own time, as it was recorded."""
    return f"{moment:%Y-%m-%d %H:%M}"


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"

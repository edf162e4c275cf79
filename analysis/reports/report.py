"""The order of a report, and writing it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

from ..core.progress import Progress
from ..core.results import VERDICTS
from . import findings, history, method
from .document import Block, Document, SectionTitle, Text, TextTable
from .html import render_html
from .saving import file_type, save
from .subject import Subject, counted, when

FORMATS = {".pdf": "PDF", ".html": "Web page"}


def compose(title: str, subjects: Sequence[Subject]) -> Document:
    """Each rig's runs are reported in turn, since nothing sums across rigs."""
    blocks: list[Block] = []
    for subject in subjects:
        whose = f"{subject.rig}: " if len(subjects) > 1 else ""
        blocks += [SectionTitle(f"{whose}Overview")] if whose else []
        blocks += _overview(subject)
        for heading, section in _sections(subject).items():
            if content := list(section(subject)):
                blocks += [SectionTitle(whose + heading), *content]
    simulated = any(each.run.simulated for subject in subjects for each in subject.entries)
    subtitle = f"Test report: {', '.join(each.rig for each in subjects)}"
    footer = f"Made by Flumebench {version('flumebench')} on {when(datetime.now())}"
    return Document(title, subtitle, simulated, blocks, footer)


def write(document: Document, path: Path, progress: Progress) -> None:
    """In the format that `path` ends in."""
    if file_type(path, FORMATS) == ".pdf":
        from .pdf import render_pdf

        content = render_pdf(document, progress)
    else:
        content = render_html(document, progress)
    progress(1.0)
    save(path, content)


def _sections(subject: Subject) -> dict[str, Callable[[Subject], Iterator[Block]]]:
    return {
        "Results": findings.results,
        "Comparison with prediction": findings.comparisons,
        "Runs": history.runs,
        "Warnings and exclusions" if subject.several else "Verdict": history.judgements,
        "One run in detail" if subject.several else "Traces": findings.one_run,
        "Uncertainty budget": findings.budgets,
        "Notes and edits": history.notes,
        "Set-up": method.set_up,
        "Calibrations": method.calibrations,
        "Checklist": method.checklists,
        "Formulas": method.formulas,
    }


def _overview(subject: Subject) -> Iterator[Block]:
    entries = subject.entries
    infos = [each.run.info for each in entries if each.run.info]
    starts = sorted(each.started for each in infos)
    seconds = sum(each.duration for each in infos)
    length = f"{seconds:.1f} s" if seconds < 600 else f"{seconds / 60:.0f} min"
    endings = [f"{each.status}. {each.reason}".strip() for each in infos if each.status != "complete"]
    facts = {
        "Device": "; ".join(subject.devices),
        "Recorded": " to ".join(dict.fromkeys(map(when, starts[:1] + starts[-1:]))),
        "Length of record": length * bool(infos),
        "Ended as": "" if subject.several else "".join(endings),
        "Runs" if subject.several else "Verdict": _tally(subject),
    }
    yield TextTable("", (), [fact for fact in facts.items() if fact[1]])
    yield from (Text(each, "doubtful") for each in subject.remarks)
    if simulated := sum(each.run.simulated for each in entries):
        which = "This data" if simulated == len(entries) else f"{simulated} of these {len(entries)} runs"
        yield Text(f"{which} came from a simulator, and not from measurement of a real device.", "repeat")


def _tally(subject: Subject) -> str:
    counts = Counter("left out" if each.left_out else each.verdict for each in subject.entries)
    if not subject.several:
        return next(iter(counts)) + " (given by the operator)" * bool(subject.entries[0].overruled)
    words = {"repeat": "to repeat"}
    parts = [f"{counts[each]} {words.get(each, each)}" for each in (*VERDICTS, "left out") if counts[each]]
    failed = f"; {counted(len(subject.failures), 'other')} gave no result" * bool(subject.failures)
    return ", ".join(parts) + failed

"""The order of a report."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from importlib.metadata import version

from ....analysis.reports.document import Block, Document, SectionTitle
from . import added_plots, findings, history, method
from .opening import opening
from .subject import Subject, when


def compose(title: str, people: str, subjects: Sequence[Subject]) -> Document:
    """Report each rig's runs in turn, since nothing sums across rigs. An empty section is left out."""
    blocks: list[Block] = []
    for subject in subjects:
        whose = f"{subject.rig.title}: " if len(subjects) > 1 else ""
        if whose:
            blocks.append(SectionTitle(f"{whose}The answer"))
        blocks += opening(subject, people)
        for heading, section in _sections(subject).items():
            if content := list(section(subject)):
                blocks += [SectionTitle(whose + heading), *content]
    simulated = any(analysis.run.simulated for subject in subjects for analysis in subject.analyses)
    subtitle = f"Test report: {', '.join(subject.rig.title for subject in subjects)}"
    footer = f"Made by Flumebench {version('flumebench')} on {when(datetime.now())}"
    return Document(title, subtitle, simulated, blocks, footer, people)


def _sections(subject: Subject) -> dict[str, Callable[[Subject], Iterator[Block]]]:
    return {
        "What to distrust": history.doubts,
        "Results": findings.results,
        "Further plots": added_plots.added_plots,
        "Comparison with prediction": findings.comparisons,
        "Runs": history.runs,
        "One run in detail" if subject.several else "Traces": findings.one_run,
        "Uncertainty budget": findings.budgets,
        "Notes and edits": history.notes,
        "Set-up": method.set_up,
        "Calibrations": method.calibrations,
        "Checklist": method.checklists,
        "Formulas": method.formulas,
    }

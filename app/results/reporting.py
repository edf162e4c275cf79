"""From analysed runs to a report file. Review, the command and scripts all come this way."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from ...analysis.core.errors import InputError
from ...analysis.core.grouping import grouped
from ...analysis.core.progress import Progress, unwatched
from ...analysis.core.results import Result
from ...analysis.reports.saving import file_type
from ...analysis.reports.writing import FORMATS, write
from ..rig import load_rig
from .analyzing import Analysis
from .batch import Outcome
from .labels import device_of, name_of_test, operator_of
from .report.contents import compose
from .report.subject import Subject


def write_report(
    analyses: Sequence[Analysis],
    target: Path,
    overlays: Sequence[Result] = (),
    failures: Sequence[Outcome] = (),
    progress: Progress = unwatched,
    title: str = "",
    people: str = "",
) -> None:
    """The analyses need no samples. `overlays` and `failures` go with the first rig's runs."""
    if not analyses:
        raise InputError("There is no run to report on.")
    check_target(target, [*_sources(analyses), *(failure.source for failure in failures)])
    by_rig = grouped((analysis.run.rig, analysis) for analysis in analyses)
    first, *rest = (Subject(load_rig(rig), own) for rig, own in by_rig.items())
    subjects = [replace(first, overlays=overlays, failures=failures), *rest]
    write(compose(title or title_of(analyses), people or people_of(analyses), subjects), target, progress)


def check_target(target: Path, sources: Iterable[Path]) -> None:
    """Refuse to write over data. Files are told by their content, so data may have a report's ending."""
    file_type(target, FORMATS)
    if target.is_file() and any(source.is_file() and target.samefile(source) for source in sources):
        raise InputError(f"{target} is data that the report is made from. Choose another name.")


def title_of(analyses: Sequence[Analysis]) -> str:
    """The name of the test, where the runs share one, or else of their device, folder or file."""
    tests = {name_of_test(analysis.run) for analysis in analyses}
    test = tests.pop() if len(tests) == 1 else ""
    if len(analyses) == 1:
        return f"{test}: {analyses[0].run.name}" if test else analyses[0].run.name
    devices = {device_of(analysis.run) if analysis.run.info else "" for analysis in analyses}
    device = devices.pop() if len(devices) == 1 else ""
    return test or device or place_of(analyses).name or "Runs"


def people_of(analyses: Sequence[Analysis]) -> str:
    """The operators who recorded these runs."""
    return ", ".join(dict.fromkeys(filter(None, (operator_of(analysis.run) for analysis in analyses))))


def place_of(analyses: Sequence[Analysis]) -> Path:
    """The one file or run, or the folder that holds them all."""
    try:
        return Path(os.path.commonpath(_sources(analyses)))
    except ValueError:  # on different drives
        return Path()


def _sources(analyses: Sequence[Analysis]) -> list[Path]:
    return list(dict.fromkeys(analysis.run.path.resolve() for analysis in analyses if analysis.run.path))

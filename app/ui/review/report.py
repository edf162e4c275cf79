"""Review's Report button."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from ....analysis.core.results import Result
from ....analysis.reports.report import FORMATS
from ....analysis.storage.naming import file_name
from ...results.analyzing import Analysis
from ...results.batch import Outcome
from ...results.reporting import place_of, title_of, write_report
from ..widgets import files
from ..widgets.tasks import TaskBar


def make_report(
    parent: QWidget,
    task_bar: TaskBar,
    analyses: Sequence[Analysis],
    overlays: Sequence[Result],
    failures: Sequence[Outcome] = (),
) -> None:
    """Ask where, write it while the window goes on working, and open it."""
    suggested = place_of(analyses).parent / f"{file_name(title_of(analyses))}-report.pdf"
    path = files.ask_save(parent, "Save the report", suggested, files.filters_for(FORMATS))
    if path is None:
        return

    def done(_: None) -> None:
        task_bar.message.say(f"Saved {path}.", "info")
        files.show_outside(path)

    task_bar.start(
        "Writing the report", lambda report: write_report(analyses, path, overlays, failures, report), done
    )

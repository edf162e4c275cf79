"""What Review's Report button opens: the title and the people, and then the file."""

import hashlib
from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from ....analysis.core.results import Result
from ....analysis.reports.writing import FORMATS
from ....analysis.storage.naming import file_name
from ...results.report.added_plots import plot_edits
from ...results.reporting import people_of, place_of, title_of, write_report
from ..state.preferences import recall, remember
from ..widgets import files
from ..widgets.builders import button, column, holder, label, line_edit, row
from ..widgets.tasks import TaskBar
from .library import Library


class ReportForm(QWidget):
    """What is typed is remembered for those runs. It takes no room until it is asked for."""

    def __init__(self, library: Library, work: TaskBar, overlays: Callable[[], Sequence[Result]]) -> None:
        super().__init__()
        self._library, self._work, self._overlays = library, work, overlays
        self._key = ""
        self.title = line_edit("Title of the report")
        self.people = line_edit("People", hint="Who ran the test")
        for box in (self.title, self.people):
            box.returnPressed.connect(self._save)
        self.about = label(look="muted", wrap=True)
        self.save = button("Save the report…", self._save, "primary")
        boxes = label("Title"), (self.title, 3), label("By"), (self.people, 2)
        form = column(row(*boxes, button("Cancel", self.hide), self.save), self.about, margin=8)
        self.setLayout(column(holder(form, "card")))
        self.hide()

    def ask(self) -> None:
        self.show()
        self.refresh()
        self.title.setFocus()
        self.title.selectAll()

    def refresh(self) -> None:
        """Follow the choice of runs."""
        analyses = self._library.analyses
        if self.isHidden() or not analyses:
            self.hide()
            return
        key = "reports/" + hashlib.sha256(bytes(place_of(analyses))).hexdigest()[:16]
        if key != self._key:
            self._key = key
            self.title.setText(recall(f"{key}/title") or title_of(analyses))
            self.people.setText(recall(f"{key}/people") or people_of(analyses) or recall("reports/people"))
        runs = analyses[0].run.name if len(analyses) == 1 else f"the {len(analyses)} runs that are chosen"
        added = "; ".join(edit.note for edit, _ in plot_edits(analyses))
        more = f"Added plots: {added}." if added else "For more plots, press Add to report beside them."
        self.about.setText(f"A PDF or a web page, of {runs}. {more}")

    def _save(self) -> None:
        analyses, overlays = self._library.analyses, self._overlays()
        failures = [outcome for outcome in self._library.chosen if outcome.message and not outcome.set_aside]
        title, people = self.title.text().strip() or title_of(analyses), self.people.text().strip()
        suggested = place_of(analyses).parent / f"{file_name(title)}-report.pdf"
        path = files.ask_save(self, "Save the report", suggested, files.filters_for(FORMATS))
        if path is None:
            return
        remember(f"{self._key}/title", "" if title == title_of(analyses) else title)
        for key in (self._key, "reports"):
            remember(f"{key}/people", people)
        self.hide()

        def done(_: None) -> None:
            self._work.message.say(f"Saved {path}.", "info")
            files.show_outside(path)

        self._work.start(
            "Writing the report",
            lambda progress: write_report(analyses, path, overlays, failures, progress, title, people),
            done,
        )

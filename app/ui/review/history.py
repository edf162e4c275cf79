"""The Edits tab: every correction, mark and note on the chosen runs, each of which can be undone."""

from ....analysis.storage.edits import Edit
from ...results.labels import edit_text
from ..widgets.builders import button, column, label, row
from ..widgets.table import TableView
from .library import Library, Stamp, stamp
from .page import Page

_MOST_ROWS = 15


class HistoryPage(Page):
    def __init__(self, library: Library) -> None:
        super().__init__(library)
        self._listed: list[Edit] = []
        self.table = TableView()
        self.undo = button("Take this edit back", self._undo)
        about = "Edits are saved beside the data, which stays as it was. Reports and commands use them too."
        self.setLayout(
            column(self.table, row((label(about, "muted", wrap=True), 1), self.undo), None, margin=8)
        )

    def suits(self) -> bool:
        return bool(self.edits())

    def edits(self) -> list[tuple[Edit, list[str]]]:
        """The newest first, each with the chosen runs that it applies to."""
        found: dict[Stamp, tuple[Edit, list[str]]] = {}
        for outcome in self.library.chosen:
            for edit in outcome.edits:
                found.setdefault(stamp(edit), (edit, []))[1].append(outcome.name)
        return sorted(found.values(), key=lambda pair: pair[0].at.timestamp())[::-1]

    def refresh(self) -> None:
        edits = self.edits()
        self._listed = [edit for edit, _ in edits]
        run = next((outcome.analysis.run for outcome in self.library.chosen if outcome.analysis), None)
        rows = [
            (
                f"{edit.at:%Y-%m-%d %H:%M}",
                names[0] if len(names) == 1 else f"{len(names)} runs",
                edit_text(edit, run),
            )
            for edit, names in edits
        ]
        self.table.show_text(["When", "Of", "Edit"], rows)
        self.table.fit_rows(_MOST_ROWS, wrapped=2)
        self.table.selectRow(0)
        self.undo.setEnabled(bool(rows))

    def _undo(self) -> None:
        if (index := self.table.currentIndex().row()) >= 0:
            self.library.take_back(self._listed[index])

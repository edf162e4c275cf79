"""The Edits tab: every correction, mark and note on the chosen runs, each of which can be undone."""

from PySide6.QtWidgets import QHeaderView

from ....analysis.storage.edits import Edit, describe
from ..widgets.builders import button, column, label, row
from ..widgets.table import TableView
from .library import Library, Stamp, stamp
from .page import Page


class HistoryPage(Page):
    def __init__(self, library: Library) -> None:
        super().__init__(library)
        self._listed: list[Edit] = []
        self.table = TableView()
        self.undo = button("Undo this edit", self._undo, tip="Ctrl+Z undoes the last one that you made")
        about = "Edits are saved beside the data, which stays as it was. Reports and commands use them too."
        self.setLayout(
            column((self.table, 1), row((label(about, "muted", wrap=True), 1), self.undo), margin=8)
        )

    def edits(self) -> list[tuple[Edit, list[str]]]:
        """The newest first, each with the chosen runs that it applies to."""
        found: dict[Stamp, tuple[Edit, list[str]]] = {}
        for outcome in self.library.chosen:
            for edit in outcome.edits:
                found.setdefault(stamp(edit), (edit, []))[1].append(outcome.name)
        return sorted(found.values(), key=lambda each: each[0].at.timestamp())[::-1]

    def refresh(self) -> None:
        edits = self.edits()
        self._listed = [edit for edit, _ in edits]
        rows = [
            (
                f"{edit.at:%Y-%m-%d %H:%M}",
                names[0] if len(names) == 1 else f"{len(names)} runs",
                describe(edit),
            )
            for edit, names in edits
        ]
        self.table.show_text(["When", "Of", "Edit"], rows)
        self.table.horizontalHeader().setSectionResizeMode(2, QHeaderView.ResizeMode.Stretch)
        self.table.selectRow(0)
        self.undo.setEnabled(bool(rows))

    def _undo(self) -> None:
        if (index := self.table.currentIndex().row()) >= 0:
            self.library.undo(self._listed[index])

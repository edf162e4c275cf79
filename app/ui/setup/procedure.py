"""Which checklist to follow, with all its steps on show."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QFrame

from ....analysis.core.errors import InputError
from ...folders import data_folder
from ...operation.checklist.editing import ChecklistDraft, checklists_folder
from ...operation.checklist.procedure import read_procedure
from ...rig import Rig
from ..state.preferences import DeviceMemory, note_recent, recent
from ..widgets import files
from ..widgets.builders import Message, button, column, combo, fill, label, row, select, set_caption
from .checklist_editor.reading import ChecklistPage

if TYPE_CHECKING:
    from .checklist_editor.editor import ChecklistEditor

NO_CHECKLIST = "No checklist"


class ProcedureChoice(QFrame):
    def __init__(self, rig: Rig) -> None:
        super().__init__()
        self.setProperty("look", "card")
        self._rig = rig
        self._memory: DeviceMemory | None = None
        self.editor: ChecklistEditor | None = None
        self.message = Message()
        self.page = ChecklistPage(rig)
        self.procedures = combo(name="Checklist")
        self.procedures.currentIndexChanged.connect(lambda _: self._chosen())
        self.edit = button("Edit…", self._edit, tip="Add, reorder and reword steps")
        self.open = button("Open a file…", self._open, "link")
        choice = row((self.procedures, 1), self.edit)
        parts = label("3. Checklist", "heading"), choice, self.message, (self.page, 1), row(self.open, None)
        self.setLayout(column(*parts, margin=10))
        self._list()

    @property
    def procedure(self) -> Path | None:
        return Path(chosen) if (chosen := self.procedures.currentData()) else None

    def follow(self, memory: DeviceMemory, suggested: Path | None) -> None:
        """Choose the checklist that was last used with a device, or else the one that suits it."""
        self._memory, kept = memory, memory.recall("procedure")
        is_listed = bool(kept) and self.procedures.findData(kept) >= 0
        with QSignalBlocker(self.procedures):
            select(
                self.procedures, "" if kept == NO_CHECKLIST else kept if is_listed else str(suggested or "")
            )
        self._show_steps()

    def _list(self) -> None:
        own = [*sorted(checklists_folder(self._rig).glob("*.toml")), *recent(f"procedures/{self._rig.name}")]
        paths = dict.fromkeys([*own, *self._rig.procedures])
        fill(self.procedures, [*((self._title(path), str(path)) for path in paths), (NO_CHECKLIST, "")])

    def _title(self, path: Path) -> str:
        try:
            return read_procedure(path, self._rig).title
        except InputError:  # choosing it shows the mistake
            return path.name

    def _chosen(self) -> None:
        if self._memory:
            self._memory.remember("procedure", str(self.procedure or NO_CHECKLIST))
        self._show_steps()

    def _show_steps(self) -> None:
        set_caption(self.edit, "Edit…" if self.procedure else "Write one…")
        self.page.clear()
        with self.message.catching():
            self.page.show_procedure(read_procedure(self.procedure, self._rig) if self.procedure else None)

    def _use(self, path: Path) -> None:
        note_recent(f"procedures/{self._rig.name}", path)
        self._list()
        with QSignalBlocker(self.procedures):
            select(self.procedures, str(path.absolute()))
        self._chosen()

    def _open(self) -> None:
        if path := files.ask_open(self, "Open a checklist", data_folder(), "Checklists (*.toml)"):
            with self.message.catching():
                read_procedure(path, self._rig)
                self._use(path)

    def _edit(self) -> None:
        from .checklist_editor.editor import ChecklistEditor

        if self.editor:
            self.editor.accept()
        with self.message.catching():
            self.editor = ChecklistEditor(ChecklistDraft(self._rig, self.procedure), self)
            self.editor.saved.connect(self._use)
            self.editor.finished.connect(lambda _: setattr(self, "editor", None))
            self.editor.show()

"""Which checklist to follow, and where to save."""

import shutil
from pathlib import Path

from PySide6.QtWidgets import QWidget

from ...folders import data_folder
from ...operation.checklist.procedure import read_procedure
from ...rig import Rig
from ..state.preferences import remember, tests_folder
from ..widgets import files
from ..widgets.builders import Message, button, column, combo, label, line_edit, row


class ProcedureChoice(QWidget):
    def __init__(self, rig: Rig) -> None:
        super().__init__()
        self._rig = rig
        self.message = Message()
        self._about = label(look="muted", wrap=True)
        self.procedures = combo([("No checklist", "")], "Procedure")
        self.procedures.currentIndexChanged.connect(lambda _: self._describe())
        self.open = button("Open…", self._open, "link")
        self.copy = button("Copy and edit…", self._copy, "link")
        self.folder = line_edit("Save in", str(tests_folder()))
        self.browse = button("Browse…", self._browse)
        choice = self.procedures, self._about, row(self.open, self.copy, None, spacing=14), self.message
        saving = label("Save each test in a new folder under", wrap=True), row((self.folder, 1), self.browse)
        self.setLayout(column(label("3. Procedure", "heading"), *choice, *saving))
        for path in reversed(rig.procedures):
            self._add(path)

    @property
    def procedure(self) -> Path | None:
        return Path(chosen) if (chosen := self.procedures.currentData()) else None

    def parent_folder(self) -> Path:
        folder = Path(self.folder.text().strip() or data_folder()).expanduser()
        remember("data_folder", str(folder))
        return folder

    def suggest(self, name: str) -> None:
        """Choose the shipped procedure that a preset names, unless the operator has opened their own."""
        shipped = list(self._rig.procedures)
        if self.procedure in shipped:
            wanted = next((path for path in shipped if path.stem == name), shipped[0])
            self.procedures.setCurrentIndex(self.procedures.findData(str(wanted)))

    def _describe(self) -> None:
        self.copy.setEnabled(self.procedure is not None)
        self._about.setText("Run a campaign, or set the controls and press Record yourself.")
        with self.message.catching():
            if self.procedure:
                procedure = read_procedure(self.procedure, self._rig)
                self._about.setText(f"{len(procedure.steps)} steps. {procedure.credit}")

    def _add(self, path: Path) -> None:
        with self.message.catching():
            title = read_procedure(path, self._rig).title
            self.procedures.insertItem(
                0, title if path in self._rig.procedures else f"{title} ({path.name})", str(path)
            )
            self.procedures.setCurrentIndex(0)

    def _open(self) -> None:
        if path := files.ask_open(self, "Open a procedure", data_folder(), "Procedures (*.toml)"):
            self._add(path)

    def _copy(self) -> None:
        source = self.procedure
        if source and (
            path := files.ask_save(self, "Save a copy", data_folder() / source.name, "Procedures (*.toml)")
        ):
            with self.message.catching():
                shutil.copyfile(source, path)
                self._add(path)
                self.message.say(
                    f"Edit {path.name} in a text editor. It is read again when the test starts.", "info"
                )
                files.show_outside(path)

    def _browse(self) -> None:
        if folder := files.ask_folder(self, "Save tests in", Path(self.folder.text())):
            self.folder.setText(str(folder))

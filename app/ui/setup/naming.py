"""What a test is called, who runs it, and where it is saved."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from ....analysis.storage.checklist_state import Names
from ...folders import data_folder
from ..state.preferences import recall, remember, tests_folder
from ..widgets import files
from ..widgets.builders import button, column, label, line_edit, row


class Naming(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.test = line_edit("Name of the test", hint="Such as: New blades, first try")
        self.operator = line_edit("Operator", recall("operator"), hint="Who is testing")
        for box in (self.test, self.operator):
            box.setMaxLength(80)
        self.operator.editingFinished.connect(lambda: remember("operator", self.operator.text().strip()))
        self.folder = line_edit("Save in", str(tests_folder()))
        self.browse = button("Browse…", self._browse)
        names = label("Name of the test"), self.test, label("Operator"), self.operator
        saving = label("Save it in a new folder under", wrap=True), row((self.folder, 1), self.browse)
        self.setLayout(column(label("4. Test", "heading"), *names, *saving, spacing=4))

    def names(self, device: str) -> Names:
        return Names(device=device, test=self.test.text().strip(), operator=self.operator.text().strip())

    def parent_folder(self) -> Path:
        folder = Path(self.folder.text().strip() or data_folder()).expanduser()
        remember("data_folder", str(folder))
        return folder

    def _browse(self) -> None:
        if folder := files.ask_folder(self, "Save tests in", Path(self.folder.text())):
            self.folder.setText(str(folder))

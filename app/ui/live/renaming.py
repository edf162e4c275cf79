"""Correcting the names of the test under way."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QWidget

from ....analysis.storage.checklist_state import Names
from ...operation.checklist.logbook import Logbook
from ...operation.checklist.naming import rename
from ..widgets.builders import Message, button, column, line_edit, row

_LONGEST = 80


class RenameForm(QWidget):
    """It takes no room until it is asked for."""

    renamed = Signal()

    def __init__(self, logbook: Logbook) -> None:
        super().__init__()
        self._logbook = logbook
        self.boxes = {name: line_edit(name.capitalize()) for name in Names.model_fields}
        form = QFormLayout()
        for box in self.boxes.values():
            box.setMaxLength(_LONGEST)
            box.returnPressed.connect(self._rename)
            form.addRow(box.accessibleName(), box)
        self.message = Message()
        self.apply = button("Rename every run", self._rename, tip="Those so far, and those to come")
        self.setLayout(column(form, self.message, row(None, button("Cancel", self.hide), self.apply)))
        self.hide()

    def ask(self) -> None:
        for name, text in self._logbook.state.names.model_dump().items():
            self.boxes[name].setText(text)
        self.message.say("")
        self.show()
        self.boxes["device"].setFocus()

    def _rename(self) -> None:
        with self.message.catching():
            rename(self._logbook, Names(**{name: box.text().strip() for name, box in self.boxes.items()}))
            self.hide()
            self.renamed.emit()

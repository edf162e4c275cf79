"""The tests that were last run on this computer."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QListWidgetItem, QWidget

from ....analysis.core.errors import InputError
from ....analysis.storage.checklist_state import read_checklist
from ..state.preferences import recent
from ..widgets.builders import button, column, label, row, text_list, tip_text


class EarlierTests(QWidget):
    """It is hidden while there are none, and on a small screen."""

    review_requested = Signal(Path)
    resume_requested = Signal(Path)

    def __init__(self) -> None:
        super().__init__()
        self._folders: list[Path] = []
        self._has_room = False
        self.list = text_list("Earlier tests")
        self.list.setMinimumHeight(48)
        self.review = button("Review", lambda: self.review_requested.emit(self._chosen))
        self.resume = button("Resume", lambda: self.resume_requested.emit(self._chosen), tip="Add runs to it")
        self.list.itemDoubleClicked.connect(lambda _: self.review.click())
        self.setLayout(
            column(label("Earlier tests"), (self.list, 1), row(self.review, self.resume), spacing=4)
        )

    @property
    def _chosen(self) -> Path:
        return self._folders[self.list.currentRow()]

    def allow(self, has_room: bool) -> None:
        self._has_room = has_room
        self.setVisible(has_room and bool(self._folders))

    def refresh(self) -> None:
        self._folders = []
        self.list.clear()
        for folder in recent("tests"):
            with suppress(InputError):
                state = read_checklist(folder)
                simulated = "simulated" if state.simulated else ""
                date = folder.name[: len("2026-01-31")]
                text = " · ".join(filter(None, [date, state.names.device, state.names.test, simulated]))
                QListWidgetItem(text, self.list).setToolTip(tip_text(str(folder)))
                self._folders.append(folder)
        self.list.setCurrentRow(0)
        self.allow(self._has_room)

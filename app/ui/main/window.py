"""The main window: four places under one header."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QMessageBox, QStackedWidget, QWidget

from ...rig import Example, Rig
from ..setup.view import SetupView
from ..state.current_test import CurrentTest
from ..state.preferences import note_recent, recall, recall_bytes, remember
from ..widgets.builders import column, holder
from ..widgets.display_units import displayed
from ..widgets.guards import guard_all
from ..widgets.theme import theme
from .header import Header
from .menus import add_menus
from .status import Banner, StatusLine

if TYPE_CHECKING:
    from ..live.campaign.editor import PlanEditor
    from ..live.view import TestingView
    from ..predict.view import PredictView
    from ..review.view import ReviewView

PLACES = ("Set up", "Test", "Review", "Predict")


class MainWindow(QMainWindow):
    """A place is built when it is first opened, so that the window starts quickly."""

    def __init__(self) -> None:
        super().__init__()
        theme.apply(recall("theme", "system"))
        with suppress(TypeError, ValueError):
            displayed.use(dict(json.loads(recall("units", "{}"))))
        displayed.changed.connect(self._keep_units)
        self.setWindowTitle("Flumebench")
        self.setAcceptDrops(True)
        self.test = CurrentTest(self)
        self.header = Header(PLACES, self.test)
        self.banner = Banner(self.test)
        self.status = StatusLine(self.test)
        self._stack = QStackedWidget()
        self.setCentralWidget(holder(column(self.header, self.banner, (self._stack, 1), spacing=0)))
        self.setup = SetupView(self.test, self._stack)
        self.statusBar().addWidget(self.status, 1)
        add_menus(self)
        self.header.place_chosen.connect(lambda index: self.go(PLACES[index]))
        self.setup.example_requested.connect(self.open_example)
        self.test.started.connect(lambda: self.go("Test"))
        self.test.review_requested.connect(lambda path: self.open([path]))
        self.test.setup_requested.connect(lambda: self.go("Set up"))
        self.test.plan_requested.connect(self.edit_plan)
        self.test.campaign_opened.connect(lambda: self.go("Test"))
        if not self.restoreGeometry(recall_bytes("geometry")):
            self._fit_screen()
        self.go("Set up")

    @cached_property
    def testing(self) -> TestingView:
        from ..live.view import TestingView

        return TestingView(self.test, self._stack)

    @cached_property
    def review(self) -> ReviewView:
        from ..review.view import ReviewView

        return ReviewView(self.test, self._stack)

    @cached_property
    def predict(self) -> PredictView:
        from ..predict.view import PredictView

        view = PredictView()
        view.plan_seeded.connect(lambda text: self.plan_editor.open_seeded(text, *view.device))
        return view

    @cached_property
    def plan_editor(self) -> PlanEditor:
        from ..live.campaign.editor import PlanEditor

        return PlanEditor(self.test, self.setup, self)

    @property
    def place(self) -> str:
        return PLACES[self.header.places.checkedId()]

    def go(self, place: str) -> None:
        index = PLACES.index(place)
        view: QWidget = getattr(self, ("setup", "testing", "review", "predict")[index])
        if self._stack.indexOf(view) < 0:
            self._stack.addWidget(view)
        guard_all(view)
        self._stack.setCurrentWidget(view)
        self.header.places.button(index).setChecked(True)

    def open(self, paths: Sequence[Path]) -> None:
        self.go("Review")
        self.review.open(paths)
        for path in paths[:1]:
            note_recent("opened", path)

    def open_example(self, rig: Rig, example: Example) -> None:
        self.go("Review")
        self.review.open_example(rig, example)

    def edit_plan(self, text: str = "") -> None:
        self.plan_editor.open_for(text)

    def _keep_units(self) -> None:
        remember("units", json.dumps(displayed.chosen))

    def _fit_screen(self) -> None:
        """The frame is not known until the window is shown, so a small screen is simply filled."""
        room, wanted = self.screen().availableSize(), QSize(1366, 768)
        self.resize(room.boundedTo(wanted))
        if room.width() <= wanted.width() or room.height() < wanted.height() + 40:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.open([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def closeEvent(self, event: QCloseEvent) -> None:
        session = self.test.session
        self.test.end("The window was closed.")
        remember("geometry", self.saveGeometry())
        if session and session.state.alarm:
            QMessageBox.critical(self, "Flumebench", session.state.alarm)

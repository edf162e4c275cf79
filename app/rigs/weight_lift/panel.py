"""The winch's panel: the trial table, its outcomes, and what to try next."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu, QTabWidget, QWidget

from ....analysis.core.dataset import Contents
from ....analysis.core.errors import InputError
from ....analysis.core.uncertainty import Uncertain
from ....analysis.importers.files import read_file, read_pasted
from ....analysis.reductions.weight_lift import fields
from ....analysis.reductions.weight_lift.amplitudes import read_amplitudes
from ....analysis.reductions.weight_lift.trials import advise, outcome, trial_table
from ...operation.checklist.logbook import Logbook
from ...operation.checklist.procedure import REACTION, StopwatchStep
from ...operation.session import Session
from ...results.analyzing import Analysis
from ...ui.live.panel import RigPanel
from ...ui.state.current_test import CurrentTest
from ...ui.widgets import files
from ...ui.widgets.builders import Message, button, column, holder, label, line_edit, row
from ...ui.widgets.table import TableView
from . import entries

_SHORT = {"wavelength": "λ", "spread": "Δf", "mass": "m", "time": "t", "power": "P"}


class TrialPanel(RigPanel):
    def __init__(self, test: CurrentTest, session: Session) -> None:
        super().__init__(test, session)
        self._trials: list[Analysis] = []
        self.next = label(look="heading", wrap=True)
        self.table = TableView()
        self.message = Message()
        self.stalled = button("Stalled", self._stall, tip="The chosen trial, or else a new one at this mass")
        self.discard = button(
            "Reflections, discard",
            lambda: self._mark(fields.DISCARDED),
            tip="The chosen trial, or else the last. It is kept, but leaves the curves",
        )
        self.restore = button("Restore", lambda: self._mark(fields.LIFTED), tip="Count it as a lift again")
        self.time, self.turns = (
            line_edit("Time", hint="Time (s)"),
            line_edit("Turns", hint="Turns, if counted"),
        )
        for box in (self.time, self.turns):
            box.returnPressed.connect(self._add_typed)
        self.add = button("Add", self._add_typed, tip="A trial timed by hand, at the settings above")
        self.tables = button("Tables", lambda: None)
        self.tables.setMenu(menu := QMenu(self.tables))
        menu.addAction("Paste trials", self._paste)
        menu.addAction("Import trials…", self._import)
        menu.addAction("Use the tank's amplitudes…", self._use_amplitudes)
        self._lay_out()
        test.campaign_opened.connect(self.show_runs)
        self.show_runs()

    def show_runs(self) -> None:
        super().show_runs()
        self._trials = [trial for trial in self.test.saved.runs if not trial.excluded]
        self.next.setText("" if self.test.runner else advise(self._trials))  # a campaign has its own order
        if self._trials and (
            self._trials[-1].verdict == "good"
            or outcome(self._trials[-1]) in (fields.STALLED, fields.DISCARDED)
        ):
            self.verdict.say("")  # the table says as much
        table = trial_table(self._trials)
        columns = [replace(field, label=_SHORT.get(field.name, field.label)) for field in table.columns]
        self.table.show_table(replace(table, columns=columns))
        self.table.scrollToBottom()
        self.discard.setEnabled(bool(self._trials))
        self.restore.setEnabled(bool(self._trials))

    def _lay_out(self) -> None:
        typed = holder(row((self.time, 2), (self.turns, 3), self.add))
        buttons = row(self.stalled, self.discard, self.restore, spacing=4)
        if any(role in self.session.fields for role in fields.SENSORS):
            typed.hide()
        listed: QWidget = self.table
        if self.session.fields:  # beside the strip charts there is room for the curves or the table
            listed = self.tabs = QTabWidget(documentMode=True)
            self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self.tabs.addTab(holder(column(self.plot_area)), "Curves")
            self.tabs.addTab(self.table, "Trials")
        advice = row((self.next, 1), self.tables)
        self.extras.addLayout(column(advice, (listed, 1), buttons, typed, self.message))

    @property
    def _logbook(self) -> Logbook:
        if self.test.logbook is None:
            raise InputError("The test has ended.")
        return self.test.logbook

    def _stall(self) -> None:
        if self.table.selectionModel().hasSelection():
            self._mark(fields.STALLED)
            return
        with self.message.catching():
            folder = entries.add_trial(self._logbook, {"outcome": fields.STALLED})
            if isinstance(self._logbook.step, StopwatchStep):
                self._logbook.complete(fields.STALLED, run=folder)

    def _mark(self, given: str) -> None:
        chosen = self.table.selectionModel().selectedRows()
        folder = self._trials[chosen[0].row() if chosen else -1].run.path
        with self.message.catching():
            if folder:
                entries.set_outcome(folder, given)
                self.test.saved.add(folder)

    def _add_typed(self) -> None:
        with self.message.catching():
            if not self.time.text().strip():
                raise InputError("Type the lift's time in seconds.")
            time = fields.TIME.parse_number(self.time.text())
            time = time if time.parts else Uncertain.stated(time.value, REACTION, fields.TIME.label)
            entries.add_trial(self._logbook, {"time": time, "turns": self.turns.text().strip() or None})
            self.time.clear()
            self.turns.clear()

    def _paste(self) -> None:
        with self.message.catching():
            self._add_table(read_pasted(QGuiApplication.clipboard().text()), Path("The clipboard"))

    def _import(self) -> None:
        with self.message.catching():
            if path := files.ask_open(self, "Import a table of trials", self._logbook.folder.parent):
                self._add_table(read_file(path), path)

    def _add_table(self, contents: Contents, source: Path) -> None:
        added, problems = entries.add_table(self._logbook, contents, source)
        left_out = f" Rows left out: {len(problems)}. {' '.join(problems[:3])}" if problems else ""
        self.message.say(f"Trials added: {added}.{left_out}", "warning" if problems else "info")

    def _use_amplitudes(self) -> None:
        with self.message.catching():
            if path := files.ask_open(
                self, "A table of wavelength and amplitude", self._logbook.folder.parent
            ):
                table = read_amplitudes(str(path))
                entries.use_amplitudes(self._logbook, table, folders := self._folders())
                self.test.saved.add(*folders)
                self.message.say(f"This test now uses the amplitudes in {path.name}.", "info")

    def _folders(self) -> list[Path]:
        return [trial.run.path for trial in self.test.saved.runs if trial.run.path]

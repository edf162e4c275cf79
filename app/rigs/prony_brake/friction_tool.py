"""The window for fitting bearing friction."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from ....analysis.core.errors import InputError
from ....analysis.core.fields import Value, find
from ....analysis.core.results import Result
from ....analysis.core.uncertainty import Uncertain
from ....analysis.reductions.prony_brake.fields import SETTINGS, SHAFT_SPEED
from ....analysis.reductions.prony_brake.tares import friction_points
from ....analysis.storage.folder import find_runs
from ...folders import data_folder
from ...results.analyzing import Analysis
from ...results.campaign_verdicts import tag_of
from ...ui.main.window import MainWindow
from ...ui.setup.calibration.window import FitWindow
from ...ui.state.current_test import CurrentTest
from ...ui.widgets import files
from ...ui.widgets.builders import button, label, set_tip
from ...ui.widgets.tasks import TaskBar
from . import NAME
from .friction import FITTED, TARE_TORQUE, fit_friction, speed_of, tare_runs

_HOW = (
    "Take the device off, and drive the shaft at several steady speeds: only the bearings then resist. "
    "Tick those runs here, or put a table of speeds and torques under Points. A ticked run with the shaft "
    "at rest in still water gives the sensor's zero."
)


class FrictionTool(FitWindow):
    def __init__(self, test: CurrentTest, window: MainWindow) -> None:
        super().__init__("Fit bearing friction", "Tare runs", window)
        self._test, self._setup = test, window.setup
        self._runs: list[Analysis] = []
        self.runs = QListWidget()
        self.runs.setAccessibleName("Runs")
        self.runs.setMinimumHeight(260)
        self.runs.itemChanged.connect(lambda _: self.refit())
        self.work = TaskBar()
        self.browse = button("Open a folder of runs…", self._open)
        for widget in (label(_HOW, "muted", wrap=True), self.browse, self.work, self.runs):
            self.choices.addWidget(widget)
        self.taking.addWidget(label("These count as well as the runs that are ticked.", "muted", wrap=True))
        self.points.set_fields([replace(SHAFT_SPEED, aliases=("rpm", "speed", "omega")), TARE_TORQUE])
        if (logbook := test.logbook) and logbook.session.rig.name == NAME and find_runs(logbook.folder):
            self._read(logbook.folder)

    @property
    def simulated(self) -> bool:
        return any(run.run.simulated for run in self._ticked())

    def fitted(self) -> Result | None:
        points = friction_points(self._ticked())
        points += [
            (Uncertain(speed), Uncertain(torque))
            for speed, torque in zip(*self.points.columns(), strict=True)
        ]
        if len(points) < 2:
            return None
        result = fit_friction(points)
        if self.simulated:
            result.warn("simulated", "This line comes from SIMULATED runs.", "doubtful")
        return result

    def keep(self) -> str:
        assert self.outcome
        metrics = {name: self.outcome.metrics[name] for name in FITTED}
        values: dict[str, Value] = {
            name: Uncertain.stated(fitted.value, fitted.u95, find(SETTINGS, name).label)
            for name, fitted in metrics.items()
        }
        logbook, where = self._test.logbook, "It is in the Device card of Set up"
        if logbook and logbook.session.rig.name == NAME:
            if logbook.session.recording:
                raise InputError("Friction cannot change during a recording. End the run first.")
            for name, value in values.items():
                logbook.session.set(name, value)
            logbook.save()
            where += ", and holds in this test from the next run"
        self._setup.choose(self._setup.cards[NAME].rig)
        self._setup.device.change(values)
        return f"{where}."

    def _ticked(self) -> list[Analysis]:
        ticks = (self.runs.item(index).checkState() for index in range(self.runs.count()))
        return [run for run, tick in zip(self._runs, ticks, strict=False) if tick == Qt.CheckState.Checked]

    def _open(self) -> None:
        if folder := files.ask_folder(
            self, "Choose a test, a campaign or a folder of tare runs", data_folder()
        ):
            self._read(folder)

    def _read(self, folder: Path) -> None:
        self.work.start("Reading runs", lambda report: tare_runs(folder, report), self._show_runs)

    def _show_runs(self, runs: list[Analysis]) -> None:
        self.runs.clear()
        self._runs = runs
        for run in runs:
            speed, tag = speed_of(run), tag_of(run.run.info)
            is_tare = tag.kind == "tare" if tag else "tare" in run.run.name.lower()
            usable = bool(speed) or (speed is not None and is_tare)
            item = QListWidgetItem(f"{SHAFT_SPEED.format(speed) if speed else 'At rest'}: {run.run.name}")
            item.setCheckState(Qt.CheckState.Checked if usable and is_tare else Qt.CheckState.Unchecked)
            if not usable:
                item.setFlags(Qt.ItemFlag.NoItemFlags)
            self.runs.addItem(item)
        set_tip(self.runs, "A campaign's tare runs, and runs with tare in their name, are ticked already.")
        self.refit()

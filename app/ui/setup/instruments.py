"""Where the data comes from: the simulator, a bench file, or the operator alone."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QFrame, QRadioButton

from ....analysis.core.errors import InputError
from ...folders import data_folder
from ...operation.calibration.draft import missing_channels
from ...operation.setup import Setup
from ...rig import Rig
from ..state.preferences import recall, remember
from ..widgets import files
from ..widgets.builders import Message, button, column, combo, holder, label, row

SPEEDS = {"Real time": 1.0, "3 times faster": 3.0, "10 times faster": 10.0}


class InstrumentChoice(QFrame):
    edit_requested = Signal(object)  # a bench file, or None for a new one
    practice_requested = Signal()

    def __init__(self, rig: Rig) -> None:
        super().__init__()
        self.setProperty("look", "card")
        self._rig = rig
        self.bench_file: Path | None = None
        self.simulator = QRadioButton("Simulator")
        self.real = QRadioButton("Real instruments")
        self.by_hand = QRadioButton("None: a stopwatch and typed values")
        self.speed = combo(SPEEDS.items(), "Pace")
        faults = [(text, name) for name, text in rig.simulator.fault_choices().items()]
        self.fault = combo([("None", ""), *faults], "Fault to practise on")
        simulated = QFormLayout()
        simulated.setContentsMargins(22, 0, 0, 4)
        simulated.addRow("Pace", self.speed)
        simulated.addRow("Fault to practise on", self.fault)
        self.practise = button("Practise calibrating…", self.practice_requested.emit, "link")
        simulated.addRow(self.practise)
        self.new = button("New bench…", lambda: self.edit_requested.emit(None), tip="Connect and calibrate")
        self.edit = button("Edit or calibrate…", lambda: self.edit_requested.emit(self.bench_file))
        self.edit.setEnabled(False)
        self.open = button("Open…", self._open, tip="Open a bench file")
        self.summary = label("A bench lists your instruments, and what each measures.", "muted", wrap=True)
        self.message = Message()
        real = column(row(self.new, self.open, None), row(self.edit, None), self.summary, self.message)
        real.setContentsMargins(22, 0, 0, 4)
        for each in (self.speed, self.fault):
            self.simulator.toggled.connect(each.setEnabled)
        choices = self.simulator, holder(simulated), self.real, real, self.by_hand
        self.setLayout(column(label("2. Instruments", "heading"), *choices, None, margin=10))
        self.by_hand.setVisible(rig.works_by_hand)
        self.simulator.setChecked(True)
        if (last := recall(f"bench/{rig.name}")) and Path(last).is_file():
            self.use(Path(last))

    def use(self, path: Path) -> None:
        self.real.setChecked(True)
        self.bench_file = None
        self.edit.setEnabled(False)
        self.summary.clear()
        with self.message.catching():
            bench = self._rig.read_bench(path)
            self.bench_file = path
            self.edit.setEnabled(True)
            wiring = [f"{role} from {channel.source}" for role, channel in bench.channels.items()]
            wiring += [f"{name} by {control.target or 'hand'}" for name, control in bench.controls.items()]
            self.summary.setText(f"{path.name}: {', '.join(wiring)}")
            remember(f"bench/{self._rig.name}", str(path.absolute()))
            if missing := missing_channels(self._rig, bench.channels):
                self.message.say(f"No results without: {'; '.join(missing)}.", "warning")

    def applied_to(self, setup: Setup) -> Setup:
        if self.simulator.isChecked():
            faults = [self.fault.currentData()] if self.fault.currentData() else []
            return replace(setup, simulate=True, speed=self.speed.currentData(), faults=faults)
        if self.real.isChecked() and self.bench_file is None:
            raise InputError("Make or open a bench for the real instruments, or choose the simulator.")
        return replace(setup, bench_file=self.bench_file if self.real.isChecked() else None)

    def _open(self) -> None:
        if path := files.ask_open(
            self, "Open a bench file", self.bench_file or data_folder(), "Bench files (*.toml)"
        ):
            self.use(path)

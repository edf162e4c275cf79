"""Where the data comes from: the simulator, a bench file, or the operator alone."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QFrame, QRadioButton

from ....analysis.core.errors import InputError
from ....analysis.core.extras import channel_field
from ....analysis.storage.checklist_state import ChecklistState
from ....devices.bench import Bench
from ...folders import data_folder
from ...operation.setup import Setup
from ...rig import Rig
from ..state.preferences import DeviceMemory, recall, remember
from ..widgets import files
from ..widgets.builders import Message, button, column, combo, holder, label, row, select

SPEEDS = {"Real time": 1.0, "3 times faster": 3.0, "10 times faster": 10.0}
_ABOUT_BENCHES = "A bench lists your instruments, and what each measures."


class InstrumentChoice(QFrame):
    edit_requested = Signal(object)  # a bench file, or None for a new one
    practice_requested = Signal()
    changed = Signal()

    def __init__(self, rig: Rig) -> None:
        super().__init__()
        self.setProperty("look", "card")
        self._rig = rig
        self._memory: DeviceMemory | None = None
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
        simulated.addRow("Fault", self.fault)
        self.practise = button("Practise calibrating…", self.practice_requested.emit, "link")
        simulated.addRow(self.practise)
        self.new = button("New bench…", lambda: self.edit_requested.emit(None), tip="Connect and calibrate")
        self.edit = button("Edit or calibrate…", lambda: self.edit_requested.emit(self.bench_file))
        self.edit.setEnabled(False)
        self.open = button("Open…", self._open, tip="Open a bench file")
        self.summary = label(_ABOUT_BENCHES, "muted", wrap=True)
        self.message = Message()
        real = column(row(self.new, self.open, None), row(self.edit, None), self.summary, self.message)
        real.setContentsMargins(22, 0, 0, 4)
        for box in (self.speed, self.fault):
            self.simulator.toggled.connect(box.setEnabled)
        choices = self.simulator, holder(simulated), self.real, real, self.by_hand
        self.setLayout(column(label("2. Instruments", "heading"), *choices, None, margin=10))
        self.by_hand.setVisible(rig.works_by_hand)
        self.simulator.setChecked(True)
        self._sources = {"simulator": self.simulator, "real": self.real, "by hand": self.by_hand}
        for source in self._sources.values():
            source.toggled.connect(lambda _: self.keep())
        self.speed.currentIndexChanged.connect(lambda _: self.keep())
        if (last := recall(f"bench/{rig.name}")) and Path(last).is_file():
            self.use(Path(last))

    def follow(self, memory: DeviceMemory) -> None:
        """Choose what was last used with a device. One that has had nothing yet takes what is chosen now."""
        self._memory = None
        if bench := memory.recall("bench"):
            self.use(Path(bench))
        if source := self._sources.get(memory.recall("source")):
            source.setChecked(True)
        if pace := memory.recall("pace"):
            select(self.speed, SPEEDS.get(pace))
        self._memory = memory

    def repeat(self, test: ChecklistState) -> None:
        """Choose the instruments that an earlier test had."""
        if test.bench:
            self.use(Path(test.bench))
        else:
            (self.simulator if test.simulated else self.by_hand).setChecked(True)

    def keep(self) -> None:
        """Remember the choices with the device."""
        if memory := self._memory:
            chosen = [name for name, source in self._sources.items() if source.isChecked()]
            memory.remember("source", "".join(chosen[:1]))
            memory.remember("pace", self.speed.currentText())
            if self.bench_file:
                memory.remember("bench", str(self.bench_file.absolute()))
        self.changed.emit()

    def use(self, path: Path) -> None:
        from ...operation.calibration.needs import calibration_warning, missing_channels

        self.real.setChecked(True)
        self.bench_file = None
        self.edit.setEnabled(False)
        self.summary.clear()
        with self.message.catching():
            bench = self._rig.read_bench(path)
            self.bench_file = path
            self.edit.setEnabled(True)
            self.summary.setText("\n".join([path.name, *_wiring(self._rig, bench)]))
            remember(f"bench/{self._rig.name}", str(path.absolute()))
            self.keep()
            if missing := missing_channels(self._rig, [*bench.channels, *bench.formulas]):
                self.message.say(f"No results without: {'; '.join(missing)}.", "warning")
            else:
                self.message.say(calibration_warning(self._rig, bench.channels), "warning")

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


def _wiring(rig: Rig, bench: Bench) -> list[str]:
    """A line for each channel, and for each of the rig's controls."""
    lines = []
    for role, channel in bench.channels.items():
        instrument, _, column = channel.source.partition(".")
        lines.append(
            f"{channel_field(rig.reduction.channels, role, channel.unit).label}: {column} on {instrument}"
        )
    for name in bench.formulas:
        lines.append(f"{channel_field(rig.reduction.channels, name, '').label}: a formula")
    for field in rig.control_fields:
        control = bench.actuators.get(field.name)
        lines.append(f"{field.label}: set by {control.target.partition('.')[0] if control else 'hand'}")
    return lines

"""The Set up place, which is also the first screen."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from ....analysis.core.errors import InputError
from ....analysis.storage.checklist_state import ChecklistState
from ...operation.presets import is_own
from ...operation.setup import Setup, suited_procedure
from ...rig import Rig, load_rigs
from ..state.current_test import CurrentTest
from ..state.preferences import recall, remember
from ..widgets import files
from ..widgets.builders import Message, button, clear, column, holder, row, scrolling, set_caption
from .cards import RigCard
from .device import DeviceChoice
from .earlier_tests import EarlierTests
from .guide import Guide
from .instruments import InstrumentChoice
from .last_time import LastTime
from .naming import Naming
from .procedure import ProcedureChoice

if TYPE_CHECKING:
    from ...operation.calibration.target import CalibrationTarget
    from .bench_editor.editor import BenchEditor
    from .calibration.window import FitWindow

_CARDS_IN_A_ROW = 5
_TALL = 760  # pixels


class SetupView(QWidget):
    example_requested = Signal(object, object)  # a rig and one of its examples
    changed = Signal()  # the rig or the device

    rig: Rig
    device: DeviceChoice
    instruments: InstrumentChoice
    procedure: ProcedureChoice

    def __init__(self, test: CurrentTest, parent: QWidget) -> None:
        super().__init__(parent)
        self._test = test
        self.editor: BenchEditor | None = None
        self.wizard: FitWindow | None = None
        self.rigs, problems = load_rigs()
        self.cards = {rig.name: RigCard(rig, test) for rig in self.rigs}
        grid = QGridLayout()
        for index, card in enumerate(self.cards.values()):
            grid.addWidget(card, *divmod(index, _CARDS_IN_A_ROW))
            card.chosen.connect(self.choose)
            card.simulate_requested.connect(self._simulate)
            card.example_requested.connect(self.example_requested)
            card.port_chosen.connect(self._start_on_port)
        self.problems, self.message = Message(), Message()
        self.problems.say("\n".join(problems), "warning")
        self.caution = Message()
        self.naming = Naming()
        self.earlier = EarlierTests()
        self.earlier.review_requested.connect(test.review_requested)
        self.earlier.resume_requested.connect(self._resume)
        self.last_time = LastTime(test)
        self.last_time.resume_requested.connect(self._resume)
        self.last_time.again_requested.connect(self._start_again)
        self.last_time.calibration_requested.connect(self.calibrate)
        self.resume, self.end = self.last_time.resume, self.last_time.end
        self.calibrate_button = self.last_time.calibrate
        self.start = button("Start the test", self._start, "primary", big=True)
        self.resume_other = button("Resume an earlier test…", self._resume_other, "link")
        self.plan = button(
            "Plan a campaign…",
            lambda: test.plan_requested.emit(""),
            tip="A table of conditions, each set, recorded and judged for you (Ctrl+L)",
        )
        self._device_slot, self._instruments_slot, self._procedure_slot = column(), column(), column()
        ways_in = self.start, self.plan, self.resume_other
        last = holder(
            column(self.naming, self.caution, self.message, *ways_in, (self.earlier, 20), None, margin=10),
            "card",
        )
        self.guide = Guide()
        choices = row((self._device_slot, 6), (self._instruments_slot, 4), (self._procedure_slot, 5))
        details = row((column((choices, 1), (self.guide, 2)), 15), (last, 4))
        page = column(self.last_time, self.problems, grid, (details, 1), margin=10, spacing=8)
        self.setLayout(column(scrolling(holder(page))))
        test.refused.connect(self.message.say)
        test.refused.connect(lambda _: test.setup_requested.emit())
        test.channels_requested.connect(self._edit_channels)
        test.started.connect(self._show_tested)
        for signal in (test.started, test.ended, test.stopped):
            signal.connect(self._show_state)
        self._show_state()
        self.start.setEnabled(bool(self.rigs))
        if self.rigs:
            self.choose(next((rig for rig in self.rigs if rig.name == recall("rig")), self.rigs[0]))

    def choose(self, rig: Rig) -> None:
        if getattr(self, "rig", None) is rig:
            return
        with self.message.catching():
            if hasattr(self, "device"):
                self.device.leave()
            self.device, self.instruments, self.procedure = (
                DeviceChoice(rig, self._test),
                InstrumentChoice(rig),
                ProcedureChoice(rig),
            )
            self.rig = rig
            slots = self._device_slot, self._instruments_slot, self._procedure_slot
            for slot, part in zip(slots, (self.device, self.instruments, self.procedure), strict=True):
                clear(slot)
                slot.addWidget(part)
            for card in self.cards.values():
                card.set_chosen(card.rig is rig)
            self.device.changed.connect(self._device_chosen)
            self.instruments.edit_requested.connect(self._edit)
            self.instruments.practice_requested.connect(self._practise)
            self.instruments.changed.connect(self._show_caution)
            self._device_chosen()
            self._use_spare_height()
            remember("rig", rig.name)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._use_spare_height()

    def _use_spare_height(self) -> None:
        is_tall = self.height() >= _TALL
        self.earlier.allow(is_tall)
        self.guide.setVisible(is_tall and hasattr(self, "rig") and not self.rig.reduction.channels)

    def calibrate(self) -> None:
        """The test under way; or else the chosen bench, or the simulator for practice."""
        from ...operation.calibration.target import RunningTarget

        logbook = self._test.logbook
        if logbook and self._test.testing:
            target = RunningTarget(logbook)
            if target.channels or target.hand_set():
                self._open_wizard(target).finished.connect(lambda _: target.close())
            else:
                target.close()
                self._test.said.emit("This test has no channel or dial to calibrate.", "info")
        elif self.instruments.simulator.isChecked():
            self._practise()
        else:
            self._edit(self.instruments.bench_file)
            if self.editor and self.editor.draft.channels:
                self.editor.tabs.setCurrentWidget(self.editor.channels)

    def release_ports(self) -> None:
        """Close the bench editor, so that a test can have its instruments."""
        if editor := self.editor:
            editor.reject()
            if self.editor:
                editor.raise_()
                raise InputError(
                    "The bench editor has changes that are not saved. Save or discard them first."
                )

    def _edit(self, path: Path | None) -> None:
        from ...operation.calibration.draft import Draft
        from .bench_editor.editor import BenchEditor

        with self.instruments.message.catching():
            if not (self.editor and self.editor.draft.rig is self.rig and self.editor.draft.path == path):
                self.release_ports()
                self.editor = BenchEditor(
                    Draft(self.rig, path, self.rig.settings(self.device.preset)), self._test, self
                )
                self.editor.saved.connect(self._bench_saved)
                self.editor.finished.connect(lambda _: setattr(self, "editor", None))
            self.editor.show()
            self.editor.raise_()

    def _bench_saved(self, path: Path) -> None:
        if self.editor:
            self.choose(self.editor.draft.rig)
            self.instruments.use(path)

    def _edit_channels(self) -> None:
        """Those of the test under way."""
        if logbook := self._test.logbook:
            self.choose(self.cards[logbook.session.rig.name].rig)
            self._edit(Path(logbook.state.bench))
            if self.editor and logbook.session.fields:
                self.editor.tabs.setCurrentWidget(self.editor.channels)
            elif self.editor is None:
                self._test.said.emit(self.instruments.message.text(), "error")

    def _practise(self) -> None:
        from ...operation.calibration.target import PracticeTarget

        with self.instruments.message.catching():
            self._open_wizard(PracticeTarget(self.rig, self.device.preset))

    def _open_wizard(self, target: CalibrationTarget) -> FitWindow:
        from .calibration.dial import DialWizard
        from .calibration.wizard import CalibrationWizard

        self.wizard = (CalibrationWizard if target.channels else DialWizard)(target, "", self)
        self.wizard.show()
        return self.wizard

    def _device_chosen(self) -> None:
        memory = self.device.memory
        self.instruments.follow(memory)
        self.procedure.follow(memory, suited_procedure(self.rig, self.device.preset))
        self._show_caution()
        self.changed.emit()

    def _show_caution(self) -> None:
        preset = self.device.preset
        is_borrowed = preset and not is_own(preset) and not self.instruments.simulator.isChecked()
        text = (
            f"Results will use the published numbers of “{self.device.name.text()}”. "
            "If yours is another device, type its numbers and its name first."
        )
        self.caution.say(text if is_borrowed else "", "warning")

    def _show_tested(self) -> None:
        """A test that is resumed brings its device back on show. Practice leaves the lab's own there."""
        session = self._test.session
        if (
            session
            and (is_own(session.preset) or not session.bench.simulated)
            and session.rig.name in self.cards
        ):
            self.choose(self.cards[session.rig.name].rig)
            self.device.choose(session.preset)

    def _simulate(self, rig: Rig) -> None:
        """A published device on the simulator, whatever is set up for the lab's own."""
        self.choose(rig)
        with self.message.catching():
            preset = self.device.preset if self.device.preset in rig.preset_names else rig.default_preset
            names = self.naming.names(rig.preset(preset).title if preset else rig.title)
            speed = self.instruments.speed.currentData()
            procedure = suited_procedure(rig, preset)
            self._connect(Setup(rig, preset, simulate=True, speed=speed, procedure=procedure, names=names))

    def _start(self) -> None:
        with self.message.catching():
            self.begin(self.procedure.procedure)

    def _start_on_port(self, rig: Rig, bench_file: Path) -> None:
        self.choose(rig)
        self.instruments.use(bench_file)
        self._start()

    def _start_again(self, last: ChecklistState) -> None:
        with self.message.catching():
            if last.rig not in self.cards:
                raise InputError(f"The last test's rig, {last.rig}, is no longer installed.")
            self.choose(self.cards[last.rig].rig)
            preset = recall("last_device", last.preset)
            self.device.choose(preset)
            if self.device.preset != preset:
                raise InputError(
                    f"{last.names.device or 'The last device'} is no longer there. Choose another."
                )
            self.instruments.repeat(last)
            self.begin(self.procedure.procedure)

    def begin(self, procedure: Path | None) -> None:
        """Start a test with the device and instruments that are chosen."""
        self.release_ports()
        if typing := self.focusWidget():
            typing.clearFocus()  # which takes in what it holds
        device = self.device
        names = self.naming.names(device.name.text() or "Unnamed device")
        setup = Setup(self.rig, device.preset, device.settings(), procedure=procedure, names=names)
        self.instruments.keep()
        self._connect(self.instruments.applied_to(setup))

    def _connect(self, setup: Setup) -> None:
        self._test.start(setup, self.naming.parent_folder())
        self._connecting()

    def _resume(self, folder: Path) -> None:
        with self.message.catching():
            self.release_ports()
            self._test.resume(folder)
            self._connecting()

    def _resume_other(self) -> None:
        if folder := files.ask_folder(self, "Choose the test's folder", self.naming.parent_folder()):
            self._resume(folder)

    def _connecting(self) -> None:
        set_caption(self.start, "Connecting…")
        self.start.setEnabled(False)

    def showEvent(self, event: object) -> None:
        self._show_state()

    def _show_state(self) -> None:
        test = self._test
        if test.session is None or test.checklist:
            set_caption(self.start, "Start a new test" if test.testing else "Start the test")
            self.start.setEnabled(bool(self.rigs))
        self.last_time.refresh()
        self.earlier.refresh()

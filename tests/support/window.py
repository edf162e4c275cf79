"""Working the window as an operator does: with the mouse and the keys."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from flumebench.app.ui.main.window import MainWindow

PATIENCE = 60_000


class Operator:
    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.open_window()

    def open_window(self):
        self.window = MainWindow()
        self.qtbot.addWidget(self.window)
        self.window.setWindowState(Qt.WindowState.WindowNoState)
        self.window.resize(QSize(1366, 768))
        with self.qtbot.waitExposed(self.window):
            self.window.show()
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow)

    def restart(self):
        self.window.close()
        self.open_window()

    @property
    def test(self):
        return self.window.test

    @property
    def session(self):
        return self.window.test.session

    @property
    def checklist(self):
        return self.window.testing.checklist

    @property
    def step(self):
        """The id of the current step, or None when the checklist is done."""
        return self.test.logbook.state.step

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)

    def wait_bench(self, seconds):
        """Let this much bench time pass."""
        until = self.session.now + seconds
        self.wait(lambda: self.session.now >= until)

    def click(self, widget):
        self.wait(lambda: widget.isEnabled() and widget.isVisible())
        QApplication.processEvents()
        # A radio button or a tick box answers only on its own mark and words, not across its whole width.
        spot = widget.rect().center()
        spot.setX(min(spot.x(), 10))
        QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=spot)

    def key(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        QTest.keyClick(QApplication.focusWidget() or self.window, key, modifier)

    def type(self, box, text, enter=True):
        self.click(box)
        QTest.keyClick(box, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QTest.keyClick(box, Qt.Key.Key_Delete)
        QTest.keyClicks(box, text)
        if enter:
            QTest.keyClick(box, Qt.Key.Key_Return)

    def choose(self, box, wanted):
        """Step a combo box with the arrow keys to the item with this data or text."""
        index = box.findData(wanted) if box.findData(wanted) >= 0 else box.findText(wanted)
        assert index >= 0, f"{wanted!r} is not among {[box.itemText(i) for i in range(box.count())]}"
        for _ in range(abs(steps := index - box.currentIndex())):
            QTest.keyClick(box, Qt.Key.Key_Down if steps > 0 else Qt.Key.Key_Up)

    def go(self, place):
        self.click(next(each for each in self.window.header.places.buttons() if each.text() == place))

    def start(
        self, rig, preset=None, procedure=None, *, speed=10.0, fault="", bench_file=None, by_hand=False
    ):
        """From the first screen to a running test. `procedure` is a title, such as "No checklist"."""
        setup = self.window.setup
        self.click(setup.cards[rig].choose)
        if preset is not None:
            self.choose(setup.device.presets, preset)
        if procedure is not None:
            self.choose(setup.procedure.procedures, procedure)
        if bench_file:
            setup.instruments.use(bench_file)
        elif by_hand:
            self.click(setup.instruments.by_hand)
        else:
            self.click(setup.instruments.simulator)
            self.choose(setup.instruments.speed, speed)
            self.choose(setup.instruments.fault, fault)
        self.begin()

    def begin(self, button=None):
        """Press Start, or another button of Set up that connects."""
        setup = self.window.setup
        self.click(button or setup.start)
        self.wait(lambda: self.test.testing or setup.message.text())
        assert self.test.testing, setup.message.text()

    def press(self):
        """The current step's main button, once it is offered."""
        self.click(self.checklist.primary)
        assert not self.checklist.message.text()

    def finish_step(self, answer=None):
        """Give `answer` if any, and press on until the step is done. Not for stopwatch or repeat steps."""
        answered = len(self.test.logbook.state.answers)

        def done():
            return len(self.test.logbook.state.answers) > answered

        if answer is not None:
            self.type(self.checklist.entry, answer, enter=False)
        needs_two_presses = self.checklist.primary.text() in ("Apply", "It is set")
        self.press()
        if needs_two_presses:
            self.press()
        self.wait(done)

    def pick(self, view, row):
        """Click a row of a list."""
        index = view.model().index(row, 0)
        view.scrollTo(index)
        QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.visualRect(index).center())

    def from_menu(self, menu, text):
        menu.popup(self.window.mapToGlobal(self.window.rect().center()))
        action = next(action for action in menu.actions() if action.text() == text)
        QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())

    def go_to_step(self, step_id):
        self.pick(self.checklist.steps, [step.id for step in self.test.logbook.steps].index(step_id))

    def listed(self, step_id):
        """The step's line in the list."""
        return self.checklist.steps.item([step.id for step in self.test.logbook.steps].index(step_id)).text()

    def saved_runs(self, count):
        self.wait(lambda: len(self.test.saved.runs) >= count and not self.test.saved.busy)
        return self.test.saved.runs

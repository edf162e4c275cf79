"""Work through the three tutorials in the real window, and save a picture at each step.

    python docs/make/screenshots.py [first-test] [own-turbine] [other-file]

It needs the test libraries and Poppler's `pdftoppm`, but no display. It opens no real port.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from unittest.mock import patch

sys.path.append(str(Path(__file__).resolve().parents[2] / "tests"))

from mock_board import ARM, COUNTS_A_TURN, MockBoard
from pictures import IMAGES, shrink
from PySide6.QtCore import QEventLoop, QSignalBlocker, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QLineEdit, QWidget

from flumebench.app.ui.widgets.theme import theme
from support.reviewing import Reviewer
from support.setup import describe, fill_in, focused, go_to, open_editor, take_point
from support.window import Operator

EXAMPLE_FILE = IMAGES.parent / "rotor-log.csv"
GRAVITY = 9.80665
SIDE_WINDOW = (1240, 640)  # with no display, Qt would fit them to a small screen


def pause(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


class Waiting:
    """The part of pytest-qt's `qtbot` that an `Operator` uses."""

    def addWidget(self, widget: QWidget) -> None:
        """Nothing to do: `main` closes the window."""

    @contextmanager
    def waitExposed(self, widget: QWidget) -> Iterator[None]:
        yield
        QTest.qWaitForWindowExposed(widget)

    def waitUntil(self, condition: Callable[[], bool], timeout: int) -> None:
        deadline = time.monotonic() + timeout / 1000
        while not condition():
            if time.monotonic() > deadline:
                raise TimeoutError("The window did not get there.")
            pause(0.02)


def photograph(window: QWidget, name: str) -> None:
    """Save the window as it stands, but with the temporary folder left out of any path."""
    pause(0.6)
    folder = f"{Path.cwd()}{os.sep}"
    boxes = [*window.findChildren(QLabel), *window.findChildren(QLineEdit)]
    texts = {box: box.text() for box in boxes if folder in box.text()}
    for box, text in texts.items():
        with QSignalBlocker(box):
            box.setText(text.replace(folder, ""))
    path = IMAGES / f"{name}.png"
    window.grab().save(str(path))
    shrink(path, border=1)
    for box, text in texts.items():
        with QSignalBlocker(box):
            box.setText(text)


def photograph_report(reviewer: Reviewer, name: str) -> None:
    """Save the report as a PDF, and picture the top of its first page."""
    report = Path("report.pdf").resolve()
    with (
        patch("flumebench.app.ui.widgets.files.ask_save", return_value=report),
        patch("flumebench.app.ui.widgets.files.show_outside"),
    ):
        reviewer.click(reviewer.view.report)
        reviewer.click(reviewer.view.report_form.save)
    crop = ["-r", "100", "-W", "827", "-H", "760"]
    subprocess.run(["pdftoppm", "-png", "-singlefile", *crop, report, IMAGES / name], check=True)
    shrink(IMAGES / f"{name}.png", border=1)


def first_test(operator: Operator) -> None:
    window = operator.window

    def start_the_tank() -> None:
        operator.finish_step()
        operator.wait_bench(15)
        operator.press()
        operator.wait(lambda: operator.checklist.primary.text() == "Use this time")

    def sweep_past_the_peak(torque: float) -> None:
        operator.press()
        operator.finish_step()
        operator.press()
        session = operator.session
        operator.wait(lambda: session.recording and session.settings.value("brake_torque") > torque)

    operator.choose(window.setup.instruments.speed, "10 times faster")
    photograph(window, "first-1-set-up")
    operator.begin()
    while operator.step != "zero":
        operator.finish_step()
    photograph(window, "first-2-zero")
    operator.finish_step()
    start_the_tank()
    photograph(window, "first-3-flow")
    sweep_past_the_peak(0)
    operator.wait(lambda: operator.step == "next")
    operator.saved_runs(2)
    photograph(window, "first-4-curve")

    for is_last in (False, True):
        operator.press()
        start_the_tank()
        sweep_past_the_peak(6.5)
        if is_last:
            photograph(window, "test")  # the README's
        operator.wait(lambda: operator.step == "next")
    operator.click(operator.checklist.other)
    while operator.step:
        operator.finish_step()
    operator.press()
    reviewer = Reviewer(operator)
    reviewer.settle()
    photograph(window, "first-5-review")
    photograph_report(reviewer, "first-6-report")


def own_turbine(operator: Operator) -> None:
    setup = operator.window.setup
    operator.choose(setup.device.presets, "A new device")
    operator.type(setup.device.name, "Our Savonius")
    operator.choose(setup.device.kind, "Turbine")
    fill_in(operator, setup.device.form, arm="100 +- 1 mm", swept_area="0.03 +- 1%", radius="75 +- 1 mm")
    operator.type(setup.naming.test, "Mock board")
    photograph(operator.window, "own-1-device")
    with MockBoard() as board:
        make_the_bench(operator, board)
        load_the_turbine(operator, board)
        reviewer = Reviewer(operator)
        reviewer.settle()
        photograph(operator.window, "own-7-review")
        photograph_report(reviewer, "own-8-report")
        operator.test.end()


def make_the_bench(operator: Operator, board: MockBoard) -> None:
    editor = open_editor(operator)
    editor.resize(*SIDE_WINDOW)
    describe(operator, editor.instruments, "board", "arduino", port=f"socket://127.0.0.1:{board.port}")
    operator.click(editor.instruments.connect_button)
    operator.wait(lambda: "board.load" in editor.draft.feed.latest)
    photograph(editor, "own-2-connect")

    channels = go_to(editor, editor.channels)
    operator.choose(channels.rows["force"].source, "board.load")
    operator.choose(channels.rows["angle"].source, "board.encoder")
    fill_in(operator, channels.details.sensor.form, counts=COUNTS_A_TURN)
    photograph(editor, "own-3-channels")

    operator.click(channels.rows["force"].calibrate)
    wizard = focused(operator, editor.wizard)
    wizard.resize(*SIDE_WINDOW)
    fill_in(operator, wizard.form, relative=0.5)
    for grams in (0, 100, 200, 300, 200, 100, 0):
        board.force = grams / 1000 * GRAVITY
        pause(1.5)
        take_point(operator, wizard, f"{grams} g")
    photograph(wizard, "own-4-calibrate")
    operator.click(wizard.apply)
    operator.click(wizard.dismiss)
    operator.click(focused(operator, editor).finish)
    focused(operator, operator.window)


def load_the_turbine(operator: Operator, board: MockBoard) -> None:
    operator.begin()
    while operator.step != "flow":
        operator.finish_step()
    board.is_flowing = True
    operator.finish_step("0.7 +- 0.02")
    operator.finish_step()
    operator.saved_runs(1)
    photograph(operator.window, "own-5-unloaded")
    for count, torque in enumerate((0.035, 0.07, 0.105, 0.14, 0.175, 0.21), 2):
        if operator.step == "heavier":
            operator.press()
        board.force = torque / ARM
        operator.finish_step()
        operator.finish_step()
        operator.saved_runs(count)
    photograph(operator.window, "own-6-loads")
    operator.click(operator.checklist.other)
    operator.click(operator.checklist.other)
    board.is_flowing, board.force = False, 0.0
    pause(4)
    while operator.step:
        operator.finish_step()
    operator.press()


def other_file(operator: Operator) -> None:
    reviewer = Reviewer(operator)
    reviewer.drop(Path(shutil.copy(EXAMPLE_FILE, ".")).resolve())
    page = reviewer.view.importing
    photograph(operator.window, "file-1-dropped")
    reviewer.choose(page.rig, "prony-brake")
    reviewer.choose(page.columns.rows[2].role, "speed")
    reviewer.type(page.columns.rows[2].unit, "rpm")
    photograph(operator.window, "file-2-columns")
    reviewer.click(page.apply_all)
    form = reviewer.tab("Settings").form
    for name, text in {"arm": "100 +- 1 mm", "flow_speed": "0.7 +- 0.02", "swept_area": "0.03 +- 1%"}.items():
        reviewer.type(form.editors[name], text)
    photograph(operator.window, "file-3-settings")
    reviewer.tab("Traces")
    photograph(operator.window, "file-4-traces")
    reviewer.tab("Curves")
    photograph(operator.window, "file-5-curve")


TUTORIALS = {"first-test": first_test, "own-turbine": own_turbine, "other-file": other_file}


def main(names: list[str]) -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    for name in names or TUTORIALS:
        with (
            tempfile.TemporaryDirectory() as folder,
            chdir(folder),
            patch("flumebench.devices.drivers.ports.list_ports", return_value=[]),
        ):
            os.environ["FLUMEBENCH_HOME"] = str(Path("Flumebench").resolve())
            theme.apply("light")
            operator = Operator(Waiting())
            try:
                TUTORIALS[name](operator)
            finally:
                operator.window.close()
    application.quit()


if __name__ == "__main__":
    main(sys.argv[1:])

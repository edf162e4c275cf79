"""Make the README's picture, images/test.png, by working the checklist on the simulator.

Run it with `python docs/screenshot.py`. It needs no display.
"""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from PIL import Image  # Matplotlib brings it
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from flumebench.app.ui.main.window import MainWindow
from flumebench.app.ui.widgets.theme import theme

PICTURE = Path(__file__).parent / "images" / "test.png"
FLOWS = 3  # the last is caught in mid-sweep
BRAKE = 8.5  # N·m, a little past its peak


def wait(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def until(done: Callable[[], object], meanwhile: Callable[[], object] = lambda: None) -> None:
    for _ in range(3000):
        if done():
            return
        meanwhile()
        wait(0.1)
    raise TimeoutError("The checklist did not get there.")


def take(window: MainWindow) -> None:
    bench, setup = window.test, window.setup
    setup.instruments.speed.setCurrentText("10 times faster")
    setup.start.click()
    until(lambda: bench.testing)
    session, button = bench.session, window.testing.checklist.primary

    def press() -> None:
        waiting = session.recording or button.text() == "Stop"  # the simulated float times itself
        if not waiting and session.now > session.changed_at + 10:
            button.click()

    def far_enough() -> bool:
        sweeping = len(bench.saved.runs) == 2 * FLOWS - 1 and session.recording
        return sweeping and session.settings.value("brake_torque") > BRAKE

    until(far_enough, press)
    window.grab().save(str(PICTURE))
    with Image.open(PICTURE) as picture:
        small = picture.convert("RGB").quantize(256)
    small.save(PICTURE, optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["FLUMEBENCH_HOME"] = home
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        application, main = QApplication([]), MainWindow()
        theme.apply("light")
        main.setWindowState(Qt.WindowState.WindowNoState)
        main.resize(1366, 768)
        main.show()
        try:
            take(main)
        finally:
            main.close()

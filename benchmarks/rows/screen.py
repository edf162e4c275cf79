"""Running Qt's event loop from a benchmark."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer
from PySide6.QtWidgets import QApplication, QGraphicsView

from flumebench.app.operation.setup import Setup
from flumebench.app.ui.main.window import MainWindow

APPLICATION = QApplication([])


def wait(condition: Callable[[], object]) -> None:
    """In a true event loop, which alone deletes the widgets that are done with."""
    loop, timer = QEventLoop(), QTimer(interval=5)
    timer.timeout.connect(lambda: condition() and loop.quit())
    timer.start()
    loop.exec()
    timer.stop()


class Paints(QObject):
    """`finish` returns when Qt has painted whatever was changed, as it would between two ticks."""

    def __init__(self, view: QGraphicsView) -> None:
        super().__init__()
        self._view = view
        self._painted = False
        view.viewport().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        self._painted |= event.type() == QEvent.Type.Paint
        return False

    def finish(self) -> None:
        self._painted = False
        while not self._painted:
            QApplication.processEvents()

    def settle(self) -> None:
        """A paint may ask for another."""
        while self._painted:
            self._painted = False
            for _ in range(3):
                QApplication.processEvents()


def window_testing(setup: Setup, folder: Path) -> MainWindow:
    """The whole window, with a test running in the preset's typical condition."""
    window = MainWindow()
    window.resize(1366, 768)
    window.show()
    window.test.start(setup, folder)
    wait(lambda: window.test.testing)
    for name, value in setup.rig.preset(setup.preset).start.items():
        window.test.session.set(name, value)
    return window

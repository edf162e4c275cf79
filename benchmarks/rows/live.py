"""The processor time that an ordinary live test takes, with the Prony brake's simulator in real time."""

import psutil
from PySide6.QtCore import QEventLoop, QTimer

from flumebench.app.operation.setup import Setup
from flumebench.app.rig import load_rig

from .screen import window_testing
from .timing import Figure, seconds

SETTLE, WATCH = 32, 20  # seconds; the charts scroll only after 30


def idle(duration):
    loop = QEventLoop()
    QTimer.singleShot(1000 * duration, loop.quit)
    loop.exec()


def measure(scratch):
    window = window_testing(Setup(load_rig("prony-brake"), "fin-hybrid", simulate=True), scratch)
    window.test.toggle_recording()
    idle(SETTLE)
    processes = {"window": psutil.Process(), "acquisition": psutil.Process(window.test.session.pid)}
    before = {name: sum(each.cpu_times()[:2]) for name, each in processes.items()}
    watched = seconds(lambda: idle(WATCH))
    for name, each in processes.items():
        share = (sum(each.cpu_times()[:2]) - before[name]) / watched
        yield Figure(f"Share of one core while recording: {name}", f"{share:.0%}")
    window.close()

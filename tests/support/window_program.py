"""The real window as a process of its own, recording with the pump on. SIGUSR1 clicks its close box.

It prints what its first screen says, and each message box that it shows.
"""

import signal
import sys
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLabel, QMessageBox

from flumebench.app.operation.session import RunRequest
from flumebench.app.operation.setup import Setup
from flumebench.app.rig import load_rig
from flumebench.app.ui.main import application

rig, bench_file, run, duration = sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]), float(sys.argv[4])


class RunningWindow(application.MainWindow):
    def __init__(self):
        super().__init__()
        signal.signal(signal.SIGUSR1, lambda *_: QTimer.singleShot(0, self.close))
        print(*(each.text() for each in self.setup.findChildren(QLabel)), flush=True)
        self.test.started.connect(self.begin)
        self.test.live.changed.connect(self.report)
        self.test.start(Setup(load_rig(rig), "fin-hybrid", bench_file=bench_file), run.parent)

    def begin(self):
        self.header.arm.click()
        self.test.session.set("flow_speed", 0.8)
        self.test.session.record(RunRequest(run, duration))

    def report(self):
        for box in self.findChildren(QMessageBox):
            if box.isVisible():
                print(box.text(), flush=True)


application.MainWindow = RunningWindow
sys.exit(application.run_window([]))

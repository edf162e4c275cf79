"""The real window as a process of its own, recording with the pump on.

It prints what its first screen says, and each message box that it shows. "close" on its standard input
clicks its close box.
"""

import os
import sys
import threading
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel, QMessageBox

from flumebench.app.operation.session import RunRequest
from flumebench.app.operation.setup import Setup
from flumebench.app.rig import load_rig
from flumebench.app.ui.main import application

rig, bench_file, run, duration = sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]), float(sys.argv[4])
sys.path += [str(bench_file.parent), str(Path(__file__).parents[1])]  # for a test's plugins
sys.stdout.reconfigure(errors="replace")

# On Windows, loading a library can hang while a thread reads standard input, so the pipe moves aside.
orders = os.dup(0)
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)


class RunningWindow(application.MainWindow):
    close_asked = Signal()

    def __init__(self):
        super().__init__()
        self.close_asked.connect(self.close)
        threading.Thread(target=self.listen, daemon=True).start()
        print(*(each.text() for each in self.setup.findChildren(QLabel)), flush=True)
        self.test.started.connect(self.begin)
        self.test.live.changed.connect(self.report)
        self.test.start(Setup(load_rig(rig), "fin-hybrid", bench_file=bench_file), run.parent)

    def listen(self):
        if os.read(orders, 80).startswith(b"close"):
            self.close_asked.emit()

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

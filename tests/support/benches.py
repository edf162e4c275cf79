"""Benches and programs for tests of the acquisition."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress

import psutil

from flumebench.app.operation.session import Session
from flumebench.app.rig import load_rig
from support.peers import until

BOARD = """
[devices.board]
driver = "serial-lines"
port = "{port}"
columns = ["clock", "load", "pulses"]
clock = {{ column = "clock", unit = "us" }}
{options}
[channels.force]
source = "board.load"
unit = "N"
scale = 0.002
offset = -1.5
{limits}

[channels.angle]
source = "board.pulses"
unit = "deg"
scale = 0.25
"""

# Windows sends Ctrl-C to a console, not to a process, and only from a process that is attached to it.
_PRESS_CTRL_C = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1])), ctypes.WinError()
kernel.SetConsoleCtrlHandler(None, True)
assert kernel.GenerateConsoleCtrlEvent(0, 0), ctypes.WinError()
"""
OWN_CONSOLE = getattr(subprocess, "CREATE_NO_WINDOW", 0)


def board_bench(folder, port, limits="", more="", options=""):
    path = folder / "bench.toml"
    path.write_text(BOARD.format(port=port, limits=limits, options=options) + more, encoding="utf-8")
    return path


def lines(first, last, rate):
    """Row n says n twice, so that a lost, doubled or misread row shows."""
    return "".join(f"{round(n * 1e6 / rate)},{n},{n}\r\n" for n in range(first, last))


class Sketch(threading.Thread):
    """A board that prints `lines` in real time."""

    def __init__(self, terminal, rate, count=10**9):
        super().__init__(daemon=True)
        self.terminal, self.rate, self.count, self.sent = terminal, rate, count, 0
        self._stopping = False
        self.start()

    def stop(self):
        """Say how many rows it has sent."""
        self._stopping = True
        self.join()
        return self.sent

    def run(self):
        began = time.perf_counter()
        with suppress(OSError, TypeError):  # the terminal has been hung up
            self.terminal.write("\n")
            while self.sent < self.count and not self._stopping:
                time.sleep(0.005)
                due = min(int((time.perf_counter() - began) * self.rate), self.count)
                self.terminal.write(lines(self.sent, due, self.rate))
                self.sent = due


@contextmanager
def connect(bench_file, **options):
    rig = load_rig("prony-brake")
    with Session(
        rig, "fin-hybrid", rig.settings("fin-hybrid"), rig.read_bench(bench_file), **options
    ) as session:
        session.heard = []
        session.subscribe(session.heard.append)
        session.wait_until(lambda: session.connected)
        assert session.connected, session.closed
        yield session


@contextmanager
def program(*arguments, module=("-m", "flumebench.app"), environment=None):
    """`flumebench` in a process of its own. Whatever is left of it is ended afterwards."""
    command = [sys.executable, "-P", *map(str, [*module, *arguments])]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    environment = os.environ | (environment or {})
    with psutil.Popen(command, env=environment, text=True, creationflags=OWN_CONSOLE, **pipes) as process:
        try:
            yield process
        finally:
            with suppress(psutil.NoSuchProcess):
                end(*process.children(recursive=True), process)


def end(*processes):
    """Kill them, and wait: Windows cannot delete the files that they hold."""
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    until(lambda: all(map(is_gone, processes)))


def press_ctrl_c(process):
    if sys.platform == "win32":
        command = [sys.executable, "-I", "-S", "-c", _PRESS_CTRL_C, str(process.pid)]
        subprocess.run(command, check=True, creationflags=OWN_CONSOLE)
    else:
        process.send_signal(signal.SIGINT)


def freeze(pid):
    """With its children, since on Windows a virtual environment's Python only starts the real one."""
    process = psutil.Process(pid)
    for member in [process, *process.children()]:
        member.suspend()


def acquisition_of(process):
    """None until it has been started."""
    for child in process.children(recursive=True):
        with suppress(psutil.Error, OSError):  # it may be only half started, or gone
            if any(word.endswith("acquisition.process") for word in child.cmdline()):
                return child
    return None


def is_gone(process):
    try:
        # It is called a zombie as soon as its first thread ends, while the others still hold its files.
        return process.status() == psutil.STATUS_ZOMBIE and process.num_threads() <= 1
    except psutil.NoSuchProcess:
        return True

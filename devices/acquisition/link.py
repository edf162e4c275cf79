"""The window's end of the acquisition process. If that process dies, this end makes the rig safe."""

import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from ...analysis.core.errors import InputError
from ...analysis.storage.folder import RunFolder
from . import messages as m
from .outputs import alarm_for
from .worker import Worker

DIED = "The acquisition process died."
HUNG = "The acquisition process stopped answering, and was ended."

# Seconds without a report after which the process is killed, so that this end can act.
_SILENT_WHILE_LIVE, _SILENT_AFTER_STOP = 1.4, 0.6
_SILENT_AT_REST = 5.0  # killing it would stop nothing, and only end a recording
_SILENT_WHILE_STARTING = 50.0  # for loading from a cold disk
_LOOK_EVERY = 0.05
_TIME_TO_OPEN = 0.5


class Link:
    """Nothing here blocks, except `receive` with a timeout and `close`."""

    def __init__(self, launch: m.Launch, log: Path | None = None) -> None:
        self.sent = 0
        self._bench = launch.bench
        self._moves_hardware = bool(launch.bench.hardware)
        self._state = m.State(armed=launch.armed)  # the newest
        self._arm_sent = self._stop_sent = 0  # the values of `sent` at the latest of each
        self._silence = 0.0
        self._cause = ""  # of its death, if this end killed it
        self._unfinished = [launch.record.folder] if launch.record else []
        self._reports: queue.SimpleQueue[m.Report] = queue.SimpleQueue()
        self._commands: queue.SimpleQueue[object] = queue.SimpleQueue()
        errors = log.open("ab") if log else None
        # A fresh interpreter on every system, and -P keeps a lab's own serial.py off its path.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.process"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        if errors:
            errors.close()
        self._commands.put(sys.path)
        self._commands.put(launch)
        threading.Thread(target=self._speak, daemon=True).start()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        threading.Thread(target=self._watch, daemon=True).start()

    @property
    def pid(self) -> int:
        return self._process.pid

    def send(self, command: m.Command) -> None:
        """Queue a command. A signal handler may call this."""
        self.sent += 1
        if isinstance(command, m.Record):
            self._unfinished.append(command.folder)
        self._commands.put(command)
        if isinstance(command, m.Stop | m.Rest):
            self._stop_sent = self.sent
        elif isinstance(command, m.Arm):
            self._arm_sent = self.sent

    def receive(self, timeout: float = 0.0) -> list[m.Report]:
        """Every report so far, waiting up to `timeout` for the first."""
        reports = []
        with suppress(queue.Empty):
            reports.append(self._reports.get(timeout=timeout) if timeout else self._reports.get_nowait())
            for _ in range(self._reports.qsize()):
                reports.append(self._reports.get_nowait())
        return reports

    def close(self, stop: m.Stop) -> None:
        """Stop, and wait until the rig is safe, the run is on disk and the process has gone."""
        self.send(stop)
        while self._listener.is_alive():
            self._listener.join(_LOOK_EVERY)  # on Windows, an endless wait is deaf to Ctrl-C

    def _watch(self) -> None:
        """Kill the process if it has been silent for too long."""
        looked = time.perf_counter()
        while self._process.returncode is None:
            time.sleep(_LOOK_EVERY)
            now = time.perf_counter()
            # Time in which this process stood still as well is not held against the other.
            self._silence += min(now - looked, 2 * _LOOK_EVERY)
            looked = now
            if self._silence > self._allowed_silence():
                self._cause = HUNG
                self._process.kill()

    def _allowed_silence(self) -> float:
        state = self._state
        if not state.connected:
            return _SILENT_WHILE_STARTING
        armed = state.armed or state.commands < self._arm_sent
        if not (self._moves_hardware and (armed or state.unsafe)):
            return _SILENT_AT_REST
        is_stopping = state.commands < self._stop_sent or state.unsafe
        return _SILENT_AFTER_STOP if is_stopping else _SILENT_WHILE_LIVE

    def _speak(self) -> None:
        pipe = self._process.stdin
        assert pipe
        with suppress(OSError), pipe:
            while (command := self._commands.get()) is not None:
                pickle.dump(command, pipe)
                pipe.flush()

    def _listen(self) -> None:
        pipe = self._process.stdout
        assert pipe
        report: m.Report | None = None
        with suppress(Exception), pipe:  # half a pickle can raise almost anything
            while not isinstance(report := pickle.load(pipe), m.Closed):
                self._silence = 0.0
                if isinstance(report, m.State):
                    self._state = report
                elif isinstance(report, m.Finished) and self._unfinished:
                    self._unfinished.pop(0)
                self._reports.put(report)
        if not isinstance(report, m.Closed):
            self._process.kill()
        status = self._process.wait()
        reason = self._cause or ("Interrupted." if status == -signal.SIGINT else DIED)
        try:
            if not isinstance(report, m.Closed):
                self._make_safe(reason)
                self._recover(reason)
        finally:
            self._commands.put(None)
            self._reports.put(report if isinstance(report, m.Closed) else m.Closed(reason))

    def _make_safe(self, reason: str) -> None:
        """Open the instruments that move hardware, and send their safe values."""
        bench, hardware = self._bench, self._bench.hardware
        workers = {}
        for name in {control.device for control in hardware.values()}:
            workers[name] = Worker(name, bench, lambda _: None, stepped=True)
            workers[name].make_safe(bench.safe_values(name))
            workers[name].close()
            workers[name].start()
        self._reports.put(m.Stopped(reason))
        opened_by = time.perf_counter() + _TIME_TO_OPEN
        for worker in workers.values():
            while worker.is_alive() and time.perf_counter() < opened_by + worker.time_to_confirm:
                worker.join(_LOOK_EVERY)
        unsafe = [
            name for name, control in hardware.items() if control.output in workers[control.device].unsafe
        ]
        for worker in workers.values():
            worker.abandon()
        self._reports.put(m.State(commands=sys.maxsize, alarm=alarm_for(unsafe), unsafe=unsafe))

    def _recover(self, reason: str) -> None:
        for folder in self._unfinished:
            try:
                info = RunFolder(folder, reason).info
                self._reports.put(m.Finished(folder, info.status, info.reason))
            except InputError:
                self._reports.put(m.Finished(None, "aborted", reason))

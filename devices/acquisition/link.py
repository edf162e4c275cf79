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
from .outputs import SAFE_WITHIN, alarm_for, safe_values
from .worker import Worker

DIED = "The acquisition process died."
HUNG = "The acquisition process stopped answering, and was ended."

# Seconds without a report after which the process is killed, so that this end can act.
_SILENT, _SILENT_AFTER_STOP = 5.0, 2.0
_WHILE_STARTING = 10  # times as long, for loading from a cold disk
_LOOK_EVERY = 0.1


class Link:
    """Nothing here blocks, except `receive` with a timeout and `close`."""

    def __init__(self, launch: m.Launch, log: Path | None = None) -> None:
        self.sent = 0
        self._bench = launch.bench
        self._done = self._stop_sent = 0  # counts of commands
        self._connected = False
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
        """A signal handler may call this."""
        self.sent += 1
        if isinstance(command, m.Record):
            self._unfinished.append(command.folder)
        self._commands.put(command)
        if isinstance(command, m.Stop):
            self._stop_sent = self.sent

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
        """Silence is counted in looks, so that time in which this process stood still too is not blamed."""
        while self._process.returncode is None:
            time.sleep(_LOOK_EVERY)
            self._silence += _LOOK_EVERY
            allowed = _SILENT_AFTER_STOP if self._done < self._stop_sent else _SILENT
            if self._silence > allowed * (1 if self._connected else _WHILE_STARTING):
                self._cause = HUNG
                self._process.kill()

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
                    self._done, self._connected = report.commands, report.connected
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
        bench = self._bench
        real = {bench.controls[name].device for name in bench.actuators if bench.moves_hardware(name)}
        workers = {
            name: Worker(name, bench.devices[name], safe_values(bench, name), lambda _: None, stepped=True)
            for name in real
        }
        for worker in workers.values():
            worker.make_safe()
            worker.close()
            worker.start()
        self._reports.put(m.Stopped(reason))
        deadline = time.perf_counter() + 2 * SAFE_WITHIN
        for worker in workers.values():
            worker.join(max(deadline - time.perf_counter(), 0))
        unsafe = [
            name
            for name, each in bench.actuators.items()
            if each.device in workers and each.output in workers[each.device].unsafe
        ]
        for worker in workers.values():
            worker.abandon()
        self._reports.put(m.State(commands=sys.maxsize, alarm=alarm_for(unsafe)))

    def _recover(self, reason: str) -> None:
        for folder in self._unfinished:
            try:
                info = RunFolder(folder, reason).info
                self._reports.put(m.Finished(folder, info.status, info.reason))
            except InputError:
                self._reports.put(m.Finished(None, "aborted", reason))

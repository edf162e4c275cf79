"""The acquisition process: commands on standard input, reports on standard output, both pickled."""

import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from contextlib import suppress
from typing import BinaryIO

from . import messages as m
from .engine import Engine, Inbox, Received
from .signals import stopping_on_signals

ORPHANED = "The program was killed or crashed; the acquisition made the rig safe and kept the run."
_LARGEST_BACKLOG = 2000  # reports; about a minute of one busy instrument


class Outbox(threading.Thread):
    """Sends reports without ever making the engine wait. When nobody reads them, live samples are dropped."""

    def __init__(self, pipe: BinaryIO) -> None:
        super().__init__(daemon=True)
        self._pipe = pipe
        self._queue: queue.SimpleQueue[m.Report] = queue.SimpleQueue()

    def put(self, report: m.Report) -> None:
        if not isinstance(report, m.Samples | m.State) or self._queue.qsize() < _LARGEST_BACKLOG:
            self._queue.put(report)

    def run(self) -> None:
        report = None
        with suppress(OSError):
            while not isinstance(report, m.Closed):
                report = self._queue.get()
                pickle.dump(report, self._pipe, pickle.HIGHEST_PROTOCOL)
                self._pipe.flush()


def listen(pipe: BinaryIO, inbox: Inbox) -> None:
    """Pass on commands until the pipe closes, which it does however the other process dies."""
    try:
        while True:
            inbox.put(Received(pickle.load(pipe)))
    except Exception:
        inbox.put(m.Stop(ORPHANED, "recovered", close=True))


def main() -> None:
    # The pipes move aside, so that a driver's print() cannot corrupt them.
    commands, reports = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for descriptor in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    if sys.platform != "win32":
        signal.signal(signal.SIGTSTP, signal.SIG_IGN)  # Ctrl-Z must not suspend the trips with the pump on
    inbox: Inbox = queue.SimpleQueue()
    with stopping_on_signals(lambda reason: inbox.put(m.Stop(reason, close=True))):
        serve(commands, reports, inbox)
        os._exit(0)  # a driver may be stuck in a call that never returns


def serve(commands: BinaryIO, reports: BinaryIO, inbox: Inbox) -> None:
    try:
        sys.path[:] = pickle.load(commands)  # so that drivers are found wherever the other process found them
        launch = pickle.load(commands)
    except EOFError:
        return
    import pyarrow.parquet  # noqa: F401  (loading it later would hold up every thread, in mid-test)

    outbox = Outbox(reports)
    outbox.start()
    threading.Thread(target=listen, args=[commands, inbox], daemon=True).start()
    try:
        Engine(launch, inbox, outbox.put).run()
    except Exception:
        traceback.print_exc()
    finally:
        outbox.join(5)


if __name__ == "__main__":
    main()

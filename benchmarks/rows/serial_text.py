"""Lines a second from a pseudo-terminal to disk, beside a pyserial readline() loop. Not on Windows."""

import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import serial

from flumebench.analysis.storage.folder import RunFolder
from flumebench.app.operation.session import RunRequest
from support.benches import board_bench, connect
from support.peers import terminal

from .timing import Figure, medians, per_second

LINES, PEER_LINES = 1_000_000, 10_000


@contextmanager
def sending(end, file):
    """As fast as the reader takes it."""
    with subprocess.Popen(["cat", file], stdout=end.master) as sender:
        try:
            yield
        finally:
            sender.kill()


def our_rate(file, scratch):
    """Through the acquisition process: parsed, timed, calibrated, journalled, and finished as Parquet."""
    folder = scratch / "run"
    with terminal() as end, connect(board_bench(scratch, end.port)) as session:
        session.record(RunRequest(folder))
        session.wait_until(lambda: session.state.progress)
        began = time.perf_counter()
        with sending(end, file):
            session.wait_until(lambda: session.state.devices["board"].rows >= LINES)
        session.finish()
        session.wait_until(lambda: session.finished)
        taken = time.perf_counter() - began
    assert np.array_equal(RunFolder(folder).stream("board")["raw.clock"], np.arange(LINES))
    shutil.rmtree(folder)
    return LINES / taken


def readline_rate(file, scratch):
    """It copies each line to a file, and is spared the parsing."""
    with terminal() as end, serial.Serial(end.port, timeout=1) as port, sending(end, file):
        began = time.perf_counter()
        with (scratch / "copy.txt").open("wb") as copy:
            for _ in range(PEER_LINES):
                copy.write(port.readline())
        return PEER_LINES / (time.perf_counter() - began)


def measure(scratch):
    if sys.platform == "win32":
        yield Figure("Port to disk", "Not measured: Windows has no pseudo-terminals")
        return
    file = scratch / "lines.txt"
    for name, garbage in (("Port to finished run", ""), ("The same, with 1% garbage", "12,x\r\n")):
        lines = (f"{n},{n % 4096 * 0.37:.2f},{n % 999}\r\n{garbage * (n % 100 == 5)}" for n in range(LINES))
        file.write_bytes(f"\n{''.join(lines)}".encode())
        ours, theirs = medians(
            lambda: our_rate(file, scratch), lambda: readline_rate(file, scratch), rounds=3
        )
        beside = f"`readline()`: {per_second(theirs, 'lines')}"
        yield Figure(name, per_second(ours, "lines"), beside, ours / theirs, at_least=40)

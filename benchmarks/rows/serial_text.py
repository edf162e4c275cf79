"""Lines a second from a pseudo-terminal to disk, beside a pyserial readline() loop."""

import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import serial

from flumebench.analysis.importers.lines.reader import LineOptions, LineReader
from flumebench.analysis.importers.lines.splitter import LineSplitter
from flumebench.analysis.storage.folder import RunFolder
from flumebench.app.operation.session import RunRequest
from support.benches import board_bench, connect
from support.peers import terminal

from .timing import Figure, medians, per_second

LINES, PEER_LINES = 1_000_000, 10_000
SHAPES = {  # and how many lines a second the reader must manage
    "plain": ("{n},{load:.2f},{speed}", 100_000),
    "labels and units": ("Weight: {load:.2f} kg  RPM = {speed}", 10_000),
    "a scale's padded lines": ("ST,GS,{sign}{size:8.2f}kg", 10_000),
    "a label on each line": (">load:{load:.2f}\n>rpm:{speed}", 10_000),
    "nested JSON": ('{{"id":"A7","data":[{load:.2f},{speed}],"temp":null}}', 10_000),
}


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


def reader_rate(form):
    """The reader alone, by processor time."""
    loads = np.random.default_rng(1).uniform(-99, 99, 50_000).tolist()
    data = "".join(
        form.format(n=n, load=load, size=abs(load), sign="+-"[load < 0], speed=n % 999) + "\r\n"
        for n, load in enumerate(loads)
    ).encode()
    splitter, reader, rows = LineSplitter(), LineReader(LineOptions()), 0
    splitter.mid_line = False
    began = time.process_time()
    for start in range(0, len(data), 1 << 16):
        reader.feed(splitter.feed(data[start : start + (1 << 16)])[0])
        rows += len(reader.take().lines)
    assert rows == data.count(b"\n")
    return rows / (time.process_time() - began)


def measure(scratch):
    for name, (form, needed) in SHAPES.items():
        rate = reader_rate(form)
        beside = f"Needed: {per_second(needed, 'lines')}"
        yield Figure(f"Reading {name}", per_second(rate, "lines"), beside, rate / needed, at_least=1)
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

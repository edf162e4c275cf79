"""Driving a driver as the acquisition does, without the acquisition."""

import tempfile
import time
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path

import numpy as np

from flumebench.analysis.core.channel import Channel
from flumebench.analysis.core.run_info import RunInfo
from flumebench.analysis.importers.files import ReadOptions, read_file
from flumebench.analysis.importers.lines.reader import LineOptions, LineReader
from flumebench.analysis.importers.lines.splitter import LineSplitter
from flumebench.analysis.storage.journal import Block
from flumebench.analysis.storage.writer import RunWriter
from flumebench.devices.acquisition.worker import merge
from flumebench.devices.bench import Device
from flumebench.devices.driver import Batch, DeviceError


@contextmanager
def opened(table, **options):
    with closing(Device.from_table(table | options).create()) as driver:
        driver.open()
        yield driver


def read_until(driver, condition, timeout=20):
    """Everything that was read by the time that `condition(everything)` came true, as one batch."""
    everything, deadline = Batch(), time.monotonic() + timeout
    while not condition(everything):
        assert time.monotonic() < deadline, f"waited in vain, with {everything}"
        everything = merge([everything, driver.read()])
    return everything


def read_rows(driver, rows):
    return read_until(driver, lambda batch: batch.rows >= rows)


def failure(driver):
    """Read until the driver gives up, and return its message."""
    try:
        read_until(driver, lambda _: False)
    except DeviceError as error:
        return str(error)


def live(text, cuts=None, **options):
    """What the reader of lines makes of bytes that come in pieces, on a port that was quiet before."""
    data = text.encode() if isinstance(text, str) else text
    splitter, reader, batches = LineSplitter(), LineReader(LineOptions(**options)), []
    splitter.mid_line = False
    for start, end in pairwise([0, *(cuts or ()), len(data), None]):
        lines, pieces = splitter.feed(data[start:end])
        reader.feed(lines)
        if end is None:
            reader.finish()
        found = reader.take()
        messages = [*(text for _, text in found.texts), *found.notes]
        batches.append(Batch(found.columns, messages=messages, rejected=len(found.damaged) + len(pieces)))
    return merge(batches)


def from_log(text, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.txt")
        path.write_bytes(text.encode())
        return read_file(path, ReadOptions(**options))


def saved_run(folder):
    """A fifth of a second from two instruments: force counts up at 100 Hz, and flow is 1.5 at 10 Hz."""
    channels = {
        "force": Channel(source="board.load", unit="N"),
        "flow": Channel(source="meter.1", unit="m/s"),
    }
    writer = RunWriter(folder, RunInfo(rig="prony-brake", started=datetime.now(UTC), channels=channels))
    writer.append(Block({"stream": "board"}, {"time": np.arange(20) / 100, "force": np.arange(20.0)}))
    writer.append(Block({"stream": "meter"}, {"time": np.array([0.005, 0.105]), "flow": np.full(2, 1.5)}))
    writer.close("complete")
    return str(folder)

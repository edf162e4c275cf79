"""Rows of 8 channels a second, from a driver to a run folder, beside PyMeasure's CSV recorder."""

import json
import shutil
import time

import numpy as np
from pymeasure.experiment import Procedure, Results, Worker

from flumebench.app.operation.session import RunRequest

from . import probes
from .timing import Figure, medians, per_second, seconds

RATE, DURATION, PEER_ROWS = 10_000, 300, 100_000


def is_journalled(folder):
    """A run's status changes once its last block has been synced, and before its Parquet is begun."""
    return json.loads((folder / "run.json").read_bytes())["status"] != "recording"


def our_rate(session, folder, is_done):
    """Calibrating, the checksummed journal and its syncs, and the live view's copy are always included."""
    began = time.perf_counter()
    session.record(RunRequest(folder, DURATION))
    session.wait(DURATION + 1)
    while not is_done():
        session.pump(0.005)
    taken = time.perf_counter() - began
    session.wait_until(lambda: session.finished)
    probes.check_whole(folder, RATE * DURATION)
    shutil.rmtree(folder)
    return RATE * DURATION / taken


def pymeasure_rate(rows, path):
    """It is handed rows that are calibrated already, as short numbers with no units to convert."""

    class Emitting(Procedure):
        DATA_COLUMNS = list(rows[0])

        def execute(self):
            for row in rows:
                self.emit("results", row)

    worker = Worker(Results(Emitting(), str(path)))
    taken = seconds(lambda: (worker.start(), worker.join(timeout=600)))
    assert len(worker.results.data) == len(rows)
    path.unlink()
    return len(rows) / taken


def measure(scratch):
    metres = [counts[:PEER_ROWS] * probes.PROBE.resolution for counts in probes.readings(RATE).values()]
    table = np.column_stack([np.arange(PEER_ROWS) / RATE, *metres]).round(5)
    rows = [dict(zip(["time", *probes.ROLES], row, strict=True)) for row in table.tolist()]
    run = scratch / "run"
    with probes.connect(RATE) as session:
        ours, finished, theirs = medians(
            lambda: our_rate(session, run, lambda: is_journalled(run)),
            lambda: our_rate(session, run, lambda: session.finished),
            lambda: pymeasure_rate(rows, scratch / "run.csv"),
            rounds=3,
        )
    beside = f"PyMeasure: {per_second(theirs, 'rows')}"
    yield Figure("Driver to synced journal", per_second(ours, "rows"), beside, ours / theirs, at_least=20)
    yield Figure("With finishing as Parquet too", per_second(finished, "rows"), beside, finished / theirs)

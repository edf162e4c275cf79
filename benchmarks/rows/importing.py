"""`flumebench inspect` on a CSV of a million rows, beside a script that calls pandas.read_csv."""

import subprocess
import sys
from functools import partial
from itertools import islice

import numpy as np

from .timing import Figure, mb, ms, peak_resident, race

ROWS = 1_000_000


def write_csv(path, channels):
    table = np.random.default_rng(0).normal(0, 10, (ROWS, 1 + channels))
    table[:, 0] = np.arange(ROWS) / 1000
    header = ",".join(["Time (s)", *(f"Force {n + 1} (N)" for n in range(channels))])
    np.savetxt(path, table, "%.4f", ",", header=header, comments="", encoding="utf-8")


def peak(command):
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        return peak_resident(process.pid, lambda: process.poll() is not None)


def measure(scratch):
    path = scratch / "million.csv"
    inspect = [sys.executable, "-P", "-m", "flumebench.app", "inspect", path]
    script = [sys.executable, "-P", "-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", path]
    run = partial(subprocess.run, check=True, capture_output=True)
    for channels in (3, 8):
        write_csv(path, channels)
        assert f"{ROWS:,} rows at 1000 Hz".encode() in run(inspect).stdout
        ours, theirs = race(lambda: run(inspect), lambda: run(script), rounds=5)
        what = f"Time and {channels} channels, {mb(path.stat().st_size)}"
        yield Figure(what, ms(ours), f"pandas: {ms(theirs)}", ours / theirs, at_most=2)
    ours, theirs = peak(inspect), peak(script)
    yield Figure("Peak memory for that file", mb(ours), f"pandas: {mb(theirs)}", ours / theirs)
    analyze = [sys.executable, "-P", "-m", "flumebench.app", "analyze", "--rig", "logger"]
    short = scratch / "short.csv"
    with path.open(encoding="utf-8") as file:
        short.write_text("".join(islice(file, 1000)), encoding="utf-8")
    extra, size = peak([*analyze, path]) - peak([*analyze, short]), path.stat().st_size
    yield Figure("Memory that analysing it adds", mb(extra), f"The file: {mb(size)}", extra / size, at_most=4)

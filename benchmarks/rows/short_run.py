"""`flumebench analyze` on a one-minute run, beside a script that imports pandas and reads its Parquet."""

import subprocess
import sys
from functools import partial

from .timing import Figure, ms, race

COMMAND = [sys.executable, "-P", "-m", "flumebench.app"]
SCRIPT = [sys.executable, "-P", "-c", "import sys, pandas; pandas.read_parquet(sys.argv[1])"]


def measure(scratch):
    run = partial(subprocess.run, check=True, capture_output=True)
    for rig in ("prony-brake", "wave-probes"):
        folder = scratch / rig
        run(
            [
                *COMMAND,
                "record",
                "--rig",
                rig,
                "--simulate",
                "--fast",
                "--seed=1",
                "--duration=60",
                "--out",
                folder,
            ]
        )
        analyze = partial(run, [*COMMAND, "analyze", folder])
        read = partial(run, [*SCRIPT, folder / "simulator.parquet"])
        ours, theirs = race(analyze, read, rounds=7)
        yield Figure(f"A minute on {rig}", ms(ours), f"pandas: {ms(theirs)}", ours / theirs, at_most=2)

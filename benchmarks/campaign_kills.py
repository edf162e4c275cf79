"""Kill campaigns at random moments, start them again, and count each planned run.

python benchmarks/campaign_kills.py [--campaigns 15] [--seed 0]
"""

import argparse
import random
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import psutil

from flumebench.analysis.storage.folder import RunFolder
from support.campaigns import completed, launch, stored_runs

PLAN = "flow_speed,brake_torque,duration,repeats\n1.0,2,20,2\n1.0,4,20,2\n0.8,2,20,1\n"
PLANNED = Counter([(1, 1), (1, 2), (2, 1), (2, 2), (3, 1)])
ROWS = 20 * 200


def kill(process, with_acquisition):
    """The program alone, as a crash would; or its acquisition too, as a power cut would."""
    with suppress(psutil.NoSuchProcess):
        children = psutil.Process(process.pid).children(recursive=True) if with_acquisition else []
        process.kill()
        for child in children:
            child.kill()
    process.wait()


def survives(folder, draw, kills=3):
    """Whether each planned run ends up whole exactly once; then the kills made, and the runs cut short."""
    (plan := folder / "plan.csv").write_text(PLAN, encoding="utf-8")
    out, made = folder / "out", 0
    arguments = plan, "--rig", "prony-brake", "--simulate", "--fast", "--seed", 1, "--out", out
    for _ in range(kills):
        begun = len(list(out.glob("run-*"))) + draw.randrange(3)
        process = launch(*arguments)
        while process.poll() is None and not (out.exists() and len(list(out.glob("run-*"))) >= begun):
            time.sleep(0.002)
        time.sleep(draw.uniform(0, 0.4))
        made += process.poll() is None
        kill(process, with_acquisition=draw.random() < 0.5)
    finished = launch(*arguments).wait() == 0
    runs = stored_runs(out)
    whole = [name for name, run in runs.items() if run["status"] == "complete"]
    full = all(len(RunFolder(out / name).stream("simulator")["time"]) == ROWS for name in whole)
    return finished and full and completed(out) == PLANNED, made, len(runs) - len(whole)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--campaigns", type=int, default=15)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    draw, outcomes = random.Random(options.seed), []
    for _ in range(options.campaigns):
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            outcomes.append(survives(Path(folder), draw))
    right, kills, cut = map(sum, zip(*outcomes, strict=True))
    print(f"{right} of {len(outcomes)} campaigns ended with every run complete exactly once,")
    print(f"after {kills} kills, which cut {cut} runs short.")
    return int(right < len(outcomes))


if __name__ == "__main__":
    sys.exit(main())

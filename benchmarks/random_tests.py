"""The test of a random operator, for many seeds: python benchmarks/random_tests.py [SEEDS [FIRST]]"""

import os
import sys
import tempfile
from pathlib import Path

from flumebench.app.rig import load_rigs

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.random_operator import RandomOperator

STEPS = 40


def main(seeds=10, first=0):
    print("| Rig | Sequences | Actions | Drives started | Failed |\n|---|---|---|---|---|")
    for rig in load_rigs()[0]:
        actions = starts = failed = 0
        for seed in range(first, first + seeds):
            with tempfile.TemporaryDirectory() as folder:
                os.environ["FLUMEBENCH_HOME"] = folder
                operator = RandomOperator(rig, Path(folder), f"{rig.name} {seed}")
                try:
                    starts += operator.work(STEPS)
                except AssertionError as error:
                    failed += 1
                    print(f"{rig.name}, seed {seed}, after {operator.done}: {error}", file=sys.stderr)
                actions += len(operator.done)
        print(f"| {rig.name} | {seeds} | {actions} | {starts} | {failed} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

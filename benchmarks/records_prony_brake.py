"""How often the Prony brake's verdict is earned, on random records whose answers are known.

python benchmarks/records_prony_brake.py [--records 200] [--first-seed 0]
"""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np

from support.prony_records import FAULTS, KINDS, draw, judge

TARGET = 0.95


def trial(kind, seeds):
    """For each seed: whether its record was clean, was judged good, and held the truth. Half have a fault."""
    faults = [FAULTS[seed // 2 % len(FAULTS)] if seed % 2 else "" for seed in seeds]
    return np.array(
        [(not fault, *judge(draw(seed, kind, fault))) for seed, fault in zip(seeds, faults, strict=True)]
    )


def shares(rows):
    """Of the good records, those that hold the truth; and of the clean ones, those judged good."""
    clean, good, holds = rows.T
    return holds[good].mean(), good[clean].mean()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--records", type=int, default=200, help="of each kind")
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.records)
    trials = {kind: trial(kind, seeds) for kind in KINDS}
    trials["all"] = np.vstack(list(trials.values()))
    print("| Kind | Records | Good ones that hold the truth | Clean ones judged good |")
    print("|---|---|---|---|")
    for kind, rows in trials.items():
        right, passed = shares(rows)
        print(f"| {kind} | {len(rows)} | {right:.1%} | {passed:.1%} |")
    return int(min(shares(trials["all"])) < TARGET)


if __name__ == "__main__":
    sys.exit(main())

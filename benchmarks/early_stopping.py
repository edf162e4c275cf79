"""How often the 95% interval holds the true power, when runs stop on a target uncertainty.

python benchmarks/early_stopping.py [--runs 400] [--preset fin-hybrid]
"""

import argparse
import sys
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np

from flumebench.app.operation.campaign.stopping import SHORTEST, Stopper
from flumebench.app.rig import load_rig
from support.simulate import simulate

LONGEST, FIXED = 150, 60
TARGETS = (0.04, 0.03, 0.02)
RIG = load_rig("prony-brake")


def power(run, seconds):
    return RIG.reduction(run.between(0, seconds)).metrics["power"].random_only


def campaign_stop(run, target):
    stopper = Stopper(RIG.reduction, RIG.reduction.lead_field, target, SHORTEST)
    seconds = range(1, LONGEST)
    return next((t for t in seconds if stopper.is_enough(t, partial(run.between, 0, t))), LONGEST)


def first_dip(run, target):
    """The obvious rule, for comparison."""
    seconds = range(int(SHORTEST), LONGEST, 5)
    return next((t for t in seconds if (p := power(run, t)).u95 <= target * p.value), LONGEST)


def coverage(preset, runs, targets=TARGETS):
    """For each rule, the share of intervals that hold the truth, and the mean length of a run."""
    rules = {f"Always {FIXED} s": lambda run: FIXED}
    for target in targets:
        rules[f"Target {target:.0%}"] = partial(campaign_stop, target=target)
        rules[f"First dip below {target:.0%}"] = partial(first_dip, target=target)
    outcomes, whole = {name: [] for name in rules}, []
    for seed in range(runs):
        run = simulate(RIG, preset, LONGEST, seed=seed)
        whole.append(power(run, LONGEST).value)
        for name, rule in rules.items():
            found = power(run, seconds := rule(run))
            outcomes[name].append((found.value, found.u95, seconds))
    truth = np.mean(whole)  # the long-run mean, gusts and all
    columns = {name: np.array(rows).T for name, rows in outcomes.items()}
    return {name: (np.mean(abs(value - truth) <= u95), t.mean()) for name, (value, u95, t) in columns.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=400)
    parser.add_argument("--preset", choices=RIG.preset_names, default=RIG.default_preset)
    options = parser.parse_args()
    print("| Rule | Coverage | Mean length |\n|---|---|---|")
    for name, (share, seconds) in coverage(options.preset, options.runs).items():
        print(f"| {name} | {share:.1%} | {seconds:.0f} s |")
    print(f"Chance alone moves a coverage by up to {2 * np.sqrt(0.95 * 0.05 / options.runs):.1%}.")


if __name__ == "__main__":
    main()

"""How often each simulated fault is caught, and how often a clean run is flagged, for every rig.

python benchmarks/fault_detection.py [--runs 100] [--seconds 30] [--rig RIG] [--all-presets]

A gross fault is caught when it gets its own finding, and the run is then either not good or still right.
A mild fault need not be named: it is handled when the run is not good or still right. A run is right when its
leading metric is within the larger of its interval and 3% of the same seed's run without the fault.
"""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from flumebench.analysis.checks import disagreement
from flumebench.app.rig import load_rig, rig_names
from flumebench.devices.simulated.faults import MILD
from support.simulate import simulate

CLEAN = "clean (flagged)"
LEAST_CAUGHT, MOST_FLAGGED = 0.95, 0.05
CLOSE_ENOUGH = 0.03
RIGS = [name for name in rig_names() if load_rig(name).reduction.metrics]  # those with a result to spoil


def detection(rig, preset, runs, seconds, mild=True):
    """The share of runs in which each fault was caught or handled, and of clean runs that were flagged."""
    field = rig.reduction.lead_field

    def reduced(seed, *faults):
        return rig.reduction(simulate(rig, preset, seconds, seed=seed, faults=faults))

    clean = [reduced(seed) for seed in range(runs + 2)]

    def findings(result, seed):
        """Its own, and those that it gets beside two clean repeats."""
        value = result.metrics.get(field.name)
        repeats = [other.metrics.get(field.name) for other in clean[seed + 1 : seed + 3]]
        return result.warnings + (disagreement(value, list(filter(None, repeats)), field) if value else [])

    def flagged(result, seed):
        return any(finding.verdict != "good" for finding in findings(result, seed))

    def right(result, seed):
        value, truth = result.metrics.get(field.name), clean[seed].metrics[field.name].value
        return value is not None and abs(value.value - truth) <= max(value.u95, CLOSE_ENOUGH * abs(truth))

    def caught(fault, seed):
        result = reduced(seed, fault)
        named = fault.startswith(MILD) or any(finding.code == fault for finding in findings(result, seed))
        return named and (flagged(result, seed) or right(result, seed))

    shares = {CLEAN: sum(flagged(clean[seed], seed) for seed in range(runs)) / runs}
    for fault in rig.simulator.fault_choices():
        if mild or not fault.startswith(MILD):
            shares[fault] = sum(caught(fault, seed) for seed in range(runs)) / runs
    return shares


def misses(shares):
    return {
        name: share
        for name, share in shares.items()
        if (share > MOST_FLAGGED if name == CLEAN else share < LEAST_CAUGHT)
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=100, help="seeds for each fault")
    parser.add_argument("--seconds", type=float, default=30.0, help="the length of a run")
    parser.add_argument("--rig", choices=RIGS, help="just this rig")
    parser.add_argument("--all-presets", action="store_true", help="not just each rig's default")
    options = parser.parse_args()

    columns = {}
    for name in [options.rig] if options.rig else RIGS:
        rig = load_rig(name)
        for preset in (options.all_presets and rig.preset_names) or [rig.default_preset]:
            heading = f"{name} {preset}".strip()
            print(f"Simulating {heading}", file=sys.stderr)
            columns[heading] = detection(rig, preset, options.runs, options.seconds)

    print(f"| Fault | {' | '.join(columns)} |\n|---|{'---|' * len(columns)}")
    for fault in dict.fromkeys(fault for shares in columns.values() for fault in shares):
        cells = [f"{shares[fault]:.0%}" if fault in shares else "" for shares in columns.values()]
        print(f"| {fault} | {' | '.join(cells)} |")
    return int(any(map(misses, columns.values())))


if __name__ == "__main__":
    sys.exit(main())

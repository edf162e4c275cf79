"""How often each simulated fault is caught, and how often a clean run is flagged, for every rig.

python benchmarks/fault_detection.py [--runs 100] [--seconds 30] [--rig RIG] [--all-presets]
"""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from flumebench.analysis.checks import disagreement
from flumebench.analysis.core.fields import find
from flumebench.app.rig import load_rig, rig_names
from support.simulate import simulate

CLEAN = "clean (flagged)"
LEAST_CAUGHT, MOST_FLAGGED = 0.95, 0.05


def detection(rig, preset, runs, seconds):
    """The share of runs in which each fault got its own finding, and of clean runs that got any."""
    field = find(rig.reduction.metrics, "power" if "power" in rig.readouts else rig.readouts[0])

    def reduced(seed, *faults):
        return rig.reduction(simulate(rig, preset, seconds, seed=seed, faults=faults))

    clean = [reduced(seed) for seed in range(runs + 2)]

    def codes(result, seed):
        """What makes the run less than good, judged beside two clean repeats."""
        findings = list(result.warnings)
        if value := result.metrics.get(field.name):
            repeats = [each.metrics.get(field.name) for each in clean[seed + 1 : seed + 3]]
            findings += disagreement(value, [each for each in repeats if each], field)
        return {each.code for each in findings if each.verdict != "good"}

    shares = {CLEAN: sum(bool(codes(clean[seed], seed)) for seed in range(runs)) / runs}
    for fault in rig.simulator.fault_choices():
        shares[fault] = sum(fault in codes(reduced(seed, fault), seed) for seed in range(runs)) / runs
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
    parser.add_argument("--rig", choices=rig_names(), help="just this rig")
    parser.add_argument("--all-presets", action="store_true", help="not just each rig's default")
    options = parser.parse_args()

    columns = {}
    for name in [options.rig] if options.rig else rig_names():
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

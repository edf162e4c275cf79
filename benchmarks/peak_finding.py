"""How near a search comes to the simulator's true peak power, and its tank time beside a grid's.

python benchmarks/peak_finding.py [--seeds 20] [--preset PRESET]
"""

import argparse
import random
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np

from flumebench.app.rig import load_rig
from support.campaigns import running, typical_plan, work
from support.simulate import simulate, simulator

# The rig, the seconds in each of the search's runs, and a load well past the peak.
CASES = {
    "fin-hybrid": ("prony-brake", 25, 9.0),
    "tandem-foil": ("prony-brake", 16, 0.13),
    "turbine": ("prony-brake", 15, 42.0),
    "rotor-fixed": ("weight-lift", 10, 1.0),
    "river-buoy": ("linear-generator", 15, 1500.0),
}
WITHIN, TIME_SHARE = 0.02, 0.5


def true_power(rig, preset):
    """Power against load: the simulator's own formula, or else a long run of steady waves."""
    driver, _, settings = simulator(rig, preset)
    if rig.name == "prony-brake":
        return lambda load: driver.mean_power(settings.value("flow_speed"), load)

    def power(load):
        found = rig.reduction(simulate(rig, preset, 60, **{rig.load: load}).between(10, 60)).metrics
        return found["power"].value if "power" in found else 0.0

    return power


def true_peak(power, highest):
    low, high = highest / 20, highest
    for _ in range(4):  # a finer scan each time, which a cliff cannot mislead
        loads = np.linspace(low, high, 9)
        powers = [power(float(load)) for load in loads]
        best = int(np.argmax(powers))
        low, high = loads[max(best - 1, 0)], loads[min(best + 1, 8)]
    return float(loads[best]), powers[best]


def run_plan(rig, preset, text, seed):
    """The campaign, and the bench time from rest to the end of its last run."""
    with (
        tempfile.TemporaryDirectory() as folder,
        running(rig, text, Path(folder), preset=preset, seed=seed) as r,
    ):
        work(r)
        return r.campaign, r.session.now


def compare(preset, seeds):
    """For each seed: the error of the peak reported, the power lost at its load, the time, and the runs."""
    name, seconds, past_peak = CASES[preset]
    rig = load_rig(name)
    power = true_power(rig, preset)
    best_load, peak = true_peak(power, past_peak)
    rows = []
    for seed in range(seeds):
        highest = (
            f"{best_load * random.Random(seed).uniform(1.3, 4):.3g}"  # the operator's guess is a poor one
        )
        plan = typical_plan(rig, preset, [highest], duration=seconds, kind="peak")
        campaign, time = run_plan(rig, preset, plan, seed)
        found = campaign.searches[1]
        rows.append((found.power.value / peak - 1, 1 - power(found.load) / peak, time, len(campaign.done)))
    return np.array(rows)


def grid_time(preset):
    name, _, past_peak = CASES[preset]
    rig = load_rig(name)
    loads = [f"{past_peak * step / 10:.3g}" for step in range(1, 11)]
    return run_plan(rig, preset, typical_plan(rig, preset, loads, duration=60), 0)[1]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--preset", choices=CASES, help="just this one")
    options = parser.parse_args()
    print("| Preset | Both met | Worst error | Worst loss at its load | Runs | Tank time, of the grid's |")
    print("|---|---|---|---|---|---|")
    all_met = True
    for preset in [options.preset] if options.preset else CASES:
        error, lost, time, runs = compare(preset, options.seeds).T
        grid = grid_time(preset)
        met = (abs(error) <= WITHIN) & (lost <= WITHIN) & (time <= TIME_SHARE * grid)
        all_met &= bool(met.all())
        print(
            f"| {preset} | {met.sum()} of {len(met)} | {abs(error).max():.1%} | {lost.max():.1%} "
            f"| {runs.min():.0f} to {runs.max():.0f} "
            f"| {time.mean() / grid:.0%} of {grid:.0f} s; at worst {time.max() / grid:.0%} |",
            flush=True,
        )
    return int(not all_met)


if __name__ == "__main__":
    sys.exit(main())

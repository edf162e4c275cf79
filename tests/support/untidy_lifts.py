"""Made-up records of a winch, each with its truth from theory. They share no code with the simulator."""

import math

import numpy as np

from .untidy_tally import Record

FAULTS = ("noise", "spikes", "gap", "stall", "slows", "slow start", "coarse", "bounce", "creep")


def lift_record(seed):
    """A rest, a run-up, a steady lift with ripple, and a stop. Odd seeds have a mild fault."""
    random = np.random.default_rng([seed, 3])
    fault = FAULTS[seed // 2 % len(FAULTS)] if seed % 2 else ""
    length, per_turn, mass = random.uniform(1.1, 2.6), random.uniform(0.05, 0.14), random.uniform(0.1, 0.5)
    frequency = math.sqrt(9.80665 / math.tau / length)
    before, after = random.choice([0, 1], 2, p=[0.2, 0.8]) * random.uniform(1, 12, 2)
    run_up = random.uniform(4, 8) if fault == "slow start" else random.uniform(0.01, 3)
    steady, slowing = random.uniform(4, 16) / frequency, random.uniform(0.01, 1.5)
    corners = np.cumsum([before, run_up, steady, slowing])
    fine = np.arange(0, corners[-1] + after, 0.004)
    pace = np.interp(fine, corners, [0, 1, 1, 0])
    when = corners[1] + steady * random.uniform(0.25, 0.6)
    if fault == "stall":
        pace[(fine > when) & (fine < when + random.uniform(0.2, 2))] = 0
    elif fault == "slows":
        pace[fine > when] *= random.uniform(0.4, 0.9)
    ripple = random.uniform(0, 0.6) * np.sin(math.tau * frequency * fine + random.uniform(0, math.tau))
    height = np.cumsum(pace * (1 + ripple)) * 0.004 * per_turn * frequency
    if after > 5 and random.random() < 0.3:  # lowered again
        height *= np.interp(fine, [corners[-1] + 2, corners[-1] + 4], [1, 0])
    rate = random.choice([10, 20, 50, 100])
    time = np.arange(0, fine[-1], 1 / rate)
    time, height = _spoilt(random, fault, time, np.interp(time, fine, height), when, corners[-1])
    settings = {"mass": mass}
    if random.random() < 0.6:
        settings["wavelength"] = length
    if random.random() < 0.6:
        settings["rise_per_turn"] = per_turn
    if "rise_per_turn" in settings and random.random() < 0.4:
        signals = {"angle": (time, np.round(height / per_turn * 360) * math.tau / 360)}
    else:
        signals = {"height": (time, 0.2 + height + random.normal(0, random.uniform(1e-4, 1.5e-3), len(time)))}
    if random.random() < 0.3:
        arrived = np.interp(time, [corners[0] - 3, corners[1], corners[2], corners[3] + 3], [0, 1, 1, 0])
        waves = 0.04 * arrived * np.sin(math.tau * frequency * time)
        signals["probe1"] = time, waves + random.normal(0, 3e-4, len(time))
    return Record(settings, signals, "power", mass * 9.80665 * per_turn * frequency, fault)


def _spoilt(random, fault, time, height, when, stop):
    if fault == "noise":
        height = height + random.normal(0, random.uniform(0.002, 0.006), len(time))
    elif fault == "spikes":
        height[random.integers(2, len(time) - 2, 4)] += random.uniform(0.1, 1)
    elif fault == "coarse":
        height = np.round(height, 2)
    elif fault == "bounce":
        since = np.maximum(time - stop, 0)
        height = height + 0.03 * np.exp(-since) * np.sin(9 * since)
    elif fault == "creep":
        height = height + 0.002 * time
    elif fault == "gap":
        kept = (time < when) | (time > when + random.uniform(0.3, 1.5))
        return time[kept], height[kept]
    return time, height

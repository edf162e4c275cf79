"""Made-up records of a buoy, each with its truth from theory. They share no code with the simulator."""

import math

import numpy as np
from scipy.integrate import solve_ivp

from .untidy_tally import Record

FAULTS = ("offset", "hum", "noise", "spikes", "gap", "clipping", "drift", "dropout", "halves", "undeclared")


def output_record(seed):
    """A coil's voltage in a train of waves or a random sea. Odd seeds have a mild fault."""
    random = np.random.default_rng([seed, 1])
    fault = FAULTS[seed // 2 % len(FAULTS)] if seed % 2 else ""
    frequency, load = random.uniform(0.4, 1.8), float(np.exp(random.uniform(2, 7)))
    rate = random.choice([20, 32, 50, 100, 250, 500])
    irregular = random.random() < 0.2
    # A random sea takes hundreds of waves to give its power within a fifth.
    steady = (random.uniform(600, 900) if irregular else random.uniform(10, 40)) / frequency
    rate = min(rate, 32) if irregular else rate
    before, after = random.choice([0, 1], 2, p=[0.3, 0.7]) * random.uniform(3, 15, 2)
    ramp = random.uniform(1, 5) / frequency
    start = before + ramp if before else 0.0
    time = np.arange(0, start + steady + (ramp + after if after else 0.0), 1 / rate)
    rising = np.clip((time - start) / ramp + 1, 0, 1)
    falling = np.clip((start + steady - time) / ramp + 1, 0, 1)
    swing = _random_sea(random, time, frequency) if irregular else _regular(random, time, frequency)
    size = float(np.exp(random.uniform(-3, 1.5)))
    volts = size * swing * np.sin(np.pi / 2 * rising * falling) ** 2
    settings = {"load": load}
    if random.random() < 0.25 or fault == "undeclared":
        volts = np.maximum(np.abs(volts) - random.choice([0, 0.2, 0.5]) * size, 0)
        settings["rectified"] = fault != "undeclared"
    held = (time >= start) & (time <= start + steady)
    truth = float(np.mean(volts[held] ** 2)) / load
    signals = {}
    if random.random() < 0.2:
        signals["current"] = time, (volts + random.normal(0, 0.005 * size, len(time))) / load
        del settings["load"]
    volts = volts + random.normal(0, random.uniform(0.001, 0.02) * size, len(time))
    signals["voltage"] = _spoilt(random, fault, time, volts, size, start + steady * random.uniform(0.3, 0.7))
    return Record(settings, signals, "power", truth, fault)


def decay_record(seed):
    """A hull let go, with 0.1% to 40% of critical damping. Odd seeds have a mild fault."""
    random = np.random.default_rng([seed, 2])
    fault = ("hum", "noise", "spikes", "gap", "drift", "offset")[seed // 2 % 6] if seed % 2 else ""
    role = random.choice(["heave", "heave_acceleration", "pitch", "roll"])
    omega, ratio = math.tau * random.uniform(0.25, 1.6), float(np.exp(random.uniform(-6.9, -0.9)))
    rate, release = random.choice([25, 50, 100]), random.uniform(0, 12)
    length = random.uniform(15, 40) * math.tau / omega
    time = np.arange(0, release + length, 1 / rate)

    def slopes(_, state):
        return state[1], -(omega**2) * state[0] - 2 * ratio * omega * state[1]

    free = time >= release
    solved = solve_ivp(slopes, (release, time[-1]), [1.0, 0.0], "DOP853", time[free], rtol=1e-6, atol=1e-8)
    motion = np.sin(np.pi / 2 * np.clip((time - release + 4) / random.uniform(1, 3.5), 0, 1)) ** 2
    if role == "heave_acceleration":
        motion = np.zeros(len(time))
    motion[free] = slopes(0, solved.y)[1] / omega**2 if role == "heave_acceleration" else solved.y[0]
    size = random.uniform(0.02, 0.2) * random.choice([-1, 1])
    values = size * (motion + random.normal(0, random.uniform(0.0005, 0.01), len(time)))
    signal = _spoilt(random, fault, time, values, abs(size), release + length * random.uniform(0.1, 0.7))
    metric = "damping_ratio" if role.startswith("heave") else f"{role}_damping_ratio"
    return Record({"free_decay": True}, {str(role): signal}, metric, ratio, fault)


def _regular(random, time, frequency):
    phase = math.tau * frequency * time + random.uniform(0, math.tau)
    harmonics = [random.uniform(0, 0.2) * np.sin(n * phase + random.uniform(0, math.tau)) for n in (2, 3)]
    return (np.sin(phase) + sum(harmonics)) * (1 + random.uniform(0, 0.015) * np.sin(phase / 7.3))


def _random_sea(random, time, peak):
    frequency = np.fft.rfftfreq(len(time), time[1])
    lines = np.exp(-(((frequency / peak - 1) / 0.3) ** 2) + 1j * random.uniform(0, math.tau, len(frequency)))
    sea = np.fft.irfft(lines, len(time))
    return sea / sea.std() / 2**0.5


def _spoilt(random, fault, time, values, size, when):
    if fault == "offset":
        values = values + size * random.uniform(-0.5, 0.5)
    elif fault == "hum":
        mains = random.choice([50, 60]) * random.uniform(0.999, 1.001)
        values = values + size * random.uniform(0.03, 0.4) * np.sin(math.tau * mains * time + 1)
    elif fault == "noise":
        values = values + random.normal(0, size * random.uniform(0.03, 0.2), len(time))
    elif fault == "spikes":
        values = values.copy()
        values[random.integers(0, len(time), 4)] += size * random.uniform(1, 6)
    elif fault == "clipping":
        values = np.minimum(values, values.max() * random.uniform(0.7, 0.98))
    elif fault == "drift":
        values = values + size * random.uniform(0.05, 0.6) * time / time[-1]
    elif fault == "halves":
        values = values * np.where(time > when, random.uniform(0.4, 0.85), 1)
    elif fault in ("gap", "dropout"):
        lost = (time > when) & (time < when + random.uniform(0.3, 2))
        return (time[~lost], values[~lost]) if fault == "gap" else (time, values * ~lost)
    return time, values

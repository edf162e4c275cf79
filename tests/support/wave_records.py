"""Untidy records of wave probes with known answers, from theory alone. No simulator has a part in them."""

from dataclasses import dataclass

import numpy as np

from flumebench.analysis.core.run import Run, Signal
from flumebench.app.rig import load_rig

G, DENSITY = 9.80665, 1000.0
FAULTS = ("spikes", "dropouts", "gap", "stuck", "cut off", "gain", "position", "drift")


@dataclass
class Record:
    run: Run
    truth: dict[str, float]
    kind: str
    fault: str


def wavenumbers(frequency, depth):
    """By bisection, which has nothing in common with the method under test."""
    omega_squared = (2 * np.pi * np.asarray(frequency, float)) ** 2
    low, high = 0 * omega_squared, omega_squared / G + np.sqrt(omega_squared / G / depth) + 1e-9
    for _ in range(50):
        k = (low + high) / 2
        over = G * k * np.tanh(k * depth) > omega_squared
        low, high = np.where(over, low, k), np.where(over, k, high)
    return k


def group_speeds(frequency, depth):
    step = 1e-5
    return 4 * np.pi * step / (wavenumbers(frequency + step, depth) - wavenumbers(frequency - step, depth))


def probe_run(time, surfaces, **settings):
    signals = {f"probe{number}": Signal(time, values) for number, values in enumerate(surfaces, 1)}
    return Run("record", load_rig("wave-probes").settings("", settings), signals)


def draw(seed, faulty):
    """A regular train or a random sea, with random lead-ins, rate, noise, hum, slosh and perhaps a fault."""
    random = np.random.default_rng([seed, 7])
    depth, frequency = random.uniform(0.3, 2.0), random.uniform(0.5, 1.7)
    k = float(wavenumbers(frequency, depth))
    amplitude = random.uniform(0.03, 0.13) * np.tanh(k * depth) ** 2 / k
    shares = [[0], [0, 0.22], [0, 0.1, 0.27], [0, 0.12, 0.3], [0, 0.09, 0.2, 0.37]][random.integers(5)]
    positions = np.array(shares) * random.uniform(0.85, 1.15) * 2 * np.pi / k
    fault = random.choice(FAULTS) if faulty else ""
    # Two probes fit any gains and positions, so nothing could show those faults.
    fault = "spikes" if fault in ("gain", "position") and len(positions) < 3 else fault
    actual = positions.copy()
    victim = random.integers(len(positions))
    if fault == "position":
        actual[victim] += random.uniform(-0.03, 0.03) * 2 * np.pi / k
    rate = random.choice([20, 25, 40, 50, 100, 128, 200])
    reflection = random.uniform(0, 0.15) if len(positions) > 1 else 0.0
    kind = "regular" if random.random() < 0.7 else "random"
    sea = _regular if kind == "regular" else _random_sea
    time, surfaces, truth = sea(random, rate, depth, frequency, amplitude, actual, reflection)

    slosh = np.sin(2 * np.pi * frequency * random.uniform(0.05, 0.25) * time + random.uniform(0, 7))
    hum = np.sin(2 * np.pi * 50 * time + 1) * (rate > 100)
    surfaces += amplitude * (random.choice([0, 0.03, 0.2]) * slosh + random.choice([0, 0.15]) * hum)
    surfaces += random.normal(0, amplitude * random.uniform(0.002, 0.05), surfaces.shape)
    surfaces += random.uniform(-0.3, 0.3, (len(positions), 1))
    kept = _spoil(random, fault, time, surfaces[victim], amplitude)
    step = amplitude / random.choice([25, 200, 5000])
    settings = {"depth": depth, "probe_positions": tuple(positions.tolist())}
    if len(positions) == 1:
        truth["energy_flux"] = truth.pop("incident_flux")
    return Record(
        probe_run(time[kept], np.round(surfaces[:, kept] / step) * step, **settings), truth, kind, fault
    )


def _envelope(random, period, waves):
    """The record's length, and the waves' share of their full height against time."""
    if random.random() < 0.3:
        return waves * period, np.ones_like
    lead, tail = random.uniform(3, 25, 2) * period
    rise, fall = random.uniform(1.5, 5, 2) * period
    corners = np.cumsum([lead, rise, waves * period, fall])
    power = random.choice([0, 1, 2])
    ring = random.uniform(0, 0.06)  # a real train overshoots as it arrives

    def envelope(time):
        share = np.interp(time, corners, [0, 1, 1, 0])
        age = np.maximum(time - corners[1], 0) / period
        share = np.sin(np.pi / 2 * share) ** power if power else share
        return share * (1 + ring * np.sin(1.5 * age) * np.exp(-age / 2))

    return corners[-1] + random.choice([tail, tail, -fall]), envelope


def _regular(random, rate, depth, frequency, amplitude, positions, reflection):
    duration, envelope = _envelope(random, 1 / frequency, random.uniform(9, 50))
    time = np.arange(0, duration, 1 / rate)
    k, speed = wavenumbers(frequency, depth), group_speeds(frequency, depth)
    place, turned = positions[:, None], 2 * np.pi * frequency * time + random.uniform(0, 7)
    size = amplitude * envelope(time - place / speed)
    harmonic = random.uniform(0, 0.12)
    incident = size * np.cos(turned - k * place) + harmonic * size**2 / amplitude * np.cos(
        2 * (turned - k * place)
    )
    delay = random.uniform(2, 30) / frequency
    echo = reflection * amplitude * envelope(time - delay + place / speed) * np.cos(turned + k * place + 2)
    truth = {
        "wave_amplitude": amplitude,
        "peak_period": 1 / frequency,
        "incident_flux": DENSITY * G * amplitude**2 / 2 * float(speed),
    }
    if len(positions) == 1:
        truth["wave_height"] = 2 * amplitude
    return time, incident + echo, truth


def _random_sea(random, rate, depth, peak, amplitude, positions, reflection):
    """A piece of a far longer Gaussian sea, so that the truth is the sea's and not the record's."""
    rate = min(rate, 50)
    duration, envelope = _envelope(random, 1 / peak, random.uniform(250, 500))
    time = np.arange(0, duration, 1 / rate)
    size = 2 ** int(np.log2(len(time)) + 1)
    frequency = np.fft.rfftfreq(size, 1 / rate)
    band = (frequency > 0.4 * peak) & (frequency < 3.5 * peak)
    ratio = frequency[band] / peak
    shape = (
        ratio**-5 * np.exp(-1.25 * ratio**-4) * random.uniform(1, 5) ** np.exp(-((ratio - 1) ** 2) / 0.013)
    )
    variance = shape / shape.sum() * amplitude**2 / 2
    travel = np.outer(positions, wavenumbers(frequency[band], depth))
    lines = np.zeros((len(positions), len(frequency)), complex)
    drawn = np.sqrt(variance) * (random.normal(size=(len(ratio), 2)) @ [1, 1j]) * size / 2
    lines[:, band] = drawn * (np.exp(-1j * travel) + reflection * np.exp(1j * travel - 40j * ratio**2))
    truth = {
        "wave_amplitude": amplitude,
        "incident_flux": DENSITY * G * float(variance @ group_speeds(frequency[band], depth)),
    }
    return time, np.fft.irfft(lines)[:, : len(time)] * envelope(time), truth


def _spoil(random, fault, time, values, amplitude):
    """Spoil one probe's values in place, and give the rows that are kept."""
    level, kept = values.mean(), np.ones(len(time), bool)
    start = random.uniform(0.3, 0.7) * time[-1]
    episode = (time > start) & (time < start + random.uniform(0.3, 3))
    if fault == "spikes":
        values[random.integers(len(time), size=random.integers(1, 6))] += amplitude * random.uniform(1, 8)
    elif fault == "dropouts":
        for first in random.integers(len(time), size=random.integers(1, 6)):
            values[first : first + random.integers(2, 8)] = level - amplitude * random.uniform(2, 10)
    elif fault == "gap":
        kept = ~episode
    elif fault == "stuck":
        values[episode] = values[episode][0]
    elif fault == "cut off":
        floor = level - amplitude * random.uniform(0.6, 1.0)
        low = values < floor
        values[low] = floor + random.normal(0, 0.005 * amplitude, low.sum())
    elif fault == "gain":
        values[:] = level + (values - level) * random.uniform(0.8, 1.2)
    elif fault == "drift":
        values += amplitude * random.uniform(-2, 2) * (time / time[-1]) ** random.choice([1, 2])
    return kept


def judge(record):
    """Whether the record is judged good, and whether it holds each truth within its interval or 3%."""
    result = load_rig("wave-probes").reduction(record.run)
    found = result.metrics
    right = all(
        name in found and abs(found[name].value - true) <= max(found[name].u95, 0.03 * true)
        for name, true in record.truth.items()
    )
    return result.verdict == "good", right


def figures(seeds):
    """Of the runs judged good, the share that are right; and of the clean ones, the share judged good."""
    clean = [judge(draw(seed, False)) for seed in seeds if seed % 2 == 0]
    faulty = [judge(draw(seed, True)) for seed in seeds if seed % 2]
    right = [right for good, right in clean + faulty if good]
    return np.mean(right), np.mean([good for good, _ in clean])

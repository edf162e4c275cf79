"""Untidy Prony records with known answers, drawn at random. Nothing here comes from the simulator."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from flumebench.analysis.core.run import Run
from flumebench.app.rigs.prony_brake import RIG
from support.prony import correlated, made

KINDS = ("steady", "steps", "sweep", "ramp", "rocking")
FAULTS = ("gap", "spikes", "slack", "slip", "creep", "zero")
RATE = 100  # of the motion behind the samples


@dataclass(frozen=True)
class Device:
    """Torque against speed, each as a share of its highest. `knee` is the speed of most torque."""

    knee: float
    bend: float
    width: float

    def torque(self, speed):
        fast = 1 - (np.maximum(speed - self.knee, 0) / (1 - self.knee)) ** self.bend
        slow = 0.1 + 0.9 / (1 + ((speed - self.knee) / self.width) ** 2)
        return np.where(speed >= self.knee, fast, slow)

    def speed(self, torque):
        """On the fast branch; a brake beyond its highest torque stalls it."""
        fast = self.knee + (1 - self.knee) * np.maximum(1 - torque, 0) ** (1 / self.bend)
        return np.where(torque < 1, fast, 0.0)

    @property
    def peak(self):
        speeds = np.linspace(0, 1, 2001)
        return float(np.max(speeds * self.torque(speeds)))


@dataclass(frozen=True)
class Record:
    run: Run
    kind: str
    fault: str
    metric: str
    truth: float


def draw(seed, kind, fault=""):
    random = np.random.default_rng(seed)
    uniform = random.uniform
    lift = kind == "ramp" or random.random() < 0.5
    device = Device(uniform(0.4, 0.6), uniform(1.3, 2), uniform(0.12, 0.25))
    if not lift:
        device = Device(0.0, uniform(0.8, 1.8), 1.0)
    most_torque, free_speed = 10 ** uniform(-1, 2), 10 ** uniform(0.5, 1.6)
    torque, speed, truth = _PROGRAMS[kind](random, device)
    gusts = uniform(0, 0.025) * correlated(random, len(speed), RATE * uniform(0.2, 2))
    if kind == "ramp":  # a motor holds the speed, so gusts move the torque
        torque = torque + gusts
    else:
        speed = speed * (1 + gusts)
    if fault in _FAULTS_OF_THE_RIG:
        torque, speed = _FAULTS_OF_THE_RIG[fault](random, torque, speed)
    torque, speed = _with_ends(random, torque, speed, at_rest_first=fault == "zero")
    time = np.arange(len(speed)) / RATE
    torque, speed = torque * most_torque, speed * free_speed
    if kind == "rocking":
        swing = np.sin(math.tau * uniform(0.3, 0.9) * time)
        speed = speed * swing * math.pi / 2
        torque = torque * (np.sign(swing) if random.random() < 0.5 else 1)
    else:
        blades = random.integers(1, 4)
        torque = torque * (1 + uniform(0, 0.3) * np.sin(blades * np.cumsum(speed) / RATE + uniform(0, 6)))
    if fault == "zero":
        torque = torque + uniform(-0.04, 0.04) * most_torque

    least_rate = 20 if kind == "rocking" else 5
    kept = np.arange(0, time[-1], 1 / uniform(least_rate, 80))
    if fault == "gap":
        start = uniform(0.2, 0.7) * time[-1]
        kept = kept[(kept < start) | (kept > start + uniform(0.3, 3))]
    load = np.interp(kept, time, torque) + random.normal(0, uniform(0.002, 0.02) * most_torque, len(kept))
    if fault == "spikes":
        load[random.integers(0, len(load), 4)] += uniform(1, 5) * most_torque
    if random.random() < 0.5:
        motion = {"speed": np.interp(kept, time, speed) + random.normal(0, 0.004 * free_speed, len(kept))}
    else:
        count = math.tau / random.choice([360, 4096])
        motion = {"angle": np.floor(np.interp(kept, time, np.cumsum(speed) / RATE) / count) * count}
    truth *= most_torque * free_speed
    run = made({"flow_speed": 1, "swept_area": truth / 150}, time=kept, torque=load, **motion)
    return Record(run, kind, fault, "power" if kind in ("steady", "rocking") else "peak_power", truth)


def judge(record):
    """Whether it was judged good, and whether it holds the truth within its interval or 3%."""
    result = RIG.reduction(record.run)
    found = result.metrics.get(record.metric)
    holds = found is not None and abs(found.value - record.truth) <= max(found.u95, 0.03 * record.truth)
    return result.verdict == "good", holds


def _along(seconds):
    return np.linspace(0, 1, int(seconds * RATE))


def _lagged(values, seconds):
    keep = math.exp(-1 / (RATE * seconds))
    return lfilter([1 - keep], [1, -keep], values, zi=[keep * values[0]])[0]


def _steady(random, device):
    load = random.uniform(0.3, 0.8)
    torque = np.full(int(random.uniform(35, 90) * RATE), load)
    if random.random() < 0.4:  # the brake goes on late
        torque = np.r_[np.zeros(int(random.uniform(2, 12) * RATE)), torque]
    return _lagged(torque, 0.2), _lagged(device.speed(torque), 0.5), load * float(device.speed(load))


def _steps(random, device):
    count = random.integers(5, 10)
    if device.knee:
        speeds = np.linspace(0.98, random.uniform(0.6, 0.9) * device.knee, count + 2)
        torques = device.torque(speeds)
    else:
        torques = np.linspace(0, random.uniform(0.8, 0.9), count)
        speeds = device.speed(torques)
    order = random.permutation(len(speeds)) if random.random() < 0.3 else np.arange(len(speeds))
    held = np.repeat(order, (random.uniform(15, 30, len(order)) * RATE).astype(int))
    return _lagged(torques[held], 0.3), _lagged(speeds[held], 0.3), device.peak


def _sweep(random, device):
    along = _along(random.uniform(45, 120))
    torque = 1.03 * (along + random.uniform(0, 0.04) * np.sin(math.tau * random.integers(1, 4) * along))
    torque = np.r_[np.zeros(int(random.uniform(0, 15) * RATE)), torque]
    speed = _lagged(device.speed(torque), 0.15)
    return np.minimum(torque, np.where(speed < 0.02, device.torque(speed), np.inf)), speed, device.peak


def _ramp(random, device):
    speed = 1 - (1 - random.uniform(0.3, 0.9) * device.knee) * _along(random.uniform(45, 120))
    speed = speed[:: random.choice([1, -1])]
    return device.torque(speed), speed, device.peak


def _rocking(random, device):
    load = np.full(int(random.uniform(30, 60) * RATE), random.uniform(0.3, 0.8))
    return load, np.full(len(load), 0.3), load[0] * 0.3


def _with_ends(random, torque, speed, at_rest_first):
    """Zeroing and a start-up before, and a shut-down and calm after, each on some records."""
    before, after = (
        np.r_[np.zeros(int(random.uniform(3, 15) * RATE)), _along(random.uniform(2, 8))]
        if wanted
        else np.zeros(0)
        for wanted in (at_rest_first or random.random() < 0.5, random.random() < 0.4)
    )
    return (
        np.r_[before**2 * torque[0], torque, after[::-1] ** 2 * torque[-1]],
        np.r_[before * speed[0], speed, after[::-1] * speed[-1]],
    )


def _slack(random, torque, speed):
    start = int(random.uniform(0.3, 0.7) * len(torque))
    slack = (np.arange(len(torque)) - start) // int(random.uniform(0.2, 4) * RATE) == 0
    return np.where(slack, 0.0, torque), speed


def _slip(random, torque, speed):
    start = int(random.uniform(0.3, 0.7) * len(torque))
    slipping = (np.arange(len(torque)) - start) // int(random.uniform(1, 10) * RATE) == 0
    return torque, speed * np.where(slipping, random.uniform(0.6, 0.95), 1.0)


def _creep(random, torque, speed):
    return torque + random.uniform(-0.03, 0.03) * np.linspace(0, 1, len(torque)), speed


_PROGRAMS = {"steady": _steady, "steps": _steps, "sweep": _sweep, "ramp": _ramp, "rocking": _rocking}
_FAULTS_OF_THE_RIG = {"slack": _slack, "slip": _slip, "creep": _creep}

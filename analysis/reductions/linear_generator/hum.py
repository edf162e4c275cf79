"""Mains hum and noise in a record of the generator's output. Both would pass for power."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...core.constants import Array, Mask
from ...core.run import Signal
from ...signals.pieces import tapered
from .blocks import fit_blocks

MAINS = (50.0, 60.0)
HARMONICS = (2, 3, 5)
WANDER = 0.004  # of the mains frequency, which also covers the error of a logger's clock
SLIGHT = 1e-3  # of the variance: less is not worth taking out
STANDS_OUT = 3.0  # times the energy around it
FASTEST_SWING = 20.0  # Hz
HIGHEST_HARMONIC = 6  # of the swing, that can carry much of its power
LOOKED_AT = 2**17  # samples
FEWEST_SAMPLES = 128
SLOWEST_HUM = 2.0  # Hz: a slower alias cannot be taken out without some of the output
SLOWEST_SWING = 0.3  # Hz


@dataclass(frozen=True)
class Hum:
    """One line of it."""

    mains: float  # Hz, in the wires
    seen_at: float  # Hz, in the samples: lower, if they are too slow to follow it
    share: float  # of the signal's variance
    apart: bool  # far enough from the output's own frequencies to be taken out


@dataclass(frozen=True)
class Interference:
    lines: tuple[Hum, ...] = ()
    noise: float = 0.0  # the variance of white noise
    only_mains: bool = False  # there is nothing else, so it may be the output itself


def find_interference(signal: Signal) -> Interference:
    """From the spectrum of the signal's first `LOOKED_AT` samples."""
    values, rate = signal.values[:LOOKED_AT], signal.rate
    if len(values) < FEWEST_SAMPLES or not rate or not np.ptp(values):
        return Interference()
    window = tapered(len(values), len(values) // 4)
    frequency = np.fft.rfftfreq(len(values), 1 / rate).astype(float)
    energy = np.abs(np.fft.rfft((values - values.mean()) * window)) ** 2
    energy *= 2 / (len(values) * (window @ window))  # so that it sums to the variance
    # White noise's energies are exponentially distributed, with a median of ln 2 times their mean.
    noise = float(np.median(energy[len(energy) * 3 // 4 :])) / math.log(2) * len(energy)
    lines: list[Hum] = []
    for base in MAINS:
        for harmonic in (1, *HARMONICS):
            mains = base * harmonic
            if harmonic > 1 and mains >= rate / 2 and not any(line.mains == base for line in lines):
                continue
            line = _line(frequency, energy, mains, rate)
            if line is None or any(abs(line.seen_at - other.seen_at) <= 1 for other in lines):
                continue
            if line.apart or harmonic == 1:
                lines.append(line)
    slow = float(energy[frequency < FASTEST_SWING].sum() / energy.sum())
    if sum(line.share for line in lines) > 0.5 and slow < 0.02:
        return Interference((), noise, only_mains=True)
    return Interference(tuple(lines), noise)


def without_hum(signal: Signal, lines: tuple[Hum, ...]) -> Signal:
    """Each line is fitted and taken out a short block at a time, since the mains wanders."""
    for line in lines:
        length = max(0.5 * MAINS[0] / line.mains, 30 / line.seen_at)
        if np.ptp(signal.time) > length:
            length = float(np.ptp(signal.time)) / (np.ptp(signal.time) // length) * (1 + 1e-9)
        signal = replace(signal, values=signal.values - fit_blocks(signal, line.seen_at, length).wave)
    return signal


def _line(frequency: Array, energy: Array, mains: float, rate: float) -> Hum | None:
    """A narrow line where this frequency would show, unless it may be a harmonic of the swing."""
    alias = abs(mains - rate * round(mains / rate))
    distance = np.abs(frequency - alias)
    inside: Mask = distance <= WANDER * mains + 2 * frequency[1]
    others = np.where(inside | (frequency > FASTEST_SWING), 0.0, energy)
    swing = float(frequency[np.argmax(others)])
    if alias < FASTEST_SWING and others.sum() < energy[inside].sum():
        return None  # this is the swing itself
    own = float(energy[inside].sum())
    if alias < SLOWEST_SWING or own < SLIGHT * energy.sum() or not swing:
        return None
    around = ~inside & (distance <= max(2.5 * swing, 1.0))
    apart = alias >= SLOWEST_HUM and own >= STANDS_OUT * energy[around].sum()
    orders = np.round(frequency / swing)
    harmonics = (orders <= HIGHEST_HARMONIC) & (
        np.abs(frequency - orders * swing) <= (orders + 2) * frequency[1]
    )
    if own < STANDS_OUT * energy[around & ~harmonics].sum():
        return None
    seen_at = float(np.average(frequency[inside], weights=energy[inside]))
    step = swing if apart else swing / 2  # a rectifier doubles the swing's frequency
    off_harmonic = abs(seen_at - step * round(seen_at / step))
    order = seen_at / swing
    if order < HIGHEST_HARMONIC + 0.5 and off_harmonic < (order if apart else order + 1) * frequency[1] / 2:
        return None
    return Hum(mains, seen_at, own / float(energy.sum()), bool(apart))

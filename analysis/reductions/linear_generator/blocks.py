"""A sine wave of known frequency, fitted to each block of a record in turn."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...core.constants import Array, Complex
from ...core.run import Signal

FEWEST_SAMPLES = 4  # in a block: one more than the fit has unknowns


@dataclass(frozen=True)
class Blocks:
    """In each block the signal is a level plus the real part of phasor × exp(iωt)."""

    centres: Array  # seconds
    phasors: Complex
    levels: Array
    misfits: Array  # the root mean square of what each block's fit leaves
    counts: Array  # of samples
    wave: Array  # the fitted sine at every sample, without the level
    fitted: Array  # the same, with it

    @property
    def amplitudes(self) -> Array:
        return np.abs(self.phasors)


def fit_blocks(signal: Signal, frequency: float, length: float, decay_rate: float = 0.0) -> Blocks:
    """Least squares in blocks of `length` seconds. Only those that are nearly full give a phasor.

    With a `decay_rate` the sine dies away within each block, and the phasor holds at the block's centre.
    """
    time, values = signal.time, signal.values
    numbers = np.floor((time - time[0]) / length)
    opens = np.diff(numbers, prepend=-1) > 0
    starts, block = np.flatnonzero(opens), np.cumsum(opens) - 1
    counts = np.diff(starts, append=len(time)).astype(float)
    centres = time[0] + (numbers[starts] + 0.5) * length
    envelope = np.exp(-decay_rate * (time - centres[block]))
    angle = math.tau * frequency * time
    basis = [envelope * np.cos(angle), -envelope * np.sin(angle), np.ones(len(time))]
    normal = np.array([[np.add.reduceat(row * column, starts) for row in basis] for column in basis])
    moments = np.array([np.add.reduceat(row * values, starts) for row in basis])
    inverse = np.linalg.pinv(normal.T, rcond=1e-4, hermitian=True)
    real, imaginary, level = np.einsum("nij,jn->in", inverse, moments)
    wave = real[block] * basis[0] + imaginary[block] * basis[1]
    fitted = wave + level[block]
    misfits = np.sqrt(np.add.reduceat((values - fitted) ** 2, starts) / np.maximum(counts - 3, 1))
    full = counts >= max(0.75 * float(np.median(counts)), FEWEST_SAMPLES)
    phasors = real + 1j * imaginary
    return Blocks(centres[full], phasors[full], level[full], misfits[full], counts[full], wave, fitted)

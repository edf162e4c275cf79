"""Regular waves at their own frequency: a complex amplitude for each wave, at each probe."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..core.constants import Array, Complex
from ..core.uncertainty import Uncertain, means_of_series
from ..signals.pieces import Piece
from .welch import SCATTER

HARMONICS = (2, 3, 4)
HEIGHT_SCATTER = 0.2  # of the mean; a random sea's is about a half
PHASE_SCATTER = 0.2  # radians, from one wave to the next
LEAST_SHARE = 0.9  # of the variance, in the wave and its harmonics


@dataclass(frozen=True)
class Tones:
    """`amplitudes` has a row for each probe, and a column for each of `time`."""

    frequency: float
    time: Array
    amplitudes: Complex

    @property
    def variance(self) -> float:
        """The mean over the probes and the waves."""
        return float(np.mean(np.abs(self.amplitudes) ** 2)) / 2


def regular_tones(pieces: Sequence[Piece], peak: float) -> Tones | None:
    """The waves near the `peak` frequency, or None unless they are regular."""
    tones = _demodulated(pieces, peak, 1)
    if len(tones.time) < 2 or not tones.variance:
        return None
    unbroken = np.diff(tones.time) < 1.5 / peak
    turns = (tones.amplitudes[:, 1:] * tones.amplitudes[:, :-1].conj()).sum(axis=0)[unbroken]
    heights = np.sqrt((np.abs(tones.amplitudes) ** 2).mean(axis=0))
    if not len(turns) or heights.std() > HEIGHT_SCATTER * heights.mean():
        return None
    if np.angle(turns * turns.sum().conj()).std() > PHASE_SCATTER:
        return None
    frequency = peak * (1 + float(np.angle(turns.sum())) / math.tau)
    tones = _demodulated(pieces, frequency, 1)
    if len(tones.time) < 2:
        return None
    needed = LEAST_SHARE * np.mean(np.concatenate([piece.values.ravel() for piece in pieces]) ** 2)
    explained = tones.variance
    for harmonic in HARMONICS:
        if explained < needed:
            explained += _locked_variance(pieces, tones, harmonic)
    return tones if explained >= needed else None


def harmonic_ratio(pieces: Sequence[Piece], tones: Tones) -> Uncertain:
    """The second harmonic's amplitude over the wave's own, at the first probe."""
    # Only what keeps step with the wave counts, so that noise adds nothing.
    second = _from_crests(pieces, tones, 2)[0]
    along = (second * np.exp(-1j * np.angle(second.mean()))).real
    harmonic, wave = means_of_series([along, np.abs(tones.amplitudes[0])], SCATTER)
    return harmonic / wave


def in_step(pieces: Sequence[Piece], frequency: float, harmonics: Iterable[int]) -> Complex:
    """The first probe's harmonics as shares of its wave, a row for each. Positive ones peak at its crests."""
    tones = _demodulated(pieces, frequency, 1)
    rows = [_from_crests(pieces, tones, harmonic)[0] for harmonic in harmonics]
    return np.asarray(np.array(rows) / (np.abs(tones.amplitudes[0]).mean() if len(tones.time) else 1.0))


def _from_crests(pieces: Sequence[Piece], tones: Tones, harmonic: int) -> Complex:
    """A harmonic of each wave, with its phase counted from that wave's crest. Zero if sampled too slowly."""
    amplitudes = _demodulated(pieces, tones.frequency, harmonic).amplitudes
    if amplitudes.shape != tones.amplitudes.shape:
        return np.zeros_like(tones.amplitudes)
    return np.asarray(amplitudes * np.exp(-1j * harmonic * np.angle(tones.amplitudes)))


def _locked_variance(pieces: Sequence[Piece], tones: Tones, harmonic: int) -> float:
    """A harmonic's variance. A second wave near its frequency does not keep step, and so does not count."""
    return float(np.mean(np.abs(_from_crests(pieces, tones, harmonic).mean(axis=1)) ** 2)) / 2


def _demodulated(pieces: Sequence[Piece], frequency: float, harmonic: int) -> Tones:
    """One harmonic through a Hann window two periods long, to which every other harmonic is invisible."""
    times, amplitudes = [np.empty(0)], [np.empty((len(pieces[0].values), 0), complex)]
    for piece in pieces:
        period = piece.rate / frequency  # in samples
        width = round(2 * period)
        count = int((piece.size - width) / period + 0.01) + 1
        if piece.size < width or width < 4 * harmonic:
            continue
        starts = np.round(np.arange(count) * period).astype(int).clip(max=piece.size - width)
        samples = np.arange(width)
        window = np.sin(np.pi * (samples + 0.5) / width) ** 2
        kernel = 2 * window / window.sum() * np.exp(-2j * np.pi * harmonic * samples / period)
        waves = np.lib.stride_tricks.sliding_window_view(piece.values, width, axis=1)[:, starts]
        start_times = piece.start + starts / piece.rate
        phase = np.exp(-2j * np.pi * harmonic * frequency * start_times)
        amplitudes.append((waves @ kernel.real + 1j * (waves @ kernel.imag)) * phase)
        times.append(start_times + 1 / frequency)
    return Tones(frequency, np.concatenate(times), np.concatenate(amplitudes, axis=1))

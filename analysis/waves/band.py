"""The frequencies that an oscillation occupies, and the signal without the slosh below and the hum above."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.constants import Array, Complex
from ..signals.pieces import Piece, tapered

FASTEST_WAVE = 9.0  # Hz; mains hum lies above this, as do its aliases at the usual sample rates
NEIGHBOURS = 1.1  # frequencies within this factor count as one peak
STRONG = 0.05  # of the peak's energy
SLOWEST_WAVE, HIGHEST_HARMONIC = 0.4, 6.5  # times the peak frequency
ABOVE_NOISE = 5.0
SAMPLES_PER_WAVE = 24  # with fewer, the highest sample is over 0.3% short of the crest
PADDING = 6  # periods


@dataclass(frozen=True)
class Band:
    """Frequencies in hertz. All from `low` to `high` passes, and the response falls smoothly outside."""

    low: float
    peak: float
    high: float

    def response(self, frequency: Array) -> Array:
        """The share of each frequency's amplitude that passes."""
        rising = np.interp(frequency, [0.6 * self.low, self.low], [0.0, 1.0])
        falling = np.interp(frequency, [self.high, self.high + self.peak / 2], [1.0, 0.0])
        share = rising * falling
        return np.asarray(share * share * (3 - 2 * share))


def find_band(pieces: Sequence[Piece]) -> Band | None:
    """The band of the first signal's strongest oscillation; None if it has none."""
    if not pieces:
        return None
    frequency, power = _periodogram(pieces)
    longest = max(piece.duration for piece in pieces)
    centres = np.geomspace(1.5 / longest, frequency[-1], 400)
    first = np.searchsorted(frequency, np.minimum(centres / NEIGHBOURS, centres - 1 / longest))
    last = np.searchsorted(frequency, np.maximum(centres * NEIGHBOURS, centres + 1 / longest))
    totals = np.r_[0.0, np.cumsum(power)]
    energy = totals[last] - totals[first]
    # The root of frequency favours waves over a slow slosh of their own size.
    score = energy * np.sqrt(centres) * (centres <= FASTEST_WAVE)
    top = int(np.argmax(score))
    if not score[top] > 0:
        return None
    near = slice(first[top], last[top])
    peak = float(np.average(frequency[near], weights=power[near] ** 2))
    possible = (centres >= SLOWEST_WAVE * peak) & (centres <= HIGHEST_HARMONIC * peak)
    lowest = centres[possible & (energy >= STRONG * energy[top])].min(initial=peak)
    upper = power[frequency > 1.5 * peak]
    noise = float(np.median(upper)) / math.log(2) if len(upper) else 0.0
    audible = energy >= ABOVE_NOISE * noise * (last - first)
    highest = centres[possible & audible].max(initial=1.6 * peak)
    return Band(0.72 * float(lowest), peak, float(highest))


def faster_wave(pieces: Sequence[Piece], band: Band, fastest: float) -> float | None:
    """The frequency of any strong oscillation well above the band's peak, and under `fastest`."""
    frequency, power = _periodogram(pieces)
    faster = (frequency > 2.5 * band.peak) & (frequency < fastest)
    if not faster.any():
        return None
    top = float(frequency[faster][np.argmax(power[faster])])
    own = power[(frequency > top / NEIGHBOURS) & (frequency < top * NEIGHBOURS)].sum()
    return top if own > max(STRONG * power.sum(), power[faster].sum() / 2) else None


def within_band(piece: Piece, band: Band) -> Piece:
    """The piece without its slosh, noise and hum. Sparse samples are filled in, so that the crests show."""
    lines, padding = _passed_lines(piece, band)
    finer = math.ceil(SAMPLES_PER_WAVE * band.peak / piece.rate)
    values = finer * np.fft.irfft(lines, finer * 2 * (lines.shape[1] - 1))
    kept = slice(finer * padding, finer * (padding + piece.size - 1) + 1)
    return Piece(piece.start, finer * piece.rate, values[:, kept])


def waves_only(pieces: Sequence[Piece]) -> list[Piece]:
    """The pieces within their own band, which is how `find_waves` should see a measured signal."""
    band = find_band(pieces)
    return [within_band(piece, band) if band else piece for piece in pieces]


def analytic(piece: Piece, band: Band) -> Complex:
    """The first signal within the band, as a complex one whose magnitude is the local amplitude."""
    lines, padding = _passed_lines(replace(piece, values=piece.values[:1]), band)
    return np.asarray(2 * np.fft.ifft(lines[0], 2 * (lines.shape[1] - 1))[padding : padding + piece.size])


def fast_size(least: int) -> int:
    """An even length of at least this many samples, which the Fourier transform takes quickly."""
    return min(odd << max(math.ceil(math.log2(least / odd)), 1) for odd in (1, 3, 5, 9, 15))


def _periodogram(pieces: Sequence[Piece]) -> tuple[Array, Array]:
    """Summed over the longest few pieces."""
    longest = sorted(pieces, key=lambda piece: -piece.size)[:16]
    size = fast_size(max(longest[0].size, min(4 * longest[0].size, 2**14)))
    power = np.zeros(size // 2 + 1)
    for piece in longest:
        values = piece.values[0] - piece.values[0].mean()
        power += np.abs(np.fft.rfft(values * tapered(piece.size, piece.size // 8 + 1), size)) ** 2
    scale = power.max() or 1.0
    return np.fft.rfftfreq(size, 1 / pieces[0].rate).astype(float), power / scale


def _passed_lines(piece: Piece, band: Band) -> tuple[Complex, int]:
    """The Fourier lines that pass, and how many samples were put before the piece to keep its ends whole."""
    period = min(piece.rate / band.peak, piece.size / 2 - 1)  # in samples
    before = _continued(piece.values, period)[:, ::-1]
    after = _continued(piece.values[:, ::-1], period)
    padded = np.concatenate([before, piece.values, after], axis=1)
    size = fast_size(padded.shape[1])
    frequency = np.fft.rfftfreq(size, 1 / piece.rate).astype(float)
    return np.fft.rfft(padded, size) * band.response(frequency), before.shape[1]


def _continued(values: Array, period: float) -> Array:
    """Going back from the first sample: the first wave over again, on the level's own slope, fading away."""
    back = np.arange(1, math.ceil(PADDING * period) + 1)
    repeats = np.ceil(back / period)
    head = values[:, : math.ceil(2 * period) + 1]
    samples = np.arange(head.shape[1])
    rows = []
    for row in head:
        one_later = np.interp(samples + period, samples, row)
        rise = np.mean((one_later - row)[: math.ceil(period / 2)])  # of the level, in a period
        rows.append(np.interp(repeats * period - back, samples, row) - rise * repeats)
    return np.asarray(np.array(rows) * tapered(2 * len(back), len(back) // 2 + 1)[len(back) :])

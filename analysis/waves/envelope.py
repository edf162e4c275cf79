"""How the size and the pace of an oscillation change through a record."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.constants import Array, Span
from ..signals.pieces import Piece
from .band import Band, analytic

STEPS = 4  # values in each period
SHORTEST_PIECE = 3  # periods


@dataclass(frozen=True)
class Envelope:
    """The amplitude and the frequency, each averaged over one `period` about each time."""

    time: Array
    amplitude: Array
    frequency: Array
    period: float

    def __len__(self) -> int:
        return len(self.time)

    def between(self, start: float, end: float) -> Envelope:
        inside = slice(np.searchsorted(self.time, start), np.searchsorted(self.time, end, "right"))
        return Envelope(self.time[inside], self.amplitude[inside], self.frequency[inside], self.period)

    @property
    def span(self) -> Span:
        return float(self.time[0]), float(self.time[-1])

    @property
    def energy(self) -> float:
        return float(self.amplitude @ self.amplitude)

    @property
    def typical(self) -> float:
        """The amplitude at which the energy arrives. Neither calm nor a lone spike moves it."""
        windows = sliding_window_view(self.amplitude, min(3 * STEPS + 1, len(self)))
        squares = np.median(windows[::STEPS], axis=1) ** 2
        return math.sqrt(squares @ squares / squares.sum()) if squares.any() else 0.0


def find_envelope(pieces: Sequence[Piece], band: Band) -> Envelope | None:
    """Of the first signal, within the band. None if no piece holds a few periods."""
    rows = [_rows(piece, band) for piece in pieces if piece.duration * band.peak >= SHORTEST_PIECE]
    if not rows:
        return None
    time, amplitude, frequency = np.concatenate(rows, axis=1)
    return Envelope(time, amplitude, frequency, 1 / band.peak)


def _rows(piece: Piece, band: Band) -> Array:
    wave = analytic(piece, band)
    period = piece.rate / band.peak  # in samples
    starts = np.arange(0, piece.size - 1 - period, period / STEPS)

    def period_means(values: Array) -> Array:
        totals = np.r_[0.0, np.cumsum(values)]
        samples = np.arange(len(totals))
        sums = np.interp(starts + period, samples, totals) - np.interp(starts, samples, totals)
        return np.asarray(sums / period)

    turning = wave[1:] * wave[:-1].conj()
    turn = np.arctan2(period_means(turning.imag), period_means(turning.real))  # radians a sample
    amplitude = np.sqrt(np.maximum(period_means(np.abs(wave) ** 2), 0.0))
    return np.array(
        [piece.start + (starts + period / 2) / piece.rate, amplitude, turn * piece.rate / math.tau]
    )

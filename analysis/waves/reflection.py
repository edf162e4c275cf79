"""Incident and reflected waves from a row of probes, by least squares.

With two probes this is the method of Goda and Suzuki (1976), and with three that of Mansard and Funke (1980).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..core.constants import Array, Complex, Mask
from ..core.uncertainty import Uncertain, means_of_series, weighted_sum
from ..signals.pieces import Piece, tapered
from .theory import group_speed, wavelength, wavenumber
from .welch import SCATTER

CLOSEST, FARTHEST = 0.05, 0.45  # the spacings, in wavelengths, that tell the two waves apart
BAND = (0.5, 1.5)  # of the peak frequency: a bound second harmonic is not a reflection
TAPER = (1.5, 4.0)  # the fewest and most periods at each end of a piece; a short taper rings
FEWEST_WAVES = 2  # between the tapers


@dataclass(frozen=True)
class Separation:
    """Variances in m², one for each peak period of the record."""

    time: Array
    incident: Array
    reflected: Array
    rest: Array  # at frequencies that were not separated

    def metrics(self) -> dict[str, Uncertain]:
        incident, reflected, rest = means_of_series([self.incident, self.reflected, self.rest], SCATTER)
        ratio = reflected / incident
        # What was not separated is taken to reflect as the rest does.
        return {"incident_hm0": 4 * abs(incident + rest / (1 + ratio)) ** 0.5, "reflection": ratio**0.5}

    def running(self, periods: int) -> tuple[Array, Array, Array]:
        """Times, and the incident and reflected amplitudes averaged over so many periods about each."""
        box = np.ones(min(periods, len(self.time)))
        time, incident, reflected = (
            np.convolve(each, box / len(box), "valid") for each in (self.time, self.incident, self.reflected)
        )
        return time, np.sqrt(2 * incident), np.sqrt(2 * reflected)


def separable(frequency: Array, positions: Sequence[float], depth: float) -> Mask:
    """Whether some pair of probes is well spaced for each frequency."""
    spacings = np.array([abs(one - other) for one, other in combinations(positions, 2)])
    shares = spacings[:, None] / wavelength(frequency, depth)
    return np.asarray(((shares >= CLOSEST) & (shares <= FARTHEST)).any(axis=0))


def split(
    lines: Complex, frequency: Array, positions: Sequence[float], depth: float
) -> tuple[Complex, Complex]:
    """The incident and reflected Fourier lines at the first probe, from a row of lines for each probe."""
    onward = np.exp(-1j * np.outer(np.subtract(positions, positions[0]), wavenumber(frequency, depth)))
    count, overlap = len(positions), (onward**2).sum(axis=0)
    along, against = (lines * onward.conj()).sum(axis=0), (lines * onward).sum(axis=0)
    determinant = count**2 - np.abs(overlap) ** 2
    return (
        (count * along - overlap.conj() * against) / determinant,
        (count * against - overlap * along) / determinant,
    )


def false_echo(
    gain_errors: Sequence[Uncertain], positions: Sequence[float], depth: float, frequency: float
) -> Uncertain:
    """Zero, with the reflection that the probes' calibration errors could feign or hide."""
    arriving = np.exp(-1j * np.subtract(positions, positions[0]) * wavenumber(frequency, depth))
    _, echoes = split(np.diag(arriving), np.full(len(positions), frequency), positions, depth)
    return weighted_sum(np.abs(echoes) / math.sqrt(2), gain_errors)  # at an unknown phase to the true echo


def separate(
    pieces: Sequence[Piece], positions: Sequence[float], depth: float, peak: float
) -> Separation | None:
    """The two waves through time, about the `peak` frequency; None where no piece is long enough."""
    found = [each for piece in pieces if (each := _separate(piece, positions, depth, peak)) is not None]
    return Separation(*np.concatenate(found, axis=1)) if found else None


def _separate(piece: Piece, positions: Sequence[float], depth: float, peak: float) -> Array | None:
    """The split is a filter on the whole piece, so only the ends, which are left out, feel its length."""
    period = piece.rate / peak  # in samples
    taper = math.ceil(np.clip(piece.size / period / 6, *TAPER) * period)
    margin = taper + math.ceil(np.ptp(positions) / group_speed(peak, depth) * piece.rate)
    count = int((piece.size - 2 * margin) / period)
    if count < FEWEST_WAVES:
        return None
    size = 1 << math.ceil(math.log2(piece.size))
    frequency = np.fft.rfftfreq(size, 1 / piece.rate).astype(float)
    band = np.flatnonzero((frequency >= BAND[0] * peak) & (frequency <= BAND[1] * peak))
    band = band[separable(frequency[band], positions, depth)]
    lines = np.fft.rfft(piece.values * tapered(piece.size, taper), size)

    parts = np.zeros((2, len(frequency)), complex)
    parts[:, band] = split(lines[:, band], frequency[band], positions, depth)
    lines[:, band] = 0.0
    incident, reflected = np.fft.irfft(parts, size) ** 2
    rest = (np.fft.irfft(lines, size) ** 2).mean(axis=0)

    edges = margin + np.round(np.arange(count + 1) * period).astype(int)
    rows = np.array([piece.time, *(each[: piece.size] for each in (incident, reflected, rest))])
    return np.asarray(np.add.reduceat(rows, edges, axis=1)[:, :-1] / np.diff(edges))

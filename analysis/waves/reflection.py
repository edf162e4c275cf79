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
from .band import fast_size
from .theory import group_speed, wavelength, wavenumber
from .tones import Tones
from .welch import SCATTER

CLOSEST, FARTHEST = 0.05, 0.45  # the spacings, in wavelengths, that tell the two waves apart
LONGEST_ROW = 1.25  # wavelengths; over more, small errors in the wavelength add up to a false reflection
BAND = (0.5, 1.5)  # of the peak frequency: a bound second harmonic is not a reflection
TAPER = (1.5, 4.0)  # the fewest and most periods at each end of a piece; a short taper rings
FEWEST_WAVES = 2  # between the tapers


@dataclass(frozen=True)
class Separation:
    """Variances in m², one for each peak period of the record, and the lines that they were fitted to."""

    time: Array
    incident: Array
    reflected: Array
    rest: Array  # at frequencies that were not separated
    incident_transport: Array  # each frequency's variance times its group speed
    rest_transport: Array
    lines: Complex  # a row for each probe
    frequency: Array  # of each column of `lines`

    def means(self) -> tuple[Uncertain, Uncertain, Uncertain]:
        """The incident wave's variance, its variance times group speed, and the reflection."""
        series = [self.incident, self.reflected, self.rest, self.incident_transport, self.rest_transport]
        incident, reflected, rest, transport, rest_transport = means_of_series(series, SCATTER)
        ratio = reflected / incident
        # What was not separated is taken to reflect as the rest does.
        return incident + rest / (1 + ratio), transport + rest_transport / (1 + ratio), ratio**0.5

    def running(self, periods: int) -> tuple[Array, Array, Array]:
        """Times, and the incident and reflected amplitudes averaged over so many periods about each."""
        box = np.ones(min(periods, len(self.time)))
        time, incident, reflected = (
            np.convolve(series, box / len(box), "valid")
            for series in (self.time, self.incident, self.reflected)
        )
        return time, np.sqrt(2 * incident), np.sqrt(2 * reflected)


def separable(frequency: Array, positions: Sequence[float], depth: float) -> Mask:
    """Whether some pair of probes is well spaced for each frequency."""
    spacings = np.array([abs(one - other) for one, other in combinations(positions, 2)])
    shares = spacings[:, None] / wavelength(frequency, depth)
    return np.asarray(((shares >= CLOSEST) & (shares <= FARTHEST)).any(axis=0))


def close_probes(positions: Sequence[float], depth: float, frequency: float) -> list[int]:
    """The indices of the most probes that stand close enough to separate this wave; none if no two do."""
    reach = LONGEST_ROW * wavelength(frequency, depth)
    rows = [
        [index for index, position in enumerate(positions) if first <= position <= first + reach]
        for first in sorted(positions)
    ]
    usable = [
        row
        for row in rows
        if len(row) > 1 and separable(np.array([frequency]), [positions[index] for index in row], depth)[0]
    ]
    return max(usable, key=lambda row: (len(row), positions[row[0]] - positions[row[-1]]), default=[])


def onward_phases(frequency: Array, positions: Sequence[float], depth: float) -> Complex:
    """What an incident wave of unit amplitude at the first probe is at each probe, a row for each."""
    distances = np.subtract(positions, positions[0])
    return np.asarray(np.exp(-1j * np.outer(distances, wavenumber(frequency, depth))))


def split(
    lines: Complex, frequency: Array, positions: Sequence[float], depth: float
) -> tuple[Complex, Complex]:
    """The incident and reflected Fourier lines at the first probe, from a row of lines for each probe."""
    onward = onward_phases(frequency, positions, depth)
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
    _, echoes = _each_probes_part(positions, depth, frequency)
    return weighted_sum(np.abs(echoes) / math.sqrt(2), gain_errors)  # at an unknown phase to the true echo


def incident_gain(
    gain_errors: Sequence[Uncertain], positions: Sequence[float], depth: float, frequency: float
) -> Uncertain:
    """One, with what the probes' calibration errors do to the incident amplitude."""
    parts, _ = _each_probes_part(positions, depth, frequency)
    return 1 + weighted_sum(parts.real, gain_errors)


def stretched_error(stretch: float, positions: Sequence[float], depth: float, frequency: float) -> float:
    """The share by which the incident amplitude is off if the wave is this share longer than in theory."""
    parts, _ = _each_probes_part(positions, depth, frequency)
    lags = np.subtract(positions, positions[0]) * wavenumber(frequency, depth) * stretch
    return abs(abs(complex(parts @ np.exp(1j * lags))) - 1)


def _each_probes_part(positions: Sequence[float], depth: float, frequency: float) -> tuple[Complex, Complex]:
    frequencies = np.full(len(positions), frequency)
    return split(np.diag(onward_phases(frequencies, positions, depth)[:, 0]), frequencies, positions, depth)


def separate_regular(tones: Tones, positions: Sequence[float], depth: float) -> Separation:
    """Regular waves, one by one at their own frequency. Their harmonics are no part of either wave."""
    frequency = np.full(len(tones.time), tones.frequency)
    incident, reflected = np.abs(split(tones.amplitudes, frequency, positions, depth)) ** 2 / 2
    nothing = np.zeros(len(frequency))
    transport = incident * group_speed(tones.frequency, depth)
    return Separation(
        tones.time, incident, reflected, nothing, transport, nothing, tones.amplitudes, frequency
    )


def separate(
    pieces: Sequence[Piece], positions: Sequence[float], depth: float, peak: float
) -> Separation | None:
    """Any sea through time, about the `peak` frequency; None where no piece is long enough."""
    found = [parts for piece in pieces if (parts := _separate(piece, positions, depth, peak))]
    if not found:
        return None
    series, lines, frequency = (np.concatenate(parts, axis=-1) for parts in zip(*found, strict=True))
    time, incident, reflected, rest, transport, rest_transport = series
    return Separation(time, incident, reflected, rest, transport, rest_transport, lines, frequency)


def _separate(
    piece: Piece, positions: Sequence[float], depth: float, peak: float
) -> tuple[Array, Complex, Array] | None:
    """The split is a filter on the whole piece, so only the ends, which are left out, feel its length."""
    period = piece.rate / peak  # in samples
    taper = math.ceil(np.clip(piece.size / period / 6, *TAPER) * period)
    margin = taper + math.ceil(np.ptp(positions) / group_speed(peak, depth) * piece.rate)
    count = int((piece.size - 2 * margin) / period)
    if count < FEWEST_WAVES:
        return None
    size = fast_size(piece.size)
    frequency = np.fft.rfftfreq(size, 1 / piece.rate).astype(float)
    band = np.flatnonzero((frequency >= BAND[0] * peak) & (frequency <= BAND[1] * peak))
    band = band[separable(frequency[band], positions, depth)]
    lines = np.fft.rfft(piece.values * tapered(piece.size, taper), size)
    fitted = lines[:, band]
    incident, reflected = np.zeros((2, len(frequency)), complex)
    incident[band], reflected[band] = split(fitted, frequency[band], positions, depth)
    lines[:, band] = 0.0
    root_speed = np.sqrt(group_speed(frequency, depth))
    edges = margin + np.round(np.arange(count + 1) * period).astype(int)

    def by_period(values: Array) -> Array:
        return np.asarray(np.add.reduceat(values[: piece.size], edges)[:-1] / np.diff(edges))

    def variance(part: Complex) -> Array:
        return by_period((np.fft.irfft(np.atleast_2d(part), size) ** 2).mean(axis=0))

    parts = incident, reflected, lines, incident * root_speed, lines * root_speed
    return np.array([by_period(piece.time), *map(variance, parts)]), fitted, frequency[band]

"""Welch's estimate of a spectrum, and the sea-state numbers that it gives, with their uncertainty."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.constants import GRAVITY, Array
from ..core.results import Series
from ..core.uncertainty import Uncertain, means_of_series, pooled_sources, propagate, t95
from ..signals.pieces import FEWEST_SAMPLES, Piece
from .spectra import Spectrum
from .theory import group_speed

SCATTER = "Wave scatter"
RESOLUTION = "Spectral resolution"
OVERLAP_CORRELATION = 1 / 36  # between the powers of Hann segments that overlap by half
FEWEST_WAVES, MOST_WAVES = 8, 40  # in a segment
MOST_REPEATS = 60  # with more segments, their slow drift can be told from their scatter
SMOOTHING = np.array([1, 2, 3, 2, 1]) / 9
NOISE_BIAS = 5e-4  # about what a probe's noise does to a mean period
HIGHEST_WAVES = 6.0  # times the peak frequency; above it lies only noise, which m₂ would magnify


@dataclass(frozen=True)
class Estimate:
    """The density of each segment, a row each. Their scatter gives the random uncertainty.

    A `plain` one follows other programs: Tp is that of the highest line, Tz counts every frequency, and
    the window's bias is left in.
    """

    frequency: Array
    segments: Array
    plain: bool = False

    @cached_property
    def spectrum(self) -> Spectrum:
        return Spectrum(self.frequency, self.segments.mean(axis=0))

    @property
    def resolution(self) -> float:
        return float(self.frequency[0])

    @property
    def dof(self) -> float:
        count = len(self.segments)
        return 2 * count / (1 + 2 * OVERLAP_CORRELATION * (count - 1) / count)

    @cached_property
    def peak_frequency(self) -> Uncertain:
        """The centre of the five lines about the smoothed peak, which finds a sine between two lines."""
        smooth = np.convolve(self.spectrum.density, SMOOTHING)[2:-2]
        top = int(np.argmax(smooth))
        near = np.abs(np.arange(len(self.frequency)) - top) <= 2
        energy, weighted = self._integrals(near.astype(float), near * self.frequency)
        # A random sea's true peak may lie under any line that its scatter cannot tell from the highest.
        at_top = self.segments[:, near] @ SMOOTHING[np.flatnonzero(near) - top + 2]
        rivals = self.frequency[smooth >= smooth[top] - 2 * at_top.std() / math.sqrt(self.dof / 4)]
        doubt = float(np.ptp(rivals)) / math.sqrt(12) if len(rivals) > 2 else 0.0
        width = Uncertain.scattered(0.0, doubt, math.inf, SCATTER)
        return weighted / energy + width + Uncertain.stated(0.0, self.resolution / 100, RESOLUTION)

    def series(self, label: str, highest: float = math.inf, *, regular: bool = False) -> Series:
        """The spectrum up to `highest` hertz with its 95% band: chi-squared, unless the signal is regular."""
        from scipy.special import chdtri

        shown, count = self.frequency <= highest, len(self.segments)
        density = self.spectrum.density[shown]
        if regular and count > 1:
            error = t95(count - 1) * self.segments[:, shown].std(axis=0, ddof=1) / math.sqrt(count)
            low, high = np.maximum(density - error, 0.0), density + error
        else:
            low, high = (density * self.dof / chdtri(self.dof, tail) for tail in (0.025, 0.975))
        return Series(label, self.frequency[shown], density, "line", band=(low, high))

    def metrics(self, depth: Uncertain | None, density: Uncertain) -> dict[str, Uncertain]:
        """Hm0, Tp, Te, Tz and, given a depth, the flux."""
        frequency, peak = self.frequency, self.peak_frequency
        speed = group_speed(frequency, depth.value if depth else math.inf)
        weights = [frequency**0, 1 / frequency, speed, frequency**2]
        if self.plain:
            peak = Uncertain.stated(1 / self.spectrum.peak_period, self.resolution / 2, RESOLUTION)
        else:
            weights = [_sharpened(weight) for weight in weights]
            weights[-1][frequency > HIGHEST_WAVES * peak.value] = 0.0
        m0, m_minus1, transport, m2 = self._integrals(*weights)
        bias = (self.resolution / peak.value) ** 2 * (1.0 if self.plain else 0.1) + NOISE_BIAS
        smear = Uncertain.stated(1.0, bias, RESOLUTION)
        metrics = {
            "hm0": 4 * m0**0.5,
            "peak_period": 1 / peak,
            "energy_period": m_minus1 / m0 * smear,
            "zero_crossing_period": abs(m0 / m2 / smear) ** 0.5,
        }
        if depth:
            by_depth = propagate(self.spectrum.energy_flux, depth)
            metrics["energy_flux"] = density * GRAVITY * transport * smear * (by_depth / by_depth.value)
        return metrics

    def _integrals(self, *weights: Array) -> list[Uncertain]:
        """Each weighted sum of the spectrum. Segments are longer than a sea's memory, so each is a repeat."""
        sums = np.array(weights) @ self.segments.T * self.resolution
        count = len(self.segments)
        if count > MOST_REPEATS or count < 2:
            return means_of_series(list(sums), SCATTER)
        means = sums.mean(axis=1)
        parts = (sums - means[:, None]) * math.sqrt(2 / self.dof / (count - 1))
        sources = pooled_sources(count, count - 1, SCATTER)
        return [
            Uncertain(mean, dict(zip(sources, row, strict=True)))
            for mean, row in zip(means.tolist(), parts.tolist(), strict=True)
        ]


def _sharpened(weights: Array) -> Array:
    """Weights that undo the Hann window's spreading of each line, whose variance is a third of a step²."""
    sharpened = weights.copy()
    sharpened[1:-1] -= np.diff(weights, 2) / 6
    return sharpened


def welch(pieces: Sequence[Piece], seconds: float, plain: bool = False) -> Estimate | None:
    """Hann segments that overlap by half and cross no gap; None where not one fits."""
    size = round(seconds * pieces[0].rate) if pieces else 0
    usable = [piece.values[0] for piece in pieces if piece.size >= size >= FEWEST_SAMPLES]
    if not usable:
        return None
    rate, window = pieces[0].rate, np.hanning(size + 1)[:-1]
    segments = np.concatenate([sliding_window_view(values, size)[:: size - size // 2] for values in usable])
    # The plain mean of a part-wave is not zero, and taking it off leaks into the lowest line.
    segments -= (segments.mean(axis=1) if plain else segments @ window / window.sum())[:, None]
    segments *= window
    lines = np.fft.rfft(segments)[:, 1:]
    density = (lines.real**2 + lines.imag**2) * (2 / (rate * (window @ window)))
    if size % 2 == 0:
        density[:, -1] /= 2  # the Nyquist line has no mirror image
    return Estimate(np.arange(1.0, size // 2 + 1) * (rate / size), density, plain)


def segment_for(pieces: Sequence[Piece], period: float) -> float:
    """Seconds in a segment: enough waves to resolve the peak, and enough segments to show the scatter."""
    longest = max(pieces, key=lambda piece: piece.size)
    wanted = min(max(longest.duration / 3, FEWEST_WAVES * period), MOST_WAVES * period)
    halves = max(math.ceil(2 * longest.duration / wanted - 1e-9), 3)  # so that the segments fill the record
    return 2 * (longest.size // halves) / longest.rate

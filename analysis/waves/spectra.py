"""Wave spectra: what follows from one, and the standard shapes."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..core.constants import GRAVITY, WATER_DENSITY, Array
from .theory import group_speed

JONSWAP_PEAKEDNESS = 3.3


@dataclass(frozen=True)
class Spectrum:
    """One-sided density in m²/Hz, at two or more rising frequencies above zero. They may be uneven."""

    frequency: Array
    density: Array

    @property
    def widths(self) -> Array:
        """Each line stands for the band that reaches half-way to its neighbours."""
        return np.asarray(np.gradient(self.frequency))

    def moment(self, order: int) -> float:
        return float(self.density @ (self.frequency**order * self.widths))

    @property
    def hm0(self) -> float:
        return 4 * math.sqrt(self.moment(0))

    @property
    def peak_period(self) -> float:
        """The period of the highest line."""
        return 1 / float(self.frequency[np.argmax(self.density)])

    @property
    def energy_period(self) -> float:
        return self.moment(-1) / self.moment(0)

    @property
    def zero_crossing_period(self) -> float:
        return math.sqrt(self.moment(0) / self.moment(2))

    def energy_flux(self, depth: float, density: float = WATER_DENSITY) -> float:
        """Power per metre of crest, in W/m."""
        return density * GRAVITY * float(self.density @ (group_speed(self.frequency, depth) * self.widths))


def bretschneider(frequency: Array, hm0: float, peak_period: float) -> Array:
    """The density of a fully developed sea."""
    ratio = np.maximum(frequency * peak_period, 0.1)  # nothing is left below, and zero would divide
    return np.asarray(0.3125 * hm0**2 * peak_period * ratio**-5 * np.exp(-1.25 * ratio**-4))


def jonswap(
    frequency: Array, hm0: float, peak_period: float, peakedness: float = JONSWAP_PEAKEDNESS
) -> Array:
    """The density of a growing sea, scaled to hold `hm0`. A peakedness of 1 is Bretschneider's."""

    def shape(ratio: Array) -> Array:
        width = np.where(ratio <= 1, 0.07, 0.09)
        boost = peakedness ** np.exp(-((ratio - 1) ** 2) / (2 * width**2))
        return np.asarray(bretschneider(ratio, 1.0, 1.0) * boost)

    ratios = np.geomspace(0.3, 50.0, 2000)
    area = float(np.trapezoid(shape(ratios), ratios))
    return shape(frequency * peak_period) * (hm0 / 4) ** 2 / area * peak_period

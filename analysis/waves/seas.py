"""Seas as sums of sines, for the wavemaker's designer and the simulated tank alike."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..core.constants import Array
from .spectra import bretschneider, jonswap

COMPONENT_BAND = 0.15  # Hz; Team WAVES, 2011, held it while the spread varied


@dataclass(frozen=True)
class Components:
    """Each is amplitude × sin(2π × frequency × t + phase)."""

    frequency: Array
    amplitude: Array
    phase: Array

    @property
    def hm0(self) -> float:
        """Components at one frequency count as the single wave that they add up to."""
        _, line = np.unique(self.frequency, return_inverse=True)
        return math.sqrt(8) * float(np.linalg.norm(np.bincount(line, self.amplitude)))

    def scaled_to(self, hm0: float) -> Components:
        return replace(self, amplitude=self.amplitude * hm0 / self.hm0)


def regular(frequency: float, amplitude: float) -> Components:
    return Components(np.array([frequency]), np.array([amplitude]), np.zeros(1))


def three_components(centre: float, spread: float, significant_height: float) -> Components:
    """Evenly spaced and in phase at the start, with the amplitudes √(2SΔf) of a Bretschneider spectrum."""
    frequency = centre + np.array([-0.5, 0.0, 0.5]) * spread
    density = bretschneider(frequency, significant_height, 1 / centre)
    return Components(frequency, np.sqrt(2 * density * COMPONENT_BAND), np.zeros(3))


def irregular(
    frequency: Array, peak: float, hm0: float, peakedness: float, random: np.random.Generator
) -> Components:
    """Random phases under a JONSWAP spectrum, at roughly even frequencies, which hold all of `hm0`."""
    amplitude = np.sqrt(jonswap(frequency, hm0, 1 / peak, peakedness))
    return Components(frequency, amplitude, random.uniform(0.0, math.tau, len(frequency))).scaled_to(hm0)

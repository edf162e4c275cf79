"""Crests or troughs of regular waves that a probe cuts off by too little to show in its noisy samples.

A cut adds one narrow pulse to every wave. Its harmonics keep step with the wave, so they outlast averaging,
and the third has the opposite sign to that of a steep or shallow wave.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..checks import shapes
from ..core.constants import Array
from ..core.fields import in_sentence
from ..core.results import Finding, verdict_for
from .probe import Probe
from .tones import in_step

ORDERS = np.arange(3, 7)  # the second harmonic is the wave's own, and the wavemaker's
HALF_WIDTHS = np.linspace(0.33, 1.2, 30)  # of the cut, in radians of the wave
LEAST_THIRD = 0.005  # of the wave's amplitude
MISFIT = 0.25  # the share of the harmonics' energy that the cut may leave unexplained
STANDARD_ERRORS = 4.0


def flattened(probe: Probe) -> list[Finding]:
    """A finding if the mean wave has the harmonics of a cut, and the checks on the samples miss it."""
    if not probe.tones:
        return []
    orders = ORDERS[2 * ORDERS * probe.tones.frequency < probe.whole[0].rate]
    if len(orders) < 3:
        return []
    third = in_step(probe.whole, probe.tones.frequency, orders[:1])[0]
    if len(third) < 3 or third.mean().real > -LEAST_THIRD:
        return []
    by_wave = in_step(probe.whole, probe.tones.frequency, orders)
    seen = by_wave.mean(axis=1)
    energy = float(np.sum(np.abs(seen) ** 2))
    if energy < STANDARD_ERRORS**2 * by_wave.var(axis=1).mean() / len(third):
        return []
    crests = -_pulse(orders)
    troughs = crests * (-1.0) ** (orders + 1)
    misfits = np.sum(np.abs(seen - np.array([crests, troughs, crests + troughs])) ** 2, axis=2)
    side, width = divmod(int(np.argmin(misfits)), len(HALF_WIDTHS))
    values = probe.signal.values
    if misfits.min() > MISFIT * energy or (shapes.piled_at_extreme(values) | shapes.cut_off(values)).any():
        return []
    part, cuts = (("crests", 1), ("troughs", 1), ("crests and troughs", 2))[side]
    lost = cuts * (1 - math.cos(HALF_WIDTHS[width])) / 2
    message = (
        f"The {part} at {in_sentence(probe.label)} are cut flat, by about {lost:.0%} of the wave's height. "
        "Set the probe so that it follows the whole swing."
    )
    return [Finding("clipped", message, verdict_for(lost), probe.role)]


def _pulse(orders: NDArray[np.int_]) -> Array:
    """Fourier cosine coefficients of cos θ − cos w for |θ| < w: a row for each half-width w."""
    width = HALF_WIDTHS[:, None]
    below, at, above = (np.sin(order * width) / order for order in (orders - 1, orders, orders + 1))
    return np.asarray((below + above - 2 * np.cos(width) * at) / math.pi)

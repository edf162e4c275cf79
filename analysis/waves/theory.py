"""Linear wave theory at any depth.

Frequencies are in hertz and `depth` may be `math.inf`. A number in gives a number out, and an
array gives an array.
"""

import math
from typing import TypeVar, cast

import numpy as np

from ..core.constants import GRAVITY, WATER_DENSITY, Array

Values = TypeVar("Values", float, Array)

# Beyond this kh, tanh is 1 to the last bit and sinh is on its way to overflow.
_DEEP = 40.0


def wavenumber(frequency: Values, depth: float) -> Values:
    """The k, in rad/m, that solves ω² = gk tanh kh."""
    deep = (2 * math.pi * frequency) ** 2 / GRAVITY
    if math.isinf(depth):
        return deep
    target = np.maximum(deep * depth, 1e-300)
    # Eckart's estimate is within 5%, from where Newton's method needs four steps.
    kh = target / np.sqrt(np.tanh(target))
    for _ in range(4):
        tanh = np.tanh(kh)
        kh = kh - (kh * tanh - target) / (tanh + kh * (1 - tanh**2))
    return _like(frequency, np.where(deep == 0, 0.0, kh / depth))


def wavelength(frequency: Values, depth: float) -> Values:
    with np.errstate(divide="ignore"):
        return _like(frequency, np.divide(2 * math.pi, wavenumber(frequency, depth)))


def frequency(wavelength: Values, depth: float) -> Values:
    k = 2 * math.pi / wavelength
    return _like(wavelength, np.sqrt(GRAVITY * k * np.tanh(k * depth)) / (2 * math.pi))


def group_speed(frequency: Values, depth: float) -> Values:
    """The speed at which energy, and so the front of a wave train, travels."""
    k = wavenumber(frequency, depth)
    with np.errstate(divide="ignore", invalid="ignore"):
        kh = np.minimum(np.multiply(k, depth), _DEEP)
        speed = np.divide(2 * math.pi * frequency, k) * (0.5 + kh / np.sinh(2 * kh))
    return _like(frequency, np.where(k == 0, math.sqrt(GRAVITY * depth), speed))


def regular_flux(
    amplitude: Values, frequency: Values, depth: float, density: float = WATER_DENSITY
) -> Values:
    """Power per metre of crest, in W/m, of a sine wave whose height is twice `amplitude`."""
    return density * GRAVITY * amplitude**2 / 2 * group_speed(frequency, depth)


def breaking_height(wavelength: Values, depth: float) -> Values:
    """The height at which a regular wave breaks: a seventh of its length if deep (Miche, 1944)."""
    return _like(wavelength, 0.142 * wavelength * np.tanh(2 * math.pi / wavelength * depth))


def bound_harmonic(frequency: float, depth: float) -> float:
    """The amplitude of a regular wave's second harmonic over the square of its own, in 1/m (Stokes, 1847)."""
    k = wavenumber(frequency, depth)
    tanh = math.tanh(k * depth)
    return k * (3 - tanh**2) / (4 * tanh**3)


def _like(given: Values, answer: Array) -> Values:
    return cast(Values, answer if np.ndim(given) else float(answer))

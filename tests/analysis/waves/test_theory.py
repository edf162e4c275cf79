import math

import numpy as np
import pytest

from flumebench.analysis.waves import theory
from flumebench.analysis.waves.spectra import Spectrum, bretschneider, jonswap
from support.seas import wavenumber


@pytest.mark.parametrize("depth", [0.05, 1.0, 300.0])
def test_dispersion_agrees_with_a_root_finder(depth):
    frequencies = np.geomspace(0.02, 8, 30)
    assert theory.wavenumber(frequencies, depth) == pytest.approx([wavenumber(f, depth) for f in frequencies])
    assert theory.frequency(theory.wavelength(frequencies, depth), depth) == pytest.approx(frequencies)


@pytest.mark.parametrize("depth", [0.25, 1.0, 300.0])
def test_group_speed_is_the_slope_of_the_dispersion_relation(depth):
    slope = 2 * math.pi * 2e-4 / (wavenumber(0.7501, depth) - wavenumber(0.7499, depth))
    assert theory.group_speed(0.75, depth) == pytest.approx(slope, rel=1e-5)


def test_deep_and_shallow_limits():
    assert theory.frequency(1.2192, math.inf) == pytest.approx(1.132, abs=1e-3)
    deep_flux = 1000 * 9.80665**2 * 0.04**2 * 1.25 / (8 * math.pi)
    assert theory.regular_flux(0.04, 0.8, math.inf, 1000) == pytest.approx(deep_flux)
    assert theory.group_speed(np.array([0.0, 1e-4]), 2.0) == pytest.approx(math.sqrt(9.80665 * 2))
    assert type(theory.wavelength(1.0, 1.0)) is float


def test_standard_spectra_have_their_textbook_periods():
    frequency = np.geomspace(0.02, 50, 5000)
    developed = Spectrum(frequency, bretschneider(frequency, 2.0, 8.0))
    growing = Spectrum(frequency, jonswap(frequency, 2.0, 8.0))
    assert [developed.hm0, growing.hm0] == pytest.approx([2.0, 2.0], rel=1e-3)
    assert [developed.energy_period, growing.energy_period] == pytest.approx([8 * 0.857, 8 * 0.903], rel=2e-3)
    assert growing.zero_crossing_period == pytest.approx(8 * 0.777, rel=2e-3)
    deep_flux = 1025 * 9.80665**2 * 2.0**2 * developed.energy_period / (64 * math.pi)
    assert developed.energy_flux(math.inf, 1025) == pytest.approx(deep_flux, rel=1e-3)

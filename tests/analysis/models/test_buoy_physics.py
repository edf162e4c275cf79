import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from flumebench.analysis.models.buoy_physics import Buoy


def test_derived_constants_are_the_published_ones():
    buoy = Buoy()
    assert buoy.heave_stiffness == pytest.approx(1560.2, rel=1e-3)
    assert buoy.heave_frequency == pytest.approx(0.98, abs=0.01)
    assert buoy.magnet_frequency == pytest.approx(1.0, abs=0.005)
    assert buoy.coupling == pytest.approx(26.7, abs=0.05)


@pytest.mark.parametrize("load", [50.0, math.inf])
def test_integrating_in_time_gives_the_frequency_response(load):
    buoy, frequency, wavenumber = Buoy(), np.array([1.2]), np.array([5.8])
    omega, force = math.tau * frequency[0], buoy.excitation(wavenumber)[0]

    def rates(time, state):
        hull, magnet = buoy.accelerations(tuple(state), force * math.cos(omega * time), load)
        return state[1], hull, state[3], magnet

    end = solve_ivp(rates, (0, 20), [0, 0, 0, 0], rtol=1e-7, atol=1e-9).y[:, -1]
    expected = [(each[0] * np.exp(20j * omega)).real for each in buoy.response(frequency, wavenumber, load)]
    assert end[[0, 2]] == pytest.approx(expected, abs=2e-3)

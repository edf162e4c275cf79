import math

import numpy as np
import pytest

from flumebench.analysis.models.foil import MODEL
from flumebench.analysis.models.panel_method import Motion, solve
from flumebench.analysis.models.section import Section
from support.theodorsen import theodorsen_power

PUBLISHED = [(0.5, 6, 0.005638), (0.8, 1, -0.009612)]
LARGE = Motion(0.8, 1.3, math.radians(73))


def predict(preset="", **changes):
    return MODEL(MODEL.settings(preset, changes))


def codes(result):
    return {each.code for each in result.warnings}


@pytest.mark.parametrize(("k", "degrees", "expected"), PUBLISHED)
def test_the_reference_theory_gives_the_published_figures(k, degrees, expected):
    assert theodorsen_power(k, 0.1, math.radians(degrees), 0.25) == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize("pivot", [0, 0.25, 0.5, 1])
@pytest.mark.parametrize(("k", "degrees", "phase"), [(0.5, 6, 90), (0.8, 1, 90), (0.1, 3, 70), (2, 2, 120)])
def test_a_thin_section_matches_theodorsen(k, degrees, phase, pivot):
    motion = {"reduced_frequency": k, "plunge": 0.1, "pivot": pivot}
    motion |= {"pitch": math.radians(degrees), "phase": math.radians(phase)}
    found = predict(thickness=0.02, **motion).metrics["power_coefficient"].value
    assert found == pytest.approx(theodorsen_power(**motion), rel=0.03)


def test_it_converges_as_it_is_refined_at_large_amplitude():
    powers = [solve(LARGE, 0.14, count, count, 2).power.mean() for count in (24, 48, 96, 192)]
    changes = np.abs(np.diff(powers))
    assert (changes[1:] < 0.6 * changes[:-1]).all()
    assert changes[-1] < 0.01 * powers[-1]


def test_the_drag_from_pressure_is_the_momentum_left_in_the_wake():
    before, after = (solve(LARGE, 0.14, 100, 64, cycles) for cycles in (2, 3))
    impulse = after.wake.imag @ after.wake_strengths - before.wake.imag @ before.wake_strengths
    assert after.drag.mean() == pytest.approx(-2 * impulse * LARGE.reduced_frequency / math.tau, rel=0.01)


def test_a_turning_section_drags_no_net_circulation_with_it():
    section = Section(0.14, 0.25, 200)
    slip = section.slip(section.sheet(-(np.abs(section.nodes) ** 2) / 2, 0.0), 1.0)
    area = 0.681 * 0.14  # of a closed NACA four-digit section
    assert (slip[1:] + slip[:-1]) / 2 @ section.lengths == pytest.approx(-2 * area, rel=0.005)


def test_the_tunnel_case_extracts_power_below_betz_and_warns_of_stall():
    result = predict("tandem-foil")
    found = {name: each.value for name, each in result.metrics.items()}
    assert math.degrees(found["effective_angle"]) == pytest.approx(73 - math.degrees(math.atan(1.04)))
    assert 0.2 < found["efficiency"] < 16 / 27
    assert found["power"] == pytest.approx(found["power_coefficient"] * 500 * 0.4064**3 * 0.043548, rel=1e-4)
    assert codes(result) == {"stall"}
    assert {each.name for each in result.plots} == {"loads", "angles", "wake"}


def test_at_five_chords_the_peak_is_near_the_published_frequency():
    powers = {
        k: predict("held-angle", plunge=5, reduced_frequency=k, steps=48).metrics["power_coefficient"].value
        for k in (0.25, 0.5, 1.0)
    }
    assert max(powers, key=powers.get) == 0.5


def test_a_foil_pitched_less_than_feathered_takes_power():
    assert "takes-power" in codes(predict(pitch="40 deg", steps=32))


def test_water_meeting_the_tail_first_is_warned_of():
    assert "reversed-flow" in codes(predict(pitch="90 deg", phase="20 deg", steps=32))


def test_pitching_too_fast_to_trust_is_warned_of():
    assert "close-wake" in codes(predict(reduced_frequency=2.5, plunge=1.4, pitch="90 deg", steps=48))


def test_a_still_foil_has_no_power_and_no_efficiency():
    result = predict(pitch=0, plunge=0, steps=16)
    assert result.metrics["power_coefficient"].value == 0
    assert "efficiency" not in result.metrics

"""Faults that leave a record looking sound, and sound records that look faulty."""

import numpy as np
import pytest
from pytest import approx

from flumebench.app.rigs.wave_probes import RIG
from support.seas import standing, wavenumber
from support.wave_records import draw, group_speeds, judge, probe_run

TIME = np.arange(2000) / 50
ROW = (0.0, 0.16, 0.45)
PHASE = 2 * np.pi * 0.9 * TIME


def reduce(surfaces, noise=1e-4, time=TIME, **settings):
    surfaces = np.atleast_2d(surfaces)
    surfaces = surfaces + np.random.default_rng(1).normal(0, noise, surfaces.shape)
    return RIG.reduction(probe_run(time, surfaces, **{"depth": 1.0, "probe_positions": ROW} | settings))


def row(**wave):
    return np.array([standing(TIME, position, **wave) for position in ROW])


def flux(amplitude, frequency=0.9):
    return 1000 * 9.80665 * amplitude**2 / 2 * float(group_speeds(frequency, 1.0))


def findings(result):
    return {finding.code: finding for finding in result.warnings}


@pytest.mark.parametrize("noise", [0, 1e-5])
def test_a_dead_first_probe_gives_way_to_the_second(noise):
    train = np.interp(TIME, [5, 9, 30, 34], [0, 1, 1, 0])
    result = reduce(row(reflection=0.1) * train * [[0], [1], [1]], noise)
    assert result.metrics["incident_flux"].value == approx(flux(0.03), rel=0.01)
    assert "those at probe 2" in findings(result)["probe-calm"].message
    assert list(result.tables[0].to_dataframe().probe) == ["Probe 1", "Probe 2", "Probe 3"]
    assert result.verdict == "good"


@pytest.mark.parametrize("reflection", [0.9, 1.0])
def test_a_first_probe_at_a_node_still_gives_the_incident_wave(reflection):
    along = wavenumber(0.9, 1.0) * np.array(ROW)[:, None]
    result = reduce(0.02 * (np.cos(PHASE - along) - reflection * np.cos(PHASE + along)), device_position=3)
    assert result.metrics["wave_amplitude"].value == approx(0.02, rel=0.01)
    assert result.metrics["reflection"].value == approx(reflection, abs=0.01)
    assert result.verdict == "good"


@pytest.mark.parametrize("gains", [[[0], [1]], [[1], [0]]])
def test_one_of_two_probes_in_still_water_may_be_at_a_node(gains):
    assert findings(reduce(row()[:2] * gains))["probe-calm"].verdict == "doubtful"


@pytest.mark.parametrize("probe", [0, 1, 2])
@pytest.mark.parametrize("gain", [0.9, 1.1])
def test_a_gain_a_tenth_off_is_not_good(probe, gain):
    surfaces = row(amplitude=0.015, reflection=0.05)
    surfaces[probe] *= gain
    assert findings(reduce(surfaces))["probe-disagrees"].verdict != "good"


@pytest.mark.parametrize("start", [35, 37, 39])
def test_sound_real_probes_in_untidy_waves_do_not_disagree(samples, start):
    """Late in this train the probes' heights are 10% from any two waves. Its first ten carry 0.378 W/m."""
    path = samples.parent / "cases" / "real" / "ntnu_1121_1.csv.gz"
    time, *surfaces = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(1, 4, 5, 6), unpack=True)
    run = probe_run(time, surfaces, depth=1, probe_positions=(4.95, 5.2, 5.5))
    result = RIG.reduction(run.within(start, start + 7.3))
    assert (result.metrics["incident_flux"].value, result.verdict) == (approx(0.378, rel=0.03), "good")


@pytest.mark.parametrize(
    ("low", "high", "words"), [(-0.85, 9, "troughs at"), (-9, 0.85, "crests at"), (-0.85, 0.85, "crests and")]
)
def test_a_slight_cut_is_found_under_noise(low, high, words):
    clipped = findings(reduce(0.015 * np.clip(np.cos(PHASE), low, high), noise=8e-4))["clipped"]
    assert words in clipped.message
    assert clipped.verdict != "good"


def test_the_flat_troughs_of_shallow_water_are_no_cut():
    wave = sum(0.02 * 0.4 ** (order - 1) * np.cos(order * PHASE) for order in range(1, 7))
    assert "clipped" not in findings(reduce(wave, noise=5e-4))


def test_brief_dropouts_to_the_still_level_are_found():
    wave = standing(TIME, 0) + np.random.default_rng(2).normal(0, 1e-4, len(TIME))
    assert findings(reduce(np.where(TIME % 7.3 < 0.5, 0.0, wave), noise=0))["flat"].verdict != "good"


def test_a_coarse_probe_resting_on_its_crests_is_not_flat():
    time = np.arange(6000) / 200
    assert "flat" not in findings(reduce(np.round(standing(time, 0), 4), noise=0, time=time))


@pytest.mark.parametrize("second", [0.75, 1.5])
def test_a_crest_in_each_trough_is_no_wave_of_its_own(second):
    result = reduce(0.01 * (np.cos(PHASE) + second * np.cos(2 * PHASE + 1.5)))
    assert result.metrics["harmonic_ratio"].value == approx(second, rel=0.01)
    assert result.metrics["wave_period"].value == approx(1 / 0.9, rel=0.005)


def test_a_second_wave_near_twice_the_frequency_is_no_harmonic():
    result = reduce(row(amplitude=0.02, frequency=0.6) + row(amplitude=0.011, frequency=1.12))
    assert result.metrics["incident_flux"].value == approx(flux(0.02, 0.6) + flux(0.011, 1.12), rel=0.02)


def test_slosh_that_outweighs_the_waves_is_not_passed_as_them():
    result = reduce(standing(TIME, 0, amplitude=0.008) + 0.016 * np.sin(0.8 * TIME))
    assert "waves at 0.9 Hz" in findings(result)["slosh"].message
    assert result.verdict != "good"


@pytest.mark.parametrize("seed", [10002, 10124, 10970], ids=["late echo", "slosh", "slosh and few waves"])
def test_awkward_clean_trains_are_good_and_right(seed):
    assert judge(draw(seed, faulty=False)) == (True, True)

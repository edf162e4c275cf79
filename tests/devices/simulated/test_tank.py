import numpy as np
import pytest

from flumebench.analysis.core.reduction import Reduced
from flumebench.app.rigs.wave_probes import RIG
from flumebench.devices.simulated.simulator import SimulatorOptions
from flumebench.devices.simulated.tank import Tank
from support.seas import wavenumber
from support.simulate import simulate

PRESET = "wedge-tank"
TIME = np.arange(6000) / 100


def tank(seed=0, **settings):
    return Tank(SimulatorOptions(settings=settings, seed=seed))


def test_the_waves_are_fully_developed_from_the_start():
    height = np.abs(tank(amplitude=0.03, wavelength=1.5).gauge()(TIME - 5))
    assert np.ptp(height) < 1e-9
    assert height[0] == pytest.approx(0.03, rel=0.07)


def test_a_change_travels_at_the_group_speed_and_returns_from_the_beach():
    water = tank(amplitude=0.0, frequency=1.0, depth=5.0)
    water.follow({"amplitude": 0.03, "frequency": 1.0}, 0.0)
    height = np.abs(water.gauge(2.0)(TIME))
    speed = 9.80665 / (4 * np.pi)
    assert TIME[np.argmax(height > 0)] == pytest.approx(6 / speed, abs=0.02)
    assert height[(6 / speed + 2 < TIME) & (18 / speed > TIME)] == pytest.approx(0.03)
    assert height[-1] != pytest.approx(0.03, rel=1e-3)


def test_a_gauge_applies_its_response_and_blocks_do_not_matter():
    water = tank(amplitude=0.03, frequency=1.0, sea="jonswap")
    doubled = water.gauge(0.3, lambda frequency: 2 + 0 * frequency)
    in_blocks = np.concatenate([doubled(block).real for block in np.split(TIME[:600], 120)])
    assert in_blocks == pytest.approx(2 * water.elevation(TIME[:600], 0.3))


@pytest.mark.parametrize("sea", ["three-component", "bretschneider", "jonswap"])
def test_other_seas_hold_the_energy_asked_for(sea):
    surface = tank(amplitude=0.02, frequency=0.95, spread=0.2, sea=sea).elevation(np.arange(6000) / 10)
    assert surface.std() == pytest.approx(0.02 / 2**0.5, rel=0.06)


def test_a_seed_fixes_the_sea():
    one, again, other = (
        tank(s, amplitude=0.02, frequency=1, sea="jonswap").elevation(TIME) for s in (1, 1, 2)
    )
    assert np.array_equal(one, again)
    assert abs(np.corrcoef(one, other)[0, 1]) < 0.5


def test_runs_calibrate_the_wedge_and_the_beach():
    frequencies = np.array([0.7, 1.0, 1.5])
    runs = [simulate(RIG, PRESET, 30, frequency=each, wedge_amplitude=0.03) for each in frequencies]
    gain, reflection, _ = RIG.reduction.summary([Reduced(run, RIG.reduction(run)) for run in runs]).plots
    true_gain = [1 - np.exp(-0.27 * wavenumber(each, 1.016)) for each in frequencies]
    assert gain.series[0].x == pytest.approx(frequencies, rel=1e-3)
    assert gain.series[0].y == pytest.approx(true_gain, rel=0.005)
    assert reflection.series[0].y == pytest.approx(0.06 / np.sqrt(frequencies), abs=0.005)


def test_the_probes_see_a_stokes_harmonic_and_a_slosh():
    result = RIG.reduction(simulate(RIG, PRESET, 40, frequency=1.2, wedge_amplitude=0.04))
    found = {name: metric.value for name, metric in result.metrics.items()}
    slope = wavenumber(1.2, 1.016) * found["wave_height"] / 2
    assert found["harmonic_ratio"] == pytest.approx(slope / 2, rel=0.03)
    # Probe 1 stands a third of the way along the tank, where the slosh is half its size.
    assert found["slosh_amplitude"] == pytest.approx(0.04 * found["wave_amplitude"] / 2, rel=0.15)
    assert result.verdict == "good"


def test_a_short_flume_makes_its_waves_in_trains():
    run = simulate(RIG, "short-flume", 70)
    result = RIG.reduction(run)
    assert run.between(0, 4).signals["probe1"].values.std() < 5e-4
    assert len(result.tables[0].rows) == 2
    assert result.metrics["gain"].value == pytest.approx(1 - np.exp(-0.27 * wavenumber(1.1, 0.6)), rel=0.01)
    assert result.verdict == "good"


def test_a_device_reflects_and_transmits():
    result = RIG.reduction(simulate(RIG, "float-in-flume", 20))
    reflects = 0.5 * (1 - np.exp(-0.27 * wavenumber(0.95, 1.0)))
    assert result.metrics["reflection"].value == pytest.approx(reflects, abs=0.05)  # and the beach's echo
    assert result.metrics["transmission"].value == pytest.approx(0.9 * np.sqrt(1 - reflects**2), rel=0.01)
    assert result.verdict == "good"


def test_a_calming_tank_shows_no_reflection():
    stop = {"wedge_amplitude": 0.0}
    run = simulate(RIG, PRESET, 45, operator=lambda _: stop)
    for now in range(5, 45, 3):
        newest = run.within(now - 15, now)
        told = RIG.reduction(newest.with_settings(stop))
        assert "reflection" not in told.metrics and "reflections" not in {each.code for each in told.warnings}
        assert float(RIG.reduction(newest).metrics.get("reflection", 0)) < 1.2


@pytest.mark.parametrize(
    ("before", "change"),
    [
        (0.0, {"wedge_amplitude": 0.05}),
        (0.03, {"wedge_amplitude": 0.05}),
        (0.05, {"frequency": 1.3}),
        (0.05, {"wedge_amplitude": 0.0}),
    ],
)
def test_settling_waits_for_the_change_to_reach_the_probes(before, change):
    run = simulate(RIG, PRESET, 60, wedge_amplitude=before, operator=lambda _: change).with_settings(change)
    ready = next(now for now in range(1, 45) if not RIG.settling(run.between(now - 15, now)))
    then, finally_ = (run.between(end - 4, end).signals["probe1"].values.std() for end in (ready, 60))
    assert ready > 6
    assert then == pytest.approx(finally_, rel=0.1, abs=5e-4)

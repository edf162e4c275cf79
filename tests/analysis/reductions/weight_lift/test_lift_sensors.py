"""Lifts from a height or angle sensor, and from the simulated rotor."""

import math

import numpy as np
import pytest

from flumebench.analysis.core.reduction import Reduced
from flumebench.analysis.core.run import Run, Signal
from flumebench.analysis.formulas.channels import rig_traces
from flumebench.app.operation.session import RunRequest, Session
from flumebench.app.operation.simulation import simulated_bench
from flumebench.app.results.analyzing import analyze
from flumebench.app.results.source_options import SourceOptions
from flumebench.app.rigs.weight_lift import EXAMPLES, RIG
from support.simulate import simulate
from support.untidy_lifts import lift_record
from support.untidy_tally import tally

TIME = np.arange(0, 20, 0.02)
WEIGHT = 0.2 * 9.80665


def sensed(values, role="height", **settings):
    return RIG.reduction(
        Run("lift", RIG.settings("", {"mass": 0.2, **settings}), {role: Signal(TIME, values)})
    )


def noisy(values, seed=0):
    return values + np.random.default_rng(seed).normal(0, 0.001, len(values))


def faults(result):
    return {each.code for each in result.warnings if each.verdict != "good"}


@pytest.mark.parametrize("afterwards", [0.9, 0.1], ids=["held at the top", "lowered"])
def test_the_rests_around_a_lift_are_left_out(afterwards):
    result = sensed(noisy(np.interp(TIME, [4, 12, 15, 17], [0.1, 0.9, 0.9, afterwards])))
    assert result.metrics["power"].value == pytest.approx(WEIGHT * 0.1, rel=0.01)
    assert result.window == pytest.approx((4, 12), abs=0.5)
    assert not faults(result)


def test_the_interval_covers_the_true_power_through_noise_and_ripple():
    def covered(seed):
        height = 0.09 * TIME + 0.008 * np.sin(math.tau * 0.9 * TIME + seed)
        power = sensed(noisy(height, seed)).metrics["power"]
        return abs(power.value - WEIGHT * 0.09) <= power.u95

    assert sum(map(covered, range(40))) >= 36


@pytest.mark.parametrize(
    ("angle", "settings"),
    [(6 * TIME, {}), (6 * TIME % math.tau, {}), (-6 * TIME, {"reversed": True})],
    ids=["counting", "wrapping", "reversed"],
)
def test_an_angle_gives_the_rise_of_its_turns(angle, settings):
    result = sensed(angle, "angle", rise_per_turn=0.1, **settings)
    assert result.metrics["power"].value == pytest.approx(WEIGHT * 0.1 * 6 / math.tau, rel=1e-3)


def lifted(times, speeds):
    return noisy(np.cumsum(np.interp(TIME, times, speeds)) * 0.02)


def test_the_run_up_is_left_out_unless_the_window_is_chosen():
    height = lifted([3, 6, 13, 13.01], [0, 0.1, 0.1, 0])
    result = sensed(height)
    assert result.metrics["power"].value == pytest.approx(WEIGHT * 0.1, rel=0.01) and not faults(result)
    run = Run("lift", RIG.settings("", {"mass": 0.2}), {"height": Signal(TIME, height)})
    assert [part.kind for part in RIG.reduction.divide(run)][:3] == ["idle", "changing", "steady"]
    assert RIG.reduction(run.within(4.5, 12)).metrics["lift_speed"].value == pytest.approx(0.095, rel=0.01)


@pytest.mark.parametrize(
    ("times", "speeds", "code"),
    [
        ([3, 3.01, 7, 7.01, 9, 9.01, 13, 13.01], [0, 1, 1, 0, 0, 1, 1, 0], "stall"),
        ([3, 3.01, 9, 9.01, 16, 16.01], [0, 1, 1, 0.5, 0.5, 0], "speed-changed"),
        ([3, 15, 15.01], [0, 1, 0], "unsteady-lift"),
    ],
)
@pytest.mark.parametrize("known", [{}, {"wavelength": 1.6}])
def test_a_lift_that_does_not_hold_its_speed_is_not_good(times, speeds, code, known):
    assert code in faults(sensed(lifted(times, 0.1 * np.array(speeds)), **known))


def test_several_lifts_in_one_record_are_each_measured():
    result = sensed(noisy(np.interp(TIME, [1, 6, 8, 9, 11, 16, 18, 19], [0, 0.5, 0.5, 0, 0, 0.5, 0.5, 0])))
    assert [row[-1].value for row in result.tables[0].rows] == pytest.approx([0.1, 0.1], rel=0.02)
    assert len(result.used) == 2 and not faults(result)


def test_one_pulse_a_turn_is_enough():
    result = sensed(math.tau * np.floor(0.9 * np.clip(TIME, 4, 15.5)), "angle", rise_per_turn=0.1)
    assert result.metrics["lift_speed"].value == pytest.approx(0.09, rel=0.01) and not faults(result)


def in_tank(height, probe, **settings):
    given = {"mass": 0.4, "wavelength": 1.6764, "depth": 1.016, **settings}
    signals = {"height": Signal(TIME, noisy(height)), "probe1": Signal(TIME, probe + noisy(0 * TIME, 1) / 5)}
    return RIG.reduction(Run("lift", RIG.settings("rotor-fixed", given), signals))


def test_the_waves_are_those_of_the_lift_and_not_of_the_whole_record():
    train = 0.0365 * np.interp(TIME, [2, 5, 16, 18], [0, 1, 1, 0]) * np.sin(math.tau * 0.9645 * TIME)
    result = in_tank(np.interp(TIME, [8, 11.5], [0, 3.5 * 0.095 * 0.9645]), train)
    assert result.metrics["efficiency"].value == pytest.approx(0.0554, rel=0.03)
    assert not faults(result)
    assert {metric.name for metric in result.fields} == {*result.metrics, *result.left_out}


def test_flat_probes_show_no_amplitude_whatever_was_asked_for():
    result = in_tank(0.0916 * TIME, 0 * TIME, amplitude=0.0365)
    assert result.metrics["wave_amplitude"].value < 0.001 and "efficiency" not in result.metrics
    assert result.verdict == "repeat"


@pytest.mark.parametrize(
    ("settings", "code"),
    [({"time": 0.33}, "too-fast"), ({"amplitude": 0}, "no-waves"), ({"amplitude": 0.365}, "breaking")],
)
def test_what_cannot_be_is_never_good(settings, code):
    given = {"mass": 0.2, "wavelength": 1.6764, "time": 3.3, **settings}
    result = RIG.reduction(Run("lift", RIG.settings("rotor-fixed", given)))
    assert result.verdict == "repeat" and faults(result) == {code}


@pytest.mark.parametrize(("role", "values"), [("height", -0.1 * TIME), ("angle", -math.tau * TIME)])
def test_power_is_offered_against_time(role, values):
    settings = RIG.settings("", {"mass": 0.2, "rise_per_turn": 0.1, "reversed": True})
    _, power = rig_traces(Run("lift", settings, {role: Signal(TIME, values)}), RIG.reduction)["power"]
    assert power.values == pytest.approx(WEIGHT * 0.1)


def test_good_lifts_hold_the_truth_and_clean_ones_are_good():
    total = tally(RIG, lift_record, range(72))
    assert total.held >= 0.95 and total.passed >= 0.95, total


def test_an_angle_needs_the_rise_per_turn():
    result = sensed(6 * TIME, "angle")
    assert "power" not in result.metrics
    assert any("--set rise_per_turn=" in str(finding) for finding in result.warnings)


def test_only_forward_turns_count_in_irregular_waves():
    height = noisy(np.interp(TIME, [0, 4, 6, 9, 13, 15, 20], [0, 0.4, 0.1, 0.1, 0.5, 0.2, 0.2]))
    assert sensed(height, spread=0.1).metrics["power"].value == pytest.approx(WEIGHT * 0.8 / 20, rel=0.03)


@pytest.mark.parametrize(
    "height", [0 * TIME, -0.05 * TIME, 0.02 * np.sin(6 * TIME)], ids=["still", "back", "rocks"]
)
def test_a_weight_that_does_not_rise_has_stalled(height):
    result = sensed(noisy(height))
    assert "stall" in faults(result)
    assert 0 <= result.metrics["power"].value < 0.005


def test_the_simulated_rotor_turns_once_a_wave_and_slips_when_overloaded():
    light, heavy = (RIG.reduction(simulate(RIG, "rotor-fixed", 12, mass=mass)) for mass in (0.3, 0.7))
    assert light.metrics["turns_per_wave"].value == pytest.approx(1, abs=0.005)
    assert light.metrics["power"].value == pytest.approx(0.3 * 9.80665 * 0.095 * 0.9645, rel=0.005)
    assert light.metrics["efficiency"].value == pytest.approx(0.069 * 0.3 / 0.5, rel=0.03)
    assert not faults(light) and faults(heavy) == {"stall"}
    assert heavy.metrics["power"].value < 0.01


@pytest.mark.parametrize(
    ("preset", "step", "published"), [("rotor-fixed", 0.1, 0.44), ("rotor-tethered", 0.05, 0.30)]
)
def test_the_simulated_peak_is_the_published_one(preset, step, published):
    runs = [
        simulate(RIG, preset, 10, wavelength=f"{feet} ft", mass=step * count)
        for feet in (4, 5, 5.5, 6, 7)
        for count in (3, 4, 5, 6)
    ]
    summary = RIG.reduction.summary([Reduced(run, RIG.reduction(run)) for run in runs]).metrics
    assert summary["peak_power"].value == pytest.approx(published, rel=0.15)
    assert summary["best_wavelength"].value / 1.219 == pytest.approx(1.38, abs=0.01)
    assert summary["best_pitch_ratio"].value == pytest.approx(1.38, abs=0.01)


@pytest.mark.parametrize(
    ("spread", "published"), [(0.03, 0.0443), (0.12, 0.0509), (0.15, 0.0297), (0.27, 0.0320)]
)
def test_mixed_waves_give_the_published_power_in_the_simulator(spread, published):
    run = simulate(RIG, "rotor-tethered", 40, mass=0.182, wavelength=1.73, spread=spread)
    assert RIG.reduction(run).metrics["power"].value == pytest.approx(published, rel=0.3)


def test_mixed_waves_give_the_published_power_in_predict(cli):
    table = np.loadtxt(EXAMPLES / "rotor_multi_frequency.csv", delimiter=",", skiprows=1)
    for spread, published in table[:, [0, -1]]:
        power = cli("predict", "rotor", "--set", f"spread={spread}", "--json").json["metrics"]["power"]
        assert power["value"] == pytest.approx(published, rel=0.3)


def test_a_mass_changed_during_a_run_is_not_passed_over(tmp_path):
    settings = RIG.settings("rotor-fixed", RIG.preset("rotor-fixed").start)
    bench = simulated_bench(RIG, "rotor-fixed", settings, speed=None)
    with Session(RIG, "rotor-fixed", settings, bench, record=RunRequest(tmp_path / "run", 20)) as session:
        session.wait(12)
        session.set("mass", 0.1)
        session.wait(10)
        session.wait_until(lambda: session.finished)
    assert "control-changed" in faults(analyze(tmp_path / "run")[0].result)
    assert not faults(analyze(tmp_path / "run", SourceOptions(window=(0, 11)))[0].result)


def test_a_frequency_in_the_files_name_does_not_make_the_waves_mixed(cli, tmp_path):
    path = tmp_path / "lift_50hz.csv"
    height = noisy(np.interp(TIME, [4, 12], [0.1, 0.9]))
    np.savetxt(path, np.c_[TIME, height], delimiter=",", header="Time (s),Height (m)", comments="")
    (run,) = cli("analyze", path, "--rig", RIG.name, "--set", "mass=0.2", "--json").json["runs"]
    assert run["metrics"]["power"]["value"] == pytest.approx(WEIGHT * 0.1, rel=0.01)

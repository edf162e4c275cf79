"""The simulator, stepped in time, against the same buoy solved in frequency."""

import numpy as np
import pytest

from flumebench.analysis.core.reduction import Reduced
from flumebench.analysis.models.buoy_physics import Buoy
from flumebench.analysis.models.overlay import comparisons_for, overlay_model
from flumebench.analysis.waves import theory
from flumebench.app.results.analyzing import analyze
from flumebench.app.results.opening import sources
from flumebench.app.rigs.linear_generator import RIG
from support.simulate import simulate


def reduced(duration=15, **changes):
    run = simulate(RIG, "river-buoy", duration, **changes)
    return Reduced(run, RIG.reduction(run))


def faults(result):
    return {each.code for each in result.warnings if each.verdict != "good"}


def predicted(amplitude, load):
    frequency = np.array([1.405])
    volts = amplitude * Buoy().voltage(frequency, theory.wavenumber(frequency, 1.5), load)[0]
    return volts**2 / 2 / load


def test_the_river_wave_gives_the_expected_peak():
    result = reduced().result
    assert result.metrics["peak_power"].value == pytest.approx(0.0011, rel=0.1)
    assert result.metrics["power"].value == pytest.approx(
        predicted(result.metrics["hm0"].value / 8**0.5, 50), rel=0.01
    )
    assert not faults(result)


@pytest.mark.parametrize("amplitude", [0.00878, 0.06])
def test_waves_that_die_away_give_no_efficiency(amplitude):
    def operator(seconds):
        return {"amplitude": 0.0} if seconds > 12 else {}

    run = simulate(RIG, "river-buoy", 34, amplitude=amplitude, signal_gain=0.1, operator=operator)
    run = run.with_settings({"amplitude": 0})
    steady, *dying = (RIG.reduction(run.between(end - RIG.live_seconds, end)) for end in range(20, 35))
    usual = steady.metrics["efficiency"].value
    for result in dying:
        if "efficiency" in result.metrics:
            assert result.metrics["efficiency"].value < 2 * usual
        else:
            assert {"faint-waves", "no-waves"} & {each.code for each in result.warnings}
            assert "power" in result.metrics and not {"capture_width", "peak_ratio"} & result.metrics.keys()
    assert any(each.code == "faint-waves" for result in dying for each in result.warnings)


def test_an_echo_alone_spoils_a_run_that_asked_for_waves():
    run = simulate(
        RIG, "river-buoy", 45, amplitude=0.03, operator=lambda now: {"amplitude": 0.0} if now > 12 else {}
    )
    result = RIG.reduction(run.between(25, 35))
    assert "faint-waves" in faults(result) and "efficiency" not in result.metrics


def test_a_load_sweep_finds_the_best_resistance():
    runs = [reduced(load=load) for load in (50, 100, 200, 500, 1000, 2000)]
    loads = np.geomspace(50, 2000, 500)
    powers = [predicted(runs[0].result.metrics["hm0"].value / 8**0.5, each) for each in loads]
    summary = RIG.reduction.summary(runs)
    assert summary.metrics["best_load"].value == pytest.approx(loads[np.argmax(powers)], rel=0.05)
    assert summary.metrics["best_power"].value == pytest.approx(max(powers), rel=0.02)
    assert "higher resistance" in RIG.reduction.summary(runs[:3]).warnings[0].message


def test_a_push_gives_the_published_hull():
    metrics = reduced(18, amplitude=0, push=0.02, free_decay=True).result.metrics
    assert metrics["damped_frequency"].value == pytest.approx(0.98, abs=0.01)
    assert metrics["damping_ratio"].value == pytest.approx(0.6, abs=0.01)
    assert abs(metrics["added_mass"].value - 15.73) < metrics["added_mass"].u95 < 0.5
    assert metrics["roll_period"].value == pytest.approx(3.84, rel=0.01)


def test_resonance_with_little_electrical_damping_reaches_the_stops():
    free, damped = (
        reduced(frequency=1, amplitude=0.02, load=load, signal_gain=0.2).result for load in (5000, 50)
    )
    assert faults(free) == {"end-stop"} and not faults(damped)
    assert free.metrics["stroke"].value == pytest.approx(0.08, rel=0.02)


def test_irregular_waves_give_a_clean_run_with_high_peaks():
    result = reduced(60, sea="jonswap").result
    assert result.metrics["peak_power"].value > 4 * result.metrics["power"].value > 0
    assert faults(result) <= {"imprecise"}  # a minute of a random sea gives its power only roughly


def test_a_campaign_shows_measurement_and_prediction_on_one_plot(cli, tmp_path):
    plan, out = tmp_path / "plan.csv", tmp_path / "campaign"
    plan.write_text("load (ohm),duration (s)\n50,12\n400,12\n1000,12\n", encoding="utf-8")
    outcome = cli("campaign", plan, "--rig", RIG.name, "--simulate", "--fast", "--seed", 1, "--out", out)
    assert outcome.status == 0, outcome.err
    runs = [analyze(each)[0] for each in sources(out)]
    overlay = overlay_model(runs, comparisons_for(runs, RIG.reduction.comparisons)[0])
    measured, curve = overlay.plots[0].series
    assert (measured.style, curve.style) == ("points", "line")
    assert list(measured.x) == [50, 400, 1000]
    assert measured.y == pytest.approx(np.interp(measured.x, curve.x, curve.y), rel=0.05)
    assert overlay.metrics["mean_ratio"].value == pytest.approx(1, abs=0.03)

"""Curves across runs."""

import math

import numpy as np
import pytest
from pytest import approx

from flumebench.app.rigs.prony_brake import RIG
from support.prony import codes, correlated, made, summary, values
from support.simulate import simulate, simulator

pytestmark = pytest.mark.filterwarnings("error")
TIME = np.arange(300) / 10
SHARES = (0, 0.2, 0.4, 0.7, 0.9)


def ideal(flow, share, preset="", size=1.0, **settings):
    """Unloaded at 4 (U - 0.2) rad/s and stalling at 10 U² N·m, so peaking at 10 U² (U - 0.2) W."""
    torque, speed = share * 10 * size * flow**2, max(4 * (flow - 0.2) * (1 - np.max(share)), 0)
    noise = np.random.default_rng(0).normal(0, 1e-4, (2, len(TIME)))
    if np.ndim(share):
        speed = 4 * (flow - 0.2) * (1 - share)
    settings = {"flow_speed": flow, "pulley_ratio": 1} | ({} if preset else {"swept_area": 0.1}) | settings
    return made(settings, preset=preset, time=TIME, torque=torque + noise[0], speed=speed + noise[1])


def test_steady_runs_give_the_peak_between_their_loads():
    result = summary([ideal(1, share) for share in SHARES])
    expected = {"peak_power": 8, "peak_efficiency": 0.16, "best_load": 5, "best_speed": 1.6}
    assert values(result) == approx(expected | {"stall_torque": 10, "free_speed": 3.2, "flow": 1}, rel=1e-3)


def test_best_load_is_what_the_brake_should_hold():
    runs = [ideal(1, share, friction_torque=1) for share in SHARES]
    got = values(summary(runs))
    assert (got["best_load"], got["stall_torque"]) == approx((4.5, 11), rel=1e-3)


def test_a_shared_error_does_not_average_away():
    runs = [ideal(1, share, pulley_ratio="1 +- 0.03") for share in SHARES * 3]
    metrics = summary(runs).metrics
    assert metrics["peak_power"].u95 == approx(0.03 * 8, rel=0.01)
    assert metrics["best_load"].u95 < 0.001


def test_a_stalled_run_stays_off_the_curve():
    runs = [ideal(1, share) for share in (*SHARES, 1.5)]
    assert summary(runs).metrics["peak_power"].value == approx(8, rel=1e-3)


def test_loads_that_stop_short_of_the_peak_say_so():
    result = summary([ideal(1, share) for share in (0, 0.1, 0.2)])
    assert result.metrics["peak_power"].value == approx(2 * 3.2 * 0.8, rel=1e-3)
    assert "no-peak" in codes(result) and "best_load" not in result.metrics


def test_sweeps_and_unloaded_runs_at_several_flows():
    flows = (0.6, 0.8, 1.0)
    result = summary([ideal(flow, share) for flow in flows for share in (0, TIME / 31)])
    assert result.metrics["peak_power"].value == approx(8, rel=0.005)
    assert result.metrics["cut_in"].value == approx(0.2, abs=0.002)
    plots = {plot.name: plot for plot in result.plots}
    assert [each.label for each in plots["power-torque"].series[::3]] == ["0.6 m/s", "0.8 m/s", "1 m/s"]
    assert plots["peak-power-flow"].series[0].y == approx([10 * u**2 * (u - 0.2) for u in flows], rel=0.005)


def test_cut_in_lies_between_the_still_and_the_turning_runs():
    runs = [simulate(RIG, "fin-4in", 10, flow_speed=flow, brake_torque=0) for flow in (0.4, 0.5, 0.6, 0.8)]
    cut_in = summary(runs).metrics["cut_in"]
    assert (cut_in.value, cut_in.u95) == approx((0.55, 0.05), abs=0.01)
    assert RIG.reduction(runs[0]).verdict == "good"


def test_fins_are_compared_and_an_extrapolation_shows_its_efficiency():
    heights = {"fin-4in": 0.1016, "fin-8in": 0.2032, "fin-12in": 0.3048}
    result = summary(
        [ideal(1, share, fin, (height / 0.3048) ** 3) for fin, height in heights.items() for share in SHARES]
    )
    tables = {table.name: table.rows for table in result.tables}
    assert [(row[0], row[1].value) for row in tables["devices"]] == [
        (fin, approx(8 * (height / 0.3048) ** 3, rel=0.002)) for fin, height in heights.items()
    ]
    height, power, efficiency = tables["scale-up"][-1]
    assert (height, power.value) == approx((1, 8 / 0.3048**3), rel=0.005)
    assert efficiency.value == approx(power.value / (500 * math.pi / 4), rel=0.001)
    assert "extrapolation" in codes(result)
    wanted = {
        "efficiency-ratio",
        "torque-coefficient-ratio",
        "wave-speed-flow",
        "peak-efficiency-flow",
        "power-height",
    }
    assert wanted <= {plot.name for plot in result.plots}


def test_the_peak_interval_holds_the_truth():
    random, held = np.random.default_rng(3), []
    for _ in range(200):
        speeds = [3.2 * (1 - share) + random.normal(0, 0.3, len(TIME)) for share in SHARES[:4]]
        runs = [
            made(time=TIME, torque=10 * share, speed=speed)
            for share, speed in zip(SHARES, speeds, strict=False)
        ]
        peak = summary(runs).metrics["peak_power"]
        held.append(abs(peak.value - 8) <= peak.u95)
    assert 0.90 <= np.mean(held) <= 0.98


def test_the_peak_interval_of_a_sweep_holds_the_truth():
    random, held = np.random.default_rng(4), []
    time = np.arange(600) / 10
    for _ in range(100):
        speed = 3.2 * (1 - time / 65) + 0.08 * correlated(random, len(time), 8)
        run = made({"inertia": 1e-9}, time=time, torque=time / 6.5, speed=speed)
        peak = RIG.reduction(run).metrics["peak_power"]
        held.append(abs(peak.value - 8) <= peak.u95)
    assert 0.90 <= np.mean(held) <= 0.98


def test_a_bent_curve_gives_the_turbine_its_own_peak():
    truth = simulator(RIG, "turbine")[0]
    best = max(range(38), key=lambda load: truth.mean_power(1.0, load))
    loads = (0, 10, 20, 28, 32, 35, 38)  # the last is over its stall cliff
    runs = [simulate(RIG, "turbine", 30, seed=load, brake_torque=load) for load in loads]
    got = values(summary(runs))
    assert got["peak_power"] == approx(truth.mean_power(1.0, best), rel=0.02)
    assert got["best_load"] == approx(best, rel=0.05)


def rotor(speeds):
    """Steady runs of a lift-type rotor, whose torque is a bell about 3 rad/s, less a drag."""
    torques = 40 * np.exp(-(((np.array(speeds) - 3) / 1.8) ** 2)) - 2
    return [
        made(time=TIME, torque=torque, speed=speed) for torque, speed in zip(torques, speeds, strict=True)
    ]


def test_a_rotor_with_two_branches():
    got = values(summary(rotor(np.arange(0.4, 6.5, 0.4))))
    fine = np.linspace(1, 6, 5001)
    power = fine * (40 * np.exp(-(((fine - 3) / 1.8) ** 2)) - 2)
    assert (got["peak_power"], got["best_speed"]) == approx((power.max(), fine[power.argmax()]), rel=0.015)
    assert got["free_speed"] == approx(3 + 1.8 * math.sqrt(math.log(20)), rel=0.02)
    assert "stall_torque" not in got


def test_the_peak_is_never_below_a_measured_point():
    speeds, powers = [2, 2.5, 3, 3.5, 4, 4.5, 5, 6], [20, 88, 92, 100, 91, 89, 85, 40]
    runs = [
        made(time=TIME, torque=power / speed, speed=speed)
        for speed, power in zip(speeds, powers, strict=True)
    ]
    assert values(summary(runs))["peak_power"] == approx(100)


def test_a_line_that_reaches_zero_far_below_the_flows_tried_gives_no_cut_in():
    runs = [made({"flow_speed": flow}, time=TIME, torque=0, speed=3 * flow + 0.2) for flow in (0.6, 0.8, 1)]
    assert "cut_in" in summary(runs).left_out


def test_fins_that_follow_no_law_are_not_extrapolated():
    sizes = {"fin-4in": 0.004, "fin-8in": 0.4, "fin-12in": 1}
    result = summary([ideal(1, share, fin, size) for fin, size in sizes.items() for share in SHARES])
    assert "extrapolation" not in codes(result)
    assert "scale-up" not in {table.name for table in result.tables}


def test_a_fits_band_closes_where_there_is_no_torque_and_so_no_power():
    random = np.random.default_rng(5)
    speeds = [3.2 * (1 - share) + random.normal(0, 0.3, len(TIME)) for share in SHARES]
    runs = [
        made(time=TIME, torque=10 * share, speed=speed) for share, speed in zip(SHARES, speeds, strict=True)
    ]
    fit = summary(runs).plots[0].series[1]
    width = fit.band[1] - fit.band[0]
    assert width[fit.x.argmin()] < 0.05 * width[fit.x.argmax()]

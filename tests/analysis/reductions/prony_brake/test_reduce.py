"""One run's metrics, against closed forms."""

import math
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from pytest import approx

from flumebench.analysis.core.channel import Channel
from flumebench.analysis.core.errors import InputError
from flumebench.analysis.core.run import Signal
from flumebench.analysis.core.run_info import Event, RunInfo
from flumebench.app.rigs.prony_brake import RIG
from support.prony import TIME, codes, correlated, made, summary, values

pytestmark = pytest.mark.filterwarnings("error")
reduce = RIG.reduction
WATER = {"flow_speed": 1, "swept_area": 0.1}


def rippling(time):
    """The shaft's angle and a torque of 5 + 3 cos(angle): 10 W over whole turns, at 2 rad/s."""
    angle = 2 * time + 0.2 * np.sin(2 * time)
    return angle, 5 + 3 * np.cos(angle)


def test_arm_pulley_and_friction():
    settings = {"arm": 0.25, "pulley_ratio": 0.5, "friction_torque": 0.3, "friction_slope": 0.1, **WATER}
    got = values(reduce(made(settings, force=20, speed=4)))
    assert [got[name] for name in ("torque", "shaft_speed", "power", "efficiency")] == approx(
        [5.5, 2, 11, 0.22]
    )


def test_power_is_the_mean_of_the_product_over_whole_revolutions():
    angle, torque = rippling(TIME)
    result = reduce(made(torque=torque, speed=np.gradient(angle, TIME)))
    assert result.metrics["power"].value == approx(10, rel=1e-4)
    assert result.metrics["torque"].value * result.metrics["shaft_speed"].value != approx(10, rel=0.02)
    assert result.cycles == approx(np.arange(10) * math.pi, abs=0.01)
    assert result.window == approx((0, 9 * math.pi), abs=0.01)


@pytest.mark.parametrize(
    ("torque_rate", "angle_rate", "sensor"),
    [
        (100, 100, lambda angle: angle % math.tau),
        (100, 100, lambda angle: (angle + math.pi) % math.tau - math.pi),
        (100, 100, lambda angle: np.floor(angle / math.tau * 20) * math.tau / 20),
        (100, 100, lambda angle: -angle),
        (10, 500, lambda angle: angle + 1e4),
        (20_000, 7, lambda angle: angle),
        (3, 3, lambda angle: angle),
    ],
    ids=["wrapped", "wrapped about zero", "20 counts", "backwards", "slow load cell", "20 kHz", "3 Hz"],
)
def test_any_encoder_gives_the_same_power(torque_rate, angle_rate, sensor):
    own, other = np.arange(0, 30, 1 / torque_rate), np.arange(0.013, 30, 1 / angle_rate)
    run = made(
        {"arm": 1}, force=Signal(own, rippling(own)[1]), angle=Signal(other, sensor(rippling(other)[0]))
    )
    result = reduce(run)
    assert result.metrics["power"].value == approx(10, rel=0.01)
    assert result.verdict == "good"


def test_one_pulse_a_turn_does_not_weigh_the_torque_at_the_pulse():
    run = made(torque=5 + 3 * np.cos(4 * TIME), angle=np.floor(4 * TIME / math.tau) * math.tau)
    assert reduce(run).metrics["power"].value == approx(20, rel=0.01)


@pytest.mark.parametrize("motion", ["speed", "angle"])
def test_a_gap_is_left_out_and_never_filled_in(motion):
    time = TIME[(TIME < 5) | (TIME >= 15)]
    torque = np.where(time == time[499], 10.0, 4.0) + 0.01 * np.sin(37 * time)
    result = reduce(
        made(time=time, torque=torque, **{motion: 2 * time % math.tau if motion == "angle" else 2})
    )
    assert result.metrics["power"].value == approx(8, rel=0.002)
    assert next(each.spans for each in result.warnings if each.code == "gap") == ((4.99, 15.0),)


@pytest.mark.parametrize(
    ("role", "load", "speed", "sign", "power", "code"),
    [
        ("force", -5, 2, "auto", 10, "reversed-sign"),
        ("force", 5, -2, "auto", 10, "reversed-sign"),
        ("force", -5, 2, "positive", -10, "negative-power"),
        ("torque", -5, -2, "auto", 10, "reversed-sign"),
        ("torque", -5, 2, "auto", -10, "negative-power"),
        ("torque", 5, -2, "auto", -10, "negative-power"),
        ("torque", 5, -2, "positive", 10, "reversed-sign"),
    ],
)
def test_signs(role, load, speed, sign, power, code):
    result = reduce(made({"arm": 1, "torque_sign": sign}, speed=speed, **{role: load}))
    assert result.metrics["power"].value == approx(power)
    assert code in codes(result)


def test_force_needs_an_arm():
    with pytest.raises(InputError, match="--set arm="):
        reduce(made(force=20, speed=4))


@pytest.mark.parametrize(("given", "missing"), [("flow_speed", "swept_area"), ("swept_area", "flow_speed")])
def test_efficiency_names_what_it_lacks(given, missing):
    result = reduce(made({given: 1}, torque=5, speed=2))
    assert "efficiency" not in result.metrics
    assert any(missing in str(finding) for finding in result.warnings)


@pytest.mark.parametrize(
    ("settings", "commanded", "meter", "flow", "mismatch"),
    [
        ({"bottle_speed": 1.2}, False, {"flow": 0.9}, 1.2, True),
        ({"bottle_speed": 0.91}, True, {"flow": 0.9}, 0.91, False),
        ({}, False, {"flow": 0.9}, 1.0, True),
        ({}, True, {"flow": 0.9}, 0.9, False),
        ({}, True, {}, 1.0, False),
    ],
)
def test_measured_flow_comes_before_commanded(settings, commanded, meter, flow, mismatch):
    run = made(WATER | settings, torque=5, speed=2, **meter)
    result = reduce(replace(run, commanded=frozenset(["flow_speed"] * commanded)))
    assert result.metrics["efficiency"].value == approx(10 / (50 * flow**3))
    assert ("flow-mismatch" in codes(result)) == mismatch


def test_above_betz_is_said_and_not_clipped():
    result = reduce(made(WATER, torque=13, speed=3))
    assert result.metrics["efficiency"].value == approx(0.78)
    assert "above-betz" in codes(result) and "impossible-efficiency" not in codes(result)


@pytest.mark.parametrize(
    ("preset", "ratio", "torque_coefficient", "power_coefficient"),
    [
        ("fin-12in", 2 * 0.7315 / math.tau, 5 / (1000 * 0.072966 * 0.3048), 10 / (500 * 0.072966)),
        ("crank-foil", 2 * 0.24, 5 / (499 * 0.72 * 0.24), 10 / (499 * 0.72)),
        ("turbine", 2 * 0.5, 5 / (500 * 0.5), 10 / 500),
    ],
)
def test_each_device_has_its_own_coefficients(preset, ratio, torque_coefficient, power_coefficient):
    got = values(reduce(made({"flow_speed": 1, "pulley_ratio": 1}, preset=preset, torque=5, speed=2)))
    assert got["speed_ratio"] == approx(ratio)
    assert got["torque_coefficient"] == approx(torque_coefficient)
    assert got["power_coefficient"] == approx(power_coefficient)


def test_the_crank_design_point_of_zaidi_et_al():
    result = reduce(made({"flow_speed": 1.5}, preset="crank-foil", torque=126.16, speed=1.375 * math.tau))
    got = values(result)
    assert (got["power"], got["available_power"], got["efficiency"]) == approx(
        (1089.9, 3282.556, 0.332), rel=2e-4
    )
    assert math.degrees(got["effective_angle"]) == approx(45 - 54, abs=0.2)
    assert "feathered" in codes(result)


def test_the_budget_holds_settings_and_calibration():
    channel = Channel(source="board.load", unit="N", u95=0.2, u95_relative=0.02)
    force = channel.signal(reduce.channel("force"), TIME, np.full(len(TIME), 20.0))
    settings = {"arm": "0.25 +- 0.01", "flow_speed": "1 +- 0.05", "swept_area": 0.1}
    metrics = reduce(made(settings, force=force, speed=2)).metrics
    assert metrics["power"].u95 == approx(10 * math.hypot(0.04, 0.01, 0.02))
    assert metrics["efficiency"].u95 == approx(0.2 * math.hypot(0.04, 0.01, 0.02, 0.15))
    names = [each.name for each in metrics["efficiency"].budget()[:3]]
    assert names == ["Flow speed", "Brake arm", "Force calibration"]


@pytest.mark.parametrize(
    ("seconds", "rate", "memory", "speed"), [(60, 20, 2.0, 6.0), (60, 3, 1.0, 2.0), (30, 50, 0.5, 2.0)]
)
def test_the_interval_holds_the_truth_on_correlated_noise(seconds, rate, memory, speed):
    random, time = np.random.default_rng(7), np.arange(seconds * rate) / rate
    held = []
    for _ in range(300):
        gust, grip = (correlated(random, len(time), memory * rate) for _ in range(2))
        torque = 5 + np.sin(speed * time) + 0.4 * grip + random.normal(0, 0.2, len(time))
        power = reduce(made(time=time, torque=torque, speed=speed * (1 + 0.03 * gust))).metrics["power"]
        held.append(abs(power.value - 5 * speed) <= power.u95)
    assert 0.90 <= np.mean(held) <= 0.98


def test_what_the_recorder_noted_reaches_the_budget_and_the_verdict():
    events = (
        Event(time=12, kind="control", text="Flow 1.1 m/s", name="flow_speed", value=1.1),
        Event(time=40, kind="zero", text="Zeroed", name="force", value=-1.0),
    )
    info = RunInfo(rig=RIG.name, started=datetime.now(UTC), events=events)
    result = reduce(replace(made({"arm": 0.25}, force=20, speed=2), info=info))
    assert {"zero-drift", "unsteady-flow"} <= codes(result)
    assert result.metrics["power"].u95 == approx(0.5)
    assert result.metrics["power"].budget()[0].name == "Zero drift"


def test_a_sweep_to_stall_gives_the_curve_and_is_no_fault():
    noise = np.random.default_rng(0).normal(0, 0.01, (2, len(TIME)))
    torque = np.minimum(0.4 * TIME, 10)
    result = reduce(made(WATER, torque=torque + noise[0], speed=4 - 0.4 * torque + noise[1]))
    expected = {"peak_power": 10, "best_load": 5, "stall_torque": 10, "free_speed": 4, "peak_efficiency": 0.2}
    assert {name: result.metrics[name].value for name in expected} == approx(expected, rel=0.005)
    assert result.warnings == []
    assert result.window == approx((0, 29.99))
    assert result.metrics["torque"].u95 < 0.05  # the sweep itself is not scatter
    for plot, name in zip(result.plots, ("power", "shaft_speed"), strict=False):
        points, fit = plot.series[:2]
        assert (plot.x.name, plot.y.name, fit.style) == ("torque", name, "line")
        assert np.interp(points.x, fit.x, fit.y)[1:-1] == approx(points.y[1:-1], abs=0.1)
        assert (points.x_error > 0).all()


def test_inertia_is_taken_out_of_a_fast_sweep():
    speed = 4 - 0.12 * TIME
    run = made(torque=10 - 2.5 * speed + 5 * 0.12, speed=speed)
    assert reduce(run).metrics["peak_power"].value > 11
    assert reduce(run.with_settings({"inertia": 5})).metrics["peak_power"].value == approx(10, rel=0.005)


def test_a_stall_in_a_steady_run_is_marked_and_never_good():
    stalled = TIME >= 20
    result = reduce(
        made(torque=5 + 0.1 * np.sin(TIME * 9), speed=np.where(stalled, 0, 3 + 0.1 * np.sin(TIME * 7)))
    )
    [stall] = [each for each in result.warnings if each.verdict != "good"]
    assert (stall.code, stall.verdict) == ("stall", "repeat")
    assert stall.spans[0] == approx((20, 30), abs=0.5)
    assert result.metrics["power"].value == approx(15, rel=0.01)


def test_a_slipping_brake_is_told_from_a_drifting_zero():
    creep, ripple = 0.05 * TIME, 0.05 * np.sin(5 * TIME)
    assert codes(reduce(made(WATER, torque=5 + creep, speed=3 - 0.4 * creep + ripple))) == {"unsteady-load"}
    assert codes(reduce(made(WATER, torque=5 + creep, speed=3 + ripple))) == {"zero-drift", "imprecise"}


@st.composite
def signals(draw):
    steps = draw(st.lists(st.sampled_from([0.0, 0.001, 0.1, 0.1, 0.1, 0.5, 7.0]), max_size=30))
    readings = st.sampled_from([0.0, 0.0, 1.0, -3.0, 40.0]) | st.integers(-9, 9).map(float)
    return Signal(
        np.cumsum(steps), np.array(draw(st.lists(readings, min_size=len(steps), max_size=len(steps))))
    )


@hypothesis_settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    signals(), signals(), signals(), st.sampled_from(["speed", "angle"]), st.sampled_from(RIG.preset_names)
)
def test_no_scrap_of_live_data_raises(load, motion, flow, role, preset):
    run = made({"flow_speed": 0}, preset=preset, torque=load, flow=flow, **{role: motion})
    for each in (run, run.with_settings({"flow_speed": None})):
        result = reduce(each)
        assert all(math.isfinite(metric.value + metric.u95) for metric in result.metrics.values())
        assert [plot.name for plot in result.plots[:2]] == ["power-torque", "speed-torque"]
    assert isinstance(RIG.settling(run), str)
    assert all(math.isfinite(value) for value in values(summary([run, each])).values())


@pytest.mark.parametrize("start", [90_000, 200, 32_000])
def test_a_reset_of_the_encoders_count_is_not_turning(start):
    count = start + 900 * TIME
    count[TIME >= 1] -= start + 900
    result = reduce(made(torque=2, angle=np.radians(count)))
    assert result.metrics["power"].value == approx(2 * np.radians(900), rel=1e-3)
    assert "count-jump" in codes(result)


@pytest.mark.parametrize(("torque", "is_noted"), [(-1e-4, False), (-0.1, True)])
def test_an_unloaded_shaft_may_read_a_hair_below_zero(torque, is_noted):
    settings = {"brake_torque": 0, "flow_speed": 1, "swept_area": 0.2, "torque_sign": "positive"}
    noise = np.random.default_rng(0).normal(0, 1e-4, len(TIME))
    result = RIG.reduction(made(settings, torque=torque + noise, speed=10 + noise))
    assert ("negative-power" in codes(result)) == is_noted

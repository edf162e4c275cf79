"""Thrust, the generator, cycle-to-cycle figures, blockage, traces and tares."""

import math

import numpy as np
import pytest
from pytest import approx

from flumebench.analysis.core.reduction import Reduced
from flumebench.analysis.core.run import Signal
from flumebench.analysis.formulas.channels import rig_traces
from flumebench.app.results.batch import analyze_all
from flumebench.app.rigs.prony_brake import RIG
from support.campaigns import running, work
from support.prony import TIME, codes, correlated, made, summary, values

pytestmark = pytest.mark.filterwarnings("error")
reduce = RIG.reduction
WATER = {"flow_speed": 2, "swept_area": 0.1}


def test_thrust_is_less_its_tare_and_over_the_dynamic_pressure():
    thrust = 170 + 40 * np.sin(3 * 4 * TIME)
    got = values(reduce(made(WATER | {"tare_thrust": 10}, torque=5, speed=4, thrust=thrust)))
    assert (got["thrust"], got["thrust_coefficient"]) == approx((160, 160 / (500 * 0.1 * 4)), rel=1e-3)


def test_electrical_power_is_the_mean_of_the_product_at_any_rates():
    fast = np.arange(0, 30, 1 / 1000)
    voltage, current = Signal(fast, 12 * np.sin(8 * fast)), 4 * np.sin(8 * TIME + math.pi / 3)
    got = values(reduce(made(torque=5, speed=4, voltage=voltage, current=current)))
    assert (got["electrical_power"], got["generator_efficiency"]) == approx((12, 0.6), rel=0.003)


def test_a_generator_cannot_give_more_than_its_shaft():
    assert "impossible-efficiency" in codes(reduce(made(torque=5, speed=4, voltage=12, current=2)))


def test_cycle_to_cycle_deviations():
    periods = np.tile([0.98, 1.02], 16)
    angle = np.interp(TIME, np.r_[0, np.cumsum(periods)], math.tau * np.arange(33))
    got = values(reduce(made(torque=5, angle=angle)))
    assert (got["frequency"], got["frequency_deviation"]) == approx((1, 0.02), rel=0.03)
    assert got["power_deviation"] == approx(5 * math.tau * 0.02, rel=0.03)


def test_turbulence_is_a_result_and_no_fault():
    random, time = np.random.default_rng(0), np.arange(3000) / 25
    flow, noise = 2 * (1 + 0.15 * correlated(random, 3000, 10)), random.normal(0, 0.01, 3000)
    result = reduce(made({"swept_area": 0.1}, time=time, torque=5 + noise, speed=4 + noise[::-1], flow=flow))
    assert (values(result)["turbulence_intensity"], result.verdict) == (approx(0.15, rel=0.1), "good")


@pytest.mark.parametrize(("channel_area", "warned"), [(0.5, False), (2, True)])
def test_blockage_raises_the_betz_limit(channel_area, warned):
    result = reduce(made(WATER | {"channel_area": channel_area}, torque=75, speed=4))  # 75% efficient
    assert values(result)["blockage"] == approx(0.1 / channel_area)
    assert ("above-betz" in codes(result)) == warned  # the limits are 93% and 66%


def test_the_kind_of_device_can_be_stated():
    settings = WATER | {"chord": 0.14, "radius": 0.5}
    ratios = [
        values(reduce(made(settings | {"device_kind": kind}, torque=5, speed=4)))["speed_ratio"]
        for kind in ("auto", "turbine")
    ]
    assert ratios == approx([4 * 0.14 / 2, 4 * 0.5 / 2])


def test_runs_with_thrust_give_a_thrust_curve():
    runs = [made(WATER, torque=load, speed=10 - load, thrust=100 + load) for load in (2, 5, 8)]
    [points] = next(plot.series for plot in summary(runs).plots if plot.name == "thrust-speed")
    assert (*points.x, *points.y) == approx((8, 5, 2, 102, 105, 108))


@pytest.mark.parametrize("motion", [{"speed": 8}, {"angle": 8 * TIME % math.tau}], ids=["speed", "angle"])
def test_torque_speed_and_power_against_time(motion):
    run = made({"arm": 0.25, "pulley_ratio": 0.5, "friction_torque": 1}, force=20, **motion)
    means = {name: signal.values.mean() for name, (_, signal) in rig_traces(run, reduce).items()}
    assert means == approx({"shaft_torque": 6, "shaft_speed": 4, "power": 24})


def test_tares_give_the_zero_the_friction_and_the_mountings_drag():
    def tare(speed, flow, thrust):
        torque = 0.3 - (0.5 + 0.02 * speed if speed else 0)
        run = made({"flow_speed": flow}, torque=torque, speed=speed, thrust=thrust)
        return Reduced(run, reduce(run))

    found = reduce.tare(made(WATER), [tare(0, 0, 1), tare(3, 0, 1), tare(9, 0, 1), tare(0, 2, 12)])
    expected = {"tare_torque": 0.3, "friction_torque": 0.5, "friction_slope": 0.02, "tare_thrust": 12}
    assert {name: value.value for name, value in found.items()} == approx(expected)
    got = values(reduce(made(WATER | found, torque=5.3, speed=4, thrust=112)))
    assert (got["torque"], got["thrust"]) == approx((5.58, 100))


def test_a_campaigns_tare_reaches_its_other_runs(tmp_path):
    plan = "flow_speed,brake_torque,duration,kind\n0,0,5,tare\n1,30,8,test\n"
    with running(RIG, plan, tmp_path, preset="turbine") as runner:
        work(runner)
    tare, test = analyze_all([tmp_path]).analyses
    assert test.run.settings.value("tare_torque") == approx(tare.result.metrics["torque"].value)
    assert "tare-subtracted" in codes(test.result)
    assert values(test.result)["power"] == approx(125, rel=0.05)  # so it was started unloaded

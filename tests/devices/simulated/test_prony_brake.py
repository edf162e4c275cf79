"""The simulated rig, against the published figures and against its own analysis."""

import math

import numpy as np
import pytest
from pytest import approx

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.models.ribbon_fin import MODEL
from flumebench.app.operation.simulation import simulated_bench
from flumebench.app.rigs.prony_brake import RIG
from support.prony import values
from support.simulate import simulate, simulator

pytestmark = pytest.mark.filterwarnings("error")

# Costanzo, Kelsey, Ogren and Wians, 2015: unloaded rpm against mm/s, and peak watts at a flow.
LINES = {
    "fin-hybrid": (0.0317, -1.336),
    "fin-12in": (0.02699, -1.302),
    "fin-8in": (0.02196, -0.3964),
    "fin-4in": (0.02917, -12.68),
}
PEAKS = [("fin-hybrid", 1.23, 14), ("fin-12in", 0.969, 11), ("fin-8in", 0.88, 3.5)]


@pytest.mark.parametrize("fin", LINES)
@pytest.mark.parametrize("flow", [0.7, 1.2])
def test_unloaded_speed_follows_the_published_line(fin, flow):
    result = RIG.reduction(simulate(RIG, fin, 40, flow_speed=flow, brake_torque=0))
    slope, intercept = LINES[fin]
    assert result.metrics["shaft_speed"].value * 30 / math.pi == approx(
        slope * flow * 1000 + intercept, rel=0.1
    )
    assert result.verdict == "good"


@pytest.mark.parametrize(("fin", "flow", "watts"), PEAKS)
def test_a_sweep_finds_the_published_peak(fin, flow, watts):
    def tighten(time):
        return {"brake_torque": (2 * watts + 2) * time / 90}

    result = RIG.reduction(simulate(RIG, fin, 90, operator=tighten, flow_speed=flow, brake_torque=0))
    assert result.metrics["peak_power"].value == approx(watts, rel=0.15)
    assert result.warnings == []


@pytest.mark.parametrize("preset", RIG.preset_names)
def test_a_preset_starts_steady_near_its_peak(preset):
    run = simulate(RIG, preset, 30)
    result, truth = RIG.reduction(run), simulator(RIG, preset)[0]
    flow, load = (run.settings.value(name) for name in RIG.controls)
    peak = max(truth.mean_power(flow, each) for each in np.linspace(0, 2 * load, 41))
    assert result.metrics["power"].value == approx(peak, rel=0.05)
    least, most = (0.008, 0.011) if preset == "fin-4in" else (0.05, 0.4)  # the study: under 1.1%
    assert least < result.metrics["efficiency"].value < most
    assert result.warnings == []
    assert RIG.settling(run.between(0, 6)) == ""
    assert not {*RIG.controls, "bottle_speed"} & RIG.preset(preset).settings.keys()


def test_analysis_recovers_the_truth_whatever_the_rig_is_built_like():
    rig = {"arm": 0.1, "pulley_ratio": 2.5, "friction_torque": 0.5, "friction_slope": 0.3, "brake_torque": 3}
    truth = simulator(RIG, "fin-hybrid", **rig)[0].mean_power(1.0, 3)
    assert RIG.reduction(simulate(RIG, "fin-hybrid", 90, **rig)).metrics["power"].value == approx(
        truth, rel=0.02
    )


def test_a_stalled_brake_reads_what_the_fin_pushes_with():
    result = RIG.reduction(simulate(RIG, "fin-4in", 20, brake_torque=5))
    assert (values(result)["torque"], values(result)["shaft_speed"]) == approx((1.4, 0), abs=0.1)
    assert [each.code for each in result.warnings] == ["stall"]


@pytest.mark.parametrize(
    ("fin", "flow", "stall_torque", "watts"),
    [("fin-4in", 1.1, 1.4, 0.011 * 500 * 0.0081073 * 1.1**3), ("fin-8in", 1.08, 6, 3.5)],
)
def test_the_low_fins_give_what_the_study_measured_in_fast_water(fin, flow, stall_torque, watts):
    truth = simulator(RIG, fin)[0]
    stalled = RIG.reduction(simulate(RIG, fin, 10, flow_speed=flow, brake_torque=20))
    predicted = MODEL.predict(MODEL.settings(fin, {"flow_speed": flow}))
    assert max(truth.mean_power(flow, load) for load in np.geomspace(0.01, 8, 200)) == approx(watts, rel=0.2)
    assert stalled.metrics["torque"].value == approx(stall_torque, rel=0.2)
    assert predicted.metrics["power"].value == approx(watts, rel=0.2)


def test_the_turbine_follows_the_published_curve(samples):
    speeds, torques = np.loadtxt(
        samples.parent / "cases/real/rvat_1.0_points.csv", delimiter=",", skiprows=1
    ).T
    truth = simulator(RIG, "turbine")[0]
    fast = (speeds > 3.5) & (torques > 0)
    assert [truth.steady_speed(1.0, torque) for torque in torques[fast]] == approx(speeds[fast], rel=0.04)


def test_the_turbine_falls_off_its_cliff_and_starts_again_only_when_let_off():
    def operator(time):
        return {"brake_torque": 30 if time < 5 else 42 if time < 12 else 30 if time < 20 else 0}

    run = simulate(RIG, "turbine", 30, operator=operator)
    speeds = [values(RIG.reduction(run.within(end - 2, end)))["shaft_speed"] for end in (5, 12, 20, 30)]
    assert speeds == approx([4.15, 0, 0, 6.07], abs=0.25)


def test_settling_waits_for_the_pump():
    run = simulate(RIG, "fin-hybrid", 20, flow_speed=0, operator=lambda time: {"flow_speed": 1.0})
    assert RIG.settling(run.between(0, 1)) == "Collecting data"
    assert RIG.settling(run.between(0, 7)) == "The flow is still changing"
    assert RIG.settling(run) == ""


def test_pacing_changes_no_sample():
    settings = RIG.settings("fin-hybrid", RIG.preset("fin-hybrid").start)

    def force(speed):
        bench = simulated_bench(RIG, "fin-hybrid", settings, seed=4, speed=speed, faults=["spikes", "gap"])
        driver, readings = bench.devices["simulator"].create(), []
        driver.open()
        while len(readings) < 1200:
            readings += list(driver.read().columns.get("force", ()))
        return readings[:1200]

    assert force(30.0) == force(None)


def test_an_unknown_fault_lists_the_choices():
    with pytest.raises(InputError, match=r"Did you mean 'spikes'.*unsteady-flow"):
        simulator(RIG, "fin-hybrid", faults=["spike"])

"""Whole records from other labs, and made-up ones, through the command."""

import shlex

import pytest
from pytest import approx

TURBINE = "--set swept_area=1 --set flow_speed=1"
FIN = "--set swept_area=0.073 --set flow_speed=1"
RM2 = "--set swept_area=0.867525 --set flow_speed=0.8"
TOW = (
    "../samples/turbine/rvat2013_run1.tdms --map torque=TorqueTrans --map angle=Untitled[deg] "
    f"--set rate=2000 {TURBINE}"
)
FRICTION = "--set friction_torque=0.4658 --set friction_slope=0.016625"


@pytest.fixture
def analyze(samples, cli):
    def analyzed(arguments):
        path, *options = shlex.split(arguments)
        return cli(
            "analyze", samples.parent / "cases" / path, "--rig", "prony-brake", *options, "--json"
        ).json

    return analyzed


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (f"made/rvat_1.0_as_runs.csv {TURBINE}", {"peak_efficiency": 0.262, "free_speed": 6.08}),
        (f"made/rm2_0.8_as_runs.csv {RM2}", {"peak_efficiency": 0.341, "free_speed": 8.0}),
        (f"real/rvat_1.0_points.csv --set rows=points {TURBINE}", {"peak_efficiency": 0.262}),
        (f"real/rm2_0.8_points.csv --set rows=points {RM2}", {"peak_efficiency": 0.341}),
        (f"made/turbine_sweep_to_stall.csv {TURBINE}", {"peak_power": 129.1, "best_speed": 3.74}),
        (f"made/turbine_sweep_no_peak.csv {TURBINE}", {"peak_power": 129.1}),
        (f"made/turbine_steady_points.csv {TURBINE}", {"peak_power": 129.1, "free_speed": 5.97}),
        (f"made/turbine_speed_ramp.csv {TURBINE}", {"peak_power": 129.1}),
        (f"made/turbine_speed_ramp_wide.csv {TURBINE}", {"peak_power": 129.1}),
        (f"made/sweep_with_start_up.csv {FIN}", {"peak_power": 10.4}),
        (f"made/steps_unloaded_between.csv {FIN}", {"peak_power": 10.4}),
        (f"made/sweep_negative_torque.csv {FIN}", {"peak_power": 10.4}),
    ],
    ids=lambda value: value.split()[0] if isinstance(value, str) else "",
)
def test_the_peak_of_a_curve(analyze, arguments, expected):
    found = analyze(arguments)
    assert {name: found["summary"][name]["value"] for name in expected} == approx(expected, rel=0.025)
    assert "repeat" not in {run["verdict"] for run in found["runs"]}
    assert (found["summary"]["stall_torque"] is None) == (FIN not in arguments)


@pytest.mark.parametrize(
    ("arguments", "power"),
    [
        (f"made/brake_on_late.csv {FIN}", 10.4),
        (f"made/back_and_forth.csv {TURBINE}", 3.2),
        (f"made/rpm_once_a_turn.csv {TURBINE}", 12),
        (f"made/hx711_fast_rotor.csv {TURBINE} --set arm=0.2", 80),
    ],
    ids=["brake on late", "rocking", "one reading a turn", "slow load cell"],
)
def test_the_power_of_a_steady_run(analyze, arguments, power):
    [run] = analyze(arguments)["runs"]
    assert (run["metrics"]["power"]["value"], run["verdict"]) == (approx(power, rel=0.015), "good")


@pytest.mark.parametrize(
    ("name", "code"), [("speed_halves", "speed-changed"), ("load_cell_drops_out", "torque-changed")]
)
def test_a_change_that_nobody_asked_for(analyze, name, code):
    [run] = analyze(f"made/{name}.csv {TURBINE}")["runs"]
    assert run["verdict"] == "repeat"
    assert code in {finding["code"] for finding in run["warnings"]}


def test_a_whole_tow_gives_what_its_authors_took_from_the_steady_part(analyze):
    [run] = analyze(f"{TOW} {FRICTION}")["runs"]
    assert run["metrics"]["efficiency"]["value"] == approx(-0.0569, abs=0.008)
    assert run["metrics"]["shaft_speed"]["value"] == approx(6.199, rel=0.003)
    assert run["metrics"]["peak_power"] is None


def test_the_published_drag_coefficient(analyze):
    thrust = "--formula thrust={DragL}+{DragR} --zero thrust=0:1 --set tare_thrust=49.24 --window 13:30"
    [run] = analyze(f"{TOW} {thrust}")["runs"]
    assert run["metrics"]["thrust_coefficient"]["value"] == approx(1.104, rel=0.005)

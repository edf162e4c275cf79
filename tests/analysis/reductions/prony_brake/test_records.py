"""Records as labs make them: with lead-ins, several loads, stalls and faults."""

import math
import runpy
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx

from flumebench.analysis.core.run_info import Event, RunInfo
from flumebench.app.rigs.prony_brake import RIG
from support.paths import ROOT
from support.prony import codes, made, summary, values
from support.prony_records import KINDS, draw

pytestmark = pytest.mark.filterwarnings("error")
reduce = RIG.reduction
TIME = np.arange(1800) / 20
WATER = {"flow_speed": 1, "swept_area": 1}


def record(*corners, settings=WATER, time=TIME):
    """Straight lines through (seconds, torque, speed), or (seconds, torque, speed, flow), with noise."""
    seconds, *columns = np.array(corners, float).T
    noise = np.random.default_rng(0).normal(0, 0.005, (3, len(time)))
    roles = {
        role: np.interp(time, seconds, column) + np.abs(column).max() * own + own / 10
        for role, column, own in zip(("torque", "speed", "flow"), columns, noise, strict=False)
    }
    return made(settings, time=time, **roles)


def test_good_is_earned_on_random_records():
    benchmark = runpy.run_path(str(ROOT / "benchmarks" / "records_prony_brake.py"))
    right, passed = benchmark["shares"](np.vstack([benchmark["trial"](kind, range(24)) for kind in KINDS]))
    assert min(right, passed) >= 0.95


def test_only_the_steady_part_is_used():
    result = reduce(record((10, 0, 0), (20, 5, 8), (70, 5, 8), (75, 0, 0)))
    assert (values(result)["power"], result.verdict) == (approx(40, rel=0.003), "good")
    assert result.window == approx((20, 70), abs=2)


def test_the_operators_window_is_used_whole():
    result = reduce(record((10, 0, 0), (20, 5, 8), (70, 5, 8), (75, 0, 0)).within(15, 40))
    assert result.window == approx((15, 40), abs=0.8)


def test_a_towed_rotor_is_measured_while_it_is_towed():
    spin_up, stop = (
        [(5, 0, 0), (6, -30, 1), (9, -30, 6), (10, -12, 6)],
        [(52, -12, 6), (70, -12, 6), (74, 0, 0)],
    )
    result = reduce(record(*spin_up, (30, -12, 6), (32, 20, 6), (50, 20, 6), *stop))
    assert (values(result)["power"], result.verdict) == (approx(120, rel=0.005), "good")


def test_each_held_load_is_a_point_and_the_best_is_the_runs_own():
    loads = [
        (start + end, load, 10 - load) for start, load in ((0, 2), (30, 4.5), (60, 8)) for end in (0, 29.5)
    ]
    result = reduce(record(*loads))
    assert [row[2].value for row in result.tables[0].rows] == approx([16, 24.75, 16], rel=0.005)
    assert (values(result)["power"], values(result)["peak_power"]) == approx((24.75, 25), rel=0.005)
    assert (result.lead, result.verdict) == ("peak_power", "good")


def test_flows_stepped_in_one_record_are_points_at_their_own_flows():
    flows = ((0, 0.5), (30, 0.75), (60, 1))
    corners = [(start + end, 0, 10 * (flow - 0.25), flow) for start, flow in flows for end in (0, 28)]
    run = record(*corners, settings={})
    assert reduce(run).verdict == "good"
    assert values(summary([run]))["cut_in"] == approx(0.25, abs=0.01)


@pytest.mark.parametrize(
    ("corners", "code"),
    [
        ([(10, 5, 8), (10.1, 5, 4)], "speed-changed"),
        ([(50, 5, 8), (90, 5, 5)], "speed-changed"),
        ([(0, 5, 8), (90, 5, 6)], "speed-changed"),
        ([(40, 5, 8), (40.1, 5, 4), (48, 5, 4), (48.1, 5, 8)], "speed-changed"),
        ([(40, 5, 8), (40.1, 3, 8)], "torque-changed"),
        ([(60, 5, 8), (60.1, 0, 8)], "torque-changed"),
        ([(40, 5, 8), (41, 5, 0), (45, 5, 0), (46, 5, 8)], "stall"),
        ([(80, 5, 8), (81, 1, 0)], "stall"),
        ([(10, 0.2, 0), (15, 5.2, 8)], "zero-offset"),
    ],
)
def test_what_nobody_asked_for_is_a_finding(corners, code):
    result = reduce(record(*corners))
    assert code in {finding.code for finding in result.warnings if finding.verdict != "good"}


def test_a_brake_tightened_to_a_stall_at_the_end_is_no_fault():
    result = reduce(record((80, 5, 8), (81, 9, 0)))
    assert (values(result)["power"], result.verdict) == (approx(40, rel=0.003), "good")


def test_a_sweep_is_led_by_its_peak():
    result = reduce(record((0, 0, 10), (80, 10, 0)))
    assert (result.lead_field.name, values(result)["peak_power"]) == ("peak_power", approx(25, rel=0.005))
    assert (
        next(field.label for field in result.fields if field.name == "power") == "Mean power over the sweep"
    )


def test_a_sweep_there_and_back_gives_one_curve():
    result = reduce(record((0, 0, 10), (45, 8, 2), (90, 0, 10)))
    assert (values(result)["peak_power"], result.verdict) == (approx(25, rel=0.005), "good")


def test_a_sweep_that_stops_short_is_not_good():
    result = reduce(record((0, 0, 10), (90, 3, 7)))
    assert (codes(result), result.verdict) == ({"no-peak"}, "doubtful")
    assert "stall_torque" not in result.metrics


@pytest.mark.parametrize("seed", [1068, 1106])
def test_a_gust_at_the_end_of_a_short_sweep_is_no_peak(seed):
    run = draw(seed, "sweep").run
    for share in (0.3, 0.35, 0.4, 0.45):
        assert "peak_power" not in reduce(run.between(0, share * run.span[1])).metrics


@pytest.mark.parametrize("seed", [20008, 20076])
def test_the_bends_of_an_even_ramp_are_not_taken_for_inertia(seed):
    assert reduce(draw(seed, "ramp").run).verdict == "good"


def test_a_fast_sweep_asks_for_the_inertia():
    # With 0.2 kg·m², slowing by 2 rad/s² adds 0.4 N·m.
    run = record((0, 0.4, 20), (10, 10.4, 0), time=np.arange(1000) / 100)
    [asked] = [finding for finding in reduce(run).warnings if finding.verdict != "good"]
    assert (asked.code, asked.cures[0].name) == ("fast-sweep", "inertia")
    corrected = reduce(run.with_settings({"inertia": 0.2}))
    assert (values(corrected)["peak_power"], corrected.verdict) == (approx(50, rel=0.01), "good")


@pytest.mark.parametrize("load_cell", [np.sign, np.ones_like, lambda speed: -np.sign(speed)])
def test_a_rocking_shaft(load_cell):
    speed = 2 * np.cos(math.pi * TIME + 0.1)
    noise = np.random.default_rng(0).normal(0, 0.01, len(TIME))
    result = reduce(made(WATER, time=TIME, torque=3 * load_cell(speed) + noise, speed=speed))
    assert (values(result)["power"], values(result)["frequency"]) == approx((12 / math.pi, 0.5), rel=0.005)
    assert result.verdict == "good"


def test_a_hand_brake_is_judged_by_its_measured_torque():
    stale = WATER | {"brake_torque": 0}
    runs = [record((0, load, 10 - load), settings=stale) for load in (0, 3, 5, 7)]
    assert values(summary(runs))["free_speed"] == approx(10, rel=0.002)
    assert [reduce(run).idle for run in runs] == [True, False, False, False]
    assert codes(reduce(record((0, 0.25, 0), settings=stale))) == {"stall"}


def test_a_loaded_test_in_still_water_is_never_good():
    still = {"flow_speed": 0, "swept_area": 1}
    tightened = Event(time=9, kind="control", text="Brake 2 N·m", name="brake_torque", value=2)
    info = RunInfo(rig=RIG.name, started=datetime.now(UTC), events=(tightened,))
    at_rest = record((0, 0, 0), settings=still)
    assert reduce(at_rest).verdict == "good"
    for run in (replace(at_rest, info=info), record((0, 5, 8), settings=still)):
        assert "still-water" in codes(reduce(run)) and reduce(run).verdict == "repeat"
    assert not {"peak_power", "cut_in"} & summary([at_rest, record((0, 0, 8))]).metrics.keys()


@pytest.mark.parametrize(("bottle", "verdict"), [(0.63, "good"), (2.29, "doubtful")])
def test_with_no_meter_the_bottle_is_set_beside_the_stated_flow(bottle, verdict):
    run = record((0, 1, 8), settings={"flow_speed": 0.6, "bottle_speed": bottle, "swept_area": 1})
    assert reduce(replace(run, commanded=frozenset(["flow_speed"]))).verdict == verdict


@pytest.mark.parametrize("preset", ["", "fin-12in", "tandem-foil", "turbine"])
@pytest.mark.parametrize("settings", [{}, {"flow_speed": 0}, {"flow_speed": 1}, {"device_kind": "foil"}])
def test_every_metric_that_is_left_out_says_why(preset, settings):
    shapes = [[(0, 5, 8)], [(0, 5, 0)], [(0, 0, 10), (90, 3, 7)], [(0, 0, 10), (80, 10, 0)]]
    runs = [
        replace(record(*shape, time=TIME[::4]), settings=RIG.settings(preset, settings)) for shape in shapes
    ]
    for result in [*map(reduce, runs), summary(runs[:1]), summary(runs[1:2])]:
        assert result.left_out.keys() == {field.name for field in result.fields} - result.metrics.keys()


def test_samples_days_apart_cost_no_more_than_their_number():
    result = reduce(made(time=np.arange(200) * 8.64e6, torque=5, speed=8))
    assert values(result)["power"] == approx(40)
    assert len(result.cycles) <= 201

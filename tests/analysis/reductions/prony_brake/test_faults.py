"""Heavy rotors, faults inside a sweep, moving zeros and coarse sensors, from the equation of motion."""

import math

import numpy as np
import pytest
from pytest import approx

from flumebench.analysis.reductions.prony_brake.points import points_in
from flumebench.app.rigs.prony_brake import RIG
from support.prony import correlated, made, summary, values

pytestmark = pytest.mark.filterwarnings("error")
reduce = RIG.reduction
TIME = np.arange(1500) / 20
RPM = math.tau / 60
TO_STALL, AND_BACK = ((5, 0), (70, 11)), ((8, 0), (60, 9), (63, 0))


def drag(speed):
    """It gives 100 W at 20 rad/s."""
    return 10 - speed / 4


def lift(speed):
    """Most torque at 20 rad/s, and next to none at rest."""
    return 10 - speed * (speed - 20) / 80 if speed > 20 else 1 + 9 * (speed / 20) ** 2


def braked(corners, device=drag, inertia=0.03):
    """Brake torque and speed, as the brake follows (seconds, torque)."""
    torque, speed = np.interp(TIME, *zip(*corners, strict=True)), np.full(len(TIME), 40.0)
    for now in range(1, len(TIME)):
        speed[now] = max(speed[now - 1] + (device(speed[now - 1]) - torque[now]) / inertia / 20, 0)
    return np.where(speed > 0, torque, device(0)), speed


def measured(torque, speed, settings=None):
    noise = np.random.default_rng(0).normal(0, 0.05, (2, len(TIME)))
    return reduce(made(settings, time=TIME, torque=torque + noise[0], speed=speed + noise[1]))


def faults(result):
    return {finding.code for finding in result.warnings if finding.verdict != "good"}


def during(start, end, factor):
    return np.where((start < TIME) & (end > TIME), factor, 1.0)


@pytest.mark.parametrize("corners", [TO_STALL, AND_BACK, ((3, 0), (37, 9), (72, 0))])
def test_a_light_rotors_sweep_is_good(corners):
    result = measured(*braked(corners))
    assert (values(result)["peak_power"], faults(result)) == (approx(100, rel=0.01), set())


@pytest.mark.parametrize(("device", "peak"), [(drag, 100), (lift, 211.3)])
def test_a_heavy_rotor_shows_its_inertia(device, peak):
    record = braked(((5, 0), (55, 13)), device, inertia=1)
    assert "fast-sweep" in faults(measured(*record))
    corrected = measured(*record, {"inertia": 1})
    assert (values(corrected)["peak_power"], faults(corrected)) == (approx(peak, rel=0.02), set())


def test_a_heavy_rotor_is_noticed_in_a_sweep_that_would_suit_a_light_one():
    assert faults(measured(*braked(TO_STALL, inertia=0.75))) == {"fast-sweep"}


@pytest.mark.parametrize(("start", "end", "factor"), [(30, 37, 0.6), (30, 40, 0.85), (25, 99, 0.7)])
def test_a_belt_that_slips_in_a_sweep(start, end, factor):
    torque, speed = braked(TO_STALL)
    assert faults(measured(torque, speed * during(start, end, factor))) == {"speed-changed"}


@pytest.mark.parametrize("factor", [0, 1.5])
def test_a_link_that_is_slack_or_snagged_in_a_sweep(factor):
    torque, speed = braked(TO_STALL)
    assert "torque-changed" in faults(measured(torque * during(33, 37, factor), speed))


@pytest.mark.parametrize(
    ("torque", "speed"),
    [
        braked(AND_BACK),
        (5, 20),
        (5 * during(-1, 10, 0) * during(65, 99, 0), 20 * during(-1, 10, 0) * during(65, 99, 0)),
    ],
    ids=["running free twice", "one load", "at rest twice"],
)
def test_a_creeping_zero(torque, speed):
    assert faults(measured(torque, speed)) == set()
    assert faults(measured(torque + 0.45 * TIME / 75, speed)) == {"zero-drift"}


def test_brief_steps_about_one_long_load_are_points_too():
    steps = ((0, 3, 52), (52.1, 5, 58), (58.1, 7, 64), (64.1, 8, 75))
    result = measured(*braked([(time, load) for start, load, end in steps for time in (start, end)]))
    assert len(result.tables[0].rows) == 4
    assert values(result)["peak_power"] == approx(100, rel=0.01)


def test_gusts_leave_a_braked_sweeps_power_sure_at_no_torque():
    torque, speed = braked(TO_STALL)
    gusts = 1 + 0.03 * correlated(np.random.default_rng(1), len(TIME), 20)
    points = points_in(measured(torque, speed * gusts).tables[0])
    best = max(points, key=lambda point: point.power.value)
    assert points[0].power.random_only.u95 < best.power.random_only.u95 / 2


def test_a_sweep_over_a_cliff_with_braking_read_as_negative():
    torque, speed = braked(((5, 0), (72, 10.3)), lift)
    assert values(measured(-torque, speed))["peak_power"] == approx(211.3, rel=0.02)


@pytest.mark.parametrize(
    "rpm",
    [np.full(len(TIME), 76), 15 * np.diff(np.floor(np.arange(76) * 76 / 15)).repeat(20)],
    ids=["whole rpm", "pulses counted each second"],
)
def test_a_coarse_tachometer_is_no_fault(rpm):
    torque = np.random.default_rng(0).normal(5, 0.05, len(TIME))
    result = reduce(made(time=TIME, torque=torque, speed=rpm * RPM))
    assert (values(result)["power"], faults(result)) == (approx(5 * 76 * RPM, rel=0.005), set())


@pytest.mark.parametrize("role", ["torque", "speed"])
def test_zeros_printed_for_missed_readings(role):
    random = np.random.default_rng(0)
    readings = {"torque": random.normal(5, 0.05, len(TIME)), "speed": random.normal(20, 0.05, len(TIME))}
    readings[role][random.random(len(TIME)) < 0.07] = 0
    assert "spikes" in faults(reduce(made(time=TIME, **readings)))


def test_a_rocking_shaft_read_twelve_times_a_cycle():
    phase = math.tau * 1.63 * TIME
    result = reduce(made(time=TIME, torque=2 * np.cos(phase), angle=0.5 * np.sin(phase)))
    assert values(result)["power"] == approx(0.5 * math.tau * 1.63, rel=0.005)


def table(cli, tmp_path, speeds, torques):
    path = tmp_path / "points.csv"
    header = "Speed (rad/s),Torque (N*m)"
    np.savetxt(path, np.c_[speeds, torques], delimiter=",", header=header, comments="", encoding="utf-8")
    return cli("analyze", path, "--rig", "prony-brake", "--set", "rows=points", "--json").json


def test_the_luckiest_row_of_a_noisy_table_is_not_its_peak(cli, tmp_path):
    speeds = np.linspace(2, 38, 37)
    found = table(cli, tmp_path, speeds, drag(speeds) + np.random.default_rng(0).normal(0, 0.3, 37))
    assert found["summary"]["peak_power"]["value"] == approx(100, rel=0.025)


SPEEDS = np.linspace(4, 40, 10)


@pytest.mark.parametrize(
    ("speeds", "torques", "code"),
    [
        (SPEEDS, drag(SPEEDS) * np.where(SPEEDS == 16, 1.5, 1), "stray-point"),
        (SPEEDS, -drag(SPEEDS), "negative-power"),
        (SPEEDS[6:], drag(SPEEDS[6:]), "no-peak"),
    ],
)
def test_a_curve_that_cannot_be_trusted_says_so(speeds, torques, code):
    runs = [made(torque=torque, speed=speed) for speed, torque in zip(speeds, torques, strict=True)]
    assert faults(summary(runs)) == {code}


@pytest.mark.parametrize("seed", range(40))
def test_a_hand_brake_jerked_to_a_stall_never_gives_more_than_the_device_has(seed):
    """As the live readouts meet it: five seconds, of which any part may be at a dead stop."""
    random, time = np.random.default_rng(seed), np.arange(250) / 50
    shares = np.r_[random.choice([0, 0.25, 0.5, 0.75], 2), 1]
    share = shares[np.searchsorted([random.uniform(1, 3), random.uniform(4, 5)], time)]
    speed = 40 * (1 - share) * random.normal(1, 0.005, len(time))
    run = made(time=time, torque=10 * share + random.normal(0, 0.02, len(time)), speed=speed)
    result = reduce(run.within(*run.span))
    assert -1 < result.metrics["power"].value < 101

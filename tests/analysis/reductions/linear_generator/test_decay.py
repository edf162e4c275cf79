"""Free decays whose period and damping are known from theory, and one from a towing tank."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from flumebench.analysis.core.run import Run, Signal
from flumebench.app.rigs.linear_generator import RIG
from support.untidy_buoys import decay_record
from support.untidy_tally import reduce_record

TIME = np.arange(0, 40, 1 / 32)
RATIOS = {"heave": "damping_ratio", "pitch": "pitch_damping_ratio", "roll": "roll_damping_ratio"}


def reduced(settings=None, **signals):
    signals = {role: Signal(TIME, values) for role, values in signals.items()}
    return RIG.reduction(Run("run", RIG.settings("", {"free_decay": True, **(settings or {})}), signals))


def noise(size, seed=0):
    return np.random.default_rng(seed).normal(0, size, len(TIME))


def released(ratio, frequency=0.8, at=5.0):
    """Eased to 1, held, and let go from rest."""
    root = math.tau * frequency * complex(-ratio, math.sqrt(1 - ratio**2))
    free = (complex(1, root.real / root.imag) * np.exp(root * np.maximum(TIME - at, 0))).real
    return free * np.interp(TIME, [at - 3, at - 1], [0, 1])


@pytest.mark.parametrize("ratio", [0.001, 0.01, 0.1, 0.5])
@pytest.mark.parametrize("role", RATIOS)
def test_each_motion_gives_its_damping_with_no_other_channel(role, ratio):
    result = reduced(**{role: 0.3 + 0.05 * released(ratio) + noise(0.0002)})
    assert result.metrics[RATIOS[role]].value == pytest.approx(ratio, rel=0.03)
    assert (result.verdict, result.lead) == ("good", RATIOS[role])
    assert {metric.name for metric in result.fields} == {*result.metrics, *result.left_out}


@pytest.mark.parametrize("ratio", [0.01, 0.05, 0.3, 0.6])
def test_an_accelerometer_gives_frequency_damping_and_added_mass(ratio):
    omega = math.sqrt(1000 * 9.80665 * math.pi * 0.45**2 / 4 / (10.212 + 15.73))
    root = omega * complex(-ratio, math.sqrt(1 - ratio**2))
    start = -0.03 * complex(1, root.real / root.imag)  # let go from rest, 30 mm down
    acceleration = np.where(TIME >= 3, (start * root**2 * np.exp(root * np.maximum(TIME - 3, 0))).real, 0)
    hull = {"width": 0.45, "hull_mass": 10.212}
    metrics = reduced(hull, heave_acceleration=9.81 + acceleration + noise(0.005, 1)).metrics
    assert metrics["natural_frequency"].value == pytest.approx(omega / math.tau, rel=0.015)
    assert metrics["damping_ratio"].value == pytest.approx(ratio, rel=0.025)
    assert abs(metrics["added_mass"].value - 15.73) <= 1.5 * metrics["added_mass"].u95 < 1.5
    assert 0.005 < metrics["heave_decay_amplitude"].value < 0.03


def test_quadratic_damping_is_given_with_the_amplitude_at_which_it_holds():
    omega, linear, quadratic = 4.0, 0.005, 0.3

    def slopes(_, state):
        angle, speed = state
        return speed, -(omega**2) * angle - 2 * linear * omega * speed - quadratic * speed * abs(speed)

    roll = solve_ivp(slopes, (0, 40), [0.25, 0], t_eval=TIME, rtol=1e-7).y[0]
    result = reduced(roll=roll + noise(0.0003))
    amplitude = result.metrics["roll_decay_amplitude"].value
    equivalent = linear + 4 * quadratic * amplitude / (3 * math.pi)  # it loses as much energy a cycle
    assert result.metrics["roll_damping_ratio"].value == pytest.approx(equivalent, rel=0.02)
    assert [finding.code for finding in result.warnings] == ["damping-varies"]


@pytest.mark.parametrize(
    "roll",
    [
        np.sin(math.tau * 0.8 * TIME) * np.exp(-0.02 * math.tau * 0.8 * np.maximum(TIME - 15, 0)),
        released(0.02) * (TIME < 22),
        np.where(TIME < 33, released(0.02), 1.2 * released(0.02, at=36)),
        released(0.02) + 0.005 * TIME,
        released(0.02) + 3 * (TIME == 20),
        np.round(released(0.02) * 12) / 12,
        released(0.02) + 0.1 * np.sin(math.tau * 14 * TIME),
    ],
    ids=["rocked first", "caught", "pushed again", "drifting", "knocked", "coarse", "humming"],
)
def test_an_untidy_decay_still_gives_its_damping(roll):
    metrics = reduced(roll=0.1 * (roll + noise(0.003))).metrics
    assert metrics["roll_damping_ratio"].value == pytest.approx(0.02, rel=0.04)
    assert metrics["roll_period"].value == pytest.approx(1.25, rel=0.005)


@pytest.mark.parametrize(
    "heel",
    [
        0.05 * TIME,
        0.3 * (1 - np.exp(-np.maximum(TIME - 5, 0) / 2)),
        3 * np.clip((TIME - 30) / 2, 0, 1) * np.sin(TIME),
    ],
    ids=["drifting", "taking a new heel", "swerving afterwards"],
)
@pytest.mark.parametrize("ratio", [0.07, 0.2])
def test_a_towed_hulls_few_swings_give_their_damping(ratio, heel):
    result = reduced(roll=0.1 * (released(ratio) + heel + noise(0.002)))
    assert result.metrics["roll_damping_ratio"].value == pytest.approx(ratio, rel=0.05)
    assert result.verdict == "good"


def test_the_tail_of_a_noisy_decay_is_not_preferred_to_the_whole():
    record = decay_record(169)  # with hum aliased near the swing
    ratio = reduce_record(RIG, record).metrics[record.metric]
    assert abs(ratio.value - record.truth) < ratio.u95


def test_a_tilt_that_only_follows_the_other_has_no_period_of_its_own():
    result = reduced(roll=0.1 * released(0.02), pitch=0.003 * released(0.02))
    assert "roll_period" in result.metrics and "only follows" in result.left_out["pitch_period"]


@pytest.mark.parametrize(
    "heave", [np.sin(8 * TIME), np.sin(8 * TIME) + noise(0.05), 0 * TIME, noise(1), np.exp(-TIME)]
)
def test_what_is_no_decay_gives_no_figures(heave):
    result = reduced(heave_acceleration=heave)
    assert result.verdict == "repeat" and not result.metrics


def test_a_tankers_roll_at_sspa(cli, samples):
    path = samples.parent / "cases" / "real" / "sspa_21337.csv.gz"
    options = ("--rig", RIG.name, "--set", "free_decay=yes", "--map", "roll=phi[rad]", "--json")
    (run,) = cli("analyze", path, *options).json["runs"]
    assert run["metrics"]["roll_period"]["value"] == pytest.approx(2.544, abs=0.005)
    assert run["metrics"]["roll_damping_ratio"]["value"] == pytest.approx(0.0056, rel=0.05)
    assert run["verdict"] == "good"

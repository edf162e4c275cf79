import numpy as np
import pytest

from flumebench.analysis.core.run import Signal
from flumebench.analysis.signals.stretches import Level, find_stretches
from support.prony import correlated

TIME = np.arange(0, 60, 0.01)


def divided(corners, levels, seed=0):
    noise = np.random.default_rng(seed).normal(0, 0.3, len(TIME))
    values = np.interp(TIME, corners, levels) * (1 + 0.2 * np.sin(4 * np.pi * TIME)) + noise
    return find_stretches([Level(Signal(TIME, values), idle_below=0.05)], cycle=0.5)


@pytest.mark.parametrize("seed", range(10))
def test_ripple_and_noise_are_one_steady_stretch(seed):
    assert [stretch.kind for stretch in divided([0, 60], [5, 5], seed)] == ["steady"]


def test_a_start_up_two_loads_and_a_stop_are_told_apart():
    found = divided([0, 5, 10, 30, 30.01, 50, 50.01], [0, 0, 5, 5, 8, 8, 0])
    found = [stretch for stretch in found if stretch.duration > 1]  # a block that holds a step is changing
    assert [stretch.kind for stretch in found] == ["idle", "changing", "steady", "steady", "idle"]
    assert [stretch.end for stretch in found] == pytest.approx([5, 10, 30, 50, 60], abs=1)


def test_a_slow_ramp_is_never_steady():
    assert [stretch.kind for stretch in divided([0, 60], [2, 8])] == ["changing"]


def kinds(time, values, cycle=1.0):
    return [stretch.kind for stretch in find_stretches([Level(Signal(time, values), idle_below=0.05)], cycle)]


@pytest.mark.parametrize(("size", "memory"), [(0.02, 10), (0.04, 3), (0.05, 1), (0.17, 0.3)])
def test_wander_and_turbulence_are_steady(size, memory):
    random, time = np.random.default_rng(1), np.arange(0, 90, 0.1)
    records = [1 + size * correlated(random, len(time), 10 * memory) for _ in range(60)]
    assert np.mean([kinds(time, values) == ["steady"] for values in records]) >= 0.9


def test_a_step_shows_through_wander():
    random, time = np.random.default_rng(2), np.arange(0, 90, 0.1)
    for _ in range(20):
        values = np.where(time < 40, 1.0, 0.75) + 0.015 * correlated(random, len(time), 30)
        assert kinds(time, values).count("steady") == 2


def test_a_long_gap_ends_no_stretch_and_hides_no_noise():
    time = np.r_[np.arange(0, 20, 0.1), np.arange(4000, 4020, 0.1)]
    noise = np.random.default_rng(3).normal(0, 0.2, len(time))
    assert kinds(time, 1 + noise) == ["steady"]
    assert kinds(time, np.where(time < 4010, 1, 3) + noise).count("steady") == 2


def test_every_load_of_an_hour_is_found():
    time = np.arange(0, 3600, 0.1)
    values = 2 + time // 40 % 5 + np.random.default_rng(4).normal(0, 0.1, len(time))
    assert kinds(time, values).count("steady") == 90


def test_a_record_of_a_few_cycles_is_taken_whole():
    assert kinds(TIME[:400], TIME[:400]) == ["steady"]


def test_the_tail_of_a_start_up_is_no_part_of_the_steady_stretch():
    found = find_stretches([Level(Signal(TIME, 1 - np.exp(-TIME / 4)))], cycle=0.5)
    assert [stretch.kind for stretch in found] == ["changing", "steady"]
    assert np.exp(-found[1].start / 4) < 0.02

import numpy as np
import pytest

from flumebench.analysis.core.run import Signal
from flumebench.analysis.signals.stretches import Level, find_stretches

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

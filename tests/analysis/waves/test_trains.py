"""Dividing an oscillation into calm, ramps and steady trains."""

import numpy as np
import pytest
from pytest import approx

from flumebench.analysis.core.run import Signal
from flumebench.analysis.signals.pieces import thinned
from flumebench.analysis.waves.trains import divide_oscillation
from support.seas import seeded_sea

pytestmark = pytest.mark.filterwarnings("error")
TIME = np.arange(3000) / 25
NOISE = np.random.default_rng(0).normal(0, 0.005, len(TIME))


def train(start, end, frequency=1.0, ramp=4):
    return np.interp(TIME, [start - ramp, start, end, end + ramp], [0, 1, 1, 0]) * np.sin(
        2 * np.pi * frequency * TIME
    )


def steady(*rows):
    stretches = divide_oscillation([Signal(TIME, values + NOISE) for values in rows])
    return [stretch.span for stretch in stretches if stretch.kind == "steady"]


def test_a_train_lies_between_its_ramps_and_the_calm():
    stretches = divide_oscillation([Signal(TIME, train(30, 60) + NOISE + 0.2 * np.sin(TIME / 2))])
    assert [stretch.kind for stretch in stretches] == ["idle", "changing", "steady", "changing", "idle"]
    assert stretches[2].span == approx((30, 60), abs=1)
    assert [stretch.start for stretch in stretches[1:]] == [stretch.end for stretch in stretches[:-1]]


def test_five_waves_are_a_train():
    assert steady(train(50, 55)) == [approx((50, 55), abs=0.7)]


def test_trains_may_differ_in_size_and_frequency():
    values = train(8, 30, 0.6) + 0.3 * train(48, 70, 1.7) + 0.7 * train(88, 110)
    assert steady(values) == [approx(span, abs=1.5) for span in ((8, 30), (48, 70), (88, 110))]


def test_a_step_in_frequency_parts_two_trains():
    values = np.sin(2 * np.pi * np.cumsum(np.where(TIME < 50, 1.0, 1.2)) / 25)
    assert steady(values) == [approx(span, abs=1.5) for span in ((0, 50), (50, 120))]


def test_the_echo_and_a_knock_are_no_trains():
    knock = 2 * np.exp(-np.abs(TIME - 105)) * np.sin(15 * TIME)
    assert steady(train(10, 40) + 0.25 * train(55, 85) + knock) == [approx((10, 40), abs=1)]


def test_a_stretch_is_where_every_signal_is_steady():
    assert steady(train(30, 60), 5 * train(36, 66)) == [approx((36, 60), abs=1)]


@pytest.mark.parametrize("beat", [0.02, 0.05, 0.2])
def test_beats_are_not_stretches(beat):
    assert steady(np.sin(6 * TIME) + np.sin(6 * (1 + beat) * TIME)) == [(0, TIME[-1])]


@pytest.mark.parametrize("seconds", [15, 60, 600])
def test_the_groups_of_a_random_sea_are_not_stretches(seconds):
    for seed in range(3):
        assert [part.kind for part in divide_oscillation([Signal(*seeded_sea(seconds, seed))])] == ["steady"]


def test_a_random_sea_loses_the_calm_around_it():
    sea = seeded_sea(120)[1][::4]
    assert steady(70 * (sea - sea.mean()) * ((TIME > 20) & (TIME < 95))) == [approx((20, 95), abs=3)]


def test_thinning_keeps_a_waves_size_and_phase_and_bridges_no_gap():
    time = np.delete(np.arange(100_000) / 1000, slice(50_005, 51_000))
    thin = thinned(Signal(time, np.sin(15 * time)))
    assert thin.rate == approx(50, rel=0.01)
    assert np.median(np.abs(thin.values - np.sin(15 * thin.time))) < 1e-4
    assert np.diff(thin.time).max() > 0.99

import numpy as np
import pytest

from flumebench.analysis.signals.measuring import measure, paired


@pytest.mark.parametrize("frequency", [0.26, 0.73, 3.1, 41.0])
def test_a_sine_on_a_slope_is_measured_through_jitter_noise_and_a_gap(frequency):
    random = np.random.default_rng(1)
    time = np.sort(np.arange(2000) / 200 + random.normal(0, 0.0005, 2000))
    time = time[(time < 4) | (time > 4.3)]
    found = measure(time, 5 + np.sin(2 * np.pi * frequency * time) + random.normal(0, 0.1, len(time)))
    assert found.frequency == pytest.approx(frequency, abs=0.01)
    assert found.deviation == pytest.approx(np.hypot(0.5**0.5, 0.1), rel=0.05)


def test_a_ramp_has_its_slope_and_no_frequency():
    time = np.linspace(10, 20, 101)
    found = measure(time, 3 - 0.5 * time)
    assert (found.mean, found.lowest, found.highest, found.slope) == pytest.approx((-4.5, -7, -2, -0.5))
    assert found.frequency is None and measure(time[:1], time[:1]) is None


def test_noise_and_wander_are_seldom_given_a_frequency():
    random, claimed = np.random.default_rng(0), []
    for size in (20, 100, 1000):
        for _ in range(60):
            noise = random.normal(size=size)
            claimed += [measure(np.arange(size) / 10, v).frequency for v in (noise, noise.cumsum())]
    assert sum(frequency is not None for frequency in claimed) <= 0.02 * len(claimed)


def test_signals_of_two_rates_are_paired_but_never_across_a_gap():
    fast = np.arange(0, 10, 0.01)
    fast = fast[(fast < 3.5) | (fast > 6.5)]
    slow = np.arange(0.005, 12)
    doubled, plain = paired((fast, 2 * fast), (slow, slow))
    assert plain.round().tolist() == [0, 1, 2, 3, 7, 8, 9]
    assert doubled == pytest.approx(2 * plain)

import numpy as np
import pytest

from flumebench.devices.acquisition.clock import StreamClock

WRAP = 2**32 / 1e6


def deliver(stamps, true, wrap=None, seed=0):
    """Rows come in batches of five, each late by a random latency, as over USB."""
    clock, random = StreamClock(), np.random.default_rng(seed)
    batches = zip(stamps.reshape(-1, 5), true.reshape(-1, 5), strict=True)
    times = [clock.from_device(some, wrap, when[-1] + random.exponential(0.01)) for some, when in batches]
    return clock, np.concatenate(times)


@pytest.mark.parametrize("drift", [-0.005, 0.0, 100e-6, 0.005])
def test_a_drifting_clock_is_brought_onto_the_hosts(drift):
    true = np.arange(30_000) / 100
    _, times = deliver(7 + true * (1 + drift), true)
    assert np.abs(times - true)[-5000:].max() < 0.003  # uncorrected, 0.5% would be 1.5 s by now
    assert np.diff(times) == pytest.approx(0.01, rel=0.008)


def test_a_wrap_leaves_no_trace():
    true = np.arange(500) / 100
    clock, times = deliver((WRAP - 2.02 + true) % WRAP, true, WRAP)
    assert np.diff(times) == pytest.approx(0.01)
    assert clock.restarts == 0


def test_after_a_reset_time_goes_on_from_the_hosts_and_the_gap_is_kept():
    true = np.concatenate([np.arange(300) / 100, 5 + np.arange(300) / 100])
    clock, times = deliver(np.concatenate([100 + true[:300], true[:300]]), true, WRAP)
    assert times == pytest.approx(true, abs=0.05)
    assert clock.restarts == 1


def test_one_garbled_stamp_does_not_shift_what_follows():
    true = np.arange(500) / 100
    stamps = 50 + true
    stamps[252] = 9999
    _, times = deliver(stamps, true)
    assert times == pytest.approx(true, abs=0.06)
    assert (np.diff(times) > 0).all()


def test_a_clock_in_the_wrong_unit_is_reported_not_corrected():
    true = np.arange(2000) / 100
    clock, times = deliver(2 * true, true)
    assert clock.implausible_speed == pytest.approx(2, rel=0.02)
    assert np.diff(times) == pytest.approx(0.02)


def test_rows_without_a_clock_are_spread_over_the_time_they_came_in():
    clock = StreamClock()
    clock.on_arrival(1, 0.9, 1.0)
    assert clock.on_arrival(4, 1.0, 1.04) == pytest.approx([1.01, 1.02, 1.03, 1.04])
    assert clock.on_arrival(2, 9.0, 9.02).min() > 8.9  # a silence is not filled in


def test_the_first_rows_after_a_silence_keep_their_own_pace():
    assert StreamClock().on_arrival(4, 0.93, 1.0, step=0.01) == pytest.approx([0.97, 0.98, 0.99, 1.0])

import numpy as np
import pytest
from scipy import signal as reference

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.core.run import Signal
from flumebench.analysis.signals.filters import Filter
from flumebench.analysis.signals.phase import phase_average
from flumebench.analysis.signals.trace import Trace
from flumebench.analysis.waves.trace_spectrum import spectrum

TIME = np.arange(20_000) / 1000
MIDDLE = slice(3000, -3000)


def sine(frequency):
    return np.sin(2 * np.pi * frequency * TIME)


@pytest.mark.parametrize(
    ("kind", "frequency", "kept"),
    [("low-pass", 10, sine(1)), ("high-pass", 10, sine(50)), ("notch", 50, sine(1))],
)
def test_a_filter_keeps_its_band_with_no_delay(kind, frequency, kept):
    filtered = Filter(kind=kind, frequency=frequency).apply(Signal(TIME, sine(1) + sine(50)))
    assert filtered.values[MIDDLE] == pytest.approx(kept[MIDDLE], abs=1e-3)


def test_a_low_pass_halves_the_amplitude_at_its_frequency():
    filtered = Filter(kind="low-pass", frequency=10).apply(Signal(TIME, sine(10)))
    assert filtered.values[MIDDLE] == pytest.approx(sine(10)[MIDDLE] / 2, abs=1e-6)


def test_a_median_removes_spikes():
    spiky = np.where(np.arange(len(TIME)) % 500 == 250, 99.0, 1.0)
    assert set(Filter(kind="median", frequency=200).apply(Signal(TIME, spiky)).values) == {1.0}


def test_a_filter_bridges_neither_a_gap_nor_a_wrap():
    smooth = Filter(kind="low-pass", frequency=5)
    step = np.where(TIME < 10, 0.0, 1.0)
    assert smooth.apply(Signal(TIME + 3 * step, step)).values == pytest.approx(step, abs=1e-6)
    assert smooth.apply(Signal(TIME, 6 * TIME % (2 * np.pi)), angle=True).values == pytest.approx(
        6 * TIME, abs=1e-3
    )


def test_a_filter_above_half_the_rate_is_refused():
    with pytest.raises(InputError, match="below 500 Hz"):
        Filter(kind="low-pass", frequency=600).apply(Signal(TIME, sine(1)))


def test_the_spectrum_is_scipys_and_its_area_is_the_variance():
    values = 3 * sine(7) + np.random.default_rng(1).normal(0, 1, len(TIME))
    found = spectrum("run", Signal(TIME, values), whole=True)
    frequency, density = reference.welch(values, 1000, nperseg=5000)
    assert found.x == pytest.approx(frequency[1:])
    assert found.y[2:] == pytest.approx(density[3:], rel=1e-3)
    assert found.y.sum() * found.x[0] == pytest.approx(3**2 / 2 + 1, rel=0.02)
    with pytest.raises(InputError, match="too few samples"):
        spectrum("run", Signal(TIME[:20], values[:20]))


def test_the_phase_average_follows_an_unsteady_shaft_and_its_band_holds_the_truth():
    angle = 2 * np.pi * (TIME + 0.02 * TIME**2)
    cycles = np.interp(2 * np.pi * np.arange(28), angle, TIME)
    held = []
    for seed in range(10):
        values = 2 + np.cos(3 * angle) + np.random.default_rng(seed).normal(0, 1, len(TIME))
        found = phase_average("run", Signal(TIME, values), cycles)
        truth = 2 + np.cos(3 * found.x)
        assert found.y == pytest.approx(truth, abs=0.3)
        held += list((found.band[0] < truth) & (truth < found.band[1]))
    assert 0.92 < np.mean(held) < 0.98
    with pytest.raises(InputError, match="no two whole"):
        phase_average("run", Signal(TIME, values), None)


def test_an_outline_is_as_small_for_an_hour_as_for_a_minute_and_keeps_one_spike():
    time, values = np.arange(3_600_000) / 1000, np.zeros(3_600_000)
    values[1_234_567] = 5.0
    trace = Trace(time, values)
    for start, end in ((0, 3600), (1200, 1260), (1234.56, 1234.57)):
        outline = trace.outline(start, end, 600)[1]
        assert len(outline) < 1300
        assert outline.max() == 5.0
    assert trace.at(1234.567) == 5.0

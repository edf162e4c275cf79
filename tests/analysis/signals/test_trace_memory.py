import numpy as np

from flumebench.analysis.signals.trace import Trace


def test_a_slow_signal_keeps_ten_minutes_whole_and_the_rest_as_an_outline():
    trace = Trace()
    for minute in range(80):
        time = 60 * minute + np.arange(6000) / 100
        trace.append(time, np.where(time == 30, 7.0, 0.0))
    held, _ = trace.samples()
    assert 600 <= held[-1] - held[0] < 800
    assert trace.outline(0, 4800, 1000)[1].max() == 7

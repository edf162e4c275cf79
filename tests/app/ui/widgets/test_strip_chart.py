import numpy as np

from flumebench.analysis.core.fields import Field
from flumebench.analysis.signals.trace import Trace
from flumebench.app.ui.widgets.chart import Lane, StripChart
from support.ink import inked


def test_a_live_trace_is_painted_however_far_it_scrolls_and_rescales(qtbot):
    trace, chart = Trace(), StripChart()
    qtbot.addWidget(chart)
    chart.set_lanes([Lane(Field("force", "Force", "N"), [("", trace)])])
    with qtbot.waitExposed(chart):
        chart.show()
    assert inked(chart) < 0.02
    for start in (0, 100, 200):
        time = start + np.arange(30_000) / 1000
        trace.append(time, 10 * start + np.random.default_rng(0).uniform(-1, 1, len(time)))
        chart.show_range(start + 1, start + 30)
        assert inked(chart) > 0.3

"""A frame of 8 noisy channels over 60 s at 1600x900: taking in 40 ms of samples, scrolling and painting."""

from itertools import count

import numpy as np
import pyqtgraph as pg

from flumebench.analysis.core.fields import Field
from flumebench.analysis.signals.trace import Trace
from flumebench.app.ui.widgets.chart import Lane, StripChart
from flumebench.app.ui.widgets.theme import theme
from support.ink import inked

from .screen import Paints
from .timing import Figure, medians, ms, seconds

CHANNELS, SPAN, SIZE, TICK, FRAMES = 8, 60, (1600, 900), 0.04, 60


def noise(rate):
    """Enough for every frame. It spans its lane in every column of pixels, which is the most ink."""
    time = np.arange(round((SPAN + (FRAMES + 1) * TICK) * rate)) / rate
    return time, np.random.default_rng(0).uniform(-1, 1, (CHANNELS, len(time)))


def shown(widget, view):
    widget.setFixedSize(*SIZE)
    widget.show()
    paints = Paints(view)
    paints.finish()
    return paints


def our_frame(rate):
    (time, values), step = noise(rate), round(TICK * rate)
    traces, chart, ends = [Trace() for _ in values], StripChart(), count(SPAN * rate + step, step)

    def take_in(end):
        for trace, channel in zip(traces, values, strict=True):
            trace.append(time[end - step : end], channel[end - step : end])

    for end in range(step, SPAN * rate + 1, step):
        take_in(end)
    chart.set_lanes([Lane(Field("probe", "Probe", "m"), [("", trace)]) for trace in traces])
    chart.show_range(0, SPAN)
    paints = shown(chart, chart.canvas)

    def frame():
        take_in(end := next(ends))
        chart.show_range(end / rate - SPAN, end / rate)
        paints.finish()
        paints.settle()

    return chart, lambda: seconds(frame)


def pyqtgraph_frame(rate):
    """With every saving that it offers. It is spared a ring buffer: it gets views of the finished arrays."""
    (time, values), step = noise(rate), round(TICK * rate)
    view, curves, ends = pg.GraphicsLayoutWidget(), [], count(SPAN * rate + step, step)
    plots = [view.addPlot(row=row, col=0) for row in range(CHANNELS)]
    for plot in plots:
        plot.showAxis("bottom", plot is plots[-1])
        plot.setRange(xRange=(0, SPAN), yRange=(-1.3, 1.8), padding=0)  # as much of the lane as ours fills
        plot.setClipToView(True)
        plot.setDownsampling(auto=True, mode="peak")
        curves.append(plot.plot(pen=pg.mkPen("c", width=1), skipFiniteCheck=True, dynamicRangeLimit=None))
    paints = shown(view, view)

    def frame():
        end = next(ends)
        for plot, curve, channel in zip(plots, curves, values, strict=True):
            curve.clear()  # or the new range would have it thin the old samples once more
            plot.setXRange(end / rate - SPAN, end / rate, padding=0)
            curve.setData(time[end - SPAN * rate : end], channel[end - SPAN * rate : end])
        paints.finish()

    def trial():
        taken = seconds(frame)
        paints.settle()  # it paints a second time, and is not charged for that
        return taken

    return view, trial


def compare(*charts):
    times = medians(*(trial for _, trial in charts), rounds=FRAMES)
    assert all(inked(widget) > 0.4 for widget, _ in charts), "a chart did not fill its lanes"
    return times


def measure(scratch):
    theme.apply("light")
    ours, theirs = compare(our_frame(10_000), pyqtgraph_frame(10_000))
    yield Figure("A frame at 10 kHz", ms(ours), f"pyqtgraph: {ms(theirs)}", theirs / ours, at_least=4)
    fast, slow = compare(our_frame(100_000), our_frame(1000))
    yield Figure("A frame at 100 kHz", ms(fast), f"At 1 kHz: {ms(slow)}", fast / slow, at_most=1.2)

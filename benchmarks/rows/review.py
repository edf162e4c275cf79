"""Opening an hour of 8 channels at 1 kHz in Review, beside a bare Parquet read; and the cost of zooming."""

import numpy as np
import pyarrow.parquet as pq

from flumebench.app.ui.main.window import MainWindow

from . import probes
from .screen import Paints, wait
from .timing import Figure, medians, ms, race, seconds

RATE, HOUR = 1000, 3600


def measure(scratch):
    run = scratch / "hour"
    with probes.connect(RATE) as session:
        probes.record(session, run, HOUR)
    probes.check_whole(run, RATE * HOUR)
    window = MainWindow()
    window.resize(1366, 768)
    window.show()
    chart, random = window.review.traces.chart, np.random.default_rng(0)
    paints = Paints(chart.canvas)

    def bare_read(columns=None):
        """The best of three, so that the peer never pays for the first touch of fresh memory."""
        return min(seconds(lambda: pq.read_table(run / "board.parquet", columns=columns)) for _ in range(3))

    def show_traces():
        before = chart.lanes
        window.open([run])
        wait(lambda: chart.lanes and chart.lanes is not before)
        chart.canvas.viewport().repaint()

    def zoom(span):
        start = random.uniform(0, HOUR - span)
        chart.show_range(start, start + span)
        paints.finish()
        paints.settle()

    whole, drawn, traces, results = medians(
        bare_read,
        lambda: bare_read(["time", *probes.ROLES]),
        lambda: seconds(show_traces),
        lambda: seconds(lambda: wait(lambda: not window.review.busy)),
        rounds=3,
    )
    yield Figure("Traces on screen", ms(traces), f"Reading the file: {ms(whole)}", traces / whole, at_most=3)
    yield Figure("The same", ms(traces), f"Reading only the columns drawn: {ms(drawn)}", traces / drawn)
    total = traces + results
    yield Figure(
        "Results too, for 8 wave probes",
        ms(total),
        f"Reading the file: {ms(whole)}",
        total / whole,
        at_most=5,
    )
    hour, minute = race(lambda: zoom(HOUR - 10), lambda: zoom(60), rounds=40)
    yield Figure("Zooming to the hour", ms(hour), f"To a minute: {ms(minute)}", hour / minute, at_most=1.2)

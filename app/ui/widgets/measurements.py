"""What the stretch that was dragged over shows, for each trace."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from ....analysis.core import units
from ....analysis.core.fields import Field
from ....analysis.core.results import Table
from ....analysis.signals.measuring import Measurement, measure
from .axes import to_resolution
from .builders import button, column, label, row
from .chart import StripChart
from .table import TableView
from .tasks import Task

_HEADINGS = ("Channel", "Mean", "Std dev", "Min", "Max", "Slope (/s)", "Freq. (Hz)")
_MOST_ROWS = 5  # on show at once
_ONLY_OUTLINED = "So far back, the live charts keep only outlines. Measure it in Review."

Measured = tuple[str, Field, Measurement | None]


class Measurements(QWidget):
    """It follows a chart's selection, and takes no room without one. `actions_row` takes more links."""

    def __init__(self, chart: StripChart) -> None:
        super().__init__()
        self._chart = chart
        self.task, self.table = Task(self), TableView()
        self.title = label()
        self.title.setMinimumWidth(1)
        self.zoom = button("Zoom in", self._zoom, "link")
        self.close_button = button("Close", lambda: chart.select(None), "link")
        self.actions_row = row(self.zoom, spacing=12)
        heading = row((self.title, 1), self.actions_row, self.close_button, spacing=12)
        self.setLayout(column(heading, self.table, spacing=2))
        chart.selected.connect(self.refresh)
        self.hide()

    def refresh(self) -> None:
        """Measure the selection again."""
        span, lanes = self._chart.selection, self._chart.shown_lanes
        if span is None or not lanes:
            self.task.cancel()
            self.hide()
            return
        start, end = (to_resolution(moment, (span[1] - span[0]) / 100) for moment in span)
        whole = all(trace.holds(span[0]) for lane in lanes for _, trace in lane.traces)
        self.title.setText(f"{start} to {end} s" if whole else _ONLY_OUTLINED)
        stretches = [
            (lane.field.heading + (f", {name}" if len(lane.traces) > 1 else ""), lane.field, samples)
            for lane in lanes
            for name, trace in lane.traces
            if whole and (samples := trace.samples(*span))
        ]
        self.task.start(
            lambda _: [(name, field, measure(*samples)) for name, field, samples in stretches], self._show
        )

    def _show(self, measured: Sequence[Measured]) -> None:
        start, end = self._chart.selection or self._chart.range
        numbers = [(name, _in_shown_unit(field, found)) for name, field, found in measured]
        copied = Table(
            "measured", "", [Field(text, text) for text in _HEADINGS], [[n, *v] for n, v in numbers]
        )
        self.table.show_text(
            _HEADINGS, [[name, *_texts(values, end - start)] for name, values in numbers], copied
        )
        self.table.fit_rows(_MOST_ROWS, wrapped=0)
        self.show()

    def _zoom(self) -> None:
        if span := self._chart.selection:
            self._chart.select(None)
            self._chart.show_range(*span)


def _in_shown_unit(field: Field, found: Measurement | None) -> list[float | None]:
    if found is None:
        return [None] * (len(_HEADINGS) - 1)
    scale, _ = units.conversion(field.unit, field.shown_unit)
    mean, lowest, highest = (field.shown(level) for level in (found.mean, found.lowest, found.highest))
    return [mean, scale * found.deviation, lowest, highest, scale * found.slope, found.frequency]


def _texts(values: Sequence[float | None], seconds: float) -> list[str]:
    """The levels to a tenth of the spread, and the slope to what moves a level by that much."""
    *levels, slope, frequency = values
    resolution = (levels[1] or 0.0) / 10
    return [
        *(to_resolution(level, resolution) for level in levels),
        to_resolution(slope, resolution / seconds if seconds else 0.0),
        to_resolution(frequency, (frequency or 0.0) / 100),
    ]

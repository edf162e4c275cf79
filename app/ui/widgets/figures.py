"""Saving what a plot or a strip chart shows, as a figure for print."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from ....analysis.core.constants import Span
from ....analysis.reports.document import Chart
from ....analysis.reports.figures import FORMATS, save_figure, trace_plot
from ....analysis.storage.naming import file_name
from . import files
from .builders import Message, button, row
from .tasks import Task

if TYPE_CHECKING:
    from .chart import Lane

_CAPTION = "Save figure…"


def chart_of(
    lanes: Sequence[Lane], span: Span, simulated: bool, marks: Sequence[tuple[float, str]] = ()
) -> Chart | None:
    """The stretch of a strip chart that is on show."""
    plots = [trace_plot(lane.field, lane.traces, span, simulated) for lane in lanes]
    return Chart(plots, marks=marks, suspect=[lane.spans for lane in lanes], limits=span) if lanes else None


class FigureButton(QWidget):
    """`chart` is asked at the click, so live data is saved as it then stood."""

    _folder = Path.home()  # where the last figure went, whichever button saved it

    def __init__(self, chart: Callable[[], Chart | None]) -> None:
        super().__init__()
        self._chart, self._caption = chart, _CAPTION
        self.button = button(_CAPTION, self._ask, "link", tip="As PNG, SVG or PDF, drawn for print")
        self.message, self.task = Message(), Task(self)
        self.task.failed.connect(self.message.say)
        self.task.ended.connect(self._rest)
        self.setLayout(row(None, self.message, self.button))

    def fit(self, room: float) -> None:
        """Say less where there are few pixels to say it in."""
        caption = _CAPTION if self.fontMetrics().horizontalAdvance(_CAPTION) < room else "Save…"
        if caption != self._caption:
            self._caption = caption
            self._rest()

    def _ask(self) -> None:
        self.message.say("")
        if (chart := self._chart()) is None:
            return
        name = chart.plots[0].title if len(chart.plots) == 1 else "Traces"
        suggested = self._folder / f"{file_name(name.lower())}{'-simulated' * chart.simulated}.png"
        if (path := files.ask_save(self, "Save figure", suggested, files.filters_for(FORMATS))) is not None:
            FigureButton._folder = path.parent
            self.button.setText("Saving…")
            self.task.start(lambda _: save_figure(chart, path), self._saved)

    def _saved(self, _: None) -> None:
        self.button.setText("Saved")
        QTimer.singleShot(2500, self, self._rest)

    def _rest(self) -> None:
        self.button.setText(self._caption)

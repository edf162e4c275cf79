"""Saving what a plot or a strip chart shows, as a figure for print."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from ....analysis.core.constants import Span
from ....analysis.reports.document import Chart
from ....analysis.reports.figures import FORMATS, save_figure, trace_plot
from ....analysis.storage.naming import file_name
from ...folders import data_folder
from . import files
from .builders import Message, button, row
from .strip import Lane
from .tasks import Task

_CAPTION = "Save figure…"
_CONFIRMED_MS = 10_000


def chart_of(
    lanes: Sequence[Lane], span: Span, simulated: bool, marks: Sequence[tuple[float, str]] = ()
) -> Chart | None:
    """The stretch of a strip chart that is on show."""
    plots = [trace_plot(lane.field, lane.traces, span, simulated) for lane in lanes]
    return Chart(plots, marks=marks, suspect=[lane.spans for lane in lanes], limits=span) if lanes else None


class FigureButton(QWidget):
    """`chart` is asked at the click, so live data is saved as it then stood.

    `message` says where it went. An owner with little room beside the button may place it elsewhere.
    """

    folder: Path | None = None  # where every button offers to save: beside the data, or the last figure

    def __init__(self, chart: Callable[[], Chart | None]) -> None:
        super().__init__()
        self._chart = chart
        self.button = button(_CAPTION, self._ask, "link", tip="As PNG, SVG or PDF, drawn for print")
        self.message, self.task = Message(), Task(self)
        self.task.failed.connect(self.message.say)
        self._expiry = QTimer(self, singleShot=True, interval=_CONFIRMED_MS)
        self._expiry.timeout.connect(self.message.hide)
        self.setLayout(row(None, self.message, self.button))

    def fit(self, room: float) -> None:
        """Say less where there are few pixels to say it in."""
        self.button.setText(_CAPTION if self.fontMetrics().horizontalAdvance(_CAPTION) < room else "Save…")

    def _ask(self) -> None:
        self._expiry.stop()
        self.message.say("")
        chart = self._chart()
        if chart is None:
            return
        name = file_name(chart.plots[0].title.lower() if len(chart.plots) == 1 else "traces")
        ending = "-simulated.png" if chart.simulated else ".png"
        suggested = (self.folder or data_folder()) / f"{name}{ending}"
        path = files.ask_save(self, "Save figure", suggested, files.filters_for(FORMATS))
        if path is not None:
            FigureButton.folder = path.parent
            self.message.say("Saving…", "info")
            self.task.start(lambda _: save_figure(chart, path), lambda _: self._saved(path))

    def _saved(self, path: Path) -> None:
        self.message.say(f"Saved {path.name} in {path.parent}.", "info")
        self._expiry.start()

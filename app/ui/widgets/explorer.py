"""A strip chart with all that explores it. The live view and Review both use it."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from ....analysis.core.constants import Span
from ....analysis.reports.document import Chart
from ...results.free_plots import channels_plot
from .any_plot import AxesChooser
from .builders import column, combo, holder, row
from .chart import StripChart
from .figures import FigureButton, chart_of
from .measurements import Measurements
from .plot import PlotView
from .samples_table import SamplesTable
from .strip_choices import StripChoices
from .strip_menu import StripsButton

STRIPS, AGAINST, TABLE = "Against time", "X against Y", "As a table"

_HOLD_MS = 300  # between redrawings of the plot or the table, while the chart scrolls


class TraceExplorer(QWidget):
    """Shows `chart` as strips, as one channel against another, or as a table.

    The last two are of the stretch that is selected, or else on show. Its owner places `tools` and `saver`.
    """

    changed = Signal()  # by the operator's choice of what to show

    def __init__(self, simulated: bool = False, *, live: bool = False) -> None:
        super().__init__()
        self.simulated = simulated
        self._remember: Callable[[str], object] = lambda _: None
        self.chart = StripChart(live=live)
        self.measurements = Measurements(self.chart)
        self.channels = StripsButton(self.chart)
        self.way = combo(((way, way) for way in (STRIPS, AGAINST, TABLE)), "Show the channels")
        self.way.setMinimumContentsLength(11)
        self.axes, self.plot, self.table = AxesChooser(), PlotView(), SamplesTable()
        self.plot.saver.hide()
        self.saver = FigureButton(self.figure)
        self.tools = holder(row(self.channels, self.way))
        self._stack = QStackedWidget()
        self._stack.addWidget(holder(column((self.chart, 1), self.measurements, spacing=4)))
        self._stack.addWidget(holder(column(self.axes, (self.plot, 1), spacing=4)))
        self._stack.addWidget(self.table)
        self.setLayout(column(self.channels.range_box, (self._stack, 1), self.saver.message, spacing=4))
        self._redraw = QTimer(self, singleShot=True, interval=_HOLD_MS)
        self._redraw.timeout.connect(self._show_other_way)
        self.chart.redrawn.connect(self._chart_redrawn)
        self.way.activated.connect(self._way_chosen)
        self.axes.chose.connect(self._axes_chosen)
        self.channels.chose.connect(self._strips_chosen)
        for choice in (self.way.activated, self.axes.chose, self.channels.chose):
            choice.connect(self.changed)

    @property
    def span(self) -> Span:
        """The stretch that the plot and the table are of."""
        return self.chart.selection or self.chart.range

    @property
    def busy(self) -> bool:
        return self.measurements.task.busy or self._redraw.isActive()

    def keep_choices(self, recalled: str, remember: Callable[[str], object]) -> None:
        """Take up the choices that were `recalled`, and hand each change to `remember`.

        They show from the chart's next `set_lanes`.
        """
        self.chart.choices, self._remember = StripChoices.from_text(recalled), remember

    def figure(self) -> Chart | None:
        """What is on show, for print."""
        if self.way.currentData() == AGAINST:
            return self.plot.figure()
        chart = self.chart
        figure = chart_of(chart.shown_lanes, chart.range, self.simulated, chart.marks)
        return figure and replace(figure, used=chart.used)

    def _chart_redrawn(self) -> None:
        if self.way.currentData() != STRIPS and not self._redraw.isActive():
            self._redraw.start()

    def _way_chosen(self, index: int) -> None:
        self._stack.setCurrentIndex(index)
        self.saver.setEnabled(self.way.currentData() != TABLE)
        if self.way.currentData() == TABLE:  # rows that kept moving could not be read
            self.chart.moved.emit(*self.chart.range)
        self._show_other_way()

    def _axes_chosen(self) -> None:
        self.chart.choices.x, self.chart.choices.y, _ = self.axes.chosen
        self._remember(self.chart.choices.model_dump_json())
        self._show_other_way()

    def _strips_chosen(self) -> None:
        self._remember(self.chart.choices.model_dump_json())
        self.measurements.refresh()

    def _show_other_way(self) -> None:
        if self.way.currentData() == TABLE:
            self.table.show_samples(self.chart.shown_lanes, self.span, self.chart.axis_title)
        elif self.way.currentData() == AGAINST and self.chart.lanes:
            self._show_against()

    def _show_against(self) -> None:
        lanes, choices = {lane.field.name: lane for lane in self.chart.lanes}, self.chart.choices
        self.axes.offer({name: lane.field.heading for name, lane in lanes.items()}, choices.x, choices.y)
        x, y, degree = self.axes.chosen
        across = dict(lanes[x].traces)
        traces = {name: (across[name], trace) for name, trace in lanes[y].traces if name in across}
        plot = channels_plot(lanes[x].field, lanes[y].field, traces, self.span, degree)
        self.plot.show_plot(replace(plot, simulated=self.simulated), fit_wanted=bool(degree))

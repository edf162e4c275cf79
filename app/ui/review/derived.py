"""The tabs that plot something worked out from one channel, over the seconds that were analysed."""

from PySide6.QtWidgets import QCheckBox

from ....analysis.reports.document import Chart
from ...results.asked_plots import AskedPlot, chart_of_samples
from ..state.preferences import recall, remember
from ..widgets.builders import column, combo, fill, label, row, select
from ..widgets.plot import PlotView
from ..widgets.tasks import Task
from .library import Library
from .page import SamplesPage, SampleStore
from .to_report import ToReportButton

_CHANNEL = "review/derived_channel"


class _DerivedPage(SamplesPage):
    def __init__(self, library: Library, store: SampleStore, method: str, *options: str) -> None:
        super().__init__(library, store)
        self.view = PlotView()
        self.task = Task(self)
        self.task.failed.connect(self._explain)
        self.channel = combo(name="Channel")
        self.channel.setMinimumWidth(170)
        self.channel.activated.connect(lambda _: self._channel_chosen())
        self.options = [QCheckBox(title) for title in options]
        for option in self.options:
            option.clicked.connect(lambda: self.refresh())
        self.to_report = ToReportButton(library, self._on_show)
        tools = row(self.channel, *self.options, None, self.to_report, spacing=12)
        body = (self.view, 1), (self._empty, 1)
        self.setLayout(column(tools, *body, label(method, "muted", wrap=True), margin=8))

    def refresh(self) -> None:
        store = self._store
        store.want()
        if not store.fields or not all(traces.timed for traces in store.samples):
            self.task.cancel()
            self._explain(store.problem or "This file has no time base. Give its sample rate under Import.")
            return
        fill(self.channel, ((field.heading, name) for name, field in store.fields.items()))
        select(self.channel, recall(_CHANNEL))
        asked, runs = self._asked(), [(traces, store.analysis_of(traces)) for traces in store.samples]
        self.task.start(lambda _: chart_of_samples(asked, runs), self._show)

    def _asked(self) -> AskedPlot:
        raise NotImplementedError

    def _on_show(self) -> tuple[AskedPlot, str] | None:
        return (self._asked(), self.view.plot.title) if self.view.plot else None

    def _channel_chosen(self) -> None:
        remember(_CHANNEL, self.channel.currentData())
        self.refresh()

    def _show(self, chart: Chart) -> None:
        plot = chart.plots[0]
        if plot.log_y and not any((series.y > 0).any() for series in plot.series):
            self._explain("This channel does not vary. Choose another.")
            return
        self.view.show_plot(plot)
        self.view.show()
        self._empty.hide()
        self.to_report.refresh()

    def _explain(self, problem: str) -> None:
        self.view.show_plot(None)
        self.view.hide()
        self._empty.setText(problem)
        self._empty.show()
        self.to_report.refresh()


class SpectrumPage(_DerivedPage):
    def __init__(self, library: Library, store: SampleStore) -> None:
        method = "Welch's method over the seconds analysed, with a 95% band. The area is the variance."
        super().__init__(library, store, method, "Logarithmic", "Every frequency")
        self.options[0].setChecked(True)

    def _asked(self) -> AskedPlot:
        logarithmic, whole = (option.isChecked() for option in self.options)
        return AskedPlot(
            kind="spectrum", names=(self.channel.currentData(),), logarithmic=logarithmic, whole=whole
        )


class PhasePage(_DerivedPage):
    def __init__(self, library: Library, store: SampleStore) -> None:
        method = "The mean of the whole revolutions or waves that were analysed, with its 95% band."
        super().__init__(library, store, method)

    def suits(self) -> bool:
        return super().suits() and any(
            analysis.result.cycles is not None for analysis in self.library.analyses
        )

    def _asked(self) -> AskedPlot:
        return AskedPlot(kind="phase", names=(self.channel.currentData(),))

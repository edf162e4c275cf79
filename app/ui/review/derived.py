"""The tabs that plot something worked out from one channel, over the analysis window."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox

from ....analysis.core import units
from ....analysis.core.constants import Array
from ....analysis.core.fields import Field
from ....analysis.core.results import Plot
from ....analysis.core.run import Signal
from ....analysis.signals.phase import phase_average
from ....analysis.waves.trace_spectrum import spectrum
from ...results.traces import SourceTraces
from ..widgets.builders import column, combo, fill, label, row
from ..widgets.plot import PlotView
from ..widgets.tasks import Task
from .library import Library
from .page import SamplesPage, SampleStore

Subject = tuple[str, Signal, Array | None]  # a run's name, its signal in the window, and its cycles

_FREQUENCY = Field("frequency", "Frequency", "Hz")
_PHASE = Field("phase", "Phase in the revolution or wave", "rad", display="deg")


class _DerivedPage(SamplesPage):
    def __init__(self, library: Library, store: SampleStore, method: str, *options: str) -> None:
        super().__init__(library, store)
        self.view = PlotView()
        self.task = Task(self)
        self.task.failed.connect(self._explain)
        self.channel = combo(name="Channel")
        self.channel.setMinimumWidth(200)
        self.channel.activated.connect(lambda _: self.refresh())
        self.options = [QCheckBox(each) for each in options]
        for each in self.options:
            each.clicked.connect(lambda: self.refresh())
        tools = row(self.channel, *self.options, None, spacing=12)
        body = (self.view, 1), (self._empty, 1)
        self.setLayout(column(tools, *body, label(method, "muted", wrap=True), margin=8))

    def refresh(self) -> None:
        store = self._store
        store.want()
        fields = store.fields
        if not fields or not all(each.timed for each in store.samples):
            self.task.cancel()
            self._explain(store.problem or "This file has no time base. Give its sample rate under Import.")
            return
        fill(self.channel, ((field.heading, key) for key, field in fields.items()))
        key, ticks = self.channel.currentData(), [each.isChecked() for each in self.options]
        subjects = [self._subject(each, key) for each in store.samples if key in each.tracks]
        self.task.start(lambda _: self._plot(fields[key], subjects, ticks), self._show)

    def _subject(self, samples: SourceTraces, key: str) -> Subject:
        signal, analysis = samples.tracks[key].signal, self._store.analysis_of(samples)
        if analysis and analysis.window:
            signal = signal.between(*analysis.window)
        return samples.name, signal, analysis.result.cycles if analysis else None

    def _plot(self, field: Field, subjects: Sequence[Subject], ticks: Sequence[bool]) -> Plot:
        raise NotImplementedError

    def _show(self, plot: Plot) -> None:
        self.view.show_plot(replace(plot, simulated=self._store.simulated))
        self.view.show()
        self._empty.hide()

    def _explain(self, problem: str) -> None:
        self.view.show_plot(None)
        self.view.hide()
        self._empty.setText(problem)
        self._empty.show()


class SpectrumPage(_DerivedPage):
    def __init__(self, library: Library, store: SampleStore) -> None:
        method = "Welch's method over the analysis window, with a 95% band. The area is the variance."
        super().__init__(library, store, method, "Logarithmic", "Every frequency")
        self.options[0].setChecked(True)

    def _plot(self, field: Field, subjects: Sequence[Subject], ticks: Sequence[bool]) -> Plot:
        logarithmic, whole = ticks
        unit = units.pretty(field.shown_unit)
        squared = f"{unit}²" if unit.isalpha() or unit == "°" else f"({unit})²" if unit else "1"
        density = Field("density", f"{field.label}, spectral density", f"{squared}/Hz")
        series = [
            spectrum(name, replace(signal, values=field.shown(signal.values)), whole=whole)
            for name, signal, _ in subjects
        ]
        name = f"spectrum-{field.name}{'-log' * logarithmic}{'-whole' * whole}"
        return Plot(name, f"Spectrum of {field.label}", _FREQUENCY, density, series, log_y=logarithmic)


class PhasePage(_DerivedPage):
    def __init__(self, library: Library, store: SampleStore) -> None:
        method = "The mean of the whole revolutions or waves in the analysis window, with its 95% band."
        super().__init__(library, store, method)

    def suits(self) -> bool:
        return super().suits() and self.library.rig is not None

    def _plot(self, field: Field, subjects: Sequence[Subject], ticks: Sequence[bool]) -> Plot:
        series = [phase_average(*each) for each in subjects]
        return Plot(f"phase-{field.name}", f"Phase average of {field.label}", _PHASE, field, series)

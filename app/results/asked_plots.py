"""Plots that the operator asks for. A report keeps the question, so its figure follows later edits."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from pydantic import Field as Constraint
from pydantic import FiniteFloat

from ...analysis.core import units
from ...analysis.core.errors import InputError
from ...analysis.core.fields import Field, in_sentence
from ...analysis.core.results import Plot, Series
from ...analysis.core.run import Signal
from ...analysis.core.stored import Stored
from ...analysis.reports.document import Chart
from ...analysis.reports.figures import trace_plot
from ...analysis.signals.phase import phase_average
from ...analysis.storage.edits import Edit
from ...analysis.waves.trace_spectrum import spectrum
from .across_runs import plot_across, quantities_of
from .analyzing import Analysis, summarize
from .free_plots import channels_plot
from .headline import on_curves
from .traces import SourceTraces

OF_SAMPLES = ("traces", "channels", "spectrum", "phase")

_MOST_NAMES = 32
_FREQUENCY = Field("frequency", "Frequency", "Hz")
_PHASE = Field("phase", "Phase in the revolution or wave", "rad", display="deg")

Sampled = tuple[SourceTraces, Analysis | None]  # a file's plain columns have no analysis


class AskedPlot(Stored):
    """`names` are the rig's own curve, the channels of traces, x and y, or the one channel."""

    kind: Literal["curve", "runs", "traces", "channels", "spectrum", "phase"]
    names: tuple[str, ...] = Constraint(min_length=1, max_length=_MOST_NAMES)
    degree: int = Constraint(default=0, ge=0, le=3)  # of the fit
    span: tuple[FiniteFloat, FiniteFloat] | None = None  # in seconds
    logarithmic: bool = False
    whole: bool = False  # a spectrum has every frequency

    def as_edit(self, title: str) -> Edit:
        """The edit that adds it to the report of the runs that it is made to."""
        name = f"{self.kind} {' '.join(self.names)}" + (f" {self.span}" if self.span else "")
        value = self.model_dump(mode="json", exclude_defaults=True)
        return Edit(kind="plot", name=name, value=value, note=title)


def chart_across(asked: AskedPlot, analyses: Sequence[Analysis]) -> Chart:
    """Draw one of the rig's own curves, or any quantity against any other."""
    if asked.kind == "curve":
        result = summarize(analyses) if len(analyses) > 1 else analyses[0].result
        plots = [plot for plot in result.plots if plot.name == asked.names[0]]
    else:
        counted = on_curves(analyses)
        offered = quantities_of(counted)
        axes = [(name, offered[name]) for name in asked.names if name in offered]
        plots = [plot_across(counted, axes[0], axes[1], asked.degree)] if len(axes) == 2 else []
    if not plots:
        raise InputError("These runs do not give it.")
    return Chart(plots)


def chart_of_samples(asked: AskedPlot, runs: Sequence[Sampled]) -> Chart:
    """Draw traces, one channel against another, a spectrum or a phase average."""
    having = [run for run in runs if all(name in run[0].tracks for name in asked.names)]
    if not having:
        raise InputError("These runs do not have its channels.")
    samples = [traces for traces, _ in having]
    fields = [samples[0].tracks[name].field for name in asked.names]
    span = asked.span or samples[0].span or (0.0, 1.0)
    if not span[0] < span[1]:
        raise InputError("Its seconds must end after they start.")
    simulated = any(traces.simulated for traces in samples)
    if asked.kind == "traces":
        lanes = [[(run.legend, run.tracks[name].trace) for run in samples] for name in asked.names]
        plots = [trace_plot(field, lane, span, simulated) for field, lane in zip(fields, lanes, strict=True)]
        return Chart(plots, limits=span)
    if asked.kind == "channels":
        x, y = asked.names[0], asked.names[-1]
        pairs = {run.legend: (run.tracks[x].trace, run.tracks[y].trace) for run in samples}
        plot = channels_plot(fields[0], fields[-1], pairs, span, asked.degree)
    elif asked.kind == "spectrum":
        plot = _spectrum_plot(asked, fields[0], having)
    else:
        cycling = [run for run in having if run[1] and run[1].result.cycles is not None]
        series = [_phase_series(asked.names[0], run) for run in cycling or having]
        title = f"Phase average of {in_sentence(fields[0].label)}"
        plot = Plot(f"phase-{fields[0].name}", title, _PHASE, fields[0], series)
    return Chart([replace(plot, simulated=simulated)])


def _spectrum_plot(asked: AskedPlot, field: Field, runs: Sequence[Sampled]) -> Plot:
    unit = units.pretty(field.shown_unit) or "1"
    squared = unit if unit == "1" else f"{unit}²" if unit.isalpha() or unit == "°" else f"({unit})²"
    density = Field("density", f"{field.label}, spectral density", f"{squared}/Hz")
    series = []
    for run in runs:
        signal = _analysed_part(asked.names[0], run)
        shown = replace(signal, values=field.shown(signal.values))
        series.append(spectrum(run[0].legend, shown, whole=asked.whole))
    name = f"spectrum-{field.name}-{asked.logarithmic}-{asked.whole}"  # a new name resets a view's zoom
    title = f"Spectrum of {in_sentence(field.label)}"
    return Plot(name, title, _FREQUENCY, density, series, log_y=asked.logarithmic)


def _phase_series(name: str, run: Sampled) -> Series:
    traces, analysis = run
    return phase_average(
        traces.legend, _analysed_part(name, run), analysis.result.cycles if analysis else None
    )


def _analysed_part(name: str, run: Sampled) -> Signal:
    traces, analysis = run
    signal = traces.tracks[name].signal
    window = analysis and (analysis.window or analysis.result.window)
    return signal.between(*window) if window else signal

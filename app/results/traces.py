"""A source's samples, ready to draw: by channel where a rig can read it, and otherwise as plain columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...analysis.core.constants import Span
from ...analysis.core.dataset import Column, Contents, Dataset
from ...analysis.core.errors import InputError
from ...analysis.core.extras import is_column_reference
from ...analysis.core.fields import Field
from ...analysis.core.run import Run, Signal
from ...analysis.formulas.channels import rig_traces
from ...analysis.importers.table.headings import heading_of, is_time_name
from ...analysis.signals.trace import Trace
from ..rig import load_rig
from .analyzing import Analysis, contents_of, filtered, opened
from .labels import condition_of, legend_names, listed, varied_controls
from .source_options import SourceOptions

MOST_OVERLAID = 8

_MARKED = ("mark", "note", "stop")
_MOST_SPANS_NAMED = 3


@dataclass(frozen=True)
class Track:
    field: Field
    signal: Signal
    trace: Trace
    unfiltered: Trace | None = None
    of_rig: bool = False  # the rig works it out, so it takes no filter
    optional: bool = False  # it is drawn only when asked for


@dataclass(frozen=True)
class SourceTraces:
    source: Path
    name: str
    legend: str  # its name among those that it is drawn with
    tracks: Mapping[str, Track]  # by the channel's name, or by the column's heading
    simulated: bool
    marks: Sequence[tuple[float, str]] = ()  # made while recording
    timed: bool = True  # if not, rows are counted in place of seconds
    run: Run | None = None  # None for plain columns

    @property
    def span(self) -> Span | None:
        spans = [span for track in self.tracks.values() if (span := track.trace.span)]
        return (min(start for start, _ in spans), max(end for _, end in spans)) if spans else None

    def contents(self) -> Contents:
        """For export, in SI. Signals on one time base share a data set."""
        datasets: list[Dataset] = []
        for name, track in self.tracks.items():
            time = track.signal.time
            shared = next((d for d in datasets if d.time is not None and np.array_equal(d.time, time)), None)
            if shared is None:
                datasets.append(shared := Dataset(name if datasets else "samples", [], time))
            shared.columns.append(Column(name, track.field.unit, track.signal.values))
        return Contents("Flumebench analysis", datasets, status="complete", simulated=self.simulated)


def read_samples(source: Path, names: Sequence[str], reading: SourceOptions) -> list[SourceTraces]:
    """The source's runs with these names; with no names, all of them."""
    try:
        analyses = opened(source, reading)
    except InputError:
        contents = contents_of(source, reading)
        several = len(contents.datasets) > 1
        return [_columns(source, d.name if several else source.name, d, contents) for d in contents.datasets]
    return [_channels(source, analysis) for analysis in analyses if not names or analysis.run.name in names]


def with_legends(samples: Sequence[SourceTraces]) -> list[SourceTraces]:
    """The same, each named by the device and the condition that set it apart from the others."""
    runs = [traces.run for traces in samples if traces.run]
    if len(runs) < len(samples):
        return list(samples)
    varied = varied_controls(runs)
    legends = [
        f"{name} ({condition})" if (condition := condition_of(run, varied)) else name
        for name, run in zip(legend_names(runs), runs, strict=True)
    ]
    return [replace(traces, legend=legend) for traces, legend in zip(samples, legends, strict=True)]


def used_text(spans: Sequence[Span]) -> str:
    """As `The results use 2.0 to 11.5 s`."""
    if len(spans) > _MOST_SPANS_NAMED:
        return f"The results use {len(spans)} stretches between {spans[0][0]:.1f} and {spans[-1][1]:.1f} s"
    return f"The results use {listed([f'{start:.1f} to {end:.1f}' for start, end in spans], 'and')} s"


def _channels(source: Path, analysis: Analysis) -> SourceTraces:
    raw, run = analysis.run, filtered(analysis)
    reduction = load_rig(run.rig).reduction
    tracks = {}
    for name, signal in run.signals.items():
        if not is_column_reference(name):
            unfiltered = None if signal is raw.signals[name] else _trace(raw.signals[name])
            tracks[name] = Track(reduction.field_of(run, name), signal, _trace(signal), unfiltered)
    for name, (field, signal) in rig_traces(run, reduction).items():
        is_lead = name == reduction.lead_field.name
        tracks[name] = Track(field, signal, _trace(signal), of_rig=True, optional=not is_lead)
    events = run.info.events if run.info else ()
    marks = [(event.time, event.text) for event in events if event.kind in _MARKED]
    return SourceTraces(source, run.name, run.name, tracks, run.simulated, marks, run=run)


def _columns(source: Path, name: str, dataset: Dataset, contents: Contents) -> SourceTraces:
    timed = dataset.time is not None
    tracks: dict[str, Track] = {}
    for place, column in enumerate(dataset.columns, 1):
        time = np.arange(1.0, len(column.values) + 1) if dataset.time is None else dataset.time
        known = np.isfinite(time) & np.isfinite(column.values)
        if known.any() and not (timed and is_time_name(column.name)):
            title = f"{column.name} [{place}]" if heading_of(column) in tracks else column.name
            signal = Signal(time[known], column.values[known])
            key = heading_of(Column(title, column.unit, signal.values))
            tracks[key] = Track(Field(key, title, column.unit), signal, _trace(signal))
    return SourceTraces(source, name, name, tracks, contents.simulated, timed=timed)


def _trace(signal: Signal) -> Trace:
    return Trace(signal.time, signal.values)

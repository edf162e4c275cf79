"""A source's samples, ready to draw: by role where a rig can read it, and otherwise as plain columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...analysis.core.dataset import Column, Contents, Dataset
from ...analysis.core.errors import InputError
from ...analysis.core.fields import Field
from ...analysis.core.run import Signal
from ...analysis.importers.table.headings import heading_of, is_time_name
from ...analysis.signals.trace import Trace
from ..rig import load_rig
from .analyzing import Analysis, SourceOptions, contents_of, filtered, opened

_MARKED = ("mark", "note", "stop")


@dataclass(frozen=True)
class Track:
    field: Field
    signal: Signal
    trace: Trace
    unfiltered: Trace | None = None


@dataclass(frozen=True)
class SourceTraces:
    source: Path
    name: str
    tracks: Mapping[str, Track]  # by role, or by heading
    simulated: bool
    marks: Sequence[tuple[float, str]] = ()  # made while recording
    timed: bool = True  # if not, rows are counted in place of seconds

    @property
    def span(self) -> tuple[float, float] | None:
        spans = [span for each in self.tracks.values() if (span := each.trace.span)]
        return (min(start for start, _ in spans), max(end for _, end in spans)) if spans else None

    def contents(self) -> Contents:
        """For export, in SI. Signals on one time base share a data set."""
        datasets: list[Dataset] = []
        for name, each in self.tracks.items():
            time = each.signal.time
            shared = next((d for d in datasets if d.time is not None and np.array_equal(d.time, time)), None)
            if shared is None:
                datasets.append(shared := Dataset(name if datasets else "samples", [], time))
            shared.columns.append(Column(name, each.field.unit, each.signal.values))
        return Contents("Flumebench analysis", datasets, status="complete", simulated=self.simulated)


def read_samples(source: Path, names: Sequence[str], reading: SourceOptions) -> list[SourceTraces]:
    """The source's runs with these names; with no names, all of them."""
    try:
        analyses = opened(source, reading)
    except InputError:
        contents = contents_of(source, reading)
        several = len(contents.datasets) > 1
        return [_columns(source, d.name if several else source.name, d, contents) for d in contents.datasets]
    return [_roles(source, each) for each in analyses if not names or each.run.name in names]


def _roles(source: Path, analysis: Analysis) -> SourceTraces:
    raw, run = analysis.run, filtered(analysis)
    reduction = load_rig(run.rig).reduction
    tracks = {
        role: Track(
            reduction.field_of(run, role),
            signal,
            _trace(signal),
            None if signal is raw.signals[role] else _trace(raw.signals[role]),
        )
        for role, signal in run.signals.items()
    }
    marks = [(each.time, each.text) for each in (run.info.events if run.info else ()) if each.kind in _MARKED]
    return SourceTraces(source, run.name, tracks, run.simulated, marks)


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
    return SourceTraces(source, name, tracks, contents.simulated, timed=timed)


def _trace(signal: Signal) -> Trace:
    return Trace(signal.time, signal.values)

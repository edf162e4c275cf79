"""The Traces tab: linked charts to explore, the analysis window, filters, marks and notes."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QMenu

from ....analysis.core.constants import Span
from ....analysis.core.fields import in_sentence
from ....analysis.storage.edits import Edit
from ...results.asked_plots import AskedPlot
from ...results.labels import listed
from ...results.traces import SourceTraces, used_text
from ..state.preferences import recall, remember
from ..widgets.axes import to_resolution
from ..widgets.builders import (
    Message,
    button,
    caption_text,
    column,
    holder,
    label,
    line_edit,
    row,
    set_caption,
)
from ..widgets.chart import Lane
from ..widgets.display_units import displayed
from ..widgets.explorer import AGAINST, STRIPS, TraceExplorer
from .library import Library
from .page import SamplesPage, SampleStore
from .to_report import ToReportButton
from .trace_tools import FilterRow, WindowRow

_MOST_LANES = 8
_MARGIN = 0.015  # of the run, each side, so that the window's edges can be taken hold of
_HOW = "Drag to measure; scroll to zoom."


class TracesPage(SamplesPage):
    def __init__(self, library: Library, store: SampleStore) -> None:
        super().__init__(library, store)
        self._drawn: Sequence[SourceTraces] | None = None
        self._span: Span | None = None
        self._pinned: float | None = None
        self.message = Message()
        self.explorer = TraceExplorer()
        self.chart, self.saver = self.explorer.chart, self.explorer.saver
        self.window_row = WindowRow(library, self.message)
        self.filters = FilterRow(library, store, self.message)
        self.show_filters = button("Filter", lambda: self.refresh())
        self.show_filters.setCheckable(True)
        self.used = label(look="muted", wrap=True)
        self.fit = button(
            "Zoom out", self._show_all, tip="Or double-click a trace. Shift-drag moves the view"
        )
        self.to_report = ToReportButton(library, self._asked)
        self.cursor_time = label(look="muted")
        self.cursor_time.setFixedWidth(84)
        self.note = line_edit("Note")
        self.note.returnPressed.connect(self._add_note)
        self.mark = button("", self._add_note)
        self.use_selection = button("Analyse this", self._use_selection, "link")
        self.zero, self.zero_menu = button("Zero…", self._offer_zero, "link"), QMenu(self)
        for link in (self.use_selection, self.zero):
            self.explorer.measurements.actions_row.addWidget(link)
        tools = row(self.explorer.tools, self.fit, None, self.to_report, self.saver)
        self._below = holder(column(tools, row((self.note, 1), self.mark, self.cursor_time)))
        above = row(self.window_row, None, self.show_filters), self.filters, self.message, self.used
        self.setLayout(column(*above, (self.explorer, 1), (self._empty, 1), self._below, margin=8))
        self._connect()

    def refresh(self) -> None:
        self._store.want()
        samples = self._store.samples
        if samples is not self._drawn:
            self._take(samples)
        self._empty.setText(self._store.problem)
        self._empty.setVisible(not samples)
        for widget in (self.explorer, self._below, self.used):
            widget.setVisible(bool(samples))
        analyses = [outcome.analysis for outcome in self.library.chosen if outcome.analysis]
        for tool in (self.window_row, self.show_filters, self.use_selection, self.zero):
            tool.setEnabled(bool(analyses))
        self.filters.setVisible(self.show_filters.isChecked() and bool(analyses))
        self.filters.refresh()
        windows = {analysis.window for analysis in analyses}
        window = next(iter(windows)) if len(windows) == 1 else None
        self.window_row.show_window(window, self._span)
        self.window_row.whole.setEnabled(any(windows))
        used = analyses[0].result.used_spans if len(analyses) == 1 else ()
        self.used.setText(f"{used_text(used)} (green). {_HOW}" if used else _HOW)
        self.chart.set_window((window or self._span) if len(windows) == 1 else None, used)
        self._annotate()
        self.to_report.refresh()

    def _connect(self) -> None:
        self.chart.window_dragged.connect(lambda *ends: self.window_row.use(*map(self._to_the_pixel, ends)))
        self.chart.reset.connect(self._show_all)
        self.chart.clicked.connect(self._pin)
        self.chart.pointed.connect(self._show_time)
        self.explorer.changed.connect(lambda: self.to_report.refresh())
        self.chart.moved.connect(lambda *_: self.to_report.refresh())
        displayed.changed.connect(self._draw)

    def _take(self, samples: Sequence[SourceTraces]) -> None:
        self._drawn, self._pinned = samples, None
        self.message.say("")
        spans = [traces.span for traces in samples if traces.span]
        span = (min(start for start, _ in spans), max(end for _, end in spans)) if spans else None
        if span != self._span:
            self.chart.select(None)
        if span and span != self._span:
            margin = _MARGIN * (span[1] - span[0]) or 1.0
            self.chart.range = self.chart.bounds = span[0] - margin, span[1] + margin
        self._span = span
        key = f"strips/review/{samples[0].run.rig if samples and samples[0].run else 'files'}"
        self.explorer.keep_choices(recall(key), partial(remember, key))
        self.explorer.simulated = any(traces.simulated for traces in samples)
        self._draw()

    def _draw(self) -> None:
        samples = self._drawn or ()
        firsts = {name: track for traces in reversed(samples) for name, track in traces.tracks.items()}
        usual = [name for name, track in firsts.items() if not track.optional]
        # Where not all fit, the rig's own result stays. Dates and counts, which have no unit, go first.
        usual.sort(key=lambda name: (not firsts[name].of_rig, not firsts[name].field.unit))
        lanes = []
        for name, first in firsts.items():
            having = [
                (traces.legend, traces.tracks[name].trace) for traces in samples if name in traces.tracks
            ]
            behind = first.unfiltered if len(having) == 1 else None
            lanes.append(
                Lane(displayed(first.field), having, (), behind, hidden=name not in usual[:_MOST_LANES])
            )
        self.chart.set_lanes(lanes, "Time (s)" if all(traces.timed for traces in samples) else "Row")
        self.explorer.measurements.refresh()

    def _annotate(self) -> None:
        findings = [finding for analysis in self.library.analyses for finding in analysis.result.warnings]
        names = [lane.field.name for lane in self.chart.lanes]
        self.chart.set_spans(
            [
                [s for f in findings if f.role == name or f.role not in names for s in f.spans]
                for name in names
            ]
        )
        marks = [mark for traces in self._drawn or () for mark in traces.marks]
        edits = (edit for outcome in self.library.chosen for edit in outcome.edits if edit.kind == "mark")
        marks += dict.fromkeys((float(str(edit.value)), edit.note) for edit in edits)
        pinned = self._pinned
        self.chart.set_marks(marks if pinned is None else [*marks, (pinned, "")])
        set_caption(self.mark, "Add note" if pinned is None else f"Mark {pinned:.6g} s")
        hint = "A note; or click a trace to mark a moment" if pinned is None else "What happened here?"
        self.note.setPlaceholderText(hint)

    def _asked(self) -> tuple[AskedPlot, str] | None:
        """What is on show, as the report would be asked for it."""
        way, plot, lanes = self.explorer.way.currentData(), self.explorer.plot.plot, self.chart.shown_lanes
        start, end = self.explorer.span if way == AGAINST else self.chart.range
        span = (
            None
            if (start, end) == self.chart.bounds
            else (self._to_the_pixel(start), self._to_the_pixel(end))
        )
        seconds = " from {:g} to {:g} s".format(*span) if span else ""
        if way == AGAINST and plot:
            x, y, degree = self.explorer.axes.chosen
            return AskedPlot(kind="channels", names=(x, y), degree=degree, span=span), plot.title + seconds
        if way == STRIPS and lanes:
            asked = AskedPlot(kind="traces", names=tuple(lane.field.name for lane in lanes), span=span)
            return (
                asked,
                f"Traces of {listed([in_sentence(lane.field.label) for lane in lanes], 'and')}{seconds}",
            )
        return None

    def _show_time(self, moment: float | None) -> None:
        start, end = self.chart.range
        self.cursor_time.setText("" if moment is None else f"at {to_resolution(moment, (end - start) / 500)}")

    def _show_all(self) -> None:
        self._pin(None)
        if self.chart.bounds:
            self.chart.show_range(*self.chart.bounds)
        self.to_report.refresh()

    def _use_selection(self) -> None:
        if span := self.chart.selection:
            self.chart.select(None)
            self.window_row.use(*map(self._to_the_pixel, span))

    def _offer_zero(self) -> None:
        self.zero_menu.clear()
        start, end = map(self._to_the_pixel, self.chart.selection or self.chart.range)
        samples = self._drawn or ()
        for name, track in samples[0].tracks.items() if samples else ():
            parts = (
                traces.tracks[name].signal.between(start, end) for traces in samples if name in traces.tracks
            )
            if not track.of_rig and all(len(part.time) for part in parts):
                edit = Edit(kind="zero", name=name, value=f"{start:.10g}:{end:.10g}")
                title = caption_text(f"{track.field.label} should read nothing here")
                self.zero_menu.addAction(title, partial(self.library.edit, edit, None))
        self.zero_menu.popup(QCursor.pos())

    def _pin(self, moment: float | None) -> None:
        self._pinned = None if moment is None else self._to_the_pixel(moment)
        self._annotate()
        if moment is not None:
            self.note.setFocus()

    def _add_note(self) -> None:
        text, moment = self.note.text().strip(), self._pinned
        if text or moment is not None:
            self.library.edit(Edit(kind="note" if moment is None else "mark", value=moment, note=text))
        self.note.clear()
        self._pin(None)

    def _to_the_pixel(self, moment: float) -> float:
        """The mouse gives no more figures than these."""
        start, end = self.chart.range
        return round(moment, 3 - int(f"{end - start:e}".partition("e")[2]))

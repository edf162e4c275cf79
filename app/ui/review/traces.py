"""The Traces tab: linked charts, the analysis window, filters, marks and notes."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QMenu, QPushButton

from ....analysis.core.constants import Span
from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field
from ....analysis.signals.filters import KINDS, Filter
from ....analysis.storage.edits import Edit, saved_filters
from ...results.traces import SourceTraces
from ..widgets.builders import (
    Message,
    button,
    caption_text,
    column,
    combo,
    fill,
    holder,
    label,
    line_edit,
    row,
    set_caption,
)
from ..widgets.chart import Lane, StripChart
from ..widgets.figures import FigureButton, chart_of
from .library import Library
from .page import Page, SamplesPage, SampleStore

_MOST_LANES = 8
_MARGIN = 0.015  # of the run, each side, so that the window's edges can be taken hold of
_SECONDS = Field("window", "Window", "s")
_HERTZ = Field("frequency", "Frequency", "Hz", positive=True)


class TracesPage(SamplesPage):
    def __init__(self, library: Library, store: SampleStore) -> None:
        super().__init__(library, store)
        self._drawn: Sequence[SourceTraces] | None = None
        self._fields: dict[str, Field] = {}
        self._hidden: set[str] = set()
        self._span: Span | None = None
        self._pinned: float | None = None
        self._window_texts = "", ""
        self.message = Message()
        self.chart = StripChart()
        self.chart.window_dragged.connect(self._dragged)
        self.chart.reset.connect(self._show_all)
        self.chart.clicked.connect(self._pin)
        self.cursor_time = label(look="muted")
        self.chart.pointed.connect(lambda at: self.cursor_time.setText("" if at is None else f"at {at:.7g}"))

        self.channels, self.channel_menu = QPushButton("Channels"), QMenu(self)
        self.channels.setMenu(self.channel_menu)
        self.start, self.end = line_edit("Window start", hint="start"), line_edit("Window end", hint="end")
        for box in (self.start, self.end):
            box.setFixedWidth(66)
            box.editingFinished.connect(self._typed_window)
        self.whole = button("Whole run", lambda: library.edit(Edit(kind="window")), tip="Analyse all of it")
        self._window_row = holder(
            row(label("Analyse"), self.start, label("to"), self.end, label("s"), self.whole)
        )
        self.filters = FilterRow(library, store, self.message)
        self.show_filters = button("Filter", lambda: self.refresh())
        self.show_filters.setCheckable(True)
        self.fit = button(
            "Zoom out", self._show_all, tip="Scroll to zoom, drag to move, double-click for all"
        )

        self.note = line_edit("Note")
        self.note.returnPressed.connect(self._add_note)
        self.mark = button("", self._add_note)
        self.cursor_time.setFixedWidth(84)
        self.saver = FigureButton(
            lambda: chart_of(self.chart.lanes, self.chart.range, store.simulated, self.chart.marks)
        )
        self._note_row = holder(
            column(
                row(self.channels, self.fit, None, self.cursor_time, self.saver),
                row((self.note, 1), self.mark),
            )
        )
        tools = row(self._window_row, None, self.show_filters)
        body = (self.chart, 1), (self._empty, 1)
        self.setLayout(column(tools, self.filters, self.message, *body, self._note_row, margin=8))

    def refresh(self) -> None:
        self._store.want()
        samples = self._store.samples
        if samples is not self._drawn:
            self._take(samples)
        self._empty.setText(self._store.problem)
        self._empty.setVisible(not samples)
        for widget in (self.chart, self._note_row):
            widget.setVisible(bool(samples))
        analyses = [each.analysis for each in self.library.chosen if each.analysis]
        for tool in (self._window_row, self.show_filters):
            tool.setEnabled(bool(analyses))
        self.filters.setVisible(self.show_filters.isChecked() and bool(analyses))
        self.filters.refresh()
        windows = {each.window for each in analyses}
        window = next(iter(windows)) if len(windows) == 1 else None
        self._window_texts = (f"{window[0]:.10g}", f"{window[1]:.10g}") if window else ("", "")
        for box, text in zip((self.start, self.end), self._window_texts, strict=True):
            if not (box.hasFocus() and box.isModified()):
                box.setText(text)
        self.whole.setEnabled(any(windows))
        self.chart.set_window((window or self._span) if len(windows) == 1 else None)
        self._annotate()

    def _take(self, samples: Sequence[SourceTraces]) -> None:
        fields = self._store.fields
        if fields and list(fields) != list(self._fields):
            likeliest = sorted(fields, key=lambda key: not fields[key].unit)  # dates and counts have none
            self._hidden = set(likeliest[_MOST_LANES:])
        self._drawn, self._fields, self._pinned = samples, fields or self._fields, None
        self.message.say("")
        self.channel_menu.clear()
        for key, field in fields.items():
            action = self.channel_menu.addAction(caption_text(field.heading), partial(self._toggle, key))
            action.setCheckable(True)
            action.setChecked(key not in self._hidden)
        spans = [each.span for each in samples if each.span]
        span = (min(start for start, _ in spans), max(end for _, end in spans)) if spans else None
        if span and span != self._span:
            margin = _MARGIN * (span[1] - span[0]) or 1.0
            self.chart.range = self.chart.bounds = span[0] - margin, span[1] + margin
        self._span = span
        self._draw()

    def _shown(self) -> list[str]:
        return [key for key in self._fields if key not in self._hidden] if self._drawn else []

    def _draw(self) -> None:
        samples, lanes = self._drawn or (), []
        for key in self._shown():
            tracks = [(each.name, each.tracks[key]) for each in samples if key in each.tracks]
            traces = [(name, track.trace) for name, track in tracks]
            behind = tracks[0][1].unfiltered if len(tracks) == 1 else None
            lanes.append(Lane(self._fields[key], traces, behind=behind))
        self.chart.set_lanes(lanes, "Time (s)" if all(each.timed for each in samples) else "Row")

    def _toggle(self, key: str) -> None:
        self._hidden ^= {key}
        self._draw()
        self._annotate()

    def _annotate(self) -> None:
        findings = [finding for each in self.library.analyses for finding in each.result.warnings]
        keys = self._shown()
        self.chart.set_spans(
            [[s for f in findings if f.role == key or f.role not in keys for s in f.spans] for key in keys]
        )
        marks = [mark for each in self._drawn or () for mark in each.marks]
        edits = (edit for each in self.library.chosen for edit in each.edits if edit.kind == "mark")
        marks += dict.fromkeys((float(str(edit.value)), edit.note) for edit in edits)
        pinned = self._pinned
        self.chart.set_marks(marks if pinned is None else [*marks, (pinned, "")])
        set_caption(self.mark, "Add note" if pinned is None else f"Mark {pinned:.6g} s")
        hint = "A note; or click a trace to mark a moment" if pinned is None else "What happened here?"
        self.note.setPlaceholderText(hint)

    def _show_all(self) -> None:
        self._pin(None)
        if self.chart.bounds:
            self.chart.show_range(*self.chart.bounds)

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

    def _dragged(self, start: float, end: float) -> None:
        with self.message.catching():
            self._set_window(self._to_the_pixel(start), self._to_the_pixel(end))

    def _typed_window(self) -> None:
        texts = self.start.text().strip(), self.end.text().strip()
        if texts == self._window_texts:
            return
        with self.message.catching():
            if not any(texts):
                self.library.edit(Edit(kind="window"))
            elif all(texts) or self._span:
                ends = zip(texts, self._span or (0.0, 0.0), strict=True)
                self._set_window(*(_SECONDS.parse_number(text).value if text else end for text, end in ends))
            self._window_texts = texts

    def _set_window(self, start: float, end: float) -> None:
        if not start < end:
            raise InputError("The window must end after it starts.")
        if self._span and not (start < self._span[1] and end > self._span[0]):
            raise InputError("That is outside the run, which spans {:g} to {:g} s.".format(*self._span))
        self.library.edit(Edit(kind="window", value=[start, end]))


class FilterRow(Page):
    def __init__(self, library: Library, store: SampleStore, message: Message) -> None:
        super().__init__(library)
        self._store, self._message = store, message
        self._shown: object = None
        self.channel = combo(name="Channel to filter")
        self.channel.activated.connect(lambda _: self.refresh())
        self.kind = combo([("No filter", ""), *((title, kind) for kind, title in KINDS.items())], "Filter")
        self.frequency = line_edit("Filter frequency")
        self.frequency.setFixedWidth(66)
        self.frequency.returnPressed.connect(self._apply)
        self.apply = button("Apply", self._apply)
        self.setLayout(
            row((self.channel, 1), (self.kind, 1), label("at"), self.frequency, label("Hz"), self.apply)
        )

    def refresh(self) -> None:
        rig, analyses = self.library.rig, [each.analysis for each in self.library.chosen if each.analysis]
        fields = self._store.fields
        if rig and not fields:  # too many runs to hold their samples
            recorded = [role for each in analyses if each.run.info for role in each.run.info.channels]
            declared = [each.name + "1" * each.numbered for each in rig.reduction.channels]
            fields = {role: rig.reduction.channel(role) for role in recorded or declared}
        fill(self.channel, ((field.label, role) for role, field in fields.items()))
        role = self.channel.currentData()
        saved = saved_filters(analyses[0].edits).get(role) if analyses else None
        if (role, saved) != self._shown:
            self._shown = role, saved
            self.kind.setCurrentIndex(self.kind.findData(saved.kind if saved else "low-pass"))
            self.frequency.setText(f"{saved.frequency:g}" if saved else "")

    def _apply(self) -> None:
        role, kind = self.channel.currentData(), self.kind.currentData()
        with self._message.catching():
            if not kind:
                self.library.edit(Edit(kind="filter", name=role))
                return
            if not self.frequency.text().strip():
                raise InputError("Type the filter's frequency.")
            chosen = Filter(kind=kind, frequency=_HERTZ.parse_number(self.frequency.text()).value)
            for each in self._store.samples:
                if role in each.tracks:
                    chosen.check(each.tracks[role].signal)
            self.library.edit(Edit(kind="filter", name=role, value=chosen.model_dump()))

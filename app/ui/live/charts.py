"""The live strip charts, with their time span, pause, scroll-back, marks and notes."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QScrollBar, QWidget

from ...operation.session import Session
from ..state.current_test import CurrentTest
from ..state.preferences import recall, remember
from ..widgets.builders import button, column, combo, label, line_edit, row, set_caption, shortcut
from ..widgets.chart import Lane
from ..widgets.display_units import displayed
from ..widgets.explorer import TraceExplorer
from ..widgets.strip_choices import StripChoices

SPANS = {"2 s": 2.0, "10 s": 10.0, "30 s": 30.0, "1 min": 60.0, "5 min": 300.0, "1 h": 3600.0}
_TICKS = 10  # of the scroll bar, per second
_FRAMES_A_SPAN = 400
_LONGEST_HOLD = 0.5  # seconds


class LiveCharts(QWidget):
    noted = Signal()

    def __init__(self, test: CurrentTest, session: Session) -> None:
        super().__init__()
        self._session = session
        self._drawn = 0.0  # the time up to which the charts were last drawn
        self.explorer = TraceExplorer(session.bench.simulated, live=True)
        key = test.memory.key("strips")
        suited = StripChoices.suited_to(list(session.fields.values()))
        self.explorer.keep_choices(recall(key, suited.model_dump_json()), partial(remember, key))
        self.chart, self.saver = self.explorer.chart, self.explorer.saver
        self._charted_for: tuple[list[str], list[str]] = [], []  # the names of channels and of settings
        self._show_lanes()
        displayed.changed.connect(self._show_lanes)
        self.span = combo(SPANS.items(), "Time span")
        self.span.setMinimumContentsLength(4)
        self.span.setCurrentText("30 s")
        self.span.activated.connect(lambda _: self._show_up_to(min(self.chart.range[1], session.now)))
        self.pause = button("Pause", lambda: None, tip="Hold the charts; recording goes on (P)")
        self.pause.setCheckable(True)
        self.pause.toggled.connect(self._hold)
        self.mark = button("Mark", self._mark, tip="Mark this moment (M)")
        self.note = line_edit("Note", hint="Type a note, then Enter (N)")
        self.note.returnPressed.connect(self._note)
        self.cursor_time = label(look="muted")
        self.cursor_time.setFixedWidth(84)
        self.scroll_back = QScrollBar(Qt.Orientation.Horizontal)
        self.scroll_back.actionTriggered.connect(lambda _: self._scrolled())
        self.chart.moved.connect(lambda *_: self.pause.setChecked(True))
        self.chart.reset.connect(lambda: self.pause.setChecked(False))
        self.chart.pointed.connect(
            lambda at: self.cursor_time.setText("" if at is None else f"at {at:.2f} s")
        )
        for key, action in {"P": self.pause.click, "M": self.mark.click, "N": self.note.setFocus}.items():
            shortcut(key, self, action)
        tools = row(self.span, self.pause, self.mark, (self.note, 1))
        below = row(self.explorer.tools, (self.scroll_back, 1), self.cursor_time, self.saver)
        self.setLayout(column(tools, (self.explorer, 1), below, spacing=4))
        test.ticked.connect(self._refresh)

    def _show_lanes(self) -> None:
        """Each channel, and the rig's leading quantity. Its others wait in the Channels menu."""
        session = self._session
        self._charted_for = list(session.fields), list(session.settings)
        lanes = [
            Lane(displayed(field), [("", session.traces[name])]) for name, field in session.fields.items()
        ]
        for name, (field, trace) in session.rig_traces().items():
            lanes.append(
                Lane(displayed(field), [("", trace)], hidden=name != session.rig.reduction.lead_field.name)
            )
        if [lane.field for lane in lanes] != [lane.field for lane in self.chart.lanes]:
            self.chart.set_lanes(lanes)

    def _hold(self, held: bool) -> None:
        set_caption(self.pause, "Go live" if held else "Pause")
        if not held:
            self.chart.select(None)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        # An instrument may name a channel at any time, and a setting may be what a quantity waits for.
        if self._charted_for != (list(self._session.fields), list(self._session.settings)):
            self._show_lanes()
        self.chart.show_newest()
        now, (start, end) = self._session.now, self.chart.range
        self.scroll_back.setRange(round(min(end - start, now) * _TICKS), round(now * _TICKS))
        self.scroll_back.setPageStep(round((end - start) * _TICKS))
        self.chart.set_marks(self._session.marks[-200:])
        if not self.pause.isChecked() and self._is_stale(now):
            self._show_up_to(now)
        if not self.scroll_back.isSliderDown():
            self.scroll_back.setValue(round(self.chart.range[1] * _TICKS))

    def _is_stale(self, now: float) -> bool:
        """A frame that moves the traces by under two pixels or so is not worth a laptop's battery."""
        span = self.span.currentData()
        start, end = self.chart.range
        moved_by_hand = (start, end) != (max(self._drawn - span, 0.0), max(self._drawn, span))
        return moved_by_hand or now - self._drawn >= min(span / _FRAMES_A_SPAN, _LONGEST_HOLD)

    def _show_up_to(self, end: float) -> None:
        span, self._drawn = self.span.currentData(), end
        wanted = max(end - span, 0.0), max(end, span)
        if wanted != self.chart.range or end < span:
            self.chart.show_range(*wanted)

    def _scrolled(self) -> None:
        self.pause.setChecked(True)
        end, span = self.scroll_back.sliderPosition() / _TICKS, self.chart.range[1] - self.chart.range[0]
        self.chart.show_range(end - span, end)

    def _mark(self) -> None:
        self._session.mark(f"Mark {len(self._session.marks) + 1}")

    def _note(self) -> None:
        if text := self.note.text().strip():
            self._session.mark(text, "note")
        self.note.clear()
        self.note.clearFocus()
        self.noted.emit()

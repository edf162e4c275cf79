"""The rows above the traces: the seconds to analyse, and a channel's filter."""

import math

from PySide6.QtWidgets import QApplication, QWidget

from ....analysis.core.constants import Span
from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field
from ....analysis.signals.filters import KINDS, Filter
from ....analysis.storage.edits import Edit, saved_filters
from ...results.labels import label_of
from ..widgets.builders import Message, button, combo, fill, label, line_edit, row
from .library import Library
from .page import Page, SampleStore

_SECONDS = Field("Window", "Window", "s")
_HERTZ = Field("Frequency", "Frequency", "Hz", positive=True)


class WindowRow(QWidget):
    """The two ends are one edit, made on Enter or when the focus leaves them both."""

    def __init__(self, library: Library, message: Message) -> None:
        super().__init__()
        self._library, self._message = library, message
        self._span: Span | None = None
        self._texts = "", ""
        self.start, self.end = line_edit("Window start", hint="start"), line_edit("Window end", hint="end")
        for box in (self.start, self.end):
            box.setFixedWidth(66)
            box.returnPressed.connect(self._typed)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._focus_moved)
        self.whole = button(
            "Automatic", lambda: library.edit(Edit(kind="window")), tip="Let the rig choose what to use"
        )
        self.setLayout(row(label("Analyse"), self.start, label("to"), self.end, label("s"), self.whole))

    def show_window(self, window: Span | None, span: Span | None) -> None:
        """`span` is the whole record's."""
        texts = (f"{window[0]:.10g}", f"{window[1]:.10g}") if window else ("", "")
        self._span = span
        if texts != self._texts or not (self.start.hasFocus() or self.end.hasFocus()):
            self._texts = texts
            for box, text in zip((self.start, self.end), texts, strict=True):
                box.setText(text)
                if box.hasFocus():
                    box.selectAll()

    def use(self, start: float, end: float) -> None:
        """Make these seconds the analysis window."""
        with self._message.catching():
            if not start < end:
                raise InputError("The window must end after it starts.")
            if self._span and not (start < self._span[1] and end > self._span[0]):
                raise InputError("That is outside the run, which spans {:g} to {:g} s.".format(*self._span))
            self._library.edit(Edit(kind="window", value=[start, end]))

    def _focus_moved(self, old: QWidget | None, new: QWidget | None) -> None:
        boxes = self.start, self.end
        if old in boxes and new is not None and new not in boxes:
            self._typed()

    def _typed(self) -> None:
        texts = self.start.text().strip(), self.end.text().strip()
        if texts == self._texts:
            return
        self._texts = texts
        with self._message.catching():
            if not any(texts):
                self._library.edit(Edit(kind="window"))
            elif all(texts) or self._span:
                first, last = self._span or (0.0, 0.0)
                start = _SECONDS.parse_number(texts[0]).value if texts[0] else math.floor(10 * first) / 10
                end = _SECONDS.parse_number(texts[1]).value if texts[1] else math.ceil(10 * last) / 10
                self.use(start, end)
            else:
                raise InputError("Type both ends of the window.")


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
        analyses = [outcome.analysis for outcome in self.library.chosen if outcome.analysis]
        tracks = {name: track for traces in self._store.samples for name, track in traces.tracks.items()}
        labels = {name: track.field.label for name, track in tracks.items() if not track.of_rig}
        if (rig := self.library.rig) and not labels:  # too many runs to hold their samples
            recorded = [
                name for analysis in analyses if (info := analysis.run.info) for name in info.channels
            ]
            declared = [f"{role.name}1" if role.numbered else role.name for role in rig.reduction.channels]
            labels = {name: label_of(analyses[0].run, name) for name in recorded or declared}
        fill(self.channel, ((title, name) for name, title in labels.items()))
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
            for traces in self._store.samples:
                if role in traces.tracks:
                    chosen.check(traces.tracks[role].signal)
            self.library.edit(Edit(kind="filter", name=role, value=chosen.model_dump()))

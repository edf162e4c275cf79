"""Taking one point: type what is known, and the live reading is averaged."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from .....analysis.core.errors import InputError
from .....analysis.core.fields import Field, in_sentence
from ....operation.calibration.raw_feed import Average
from ....operation.calibration.target import CalibrationTarget
from ...widgets.builders import Message, button, column, label, line_edit, row, set_caption

Done = Callable[[Mapping[str, float]], object]  # takes the mean of each source


class PointEntry(QWidget):
    """`take` is given the typed value, and may call `average`. `describe` gives the live reading."""

    def __init__(
        self, target: CalibrationTarget, take: Callable[[float], object], describe: Callable[[], str]
    ) -> None:
        super().__init__()
        self._target, self._take, self._describe = target, take, describe
        self._field = Field("known", "Known")
        self._waiting: tuple[Average, Done] | None = None
        self._caption, self.live = label(), label(look="large", wrap=True)
        self.entry = line_edit("Known value")
        self.entry.returnPressed.connect(lambda: None if self.busy else self._pressed())
        self.button = button("Take point", self._pressed, "primary", tip="Average the live reading (Enter)")
        self.message = Message()
        self._bar = QProgressBar(textVisible=False, maximum=100, value=0)
        self.setLayout(
            column(self.live, row(self._caption, (self.entry, 1), self.button), self._bar, self.message)
        )
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._tick)
        self._timer.start()

    @property
    def busy(self) -> bool:
        return self._waiting is not None

    def ask_for(self, field: Field) -> None:
        self._field = field
        self._caption.setText(field.heading)
        self.cancel()

    def average(self, sources: list[str], seconds: float, done: Done) -> None:
        self._waiting = self._target.average(sources, seconds), done
        set_caption(self.button, "Cancel")

    def cancel(self) -> None:
        if self._waiting:
            self._target.feed.cancel(self._waiting[0])
        self._waiting = None
        self._bar.setValue(0)
        set_caption(self.button, "Take point")

    def _pressed(self) -> None:
        if self.busy:
            self.cancel()
            return
        with self.message.catching():
            if not self.entry.text().strip():
                raise InputError(f"Type the {in_sentence(self._field.label)} first.")
            self._take(self._field.parse_number(self.entry.text(), self._field.shown_unit).value)
            self.entry.setFocus()
            self.entry.selectAll()

    def _tick(self) -> None:
        self.live.setText(self._describe())
        if self._waiting:
            average, done = self._waiting
            self._bar.setValue(round(100 * average.progress))
            if average.done:
                self.cancel()
                done(average.means)
            elif not all(source in self._target.feed.latest for source in average.sources):
                self.cancel()
                self.message.say("The readings stopped, so that point was not taken.")

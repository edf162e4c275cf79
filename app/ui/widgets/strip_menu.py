"""Hiding, overlaying and enlarging the strips of a chart, and fixing their ranges."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from ....analysis.core import units
from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field
from .axes import to_resolution
from .builders import Message, button, caption_text, column, label, line_edit, row, set_tip
from .chart import StripChart
from .strip import Strip
from .strip_choices import StripChoices


class RangeBox(QWidget):
    """Asks for the two ends of a strip's axis. It takes no room until then."""

    fixed = Signal(str, float, float)  # the channel, and its range in SI

    def __init__(self) -> None:
        super().__init__()
        self._field = Field("", "")
        self._title, self._unit, self.message = label(), label(), Message()
        self._title.setMinimumWidth(1)
        self.low, self.high = line_edit("Bottom of the range"), line_edit("Top of the range")
        for box in (self.low, self.high):
            box.setFixedWidth(72)
            box.returnPressed.connect(self._fix)
        buttons = button("Fix", self._fix, "primary"), button("Cancel", self.hide)
        boxes = row(self._title, self.low, label("to"), self.high, self._unit, *buttons, None)
        self.setLayout(column(boxes, self.message))
        self.hide()

    def ask(self, strip: Strip) -> None:
        """Offer the range that the strip has now."""
        self._field = strip.field
        self._title.setText(f"{strip.field.label} from")
        self._unit.setText(units.pretty(strip.field.shown_unit))
        bottom, top = strip.limits
        self.low.setText(to_resolution(bottom, (top - bottom) / 10))
        self.high.setText(to_resolution(top, (top - bottom) / 10))
        self.message.say("")
        self.show()
        self.low.setFocus()
        self.low.selectAll()

    def _fix(self) -> None:
        end = Field("Range", "Range", self._field.unit, display=self._field.display)
        with self.message.catching():
            low, high = (end.parse_number(box.text(), end.shown_unit).value for box in (self.low, self.high))
            if not low < high:
                raise InputError("The top of the range must be above its bottom.")
            self.hide()
            self.fixed.emit(self._field.name, low, high)


class StripsButton(QPushButton):
    """The menu of a chart's channels. A right click on a strip opens `strip_menu`, that strip's part."""

    chose = Signal()

    def __init__(self, chart: StripChart) -> None:
        super().__init__("Channels")
        self._chart = chart
        self.range_box = RangeBox()
        self.range_box.fixed.connect(self._fix)
        self.all_menu, self.strip_menu = QMenu(self), QMenu(self)
        self.all_menu.aboutToShow.connect(self._list_all)
        self.setMenu(self.all_menu)
        set_tip(self, "Show, hide, overlay or enlarge a strip, or fix its range. Or right-click the strip.")
        chart.menu_wanted.connect(self._pop_up)

    def _list_all(self) -> None:
        menu, chart = self.all_menu, self._chart
        _empty(menu)
        shown = [lane.field.name for lane in chart.shown_lanes]
        for lane in chart.lanes:
            name = lane.field.name
            _tick(menu, lane.field.heading, name in shown, partial(self._show, name))
        menu.addSeparator()
        for strip in chart.strips:
            self._list_strip(menu.addMenu(caption_text(f"{strip.field.label} strip")), strip)
        menu.addSeparator()
        menu.addAction("Put the strips back as they were", self._reset)

    def _pop_up(self, name: str) -> None:
        _empty(self.strip_menu)
        self._list_strip(self.strip_menu, next(s for s in self._chart.strips if s.field.name == name))
        self.strip_menu.popup(QCursor.pos())

    def _list_strip(self, menu: QMenu, strip: Strip) -> None:
        name, choices = strip.field.name, self._chart.choices
        menu.addAction("Hide", partial(self._show, name, False))
        _tick(menu, "Enlarge", name in choices.enlarged, partial(self._enlarge, name))
        menu.addAction("Fix the range…", partial(self.range_box.ask, strip))
        if name in choices.ranges:
            menu.addAction("Let the range follow the trace", partial(self._free, name))
        menu.addSeparator()
        here = [lane.field.name for lane in strip.lanes]
        for lane in self._chart.shown_lanes:
            guest = lane.field.name
            if guest != name:
                _tick(menu, f"Overlay {lane.field.label}", guest in here, partial(self._overlay, guest, name))

    def _show(self, name: str, shown: bool) -> None:
        self._chart.choices.shown[name] = shown
        self._changed()

    def _enlarge(self, name: str, _: bool) -> None:
        self._chart.choices.enlarged ^= {name}
        self._changed()

    def _overlay(self, guest: str, host: str, wanted: bool) -> None:
        self._chart.choices.overlay(guest, host if wanted else None)
        self._changed()

    def _fix(self, name: str, low: float, high: float) -> None:
        self._chart.choices.ranges[name] = low, high
        self._changed()

    def _free(self, name: str) -> None:
        del self._chart.choices.ranges[name]
        self._changed()

    def _reset(self) -> None:
        self._chart.choices = StripChoices()
        self._changed()

    def _changed(self) -> None:
        self._chart.arrange()
        self.chose.emit()


def _tick(menu: QMenu, text: str, ticked: bool, choose: Callable[[bool], None]) -> None:
    action = menu.addAction(caption_text(text), lambda: choose(not ticked))
    action.setCheckable(True)
    action.setChecked(ticked)


def _empty(menu: QMenu) -> None:
    for inner in menu.findChildren(QMenu):
        inner.deleteLater()
    menu.clear()

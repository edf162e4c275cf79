"""Stacked strip charts on one time axis, for live data and for Review."""

import time
from collections.abc import Callable, Sequence

import pyqtgraph as pg
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent, MouseDragEvent
from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QResizeEvent
from PySide6.QtWidgets import QWidget

from ....analysis.core.constants import Span
from .axes import PlainAxis, StripAxis, legend_entry, style_axis, translucent
from .builders import column, label
from .strip import AXIS_WIDTH, Lane, Strip
from .strip_choices import StripChoices
from .theme import theme

__all__ = ["Lane", "StripChart"]

_SHORTEST_SPAN = 1e-9
_MOST_SPANS = 100  # shaded in one strip
_TIME_AXIS_HEIGHT, _SPACING, _UNDERLINE_HEIGHT = 40, 4, 4  # pixels
_ENLARGED = 3  # times as tall as the others
_READING_HOLD = 0.25  # seconds; a number that changes any faster cannot be read


class _Window(pg.LinearRegionItem):  # type: ignore[misc]
    """It veils what lies outside it, so that the stretch that counts stays clear."""

    def boundingRect(self) -> QRectF:
        return QRectF(self.viewRect() or QRectF())

    def paint(self, painter: QPainter, *_: object) -> None:
        view, (start, end) = self.boundingRect(), self.getRegion()
        for left, right in ((view.left(), min(start, view.right())), (max(end, view.left()), view.right())):
            if right > left:
                veil = translucent(theme.colours.window, 175)
                painter.fillRect(QRectF(left, view.top(), right - left, view.height()), veil)


class _Underline(pg.LinearRegionItem):  # type: ignore[misc]
    """A green bar along the foot of a strip."""

    def paint(self, painter: QPainter, *_: object) -> None:
        bar = QRectF(self.boundingRect())
        bar.setHeight(_UNDERLINE_HEIGHT * self.pixelHeight())
        painter.fillRect(bar, translucent(theme.colours.good, 200))


class _StripBox(pg.ViewBox):  # type: ignore[misc]
    """A plain drag selects a stretch. With Shift, or the middle button, it moves the view."""

    def __init__(self, select: Callable[[Span, bool], None]) -> None:
        super().__init__(enableMenu=False)
        self._select = select

    def mouseDragEvent(self, event: MouseDragEvent, axis: int | None = None) -> None:
        shifted = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if event.button() != Qt.MouseButton.LeftButton or shifted or axis is not None:
            super().mouseDragEvent(event, axis)
            return
        event.accept()
        ends = [self.mapSceneToView(place).x() for place in (event.buttonDownScenePos(), event.scenePos())]
        self._select((min(ends), max(ends)), event.isFinish())


class StripChart(QWidget):
    """Drag to select, Shift-drag to move in time, scroll to zoom. The cursor reads every trace."""

    moved = Signal(float, float)  # by the operator, who wants it to stay there
    reset = Signal()  # by a double click
    pointed = Signal(object)  # the time under the cursor, or None
    clicked = Signal(float)  # the time
    window_dragged = Signal(float, float)
    selected = Signal()  # `selection` is new
    menu_wanted = Signal(str)  # by a right click on the strip of this channel
    redrawn = Signal()

    def __init__(self, *, live: bool = False) -> None:
        super().__init__()
        self.lanes: Sequence[Lane] = ()
        self.choices = StripChoices()
        self.strips: list[Strip] = []
        self.range = (0.0, 1.0)
        self.pointer: float | None = None
        self.selection: Span | None = None
        self.marks: Sequence[tuple[float, str]] = ()
        self.used: Sequence[Span] = ()
        self.bounds: Span | None = None  # that dragging and zooming stay within
        self.regions: list[pg.LinearRegionItem] = []
        self.axis_title = ""
        self._live = live  # then each strip shows its newest value
        self._read_at = 0.0
        self._window: Span | None = None
        self._selection_shades: list[pg.LinearRegionItem] = []
        self._mouse: QPointF | None = None
        self.canvas = pg.GraphicsLayoutWidget()
        self.canvas.ci.setContentsMargins(0, _SPACING, 10, 0)
        self.canvas.ci.setSpacing(_SPACING)
        self.canvas.scene().sigMouseMoved.connect(self._point)
        self.canvas.scene().sigMouseClicked.connect(self._click)
        self.legend = label(wrap=True)
        self.legend.setTextFormat(Qt.TextFormat.RichText)
        self.legend.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.setLayout(column((self.canvas, 1), self.legend, spacing=1))
        theme.changed.connect(self.arrange)
        self.arrange()

    @property
    def shown_lanes(self) -> list[Lane]:
        """Those that are not hidden."""
        return [lane for lane in self.lanes if self.choices.shown.get(lane.field.name, not lane.hidden)]

    def set_lanes(self, lanes: Sequence[Lane], axis_title: str = "Time (s)") -> None:
        self.lanes, self.axis_title = lanes, axis_title
        self.arrange()

    def set_spans(self, spans: Sequence[Sequence[Span]]) -> None:
        """Shade each lane's suspect stretches."""
        for lane, own in zip(self.lanes, spans, strict=True):
            lane.spans = own
        self._decorate()

    def set_marks(self, marks: Sequence[tuple[float, str]]) -> None:
        if list(marks) != list(self.marks):
            self.marks = list(marks)
            self._decorate()

    def set_window(self, window: Span | None, used: Sequence[Span] = ()) -> None:
        """Show the analysis window, whose edges can be dragged, and underline the stretches `used`."""
        self._window, self.used = window, used
        self._decorate()

    def select(self, span: Span | None, finished: bool = True) -> None:
        """Shade a stretch to be measured. Once it is `finished`, say so."""
        if span:
            span = max(span[0], self.range[0]), min(span[1], self.range[1])
            self.moved.emit(*self.range)
        self.selection = span
        self._shade_selection()
        if finished:
            self.selected.emit()

    def position_of(self, moment: float, strip: int = 0) -> QPoint:
        """Where on the canvas a time is, half-way up a strip."""
        box = self.strips[strip].item.vb
        middle = QPointF(moment, box.viewRect().center().y())
        return QPoint(self.canvas.mapFromScene(box.mapViewToScene(middle)))

    def show_range(self, start: float, end: float) -> None:
        self.range = start, max(end, start + _SHORTEST_SPAN)
        for strip in self.strips:
            strip.draw(*self.range)
        # Left until the paint itself, moving the views would ask for a second paint of every frame.
        self.canvas.scene().prepareForPaint()
        if self._mouse is not None:
            self._point(self._mouse)
        self.show_newest()
        self.redrawn.emit()

    def show_newest(self) -> None:
        """Bring the live values up to date, unless the cursor is reading others."""
        if self._live and self.pointer is None and time.monotonic() - self._read_at > _READING_HOLD:
            self._read_at = time.monotonic()
            for strip in self.strips:
                strip.read_out(None, newest=True)

    def arrange(self) -> None:
        """Build the strips afresh, as `choices` has them."""
        self.canvas.clear()
        self.canvas.setBackground(theme.colours.surface)
        self.strips, self._read_at = [], 0.0
        names = [lane.field.name for lane in self.lanes]
        runs = self._show_legend()
        for index, lanes in enumerate(self._stacked()):
            name = lanes[0].field.name
            box = _StripBox(self.select)
            box.sigRangeChangedManually.connect(lambda _, box=box: self._dragged(*box.viewRange()[0]))
            axes = {"left": StripAxis("left")}
            item = self.canvas.addPlot(row=index, col=0, viewBox=box, axisItems=axes, enableMenu=False)
            colours = range(len(lanes)) if len(lanes) > 1 else [names.index(name)]
            self.strips.append(Strip(lanes, colours, item, self.choices.ranges.get(name), runs))
        if self.strips:
            self._add_time_axis()
        self._share_height()
        self._decorate()
        self.show_range(*self.range)

    def leaveEvent(self, event: QEvent) -> None:
        self._point(None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._share_height()
        self.show_range(*self.range)

    def _show_legend(self) -> list[str]:
        """Name the runs that are compared, once for all the strips."""
        compared = [name for lane in self.lanes if len(lane.traces) > 1 for name, _ in lane.traces]
        runs = list(dict.fromkeys(compared))
        entries = [legend_entry("━", theme.colours.of_series(index), name) for index, name in enumerate(runs)]
        self.legend.setText(" &nbsp; ".join(entries))
        self.legend.setVisible(bool(runs))
        return runs

    def _share_height(self) -> None:
        weights = [_ENLARGED if strip.field.name in self.choices.enlarged else 1 for strip in self.strips]
        room = max(self.canvas.height() - _TIME_AXIS_HEIGHT - _SPACING * (len(weights) + 1), 0)
        for strip, weight in zip(self.strips, weights, strict=True):
            strip.item.setMinimumHeight(1)
            strip.item.setPreferredHeight(room * weight / sum(weights))
        self.canvas.ci.layout.activate()

    def _stacked(self) -> list[list[Lane]]:
        """The lanes of each strip, its own first."""
        shown = {lane.field.name: lane for lane in self.shown_lanes}
        guests = {name: host for name, host in self.choices.overlaid.items() if {name, host} <= shown.keys()}
        strips = {name: [lane] for name, lane in shown.items() if name not in guests}
        for name, host in guests.items():
            strips.setdefault(host if host in strips else name, []).append(shown[name])
        return list(strips.values())

    def _add_time_axis(self) -> None:
        """In a row of its own, so that every strip is as tall as the others."""
        axis = PlainAxis("bottom", linkView=self.strips[-1].item.vb)
        style_axis(axis)
        axis.setStyle(maxTickLevel=1)  # a third level would take a fifth of every frame
        axis.setLabel(self.axis_title, color=theme.colours.text)
        below = self.canvas.addLayout(row=len(self.strips), col=0)
        below.setContentsMargins(AXIS_WIDTH + 1, 0, 1, 0)
        below.addItem(axis)
        below.setFixedHeight(_TIME_AXIS_HEIGHT)

    def _decorate(self) -> None:
        colours = theme.colours
        suspect, edge = translucent(colours.repeat, 45), translucent(colours.repeat, 110)
        self.regions, self._selection_shades = [], []
        for strip in self.strips:
            for extra in strip.extras:
                strip.item.removeItem(extra)
            spans = [span for lane in strip.lanes for span in lane.spans][:_MOST_SPANS]
            strip.extras = [_shade(span, suspect, edge) for span in spans]  # a single spike is all edge
            strip.extras += [
                _Underline(span, pen=pg.mkPen(None), movable=False) for span in self.used[:_MOST_SPANS]
            ]
            strip.extras += [_mark(*mark, labelled=strip is self.strips[-1]) for mark in self.marks]
            if self._window:
                strip.extras.append(self._region(self._window))
            for extra in strip.extras:
                strip.item.addItem(extra, ignoreBounds=True)
        self._shade_selection()

    def _shade_selection(self) -> None:
        if self.selection and not self._selection_shades:
            fill, edge = translucent(theme.colours.accent, 40), translucent(theme.colours.accent, 140)
            for strip in self.strips:
                shade = _shade(self.selection, fill, edge)
                strip.item.addItem(shade, ignoreBounds=True)
                strip.extras.append(shade)
                self._selection_shades.append(shade)
        for shade in self._selection_shades:
            shade.setVisible(self.selection is not None)
            shade.setRegion(self.selection or (0, 0))

    def _region(self, window: Span) -> pg.LinearRegionItem:
        region = _Window(window, pen=pg.mkPen(theme.colours.accent, width=2))
        region.movable = False  # only its edges move, so that dragging inside it still selects
        for line in region.lines:
            line.setCursor(Qt.CursorShape.SplitHCursor)
        region.sigRegionChanged.connect(self._follow_region)
        region.sigRegionChangeFinished.connect(lambda: self.window_dragged.emit(*region.getRegion()))
        self.regions.append(region)
        return region

    def _follow_region(self, moved: pg.LinearRegionItem) -> None:
        self._window = moved.getRegion()
        for region in self.regions:
            if region is not moved:
                region.blockSignals(True)
                region.setRegion(self._window)
                region.blockSignals(False)
            region.update()

    def _dragged(self, start: float, end: float) -> None:
        if self.bounds:
            first, last = self.bounds
            length = min(end - start, last - first)
            start = min(max(start, first), last - length)
            end = start + length
        self.show_range(start, end)
        self.moved.emit(*self.range)

    def _click(self, event: MouseClickEvent) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            for strip in self.strips:
                if strip.item.sceneBoundingRect().contains(event.scenePos()):
                    self.menu_wanted.emit(strip.field.name)
        elif event.double():
            self.select(None)
            self.reset.emit()
        elif (moment := self._moment(event.scenePos())) is not None:
            self.clicked.emit(moment)

    def _moment(self, position: QPointF | None) -> float | None:
        if position is None or not self.strips:
            return None
        moment = float(self.strips[0].item.vb.mapSceneToView(position).x())
        return moment if self.range[0] <= moment <= self.range[1] else None

    def _point(self, position: QPointF | None) -> None:
        self._mouse, self.pointer = position, self._moment(position)
        for strip in self.strips:
            strip.read_out(self.pointer, self._live)
        self.pointed.emit(self.pointer)


def _shade(span: Span, fill: object, edge: object) -> pg.LinearRegionItem:
    return pg.LinearRegionItem(span, brush=fill, pen=edge, movable=False)


def _mark(moment: float, text: str, *, labelled: bool) -> pg.InfiniteLine:
    colours = theme.colours
    line = pg.InfiniteLine(moment, pen=pg.mkPen(colours.text, style=Qt.PenStyle.DashLine))
    if labelled:
        fill = translucent(colours.surface, 215)
        tag = pg.InfLineLabel(line, position=0.0, color=colours.text, fill=fill, anchors=[(0, 1), (1, 1)])
        tag.setFormat(text[:40].replace("{", "{{").replace("}", "}}"))
    return line

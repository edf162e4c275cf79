"""Stacked strip charts on one time axis, for live data and for Review."""

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent
from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QResizeEvent
from PySide6.QtWidgets import QGraphicsItem, QWidget

from ....analysis.core.constants import Span
from ....analysis.core.fields import Field
from ....analysis.signals.trace import Trace
from .builders import column
from .plot import style_axis, translucent
from .theme import theme

_AXIS_WIDTH = 52
_SHORTEST_SPAN = 1e-9
_MOST_DOTS = 80  # zoomed in to so few samples, each is shown
_MOST_SPANS = 100  # shaded in one lane
_CACHED = QGraphicsItem.CacheMode.DeviceCoordinateCache  # for what stands still while the traces scroll


@dataclass
class Lane:
    """One chart: a quantity, and the traces of it to overlay, each with its name."""

    field: Field
    traces: Sequence[tuple[str, Trace]]
    spans: Sequence[Span] = ()  # stretches to shade as suspect
    behind: Trace | None = None  # drawn faintly, as the unfiltered signal is


class _TimeAxis(pg.AxisItem):  # type: ignore[misc]
    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        """The usual six figures cannot tell milliseconds apart hours into a run."""
        places = max(0, math.ceil(-math.log10(spacing) - 1e-9))
        return [f"{value + 0.0:.{places}f}" if places < 5 else f"{value:.12g}" for value in values]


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


class _Strip:
    def __init__(self, lane: Lane, item: pg.PlotItem, index: int, crowded: bool) -> None:
        colours = theme.colours
        self.lane, self.item = lane, item
        self.extras: list[pg.GraphicsObject] = []
        self._limits = (0.0, 0.0)
        item.hideButtons()
        item.setMouseEnabled(x=True, y=False)
        item.disableAutoRange()
        item.vb.setBorder(colours.border)
        item.getAxis("left").setWidth(_AXIS_WIDTH)
        item.getAxis("left").setStyle(maxTickLevel=0 if crowded else 1, tickLength=-4)
        style_axis(item.getAxis("left"))
        item.getAxis("left").setCacheMode(_CACHED)
        for side in ("top", "bottom"):  # hidden, yet they would follow every scroll
            item.getAxis(side).unlinkFromView()
        self.curves, self.dots = [], []
        several = len(lane.traces) > 1
        self._traces = [(lane.behind, colours.border)] if lane.behind else []
        self._traces += [
            (each, colours.of_series(n if several else index)) for n, (_, each) in enumerate(lane.traces)
        ]
        for _, colour in self._traces:
            self.curves.append(pg.PlotCurveItem(pen=pg.mkPen(colour, width=1), connect="finite"))
            self.dots.append(pg.ScatterPlotItem(size=5, pen=None, brush=colour))
            item.addItem(self.curves[-1], ignoreBounds=True)
            item.addItem(self.dots[-1], ignoreBounds=True)
        self.cursor = pg.InfiniteLine(pen=colours.muted)
        self.cursor.hide()
        item.addItem(self.cursor, ignoreBounds=True)
        self.caption = pg.TextItem(color=colours.text, fill=translucent(colours.surface, 215))
        self.caption.setParentItem(item.vb)
        self.caption.setPos(2, 2)
        self.caption.textItem.setCacheMode(_CACHED)
        self.read_out(None)

    def draw(self, start: float, end: float) -> None:
        pixels = max(round(self.item.vb.width()), 100)
        low, high = np.inf, -np.inf
        for curve, dots, (trace, _) in zip(self.curves, self.dots, self._traces, strict=True):
            time, values = trace.outline(start, end, pixels)
            values = self.lane.field.shown(values)
            curve.setData(time, values, connect="finite")
            dots.setVisible(few := len(time) <= _MOST_DOTS)
            if few:
                dots.setData(time[np.isfinite(values)], values[np.isfinite(values)])
            if len(values):
                low, high = min(low, np.fmin.reduce(values)), max(high, np.fmax.reduce(values))
        self.item.setXRange(start, end, padding=0)
        if low <= high:
            self._fit(float(low), float(high))

    def read_out(self, moment: float | None) -> None:
        self.cursor.setVisible(moment is not None)
        text = f"<b>{html.escape(self.lane.field.heading)}</b>"
        text += " filtered" * bool(self.lane.behind)
        for number, (name, trace) in enumerate(self.lane.traces):
            if len(self.lane.traces) > 1:
                text += f' <span style="color:{theme.colours.of_series(number)}">━</span> {html.escape(name)}'
            if moment is not None:
                text += f" &nbsp;{self.lane.field.format(trace.at(moment), unit=False)}"
        if moment is not None:
            self.cursor.setPos(moment)
        self.caption.setHtml(f'<span style="color:{theme.colours.text}">{text}</span>')

    def _fit(self, low: float, high: float) -> None:
        """Rescale only when the trace leaves the axis or shrinks a lot: a jumping axis cannot be read."""
        size = high - low or abs(high) * 0.1 or 1.0
        bottom, top = self._limits
        if low < bottom or high > top or top - bottom > 3 * size:
            self._limits = low - 0.15 * size, high + 0.4 * size  # the caption sits in the room above
            self.item.setYRange(*self._limits, padding=0)


class StripChart(QWidget):
    """Drag to move in time, scroll to zoom. The cursor reads every trace."""

    moved = Signal(float, float)  # by the operator
    reset = Signal()  # by a double click
    pointed = Signal(object)  # the time under the cursor, or None
    clicked = Signal(float)  # the time
    window_dragged = Signal(float, float)

    def __init__(self) -> None:
        super().__init__()
        self.lanes: Sequence[Lane] = ()
        self.range = (0.0, 1.0)
        self.pointer: float | None = None
        self.marks: Sequence[tuple[float, str]] = ()
        self.bounds: Span | None = None  # that dragging and zooming stay within
        self._axis_title = ""
        self._strips: list[_Strip] = []
        self._window: tuple[float, float] | None = None
        self.regions: list[pg.LinearRegionItem] = []
        self._mouse: QPointF | None = None
        self.canvas = pg.GraphicsLayoutWidget()
        self.canvas.ci.setContentsMargins(0, 6, 10, 0)
        self.canvas.ci.setSpacing(4)
        self.canvas.scene().sigMouseMoved.connect(self._point)
        self.canvas.scene().sigMouseClicked.connect(self._click)
        self.setLayout(column(self.canvas))
        theme.changed.connect(self._build)
        self._build()

    def set_lanes(self, lanes: Sequence[Lane], axis_title: str = "Time (s)") -> None:
        self.lanes, self._axis_title = lanes, axis_title
        self._build()

    def set_spans(self, spans: Sequence[Sequence[Span]]) -> None:
        """Each lane's suspect stretches."""
        for lane, own in zip(self.lanes, spans, strict=True):
            lane.spans = own
        self._decorate()

    def position_of(self, moment: float) -> QPoint:
        """Where on the canvas a time is, half-way up the first lane."""
        box = self._strips[0].item.vb
        return QPoint(
            self.canvas.mapFromScene(box.mapViewToScene(QPointF(moment, box.viewRect().center().y())))
        )

    def show_range(self, start: float, end: float) -> None:
        self.range = start, max(end, start + _SHORTEST_SPAN)
        for strip in self._strips:
            strip.draw(*self.range)
        # Left until the paint itself, moving the views would ask for a second paint of every frame.
        self.canvas.scene().prepareForPaint()
        if self._mouse is not None:
            self._point(self._mouse)

    def set_marks(self, marks: Sequence[tuple[float, str]]) -> None:
        if list(marks) != list(self.marks):
            self.marks = list(marks)
            self._decorate()

    def set_window(self, window: tuple[float, float] | None) -> None:
        """Show the analysis window, whose edges can be dragged."""
        self._window = window
        self._decorate()

    def leaveEvent(self, event: QEvent) -> None:
        self._point(None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.show_range(*self.range)

    def _build(self) -> None:
        self.canvas.clear()
        self.canvas.setBackground(theme.colours.surface)
        self._strips = []
        for index, lane in enumerate(self.lanes):
            item = self.canvas.addPlot(row=index, col=0, enableMenu=False)
            item.hideAxis("bottom")
            item.vb.sigRangeChangedManually.connect(lambda _, box=item.vb: self._dragged(*box.viewRange()[0]))
            self._strips.append(_Strip(lane, item, index, crowded=len(self.lanes) > 4))
        if self._strips:  # a row of its own, so that every chart is as tall as the others
            axis = _TimeAxis("bottom", linkView=self._strips[-1].item.vb)
            style_axis(axis)
            axis.setStyle(maxTickLevel=1)  # a third level would take a fifth of every frame
            axis.setLabel(self._axis_title, color=theme.colours.text)
            below = self.canvas.addLayout(row=len(self.lanes), col=0)
            below.setContentsMargins(_AXIS_WIDTH + 1, 0, 1, 0)
            below.addItem(axis)
            below.setFixedHeight(40)
        self._decorate()
        self.show_range(*self.range)

    def _decorate(self) -> None:
        colours = theme.colours
        self.regions = []
        for strip in self._strips:
            for extra in strip.extras:
                strip.item.removeItem(extra)
            shade = translucent(colours.repeat, 45)
            edge = translucent(colours.repeat, 110)  # so that a single spike shows
            strip.extras = [
                pg.LinearRegionItem(span, brush=shade, pen=edge, movable=False)
                for span in strip.lane.spans[:_MOST_SPANS]
            ]
            for moment, text in self.marks:
                line = pg.InfiniteLine(moment, pen=pg.mkPen(colours.text, style=Qt.PenStyle.DashLine))
                if strip is self._strips[-1]:
                    fill = translucent(colours.surface, 215)
                    tag = pg.InfLineLabel(
                        line, position=0.0, color=colours.text, fill=fill, anchors=[(0, 1), (1, 1)]
                    )
                    tag.setFormat(text[:40].replace("{", "{{").replace("}", "}}"))
                strip.extras.append(line)
            if self._window:
                strip.extras.append(self._region(self._window))
            for extra in strip.extras:
                strip.item.addItem(extra, ignoreBounds=True)

    def _region(self, window: tuple[float, float]) -> pg.LinearRegionItem:
        region = _Window(window, pen=pg.mkPen(theme.colours.accent, width=2))
        region.movable = False  # only its edges move, so that dragging inside it still pans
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
        if event.double():
            self.reset.emit()
        elif (moment := self._moment(event.scenePos())) is not None:
            self.clicked.emit(moment)

    def _moment(self, position: QPointF | None) -> float | None:
        if position is None or not self._strips:
            return None
        moment = float(self._strips[0].item.vb.mapSceneToView(position).x())
        return moment if self.range[0] <= moment <= self.range[1] else None

    def _point(self, position: QPointF | None) -> None:
        self._mouse, self.pointer = position, self._moment(position)
        for strip in self._strips:
            strip.read_out(self.pointer)
        self.pointed.emit(self.pointer)

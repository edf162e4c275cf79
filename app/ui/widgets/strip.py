"""One strip of a strip chart: its traces, its scale, and the line of text above them."""

import html
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QGraphicsItem

from ....analysis.core import units
from ....analysis.core.constants import Array, Span
from ....analysis.core.fields import Field
from ....analysis.signals.trace import Trace
from .axes import style_axis, to_resolution
from .theme import theme

AXIS_WIDTH = 56

_CAPTION_HEIGHT = 19  # pixels at the top, which no trace enters
_MOST_DOTS = 80  # zoomed in to so few samples, each is shown
_STEPS_READ = 100  # a value is shown to this fraction of its strip's range
_CACHED = QGraphicsItem.CacheMode.DeviceCoordinateCache  # for what stands still while the traces scroll


@dataclass
class Lane:
    """A quantity, and the traces of it to overlay, each with its name."""

    field: Field
    traces: Sequence[tuple[str, Trace]]
    spans: Sequence[Span] = ()  # stretches to shade as suspect
    behind: Trace | None = None  # drawn faintly, as the unfiltered signal is
    hidden: bool = False  # until the operator asks for it


@dataclass
class _Line:
    lane: Lane
    trace: Trace
    colour: str
    curve: pg.PlotCurveItem
    dots: pg.ScatterPlotItem
    extent: float = 0.0  # of the values on show


class Strip:
    """Draws `lanes`. The first owns the axis, and one in another unit is stretched to fill it."""

    def __init__(
        self,
        lanes: Sequence[Lane],
        colours: Sequence[int],
        item: pg.PlotItem,
        fixed: Span | None,
        legend: Sequence[str] = (),
    ) -> None:
        """`legend` names the runs in the order of their colours, where the chart compares several."""
        self._legend = legend if len(lanes) == 1 else ()
        self.lanes, self.item = lanes, item
        self.field = lanes[0].field
        self.extras: list[pg.GraphicsObject] = []
        self.text = ""  # the caption, as markup
        self.limits = (0.0, 0.0)  # of the values that fit under the caption, in the shown unit
        self._fixed = (self.field.shown(fixed[0]), self.field.shown(fixed[1])) if fixed else None
        self._scaled_for: object = None
        self._dress()
        self._lines: list[_Line] = []
        for lane, own_colour in zip(lanes, colours, strict=True):
            if lane.behind:
                self._add(lane, lane.behind, theme.colours.border)
            first_colour = len(self._lines) if len(lane.traces) > 1 else own_colour
            for number, (name, trace) in enumerate(lane.traces, first_colour):
                colour = self._legend.index(name) if name in self._legend else number
                self._add(lane, trace, theme.colours.of_series(colour))
        self.cursor = pg.InfiniteLine(pen=theme.colours.muted)
        self.cursor.hide()
        item.addItem(self.cursor, ignoreBounds=True)
        self._caption = pg.TextItem(color=theme.colours.text, fill=theme.colours.surface)
        self._caption.textItem.document().setDocumentMargin(1)
        self._caption.setParentItem(item.vb)
        self._caption.setPos(2, 1)
        self._caption.textItem.setCacheMode(_CACHED)
        self.read_out(None)

    def draw(self, start: float, end: float) -> None:
        """Show these seconds."""
        pixels = max(round(self.item.vb.width()), 100)
        outlines = []
        low, high = np.inf, -np.inf
        for line in self._lines:
            time, values = line.trace.outline(start, end, pixels)
            values = line.lane.field.shown(values)
            least, most = (np.fmin.reduce(values), np.fmax.reduce(values)) if len(values) else (low, high)
            line.extent = float(most - least)
            outlines.append((time, values, float(least)))
            if self._shares_axis(line.lane):
                low, high = min(low, least), max(high, most)
        self.item.setXRange(start, end, padding=0)
        self._scale(float(low), float(high))
        for line, (time, values, lowest) in zip(self._lines, outlines, strict=True):
            values = self._placed(line, values, lowest)
            line.curve.setData(time, values, connect="finite")
            line.dots.setVisible(few := len(time) <= _MOST_DOTS)
            if few:
                line.dots.setData(time[np.isfinite(values)], values[np.isfinite(values)])

    def read_out(self, moment: float | None, newest: bool = False) -> None:
        """Caption the strip, with the values at `moment`, or else with the `newest` ones."""
        self.cursor.setVisible(moment is not None)
        if moment is not None:
            self.cursor.setPos(moment)
        parts = [self._lane_text(lane, moment, newest) for lane in self.lanes]
        text = " &nbsp; ".join([*parts, "fixed range"] if self._fixed else parts)
        if text != self.text:
            self.text = text
            self._caption.setHtml(f'<span style="color:{theme.colours.text}">{text}</span>')

    def _lane_text(self, lane: Lane, moment: float | None, newest: bool) -> str:
        lines = [line for line in self._lines if line.lane is lane and line.trace is not lane.behind]
        words = [f"<b>{html.escape(lane.field.heading)}</b>"]
        if len(self.lanes) > 1 and len(lines) == 1:
            words.insert(0, _swatch(lines[0].colour))
        if lane.behind:
            words.append("filtered")
        if not self._shares_axis(lane):
            words.append("own scale")
        for (name, trace), line in zip(lane.traces, lines, strict=True):
            if len(lines) > 1 and not self._legend:
                words += [_swatch(line.colour), html.escape(name)]
            if moment is not None or newest:
                if self._legend:
                    words.append(_swatch(line.colour))
                value = trace.newest if moment is None else trace.at(moment)
                shown = None if value is None else lane.field.shown(value)
                words.append(f"&nbsp;{to_resolution(shown, line.extent / _STEPS_READ)}")
        return " ".join(words)

    def _shares_axis(self, lane: Lane) -> bool:
        return units.pretty(lane.field.shown_unit) == units.pretty(self.field.shown_unit)

    def _placed(self, line: _Line, values: Array, lowest: float) -> Array:
        """The values as they are drawn: stretched if in another unit, and cut off at a fixed range."""
        bottom, top = self.limits
        if not self._shares_axis(line.lane):
            return bottom + (top - bottom) * (0.1 + 0.8 * (values - lowest) / (line.extent or 1.0))
        return np.clip(values, bottom, top) if self._fixed else values

    def _scale(self, low: float, high: float) -> None:
        """Rescale only when the trace leaves the axis or shrinks a lot: a jumping axis cannot be read."""
        if self._fixed:
            self.limits = self._fixed
        elif low <= high:
            is_flat = high - low <= 1e-9 * abs(high)
            size = (abs(high) * 0.1 or 1.0) if is_flat else high - low
            margin = size / 2 if is_flat else 0.15 * size
            bottom, top = self.limits
            if low < bottom or high > top or not 0 < top - bottom <= 2.5 * size:
                self.limits = low - margin, high + margin
        height = self.item.vb.height()
        bottom, top = self.limits
        if (self.limits, height) != self._scaled_for and top > bottom:
            self._scaled_for = self.limits, height
            pixel = (top - bottom) / max(height - _CAPTION_HEIGHT, _CAPTION_HEIGHT)
            foot = 8 * pixel if self._fixed else 0.0  # so that the range's own end is labelled
            self.item.setYRange(bottom - foot, top + _CAPTION_HEIGHT * pixel, padding=0)

    def _add(self, lane: Lane, trace: Trace, colour: str) -> None:
        curve = pg.PlotCurveItem(pen=pg.mkPen(colour, width=1), connect="finite")
        dots = pg.ScatterPlotItem(size=5, pen=None, brush=colour)
        self.item.addItem(curve, ignoreBounds=True)
        self.item.addItem(dots, ignoreBounds=True)
        self._lines.append(_Line(lane, trace, colour, curve, dots))

    def _dress(self) -> None:
        item, axis = self.item, self.item.getAxis("left")
        item.hideButtons()
        item.hideAxis("bottom")
        item.setMouseEnabled(x=True, y=False)
        item.disableAutoRange()
        item.vb.setBorder(theme.colours.border)
        axis.setWidth(AXIS_WIDTH)
        axis.setStyle(tickLength=-4)
        style_axis(axis)
        axis.setCacheMode(_CACHED)
        for side in ("top", "bottom"):  # hidden, yet they would follow every scroll
            item.getAxis(side).unlinkFromView()


def _swatch(colour: str) -> str:
    return f'<span style="color:{colour}">━</span>'

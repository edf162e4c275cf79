"""A result's plots on screen."""

import html
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent
from PySide6.QtCore import QEvent, QPoint, QPointF, QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from ....analysis.core import units
from ....analysis.core.constants import Array
from ....analysis.core.results import Plot, Series
from ....analysis.reports.document import Chart
from ...results.free_plots import fits_of
from .axes import PlainAxis, label_lines, legend_entry, style_axis, translucent
from .builders import column, combo, fill, label, row
from .display_units import displayed
from .figures import FigureButton
from .plot_points import PlottedPoint, nearest_point
from .theme import theme

__all__ = ["PlotChooser", "PlotView", "style_axis"]

_SYMBOLS = ("o", "s", "t1", "d", "t", "p", "star", "h")  # so that colour is never the only difference
_MOST_IN_LEGEND, _MOST_EQUATIONS = 12, 4
_LONE_REACH = 0.2  # of a value: how far its axis reaches when there is no other
_NO_FIT = "There are too few points for this fit."
_OFF_CENTRE = 45  # pixels by which the y axis may push the x label towards the corner
_BELOW_AXIS = 40  # pixels of the canvas that the y label cannot use


class PlotView(QWidget):
    """Drag to pan, scroll to zoom, double-click to see it all. The legend never covers the data.

    Pointing at a point gives its value. Where `run_of` names the run behind it, a click emits `run_clicked`.
    """

    run_clicked = Signal(object)  # the PlottedPoint

    def __init__(self, empty: str = "Nothing to plot yet.") -> None:
        super().__init__()
        self.plot: Plot | None = None
        self.run_of: Callable[[PlottedPoint], str] = lambda _: ""
        axes = {side: PlainAxis(side) for side in ("bottom", "left")}
        self.canvas = pg.PlotWidget(enableMenu=False, axisItems=axes)
        self._item = self.canvas.getPlotItem()
        self._item.hideButtons()
        self._item.showGrid(x=True, y=True, alpha=0.35)
        self._item.setContentsMargins(2, 8, 12, 2)
        self.canvas.scene().sigMouseClicked.connect(self._clicked)
        self.canvas.scene().sigMouseMoved.connect(self._point)
        self.tip = label(look="info")
        self.tip.setParent(self.canvas)
        self.tip.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.tip.hide()
        self.equations = label(look="muted", wrap=True)
        self.equations.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.equations.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.equations.hide()
        self._legend = label(wrap=True)
        self._legend.setTextFormat(Qt.TextFormat.RichText)
        self._legend.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self._empty = label(empty, "muted", wrap=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.canvas.setMinimumSize(160, 110)
        self.saver = FigureButton(self.figure)
        corner = column(None, row(None, self.saver))  # beside the x label, where it takes no room
        corner.setContentsMargins(0, 0, 8, 0)
        self.canvas.setLayout(corner)
        below = self._legend, self.equations, self.saver.message
        self.setLayout(column((self.canvas, 1), *below, (self._empty, 1), spacing=1))
        theme.changed.connect(self._restyle)
        self._restyle()

    def show_plot(self, plot: Plot | None, *, fit_wanted: bool = False) -> None:
        equations = "\n".join(fits_of(plot)[:_MOST_EQUATIONS]) if plot else ""
        self.equations.setText(equations or (_NO_FIT if fit_wanted else ""))
        self.equations.setVisible(bool(self.equations.text()))
        if plot is None or self.plot is None or plot.name != self.plot.name:
            self._item.enableAutoRange()
        self.plot = plot and replace(plot, x=displayed(plot.x), y=displayed(plot.y))
        self._draw()

    def hasHeightForWidth(self) -> bool:
        """Otherwise a legend that wraps makes a layout give this plot its neighbour's share."""
        return False

    def sizeHint(self) -> QSize:
        return QSize(600, 480)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._label_axes()

    def leaveEvent(self, event: QEvent) -> None:
        self.tip.hide()

    def position_of(self, x: float, y: float) -> QPoint:
        """Where on the canvas a point is, given in the units shown."""
        return QPoint(self.canvas.mapFromScene(self._item.vb.mapViewToScene(QPointF(x, y))))

    def figure(self) -> Chart | None:
        """What is on show, for print."""
        if self.plot is None:
            return None
        zoomed = not self._item.vb.autoRangeEnabled()[0]
        low, high = (
            units.convert(end, self.plot.x.shown_unit, self.plot.x.unit) for end in self._item.viewRange()[0]
        )
        return Chart([self.plot], limits=(low, high) if zoomed else None)

    def _label_axes(self) -> None:
        if self.plot is None:
            return
        field, room = self.plot.y, self.canvas.height() - _BELOW_AXIS
        metrics = self.fontMetrics()
        lines = label_lines(field, metrics, room)
        self.saver.fit((self.width() - metrics.horizontalAdvance(self.plot.x.heading)) / 2 - _OFF_CENTRE)
        for side, texts in (("bottom", [self.plot.x.heading]), ("left", lines)):
            self._item.setLabel(side, "<br>".join(map(html.escape, texts)), color=theme.colours.text)

    def _clicked(self, event: MouseClickEvent) -> None:
        if event.double():
            self._item.enableAutoRange()
        elif (point := self._point_near(event.scenePos())) and self.run_of(point):
            self.tip.hide()
            self.run_clicked.emit(point)

    def _point_near(self, position: QPointF) -> PlottedPoint | None:
        box = self._item.vb
        if self.plot is None or not box.sceneBoundingRect().contains(position):
            return None
        place = box.mapSceneToView(position)
        return nearest_point(self.plot, (place.x(), place.y()), box.viewPixelSize())

    def _point(self, position: QPointF) -> None:
        point = self._point_near(position)
        run = self.run_of(point) if point else ""
        self.tip.setVisible(point is not None)
        self.canvas.viewport().setCursor(
            Qt.CursorShape.PointingHandCursor if run else Qt.CursorShape.ArrowCursor
        )
        if point:
            self.tip.setText(f"{point.text}\nClick to open {run}" if run else point.text)
            self.tip.adjustSize()
            spot, size = self.canvas.mapFromScene(position), self.tip.size()
            left = max(0, min(spot.x() + 12, self.canvas.width() - size.width()))
            above = spot.y() - size.height() - 12
            self.tip.move(left, above if above >= 0 else spot.y() + 18)

    def _restyle(self) -> None:
        self.canvas.setBackground(theme.colours.surface)
        for side in ("bottom", "left"):
            style_axis(self._item.getAxis(side))
        self._draw()

    def _draw(self) -> None:
        plot = self.plot
        self._item.clear()
        self.canvas.setVisible(plot is not None)
        self._empty.setVisible(plot is None)
        groups = list(dict.fromkeys(series.group or series.label for series in plot.series)) if plot else []
        self._legend.setVisible(len(groups) > 1 or bool(_peaks(plot)))
        if plot is None:
            return
        self.canvas.setAccessibleName(plot.title)
        self._label_axes()
        self._item.getAxis("bottom").is_count = plot.x.kind == "integer"
        self._item.getAxis("left").setLogMode(plot.log_y)
        self._item.setAspectLocked(plot.equal_axes)
        for series in plot.series:
            self._add(plot, series, groups.index(series.group or series.label))
        self._widen_flat_axes()
        self._legend.setText(_legend(plot, groups))

    def _widen_flat_axes(self) -> None:
        """With nothing to scale it by, pyqtgraph would widen an axis a little more at every drawing.

        Nor do a lone point's bars set the scale, which would make the best of measurements look wild.
        """
        points = [item for item in self._item.items if not isinstance(item, pg.ErrorBarItem)]
        extents = self._item.vb.childrenBounds(items=points)
        if None not in extents and any(low == high for low, high in extents):
            x, y = ([low, high] if low < high else _around(low) for low, high in extents)
            self._item.addItem(pg.PlotCurveItem(np.array(x), np.array(y), pen=None))

    def _add(self, plot: Plot, series: Series, index: int) -> None:
        def up(values: Array) -> Array:
            shown = plot.y.shown(np.asarray(values, dtype=float))
            return np.log10(np.where(shown > 0, shown, np.nan)) if plot.log_y else shown

        colour = theme.colours.of_series(index)
        x, y = plot.x.shown(np.asarray(series.x, dtype=float)), up(series.y)
        known = np.isfinite(x) & np.isfinite(y)
        if not known.any():
            return
        if series.band is not None:
            edges = (pg.PlotCurveItem(x, up(edge), connect="finite") for edge in series.band)
            self._item.addItem(pg.FillBetweenItem(*edges, brush=translucent(colour, 50)))
        bars: dict[str, Array] = {}
        if series.y_error is not None:
            bars |= {"top": up(series.y + series.y_error) - y, "bottom": y - up(series.y - series.y_error)}
        if series.x_error is not None:
            bars["width"] = 2 * plot.x.shown_difference(series.x_error)
        if bars:
            bars = {side: np.nan_to_num(sizes[known], posinf=0.0, neginf=0.0) for side, sizes in bars.items()}
            self._item.addItem(pg.ErrorBarItem(x=x[known], y=y[known], pen=translucent(colour, 150), **bars))
        if series.style == "peak":
            ring = pg.mkPen(colour, width=2)
            self._item.addItem(pg.ScatterPlotItem(x[known], y[known], size=16, pen=ring, brush=None))
        elif series.style == "points":
            size, symbol = 7 if len(x) < 200 else 3, _SYMBOLS[index % len(_SYMBOLS)]
            self._item.addItem(
                pg.ScatterPlotItem(x[known], y[known], size=size, symbol=symbol, pen=None, brush=colour)
            )
        else:
            dashes = Qt.PenStyle.DashLine if series.style == "dashed" else Qt.PenStyle.SolidLine
            smooth = len(x) < 2000  # wide, smoothed lines are slow
            pen = pg.mkPen(colour, width=1.6 if smooth else 1, style=dashes)
            self._item.addItem(pg.PlotCurveItem(x, y, pen=pen, connect="finite", antialias=smooth))


class PlotChooser(QWidget):
    """One of several plots, chosen by title. Until one is `wanted`, it is the one at `position`.

    Those with a curve to show count before a lone point, and that before an empty plot.
    """

    def __init__(self, position: int = 0, empty: str = "Nothing to plot yet.") -> None:
        super().__init__()
        self.plots: dict[str, Plot] = {}
        self.wanted = ""
        self.view = PlotView(empty)
        self.choice = combo(name="Plot")
        self.choice.activated.connect(self._chosen)
        self.header = row((self.choice, 1))
        self.above = column(self.header, spacing=3)
        self._position = position
        self._listed: list[tuple[str, str]] = []
        self.setLayout(column(self.above, (self.view, 1), spacing=3))
        self.choice.hide()

    def show_plots(self, plots: Sequence[Plot], extra: tuple[str, str] | None = None) -> None:
        """`extra` is the title and the name of one more choice, which its owner draws."""
        listed = [(plot.title, plot.name) for plot in plots] + ([extra] if extra else [])
        if listed != self._listed:
            fill(self.choice, listed)
        self.plots, self._listed = {plot.name: plot for plot in plots}, listed
        names = [name for _, name in listed]
        fullest = [*sorted(range(len(plots)), key=lambda at: -_places_drawn(plots[at])), len(names) - 1]
        index = names.index(self.wanted) if self.wanted in names else fullest[min(self._position, len(plots))]
        self.choice.setCurrentIndex(index)
        self.choice.setVisible(bool(listed))
        if index < len(plots):
            self.view.show_plot(plots[index] if plots and plots[index].series else None)

    def _chosen(self) -> None:
        self.wanted = self.choice.currentData()
        self.view.show_plot(self.plots.get(self.wanted))


def _around(value: float) -> list[float]:
    reach = _LONE_REACH * abs(value) or 1.0
    return [value - reach, value + reach]


def _places_drawn(plot: Plot) -> int:
    """At how many values of x it has something, counted up to two."""
    return min(len({x for series in plot.series for x in (*series.x[:1], *series.x[-1:])}), 2)


def _legend(plot: Plot, groups: Sequence[str]) -> str:
    entries = []
    for index, group in enumerate(groups[:_MOST_IN_LEGEND]):
        styles = {series.style for series in plot.series if (series.group or series.label) == group}
        glyph = "●■▲◆▼⬟★⬢"[index % len(_SYMBOLS)] if "points" in styles else "━" if "line" in styles else "╍"
        entries.append(legend_entry(glyph, theme.colours.of_series(index), group))
    if len(groups) > _MOST_IN_LEGEND:
        entries.append(f"and {len(groups) - _MOST_IN_LEGEND} more")
    if peaks := _peaks(plot):
        text = f"◯ Peak: {peaks[0].place}" if len(peaks) == 1 else "◯ Peak"
        entries.append(html.escape(text).replace(" ", "&nbsp;"))
    return " &nbsp; ".join(entries)


def _peaks(plot: Plot | None) -> list[PlottedPoint]:
    if plot is None:
        return []
    return [
        PlottedPoint(plot, series, 0) for series in plot.series if series.style == "peak" and len(series.x)
    ]

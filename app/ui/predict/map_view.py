"""A metric over two inputs, in colour."""

import html

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtWidgets import QWidget

from ....analysis.core.fields import Field, find
from ....analysis.models.sweep import Sweep
from ..widgets.builders import column, combo, fill, label
from ..widgets.plot import style_axis
from ..widgets.theme import theme


class MapView(QWidget):
    """A star marks the largest value. Pointing at a cell reads it out; an impossible one is left empty."""

    def __init__(self) -> None:
        super().__init__()
        self.sweep: Sweep | None = None
        self.choice = combo(name="Mapped result")
        self.choice.activated.connect(lambda _: self._draw())
        self.readout = label(look="muted", wrap=True)
        self.image = pg.ImageItem(axisOrder="col-major")
        self._canvas = pg.PlotWidget(enableMenu=False)
        self._item = self._canvas.getPlotItem()
        self._item.hideButtons()
        self._item.setMouseEnabled(x=False, y=False)
        self._item.setContentsMargins(2, 8, 12, 2)
        self._star = pg.ScatterPlotItem(symbol="star", size=16, pen="k", brush="w")
        self._item.addItem(self.image)
        self._item.addItem(self._star)
        self._bar = pg.ColorBarItem(colorMap=pg.colormap.get("viridis"), interactive=False, width=14)
        self._bar.setImageItem(self.image, insert_in=self._item)
        self._canvas.scene().sigMouseMoved.connect(self._pointed)
        self.setLayout(column(self.choice, (self._canvas, 1), self.readout, spacing=3))
        theme.changed.connect(self._draw)

    def show_sweep(self, sweep: Sweep | None) -> None:
        self.sweep = sweep
        if sweep:
            fill(self.choice, ((metric.label, metric.name) for metric in sweep.varying))
        self._draw()

    def _metric(self, sweep: Sweep) -> Field:
        return find(sweep.metrics, self.choice.currentData())

    def _draw(self) -> None:
        if self.sweep is None:
            return
        metric = self._metric(self.sweep)
        grid = metric.shown(self.sweep.grids[metric.name])
        x, y = (axis.field.shown(axis.values) for axis in self.sweep.axes)
        across, up = (np.ptp(axis) / (len(axis) - 1) for axis in (x, y))
        area = QRectF(x[0] - across / 2, y[0] - up / 2, across * len(x), up * len(y))
        low, high = float(np.nanmin(grid)), float(np.nanmax(grid))
        if -low > high > 0:  # deep losses would leave no colours for the gains, which are what is wanted
            low = -high
        self.image.setImage(grid, autoLevels=False)
        self.image.setRect(area)
        self._bar.setLevels((low, high if high > low else low + (abs(low) or 1)))
        self._item.setRange(area, padding=0)
        self._canvas.setBackground(theme.colours.surface)
        first, second = (axis.field for axis in self.sweep.axes)
        axes = self._item.getAxis("bottom"), self._item.getAxis("left"), self._bar.axis
        for axis, field in zip(axes, (first, second, metric), strict=True):
            style_axis(axis)
            axis.setLabel(html.escape(field.heading), color=theme.colours.text)
        self._bar.axis.setWidth(60)
        column_index, row_index = np.unravel_index(np.nanargmax(grid), grid.shape)
        self._star.setData([x[column_index]], [y[row_index]])
        self._read_out(self.sweep, int(column_index), int(row_index))

    def _pointed(self, position: QPointF) -> None:
        cell = self.image.mapFromScene(position)
        if self.sweep and 0 <= cell.x() < self.image.width() and 0 <= cell.y() < self.image.height():
            self._read_out(self.sweep, int(cell.x()), int(cell.y()))

    def _read_out(self, sweep: Sweep, *cell: int) -> None:
        metric = self._metric(sweep)
        values = [(axis.field, axis.values[index]) for axis, index in zip(sweep.axes, cell, strict=True)]
        values.append((metric, sweep.grids[metric.name][cell]))
        self.readout.setText("    ".join(f"{field.label}: {field.format(value)}" for field, value in values))

"""Finding the point of a plot that is under the cursor, and putting it into words."""

from dataclasses import dataclass

import numpy as np

from ....analysis.core.constants import Array
from ....analysis.core.fields import Field
from ....analysis.core.results import Plot, Series
from ....analysis.core.uncertainty import Uncertain, to_figures

_REACH = 12  # pixels
_LINE_HANDICAP = 6  # pixels, so that a measured point wins over the fit that passes through it


@dataclass(frozen=True)
class PlottedPoint:
    """One point of one series of a plot."""

    plot: Plot
    series: Series
    index: int

    @property
    def x(self) -> float:
        return float(self.series.x[self.index])

    @property
    def y(self) -> float:
        return float(self.series.y[self.index])

    @property
    def place(self) -> str:
        """As `10.9 ± 0.4 W at 5.2 N·m`."""
        return f"{self._y_text} at {self.plot.x.format(to_figures(self.x, 3))}"

    @property
    def text(self) -> str:
        """Its series, and its two values with their uncertainties, a line each."""
        name = self.series.group or self.series.label
        title = f"Peak of {name}" if self.series.style == "peak" else name
        x_text = self._formatted(self.plot.x, self.x, self.series.x_error)
        return f"{title}\n{self.plot.y.label}: {self._y_text}\n{self.plot.x.label}: {x_text}".strip()

    @property
    def _y_text(self) -> str:
        return self._formatted(self.plot.y, self.y, self.series.y_error)

    def _formatted(self, field: Field, value: float, errors: Array | None) -> str:
        u95 = 0.0 if errors is None else float(np.nan_to_num(errors[self.index], posinf=0.0))
        return field.format(Uncertain.stated(value, u95, field.label))


def nearest_point(plot: Plot, place: tuple[float, float], pixel: tuple[float, float]) -> PlottedPoint | None:
    """The point within reach of `place`. That and the size of a `pixel` are in the axes' own units."""
    nearest, least = None, float(_REACH)
    for series in plot.series:
        x, y = plot.x.shown(np.asarray(series.x, float)), plot.y.shown(np.asarray(series.y, float))
        if plot.log_y:
            y = np.log10(np.where(y > 0, y, np.nan))
        distances = np.hypot((x - place[0]) / pixel[0], (y - place[1]) / pixel[1])
        if series.style in ("line", "dashed"):
            distances += _LINE_HANDICAP
        if np.isfinite(distances).any() and np.nanmin(distances) < least:
            index = int(np.nanargmin(distances))
            nearest, least = PlottedPoint(plot, series, index), float(distances[index])
    return nearest

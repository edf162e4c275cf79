"""Axes and numbers as every chart and plot shows them."""

import html
import math
from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtGui import QColor, QFontMetrics

from ....analysis.core.fields import Field
from ....analysis.core.uncertainty import TINY, rounded
from .theme import theme

_MOST_LABEL_LINES = 3
_MOST_PLACES = 6  # past this, an exponent is easier to read than the zeros


def style_axis(axis: pg.AxisItem) -> None:
    """Give an axis the theme's colours, and ticks that are never rescaled."""
    axis.setSIPrefixEnableRanges(())  # without this, pyqtgraph still scales the ticks of a labelled axis
    axis.enableAutoSIPrefix(False)
    axis.setPen(theme.colours.border)
    axis.setTextPen(theme.colours.muted)


def legend_entry(glyph: str, colour: str, name: str) -> str:
    """As markup, in which no line breaks."""
    unbroken = html.escape(name).replace(" ", "&nbsp;").replace("-", "-\N{WORD JOINER}")
    return f'<span style="color:{colour}">{glyph}</span>&nbsp;{unbroken}'


def label_lines(field: Field, metrics: QFontMetrics, room: int) -> list[str]:
    """A heading, broken between words to fit beside a short axis. The unit is never what is lost."""
    lines: list[str] = []
    for word in field.heading.split():
        if lines and metrics.horizontalAdvance(f"{lines[-1]} {word}") <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    if len(lines) > _MOST_LABEL_LINES:
        lines[_MOST_LABEL_LINES - 1 :] = [f"… {lines[-1]}"]
    return lines


def translucent(colour: str, alpha: int) -> QColor:
    made = QColor(colour)
    made.setAlpha(alpha)
    return made


def to_resolution(value: float | None, resolution: float, most_places: int = _MOST_PLACES) -> str:
    """The value with no digit finer than `resolution`, or with four figures where there is none."""
    if value is None or not math.isfinite(value):
        return "—"
    if not 0 < resolution < math.inf:
        return rounded(value, 0.0)
    places = max(0, math.ceil(-math.log10(resolution) - 1e-9))
    near = round(value, places) + 0.0
    return f"{near:.{places}f}" if places <= most_places and abs(value) < 1e9 else f"{near:.12g}"


class PlainAxis(pg.AxisItem):  # type: ignore[misc]
    """Its ticks have as many decimals as their spacing needs, even hours into a run."""

    is_count = False  # then only whole numbers are labelled

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        if self.logMode:
            return list(super().tickStrings(values, scale, spacing))
        if self.is_count:
            return [f"{value:.0f}" if math.isclose(value, round(value)) else "" for value in values]
        is_quarter = f"{spacing:e}".startswith("2.5")
        resolution = spacing / 10 if is_quarter else spacing
        is_tiny = max(map(abs, self.range)) < TINY  # then every level of ticks has exponents
        return [to_resolution(value, resolution, 0 if is_tiny else _MOST_PLACES) for value in values]


class StripAxis(PlainAxis):
    """The y axis of one strip in a stack. No label comes near an end, where it would meet a neighbour's."""

    _CLEAR, _APART, _TIGHT = 7, 17, 12  # pixels

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        if not (high > low and pixels > 0):
            return []
        pixel = (high - low) / pixels
        bottom, top = low + self._CLEAR * pixel, high - self._CLEAR * pixel
        spacing = _round_step(max(self._APART, pixels / 6) * pixel, (1, 2, 5, 10))
        if len(_multiples(spacing, bottom, top)) < 2:  # one label gives no scale
            spacing = _round_step(self._TIGHT * pixel, (1, 2, 3, 4, 5, 6, 8, 10))
        return [(spacing, _multiples(spacing, bottom, top))]


def _round_step(least: float, steps: Sequence[int]) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next((step * decade for step in steps if step * decade >= least), 10 * decade)


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]

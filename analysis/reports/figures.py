"""Figures for print, drawn by matplotlib from the plots that the window shows."""

from __future__ import annotations

import io
import math
import textwrap
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.constants import Array, Span
from ..core.fields import Field
from ..core.results import Plot, Series
from ..signals.trace import Trace
from .document import SIMULATED, Chart, printable, shortened
from .fonts import families_for
from .saving import file_type, save

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF drawing"}
WIDTH = 6.5  # inches: the text of an A4 or Letter page
DPI = 300

_TIME = Field("time", "Time", "s")
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444", "#a39600")
_MARKERS = "os^Dvp*hX"  # one more than the colours, so that no pair comes twice
_ALARM, _USED = "#b3261e", "#009e73"
_MOST_IN_LEGEND, _MOST_MARKS, _MOST_SPANS = 24, 20, 100
_MOST_LABEL_LINES = 3
_TALLEST = 8.2
_STYLE: dict[Any, Any] = {
    "font.size": 8.5,
    "text.parse_math": False,  # a dollar in a name is a dollar
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 7),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e2e5ea",
    "grid.linewidth": 0.5,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # journals refuse Type 3
    "svg.hashsalt": "flumebench",
}
_ONE_AT_A_TIME = threading.Lock()  # matplotlib's style and fonts are shared by all threads


def save_figure(chart: Chart, path: Path) -> None:
    save(path, picture(chart, file_type(path, FORMATS)[1:]))


def picture(chart: Chart, kind: str) -> bytes:
    made = io.BytesIO()
    with drawn(chart) as figure:
        figure.savefig(made, format=kind, dpi=DPI)
    return made.getvalue()


def trace_plot(field: Field, traces: Sequence[tuple[str, Trace]], span: Span, simulated: bool) -> Plot:
    """However long the record, it keeps every peak that print can show."""
    lines = [
        Series(name if len(traces) > 1 else "", *trace.outline(*span, 1200), "line") for name, trace in traces
    ]
    return Plot(field.name, field.label, _TIME, field, lines, simulated=simulated)


@contextmanager
def drawn(chart: Chart) -> Iterator[Figure]:
    """Render it inside the block: matplotlib reads its style as late as that."""
    from matplotlib import style
    from matplotlib.figure import Figure

    words = [text for _, text in chart.marks]
    for plot in chart.plots:
        words += [plot.x.heading, plot.y.heading, *(series.group + series.label for series in plot.series)]
    fonts = {"font.family": families_for(printable("".join(words)))}
    with _ONE_AT_A_TIME, style.context(["default", _STYLE | fonts]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the box drawn in its place says as much
        figure = Figure(layout="constrained", dpi=72)
        _draw(figure, chart)
        yield figure


def _draw(figure: Figure, chart: Chart) -> None:
    count = len(chart.plots)
    rows, columns = (1, count) if chart.side_by_side else (count, 1)
    height = min(0.5 + 0.85 * rows, _TALLEST) if rows > 1 else 2.2 if columns > 1 else 2.72
    stack: list[Axes] = list(figure.subplots(rows, columns, sharex=rows > 1, squeeze=False).flat)
    entries: dict[str, list[Artist]] = {}
    for axes, plot in zip(stack, chart.plots, strict=True):
        for series in plot.series:
            name = series.group or series.label
            artists = entries.setdefault(name, [])
            artists += _add(axes, plot, series, list(entries).index(name))
        _dress(axes, plot, letters=round(12 * (height - 0.4) / rows))
        if chart.side_by_side or axes is stack[-1]:
            axes.set_xlabel(textwrap.fill(printable(plot.x.heading), 90 // columns))
    _annotate(stack, chart)
    figure.align_ylabels()
    figure.set_size_inches(WIDTH, height + _legend(figure, entries))
    if chart.simulated:
        stack[columns - 1].set_title(SIMULATED, loc="right", color=_ALARM, fontsize=8, fontweight="bold")


def _add(axes: Axes, plot: Plot, series: Series, index: int) -> list[Artist]:
    """Draws one series, and gives what stands for it in the legend."""
    colour = _COLOURS[index % len(_COLOURS)]
    x, y = _shown(plot.x, series.x), _shown(plot.y, series.y)
    if not (np.isfinite(x) & np.isfinite(y)).any():
        return []
    if series.band is not None:
        low, high = (_shown(plot.y, edge) for edge in series.band)
        axes.fill_between(x, low, high, color=colour, alpha=0.18, linewidth=0)
    if series.x_error is not None or series.y_error is not None:
        bars = _bars(plot.y, series.y_error), _bars(plot.x, series.x_error)
        caps = 1.5 if len(x) < 60 else 0
        axes.errorbar(x, y, *bars, fmt="none", ecolor=colour, elinewidth=0.6, capsize=caps, capthick=0.6)
    if series.style == "peak":
        axes.plot(x, y, "o", color=colour, markersize=9, markerfacecolor="none", zorder=4)
        return []
    if series.style == "points":
        marker, size = _MARKERS[index % len(_MARKERS)], 4 if len(x) < 200 else 1.5
        return [*axes.plot(x, y, marker, color=colour, markersize=size, markeredgewidth=0, zorder=3)]
    dashes = "--" if series.style == "dashed" else "-"
    return [*axes.plot(x, y, dashes, color=colour, linewidth=1.2 if len(x) < 500 else 0.6)]


def _dress(axes: Axes, plot: Plot, letters: int) -> None:
    heading = printable(plot.y.heading)
    unit = heading.removeprefix(printable(plot.y.label)).strip()
    lines = textwrap.wrap(heading, max(letters, 9), break_long_words=False)
    if len(lines) > _MOST_LABEL_LINES:  # the unit is never what is lost
        lines[_MOST_LABEL_LINES - 1 :] = [f"… {unit}"]
    axes.set_ylabel("\n".join(lines))
    if plot.log_y and axes.dataLim.ymax > 0:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")  # the usual labels are mathtext
        low, high = axes.get_ylim()
        axes.yaxis.set_minor_formatter("{x:g}" if high < 10 * low else "")
    if plot.x.kind == "integer":
        axes.locator_params(axis="x", integer=True)
    if plot.equal_axes:
        axes.set_aspect("equal", adjustable="datalim")


def _annotate(stack: Sequence[Axes], chart: Chart) -> None:
    for axes, spans in zip(stack, chart.suspect, strict=False):
        for span in spans[:_MOST_SPANS]:
            axes.axvspan(*span, color=_ALARM, alpha=0.2, linewidth=0.5)
    first, last = chart.limits or (-math.inf, math.inf)
    marks = [mark for mark in chart.marks if first <= mark[0] <= last][:_MOST_MARKS]
    for axes in stack:
        for span in chart.used[:_MOST_SPANS]:
            axes.axvspan(*span, color=_USED, alpha=0.1, linewidth=0)
        for moment, _ in marks:
            axes.axvline(moment, color="#444444", linewidth=0.6, linestyle="--")
    for moment, text in marks:
        stack[0].annotate(
            _one_line(text, 18),
            (moment, 0.98),
            xycoords=("data", "axes fraction"),
            rotation=90,
            fontsize=6.5,
            ha="right",
            va="top",
            bbox={"color": "white", "alpha": 0.8, "pad": 0.5, "linewidth": 0},
        ).set_in_layout(False)
    if chart.limits:
        stack[0].set_xlim(*_shown(chart.plots[0].x, np.array(chart.limits)))


def _legend(figure: Figure, entries: dict[str, list[Artist]]) -> float:
    """Below the plots, where it hides nothing. Gives the inches that it needs."""
    listed = [(_one_line(name, 90), tuple(artists)) for name, artists in entries.items() if name and artists]
    if len(listed) < 2:
        return 0.0
    more = len(listed) - _MOST_IN_LEGEND
    names, handles = zip(*listed[:_MOST_IN_LEGEND], strict=True)
    columns = max(1, min(len(names), 104 // (max(map(len, names)) + 9)))
    title = f"{more} more series are not listed" if more > 0 else None
    figure.legend(handles, names, loc="outside lower center", ncols=columns, title=title)
    return 0.1 + 0.16 * (math.ceil(len(names) / columns) + (more > 0))


def _one_line(text: str, most: int) -> str:
    return shortened(" ".join(printable(text).split()), most)


def _shown(field: Field, values: Array) -> Array:
    return field.shown(np.asarray(values, dtype=float))


def _bars(field: Field, errors: Array | None) -> Array | None:
    if errors is None:
        return None
    sizes = field.shown_difference(np.abs(errors))
    return np.where(np.isfinite(sizes) & (sizes > 0), sizes, np.nan)

"""The parts of a report that say what was found: results, curves, traces and the uncertainty budget."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..core import units
from ..core.fields import Field, rounded
from ..core.results import VERDICTS, Finding, Result, Table
from ..core.uncertainty import Uncertain, t95
from ..signals.trace import Trace
from .document import Block, Chart, Text, TextTable
from .figures import trace_plot
from .history import marks_of
from .subject import ReportedRun, Subject

MOST_ROWS = 150

_MOST_LANES, _MOST_COLUMNS, _MOST_BUDGETS = 4, 8, 3
_LEAST_SHARE = 0.005
_ROUNDING = 1e-9  # the share that is left of a source that cancels


def results(subject: Subject) -> Iterator[Block]:
    """Across the runs, or of the only one."""
    result = subject.summary or subject.entries[0].result
    yield from _numbers(result, "Results across the runs that count." if subject.several else "Results.")
    yield from _curves(result)
    if subject.several and not (result.metrics or result.plots or result.tables):
        yield Text("These runs give no result together. Each one's own is in the table of runs.")


def comparisons(subject: Subject) -> Iterator[Block]:
    for overlay in subject.overlays:
        yield Text("Points are the runs, and lines are the prediction.")
        yield from (Text(f"{each.label}: {overlay.format(each.name)}.") for each in overlay.fields)
        yield from _warnings(overlay.warnings)
        yield from _curves(overlay)


def one_run(subject: Subject) -> Iterator[Block]:
    """The traces. Among many runs, one stands for the rest, with its own results."""
    if (entry := subject.shown) is None:
        return
    if subject.several:
        label = subject.key_metrics[0].label
        best = label[:1].lower() + label[1:]
        yield Text(f"Of the runs that count and have the best verdict, {entry.name} has the highest {best}.")
        yield from _numbers(entry.result, f"Results of {entry.name}.")
    yield from _traces(subject, entry)


def budgets(subject: Subject) -> Iterator[Block]:
    parts: list[tuple[str, Result, Sequence[Field]]] = []
    if subject.summary:
        parts.append(("across the runs", subject.summary, subject.summary.fields))
    if entry := subject.shown:
        parts.append((f"of {entry.name}", entry.result, subject.key_metrics))
    for whose, result, fields in parts:
        known = [(each, result.metrics[each.name]) for each in fields if each.name in result.metrics]
        uncertain = [(field, metric) for field, metric in known if metric.budget()]
        rows, strong = list[Sequence[str]](), []
        for field, metric in uncertain[:_MOST_BUDGETS]:
            strong.append(len(rows))
            rows += _budget(field, metric)
        if rows:
            headings = "Result and its sources", "Kind", "Standard uncertainty", "Share of variance"
            caption = f"The main results {whose}. The 95% uncertainty is k times the combined standard one."
            yield TextTable(caption, headings, rows, strong)


def _budget(field: Field, metric: Uncertain) -> Iterator[Sequence[str]]:
    def amount(standard: float) -> str:
        figures = rounded(0.0, field.shown_difference(standard)).rpartition(" ")[2]
        return f"{figures} {units.pretty(field.shown_unit)}".strip()

    combined = f"combined, k = {t95(metric.dof):.2f}"
    yield f"{field.label}: {field.format(metric)}", combined, amount(metric.standard), ""
    shares = [each for each in metric.budget() if each.fraction > _ROUNDING]
    small = [each.standard for each in shares if each.fraction < _LEAST_SHARE]
    for each in shares[: -len(small)] if len(small) > 1 else shares:
        share = f"{each.fraction:.0%}" if each.fraction >= _LEAST_SHARE else "under 1%"
        yield each.name, "random" if each.random else "systematic", amount(each.standard), share
    if len(small) > 1:
        yield f"{len(small)} smaller sources", "", amount(math.hypot(*small)), "under 1% each"


def _numbers(result: Result, caption: str) -> Iterator[Block]:
    rows = []
    for field in result.fields:
        if (metric := result.metrics.get(field.name)) is not None:
            largest = "".join(f"{each.name}, {each.fraction:.0%}" for each in metric.budget()[:1])
            rows.append((field.label, field.format(metric), largest or "—"))
    if rows:
        yield TextTable(caption, ("Result", "Value ± 95% uncertainty", "Largest source of uncertainty"), rows)
    yield from _warnings(result.warnings)


def _warnings(findings: Sequence[Finding]) -> Iterator[Block]:
    for each in sorted(findings, key=lambda each: -VERDICTS.index(each.verdict)):
        yield (
            Text(f"Note: {each.message}", "muted")
            if each.verdict == "good"
            else Text(each.message, each.verdict)
        )


def _curves(result: Result) -> Iterator[Block]:
    for plot in result.plots:
        places = {x for each in plot.series for x in np.asarray(each.x)[np.isfinite(each.y)]}
        if len(places) > 1:  # a lone point says no more than its row in a table
            bars = any(e.y_error is not None and (e.y_error > 0).any() for e in plot.series)
            bands = any(each.band is not None for each in plot.series)
            shown = " and ".join(["bars"] * bars + ["bands"] * bands).capitalize()
            yield Chart([plot], f"{plot.title}." + f" {shown} are 95% intervals." * bool(shown))
    for table in result.tables:
        yield from _grids(table)


def _grids(table: Table) -> Iterator[Block]:
    """Empty columns are dropped, and a table too wide for the page goes on below with its first column."""
    rows = table.rows[:MOST_ROWS]
    filled = [
        index for index in range(len(table.columns)) if any(row[index] not in (None, "") for row in rows)
    ]
    if not filled:
        return
    first, *rest = filled
    parts = math.ceil(len(rest) / (_MOST_COLUMNS - 1)) or 1
    cut = f" The first {MOST_ROWS} of {len(table.rows)} rows." if len(rows) < len(table.rows) else ""
    for number, part in enumerate(np.array_split(np.array(rest, int), parts)):
        columns = [(index, table.columns[index]) for index in (first, *part)]
        yield TextTable(
            f"{table.title}{', continued' * bool(number)}.{cut}",
            [field.heading for _, field in columns],
            [[field.format(row[index], unit=False) for index, field in columns] for row in rows],
        )


def _traces(subject: Subject, entry: ReportedRun) -> Iterator[Block]:
    run, span = entry.run, entry.run.span
    if span is None or span[0] == span[1]:
        return
    plots = [
        trace_plot(
            subject.reduction.channel(role), [(role, Trace(each.time, each.values))], span, run.simulated
        )
        for role, each in run.signals.items()
    ]
    start, end = entry.result.window or entry.window or span
    window = max(start, span[0]), min(end, span[1])
    partial = window[1] - window[0] < 0.99 * (span[1] - span[0])
    chart = Chart((), "", marks_of(entry), [window] if partial else [], limits=span)
    for first in range(0, len(plots), _MOST_LANES):
        lanes = plots[first : first + _MOST_LANES]
        suspect = [
            [span for each in entry.result.warnings if each.role == lane.name for span in each.spans]
            for lane in lanes
        ]
        caption = f"Traces of {entry.name}. The results cover {window[0]:.1f} to {window[1]:.1f} s"
        caption += ", shaded green." if partial else "."
        caption += " Suspect stretches are shaded red." * any(suspect)
        yield replace(chart, plots=lanes, caption=caption, suspect=suspect)

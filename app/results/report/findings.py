"""The parts of a report that say what was found: results, curves, traces and the uncertainty budget."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ....analysis.core import units
from ....analysis.core.fields import Field
from ....analysis.core.results import VERDICTS, Finding, Plot, Result, Table
from ....analysis.core.uncertainty import TINY, Uncertain, rounded, t95
from ....analysis.reports.document import Block, Chart, Text, TextTable
from ....analysis.reports.figures import trace_plot
from ....analysis.storage.edits import Edit
from ..analyzing import Analysis
from ..headline import on_curves
from ..labels import condition_of, device_of, held_controls, left_out_notes
from ..traces import read_samples, used_text
from .subject import Subject, says_something

MOST_ROWS = 150
BY_PEOPLE = ("mark", "note")

_MOST_LANES, _MOST_COLUMNS, _MOST_BUDGETS = 6, 8, 2
_LEAST_SHARE = 0.005
_ROUNDING = 1e-9  # the share that is left of a source that cancels


def results(subject: Subject) -> Iterator[Block]:
    """Across the runs, or of the only one. The main curve has been shown already."""
    result = subject.result
    caption = "Results across the runs that count." if subject.several else "Results."
    yield from _numbers(subject, result, caption)
    yield from _figures(subject.curves[1:])
    for table in result.tables:
        if len(table.rows) > 1 or not result.metrics:  # one row would only repeat the results
            yield from _grids(table)


def comparisons(subject: Subject) -> Iterator[Block]:
    for overlay in subject.overlays:
        yield Text("Points are the runs, and lines are the prediction.")
        yield from (Text(f"{field.label}: {overlay.format(field.name)}.") for field in overlay.fields)
        yield from warnings(overlay.warnings)
        yield from (figure([plot]) for plot in overlay.plots)
        for table in overlay.tables:
            yield from _grids(table)


def one_run(subject: Subject) -> Iterator[Block]:
    """The traces. Among many runs one stands for the rest, with its own results and plots."""
    featured = subject.featured
    if featured is None:
        return
    if subject.several:
        held = held_controls(subject.rig, featured.result)
        about = [device_of(featured.run), condition_of(featured.run, held, labelled=True)]
        why = "the nearest to the answer" if subject.headline else "the first"
        name = subject.name(featured)
        whose = f"{name} ({'; '.join(filter(None, about))})" if any(about) else name
        yield Text(f"Of the runs with the best verdict, {whose} is {why}.")
        yield from _numbers(subject, featured.result, f"Results of {name}.")
        yield from _own_plots(subject, featured)
    yield from _traces(subject, featured)


def budgets(subject: Subject) -> Iterator[Block]:
    result, featured = subject.result, subject.featured
    if subject.several and result.metrics:
        whose, fields = "across the runs", result.fields
    elif featured:
        result, whose, fields = featured.result, f"of {subject.name(featured)}", subject.key_metrics
    else:
        return
    rows, strong = list[Sequence[str]](), list[int]()
    for field in sorted(fields, key=lambda field: field != result.lead_field):
        metric = result.metrics.get(field.name)
        if metric and metric.budget() and len(strong) < _MOST_BUDGETS:
            strong.append(len(rows))
            rows += _budget(field, metric)
    if rows:
        headings = "Result and its sources", "Kind", "Standard uncertainty", "Share of variance"
        caption = f"The main results {whose}. The 95% uncertainty is k times the combined standard one."
        yield TextTable(caption, headings, rows, strong)


def figure(plots: Sequence[Plot], whose: str = "") -> Chart:
    """One plot, or two side by side, with their caption."""
    titles = plots[0].title if len(plots) == 1 else f"Left: {plots[0].title}. Right: {plots[1].title}"
    caption = " ".join(filter(None, [f"{titles}.", whose, intervals_note(plots)]))
    return Chart(plots, caption, side_by_side=len(plots) > 1)


def intervals_note(plots: Sequence[Plot]) -> str:
    """What the bars, bands and rings in these plots mean."""
    series = [one for plot in plots for one in plot.series]
    has = {
        "bars": any(one.y_error is not None and (one.y_error > 0).any() for one in series),
        "bands": any(one.band is not None for one in series),
    }
    shown = " and ".join(name for name, present in has.items() if present).capitalize()
    notes = [f"{shown} are 95% intervals."] if shown else []
    if any(one.style == "peak" for one in series):
        notes.append("A ring marks a peak.")
    return " ".join(notes)


def warnings(findings: Sequence[Finding]) -> Iterator[Block]:
    """The worst first."""
    for finding in sorted(findings, key=lambda finding: -VERDICTS.index(finding.verdict)):
        yield Text(finding.message, "plain" if finding.verdict == "good" else finding.verdict)


def marks_of(analysis: Analysis) -> list[tuple[float, str]]:
    """Those made while recording, and those made since."""
    events = analysis.run.info.events if analysis.run.info else ()
    marks = [(event.time, event.text) for event in events if event.kind in BY_PEOPLE]
    return sorted([*marks, *(_mark(edit) for edit in analysis.edits if edit.kind == "mark")])


def _mark(edit: Edit) -> tuple[float, str]:
    return float(str(edit.value)), edit.note


def _figures(plots: Sequence[Plot], whose: str = "") -> Iterator[Block]:
    for first in range(0, len(plots), 2):
        yield figure(plots[first : first + 2], whose)


def _own_plots(subject: Subject, featured: Analysis) -> Iterator[Block]:
    """Each kind of plot that runs have of their own, such as a spectrum or a decay, once."""
    seen = {plot.name for plot in subject.result.plots}
    others = sorted(on_curves(subject.analyses), key=lambda analysis: VERDICTS.index(analysis.verdict))
    for analysis in (featured, *others):
        plots = [plot for plot in analysis.result.plots if plot.name not in seen and says_something(plot)]
        seen |= {plot.name for plot in plots}
        yield from _figures(plots, f"From {subject.name(analysis)}.")


def _budget(field: Field, metric: Uncertain) -> Iterator[Sequence[str]]:
    def amount(standard: float) -> str:
        size = field.shown_difference(standard)
        figures = f"{size:.1e}" if size < TINY else rounded(0.0, size).rpartition(" ")[2]
        return f"{figures} {units.pretty(field.shown_unit)}".strip()

    combined = f"combined, k = {t95(metric.dof):.2f}"
    yield f"{field.label}: {field.format(metric)}", combined, amount(metric.standard), ""
    shares = [share for share in metric.budget() if share.fraction > _ROUNDING]
    small = [share.standard for share in shares if share.fraction < _LEAST_SHARE]
    for share in shares[: -len(small)] if len(small) > 1 else shares:
        part = f"{share.fraction:.0%}" if share.fraction >= _LEAST_SHARE else "under 1%"
        yield share.name, "random" if share.random else "systematic", amount(share.standard), part
    if len(small) > 1:
        yield f"{len(small)} smaller sources", "", amount(math.hypot(*small)), "under 1% each"


def _numbers(subject: Subject, result: Result, caption: str) -> Iterator[Block]:
    """Of the metrics with no value, only those that a reader would look for are explained."""
    rows = []
    for field in result.fields:
        if (metric := result.metrics.get(field.name)) is not None:
            largest = [f"{share.name}, {share.fraction:.0%}" for share in metric.budget()[:1]]
            rows.append((field.label, field.format(metric), *(largest or ["—"])))
    if rows:
        yield TextTable(caption, ("Result", "Value ± 95% uncertainty", "Largest source of uncertainty"), rows)
    expected = {result.lead, "efficiency", *subject.rig.readouts}
    yield from (Text(note, "muted") for note in left_out_notes(result, expected))


def _grids(table: Table) -> Iterator[Block]:
    """Empty columns are dropped, and a table too wide for the page goes on below, after its keys."""
    rows = table.rows[:MOST_ROWS]
    filled = [
        index for index in range(len(table.columns)) if any(row[index] not in (None, "") for row in rows)
    ]
    if not filled:
        return
    first_tells_apart = len({str(row[filled[0]]) for row in rows}) == len(rows)
    keys, rest = (filled[:1], filled[1:]) if first_tells_apart else (filled[:2], filled[2:])
    parts = math.ceil(len(rest) / (_MOST_COLUMNS - len(keys))) or 1
    cut = f" The first {MOST_ROWS} of {len(table.rows)} rows." if len(rows) < len(table.rows) else ""
    for number, part in enumerate(np.array_split(np.array(rest, int), parts)):
        columns = [(index, table.columns[index]) for index in (*keys, *part)]
        yield TextTable(
            f"{table.title}, continued.{cut}" if number else f"{table.title}.{cut}",
            [field.heading for _, field in columns],
            [[field.format(row[index], unit=False) for index, field in columns] for row in rows],
        )


def _traces(subject: Subject, analysis: Analysis) -> Iterator[Block]:
    run, result = analysis.run, analysis.result
    found = read_samples(run.path, [run.name], analysis.reading) if run.path else []
    span = found[0].span if found else None
    if span is None or span[0] == span[1]:
        return
    tracks = {name: track for name, track in found[0].tracks.items() if not track.optional}
    plots = {name: trace_plot(t.field, [("", t.trace)], span, run.simulated) for name, t in tracks.items()}
    used = result.used_spans or (analysis.window or span,)
    is_whole = sum(end - start for start, end in used) >= 0.99 * (span[1] - span[0])
    chart = Chart((), "", marks_of(analysis), () if is_whole else used, limits=span)
    caption = f"Traces of {subject.name(analysis)}. "
    caption += "The results use all of it." if is_whole else f"{used_text(used)}, shaded green."
    for part in np.array_split(list(plots), math.ceil(len(plots) / _MOST_LANES)):
        suspect = [
            [s for finding in result.warnings if finding.role == name for s in finding.spans] for name in part
        ]
        red = " Suspect stretches are shaded red." if any(suspect) else ""
        yield replace(chart, plots=[plots[name] for name in part], caption=caption + red, suspect=suspect)

"""The plots that the operator added to a report, drawn afresh from the runs as they now stand."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ....analysis.core.errors import InputError
from ....analysis.core.grouping import grouped
from ....analysis.reports.document import Block, Chart, Text
from ....analysis.storage.documents import validate
from ....analysis.storage.edits import Edit, latest
from ..analyzing import Analysis
from ..asked_plots import OF_SAMPLES, AskedPlot, Sampled, chart_across, chart_of_samples
from ..free_plots import fits_of
from ..traces import MOST_OVERLAID, read_samples, with_legends
from .findings import intervals_note
from .subject import Subject


def plot_edits(analyses: Sequence[Analysis]) -> list[tuple[Edit, list[Analysis]]]:
    """Each plot that was added, with the runs that it was added to."""
    found = grouped(
        ((edit.at.timestamp(), edit.name), (edit, analysis))
        for analysis in analyses
        for edit in latest(analysis.edits, "plot").values()
        if edit.value
    )
    return [(found[key][0][0], [analysis for _, analysis in found[key]]) for key in sorted(found)]


def added_plots(subject: Subject) -> Iterator[Block]:
    for edit, analyses in plot_edits(subject.analyses):
        try:
            asked = validate(AskedPlot, edit.value)
            if asked.kind in OF_SAMPLES:
                chart = chart_of_samples(asked, _sampled(analyses[:MOST_OVERLAID]))
                yield _captioned(chart, f"{edit.note}, in {subject.naming(analyses)}.")
            elif subject.several or asked.kind == "curve":  # later runs belong on it too
                chart = chart_across(asked, subject.analyses)
                if not any(plot.name == chart.plots[0].name for plot in subject.curves):
                    yield _captioned(chart, f"{edit.note}.")
        except InputError as error:
            yield Text(f"The plot '{edit.note or edit.name}' is left out. {error.message}", "muted")


def _sampled(analyses: Sequence[Analysis]) -> list[Sampled]:
    pairs = [
        (traces, analysis)
        for analysis in analyses
        if analysis.run.path
        for traces in read_samples(analysis.run.path, [analysis.run.name], analysis.reading)[:1]
    ]
    named = with_legends([traces for traces, _ in pairs])
    return list(zip(named, (analysis for _, analysis in pairs), strict=True))


def _captioned(chart: Chart, title: str) -> Chart:
    fits = [f"{equation}." for plot in chart.plots for equation in fits_of(plot)]
    return replace(chart, caption=" ".join([title, *fits, intervals_note(chart.plots)]).strip())

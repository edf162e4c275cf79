"""The parts of a report that say what happened: the runs, their verdicts, and what people did and noted."""

from collections.abc import Iterator, Sequence

from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field
from ....analysis.core.grouping import grouped
from ....analysis.core.results import VERDICTS, Finding
from ....analysis.reports.document import Block, Text, TextTable
from ....analysis.storage.campaign_state import is_campaign, read_campaign
from ....analysis.storage.edits import Edit
from ..analyzing import Analysis
from ..campaign_verdicts import on_curve, tag_of
from ..labels import as_set, device_of, edit_text, exact_note, is_steady, metric_of
from .findings import BY_PEOPLE, marks_of, warnings
from .subject import Subject, counted, when

_MOST_COLUMNS = 6  # of numbers, in the table of runs
_MOST_CONDITIONS, _MOST_WORDINGS, _MOST_EVENTS = 3, 3, 15
_EFFECTS = {"good": "Still good", "doubtful": "Doubtful", "repeat": "Repeat it"}


def doubts(subject: Subject) -> Iterator[Block]:
    """All that weakens the answer. Each kind of warning stands once, however many runs have it."""
    analyses = subject.analyses
    if simulated := sum(analysis.run.simulated for analysis in analyses):
        which = "This data" if simulated == len(analyses) else f"{simulated} of these {len(analyses)} runs"
        yield Text(f"{which} came from a simulator, and not from measurement of a real device.", "repeat")
    yield from warnings(subject.result.warnings)
    own = [subject.featured.result] if subject.featured and not subject.result.metrics else [subject.result]
    if exact := exact_note([metric for result in own for metric in result.metrics.values()]):
        yield Text(exact)
    answers = (answer for _, info in subject.recorded for answer in info.checklist)
    if skipped := dict.fromkeys(answer.title for answer in answers if answer.outcome == "skipped"):
        yield Text(f"Steps of the checklist were skipped: {'; '.join(skipped)}.")
    tables = [*_left_out(subject), *_overruled(subject), *_run_warnings(subject)]
    yield from tables
    if not tables and not subject.result.warnings:
        yield Text(
            "The checks found no fault in any run." if subject.several else "The checks found no fault."
        )


def runs(subject: Subject) -> Iterator[Block]:
    if not subject.several:
        return
    conditions = _varied_settings(subject)[:_MOST_CONDITIONS]
    several_devices = len(subject.devices) > 1
    metrics = [metric for metric in subject.key_metrics if not _repeats(subject, metric, conditions)]
    metrics = metrics[: _MOST_COLUMNS - len(conditions) - several_devices]
    mixed = len({analysis.run.simulated for analysis in subject.analyses}) > 1
    rows = []
    for analysis in subject.analyses:
        run, name = analysis.run, subject.name(analysis)
        tag = tag_of(run.info)
        verdict = "left out" if analysis.left_out else analysis.verdict
        row = [f"{name} (simulated)" if mixed and run.simulated else name]
        row += [device_of(run)] if several_devices else []
        row += [field.format(run.settings.get(field.name), unit=False) for field in conditions]
        row += [_metric_cell(subject, analysis, field) for field in metrics]
        rows.append([*row, f"{verdict}, {tag.kind}" if tag and not on_curve(run) else verdict])
    names = ["Run", "Device"] if several_devices else ["Run"]
    headings = [*names, *(field.heading for field in (*as_set(conditions, metrics), *metrics)), "Verdict"]
    yield TextTable("Every run, with its conditions and its main results.", headings, rows)


def notes(subject: Subject) -> Iterator[Block]:
    analyses = subject.analyses
    written = subject.grouped((note, analysis) for analysis in analyses for note in _notes_of(analysis))
    yield from _by_run(subject, "Notes and marks.", ("At", "Text"), written)
    edits = subject.grouped(
        ((when(edit.at), edit_text(edit, analysis.run)), analysis)
        for analysis in analyses
        for edit in _corrections(analysis.edits)
    )
    caption = "Edits made after recording. The results follow them; the recorded data is as it was."
    yield from _by_run(subject, caption, ("Made", "Edit"), dict(sorted(edits.items())))
    yield from _changes_to_the_rig(subject)
    if not subject.several and (info := analyses[0].run.info):
        events = [(f"{event.time:.1f} s", event.text) for event in info.events if event.kind not in BY_PEOPLE]
        cut = f" The first {_MOST_EVENTS} of {counted(len(events), 'event')}."
        caption = f"The recorder's log.{cut}" if len(events) > _MOST_EVENTS else "The recorder's log."
        if events:
            yield TextTable(caption, ("At", "Event"), events[:_MOST_EVENTS])


def _varied_settings(subject: Subject) -> list[Field]:
    """The rig's controls come first."""
    fields = [
        field
        for field in subject.rig.reduction.settings
        if len({field.format(analysis.run.settings.get(field.name)) for analysis in subject.analyses}) > 1
    ]
    controls = [field for field in fields if field.name in subject.rig.controls]
    return controls if len(subject.devices) > 1 else controls + [f for f in fields if f not in controls]


def _repeats(subject: Subject, metric: Field, conditions: Sequence[Field]) -> bool:
    """Whether it only gives back a setting that has a column already."""
    return any(
        condition.heading == metric.heading
        and all(
            metric.format(metric_of(analysis.result, metric))
            == condition.format(analysis.run.settings.get(condition.name))
            for analysis in subject.analyses
        )
        for condition in conditions
    )


def _metric_cell(subject: Subject, analysis: Analysis, field: Field) -> str:
    """A run that is led by another metric, as a sweep is by its peak, has no steady readings."""
    rig, result = subject.rig, analysis.result
    is_reading = field.name in (*rig.readouts, rig.reduction.lead_field.name) and field.name != result.lead
    if is_reading and not is_steady(rig, result):
        return "—"
    return field.format(metric_of(analysis.result, field), unit=False)


def _left_out(subject: Subject) -> Iterator[Block]:
    reasons = subject.grouped((run.left_out, run) for run in subject.analyses if run.left_out)
    rows = [(names, reason) for reason, names in reasons.items()]
    rows += [(failure.name, f"It gives no result. {failure.message}") for failure in subject.failures]
    if rows:
        yield TextTable("Left out of the curves and the results across runs.", ("Runs", "Reason"), rows)


def _overruled(subject: Subject) -> Iterator[Block]:
    rows = [
        (subject.name(analysis), analysis.result.verdict, analysis.verdict, analysis.verdict_note)
        for analysis in subject.analyses
        if analysis.verdict_note
    ]
    if rows:
        yield TextTable(
            "Verdicts that the operator overruled.", ("Run", "Automatic", "Given", "Reason"), rows
        )


def _run_warnings(subject: Subject) -> Iterator[Block]:
    kinds = grouped(
        ((-VERDICTS.index(finding.verdict), finding.code), (finding, analysis))
        for analysis in subject.analyses
        if subject.several and not analysis.left_out
        for finding in analysis.result.warnings
        if (finding.code, finding.verdict) != ("no-waves", "good")  # none were asked for
    )
    rows = [row for key in sorted(kinds) for row in _warning_rows(subject, kinds[key])]
    if rows:
        yield TextTable("Warnings about single runs, the worst first.", ("Runs", "Verdict", "Warning"), rows)


def _warning_rows(subject: Subject, found: Sequence[tuple[Finding, Analysis]]) -> list[tuple[str, str, str]]:
    first, first_run = found[0]
    effect = _EFFECTS[first.verdict]
    wordings = subject.grouped((finding.message, analysis) for finding, analysis in found)
    if len(wordings) <= _MOST_WORDINGS:
        return [(names, effect, message) for message, names in wordings.items()]
    names = subject.naming(analysis for _, analysis in found)
    return [(names, effect, f"As in {subject.name(first_run)}: {first.message}")]


def _corrections(edits: Sequence[Edit]) -> list[Edit]:
    """The edits that still hold and change a result. Verdicts and exclusions are among the doubts."""
    holding = {(edit.kind, edit.name): edit for edit in edits}
    return [
        edit
        for edit in holding.values()
        if edit.kind not in (*BY_PEOPLE, "plot", "name", "verdict", "exclude")
        and (edit.value is not None or edit.kind == "setting")
    ]


def _changes_to_the_rig(subject: Subject) -> Iterator[Block]:
    paths = (analysis.run.path for analysis, info in subject.recorded if tag_of(info))
    rows = []
    for folder in filter(is_campaign, dict.fromkeys(path.resolve().parent for path in paths if path)):
        try:
            changes = read_campaign(folder).changes
        except InputError as error:
            yield Text(f"The log of changes to the rig is missing. {error.message}", "doubtful")
            continue
        for change in changes:
            place = f"After run {change.after_run}" if change.after_run else "Before the first run"
            rows.append((when(change.at), place, change.text))
    if rows:
        yield TextTable("Changes made to the rig.", ("Logged", "Place", "Change"), rows)


def _notes_of(analysis: Analysis) -> list[tuple[str, str]]:
    recorded = [analysis.run.info.note] if analysis.run.info else []
    whole = [*recorded, *(edit.note for edit in analysis.edits if edit.kind == "note")]
    marks = [(f"{moment:.1f} s", text) for moment, text in marks_of(analysis)]
    return [*(("Whole run", text) for text in whole if text), *marks]


def _by_run(
    subject: Subject, caption: str, headings: Sequence[str], found: dict[tuple[str, str], str]
) -> Iterator[Block]:
    if found and subject.several:
        yield TextTable(caption, ("Runs", *headings), [(names, *cells) for cells, names in found.items()])
    elif found:
        yield TextTable(caption, headings, list(found))

"""The parts of a report that say what happened: the runs, their verdicts, and what people did and noted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..core.fields import Field
from ..core.grouping import grouped
from ..core.results import VERDICTS, Finding
from ..storage.edits import describe
from .document import Block, Text, TextTable
from .subject import ReportedRun, Subject, counted, when

_MOST_COLUMNS = 6  # of numbers, in the table of runs
_MOST_CONDITIONS, _MOST_WORDINGS, _MOST_EVENTS = 3, 3, 15
_BY_PEOPLE = ("mark", "note")


def varying(subject: Subject) -> list[Field]:
    """The settings that differ between the runs, the rig's controls first."""
    fields = [
        field
        for field in subject.reduction.settings
        if len({field.format(each.run.settings.get(field.name)) for each in subject.entries}) > 1
    ]
    return sorted(fields, key=lambda field: field.name not in subject.controls)


def runs(subject: Subject) -> Iterator[Block]:
    if not subject.several:
        return
    entries, conditions = subject.entries, varying(subject)[:_MOST_CONDITIONS]
    known = [f for f in subject.key_metrics if any(f.name in each.result.metrics for each in entries)]
    metrics = known[: _MOST_COLUMNS - len(conditions)]
    mixed = len({each.run.simulated for each in entries}) > 1
    rows = [
        [
            each.name + " (simulated)" * (mixed and each.run.simulated),
            *(field.format(each.run.settings.get(field.name), unit=False) for field in conditions),
            *(field.format(each.result.metrics.get(field.name), unit=False) for field in metrics),
            ", ".join(filter(None, ["left out" if each.left_out else each.verdict, each.purpose])),
        ]
        for each in entries
    ]
    headings = ["Run", *(field.heading for field in (*conditions, *metrics)), "Verdict"]
    yield TextTable("Every run, with its conditions and its main results.", headings, rows)


def judgements(subject: Subject) -> Iterator[Block]:
    """Each kind of warning once, however many runs have it."""
    entries = subject.entries
    left_out = subject.grouped((each.left_out, each) for each in entries if each.left_out)
    rows = [(names, reason) for reason, names in left_out.items()]
    rows += [(name, f"It gives no result. {message}") for name, message in subject.failures]
    if rows:
        yield TextTable("Left out of the curves and the results across runs.", ("Runs", "Reason"), rows)
    if overruled := [(e.name, e.result.verdict, e.verdict, e.overruled) for e in entries if e.overruled]:
        yield TextTable(
            "Verdicts that the operator overruled.", ("Run", "Automatic", "Given", "Reason"), overruled
        )
    if not subject.several:
        return
    kinds = grouped(
        ((-VERDICTS.index(each.verdict), each.code), (each, entry))
        for entry in entries
        for each in entry.result.warnings
    )
    if warnings := [row for key in sorted(kinds) for row in _warning_rows(subject, kinds[key])]:
        yield TextTable("Warnings, the worst first.", ("Runs", "Verdict", "Warning"), warnings)
    elif not rows:
        yield Text("No run has a warning, and none was left out.")


def _warning_rows(
    subject: Subject, found: Sequence[tuple[Finding, ReportedRun]]
) -> list[tuple[str, str, str]]:
    first, entry = found[0]
    effect = "unaffected" if first.verdict == "good" else first.verdict
    wordings = subject.grouped((finding.message, each) for finding, each in found)
    if len(wordings) <= _MOST_WORDINGS:
        return [(names, effect, message) for message, names in wordings.items()]
    return [
        (subject.naming({each.name for _, each in found}), effect, f"As in {entry.name}: {first.message}")
    ]


def marks_of(entry: ReportedRun) -> list[tuple[float, str]]:
    """Those made while recording, and those made since."""
    events = entry.run.info.events if entry.run.info else ()
    marks = [(each.time, each.text) for each in events if each.kind in _BY_PEOPLE]
    return sorted([*marks, *((float(str(e.value)), e.note) for e in entry.edits if e.kind == "mark")])


def notes(subject: Subject) -> Iterator[Block]:
    written = subject.grouped((note, each) for each in subject.entries for note in _notes_of(each))
    yield from _by_run(subject, "Notes and marks.", ("At", "Text"), written)
    edits = subject.grouped(
        ((when(edit.at), describe(edit)), each)
        for each in subject.entries
        for edit in each.edits
        if edit.kind not in _BY_PEOPLE
    )
    caption = "Edits made after recording. The results follow them; the recorded data is as it was."
    yield from _by_run(subject, caption, ("Made", "Edit"), dict(sorted(edits.items(), key=lambda e: e[0][0])))
    if subject.changes:
        rows = [
            (when(at), f"After run {number}" if number else "Before the first run", text)
            for at, number, text in subject.changes
        ]
        yield TextTable("Changes made to the rig.", ("Logged", "Place", "Change"), rows)
    if not subject.several and (info := subject.entries[0].run.info):
        events = [(f"{e.time:.1f} s", e.kind, e.text) for e in info.events if e.kind not in _BY_PEOPLE]
        cut = f" The first {_MOST_EVENTS} of {counted(len(events), 'event')}." * (len(events) > _MOST_EVENTS)
        if events:
            yield TextTable(f"The recorder's log.{cut}", ("At", "Kind", "Event"), events[:_MOST_EVENTS])


def _notes_of(entry: ReportedRun) -> list[tuple[str, str]]:
    whole = [
        entry.run.info.note if entry.run.info else "",
        *(e.note for e in entry.edits if e.kind == "note"),
    ]
    marks = [(f"{moment:.1f} s", text) for moment, text in marks_of(entry)]
    return [*(("Whole run", text) for text in whole if text), *marks]


def _by_run(
    subject: Subject, caption: str, headings: Sequence[str], found: dict[tuple[str, str], str]
) -> Iterator[Block]:
    if found and subject.several:
        yield TextTable(caption, ("Runs", *headings), [(names, *cells) for cells, names in found.items()])
    elif found:
        yield TextTable(caption, headings, list(found))

"""The top of a report: who tested what, the answer, and its curve."""

from collections import Counter
from collections.abc import Iterator

from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field, in_sentence
from ....analysis.core.results import VERDICTS
from ....analysis.reports.document import Block, Text, TextTable
from ..headline import on_curves
from ..labels import condition_of, device_of, held_controls, varied_controls
from .findings import figure
from .subject import Subject, counted, when


def opening(subject: Subject, people: str) -> Iterator[Block]:
    starts = sorted(info.started for _, info in subject.recorded)
    facts = {
        "By": people,
        "Device": "; ".join(_credited_devices(subject)),
        "Condition": _conditions(subject),
        "Recorded": " to ".join(dict.fromkeys(map(when, starts[:1] + starts[-1:]))),
        "Runs" if subject.several else "Verdict": _tally(subject),
        "How it ended": "" if subject.several else _early_ending(subject),
    }
    yield TextTable("", (), [(name, text) for name, text in facts.items() if text])
    if headline := subject.headline:
        yield Text(headline.text, "headline")
        of_what = f"{headline.subject}. " if headline.subject else ""
        meaning = "The ± is for 95% confidence." if headline.value.standard else "It has no ±."
        yield Text(of_what if headline.idle else of_what + meaning, "muted")
    if subject.curves:
        yield figure(subject.curves[:1])


def _credited_devices(subject: Subject) -> list[str]:
    credits = {}
    for run in {analysis.run.preset: analysis.run for analysis in subject.analyses}.values():
        try:
            preset = subject.rig.preset(run.preset)
        except InputError:  # a lab's own file, which stayed on the lab's computer
            continue
        if preset.credit and preset.title == device_of(run):
            credits[preset.title] = f"{preset.title} ({preset.credit})"
    return [credits.get(device, device) for device in subject.devices]


def _conditions(subject: Subject) -> str:
    """The controls that were held, and the range of those that were varied."""
    runs = [analysis.run for analysis in on_curves(subject.analyses)]
    if not runs:
        return ""
    if not subject.several and subject.headline:
        return _capital(subject.headline.condition)
    stated = _stated_controls(subject)
    varied = [field for field in varied_controls(runs) if field in stated]
    held = [field for field in stated if field not in varied]
    parts = [condition_of(runs[0], held, labelled=True)]
    for field in varied:
        numbers = [value.value for run in runs if (value := run.settings.optional(field.name))]
        if numbers:
            extent = f"{field.format(min(numbers), unit=False)} to {field.format(max(numbers))}"
        else:
            extent = " or ".join(dict.fromkeys(condition_of(run, [field]) for run in runs))
        parts.append(f"{in_sentence(field.label)} {extent}")
    return _capital(", ".join(filter(None, parts)))


def _stated_controls(subject: Subject) -> list[Field]:
    """The controls that every run states. A sweep, which is led by its peak, has no one load."""
    rig, analyses = subject.rig, on_curves(subject.analyses)
    working = [analysis for analysis in analyses if not analysis.result.idle] or analyses
    held = {field for analysis in working for field in held_controls(rig, analysis.result)}
    return [
        field
        for field in rig.control_fields
        if field in held and all(condition_of(analysis.run, [field]) for analysis in analyses)
    ]


def _tally(subject: Subject) -> str:
    counts = Counter("left out" if analysis.left_out else analysis.verdict for analysis in subject.analyses)
    if not subject.several:
        verdict = next(iter(counts))
        return f"{verdict} (given by the operator)" if subject.analyses[0].verdict_note else verdict
    words = {"repeat": "to repeat"}
    tally = ", ".join(
        f"{counts[key]} {words.get(key, key)}" for key in (*VERDICTS, "left out") if counts[key]
    )
    return f"{tally}; {counted(len(subject.failures), 'other')} gave no result" if subject.failures else tally


def _early_ending(subject: Subject) -> str:
    return " ".join(info.ending for _, info in subject.recorded if info.status != "complete")


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]

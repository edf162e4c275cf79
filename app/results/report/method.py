"""The parts of a report that say how it was done: set-up, calibrations, checklist and formulas."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import TypeVar

import numpy as np

from ....analysis.core import units
from ....analysis.core.channel import Calibration, Channel
from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field, in_sentence
from ....analysis.core.grouping import grouped
from ....analysis.core.results import Plot, Series
from ....analysis.core.run_info import Answer, RunInfo
from ....analysis.core.settings import Settings
from ....analysis.core.uncertainty import Z95, Uncertain, t95
from ....analysis.reports.document import Block, Chart, Text, TextTable, shortened
from ....analysis.storage.checklist_state import read_checklist
from ...rig import Rig
from ..labels import connection_of, label_of
from .subject import Subject, counted, when

UNCERTAINTY = (
    "Every ± is half the width of a 95% interval. Each source of error is carried through the formulas to "
    "first order, so that an error which runs share does not shrink when they are averaged. Standard "
    "uncertainties combine as a root sum of squares, and are multiplied by Student's t at the "
    "Welch–Satterthwaite degrees of freedom. A value with no ± had no uncertainty stated or measured."
)

Cells = TypeVar("Cells", bound=Sequence[str])

_MOST_VALUES, _MOST_FITS, _LONGEST_LIST = 6, 8, 6
_FOR_A_CHOICE = re.compile(r"(.*) \((.*)\)")  # as "Speed ratio (fin)"
_NO_BASIS = "no calibration or accuracy on record"


def set_up(subject: Subject) -> Iterator[Block]:
    settings = subject.rig.reduction.settings
    rows = [(field.label, text) for field in settings if (text := _setting(subject, field))]
    if rows:
        yield _two_up("Settings, as the results use them.", ("Setting", "Value"), rows)
    instruments = subject.grouped(
        ((name, connection_of(options)), analysis)
        for analysis, info in subject.recorded
        for name, options in info.devices.items()
        if not info.simulated
    )
    if instruments:
        yield _with_runs("Instruments.", ("Instrument", "Connection"), instruments)
    runs = (analysis.run for analysis in subject.analyses)
    if files := dict.fromkeys(run.path.name for run in runs if run.path and not run.info):
        yield Text(f"Imported from {shortened(', '.join(files), 600)}.")


def calibrations(subject: Subject) -> Iterator[Block]:
    """Zeroing is routine, so channels that differ only in their zero are one line."""
    used = [
        (label_of(analysis.run, name), channel, analysis)
        for analysis, info in subject.recorded
        for name, channel in info.channels.items()
        if not info.simulated or channel.zero or _basis(channel) != _NO_BASIS
    ]
    lines = subject.grouped(((label, _line(channel), _basis(channel)), run) for label, channel, run in used)
    if lines:
        yield _with_runs("How readings became values.", ("Channel", "Line", "Basis"), lines)
    zeros = grouped(
        (in_sentence(label), Field("zero", label, channel.unit).format(channel.zero))
        for label, channel, _ in used
        if channel.zero
    )
    if zeros:
        yield Text(f"Subtracted by zeroing: {'; '.join(f'{k} {_some(v)}' for k, v in zeros.items())}.")
    fits = {
        (label, fit, channel.scale, channel.offset): _fit(label, channel, fit, analysis.run.simulated)
        for label, channel, analysis in used
        if (fit := channel.calibration) and len(fit.raw) == len(fit.reference) > 2
    }
    yield from list(fits.values())[:_MOST_FITS]
    if len(fits) > _MOST_FITS:
        yield Text(f"The first {_MOST_FITS} of {len(fits)} fits are drawn. A run's own report has its own.")


def checklists(subject: Subject) -> Iterator[Block]:
    """One for each test: its last run has the most answers, and its folder has them all."""
    last: dict[object, tuple[Path, RunInfo]] = {}
    runs = [(analysis.run.path.resolve(), info) for analysis, info in subject.recorded if analysis.run.path]
    for path, info in sorted(runs, key=lambda run: len(run[1].checklist)):
        if info.procedure:
            last[info.procedure, info.checklist[:1] or path.parent] = path, info
    for path, info in last.values():
        answers, remark = _answers(path, info)
        if rows := _step_rows(answers):
            yield TextTable(f"{info.procedure}.", ("First at", "Step", "Outcome", "Value or reason"), rows)
        if remark:
            yield Text(remark, "doubtful")


def formulas(subject: Subject) -> Iterator[Block]:
    """The rig's formulas for what these runs give, and the operator's own."""
    runs = [analysis.run for analysis in subject.analyses]
    results = [subject.result, *(analysis.result for analysis in subject.analyses)]
    declared = {field.label for result in results for field in result.fields}
    given = {field.label for result in results for field in result.fields if field.name in result.metrics}
    chosen = {choice for run in runs for choice in _choices(subject.rig, run.settings)}
    titles = [title for title, _ in subject.rig.reduction.formulas]
    variants = grouped((match[1], match[2]) for title in titles if (match := _FOR_A_CHOICE.fullmatch(title)))
    rows = []
    for title, formula in subject.rig.reduction.formulas:
        match = _FOR_A_CHOICE.fullmatch(title)
        label, choice = match.groups() if match else (title, "")
        for_another = choice not in chosen and not chosen.isdisjoint(variants.get(label, ()))
        if label not in declared - given and not for_another:
            rows.append((title, formula))
    own = ((label_of(run, name), f"{name} = {text}") for run in runs for name, text in run.formulas.items())
    yield TextTable("", (), [*rows, *dict.fromkeys(own), ("Uncertainty", UNCERTAINTY)])


def _choices(rig: Rig, settings: Settings) -> set[str]:
    """The run's choices, with its kind of device: as stated, or else the one whose settings it has."""
    choices = {value for value in settings.values() if isinstance(value, str)}
    given = {kind.lower(): sum(name in settings for name in names) for kind, names in rig.kinds.items()}
    if choices.isdisjoint(given) and any(given.values()):
        choices.add(max(given, key=given.__getitem__))
    return choices


def _answers(path: Path, info: RunInfo) -> tuple[Sequence[Answer], str]:
    """A test's answers to its checklist, and a remark where they are not complete."""
    for folder in path.parents[:2]:  # a campaign has a folder of its own inside the test's
        try:
            state = read_checklist(folder)
        except InputError:
            continue
        if state.procedure == info.procedure and state.answers[: len(info.checklist)] == info.checklist:
            if state.aborted_at:
                return state.answers, "The test was aborted."
            return state.answers, "The checklist was not finished." if state.step else ""
    return info.checklist, f"These are the steps up to the start of {path.name}. The rest were not found."


def _step_rows(answers: Sequence[Answer]) -> list[Sequence[str]]:
    """A step that was done many times is one row. A skip always has its own."""
    steps = grouped(
        ((answer.step, answer.outcome, answer.text if answer.outcome == "skipped" else ""), answer)
        for answer in answers
    )
    rows: list[Sequence[str]] = []
    for own in steps.values():
        first = own[0]
        outcome = f"{first.outcome} {len(own)} times" if len(own) > 1 else first.outcome
        rows.append(
            (when(first.at), first.title, outcome, _some([answer.text for answer in own if answer.text]))
        )
    return rows


def _two_up(caption: str, headings: Sequence[str], rows: Sequence[tuple[str, str]]) -> TextTable:
    """A long, narrow table in two halves side by side."""
    if len(rows) <= _LONGEST_LIST:
        return TextTable(caption, headings, rows)
    half = (len(rows) + 1) // 2
    pairs = zip_longest(rows[:half], rows[half:], fillvalue=("", ""))
    return TextTable(caption, [*headings, *headings], [(*left, *right) for left, right in pairs])


def _with_runs(caption: str, headings: Sequence[str], found: dict[Cells, str]) -> TextTable:
    if len(set(found.values())) == 1:
        return TextTable(caption, headings, list(found))
    return TextTable(caption, (*headings, "Runs"), [(*cells, names) for cells, names in found.items()])


def _some(texts: Sequence[str]) -> str:
    distinct = list(dict.fromkeys(texts))
    if len(distinct) > _MOST_VALUES:
        distinct[_MOST_VALUES - 1 : -1] = ["…"]
    return "; ".join(distinct)


def _setting(subject: Subject, field: Field) -> str:
    """Its values in words, or nothing where it is unset, automatic, or nought by default, in every run."""
    having = [analysis.run for analysis in subject.analyses if field.name in analysis.run.settings]
    values = [run.settings[field.name] for run in having]
    plain = [value.value if isinstance(value, Uncertain) else value for value in values]
    if not any(plain) and not field.default and field.name not in subject.rig.controls:
        return ""
    if field.kind == "choice" and set(plain) == {"auto"}:
        return ""
    numbers = sorted((value for value in values if isinstance(value, Uncertain)), key=float)
    texts = list(dict.fromkeys(filter(None, map(field.format, numbers or values))))
    if numbers and len(texts) > _MOST_VALUES:
        text = f"{texts[0]} to {texts[-1]}, {counted(len(texts), 'value')}"
    else:
        text = _some(texts)
    if text and len(having) < len(subject.analyses):
        text += f", in {len(having)} of {len(subject.analyses)} runs"
    was_commanded = any(field.name in run.commanded for run in having)
    return f"{text} (as asked of the rig)" if text and was_commanded else text


def _line(channel: Channel) -> str:
    scale = f"{channel.scale:.6g} × " if channel.scale != 1 else ""
    offset = f" {'−' if channel.offset < 0 else '+'} {abs(channel.offset):.6g}" if channel.offset else ""
    term = channel.temperature
    warmth = f" + {term.slope:.4g} × ({term.channel} − {term.reference:g})" if term else ""
    unit = f", in {units.pretty(channel.unit)}" if channel.unit else ""
    return f"{scale}{channel.source}{offset}{warmth}{unit}"


def _basis(channel: Channel) -> str:
    unit = units.pretty(channel.unit)
    parts, amounts = [], []  # each amount is a wording and a size
    if fit := channel.calibration:
        factor = t95(fit.dof or np.inf)
        parts = [f"Calibrated {fit.date}", fit.method, counted(len(fit.raw), "point") if fit.raw else ""]
        amounts = [
            ("gain ± {}%", 100 * factor * fit.gain_uncertainty),
            ("offset ± {} {unit}", factor * fit.offset_uncertainty),
            ("hysteresis {} {unit}", fit.hysteresis),
            ("non-linearity {} {unit}", fit.nonlinearity),
            ("reference ± {} {unit}", Z95 * fit.reference_uncertainty),
            ("reference ± {}%", 100 * Z95 * fit.reference_gain_uncertainty),
        ]
    amounts += [
        ("stated ± {} {unit}", channel.u95),
        ("stated ± {}% of the reading", 100 * channel.u95_relative),
    ]
    parts += [wording.format(f"{size:.2g}", unit=unit) for wording, size in amounts if size]
    return ", ".join(filter(None, parts)) or _NO_BASIS


def _fit(label: str, channel: Channel, fit: Calibration, simulated: bool) -> Chart:
    raw, reference = np.array(fit.raw), np.array(fit.reference)
    ends = np.array([raw.min(), raw.max()])
    panels = {
        "Reference": (reference, ends * channel.scale + channel.offset),
        "Residual": (reference - raw * channel.scale - channel.offset, np.zeros(2)),
    }
    plots = [
        Plot(
            title,
            title,
            Field("raw", f"Reading of {channel.source}"),
            Field(title, title, channel.unit),
            [Series("Calibration points", raw, points), Series("Line in use", ends, line, "line")],
            simulated=simulated,
        )
        for title, (points, line) in panels.items()
    ]
    caption = f"Calibration of {in_sentence(label)} on {fit.date}: {_line(channel)}."
    return Chart(plots, caption, side_by_side=True)

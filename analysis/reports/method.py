"""The parts of a report that say how it was done: set-up, calibrations, checklist and formulas."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import TypeVar

import numpy as np

from ..core import units
from ..core.channel import Calibration, Channel
from ..core.fields import Field
from ..core.grouping import grouped
from ..core.results import Plot, Series
from ..core.run_info import RunInfo
from ..core.uncertainty import Z95, Uncertain, t95
from .document import Block, Chart, Text, TextTable, shortened
from .subject import ReportedRun, Subject, counted, when

UNCERTAINTY = (
    "Every ± is half the width of a 95% interval. Each source of error is carried through the formulas to "
    "first order, so that an error which runs share does not shrink when they are averaged. Standard "
    "uncertainties combine as a root sum of squares, and are multiplied by Student's t at the "
    "Welch–Satterthwaite degrees of freedom. A value with no ± had no uncertainty stated or measured."
)

Cells = TypeVar("Cells", bound=Sequence[str])

_MOST_VALUES, _MOST_FITS, _LONGEST_LIST = 6, 8, 12


def set_up(subject: Subject) -> Iterator[Block]:
    rows = [(field.label, text) for field in subject.reduction.settings if (text := _setting(subject, field))]
    if rows:
        yield _two_up("Settings, as the results use them.", ("Setting", "Value"), rows)
    instruments = subject.grouped(
        ((name, _instrument(info, name)), entry)
        for entry, info in _recorded(subject)
        for name in info.devices
        if not info.simulated
    )
    if instruments:
        yield _with_runs(subject, "Instruments.", ("Instrument", "Connection"), instruments)
    files = dict.fromkeys(
        each.run.path.name for each in subject.entries if each.run.path and not each.run.info
    )
    if files:
        yield Text(f"Imported from {shortened(', '.join(files), 600)}.")


def calibrations(subject: Subject) -> Iterator[Block]:
    """Zeroing is routine, so channels that differ only in their zero are one line."""
    used = [(role, each, entry) for entry, info in _recorded(subject) for role, each in info.channels.items()]
    lines = subject.grouped(((role, _line(each), _basis(each)), entry) for role, each, entry in used)
    if lines:
        yield _with_runs(subject, "How readings became values.", ("Channel", "Line", "Basis"), lines)
    zeros = grouped(
        (role, f"{each.zero:.4g} {units.pretty(each.unit)}") for role, each, _ in used if each.zero
    )
    if zeros:
        listed = "; ".join(f"{role} {_some(values)}" for role, values in zeros.items())
        yield Text(f"Subtracted by zeroing: {listed}.")
    fits = {
        (role, fit, each.scale, each.offset): _fit(role, each, fit, entry.run.simulated)
        for role, each, entry in used
        if (fit := each.calibration) and len(fit.raw) == len(fit.reference) > 1
    }
    yield from list(fits.values())[:_MOST_FITS]
    if len(fits) > _MOST_FITS:
        yield Text(f"The first {_MOST_FITS} of {len(fits)} fits are drawn. A run's own report has its own.")


def checklists(subject: Subject) -> Iterator[Block]:
    """A step that was done many times is one row. A skip always has its own."""
    for checklist in subject.checklists:
        steps = grouped(
            ((each.step, each.outcome, each.text * (each.outcome == "skipped")), each)
            for each in checklist.answers
        )
        rows = [
            (
                when(answers[0].at),
                answers[0].title,
                answers[0].outcome + f" {len(answers)} times" * (len(answers) > 1),
                _some([each.text for each in answers if each.text]),
            )
            for answers in steps.values()
        ]
        if rows:
            yield TextTable(f"{checklist.title}.", ("First at", "Step", "Outcome", "Value or reason"), rows)
        if checklist.remark:
            yield Text(checklist.remark, "doubtful")
    if not subject.checklists and _recorded(subject):
        yield Text("No checklist was followed.")


def formulas(subject: Subject) -> Iterator[Block]:
    yield TextTable("", (), [*subject.reduction.formulas, ("Uncertainty", UNCERTAINTY)])


def _recorded(subject: Subject) -> list[tuple[ReportedRun, RunInfo]]:
    return [(each, each.run.info) for each in subject.entries if each.run.info]


def _two_up(caption: str, headings: Sequence[str], rows: Sequence[tuple[str, str]]) -> TextTable:
    """A long, narrow table in two halves side by side."""
    if len(rows) <= _LONGEST_LIST:
        return TextTable(caption, headings, rows)
    half = (len(rows) + 1) // 2
    pairs = zip_longest(rows[:half], rows[half:], fillvalue=("", ""))
    return TextTable(caption, [*headings, *headings], [(*left, *right) for left, right in pairs])


def _with_runs(subject: Subject, caption: str, headings: Sequence[str], found: dict[Cells, str]) -> TextTable:
    if len(set(found.values())) == 1:
        return TextTable(caption, headings, list(found))
    return TextTable(caption, (*headings, "Runs"), [(*cells, names) for cells, names in found.items()])


def _some(texts: Sequence[str]) -> str:
    distinct = list(dict.fromkeys(texts))
    if len(distinct) > _MOST_VALUES:
        distinct[_MOST_VALUES - 1 : -1] = ["…"]
    return "; ".join(distinct)


def _setting(subject: Subject, field: Field) -> str:
    having = [each.run for each in subject.entries if field.name in each.run.settings]
    values = [run.settings[field.name] for run in having]
    numbers = sorted((each for each in values if isinstance(each, Uncertain)), key=lambda each: each.value)
    texts = list(dict.fromkeys(filter(None, map(field.format, numbers or values))))
    if numbers and len(texts) > _MOST_VALUES:
        text = f"{texts[0]} to {texts[-1]}, {counted(len(texts), 'value')}"
    else:
        text = _some(texts)
    return (
        text + " (as asked of the rig)" * any(field.name in run.commanded for run in having) if text else ""
    )


def _instrument(info: RunInfo, name: str) -> str:
    options = info.devices[name].items()
    return ", ".join(
        f"{key} {value}" for key, value in options if isinstance(value, str | int | float) and value
    )


def _line(channel: Channel) -> str:
    scale = f"{channel.scale:.6g} × " if channel.scale != 1 else ""
    offset = f" {'−' if channel.offset < 0 else '+'} {abs(channel.offset):.6g}" if channel.offset else ""
    term = channel.temperature
    warmth = f" + {term.slope:.4g} × ({term.channel} − {term.reference:g})" if term else ""
    unit = f", in {units.pretty(channel.unit)}" if channel.unit else ""
    return f"{scale}{channel.source}{offset}{warmth}{unit}"


def _basis(channel: Channel) -> str:
    unit, parts = units.pretty(channel.unit), []
    if fit := channel.calibration:
        factor = t95(fit.dof or np.inf)
        parts += [f"Calibrated {fit.date}", fit.method, counted(len(fit.raw), "point") * bool(fit.raw)]
        parts += [
            f"gain ± {100 * factor * fit.gain_uncertainty:.2g}%" * bool(fit.gain_uncertainty),
            f"offset ± {factor * fit.offset_uncertainty:.2g} {unit}" * bool(fit.offset_uncertainty),
            f"hysteresis {fit.hysteresis:.2g} {unit}" * bool(fit.hysteresis),
            f"non-linearity {fit.nonlinearity:.2g} {unit}" * bool(fit.nonlinearity),
            f"reference ± {Z95 * fit.reference_uncertainty:.2g} {unit}" * bool(fit.reference_uncertainty),
            f"reference ± {100 * Z95 * fit.reference_gain_uncertainty:.2g}%"
            * bool(fit.reference_gain_uncertainty),
        ]
    parts += [
        f"stated ± {channel.u95:.2g} {unit}" * bool(channel.u95),
        f"stated ± {100 * channel.u95_relative:.2g}% of the reading" * bool(channel.u95_relative),
    ]
    return ", ".join(filter(None, parts)) or "no calibration or accuracy on record"


def _fit(role: str, channel: Channel, fit: Calibration, simulated: bool) -> Chart:
    raw, reference = np.array(fit.raw), np.array(fit.reference)
    ends = np.array([raw.min(), raw.max()])
    panels = {
        "Reference": (reference, ends * channel.scale + channel.offset),
        "Residual": (reference - raw * channel.scale - channel.offset, np.zeros(2)),
    }
    plots = [
        Plot(
            label,
            label,
            Field("raw", f"Reading of {channel.source}"),
            Field(label, label, channel.unit),
            [Series("Calibration points", raw, points), Series("Line in use", ends, line, "line")],
            simulated=simulated,
        )
        for label, (points, line) in panels.items()
    ]
    return Chart(plots, f"Calibration of {role} on {fit.date}: {_line(channel)}.")

"""The one number that answers a run or a test, and what it is of."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ...analysis.core.fields import Field
from ...analysis.core.results import VERDICTS, Result
from ...analysis.core.uncertainty import Uncertain
from ..rig import load_rig
from .analyzing import Analysis
from .campaign_verdicts import on_curve
from .labels import condition_of, device_of, held_controls, idle_word


@dataclass(frozen=True)
class Headline:
    field: Field
    value: Uncertain
    device: str
    condition: str  # with labels
    typical: Analysis  # the run that best stands for it
    idle: str = ""  # the word for it, where the number is the noise of runs that gave no output

    @property
    def text(self) -> str:
        """As `Peak power 10.9 ± 0.4 W`."""
        return self.text_in(self.field)

    def text_in(self, field: Field) -> str:
        """The same, in this field's unit."""
        if self.idle:
            return f"No output: {self.idle}"
        return f"{field.label} {field.format(self.value)}"

    @property
    def subject(self) -> str:
        """Its device and its condition."""
        return " · ".join(filter(None, (self.device, self.condition)))


def headline_of(analyses: Sequence[Analysis], result: Result) -> Headline | None:
    """The leading metric of `result`, which is one run's own or the summary of these runs."""
    field, counted = result.lead_field, on_curves(analyses)
    if field is None or field.name not in result.metrics or not counted:
        return None
    value = result.metrics[field.name]
    behind = _behind(counted, result, value)
    typical = min(behind, key=lambda analysis: _unlikeness(analysis, field, value))
    runs = [analysis.run for analysis in behind]
    rig = load_rig(typical.run.rig)
    held = [
        control
        for control in held_controls(rig, result)
        if len({condition_of(run, [control]) for run in runs}) == 1
    ]
    is_output = field.unit == rig.reduction.lead_field.unit
    is_idle = is_output and all(analysis.result.idle for analysis in counted)
    idle = idle_word(typical.result) if is_idle else ""
    devices = "; ".join(dict.fromkeys(filter(None, map(device_of, runs))))
    return Headline(field, value, devices, condition_of(typical.run, held, labelled=True), typical, idle)


def on_curves(analyses: Sequence[Analysis]) -> list[Analysis]:
    """The runs that count towards curves. One that was chosen alone counts, whatever it is."""
    if len(analyses) == 1:
        return list(analyses)
    return [analysis for analysis in analyses if not analysis.excluded and on_curve(analysis.run)]


def _behind(analyses: list[Analysis], result: Result, value: Uncertain) -> list[Analysis]:
    """The runs that gave a number. Where there is no telling, all: a guess could name the wrong condition."""
    named = {(run.path, run.name) for run in result.lead_runs}
    listed = [analysis for analysis in analyses if (analysis.run.path, analysis.run.name) in named]
    sharing = [analysis for analysis in listed or analyses if _shares_scatter(analysis, value)]
    equal = [analysis for analysis in analyses if _has_value(analysis, value.value)]
    return sharing or listed or equal or analyses


def _has_value(analysis: Analysis, value: float) -> bool:
    return any(math.isclose(metric.value, value) for metric in analysis.result.metrics.values())


def _shares_scatter(analysis: Analysis, value: Uncertain) -> bool:
    """Each run's random errors are its own, so they show which runs a number was worked out from."""
    return any(
        source.random and value.parts.get(source)
        for metric in analysis.result.metrics.values()
        for source in metric.parts
    )


def _unlikeness(analysis: Analysis, field: Field, value: Uncertain) -> tuple[int, float]:
    """The best verdict comes first, and then the nearest result: never an outlier for being high."""
    result = analysis.result
    own = result.lead_field
    alike = [own] if own and own.unit == field.unit else [f for f in result.fields if f.unit == field.unit]
    distances = [abs(result.metrics[f.name].value - value.value) for f in alike if f.name in result.metrics]
    return VERDICTS.index(analysis.verdict), min(distances, default=math.inf)

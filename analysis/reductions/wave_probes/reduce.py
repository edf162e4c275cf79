"""One run of wave probes: its longest steady train in full, and a row for each where there are several."""

import math
from collections.abc import Sequence
from itertools import pairwise

from ...checks import check_signals
from ...core.constants import GRAVITY, Span
from ...core.cure import Cure
from ...core.fields import Field
from ...core.results import Finding, Result, Table
from ...core.run import Run
from ...core.uncertainty import Uncertain, propagate
from ...signals.spans import describe
from ...waves import fields, findings, theory
from ...waves.sea_state import probes, sea_state
from ...waves.trains import SAME_FREQUENCY, steady_spans
from .fields import CHANNELS, METRICS, POINT, TRAINS

SAME_AMPLITUDE = 0.05


def reduce(run: Run) -> Result:
    """The results of the waves that the probes saw, or of those that a table lists."""
    result = _measured(run) if run.signals and not run.point else _listed(run)
    result.fields = METRICS
    result.idle = fields.asked_size(run.settings) == 0
    if fields.asked_regular(run.settings) and (amplitude := result.metrics.get("wave_amplitude")):
        result.metrics["gain"] = amplitude / run.settings.number("wedge_amplitude")
    else:
        result.leave_out("The gain needs regular waves, and the wedge amplitude that made them.", "gain")
    return result


def point_of(result: Result) -> dict[str, Uncertain]:
    """A result's metrics, with the frequency that was measured."""
    period = result.metrics.get("peak_period")
    return result.metrics | ({"frequency": 1 / period} if period else {})


def _measured(run: Run) -> Result:
    found = {span: sea_state(run, span) for span in steady_spans(run)}
    found = {span: train for span, train in found.items() if not _only_an_echo(train)} or found
    spans, trains = list(found), list(found.values())
    result = found[max(spans, key=lambda span: span[1] - span[0])] if spans else sea_state(run)
    if len(spans) > 1:
        result.tables.insert(0, _train_table(spans, trains))
        result.warnings.append(_several_trains(run, spans, trains, result))
    used = run.between(spans[0][0], spans[-1][1]) if spans and spans != [run.span] else run
    roles = probes(run)
    unused = [finding.role for finding in result.warnings if finding.code == "probe-calm"]
    result.warnings[:0] = check_signals(
        used,
        CHANNELS,
        may_rest=["temperature", *(roles if fields.asked_size(run.settings) == 0 else ())],
        level=roles,
        amplitudes=roles,
        detrended=roles,
        aside=["temperature", *unused],
    )
    return result


def _only_an_echo(train: Result) -> bool:
    return "incident_hm0" in train.metrics and "reflection" not in train.metrics


def _train_table(spans: Sequence[Span], trains: Sequence[Result]) -> Table:
    measured = [field for field in POINT if field not in (fields.WEDGE_AMPLITUDE, fields.GAIN)]
    columns = [Field("start", "From", "s"), Field("end", "To", "s"), *measured]
    rows = [
        (*span, *(point_of(train).get(field.name) for field in measured), train.verdict)
        for span, train in zip(spans, trains, strict=True)
    ]
    return Table(TRAINS, "Each train of waves", [*columns, Field("verdict", "Verdict", kind="text")], rows)


def _several_trains(run: Run, spans: Sequence[Span], trains: Sequence[Result], main: Result) -> Finding:
    """Trains are separate points, unless the waves changed when nobody meant them to."""
    calms = [stretch.start for stretch in run.stretches if stretch.kind == "idle"]
    asked = fields.asked_regular(run.settings)
    shown = f"The results are those of the longest, {describe(main.used_spans or spans)}."
    for (span, before), (next_span, after) in pairwise(zip(spans, map(point_of, trains), strict=True)):
        if "wave_amplitude" not in before or "wave_amplitude" not in after:
            continue
        height = after["wave_amplitude"].value / before["wave_amplitude"].value - 1
        pace = after["frequency"].value / before["frequency"].value - 1
        new_height, new_pace = abs(height) > SAME_AMPLITUDE, abs(pace) > SAME_FREQUENCY
        calm_between = any(span[1] <= start <= next_span[0] for start in calms)
        if (new_height or new_pace) if asked else (new_height and not new_pace and not calm_between):
            change = f"frequency changes by {pace:+.0%}" if new_pace else f"height changes by {height:+.0%}"
            message = (
                f"The waves' {change} at about {next_span[0]:.0f} s. {shown} If the wavemaker was not "
                "changed, check it and the beach, or use only the waves before the change."
            )
            return Finding(
                "unsteady-waves", message, "doubtful", spans=(next_span,), cures=(Cure.window(span),)
            )
    return Finding("several-trains", f"The record holds {len(spans)} steady trains, each a point. {shown}")


def _listed(run: Run) -> Result:
    """Linear theory for the regular wave in a row of a table."""
    settings, result = run.settings, Result(METRICS)
    height, period = settings.optional("wave_height"), settings.optional("wave_period")
    frequency, depth = settings.optional("frequency"), settings.optional("depth")
    period = period or (1 / frequency if frequency else None)
    if height is None or period is None:
        message = "A row of a table needs the wave height, and the period or the frequency."
        result.warn(
            "no-data", message, "repeat", cures=[Cure.column("wave_period" if height else "wave_height")]
        )
        result.leave_out(message, *(field.name for field in METRICS))
        return result
    amplitude = height / 2
    result.metrics = dict.fromkeys(("wave_period", "peak_period", "energy_period"), period)
    result.metrics |= {"wave_height": height, "wave_amplitude": amplitude, "hm0": math.sqrt(8) * amplitude}
    if depth:
        speed = propagate(theory.group_speed, 1 / period, depth)
        result.metrics["energy_flux"] = settings.number("density") * GRAVITY * amplitude**2 / 2 * speed
        result.metrics["peak_wavelength"] = propagate(theory.wavelength, 1 / period, depth)
    else:
        result.leave_out("It needs the water depth.", "energy_flux", "peak_wavelength")
    result.warnings += findings.past_breaking(height.value, period.value, settings)
    absent = [field.name for field in fields.SEA_METRICS if field.name not in result.metrics]
    result.leave_out("It needs the probes' samples, which a table of results lacks.", *absent)
    return result

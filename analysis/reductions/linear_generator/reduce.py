"""One run, or one row of a table, to voltage, power, motion and efficiency."""

from dataclasses import replace

from ...checks import check_signals
from ...core.constants import Span
from ...core.cure import Cure
from ...core.reduction import Reduced
from ...core.results import Finding, Result
from ...core.run import Run, Signal
from ...core.uncertainty import Uncertain
from ...waves.sea_state import probes
from ...waves.trains import steady_spans
from . import batches, fields
from .decay import add_decays
from .efficiency import add_efficiency, measure_waves
from .fields import OUTPUTS
from .motion import add_spectra
from .power import add_power
from .response import add_response
from .steady import add_stretches, settings_during, stopped_in_waves

_OTHERWISE = {
    "rms_current": "It needs a current.",
    "measured_load": "It needs both a voltage and a current.",
    "matched_power": "It is for an open circuit.",
    "stroke": "It needs an unrectified voltage, with the coupling and the resistances of the coil and load.",
    "temperature": "There is no temperature channel.",
    **{metric.name: "It comes from a free decay." for metric in fields.DECAY_METRICS},
}


def reduce(run: Run) -> Result:
    """The results of the longest steady stretch, with a table of them all where there are several."""
    if run.settings.flag("free_decay"):
        return _free_decay(run)
    spans = steady_spans(run)
    points = [_point(settings_during(run, span), span) for span in spans] or [_point(run, None)]
    main = max(points, key=_duration)
    result = main.result
    if len(points) > 1:
        add_stretches(points, main, result)
    if result.window:
        result.warnings += stopped_in_waves(run, result.window)
    for metric in fields.METRICS:
        result.leave_out(_OTHERWISE.get(metric.name, "The record does not give it."), metric.name)
    return _tidied(result)


def _free_decay(run: Run) -> Result:
    result = Result(fields.METRICS)
    add_decays(run, result)
    swings = run.between(*result.window) if result.window else run
    motions = {
        motion.name: swings.signals[motion.name] for motion in fields.MOTIONS if motion.name in run.signals
    }
    result.warnings += _check_sensors(replace(swings, signals=motions), at_rest=True)
    _add_temperature(run, result)
    result.leave_out("A free decay does not give it.", *(metric.name for metric in fields.METRICS))
    return _tidied(result)


def _point(run: Run, span: Span | None) -> Reduced:
    """Everything over the same seconds: output, waves and motion."""
    result = Result(fields.METRICS, window=None if run.point else span)
    during = run.between(*span) if span else run
    sea = measure_waves(during, result)
    add_power(run, span, sea, result)
    add_efficiency(run.settings, sea, result)
    add_response(during, sea, result)
    _add_temperature(during, result)
    if span and not run.point:
        add_spectra(during, result)
        at_rest = not fields.in_waves(run.settings)
        result.warnings[:0] = _check_sensors(_without_start_ups(run).between(*span), at_rest=at_rest)
    result.plots += sea.plots
    result.tables += sea.tables
    if not fields.in_waves(run.settings):  # so the output is brief or nothing, and noise is no surprise
        by_hand = bool(run.settings.value_or("push", 0.0))
        result.idle = not by_hand
        result.lead = result.lead or ("peak_power" if by_hand and "peak_power" in result.metrics else "")
        result.warnings = [finding for finding in result.warnings if finding.code != "noisy"]
    if "power" not in result.metrics and not result.lead:
        leads = ("heave_rao", "heave_amplitude", "rms_voltage", "roll_frequency", "pitch_frequency")
        result.lead = next((name for name in leads if name in result.metrics), "")
    return Reduced(run, result)


def _duration(point: Reduced) -> float:
    start, end = point.result.window or (0.0, 0.0)
    return end - start


def _tidied(result: Result) -> Result:
    result.left_out = {name: why for name, why in result.left_out.items() if name not in result.metrics}
    return result


def _add_temperature(run: Run, result: Result) -> None:
    if (temperature := run.signals.get("temperature")) and len(temperature.values):
        result.metrics["temperature"] = temperature.calibrated(Uncertain(float(temperature.values.mean())))


def _without_start_ups(run: Run) -> Run:
    cuts = {role: batches.cut(run.signals[role], run.settings) for role in OUTPUTS if role in run.signals}
    return replace(
        run, signals={**run.signals, **{role: batches.joined(cut) for role, cut in cuts.items() if cut}}
    )


def _check_sensors(run: Run, *, at_rest: bool) -> list[Finding]:
    """The shared checks, less what a logger's pauses and a rectifier's rests would be taken for."""
    outputs = [role for role in OUTPUTS if role in run.signals]
    rectified, alternating = (outputs, []) if run.settings.flag("rectified") else ([], outputs)
    resting = {
        role: _on_zero(run.signals[role], fields.stated_zero(run.settings, role)) for role in rectified
    }
    motions = [motion.name for motion in fields.MOTIONS]
    # Beside an output, the motion is for interest, though the heave gives its response to the waves.
    aside = [role for role in motions if role != fields.HEAVE.name] if outputs else []
    findings = check_signals(
        replace(run, signals={**run.signals, **resting}),
        fields.CHANNELS,
        may_rest=[*run.signals] if at_rest else ["temperature", "pitch", "roll"],
        may_be_zero=rectified,
        may_jump=[fields.ACCELERATION.name],
        level=[*alternating, *probes(run)],
        amplitudes=[*outputs, *(role for role in motions if role not in aside), *probes(run)],
        aside=[*aside, "temperature"],
        detrended=[*alternating, *motions, *probes(run)],
    )
    rate = run.signals[outputs[0]].rate if outputs else 0.0
    kept = []
    for finding in findings:
        if finding.code == "gap" and rate:
            hint = " If the logger pauses between batches, give the pause."
            finding = replace(finding, message=finding.message + hint, cures=(Cure("batch_pause"),))
        if not batches.is_pause(finding, run.settings, rate):
            kept.append(finding)
    return kept


def _on_zero(rectified: Signal, stated: float) -> Signal:
    """Moved so that the reading on which it rests, at the end nearer to the stated zero, is exactly zero."""
    values = rectified.values
    if not len(values):
        return rectified
    rest = min(float(values.min()), float(values.max()), key=lambda end: abs(end - stated))
    limits = rectified.range and (rectified.range[0] - rest, rectified.range[1] - rest)
    return replace(rectified, values=values - rest, range=limits)

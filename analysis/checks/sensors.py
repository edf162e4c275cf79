"""The checks that every rig's signals get."""

from collections.abc import Collection, Sequence

import numpy as np

from ..core.constants import Mask, Span
from ..core.fields import Field, find
from ..core.results import Finding, Verdict
from ..core.run import Run, Signal
from ..signals.spans import MOST_SPANS, describe, gaps, longest_step, seconds, stretches
from . import shapes

LATE = 1.5  # seconds by which one instrument may start or end apart from the others
ZERO_SHIFT = 0.02  # of the signal's size, between two zeroings
LEVEL_DRIFT = 0.5  # of the signal's standard deviation, within a run
SHORTEST_DRIFT = 8.0  # seconds


def check_signals(
    run: Run,
    channels: Sequence[Field],
    *,
    may_rest: Collection[str] = (),
    may_be_zero: Collection[str] = (),
    may_jump: Collection[str] = (),
    level: Collection[str] = (),
) -> list[Finding]:
    """Gaps, and sensors that are dropped, clipped, flat, spiking or drifting.

    The keywords name roles. `may_rest` can hold any one reading (a height, a temperature), `may_be_zero`
    can hold zero (a speed), and `may_jump` has real spikes. `level` swings about a level that should not
    move (a wave probe), so that its drift shows within the run.
    """
    findings = _missing(run, channels)
    for role, signal in run.signals.items():
        field = find(channels, role, "role")
        findings += _moved_zero(run, field, signal)
        if len(signal.time) < shapes.FEWEST_SAMPLES:
            continue
        natural = (role in may_rest) | ((role in may_be_zero) & (signal.values == 0))
        findings += _stuck(field, signal, natural)
        if role not in may_jump:
            findings += _spikes(field, signal)
        if role in level:
            findings += _level_drift(field, signal)
    return findings


def zero_shift(run: Run, role: str) -> float:
    """How far a sensor's zero had moved when it was zeroed again after the run, in SI."""
    events = run.info.events if run.info else ()
    return sum(each.value or 0.0 for each in events if each.kind == "zero" and each.name == role)


def _verdict(share: float, spoilt: float) -> Verdict:
    return "repeat" if share > spoilt else "doubtful"


def _missing(run: Run, channels: Sequence[Field]) -> list[Finding]:
    """A gap is silence from every sensor; a dropped sensor is silent while another goes on."""
    span = run.span
    if span is None or span[0] == span[1]:
        return []
    duration = span[1] - span[0]
    findings = []
    shared: list[Span] = []
    for role, signal in run.signals.items():
        alone = []
        for silence in _silences(signal, span):
            if any(_speaks(other, silence) for other in run.signals.values()):
                alone.append(silence)
            elif not any(start < silence[1] and silence[0] < end for start, end in shared):
                shared.append(silence)
        if alone:
            message = (
                f"{find(channels, role, 'role').label} dropped out {describe(alone)}, leaving a gap of "
                f"{seconds(alone):.3g} s. Check its cable and its power."
            )
            findings.append(
                Finding("dropped", message, _verdict(seconds(alone) / duration, 0.1), role, (*alone,))
            )
    if shared:
        shared.sort()
        message = f"There is a gap in the data {describe(shared)}: {seconds(shared):.3g} s are missing."
        findings.append(Finding("gap", message, _verdict(seconds(shared) / duration, 0.25), "", (*shared,)))
    return findings


def _silences(signal: Signal, span: Span) -> list[Span]:
    if not len(signal.time):
        return [span]
    late = max(LATE, longest_step(signal.time))
    first, last = (span[0], float(signal.time[0])), (float(signal.time[-1]), span[1])
    longest = sorted(gaps(signal.time), key=lambda gap: gap[0] - gap[1])[: 20 * MOST_SPANS]
    return sorted(longest + [(start, end) for start, end in (first, last) if end - start > late])


def _speaks(signal: Signal, silence: Span) -> bool:
    margin = (silence[1] - silence[0]) / 4
    return len(signal.between(silence[0] + margin, silence[1] - margin).time) > 0


def _stuck(field: Field, signal: Signal, natural: Mask) -> list[Finding]:
    at_end = shapes.at_range_end(signal) & ~(natural & (signal.values == 0))
    clipped = at_end | (shapes.piled_at_extreme(signal.values) & ~natural)
    flat = shapes.held(signal) & ~natural & ~clipped
    findings = []
    if spans := stretches(signal.time, clipped, join=0.25):
        limit = field.format(float(signal.values[clipped][0]))
        message = (
            f"{field.label} is clipped at {limit} {describe(spans)}, "
            f"in {100 * clipped.mean():.2g}% of its samples. Use a wider range or less gain."
        )
        findings.append(Finding("clipped", message, _verdict(clipped.mean(), 0.02), field.name, spans))
    if spans := stretches(signal.time, flat):
        message = (
            f"{field.label} is flat at {field.format(float(signal.values[flat][0]))} {describe(spans)}. "
            "Check that the sensor is connected and free to move."
        )
        findings.append(Finding("flat", message, _verdict(flat.mean(), 0.1), field.name, spans))
    return findings


def _spikes(field: Field, signal: Signal) -> list[Finding]:
    spans = stretches(signal.time, shapes.spiking(signal.values))
    if not spans:
        return []
    message = f"{field.label} spikes {describe(spans)}. Look for a loose wire, a knock or electrical noise."
    return [Finding("spikes", message, "doubtful", field.name, spans)]


def _moved_zero(run: Run, field: Field, signal: Signal) -> list[Finding]:
    shift = zero_shift(run, field.name)
    if not shift or len(signal.values) < 2:
        return []
    size = float(np.sqrt(np.mean(signal.values**2)))
    noise = float(np.median(np.abs(np.diff(signal.values))))
    if abs(shift) <= max(ZERO_SHIFT * size, noise):
        return []
    message = (
        f"The zero of {field.label.lower()} drifted by {field.format(shift)} between zeroings, against "
        f"readings of about {field.format(size)}. Let the sensor warm up, and zero it again."
    )
    return [Finding("zero-drift", message, _verdict(abs(shift), 5 * ZERO_SHIFT * size), field.name)]


def _level_drift(field: Field, signal: Signal) -> list[Finding]:
    span = float(signal.time[0]), float(signal.time[-1])
    if span[1] - span[0] < SHORTEST_DRIFT or not np.ptp(signal.values):
        return []
    moved = shapes.drift(signal)
    if abs(moved) <= max(LEVEL_DRIFT * float(np.std(signal.values)), 2 * shapes.resolution(signal.values)):
        return []
    message = (
        f"The level of {field.label.lower()} drifted by {field.format(moved)} during the run. "
        "Let the sensor settle, and zero it again."
    )
    return [Finding("zero-drift", message, "doubtful", field.name, (span,))]

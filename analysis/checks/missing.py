"""Time for which a sensor, or every sensor, gave no samples."""

from collections.abc import Mapping, Sequence

from ..core.constants import Span
from ..core.fields import Field, find
from ..core.results import VERDICTS, Finding
from ..core.run import Run, Signal
from ..signals.spans import MOST_SPANS, describe, gaps, longest_step, seconds
from .effects import UNSEEN_CHANGE, SignalUse

LATE = 1.5  # seconds by which one instrument may start or end apart from the others


def missing(run: Run, channels: Sequence[Field], uses: Mapping[str, SignalUse]) -> list[Finding]:
    """A gap is silence from every sensor; a dropped sensor is silent while another goes on."""
    span = run.span
    if span is None or span[0] == span[1]:
        return []
    duration = span[1] - span[0]
    findings = []
    shared: list[Span] = []
    by_clock: dict[object, list[Span]] = {}  # an instrument's channels share their times
    for role, signal in run.signals.items():
        clock = signal.time.ctypes.data, signal.time.shape, signal.time.strides
        if clock not in by_clock:
            by_clock[clock] = _silences(signal, span)
        alone = []
        for silence in by_clock[clock]:
            if any(_speaks(other, silence) for other in run.signals.values()):
                alone.append(silence)
            elif not any(start < silence[1] and silence[0] < end for start, end in shared):
                shared.append(silence)
        if alone:
            message = (
                f"{find(channels, role, 'role').label} dropped out {describe(alone)}, leaving a gap of "
                f"{seconds(alone):.3g} s. Check its cable and its power."
            )
            verdict = uses[role].verdict(seconds(alone) / duration)
            findings.append(Finding("dropped", message, verdict, role, tuple(alone)))
    if shared:
        shared.sort()
        message = f"There is a gap in the data {describe(shared)}: {seconds(shared):.3g} s are missing."
        effect = UNSEEN_CHANGE * seconds(shared) / duration
        verdict = max((use.verdict(effect) for use in uses.values()), key=VERDICTS.index)
        findings.append(Finding("gap", message, verdict, "", tuple(shared)))
    return findings


def _silences(signal: Signal, span: Span) -> list[Span]:
    if not len(signal.time):
        return [span]
    ends = (span[0], float(signal.time[0])), (float(signal.time[-1]), span[1])
    late = [(start, end) for start, end in ends if end - start > LATE]
    late = [(start, end) for start, end in late if end - start > longest_step(signal.time)]
    longest = sorted(gaps(signal.time), key=lambda gap: gap[0] - gap[1])[: 20 * MOST_SPANS]
    return sorted(longest + late)


def _speaks(signal: Signal, silence: Span) -> bool:
    margin = (silence[1] - silence[0]) / 4
    return len(signal.between(silence[0] + margin, silence[1] - margin).time) > 0

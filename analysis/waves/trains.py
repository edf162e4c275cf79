"""Dividing an oscillating signal (a probe, a coil's voltage, heave) into idle, changing and steady stretches.

Calm parts the record into bursts. A burst of regular waves is steady where its height and frequency hold.
Any other burst is one sea, groups and all, and loses only its rise and its fall.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..checks import shapes
from ..core.constants import Array, Span
from ..core.run import Run, Signal
from ..core.stretch import Stretch
from ..signals.pieces import MANY_SAMPLES, Piece, even_pieces, thinned
from ..signals.spans import seconds
from ..signals.stretches import Level, find_stretches
from .band import Band, find_band
from .crossings import SAME_HEIGHT
from .envelope import STEPS, Envelope, find_envelope

CALM = 0.1  # of the typical amplitude
ECHO = 0.4  # of an earlier train's amplitude
SAME_FREQUENCY = 0.03
RAMP_END = 0.015  # of the steady amplitude
ENVELOPE_SAMPLES = 12  # in each period, of a long record
# Lengths, in periods.
SHORTEST_CALM, LONGEST_LULL = 3, 15
SHORTEST_TRAIN, LONGEST_GROUP = 3, 10


@dataclass(frozen=True)
class _Train:
    span: Span
    amplitude: float
    frequency: float
    regular: bool = True

    @property
    def waves(self) -> float:
        return (self.span[1] - self.span[0]) * self.frequency

    def same_frequency(self, other: _Train) -> bool:
        return abs(self.frequency / other.frequency - 1) <= SAME_FREQUENCY


def divide_oscillation(
    signals: Sequence[Signal], *, irregular: bool = False, fewest: float = 4.0
) -> list[Stretch]:
    """The stretches of the first signal, in order. Each steady one is narrowed to where the others hold too.

    Say `irregular` where the sea is known to be so. No stretch is narrowed to under `fewest` periods.
    A signal too short or too broken to judge is all steady.
    """
    signals = [signal for signal in signals if len(signal.time) > 1]
    if not signals:
        return []
    trains, calms = _trains_and_calms(signals[0], irregular)
    if any(train.regular for train in trains):
        for other in signals[1:]:
            held = [train.span for train in _trains_and_calms(other, irregular)[0] if train.regular]
            trains = [_narrowed(train, held, fewest) for train in trains]
    known = [Stretch(*train.span, "steady") for train in trains] + [Stretch(*calm, "idle") for calm in calms]
    return _filled(known, float(signals[0].time[0]), float(signals[0].time[-1]))


def steady_spans(run: Run) -> list[Span]:
    """The run's steady stretches in order, or the whole run where it has none."""
    spans = [stretch.span for stretch in run.stretches if stretch.kind == "steady"]
    return spans or ([run.span] if run.span else [])


def _trains_and_calms(signal: Signal, irregular: bool) -> tuple[list[_Train], list[Span]]:
    start, end = float(signal.time[0]), float(signal.time[-1])
    signal = thinned(signal)
    signal = shapes.bridged(signal, shapes.spiking(signal.values))
    pieces = even_pieces([signal])
    band = find_band(pieces)
    if band and len(signal.time) >= MANY_SAMPLES:
        pieces = even_pieces([thinned(signal, ENVELOPE_SAMPLES * band.peak)])
    # Wide enough to show trains at other frequencies.
    wide = band and Band(band.peak / 3, band.peak, max(band.high, 3 * band.peak))
    envelope = wide and find_envelope(pieces, wide)
    if not envelope or len(envelope) * envelope.period / STEPS < (end - start) / 2:
        return [_Train((start, end), 0.0, 1.0, regular=False)], []
    calms = _calms(envelope, start, end)
    edges = [start, *(edge for calm in calms for edge in calm), end]
    trains: list[_Train] = []
    for burst in zip(edges[::2], edges[1::2], strict=True):
        regular = [] if irregular else _regular_trains(_cut(pieces, burst), burst)
        trains += regular or _sea(envelope, burst, calm_before=burst[0] > start, calm_after=burst[1] < end)
    trains = _without_echoes(_joined_seas(trains))
    calms = [calm for calm in calms if not any(_overlap(calm, train.span) > 0 for train in trains)]
    return trains, calms


def _calms(envelope: Envelope, start: float, end: float) -> list[Span]:
    quiet = envelope.amplitude < CALM * envelope.typical
    edges = np.flatnonzero(np.diff(quiet, prepend=False, append=False))
    times = np.r_[start, envelope.time[1:], end]
    spans = zip(times[edges[::2]].tolist(), times[edges[1::2]].tolist(), strict=True)
    return [(first, last) for first, last in spans if last - first >= SHORTEST_CALM * envelope.period]


def _cut(pieces: Sequence[Piece], span: Span) -> list[Piece]:
    return [part for piece in pieces if (part := piece.between(*span)) is not None]


def _regular_trains(pieces: Sequence[Piece], burst: Span) -> list[_Train]:
    """Where a burst holds its height and frequency; nothing if those are only the tops of its groups."""
    band = find_band(pieces)
    envelope = band and find_envelope(pieces, band)
    if not envelope or not envelope.typical:
        return []
    trains = _level_parts(envelope, burst)
    if not trains:
        return []
    share = sum(envelope.between(*train.span).energy for train in trains) / envelope.energy
    if any(train.waves >= LONGEST_GROUP for train in trains):
        return trains if share > 0.6 else []
    return trains if share > 0.8 or (share > 0.25 and _one_hump(envelope)) else []


def _one_hump(envelope: Envelope) -> bool:
    """Whether the waves rise once out of small ones and fall once, as a short train does."""
    large = envelope.amplitude > 0.7 * envelope.typical
    rises = np.count_nonzero(np.diff(large, prepend=False) & large)
    return bool(rises == 1 and envelope.amplitude.min() < 3 * CALM * envelope.typical)


def _level_parts(envelope: Envelope, burst: Span) -> list[_Train]:
    # Small waves have no pace worth following.
    pace = np.where(envelope.amplitude > CALM * envelope.typical, envelope.frequency, 1 / envelope.period)
    pace = np.clip(pace, 0.0, 3 / envelope.period)
    levels = [
        Level(Signal(envelope.time, envelope.amplitude)),
        Level(Signal(envelope.time, pace), tolerance=SAME_FREQUENCY),
    ]
    spans: list[Span] = []
    for stretch in find_stretches(levels, envelope.period / 2):
        # An echo arriving tilts a long train by more than a steady stretch may move.
        level = stretch.kind == "steady" or stretch.duration >= LONGEST_GROUP * envelope.period
        if not level or not _holds(envelope.between(*stretch.span)):
            continue
        if spans and _holds(envelope.between(spans[-1][0], stretch.end)):
            spans[-1] = spans[-1][0], stretch.end
        else:
            spans.append(stretch.span)
    top = _top(envelope)
    if top and _partly_missed(top, spans):
        spans = [top, *(span for span in spans if _overlap(top, span) <= 0)]
    trains = [_without_ramps(envelope, span, burst) for span in sorted(spans)]
    return [train for train in trains if train.waves >= SHORTEST_TRAIN]


def _top(envelope: Envelope) -> Span | None:
    """Where the waves are highest, if they hold there. A short or tilted top can pass for part of a ramp."""
    high = envelope.time[envelope.amplitude >= 0.92 * np.percentile(envelope.amplitude, 90)]
    span = float(high[0]), float(high[-1])
    return span if _holds(envelope.between(*span)) else None


def _partly_missed(top: Span, spans: Sequence[Span]) -> bool:
    """Whether the spans leave out so much of the top that it should stand in for them."""
    shared = [span for span in spans if _overlap(top, span) > 0]
    return seconds(shared) < 0.7 * seconds([top])


def _holds(part: Envelope) -> bool:
    """Whether the waves keep one height and one frequency."""
    if len(part) < STEPS:
        return False
    low, usual, high = np.percentile(part.amplitude, [3, 50, 97])
    slow, pace, fast = np.percentile(part.frequency, [10, 50, 90])
    return bool(high - low < 1.25 * SAME_HEIGHT * usual and fast - slow < SAME_FREQUENCY * pace)


def _without_ramps(envelope: Envelope, span: Span, burst: Span) -> _Train:
    """The train between where its rise ends and its fall begins, or to the record's end if it has none."""
    part = envelope.between(*span)
    amplitude, frequency = float(np.median(part.amplitude)), float(np.median(part.frequency))
    count = min(LONGEST_GROUP * STEPS, len(part))
    first = _ramp_length(part.amplitude[:count])
    last = len(part) - 1 - _ramp_length(part.amplitude[::-1][:count])
    start, end = float(part.time[first]), float(part.time[max(first, last)])
    # The envelope is a mean over a period, so it stops half a period short of the record.
    margin = 0.3 * envelope.period
    before, after = envelope.between(burst[0], start), envelope.between(end, burst[1])
    start = burst[0] if _near(before, float(part.amplitude[first])) else start - margin
    end = burst[1] if _near(after, float(part.amplitude[last])) else end + margin
    return _Train((start, end), amplitude, frequency)


def _ramp_length(amplitude: Array) -> int:
    """How many values pass before one is at the level of the rest."""
    level = np.median(amplitude)
    scatter = np.median(np.abs(amplitude - level))
    return int(np.argmax(np.abs(amplitude - level) <= max(RAMP_END * level, 2 * scatter)))


def _near(rest: Envelope, amplitude: float) -> bool:
    """Whether what is left at a burst's end is brief, and too like the train to be a ramp."""
    return len(rest) <= 2 * STEPS and bool(np.all(np.abs(rest.amplitude / amplitude - 1) < SAME_HEIGHT / 2))


def _sea(envelope: Envelope, burst: Span, *, calm_before: bool, calm_after: bool) -> list[_Train]:
    """An irregular burst, from its first wave of the usual size to its last, where it rises or dies away."""
    part = envelope.between(*burst)
    if len(part) < SHORTEST_TRAIN * STEPS:
        return []
    typical = part.typical
    usual = np.median(part.amplitude[part.amplitude >= ECHO * typical])
    large = np.flatnonzero(part.amplitude >= 0.95 * usual)
    first, last = large[0], large[-1]

    def faint(amplitude: Array) -> bool:
        return len(amplitude) >= 8 * STEPS and bool(np.median(amplitude) < 2.5 * CALM * typical)

    start = float(part.time[first]) if calm_before or faint(part.amplitude[:first]) else burst[0]
    end = float(part.time[last]) if calm_after or faint(part.amplitude[last:]) else burst[1]
    return [_Train((start, end), typical, 1 / envelope.period, regular=False)] if end > start else []


def _joined_seas(trains: Sequence[_Train]) -> list[_Train]:
    """A short lull does not part an irregular sea in two."""
    joined = list(trains[:1])
    for train in trains[1:]:
        before = joined[-1]
        lull = (train.span[0] - before.span[1]) * train.frequency
        amplitudes = sorted([train.amplitude, before.amplitude])
        if train.regular or before.regular or lull > LONGEST_LULL or amplitudes[0] < ECHO * amplitudes[1]:
            joined.append(train)
        else:
            joined[-1] = _Train(
                (before.span[0], train.span[1]), amplitudes[1], train.frequency, regular=False
            )
    return joined


def _without_echoes(trains: Sequence[_Train]) -> list[_Train]:
    """Less what a larger train leaves behind it, and less brief disturbances beside a real train."""

    def spurious(train: _Train, other: _Train) -> bool:
        small = train.amplitude < ECHO * other.amplitude and other.waves >= min(train.waves, SHORTEST_TRAIN)
        if train.regular:
            brief = train.waves < LONGEST_GROUP and other.regular
            follows = train.span > other.span and train.same_frequency(other)
            return small and (brief or (follows and train.waves < 1.5 * other.waves + LONGEST_GROUP / 2))
        if train.waves < LONGEST_GROUP and (other.regular or other.waves >= LONGEST_GROUP):
            return True
        return small and (other.regular or other.waves >= LONGEST_GROUP)

    return [train for train in trains if not any(spurious(train, other) for other in trains)] or list(trains)


def _narrowed(train: _Train, held: Sequence[Span], fewest: float) -> _Train:
    """The part of a train in which another signal is steady too, unless too little would be left."""
    shared = [span for span in held if _overlap(span, train.span) * train.frequency >= 1]
    if not (shared and train.regular):
        return train
    start, end = max(train.span[0], shared[0][0]), min(train.span[1], shared[-1][1])
    narrowed = _Train((start, end), train.amplitude, train.frequency)
    return narrowed if narrowed.waves >= max(fewest, train.waves / 3) else train


def _overlap(one: Span, other: Span) -> float:
    return min(one[1], other[1]) - max(one[0], other[0])


def _filled(known: Sequence[Stretch], start: float, end: float) -> list[Stretch]:
    """The stretches in order, with a changing one wherever they leave time over."""
    stretches = []
    for stretch in sorted(known, key=lambda stretch: stretch.start):
        if stretch.start > start:
            stretches.append(Stretch(start, stretch.start, "changing"))
        stretches.append(Stretch(max(start, stretch.start), stretch.end, stretch.kind))
        start = stretch.end
    return [*stretches, Stretch(start, end, "changing")] if end > start else stretches

"""What a channel reads with no output. An error in it would pass for power."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...checks import shapes
from ...core.constants import Array
from ...core.cure import Cure
from ...core.fields import Field, in_sentence
from ...core.results import Finding, Verdict, verdict_for
from ...core.run import Signal
from ...core.uncertainty import to_figures
from ...signals.pieces import thinned
from ...signals.stretches import block_means
from .batches import joined
from .fields import VOLTAGE

SHORTEST = 3.0  # seconds; in less, the mean of a swinging voltage need not be zero
FEWEST_CROSSINGS = 6
BOTH_WAYS = 0.1  # how far the lesser side of a swing must reach, as a share of the greater
LOPSIDED = 0.35  # skewness: a sine has none, and a rectified one 0.5 or more
SMOOTHED = 0.4  # of the highest reading: a floor above this is a capacitor's doing
DISCHARGE = 2.0  # how many times faster a capacitor fills than it empties, at the least
RIPPLE_RATE = 50.0  # Hz: enough to show its shape
PARTS = 4  # of a rectified record, each with a floor of its own
SLOW, NEAR = 0.3, 0.85  # of the swing's frequency
FEWEST_SWINGS = 6


@dataclass(frozen=True)
class Zero:
    """The level to take off the readings."""

    level: float
    measured: bool = False  # so the converter's own offset error has gone with it
    findings: tuple[Finding, ...] = ()


def without_drift(cut: list[Signal]) -> list[Signal]:
    """A coil's batches, less the tilt of their zero where that is enough to pass for power."""
    whole = joined(cut)
    time, values = whole.time, whole.values
    if np.ptp(time) < SHORTEST or len(values) < shapes.FEWEST_SAMPLES:
        return cut
    weights = np.concatenate([_taper(batch.values) for batch in cut])
    middle = float(np.average(time, weights=weights))
    slope = float((weights * (time - middle)) @ values / (weights @ (time - middle) ** 2))
    drift = slope * (time - middle)
    swings = np.count_nonzero(np.diff(values - drift > np.average(values, weights=weights))) / 2
    if swings < FEWEST_SWINGS or verdict_for(10 * drift.var() / values.var()) == "good":
        return cut
    return [replace(batch, values=batch.values - slope * (batch.time - middle)) for batch in cut]


def wander(signal: Signal, field: Field) -> list[Finding]:
    """Where the level moves far more slowly than the coil swings, and so passes for power."""
    values = thinned(signal).values
    if len(values) < shapes.FEWEST_SAMPLES or not np.ptp(values):
        return []
    weights = _taper(values)
    tapered = (values - np.average(values, weights=weights)) * weights
    energy = np.abs(np.fft.rfft(tapered)) ** 2
    swings = int(np.argmax(energy))
    slow, between, _ = (
        float(band.sum()) for band in np.split(energy, [int(SLOW * swings) + 1, int(NEAR * swings)])
    )
    # The taper hides a burst at either end of the record, but that is power all the same.
    seen = min(float((tapered @ tapered) / (weights @ weights) / values.var()), 1.0)
    share = seen * slow / float(energy.sum())
    # A coil's voltage is a rate of change, so even in sharp pulses it has less energy the slower the band.
    if swings < FEWEST_SWINGS or slow < between or (verdict := verdict_for(share)) == "good":
        return []
    message = (
        f"The zero of {in_sentence(field.label)} wanders, which makes about {share:.0%} of the power. "
        "Either the amplifier has not settled, or mains hum is beating with the sample rate."
    )
    return [Finding("zero-drift", message, verdict, field.name)]


def alternating_zero(signal: Signal, field: Field, stated: float) -> Zero:
    """A coil gives no steady output, so its mean is its zero, unless it may have been rectified."""
    values = signal.values
    if np.ptp(signal.time) < SHORTEST:
        return Zero(stated)
    mean = float(np.average(values, weights=_taper(values)))
    mean_square = float(np.mean((values - stated) ** 2))
    share = (mean - stated) ** 2 / mean_square if mean_square else 0.0
    if verdict_for(10 * share) == "good":
        return Zero(mean, measured=True) if stated else Zero(stated)
    low, high = np.percentile(values - stated, [1, 99]).tolist()
    both_ways = min(-low, high) > BOTH_WAYS * max(-low, high)
    from_zero = abs(min(low, high, key=abs)) <= BOTH_WAYS * max(-low, high)
    crossings = np.count_nonzero(np.diff(values > mean))
    offset = field.format(to_figures(abs(mean - stated), 3))
    side = "above" if mean > stated else "below"
    centred = f"{field.label} is centred {offset} {side} its stated zero of {field.format(stated)}."
    if crossings >= FEWEST_CROSSINGS and (
        (both_ways and abs(_skewness(values)) < LOPSIDED) or (stated and not from_zero)
    ):
        step = min(np.diff(np.unique(values)).min(), np.ptp(values) / 4)  # a square wave's height is no step
        if abs(mean - stated) < step:
            return Zero(mean, measured=True)  # a converter's own zero is no better than one step
        message = f"{centred} A coil gives no steady output, so that offset is taken out."
        # An offset far from the stated one puts the rest of the conditioning in doubt.
        finding = Finding("off-centre", message, "good" if both_ways else "doubtful", field.name)
        return Zero(mean, True, (finding,))
    message = (
        f"{centred} That is counted, and makes {share:.0%} of the power. "
        "Say whether the output is rectified, or the amplifier has an offset."
    )
    cures = [Cure("rectified", "yes")]
    if field is VOLTAGE:
        cures.append(Cure("signal_offset", f"{mean:.4g}"))
    verdict = _if_unexplained(share)
    return Zero(stated, False, (Finding("off-centre", message, verdict, field.name, cures=tuple(cures)),))


def rectified_zero(signal: Signal, field: Field, stated: float) -> Zero:
    """The stated zero holds. The troughs, which should come down to it, are a check on it."""
    sign = 1.0 if signal.values.mean() >= stated else -1.0
    values = sign * (signal.values - stated)
    if len(values) < shapes.FEWEST_SAMPLES or not values.any():
        return Zero(stated)
    floor, top = _floor(values), float(np.percentile(values, 99))
    if floor > SMOOTHED * top or (floor > 0 and _discharges(Signal(signal.time, values))):
        return Zero(stated)
    count = int(np.clip(min(np.ptp(signal.time) / SHORTEST, len(values) / 100), 1, PARTS))
    parts = np.array_split(values, count)
    floors = [_floor(part) for part in parts]
    if np.ptp(floors) <= shapes.noise(values, 4):
        floors = [floor] * count
    above_floors = np.concatenate([part - own for part, own in zip(parts, floors, strict=True)])
    share = 1 - float(np.mean(above_floors**2) / np.mean(values**2))
    if verdict_for(share) == "good":
        return Zero(stated)
    level = stated + sign * float(np.mean(floors))
    cures = [Cure("signal_offset", f"{level:.4g}")] if field is VOLTAGE else []
    verdict = _if_unexplained(share)
    if floor < -SMOOTHED * top:
        message = f"{field.label} swings both ways. Either it is not rectified, or it has an offset."
        cures.append(Cure("rectified", "no"))
    elif np.ptp(floors) > abs(np.mean(floors)):  # so no one offset would cure it
        low, high = (field.format(to_figures(stated + sign * own, 3)) for own in (min(floors), max(floors)))
        message = (
            f"The troughs of {in_sentence(field.label)} drift between {low} and {high}, which moves the "
            f"power by {abs(share):.0%}. Let the amplifier settle, and zero it again."
        )
        return Zero(stated, False, (Finding("zero-drift", message, verdict_for(share), field.name),))
    else:
        message = (
            f"{field.label} comes down to {field.format(level)}, not to {field.format(stated)}. If that is "
            f"an offset, and not a smoothing capacitor, the power is out by {abs(share):.0%}."
        )
    return Zero(stated, False, (Finding("off-centre", message, verdict, field.name, cures=tuple(cures)),))


def _if_unexplained(share: float) -> Verdict:
    """The weight of a level that may be real. A setting settles it, so it never calls for a repeat."""
    return "good" if verdict_for(share) == "good" else "doubtful"


def _discharges(rectified: Signal) -> bool:
    """Whether it sinks into its troughs and leaps out, as a capacitor does. A bare coil's are symmetrical."""
    time, values = rectified.time, rectified.values
    if rectified.rate > 2 * RIPPLE_RATE and np.ptp(time) > SHORTEST:  # or noise would hide the slopes
        values = block_means(rectified, np.arange(time[0], time[-1], 1 / RIPPLE_RATE, dtype=float))
    low = (values[1:] + values[:-1]) / 2 < np.mean(np.percentile(values, [1, 99]))
    steps = np.diff(values)[low]
    # It rises as far as it falls, so the sums of squares are in the ratio of the speeds.
    return bool(np.sum(steps[steps > 0] ** 2) > DISCHARGE * np.sum(steps[steps < 0] ** 2))


def _taper(values: Array) -> Array:
    """Weights under which the part-cycles at the ends do not count."""
    return np.hanning(len(values) + 2)[1:-1]


def _floor(values: Array) -> float:
    """The level that the troughs surely reach, allowing for noise and for the time between samples."""
    lowest = np.sort(values)[: max(len(values) // 12, 4)]
    noise = shapes.noise(values, 4)
    swing = float(np.ptp(values))
    band = min(2 * noise, 0.04 * swing) + 1e-9 * swing
    low = values <= lowest[-1] + 1.5 * band
    dwells = np.count_nonzero(low[1:] & low[:-1]) >= np.count_nonzero(low) / 3
    if dwells and np.ptp(lowest[len(lowest) // 8 :]) <= band:  # it rests there, as behind diodes
        rest = float(np.median(values[low]))
        return 0.0 if -noise < rest < 0 else rest  # the lowest readings lean to the noise's low side
    # Near a cusp the sorted readings rise in a straight line, which starts at the floor.
    floor = float(np.polyfit(np.arange(len(lowest)) + 0.5, lowest, 1)[1])
    step = float(np.percentile(np.abs(np.diff(values)), 90))
    coarseness = min(3 * step / swing, 0.75)  # few samples a hump may all miss the cusp
    doubt = 2 * noise + (coarseness * step if floor > 0 else 0.0)
    if floor <= 0:
        return min(floor + doubt, 0.0)
    rounding = 0.3 * swing * (step / swing) ** 3  # a sine's sides are not quite straight
    return max(floor - doubt, min(floor, _cusp(values) - rounding), 0.0)


def _cusp(values: Array) -> float:
    """Where the two sides of the usual trough would meet, between the samples."""
    before, here, after = values[:-2], values[1:-1], values[2:]
    troughs = (here < before) & (here <= after) & (here < np.percentile(values, 30))
    meetings = here - np.abs(after - before) / 2
    return float(np.median(meetings[troughs])) if troughs.any() else 0.0


def _skewness(values: Array) -> float:
    centred = values - values.mean()
    squares = centred * centred
    return float(np.mean(squares * centred) / np.mean(squares) ** 1.5)

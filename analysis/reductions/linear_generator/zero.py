"""What a channel reads with no output. An error in it would pass for power."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...checks import shapes
from ...core.constants import Array
from ...core.cure import Cure
from ...core.fields import Field
from ...core.results import Finding, Verdict, verdict_for
from ...core.run import Signal
from .fields import VOLTAGE

SHORTEST = 3.0  # seconds; in less, the mean of a swinging voltage need not be zero
FEWEST_CROSSINGS = 6
BOTH_WAYS = 0.1  # how far the lesser side of a swing must reach, as a share of the greater
LOPSIDED = 0.35  # skewness: a sine has none, and a rectified one 0.5 or more
SMOOTHED = 0.4  # of the highest reading: a floor above this is a capacitor's doing


@dataclass(frozen=True)
class Zero:
    """The level to take off the readings."""

    level: float
    measured: bool = False  # so the converter's own offset error has gone with it
    findings: tuple[Finding, ...] = ()


def alternating_zero(signal: Signal, field: Field, stated: float) -> Zero:
    """A coil gives no steady output, so its mean is its zero, unless it may have been rectified."""
    values = signal.values
    if np.ptp(signal.time) < SHORTEST:
        return Zero(stated)
    weights = np.hanning(len(values) + 2)[1:-1]  # so that part-cycles at the ends do not count
    mean = float(np.average(values, weights=weights))
    mean_square = float(np.mean((values - stated) ** 2))
    share = (mean - stated) ** 2 / mean_square if mean_square else 0.0
    if verdict_for(10 * share) == "good":
        return Zero(mean, measured=True) if stated else Zero(stated)
    low, high = np.percentile(values - stated, [1, 99]).tolist()
    both_ways = min(-low, high) > BOTH_WAYS * max(-low, high)
    from_zero = abs(min(low, high, key=abs)) <= BOTH_WAYS * max(-low, high)
    crossings = np.count_nonzero(np.diff(values > mean))
    centred = f"{field.label} is centred on {field.format(mean)}, not on {field.format(stated)}."
    if crossings >= FEWEST_CROSSINGS and (
        (both_ways and abs(_skewness(values)) < LOPSIDED) or (stated and not from_zero)
    ):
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
    verdict: Verdict = "good" if verdict_for(share) == "good" else "doubtful"  # it may well be right
    return Zero(stated, False, (Finding("off-centre", message, verdict, field.name, cures=tuple(cures)),))


def rectified_zero(signal: Signal, field: Field, stated: float) -> Zero:
    """The stated zero holds. The troughs, which should come down to it, are a check on it."""
    sign = 1.0 if signal.values.mean() >= stated else -1.0
    values = sign * (signal.values - stated)
    if len(values) < shapes.FEWEST_SAMPLES or not values.any():
        return Zero(stated)
    floor, top = _floor(values), float(np.percentile(values, 99))
    share = 1 - float(np.mean((values - floor) ** 2) / np.mean(values**2))
    if floor > SMOOTHED * top or verdict_for(share) == "good":
        return Zero(stated)
    level = stated + sign * floor
    cures = [Cure("signal_offset", f"{level:.4g}")] if field is VOLTAGE else []
    if floor < -SMOOTHED * top:
        message = f"{field.label} swings both ways. Either it is not rectified, or it has an offset."
        cures.append(Cure("rectified", "no"))
    else:
        message = (
            f"{field.label} comes down to {field.format(level)}, not to {field.format(stated)}. If that is "
            f"an offset, and not a smoothing capacitor, the power is out by {abs(share):.0%}."
        )
    return Zero(stated, False, (Finding("off-centre", message, "doubtful", field.name, cures=tuple(cures)),))


def _floor(values: Array) -> float:
    """The level that the troughs surely reach, allowing for noise and for the time between samples."""
    lowest = np.sort(values)[: max(len(values) // 12, 4)]
    noise = shapes.noise(values, 4)
    swing = float(np.ptp(values))
    band = min(2 * noise, 0.04 * swing) + 1e-9 * swing
    low = values <= lowest[-1] + 1.5 * band
    dwells = np.count_nonzero(low[1:] & low[:-1]) >= np.count_nonzero(low) / 3
    if dwells and np.ptp(lowest[len(lowest) // 8 :]) <= band:  # it rests there, as behind diodes
        return float(np.median(values[low]))
    # Near a cusp the sorted readings rise in a straight line, which starts at the floor.
    floor = float(np.polyfit(np.arange(len(lowest)) + 0.5, lowest, 1)[1])
    step = float(np.percentile(np.abs(np.diff(values)), 90))
    coarseness = min(3 * step / swing, 0.75)  # few samples a hump may all miss the cusp
    doubt = 2 * noise + (coarseness * step if floor > 0 else 0.0)
    return float(np.sign(floor)) * max(abs(floor) - doubt, 0.0)


def _skewness(values: Array) -> float:
    centred = values - values.mean()
    squares = centred * centred
    return float(np.mean(squares * centred) / np.mean(squares) ** 1.5)

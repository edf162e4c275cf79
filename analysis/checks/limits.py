"""Checks on what a reduction has worked out."""

import math
from collections.abc import Sequence

import numpy as np

from ..core.fields import Field
from ..core.results import Finding, Verdict, verdict_for
from ..core.run import Signal
from ..core.uncertainty import Uncertain

REPEATABILITY = 0.05  # repeats this close agree, however small their error bars
RIPPLE_HARMONICS = 6  # a rotor's blades each add one
HIDDEN_RIPPLE = 0.1  # of the mean: allowed for even where the samples show none


def too_few_cycles(count: float, least: int, noun: str = "cycles") -> list[Finding]:
    if count >= least:
        return []
    message = (
        f"Too few whole {noun} for a sound mean: {int(count)}, where {least} are needed. Record for longer."
    )
    return [Finding("few-cycles", message, "repeat" if count < least / 2 else "doubtful")]


def too_slow(
    signal: Signal, field: Field, frequency: float, least: float = 4.0, *, mean: bool = False
) -> list[Finding]:
    """Whether a signal that repeats at `frequency` has fewer than `least` samples a cycle.

    Where only its `mean` is wanted, that matters only as far as the ripple can move the mean.
    """
    rate = signal.rate
    if not 0 < rate < least * frequency:
        return []
    message = (
        f"{field.label} is sampled too slowly: {rate:.3g} Hz gives {rate / frequency:.2g} samples a cycle. "
        f"Sample at {math.ceil(max(10, least) * frequency)} Hz or more"
    )
    verdict: Verdict = "repeat" if rate < 2 * frequency else "doubtful"
    if mean:
        verdict = verdict_for(_ripple_in_mean(signal, frequency))
    message += " to see the ripple. The mean is sound as it is." if verdict == "good" else "."
    return [Finding("slow-sampling", message, verdict, field.name)]


def _ripple_in_mean(signal: Signal, frequency: float) -> float:
    """The share by which ripple can move the mean: samples that keep step with it all catch one phase."""
    values = signal.values
    size = max(abs(float(values.mean())), float(values.std()) / 4)
    seen = math.sqrt(2) * float(values.std()) / size if size else 0.0
    harmonics = np.arange(1, RIPPLE_HARMONICS + 1)
    times = signal.time[:2000]
    kept = np.abs(np.exp(2j * np.pi * frequency * np.outer(harmonics, times)).mean(axis=1))
    by_chance = 1 / math.sqrt(len(values))
    return max(seen, HIDDEN_RIPPLE) * max(float(np.max(kept / np.sqrt(harmonics))), by_chance)


def impossible_efficiency(efficiency: Uncertain | None, check: str, limit: float = 1.0) -> list[Finding]:
    """More power out than in. `check` names the inputs to suspect, as in "the arm and the flow speed"."""
    if efficiency is None or efficiency.value <= limit:
        return []
    message = f"An efficiency of {efficiency.value:.0%} is impossible. Check {check}."
    return [Finding("impossible-efficiency", message, "repeat")]


def disagreement(value: Uncertain, repeats: Sequence[Uncertain], field: Field) -> list[Finding]:
    """Whether a run stands apart from the other runs at its condition. Errors that they share cancel."""
    if not repeats:
        return []
    ordered = sorted(repeats, key=lambda repeat: repeat.value)
    # The median, since one bad repeat must not count.
    usual = (ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2
    difference = (value - usual).random_only
    if abs(difference.value) <= max(1.5 * difference.u95, REPEATABILITY * abs(usual.value)):
        return []
    message = (
        f"{field.label} is {field.format(value.value)}, but its repeats give {field.format(usual.value)}. "
        "Look for what changed on the rig."
    )
    return [Finding("disagrees", message, "doubtful")]

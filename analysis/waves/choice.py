"""Which probes speak for the waves: those in front of the device that are neither dead nor at a node."""

import statistics

import numpy as np

from ..core.fields import in_sentence
from ..core.results import Finding
from ..core.run import Run, Signal
from .incident import is_behind
from .probe import Probe, number_of, position_of, probes

WEAK = 0.15  # of the swing that the other probes see


def roles_in_waves(run: Run) -> list[str]:
    """Their roles in order. The first gives the run its heights and periods."""
    signals, settings = probes(run), run.settings
    ahead = [role for role in signals if not is_behind(position_of(role, settings), settings)]
    if len(ahead) < 2:
        return ahead or list(signals)
    heights = {role: 4 * _swing(signals[role]) for role in ahead}
    usual = statistics.median_high(heights.values())
    if usual < settings.value("calm_height"):
        return ahead
    return [role for role in ahead if heights[role] >= WEAK * usual] or ahead


def _swing(signal: Signal) -> float:
    """The standard deviation, from samples picked at random so that they keep step with no wave."""
    count = len(signal.values)
    return float(signal.values[np.random.default_rng(0).integers(count, size=2000)].std()) if count else 0.0


def passed_over(probe: Probe, first: Probe, *, separated: bool) -> list[Finding]:
    """A probe that sees little or nothing. Unless the others find the reflection, it may be at a node."""
    replaced = number_of(probe.role) < number_of(first.role)
    if not replaced and (probe.band or not probe.pieces):
        return []
    seen = "far smaller waves than the others" if probe.band else "no waves, and is not used"
    message = f"{probe.label} sees {seen}. It is out of the water, faulty, or at a node of a standing wave."
    if replaced:
        message += f" The heights and periods are those at {in_sentence(first.label)}."
    code = "probe-weak" if probe.band else "probe-calm"
    return [Finding(code, message, "good" if separated else "doubtful", probe.role)]

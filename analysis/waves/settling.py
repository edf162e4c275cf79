"""Whether the tank is ready: the waves have arrived and are steady or, with the wavemaker off, gone."""

import math

import numpy as np

from ..core.run import Run
from ..signals.pieces import even_pieces
from . import fields
from .band import waves_only
from .choice import roles_in_waves
from .crossings import Waves, find_waves
from .probe import rough_height
from .theory import group_speed

STEADY_WAVES = 5
HEIGHT_RANGE = 0.05
PERIOD_ERROR = 0.05
CALM_SECONDS = 4.0
LONGEST_WAIT = 14.0  # seconds; a caller need keep no more than 15


def settling(run: Run) -> str:
    """Why the data since the last change of a control is not yet fit to record; empty when it is."""
    roles = roles_in_waves(run)
    if not roles:
        return ""
    signal = run.signals[roles[0]]
    if len(signal.time) < 2 or np.ptp(signal.time) < CALM_SECONDS:
        return "Watching the water."
    end, calm = float(signal.time[-1]), run.settings.value("calm_height")
    newest = even_pieces([signal.between(end - CALM_SECONDS, end)])
    if not newest:
        return "The first probe has too few readings."
    height = rough_height(waves_only(newest))
    if fields.asked_size(run.settings) == 0:
        shown = fields.HM0.format
        return (
            ""
            if height < calm
            else f"The tank is calming: Hm0 is {shown(height)}, and calm is {shown(calm)}."
        )
    if height < calm or np.ptp(signal.time) < min(_travel_time(run), LONGEST_WAIT):
        return "The waves have not arrived yet."
    waves = find_waves(waves_only(even_pieces([signal])))
    needed = min(STEADY_WAVES, max(int(LONGEST_WAIT * (fields.asked_frequency(run.settings) or 1.0)) - 2, 1))
    if len(waves) < needed:
        return f"Counting waves: {len(waves)} of {needed}."
    return _regular(run, waves) if fields.asked_regular(run.settings) else ""


def _travel_time(run: Run) -> float:
    """Until the new waves have reached the probe and have begun to show; older ones may look steady."""
    distance, depth = run.settings.optional("probe_distance"), run.settings.value_or("depth", math.inf)
    frequency = fields.asked_frequency(run.settings)
    if not (distance and frequency):
        return 0.0
    return distance.value / group_speed(frequency, depth) + 4 / frequency


def _regular(run: Run, waves: Waves) -> str:
    heights, period = waves.heights[-STEADY_WAVES:], float(waves.periods[-STEADY_WAVES:].mean())
    asked = fields.asked_frequency(run.settings)
    if asked and abs(period * asked - 1) > PERIOD_ERROR:
        return f"The waves at the probe are {1 / period:.2f} Hz, not yet the {asked:.2f} Hz asked for."
    if np.ptp(heights) > HEIGHT_RANGE * heights.mean() + run.settings.value("calm_height") / 2:
        low, high = (fields.WAVE_HEIGHT.format(float(size)) for size in (heights.min(), heights.max()))
        return f"The wave height is still changing, between {low} and {high}."
    return ""

"""A channel's limits, and the words for a reading that breaks them."""

import numpy as np

from ...analysis.core.channel import Channel
from ...analysis.core.constants import Array
from ...analysis.core.units import pretty

_AT_END = 1e-9  # of a sensor's range: rounding in the calibration must not hide its end


def broken_limit(name: str, channel: Channel, values: Array) -> str:
    """Why these calibrated readings must stop the rig, or nothing."""
    above, below = channel.trip_above, channel.trip_below
    if above is None and below is None:
        return ""
    # Instruments seldom say which way they overflowed, and a negative scale turns the sign round.
    if np.isinf(values).any():
        return f"{name} is overloaded, which is beyond any limit."
    readings = values[~np.isnan(values)]
    if not len(readings):
        return ""
    lowest, highest = float(readings.min()), float(readings.max())
    if above is not None and highest > above:
        return f"{name} reached {_amount(highest, channel)}, above its limit of {above:g}."
    if below is not None and lowest < below:
        return f"{name} fell to {_amount(lowest, channel)}, below its limit of {below:g}."
    if _is_at_a_blind_end(channel, lowest, highest):
        return f"{name} is at the end of its sensor's range, so its limit cannot be watched."
    return ""


def _is_at_a_blind_end(channel: Channel, lowest: float, highest: float) -> bool:
    """Whether the sensor has run out of range on a side that has a limit, and so could never reach it."""
    if channel.range is None:
        return False
    bottom, top = channel.range
    margin = _AT_END * (top - bottom)
    at_top = highest + channel.zero >= top - margin
    at_bottom = bottom != 0 and lowest + channel.zero <= bottom + margin  # a sensor may rest at zero
    return (at_top and channel.trip_above is not None) or (at_bottom and channel.trip_below is not None)


def _amount(value: float, channel: Channel) -> str:
    return f"{value:.4g} {pretty(channel.unit)}".strip()

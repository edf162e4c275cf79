"""What a tank and its water cannot do. Each check raises InputError, naming the limit."""

from ..core.constants import Array
from ..core.errors import InputError
from ..core.settings import Settings
from ..signals.pieces import Piece
from ..waves import fields, theory
from ..waves.crossings import find_waves
from .fields import WEDGE
from .wave_file import RATE

DEPTH_LIMIT = 0.78  # the highest wave that a depth carries (McCowan, 1894)


def check_frequency(settings: Settings, frequency: float) -> None:
    low, high = settings.value("lowest_frequency"), settings.value("highest_frequency")
    if not low - 1e-9 <= frequency <= high + 1e-9:
        raise InputError(
            f"A frequency of {frequency:.4g} Hz is outside the tank's {low:g} to {high:g} Hz "
            "(lowest_frequency, highest_frequency)."
        )


def check_water(settings: Settings, surface: Array, length: float) -> None:
    heights = find_waves([Piece(0.0, RATE, surface[None])]).heights
    height, depth, shown = float(heights.max(initial=0.0)), settings.value("depth"), WEDGE.format
    if height > DEPTH_LIMIT * depth:
        raise InputError(
            f"A wave {shown(height)} high is too much for a depth of {depth:g} m, "
            f"which carries {shown(DEPTH_LIMIT * depth)} at most."
        )
    if height > (highest := theory.breaking_height(length, depth)):
        raise InputError(
            f"A wave {shown(height)} high and {length:.3g} m long would break: the steepest is "
            f"{shown(highest)} high. Ask for lower or longer waves."
        )


def check_stroke(settings: Settings, travel: float, length: float) -> None:
    limits = {"stroke_limit": settings.value("stroke_limit"), "depth": settings.value("depth")}
    if settings.text("sea") == fields.REGULAR:
        limits["stroke_ratio_limit"] = settings.value("stroke_ratio_limit") * length
    name = min(limits, key=lambda name: limits[name])
    if travel > limits[name]:
        raise InputError(
            f"It needs a stroke of ±{WEDGE.format(travel)}, over the limit of ±{WEDGE.format(limits[name])} "
            f"({name}). Ask for lower waves."
        )

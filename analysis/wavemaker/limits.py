"""What a tank and its water cannot do. Each check raises InputError, naming the limit."""

import math

from ..core.constants import Array
from ..core.cure import Cure
from ..core.errors import InputError
from ..core.fields import in_sentence
from ..core.settings import Settings
from ..signals.pieces import Piece
from ..waves import fields, theory
from ..waves.crossings import find_waves
from .fields import SEA_SETTINGS, WEDGE
from .wave_file import RATE

DEPTH_LIMIT = 0.78  # the highest wave that a depth carries (McCowan, 1894)
ROWS_A_WAVE = 4  # the fewest that a file may have, for its quickest component


def check_frequency(settings: Settings, frequency: float) -> None:
    low, high = settings.value("lowest_frequency"), settings.value("highest_frequency")
    if not low - 1e-9 <= frequency <= high + 1e-9:
        raise InputError(
            f"A frequency of {frequency:.3g} Hz is outside the tank's {low:g} to {high:g} Hz.",
            cures=[Cure("frequency"), Cure("lowest_frequency" if frequency < low else "highest_frequency")],
        )


def check_rate(settings: Settings, frequency: float) -> None:
    rate, least = settings.value("file_rate"), math.ceil(ROWS_A_WAVE * frequency)
    if rate < least:
        raise InputError(
            f"{rate:g} rows a second are too few for waves of up to {frequency:.3g} Hz, which need {least}.",
            cures=[Cure("file_rate")],
        )


def check_water(settings: Settings, surface: Array, length: float) -> None:
    heights = find_waves([Piece(0.0, RATE, surface[None])]).heights
    height, depth, shown = float(heights.max(initial=0.0)), settings.value("depth"), WEDGE.format
    if height > DEPTH_LIMIT * depth:
        raise InputError(
            f"A wave {shown(height)} high is too much for a depth of {depth:g} m, "
            f"which carries {shown(DEPTH_LIMIT * depth)} at most.",
            cures=[_lower_waves(settings, DEPTH_LIMIT * depth / height)],
        )
    if height > (highest := theory.breaking_height(length, depth)):
        raise InputError(
            f"A wave {shown(height)} high and {length:.3g} m long would break: the steepest is "
            f"{shown(highest)} high. Ask for lower or longer waves.",
            cures=[_lower_waves(settings, highest / height)],
        )


def check_stroke(settings: Settings, travel: float, length: float) -> None:
    limits = {"stroke_limit": settings.value("stroke_limit"), "depth": settings.value("depth")}
    if settings.text("sea") == fields.REGULAR:
        limits["stroke_ratio_limit"] = settings.value("stroke_ratio_limit") * length
    name = min(limits, key=lambda name: limits[name])
    if travel > limits[name]:
        limit = in_sentence(settings.field(name).label)
        raise InputError(
            f"It needs a stroke of ±{WEDGE.format(travel)}, and the {limit} "
            f"allows ±{WEDGE.format(limits[name])}. Ask for lower waves.",
            cures=[_lower_waves(settings, limits[name] / travel), Cure(name)],
        )


def _lower_waves(settings: Settings, share: float) -> Cure:
    """The size that was asked for, cut to this share of itself and rounded down to two figures."""
    own = SEA_SETTINGS[settings.text("sea")]
    size = next((field for field in own if field.unit == "m" and field.name in settings), None)
    if size is None:
        return Cure("amplitude")
    most = 1000 * share * settings.value(size.name)
    step = 10.0 ** (math.floor(math.log10(most)) - 1)
    return Cure(size.name, f"{math.floor(most / step) * step:g} mm")

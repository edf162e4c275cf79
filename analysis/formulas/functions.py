"""The operators and functions that a formula may use, and what each does to units."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.constants import Array
from ..core.errors import InputError
from ..signals.spans import longest_step
from .dimensions import ANGLE, PLAIN, TIME, Dimension


@dataclass(frozen=True)
class Function:
    arguments: int
    compute: Callable[..., Any]
    dimension: Callable[..., Dimension]  # raises InputError for units that do not fit
    takes_time: bool = False  # `compute` is given the samples' times first


def _alike(first: Dimension, *others: Dimension) -> Dimension:
    for other in others:
        if other != first:
            raise InputError(f"The units do not match: one side is {first}, and the other is {other}.")
    return first


def _of_angle(angle: Dimension) -> Dimension:
    if angle not in (ANGLE, PLAIN):
        raise InputError(f"This needs an angle, but what it is given is {angle}.")
    return PLAIN


def _of_plain(number: Dimension) -> Dimension:
    if number != PLAIN:
        raise InputError(f"This needs a plain number, but what it is given is {number}.")
    return PLAIN


def _angle_of_ratio(ratio: Dimension) -> Dimension:
    return _of_plain(ratio) * ANGLE


def _derivative(time: Array, values: Array) -> Array:
    """The slope through each sample's neighbours. No slope is taken across a gap."""
    if len(time) < 2:
        return np.full(len(time), np.nan)
    steps = np.diff(time)
    unbroken = steps <= longest_step(time)
    rises = np.pad(np.diff(values) * unbroken, 1)
    lengths = np.pad(steps * unbroken, 1)
    return np.asarray((rises[:-1] + rises[1:]) / (lengths[:-1] + lengths[1:]))


def _unwrapped(angle: Array) -> Array:
    """Only an angle that stays within one turn wraps; a fast counter's steps may pass half a turn."""
    wraps = len(angle) > 1 and np.ptp(angle) <= 1.02 * 2 * np.pi
    return np.unwrap(angle) if wraps else angle


OPERATORS = {
    "+": Function(2, np.add, _alike),
    "-": Function(2, np.subtract, _alike),
    "*": Function(2, np.multiply, Dimension.__mul__),
    "/": Function(2, np.divide, Dimension.__truediv__),
    "negative": Function(1, np.negative, _alike),
}

FUNCTIONS = {
    "abs": Function(1, np.abs, _alike),
    "sign": Function(1, np.sign, lambda _: PLAIN),
    "sqrt": Function(1, np.sqrt, lambda square: square**0.5),
    "min": Function(2, np.minimum, _alike),
    "max": Function(2, np.maximum, _alike),
    "hypot": Function(2, np.hypot, _alike),
    "exp": Function(1, np.exp, _of_plain),
    "ln": Function(1, np.log, _of_plain),
    "log": Function(1, np.log, _of_plain),
    "log10": Function(1, np.log10, _of_plain),
    "sin": Function(1, np.sin, _of_angle),
    "cos": Function(1, np.cos, _of_angle),
    "tan": Function(1, np.tan, _of_angle),
    "asin": Function(1, np.arcsin, _angle_of_ratio),
    "acos": Function(1, np.arccos, _angle_of_ratio),
    "atan": Function(1, np.arctan, _angle_of_ratio),
    "atan2": Function(2, np.arctan2, lambda y, x: _angle_of_ratio(_alike(y, x) / x)),
    "unwrap": Function(1, lambda _, angle: _unwrapped(angle), _alike, takes_time=True),
    "derivative": Function(1, _derivative, lambda quantity: quantity / TIME, takes_time=True),
}

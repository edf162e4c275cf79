"""Rough inertias that a sweep itself shows, in kg·m². They serve to warn, and never correct a result.

Both come from the shaft's equation of motion: brake torque = the device's torque − inertia × acceleration.
"""

import math

import numpy as np

from ...core.constants import Array
from ...core.fitting import off_polynomial
from .shaft import Shaft

CLEAR_LAG = 0.5  # the correlation of torque with slowing that is taken for inertia
FEWEST_BLOCKS = 24
FALL_BLOCK = 0.2  # seconds


def inertia_by_lag(torque: Array, speed: Array, acceleration: Array) -> float:
    """From how the speed lags wherever the brake changes its pace. Zero unless that is clear."""
    running = slice(int(np.argmax(speed > 0.95 * speed.max())), None)  # a rising flow looks like lag
    blocks = torque[running], speed[running], acceleration[running]
    if len(speed[running]) < FEWEST_BLOCKS:
        return 0.0
    slowing = -np.convolve(acceleration[running], np.ones(4) / 4, "valid")
    if slowing.min() > 0.4 * np.median(slowing):  # at one pace throughout, lag only shifts the curve
        return 0.0
    inertia, correlation = _against_slowing(*blocks, degree=3)
    # A supple curve takes up much of the lag, but all of a bend that is the device's own.
    _, supple_correlation = _against_slowing(*blocks, degree=5)
    return inertia if correlation > CLEAR_LAG and supple_correlation > CLEAR_LAG / 2 else 0.0


def inertia_by_fall(fall: Shaft, brake: float) -> float:
    """From how fast the brake stops the shaft beyond a stall cliff, with the torque that the device lost."""
    edges = fall.split(max(int(fall.duration / FALL_BLOCK), 2))
    speed = fall.means(fall.speed, edges)
    halfway = int(np.argmax(speed < speed[0] / 2))
    if fall.means(fall.torque, edges)[max(halfway - 1, 0)] < brake / 2:  # the rig was shut down
        return 0.0
    slowing = float(-np.diff(speed).min() / edges[1])
    at_rest = float(np.median(fall.torque[fall.stopped])) if fall.stopped.any() else 0.0
    lost = float(np.clip(brake - at_rest, 0.0, brake / 2))  # an operator may have let the brake off too
    return lost / slowing if slowing > 0 else 0.0


def _against_slowing(torque: Array, speed: Array, acceleration: Array, degree: int) -> tuple[float, float]:
    """The slope and the correlation of torque against slowing, beyond what a curve in speed explains."""
    excess, slowing = off_polynomial(speed, torque, degree), off_polynomial(speed, -acceleration, degree)
    together = float(excess @ slowing)
    if together <= 0:
        return 0.0, 0.0
    return together / float(slowing @ slowing), together / math.sqrt((excess @ excess) * (slowing @ slowing))

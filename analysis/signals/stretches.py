"""Dividing a record into idle, changing and steady stretches.

Each level is averaged over blocks. The blocks are then cut into the flat and sloping pieces that fit best,
by optimal partitioning (Jackson et al., 2005), with a price on each piece so that noise buys none.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from ..core.constants import Array
from ..core.run import Signal
from ..core.stretch import Stretch

MOST_BLOCKS = 240
FEWEST_BLOCKS = 6  # a shorter record cannot show a change apart from its own noise
SHORTEST_STEADY = 3  # blocks
PIECE_PRICE, SLOPE_PRICE = 16.0, 8.0  # in variances of a block


@dataclass(frozen=True)
class Level:
    """A signal whose mean holds still while the rig is steady, as a torque or a wave's height does."""

    signal: Signal
    tolerance: float = 0.05  # the share of its highest level by which it may move and still be steady
    idle_below: float | None = None  # the share of its highest level under which the rig is at rest


@dataclass(frozen=True)
class _Piece:
    first: int  # block
    last: int  # one past its end
    kind: Literal["idle", "changing", "steady"]


def find_stretches(levels: Sequence[Level], cycle: float) -> list[Stretch]:
    """The whole of the time that all the levels cover, in order. Ripple within `cycle` seconds is ignored.

    The rig is idle where every level that has an `idle_below` is under it.
    """
    levels = [level for level in levels if len(level.signal.time) > 1]
    if not levels:
        return []
    start = max(float(level.signal.time[0]) for level in levels)
    end = min(float(level.signal.time[-1]) for level in levels)
    if end <= start:
        return []
    block = max(cycle, *(1 / level.signal.rate for level in levels if level.signal.rate))
    count = min(int((end - start) / block), MOST_BLOCKS)
    if count < FEWEST_BLOCKS:
        return [Stretch(start, end, "steady")]
    edges = np.linspace(start, end, count + 1)
    means = np.array([block_means(level.signal, edges) for level in levels])
    highest = np.abs(means).max(axis=1)
    allowed = np.maximum(highest * [level.tolerance for level in levels], 4 * _block_noise(means))
    scaled = means / np.where(allowed > 0, allowed, 1.0)[:, None]
    pieces = [
        _Piece(first, last, _kind(scaled[:, first:last], _rests(levels, means[:, first:last], highest)))
        for first, last in pairwise(_best_cuts(4 * scaled))
    ]
    return [
        Stretch(float(edges[piece.first]), float(edges[piece.last]), piece.kind)
        for piece in _joined(pieces, scaled)
    ]


def block_means(signal: Signal, edges: Array) -> Array:
    """The mean of the samples between each pair of edges. A block with none lies between its neighbours."""
    places = np.searchsorted(signal.time, edges)
    totals = np.concatenate([[0.0], np.cumsum(signal.values)])[places]
    counts = np.diff(places)
    filled = counts > 0
    centres = (edges[1:] + edges[:-1]) / 2
    if not filled.any():
        return np.interp(centres, signal.time, signal.values)
    return np.asarray(np.interp(centres, centres[filled], np.diff(totals)[filled] / counts[filled]))


def _block_noise(means: Array) -> Array:
    """Each level's standard deviation from block to block. Second differences see no ramp, and few steps."""
    return np.asarray(np.median(np.abs(np.diff(means, 2)), axis=1) / 0.6745 / np.sqrt(6))


def _best_cuts(values: Array) -> list[int]:
    """Where to cut rows of unit variance, so that the squared misfit plus the pieces' price is least."""
    count = values.shape[1]
    centred = values - values.mean(axis=1, keepdims=True)
    sums, squares, moments = (
        np.pad(np.cumsum(terms, axis=1), ((0, 0), (1, 0)))
        for terms in (centred, centred**2, centred * np.arange(count))
    )
    least = np.zeros(count + 1)
    previous = np.zeros(count + 1, int)
    for last in range(1, count + 1):
        first = np.arange(last)
        size = last - first
        total = sums[:, [last]] - sums[:, :last]
        flat = (squares[:, [last]] - squares[:, :last] - total**2 / size).sum(axis=0)
        moment = moments[:, [last]] - moments[:, :last] - total * (first + last - 1) / 2
        slope_gain = (moment**2).sum(axis=0) / np.maximum(size * (size**2 - 1) / 12, 0.5)
        cost = least[:last] + PIECE_PRICE + np.minimum(flat, flat - slope_gain + SLOPE_PRICE)
        previous[last] = cost.argmin()
        least[last] = cost.min()
    cuts = [count]
    while cuts[-1]:
        cuts.append(int(previous[cuts[-1]]))
    return cuts[::-1]


def _rests(levels: Sequence[Level], means: Array, highest: Array) -> bool:
    resting = [
        abs(float(row.mean())) <= level.idle_below * top
        for level, row, top in zip(levels, means, highest, strict=True)
        if level.idle_below is not None
    ]
    return bool(resting) and all(resting)


def _kind(scaled: Array, rests: bool) -> Literal["idle", "changing", "steady"]:
    if rests:
        return "idle"
    count = scaled.shape[1]
    if count < SHORTEST_STEADY:
        return "changing"
    rise = np.polyfit(np.linspace(0, 1, count), scaled.T, 1)[0]
    return "steady" if np.abs(rise).max() <= 1 else "changing"


def _joined(pieces: Sequence[_Piece], scaled: Array) -> list[_Piece]:
    """Neighbours of one kind as one piece; steady ones only where they hold the same levels."""

    def level(piece: _Piece) -> Array:
        return np.asarray(scaled[:, piece.first : piece.last].mean(axis=1))

    joined = [pieces[0]]
    for piece in pieces[1:]:
        before = joined[-1]
        steps = piece.kind == "steady" and np.abs(level(piece) - level(before)).max() > 1
        if piece.kind == before.kind and not steps:
            joined[-1] = _Piece(before.first, piece.last, piece.kind)
        else:
            joined.append(piece)
    return joined

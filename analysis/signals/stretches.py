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

MOST_BLOCKS = 720  # 5 s each in an hour
FEWEST_BLOCKS = 6  # a shorter record cannot show a change apart from its own noise
SHORTEST_STEADY = 3  # blocks
PIECE_PRICE, SLOPE_PRICE = 16.0, 8.0  # in variances of a block
NOISE_REACH = 4.0  # standard deviations by which noise alone may move a level
WANDER_GROWTH = 2.2  # the most that wander grows when its time scale doubles; steps and bends grow faster
_MOST_SLOTS = 100_000  # blocks, counting the empty ones in gaps
_QUARTILE_DEVIATION, _MEDIAN_DEVIATION = 0.3186, 0.6745  # of a normal distribution, in standard deviations

Kind = Literal["idle", "changing", "steady"]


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
    kind: Kind

    def of(self, blocks: Array) -> Array:
        return blocks[:, self.first : self.last]


def find_stretches(levels: Sequence[Level], cycle: float) -> list[Stretch]:
    """The whole of the time that all the levels cover, in order. Ripple within `cycle` seconds is ignored.

    The rig is idle where every level that has an `idle_below` is under it. A gap ends no stretch.
    """
    levels = [level for level in levels if len(level.signal.time) > 1]
    if not levels:
        return []
    start = max(float(level.signal.time[0]) for level in levels)
    end = min(float(level.signal.time[-1]) for level in levels)
    if end <= start:
        return []
    edges = _block_edges([level.signal for level in levels], start, end, cycle)
    if len(edges) <= FEWEST_BLOCKS:
        return [Stretch(start, end, "steady")]
    means = np.array([block_means(level.signal, edges) for level in levels])
    return [
        Stretch(float(edges[piece.first]), float(edges[piece.last]), piece.kind)
        for piece in _pieces(levels, means)
    ]


def block_means(signal: Signal, edges: Array) -> Array:
    """The mean of the samples between each pair of edges. A block with none lies between its neighbours."""
    places = np.searchsorted(signal.time, edges)
    counts = np.diff(places)
    filled = counts > 0
    centres = (edges[1:] + edges[:-1]) / 2
    if not filled.any():
        return np.interp(centres, signal.time, signal.values)
    totals = np.add.reduceat(signal.values[: places[-1]], places[:-1][filled])
    return np.asarray(np.interp(centres, centres[filled], totals / counts[filled]))


def _block_edges(signals: Sequence[Signal], start: float, end: float, cycle: float) -> Array:
    """Blocks of a cycle or more, each with samples of every signal. A gap joins the block before it."""
    rates = [signal.rate or np.inf for signal in signals]
    recorded = min(
        end - start, *(len(signal.time) / rate for signal, rate in zip(signals, rates, strict=True))
    )
    block = max(cycle, 1 / min(rates), recorded / MOST_BLOCKS, (end - start) / _MOST_SLOTS)
    edges = np.linspace(start, end, max(int((end - start) / block), 1) + 1)
    filled = np.ones(len(edges) - 1, bool)
    for signal, rate in zip(signals, rates, strict=True):
        # A sliver beside a gap holds only part of a cycle.
        filled &= np.diff(np.searchsorted(signal.time, edges)) >= max(0.5 * block * min(rate, 1e9), 1) - 1e-9
    return np.concatenate([[start], edges[:-1][filled][1:], [end]])


def _pieces(levels: Sequence[Level], means: Array) -> list[_Piece]:
    highest = np.abs(means).max(axis=1)
    tolerated = highest * [level.tolerance for level in levels]
    noise = np.array([_noise(row, most) for row, most in zip(means, tolerated, strict=True)])
    allowed = np.maximum(tolerated, NOISE_REACH * noise)
    scaled = means / np.where(allowed > 0, allowed, 1.0)[:, None]  # a move of more than 1 is a change
    flat = np.ptp(scaled, axis=1).max() <= 1
    cuts = [0, means.shape[1]] if flat else _best_cuts(NOISE_REACH * scaled)
    pieces = [
        _Piece(first, last, _kind(scaled[:, first:last], _rests(levels, means[:, first:last], highest)))
        for first, last in pairwise(cuts)
    ]
    pieces = _across_wander(_joined(pieces, scaled), scaled)
    return _joined([part for piece in pieces for part in _without_tails(piece, scaled)], scaled)


def _noise(blocks: Array, most_wander: float) -> float:
    """A level's standard deviation from block to block, or its slower wander, up to `most_wander`.

    Second differences see no ramp, and their median sees few steps.
    """

    def at_lag(lag: int) -> float:
        bends = blocks[2 * lag :] - 2 * blocks[lag:-lag] + blocks[: -2 * lag]
        return float(np.median(np.abs(bends)) / _MEDIAN_DEVIATION / np.sqrt(6))

    # Loads that are held for a few blocks each leave only the smaller steps to tell the noise by.
    by_small_steps = float(np.percentile(np.abs(np.diff(blocks)), 25) / _QUARTILE_DEVIATION / np.sqrt(2))
    noise = wander = min(at_lag(1), 2.5 * by_small_steps)
    lag = 2
    while 8 * lag <= len(blocks) and (slower := at_lag(lag)) <= WANDER_GROWTH * wander:
        wander = max(wander, slower)
        lag *= 2
    return max(noise, min(wander, most_wander))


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


def _kind(scaled: Array, rests: bool) -> Kind:
    if rests:
        return "idle"
    if scaled.shape[1] < SHORTEST_STEADY:
        return "changing"
    return "steady" if _rise(scaled) <= 1 else "changing"


def _rise(scaled: Array) -> float:
    """The furthest that any level's straight line moves from the first block to the last."""
    along = np.linspace(-0.5, 0.5, scaled.shape[1])
    return float(np.abs(scaled @ along).max() / (along @ along))


def _joined(pieces: Sequence[_Piece], scaled: Array) -> list[_Piece]:
    """Neighbours of one kind as one piece; steady ones only where they hold the same levels."""
    joined = [pieces[0]]
    for piece in pieces[1:]:
        before = joined[-1]
        step = np.abs(piece.of(scaled).mean(axis=1) - before.of(scaled).mean(axis=1)).max()
        if piece.kind == before.kind and (piece.kind != "steady" or step <= 1):
            joined[-1] = _Piece(before.first, piece.last, piece.kind)
        else:
            joined.append(piece)
    return joined


def _across_wander(pieces: Sequence[_Piece], scaled: Array) -> list[_Piece]:
    """The longest rows of pieces that only wander about one level, each as one steady piece."""
    merged = []
    index = 0
    while index < len(pieces):
        piece, following = pieces[index], index + 1
        for last in range(index, len(pieces)):
            if pieces[last].kind == "idle":
                break
            whole = _Piece(pieces[index].first, pieces[last].last, "steady")
            if np.ptp(whole.of(scaled), axis=1).max() > 3:
                break
            if _only_wanders(whole.of(scaled)):
                piece, following = whole, last + 1
        merged.append(piece)
        index = following
    return merged


def _only_wanders(scaled: Array) -> bool:
    """Whether the levels move little, by small steps, and come back. A load is changed at a stroke."""
    if scaled.shape[1] < FEWEST_BLOCKS:
        return False
    steps = np.abs(scaled[:, 2:] - scaled[:, :-2])  # over two blocks, since one may straddle a step
    sudden = steps.max(axis=1) > np.maximum(1.0, 8 * np.median(steps, axis=1))
    return bool(not sudden.any() and scaled.std(axis=1).max() <= 0.6 and _rise(scaled) <= 1.25)


def _without_tails(piece: _Piece, scaled: Array) -> list[_Piece]:
    """A steady piece, less the blocks at its ends that still belong to the change beside it."""
    if piece.kind != "steady":
        return [piece]
    blocks = piece.of(scaled)
    astray = np.abs(blocks - np.median(blocks, axis=1, keepdims=True))
    scatter = np.median(astray, axis=1, keepdims=True) / _MEDIAN_DEVIATION
    settled = np.flatnonzero((astray <= np.maximum(3.5 * scatter, 0.25)).all(axis=0))
    if len(settled) < SHORTEST_STEADY:
        return [piece]
    first = piece.first + int(settled[0]) if piece.first > 0 else 0
    last = piece.first + int(settled[-1]) + 1 if piece.last < scaled.shape[1] else piece.last
    parts = [
        _Piece(piece.first, first, "changing"),
        _Piece(first, last, "steady"),
        _Piece(last, piece.last, "changing"),
    ]
    return [part for part in parts if part.last > part.first]

"""Choosing the next load from the curve so far, until peak power is known well enough."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ....analysis.core.fitting import fit_polynomial
from ....analysis.core.uncertainty import Uncertain, to_figures, weighted_sum

STEP = 1.4  # between loads, while looking for both sides of the peak
SHOULDER, REACH = 0.7, 1.6  # a parabola holds down to this share of the best power, and this far in load
SAME_LOAD = 0.04  # a load this near one already tried is not worth the change
FEWEST_RUNS = 5

Trial = tuple[float, Uncertain | None]  # a load and its power; None for a stall or a failed run


@dataclass(frozen=True)
class Search:
    """What is known so far. It is over when there is no `next_load`."""

    next_load: float | None
    load: float | None = None
    power: Uncertain | None = None
    at_limit: bool = False  # power was still rising at the last load allowed


def search(trials: Sequence[Trial], lowest: float, highest: float, target: float) -> Search:
    """Step until the best load has a worse one on each side, close in on any cliff, then refine the top."""
    curve = {load: plain_mean([p for at, p in trials if at == load and p]) for load in sorted(dict(trials))}
    powers = {load: power for load, power in curve.items() if power and power.value > 0}
    if not powers:
        load = max(_rounded(min(curve, default=highest) / 2), lowest)
        return Search(None if load in curve else load)
    best = max(powers, key=lambda load: powers[load].value)
    top = {load for load, power in powers.items() if power.value >= SHOULDER * powers[best].value}
    below = max((load for load in curve if load < best), default=None)
    above = min((load for load in curve if load > best), default=None)

    def probe(load: float) -> Search:
        return Search(min(max(_rounded(load), lowest), highest), best, powers[best])

    if above is None and best < highest:
        return probe(best * STEP)
    cliff = above is not None and above not in top
    lighter_is_untried = below is None and best > lowest
    # A shaft that only crawls is beside a cliff too, so two failures above it send the search lower.
    may_be_past_peak = lighter_is_untried and sum(load > best for load in curve) > 1
    # Power grows no faster than the load, so a gap this narrow hides less than the target.
    is_wide = above and above - best > target * best and _rounded((best + above) / 2) not in curve
    if cliff and above and is_wide and not may_be_past_peak:
        return probe((best + above) / 2)
    if lighter_is_untried:
        return probe(best / STEP)
    if not cliff and below and below not in top and _rounded((below + best) / 2) not in curve:
        return probe((below + best) / 2)

    at_limit = below is None or above is None
    near = {load for load in top if best / REACH <= load <= best * REACH} | {below, above}
    points = [(load, power) for load, power in trials if power and load in near]
    load, power = (_fitted(points, powers[best]) if {below, above} <= top else None) or (best, powers[best])
    if len(trials) >= FEWEST_RUNS and power.random_only.u95 <= target * power.value:
        return Search(None, load, power, at_limit)
    nearest = min(top, key=lambda tried: abs(tried - load))
    return Search(nearest if abs(nearest - load) <= SAME_LOAD * load else _rounded(load), load, power)


def _fitted(points: Sequence[tuple[float, Uncertain]], best: Uncertain) -> tuple[float, Uncertain] | None:
    """The top of a parabola, unless a measurement clearly stands above it."""
    loads = [load for load, _ in points]
    peak = fit_polynomial(loads, [power for _, power in points], 2).peak(min(loads), max(loads))
    if peak is None or best.value - peak[1].value > 2 * best.random_only.u95:
        return None
    return peak[0].value, peak[1]


def plain_mean(values: Sequence[Uncertain]) -> Uncertain | None:
    """With the values' own uncertainties only, whatever their scatter."""
    return weighted_sum([1 / len(values)] * len(values), values) if values else None


def _rounded(load: float) -> float:
    return to_figures(load, 3)

"""How the speed varies through one lift: where it is steady, and where it falters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.constants import Array, Span
from ...core.run import Signal
from ...signals.spans import stretches
from .lift import smoothed

STEPS = 8  # speeds in each window
UP_TO_SPEED = 0.02, 0.1  # the least and the most by which a steady speed may differ from the usual
FALTERS = 0.2, 0.5  # likewise for a speed that has surely left it
CREEP = 0.15  # of the usual speed: below it the weight is settling on its rope, not being lifted
_MEDIAN_DEVIATION = 0.6745  # of a normal distribution, in standard deviations


@dataclass(frozen=True)
class LiftPace:
    """The mean speed over a `window` of seconds about each time, which hides the ripple of each turn."""

    time: Array
    speed: Array
    window: float

    @property
    def usual(self) -> float:
        """The median speed, by height gained and not by time, so that rests do not count."""
        ordered = np.sort(self.speed)
        gained = np.cumsum(np.maximum(ordered, 0.0))
        return float(ordered[np.searchsorted(gained, gained[-1] / 2)])

    @property
    def scatter(self) -> float:
        """The standard deviation of the speed from one window to the next."""
        changes = np.abs(self.speed[STEPS:] - self.speed[:-STEPS])
        return float(np.median(changes)) / _MEDIAN_DEVIATION / 2**0.5

    @property
    def tolerance(self) -> float:
        """How far from the usual a steady speed may be."""
        return self._allowance(2, UP_TO_SPEED)

    def steady_span(self) -> Span:
        """From coming up to speed until slowing for the last time. A stall in between stays in it."""
        steady = self.time[np.abs(self.speed - self.usual) <= self.tolerance]
        return float(steady[0] - self.window / 2), float(steady[-1] + self.window / 2)

    def falters(self) -> tuple[tuple[Span, ...], float]:
        """When the speed is far from the usual, and the share by which that lowers its mean."""
        shortfall = self.usual - self.speed
        far = np.abs(shortfall) > self._allowance(5, FALTERS)
        lost = float(shortfall[far].sum()) / (len(shortfall) + STEPS - 1) / self.usual
        return stretches(self.time, far, join=self.window), lost

    def other_speed(self) -> tuple[Span, float] | None:
        """Where the weight holds a second speed for a few windows, and its ratio to the usual one."""
        ratios = self.speed[:-STEPS] / self.usual
        flat = np.abs(self.speed[STEPS:] - self.speed[:-STEPS]) <= self.tolerance
        apart = (np.abs(ratios - 1) > max(0.08, 2 * self.tolerance / self.usual)) & (ratios > CREEP)
        time = self.time[:-STEPS]
        spans = stretches(time, flat & apart, join=self.window / 2)
        start, end = max(spans, key=lambda span: span[1] - span[0], default=(0.0, 0.0))
        if end - start < self.window:
            return None
        held = ratios[(time >= start) & (time <= end)]
        ratio, (early, late) = float(np.median(held)), np.array_split(held, 2)
        if abs(late.mean() - early.mean()) > abs(ratio - 1) / 4:  # it is only a slow run-up
            return None
        return (start, end + self.window), ratio

    def trend(self) -> float:
        """The share by which the speed rises from start to end; zero if scatter could explain it."""
        change = float(np.polyfit(self.time, self.speed, 1)[0] * np.ptp(self.time))
        steps = np.diff(self.speed[:: STEPS // 2])
        one_way = abs(steps.sum()) > 0.5 * np.abs(steps).sum()
        return change / self.usual if one_way and abs(change) > 3 * self.scatter else 0.0

    def _allowance(self, deviations: float, limits: tuple[float, float]) -> float:
        return float(np.clip(deviations * self.scatter, limits[0] * self.usual, limits[1] * self.usual))


def find_pace(signal: Signal, span: Span, period: float | None) -> LiftPace | None:
    """The pace over `span`; None if that is too short to show one."""
    lift, duration = signal.between(*span), span[1] - span[0]
    if len(lift.time) < STEPS or duration <= 0:
        return None
    if period:
        pace = _pace(lift, period) if 2.3 < duration / period < len(lift.time) else None
    else:
        # The shortest window that hides the ripple about as well as any.
        shortest = max(duration / 16, min(2 / lift.rate, duration / 4))
        paces = [_pace(lift, window) for window in np.geomspace(shortest, duration / 3.5, 32).tolist()]
        least = min(pace.scatter * pace.window for pace in paces)
        pace = next(pace for pace in paces if pace.scatter * pace.window <= 2 * least)
    return pace if pace and pace.usual > 0 else None


def _pace(lift: Signal, window: float) -> LiftPace:
    times = np.arange(lift.time[0], lift.time[-1] + 1e-9, window / STEPS, dtype=float)
    heights = smoothed(lift, times, window / 4)
    return LiftPace(times[STEPS:] - window / 2, (heights[STEPS:] - heights[:-STEPS]) / window, window)

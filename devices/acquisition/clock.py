"""Putting one instrument's rows on the bench clock."""

import math
from collections import deque

import numpy as np

from ...analysis.core.constants import Array

_WINDOW = 2.0  # seconds over which the quickest delivery is taken as the true offset
_WINDOWS_TO_FIT = 5
_LARGEST_DRIFT = 0.02  # a ceramic resonator is within 0.5%; beyond this the clock is not what it claims
_LARGEST_SLEW = 0.002
_CATCH_UP = 20.0  # seconds in which an offset error is worked off


class StreamClock:
    """Times never go backwards, and are never stepped to correct drift: the rate is trimmed instead."""

    def __init__(self) -> None:
        self.last = -math.inf
        self.restarts = 0
        self.implausible_speed: float | None = None  # device seconds per real second
        self._previous: float | None = None  # the device's last stamp, as it sent it
        self._arrived = 0.0
        self._gain = 1.0
        self._elapsed = 0.0  # device seconds since it was anchored
        self._window: tuple[float, float] | None = None  # the least lag so far, and when
        self._window_start = 0.0
        self._lags: deque[tuple[float, float]] = deque(maxlen=60)

    def forget_device(self) -> None:
        """After a reconnection the device's clock may be anywhere."""
        self._previous = None

    def on_arrival(self, rows: int, since: float, arrived: float, step: float | None = None) -> Array:
        """Rows without a clock of their own are spread evenly over the time in which they came."""
        start = max(self.last, since - 0.1)
        if step and start > self.last:  # after a silence, nothing says when they began but their own pace
            start = max(start, arrived - rows * step)
        return self._keep(np.linspace(start, max(arrived, start + 1e-6 * rows), rows + 1)[1:])

    def from_device(self, stamps: Array, wrap: float | None, arrived: float) -> Array:
        steps = np.diff(stamps, prepend=stamps[0] if self._previous is None else self._previous)
        waited = arrived - self._arrived
        longest = waited + 2.0 + 10 * abs(float(np.median(steps))) * (len(steps) > 2)
        if wrap:
            steps[(steps < 0) & (steps + wrap <= longest)] += wrap
        broken = (steps < 0) | (steps > longest)
        self.restarts += int(broken.sum())
        broken[0] |= self._previous is None
        steps[broken] = 0.0
        steps_here = steps * self._gain
        for index in np.flatnonzero(broken):
            # Start again from the host's clock, as late as the rows that follow allow.
            start = arrived - float(steps_here[index:].sum())
            if math.isinf(self.last):
                self.last = start
            else:
                steps_here[index] = max(start - self.last - float(steps_here[:index].sum()), 1e-6)
            self._elapsed, self._window_start, self._window = 0.0, 0.0, None
            self._lags.clear()
        self._previous, self._arrived = float(stamps[-1]), arrived
        times = self._keep(self.last + np.cumsum(steps_here))
        self._elapsed += float(steps.sum())
        self._observe(arrived)
        return times

    def _keep(self, times: Array) -> Array:
        self.last = float(times[-1])
        return times

    def _observe(self, arrived: float) -> None:
        """Delivery is only ever late, so the least lag in each window shows how the two clocks really run."""
        seen = arrived - self._elapsed, self._elapsed
        self._window = min(self._window or seen, seen)
        if self._elapsed - self._window_start < _WINDOW:
            return
        self._lags.append(self._window)
        self._window, self._window_start = None, self._elapsed
        if len(self._lags) < _WINDOWS_TO_FIT:
            return
        lag, when = np.array(self._lags).T
        first, second = np.triu_indices(len(lag), 1)
        drift = float(np.median((lag[second] - lag[first]) / (when[second] - when[first] + 1e-9)))
        if abs(drift) > _LARGEST_DRIFT:
            self.implausible_speed, self._gain = 1 / max(1 + drift, 1e-6), 1.0
            return
        target = self._elapsed + float(np.median(lag + drift * (self._elapsed - when)))
        slew = min(max((target - self.last) / _CATCH_UP, -_LARGEST_SLEW), _LARGEST_SLEW)
        self._gain = 1 + drift + slew


class Ticks:
    """Spreads rows that share a stamp, from a clock coarser than their rate, over that clock's tick."""

    def __init__(self) -> None:
        self._previous = math.nan
        self._shortest = math.inf
        self._rows = 0  # so far, in the newest tick
        self._most = 1  # in any tick

    @property
    def length(self) -> float:
        """Of a tick, or 0 while the clock is not known to be coarse."""
        return self._shortest if self._most > 1 and math.isfinite(self._shortest) else 0.0

    def offsets(self, stamps: Array) -> Array:
        """How far into its tick each row is."""
        steps, index = np.diff(stamps, prepend=self._previous), np.arange(len(stamps))
        place = index - np.maximum.accumulate(np.where(steps != 0, index, -self._rows))
        self._previous, self._rows = float(stamps[-1]), int(place[-1]) + 1
        self._shortest = float(steps[steps > 0].min(initial=self._shortest))
        self._most = max(self._most, int(place.max()) + 1)
        return np.asarray(place * (self.length / self._most))

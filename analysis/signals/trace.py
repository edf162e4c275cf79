"""A signal kept at several resolutions, so that drawing an hour costs the same as drawing a minute."""

import numpy as np

from ..core.constants import Array

_FACTOR = 8
_BLOCK = 4096  # groups of rows that fit the processor's cache
_GAP_STEPS = 5
_WHOLE_FOR = 600.0  # seconds, so that the memory of a slow signal levels off early too
_FEWEST_KEPT = 2**16


class _Resolution:
    """Rows of time, lowest and highest. The samples themselves need only the first two."""

    def __init__(self, columns: list[Array]) -> None:
        self._buffers = columns
        self.size = len(columns[0])
        self.waiting = self.size  # the newest rows, not yet summarised by the next level
        self.whole = True

    @property
    def time(self) -> Array:
        return self._buffers[0][: self.size]

    def rows(self, start: int, stop: int) -> list[Array]:
        return [self._buffers[column][start:stop] for column in (0, 1, -1)]

    def extend(self, columns: list[Array], capacity: int) -> None:
        count = len(columns[0])
        if self.size + count > len(self._buffers[0]):
            keep = min(self.size, capacity)
            room = min(2 * (keep + count), capacity + capacity // 8 + count)
            # New buffers, so that views handed to other threads never change under them.
            moved = [np.empty(room) for _ in self._buffers]
            for new, old in zip(moved, self._buffers, strict=True):
                new[:keep] = old[self.size - keep : self.size]
            self._buffers, self.size, self.whole = moved, keep, self.whole and keep == self.size
        for buffer, column in zip(self._buffers, columns, strict=True):
            buffer[self.size : self.size + count] = column
        self.size += count
        self.waiting += count

    def summarise(self) -> list[Array]:
        start = self.size - self.waiting
        self.waiting %= _FACTOR
        time, low, high = self.rows(start, self.size - self.waiting)
        lows, highs = low.reshape(-1, _FACTOR), high.reshape(-1, _FACTOR)
        low, high = np.empty(len(lows)), np.empty(len(lows))
        for first in range(0, len(lows), _BLOCK):
            # Turned on its side, a block is compared in long contiguous rows: four times as fast.
            block = slice(first, first + _BLOCK)
            turned = lows[block].T.copy()
            turned.min(axis=0, out=low[block])
            (turned if len(self._buffers) == 2 else highs[block].T.copy()).max(axis=0, out=high[block])
        return [time[::_FACTOR].copy(), low, high]


def _usual_step(time: Array) -> float:
    """The upper quartile of a hundred steps. np.percentile would take a tenth of a frame."""
    stride = (len(time) - 1) // 100 + 1
    steps = np.sort(time[1::stride] - time[:-1:stride])
    return float(np.interp(0.75 * (len(steps) - 1), np.arange(len(steps)), steps))


class Trace:
    """Memory is bounded: past `capacity` samples or ten minutes, the oldest are kept only as outlines."""

    def __init__(self, time: Array | None = None, values: Array | None = None, capacity: int = 2**19) -> None:
        self._capacity = capacity
        self._levels = [_Resolution([np.empty(0)] * 2 if time is None or values is None else [time, values])]
        self._summarise()

    def append(self, time: Array, values: Array) -> None:
        level = self._levels[0]
        recent = level.size - int(level.time.searchsorted(time[0] - _WHOLE_FOR)) if len(time) else 0
        level.extend([time, values], min(self._capacity, max(recent, _FEWEST_KEPT)))
        self._summarise()

    @property
    def span(self) -> tuple[float, float] | None:
        if not self._levels[0].size:
            return None
        return min(float(level.time[0]) for level in self._levels), float(self._levels[0].time[-1])

    @property
    def newest(self) -> float | None:
        """The last sample."""
        level = self._levels[0]
        return float(level.rows(level.size - 1, level.size)[1][0]) if level.size else None

    def samples(self, start: float = -np.inf, end: float = np.inf) -> tuple[Array, Array]:
        """The full-resolution samples that are still held, from `start` to `end`."""
        level = self._levels[0]
        time, values, _ = level.rows(
            int(level.time.searchsorted(start)), int(level.time.searchsorted(end, "right"))
        )
        return time, values

    def holds(self, moment: float) -> bool:
        """Whether every sample from this moment on is still held, and not only its outline."""
        level = self._levels[0]
        return level.whole or bool(level.time[0] <= moment)

    def at(self, moment: float) -> float | None:
        """The nearest sample, or None in a gap or outside the trace."""
        level = next((one for one in self._levels if one.size and one.time[0] <= moment), self._levels[0])
        index = int(level.time.searchsorted(moment))
        time, low, high = level.rows(max(index - 8, 0), min(index + 8, level.size))
        if len(time) < 2:
            return None
        nearest = int(np.abs(time - moment).argmin())
        if abs(time[nearest] - moment) > _GAP_STEPS * np.median(np.diff(time)):
            return None
        return float(low[nearest] + high[nearest]) / 2

    def outline(self, start: float, end: float, pixels: int) -> tuple[Array, Array]:
        """A line that looks the same as all the samples would at this width. NaN marks a gap."""
        time, low, high = self._rows_for(start, end, pixels)
        if len(time) < 2:
            return time, low
        pixel = (end - start) / pixels
        gap = max(_GAP_STEPS * _usual_step(time), 3 * pixel)
        if len(time) > pixels or not np.array_equal(low, high):
            # Columns are fixed in time, not to the screen, so a scrolling trace does not shimmer.
            column = np.floor(time / pixel)
            first = np.concatenate(([0], np.flatnonzero(column[1:] != column[:-1]) + 1))
            ends = np.column_stack((np.minimum.reduceat(low, first), np.maximum.reduceat(high, first)))
            ends[1::2] = ends[1::2, ::-1]  # up, then down: half the ink of going up every time
            time, low = np.repeat(time[first], 2), ends.ravel()
        breaks = np.flatnonzero(np.diff(time) > gap) + 1
        if not len(breaks):
            return time, low
        return np.insert(time, breaks, time[breaks]), np.insert(low, breaks, np.nan)

    def _rows_for(self, start: float, end: float, pixels: int) -> list[Array]:
        """The finest rows that cover the stretch and are few enough, with one more at each end."""
        for depth, level in enumerate(self._levels):  # noqa: B007
            first, last = map(int, level.time.searchsorted((start, end)))
            if (level.whole or level.time[0] <= start) and last - first <= 2 * _FACTOR * pixels:
                break
        parts = [level.rows(max(first - 1, 0), min(last + 1, level.size))]
        if last == level.size:
            parts += [
                finer.rows(finer.size - finer.waiting, finer.size) for finer in self._levels[:depth][::-1]
            ]
        return [np.concatenate(column) for column in zip(*parts, strict=True)]

    def _summarise(self) -> None:
        for depth, level in enumerate(self._levels):  # the list may grow as it is walked
            if level.waiting < 8 * _FACTOR:
                return
            if depth + 1 == len(self._levels):
                self._levels.append(_Resolution(level.summarise()))
            else:
                self._levels[depth + 1].extend(level.summarise(), max(self._capacity // 32, 1024))

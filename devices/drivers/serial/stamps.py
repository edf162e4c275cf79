"""A sketch's own time column, which also gives away damaged lines that still have the right shape."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ....analysis.core.constants import Array

_ODD = 10  # times the usual step
_REMEMBERED = 16
_LONGEST_HOLD = 0.2  # seconds that a row waits for the next to vouch for it


class StampCheck:
    """Drops a row whose stamp its neighbours contradict: a line that lost its start, or gained another's."""

    def __init__(self, column: str) -> None:
        self._column = column
        self.withheld: dict[str, Array] = {}  # of the rows last fed, those that were held or dropped
        self._held: dict[str, Array] = {}
        self._held_at = 0.0
        self._passed: Array = np.empty(0)  # the newest stamps

    def feed(self, rows: Mapping[str, Array], now: float) -> tuple[dict[str, Array], int]:
        """The rows that can be trusted so far, and how many were dropped. At infinity, none is held."""
        fresh = len(rows.get(self._column, ()))
        was_holding, rows = bool(self._held), _joined(self._held, rows)
        self.withheld = {}
        if not rows:
            return {}, 0
        stamps = rows[self._column]
        good, waiting = self._judge(stamps)
        if not was_holding or waiting < len(stamps):
            self._held_at = now
        ready = len(stamps) - (waiting if now < self._held_at + _LONGEST_HOLD else 0)
        self._held = {name: values[ready:] for name, values in rows.items()} if ready < len(stamps) else {}
        kept = {name: values[:ready][good[:ready]] for name, values in rows.items()}
        places = np.arange(len(stamps))
        withheld = (places >= len(stamps) - fresh) & (~good | (places >= ready))
        if withheld.any():
            self.withheld = {name: values[withheld] for name, values in rows.items()}
        self._passed = np.r_[self._passed, kept[self._column]][-_REMEMBERED:]
        return kept, ready - len(kept[self._column])

    def _judge(self, stamps: Array) -> tuple[NDArray[np.bool_], int]:
        """Which stamps are good, and how many at the end cannot be told yet."""
        known = np.r_[math.nan, self._passed, stamps, math.nan]
        before, after = known[-len(stamps) - 2 : -2], known[-len(stamps) :]
        good = ~((before <= after) & ((stamps < before) | (stamps > after)))
        if len(self._passed) + len(stamps) < 3:
            return good, len(stamps)
        steps = np.diff(known)
        rising = steps[steps > 0]
        longest = _ODD * float(np.quantile(rising, 0.5, method="lower")) if len(rising) else math.inf
        if not len(self._passed):
            good[0] = abs(stamps[1] - stamps[0]) <= longest
        return good, int(not 0 <= steps[-2] <= longest)


def _joined(first: Mapping[str, Array], second: Mapping[str, Array]) -> dict[str, Array]:
    if not (first and second):
        return dict(first or second)
    parts = [(part, np.full(len(next(iter(part.values()))), np.nan)) for part in (first, second)]
    return {
        name: np.concatenate([part.get(name, gap) for part, gap in parts]) for name in {**first, **second}
    }

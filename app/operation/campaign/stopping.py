"""Ending a run once its random uncertainty has reached a target.

An uncertainty is itself an estimate, and a rough one. Stopping the moment that it dips below the target
would keep just the runs that understate it. So the first dip only sets a time, well after it; by then the
estimate is nearly a fresh one, and it must meet the target again.
"""

from __future__ import annotations

from collections.abc import Callable

from ....analysis.core.fields import Field
from ....analysis.core.reduction import Reduction
from ....analysis.core.run import Run
from .plan import PlanRow

SHORTEST = 20.0  # seconds, where the plan gives none
LOOK_EVERY = 1.25  # times the length so far; each look is another chance to be lucky
CARRY_ON = LOOK_EVERY**2


class Stopper:
    def __init__(self, reduction: Reduction, metric: Field, target: float, shortest: float) -> None:
        self.reduction, self.metric, self.target = reduction, metric, target
        self.news = ""  # the latest look, for the operator
        self._look_at = shortest / CARRY_ON
        self._met_once = False

    @classmethod
    def of(cls, point: PlanRow, reduction: Reduction, metric: Field) -> Stopper | None:
        """One for a row with a target. A peak row's target is for the peak, and not for its runs."""
        if point.target is None or point.kind == "peak":
            return None
        return cls(reduction, metric, point.target, point.shortest or SHORTEST)

    def is_enough(self, elapsed: float, so_far: Callable[[], Run | None]) -> bool:
        if elapsed < self._look_at:
            return False
        met = self._is_met(so_far())
        if met and self._met_once:
            return True
        self._look_at = elapsed * (CARRY_ON if met else LOOK_EVERY)
        self._met_once = self._met_once or met
        return False

    def _is_met(self, run: Run | None) -> bool:
        result = self.reduction(run) if run else None
        value = result.metrics.get(self.metric.name) if result else None
        if not (result and value and value.value):
            return False
        share = value.random_only.u95 / abs(value.value)
        self.news = f", ±{100 * share:.1f}% (target ±{100 * self.target:g}%)"
        return 0 < share <= self.target and all(finding.code != "few-cycles" for finding in result.warnings)

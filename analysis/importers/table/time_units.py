"""What the numbers in a time column count, where its heading does not say."""

import math
import re

import numpy as np

from ...core import units
from ...core.constants import Array
from ...core.cure import Cure
from ...core.dataset import Column
from ..options import ReadLog, quoted
from .clock import CLOCK, DAY

_SINCE_1970 = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}
_DAY_NUMBERS = {"as spreadsheets do": (32_874, 62_094), "as MATLAB does": (726_834, 756_054)}  # 1990 to 2070
_LONGEST_COUNT = 3600  # whole numbers past this may be milliseconds as well as seconds


def in_seconds(column: Column, log: ReadLog) -> Array | None:
    """The column in seconds. Nothing, with a warning that asks, where its unit is in doubt."""
    if column.unit == CLOCK:
        return column.values
    chosen = log.options.time_unit
    if scale := units.seconds_in(column.unit if chosen == "auto" else chosen):
        return column.values if scale == 1 else column.values * scale
    known = column.values[np.isfinite(column.values)]
    if log.options.rate or len(known) < 2:
        return None
    name = quoted(column.name)
    steps = np.diff(known)
    step = float(np.median(np.abs(steps[steps != 0]))) if steps.any() else 0.0
    for unit, scale in _SINCE_1970.items():
        if 9e8 < known[0] * scale < 4e9 and (step * scale < 31 or _is_logging_interval(step * scale)):
            log.assume(f"{name} counts {unit} since 1970.")
            return np.asarray((column.values - known.min()) * scale + 1e9)
    dated = [how for how, (first, last) in _DAY_NUMBERS.items() if first < known[0] < last]
    if dated and _steps_are_days(column.name, step):
        log.assume(f"{name} counts days, {dated[0]}.")
        return np.asarray((column.values - known.min()) * DAY)
    if (steps < 0).mean() > 0.2:
        return None
    counts = not (known % 1).any() and known.max() > _LONGEST_COUNT
    if column.unit or step > 1 or counts or (dated and re.search("(?i)dat|fecha", column.name)):
        cause = f"is in {quoted(column.unit)}, which is no unit of time" if column.unit else "has no unit"
        text = f"{name} {cause}, and goes up in steps of {step:g}. Say what it counts."
        log.warn("no-time-unit", text, cures=[Cure("time_unit", unit) for unit in ("s", "ms", "us")])
        return None
    text = f"{name} has no unit, and was read as seconds. If it counts something else, say so."
    log.warn("assumed-time", text, cures=[Cure("time_unit", placeholder="UNIT")])
    return column.values


def _is_logging_interval(seconds: float) -> bool:
    """Whether it is whole minutes that divide a day, as a slow logger's interval is."""
    minutes = round(seconds / 60)
    return minutes > 0 and 1440 % minutes == 0 and math.isclose(seconds, 60 * minutes, rel_tol=0.01)


def _steps_are_days(name: str, step: float) -> bool:
    """Seconds since midnight are of the same size as day numbers, but step by round numbers."""
    if re.fullmatch(r"(?i)date|datum|fecha", name) and _is_logging_interval(step * DAY):
        return True
    is_round = math.isclose(step, float(f"{step:.1e}"), rel_tol=1e-4)
    if 0 < step * DAY < 2:
        return True
    return not is_round and (step * DAY <= 60.5 or _is_logging_interval(step * DAY))

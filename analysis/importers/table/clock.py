"""Dates and times of day, as seconds."""

import math
import re
from contextlib import suppress
from datetime import date
from functools import partial

import numpy as np

from ...core.constants import Array
from ...core.cure import Cure
from ...core.errors import InputError
from ..options import ReadLog, quoted
from .cells import Cells

DAY = 86_400.0
CLOCK = "clock"  # the unit of dates and times of day, until the time base has been found

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_DATE = (
    rf"\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{{4}}|\d\d)"
    rf"|\d\d?[-. ]+{_MONTH}[- ,]+(?:\d{{4}}|\d\d)|{_MONTH} \d\d?,? \d{{4}}"
)
_CLOCK = r"(?P<first>\d+):(?P<second>\d\d?)(?::(?P<third>\d\d?))?(?:[.,:](?P<fraction>\d+))?"
_ZONE = r"z|utc|gmt|(?:utc|gmt)?[-+]\d\d:?(?:\d\d)?"
_STAMP = (
    rf"(?i)^(?:0 days )?(?P<date>{_DATE})?(?:[t_, ]*{_CLOCK} ?(?P<half>[ap]\.?m\.?)? ?(?P<zone>{_ZONE})?)?$"
)


def is_stamp(text: str) -> bool:
    ratio = re.fullmatch(r"\d+:\d", text)
    return 0 < len(text) < 60 and not ratio and bool(re.match(_STAMP, text, re.ASCII))


def has_date(text: str) -> bool:
    return bool(re.match(_DATE, text, re.IGNORECASE))


def read_stamps(cells: Cells, log: ReadLog) -> Array:
    """Dates count from the first one's midnight, and bare times from zero. What is neither is NaN."""
    if len(cells) and has_date(cells[0]):
        with suppress(ValueError):
            ticks = cells.nanoseconds()
            midnight = ticks[0] - ticks[0] % (int(DAY) * 10**9)
            return np.asarray((ticks - midnight) / 1e9)
    seconds = np.full(len(cells), np.nan)
    readable = np.flatnonzero(cells.matching(_STAMP) & cells.filled())
    if len(readable):
        stamps = cells if len(readable) == len(cells) else cells.take(readable)
        _refuse_hundredths(stamps)
        parts = stamps.groups(_STAMP)
        seconds[readable] = _days(parts["date"], log) * DAY + _clock(parts, log)
    return seconds


def past_midnight(seconds: Array) -> Array:
    """Times of day that go on rising into the next day."""
    known = np.flatnonzero(np.isfinite(seconds))
    result = seconds.copy()
    result[known[1:]] += DAY * np.cumsum(np.diff(seconds[known]) < -DAY / 2)
    return result


def day_number(year: int, month: int, day: int) -> float:
    """NaN where there is no such date."""
    if year < 100:
        year += 2000 if year < 70 else 1900
    try:
        return float(date(year, month, day).toordinal())
    except (ValueError, OverflowError):
        return math.nan


def _refuse_hundredths(cells: Cells) -> None:
    """Where 2:72 is a stopwatch's 2.72 s, the 5:00 beside it is not five minutes."""
    impossible = np.flatnonzero(cells.matching(r"^\d+:[6-9]\d$|^\d+:\d\d:[6-9]\d$"))
    if len(impossible) > len(cells) / 50:
        raise InputError(
            f"{quoted(cells[impossible[0]])} is no time, since a minute has 60 seconds. "
            "If the last figures are hundredths of a second, put a decimal point before them."
        )


def _clock(parts: dict[str, Cells], log: ReadLog) -> Array:
    first, second, third = (
        parts[key].mapped(lambda text: float(text or 0)) for key in ("first", "second", "third")
    )
    fraction = parts["fraction"].mapped(lambda text: float(f"0.{text}"))
    half = parts["half"].mapped(lambda text: "ap".find(text[0].lower()) if text else -1)
    hours = np.where(half < 0, first, first % 12 + 12 * half)
    seconds = hours * 3600 + second * 60 + third + fraction - parts["zone"].mapped(_zone_offset)
    short = ~parts["third"].filled() & ~parts["date"].filled() & (half < 0)
    if short.any():
        stopwatch = parts["fraction"].filled().any() or parts["third"].filled().any()
        if log.options.time_unit != "h":
            seconds = np.where(short, first * 60 + second + fraction, seconds)
        if not stopwatch and log.options.time_unit == "auto":
            text = "Times such as 12:34 were read as minutes and seconds. They may be hours and minutes."
            log.warn("assumed-time", text, cures=[Cure("time_unit", "h")])
    return np.where((second < 60) & (third <= 60), seconds, np.nan)  # a leap second is the 60th


def _zone_offset(zone: str) -> float:
    match = re.search(r"([-+])(\d\d):?(\d*)", zone)
    return int(f"{match[1]}1") * (int(match[2]) * 3600 + int(match[3] or 0) * 60) if match else 0.0


def _days(dates: Cells, log: ReadLog) -> Array:
    if not dates.filled().any():
        return np.zeros(len(dates))
    day_first, month_first = (dates.mapped(partial(_day, day_first=first)) for first in (True, False))
    order = log.options.date_order
    if order == "auto":
        unread = [int(np.isnan(days).sum()) for days in (day_first, month_first)]
        dotted = dates.matching(r"^\d+\.").any()  # no country writes the month first with dots
        order = "day-first" if unread[0] < unread[1] or dotted else "month-first"
        same = np.allclose(_from_first(day_first), _from_first(month_first), rtol=0, equal_nan=True)
        if unread[0] == unread[1] and not dotted and not same:
            raise InputError(
                f"Dates such as {quoted(dates.sample()[-1])} may have the day or the month first. Say which.",
                cures=[Cure("date_order", "day-first"), Cure("date_order", "month-first")],
            )
    return _from_first(day_first if order == "day-first" else month_first)


def _from_first(days: Array) -> Array:
    known = days[np.isfinite(days)]
    return days - known[0] if len(known) else days


def _day(text: str, day_first: bool) -> float:
    numbers = re.findall(r"\d+", text)
    if not numbers:
        return math.nan
    if name := re.search(r"[a-z]{3}", text.lower()):
        return day_number(int(numbers[1]), _MONTHS.index(name[0]) + 1, int(numbers[0]))
    first, second, third = map(int, numbers)
    if len(numbers[0]) == 4:
        return day_number(first, second, third)
    return day_number(third, second, first) if day_first else day_number(third, first, second)

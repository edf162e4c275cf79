"""Bare numbers that a sketch prints before its readings: a countdown, or its raw zero."""

from collections.abc import Sequence

from .parser import Line

MOST_LINES = 11  # from 10 down to 0

_MOST_RAW = 4  # lines. The usual HX711 example prints as many, and readings wait no longer


def may_be_start_up(lines: Sequence[Line]) -> bool:
    """Whether only a later line can show if these first lines are readings."""
    return _counts_down(lines) or are_raw(lines)


def is_start_up(lines: Sequence[Line], following: Line) -> bool:
    """Whether the line after them shows that these first lines were no readings."""
    if _counts_down(lines):
        return lines[-1].values[0] <= 1 and not _counts_down([*lines, following])
    if not are_raw(lines):
        return False
    # A converter's own counts can jump too, so whole numbers must fall much further.
    fall = 100 if "." in following.text else 10_000
    return min(abs(line.values[0]) for line in lines) > fall * max(abs(following.values[0]), 1)


def _counts_down(lines: Sequence[Line]) -> bool:
    if not lines or lines[0].values[0] not in range(3, 11) or lines[-1].values[0] < 0:
        return False
    first = lines[0].values[0]
    return all(line.values == [first - step] and ".0" not in line.text for step, line in enumerate(lines))


def are_raw(lines: Sequence[Line]) -> bool:
    """Whether they are a few lone numbers of the size of a converter's counts."""
    if not 0 < len(lines) <= _MOST_RAW or not lines[0].text.strip("- ").isdecimal():
        return False
    return all(len(line.values) == 1 and 1000 <= abs(line.values[0]) <= 2**24 for line in lines)

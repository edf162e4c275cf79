"""Reading many lines of one shape at once, which is where the speed comes from."""

import re
from functools import lru_cache

import numpy as np

from ...core.constants import Array
from .shape import Shape
from .tokens import DIGITS

_SEPARATORS = str.maketrans(",;|", "   ")
_NUMBER = (
    r"[-+]?+(?:[0-9]{1,30}+(?:\.[0-9]*+)?+|\.[0-9]++)(?:[eE](?:-[0-9]++|\+?0*[0-9]))?+"  # never an overload
)
_FEWEST, _MOST = 4, 20_000  # lines in a block


def read_block(shape: Shape, text: str, start: int) -> tuple[Array, int] | None:
    """The values of the lines from `start` on that have just this shape, and where those lines end."""
    patterns = _patterns(shape)
    block = patterns and patterns[0].match(text, start)
    if not (patterns and block):
        return None
    line = patterns[1]
    if line:
        values = np.array(line.findall(block[0]), dtype=float)
    else:
        values = np.fromstring(block[0].translate(_SEPARATORS), sep=" ")
    return values.reshape(-1, len(shape.slots)), block.end()


@lru_cache(maxsize=64)
def _patterns(shape: Shape) -> tuple[re.Pattern[str], re.Pattern[str] | None] | None:
    """One for a block, and one for the values in a line, unless only separators stand between them."""
    if not shape.is_simple or not all(shape.gaps[1:-1]) or len(shape.slots) > 100:
        return None
    gaps = [_gap_pattern(gap) for gap in shape.gaps]
    block = re.compile(rf"(?: *+{_NUMBER.join(gaps)}[ \t]*+\n){{{_FEWEST},{_MOST}}}+")
    if not "".join(shape.gaps).translate(_SEPARATORS).strip():
        return block, None
    return block, re.compile(rf" *+{f'([-+]?+{DIGITS})'.join(gaps)}[ \t]*+\n")


def _gap_pattern(gap: str) -> str:
    """Padding varies with the size of the numbers."""
    if gap.strip(" ") in (",", ";", "|", "\t"):
        return f" *+{re.escape(gap.strip(' '))} *+"
    return " ++".join(map(re.escape, re.split(" +", gap)))

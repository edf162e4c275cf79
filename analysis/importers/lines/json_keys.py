"""Names for the values in nested JSON. Sketches print `nan` and `ovf` in it, which a JSON parser refuses."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

_PIECE = re.compile(r"""(?P<quote>["']?)(?P<key>[^\W\d][^"'{}\[\],:]{0,80})(?P=quote) *:|[{}\[\],]""")


@dataclass
class _Bracket:
    is_list: bool
    key: str = ""
    place: int = 1


def key_paths(gaps: Sequence[str]) -> list[str]:
    """For the value after each gap but the last, a name such as `cell.load` or `forces.2`."""
    levels: list[_Bracket] = []
    paths = []
    for gap in gaps[:-1]:
        for piece in _PIECE.finditer(gap):
            if piece[0] in "{[":
                levels.append(_Bracket(is_list=piece[0] == "["))
            elif not levels:
                continue
            elif piece[0] in "}]":
                levels.pop()
            elif piece[0] == ",":
                levels[-1].place += 1
                levels[-1].key = ""
            else:
                levels[-1].key = piece["key"].strip()
        steps = [str(level.place) if level.is_list else level.key for level in levels]
        paths.append(".".join(steps) if all(steps) else "")
    return paths

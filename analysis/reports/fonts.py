"""DejaVu comes with matplotlib. For scripts that it lacks, such as Chinese, the system's fonts stand in."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

FAMILY = "DejaVu Sans"


def own_font(bold: bool = False) -> str:
    from matplotlib import get_data_path

    return str(Path(get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"))


def is_own(character: str) -> bool:
    return character.isspace() or ord(character) in _characters(own_font())


def stand_ins(character: str) -> Iterator[tuple[str, str]]:
    """The family and the file of each installed font that has the character, regular ones first."""
    from matplotlib.font_manager import fontManager

    upright = (f for f in fontManager.ttflist if f.style == "normal" and "Last Resort" not in f.name)
    for font in sorted(upright, key=lambda f: (f.weight not in (400, "normal"), f.name, f.fname)):
        if ord(character) in _characters(font.fname):
            yield font.name, font.fname


def families_for(text: str) -> list[str]:
    found = (
        next(stand_ins(character), (FAMILY,))[0] for character in sorted(set(text)) if not is_own(character)
    )
    return list(dict.fromkeys([FAMILY, *found]))


@cache
def _characters(path: str) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    with suppress(OSError, RuntimeError):  # removed since matplotlib listed it, or damaged
        return frozenset(FT2Font(path).get_charmap())
    return frozenset()

"""Plain text as ReportLab's markup, in fonts that have its letters. Import it late."""

import unicodedata
from functools import cache
from itertools import groupby
from xml.sax.saxutils import escape

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from .document import printable
from .fonts import is_own, own_font, stand_ins

REGULAR, BOLD = "flumebench", "flumebench-bold"

_SHAPED = range(0x0590, 0x10A0)  # Hebrew to Myanmar: letters that join, or change places


@cache
def register_fonts() -> None:
    pdfmetrics.registerFont(TTFont(REGULAR, own_font()))
    pdfmetrics.registerFont(TTFont(BOLD, own_font(bold=True)))
    pdfmetrics.registerFontFamily(REGULAR, REGULAR, BOLD, REGULAR, BOLD)


def markup(text: str) -> str:
    """A letter that no font has is given by its number, so that it is not lost."""
    parts = []
    for font, letters in groupby(unicodedata.normalize("NFC", printable(text)), _font_for):
        if font is None:
            parts += [f"[U+{ord(character):04X}]" for character in letters]
        else:
            escaped = escape("".join(letters)).replace("\n", "<br/>")
            parts.append(escaped if font == REGULAR else f'<font name="{font}">{escaped}</font>')
    return "".join(parts)


def is_faithful(text: str) -> bool:
    return all(_font_for(character) and ord(character) not in _SHAPED for character in set(printable(text)))


def width(text: str, size: float, font: str = REGULAR) -> float:
    return pdfmetrics.stringWidth(printable(text), font, size)


@cache
def _font_for(character: str) -> str | None:
    if is_own(character):
        return REGULAR
    return next(filter(None, (_embedded(path) for _, path in stand_ins(character))), None)


@cache
def _embedded(path: str) -> str | None:
    name = f"flumebench-{len(pdfmetrics.getRegisteredFontNames())}"
    try:
        pdfmetrics.registerFont(TTFont(name, path))
    except TTFError:  # PostScript outlines, or a licence that forbids embedding
        return None
    return name

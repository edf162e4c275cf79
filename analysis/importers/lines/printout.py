"""Telling an instrument's printout from a table. In doubt it is a table, whose reader knows more layouts."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from ..table.headings import split_heading
from . import start_up, words
from .parser import Line, LineParser

_TABLE_MARKS = re.compile(r"[\w\s,;|\"'@.%°/*:+-]*")
_QUOTED_WORDS = re.compile(r'(?<![^,;\t])"[^"]*[^\W\d][^"]*"(?![^,;\t])')  # one cell, whatever it holds
_PLAIN_CELL = re.compile(r"""\s*"?(?:[-+]?[\d.,]+(?:[eE][-+]?\d+)?)?"?\s*""")


def is_printout(texts: Sequence[str], latest: Sequence[str]) -> bool:
    """Whether a table's reader would miss something: labels, a scale's codes, or start-up text.

    `texts` are the lines at the start of a file, and `latest` the last of those.
    """
    parser = LineParser()
    readable = (text for text in latest if text.replace("\t", " ").isprintable())
    rows = [line for line in map(parser.parse, readable) if line]
    if not rows or len(rows) < len(latest) / 4:
        return False
    usual_kind = Counter(row.shape.kind for row in rows).most_common(1)[0][0]
    usual = next(row for row in reversed(rows) if row.shape.kind == usual_kind)
    opening = _opening(texts, usual, parser)
    has_header = any(_is_header(text, usual.text) for text in opening)
    printed = [_is_printed(row, has_header) for row in rows]
    if sum(printed) > len(rows) / 3 and (any(printed[-2:]) or len(rows) > 20):
        return True
    if any(words.is_boot_text(text) and not text.startswith("---") for text in opening):
        return True
    if has_header or not usual.shape.is_bare:
        return False
    changes_unit = len({row.shape.slots[-1].unit for row in rows} - {""}) > 1
    return changes_unit or _has_captions(latest, rows) or _opens_with_numbers(texts, usual, parser)


def _opening(texts: Sequence[str], usual: Line, parser: LineParser) -> Sequence[str]:
    """The lines above the first row."""
    for index, text in enumerate(texts):
        line = parser.parse(text)
        if line and line.shape.kind == usual.shape.kind:
            return texts[:index]
    return texts


def _is_header(text: str, row: str) -> bool:
    """Whether it is a line of names, split as the row is."""
    if words.is_boot_text(text):
        return False
    separator = next((mark for mark in ";\t|," if mark in row and mark in text), None)
    names = [name for name in text.split(separator) if name.strip()]
    cells = [cell for cell in _QUOTED_WORDS.sub("text", row).split(separator) if cell.strip()]
    if separator:
        wordy = sum(bool(re.search(r"[^\W\d]", name)) for name in names)
        return (
            len(names) >= len(cells) - 1
            and wordy > max(1, len(names) / 2)
            and not re.search("[:=] *\\d", text)
        )
    if words.is_talk(text) or re.search(r"[:=]|[.!]$|\s[-+]?[\d.]+\s", text):
        return False
    is_heading = all(split_heading(text))
    names = re.sub(r"[(\[].*?[)\]]|#", "", text).split()
    return is_heading or (len(names) == len(cells) > 1 and all(map(_PLAIN_CELL.fullmatch, cells[-2:])))


def _is_printed(line: Line, has_header: bool) -> bool:
    """Whether it is nothing that a table's row could be."""
    shape, gaps = line.shape, line.shape.gaps
    if all(slot.sure for slot in shape.slots):
        return True
    if has_header:
        return len(shape.slots) == 1 and gaps[0].strip() in ("+", "-")
    separator = next((mark for mark in ";\t|," if mark in line.text), None)
    if all(map(_PLAIN_CELL.fullmatch, line.text.split(separator))) or ",," in line.text:
        return False
    has_own_marks = not _TABLE_MARKS.fullmatch("".join(gaps)) or gaps[0].startswith(("/", "*"))
    has_sign_apart = any(re.search(r"(?:^|[\s,;:=])[-+]\s+$", gap) for gap in gaps[:-1])
    if has_own_marks or has_sign_apart or any(slot.sure for slot in shape.slots):
        return True
    if len(shape.slots) == 1:
        return shape.has_status or bool(shape.slots[0].unit) or separator is None
    has_units_in_cells = any(
        slot.unit and gap[0] not in ",;\t" for slot, gap in zip(shape.slots, gaps[1:], strict=True)
    )
    has_own_separator = separator is None and gaps[1] in ("", ":", "/", " / ", " : ")
    return not shape.kind.by_place or has_units_in_cells or has_own_separator


def _has_captions(latest: Sequence[str], rows: Sequence[Line]) -> bool:
    """Whether labels and their values are on lines of their own."""
    captions = sum(text.endswith((":", "=")) for text in latest)
    return len(rows[0].values) == 1 and captions >= max(2, len(rows) - 1)


def _opens_with_numbers(texts: Sequence[str], usual: Line, parser: LineParser) -> bool:
    """Whether start-up text has numbers in it, which a table with no header could take for a row."""
    if "@" in "".join(usual.shape.gaps):  # dates, which only a table's reader keeps
        return False
    first = [line for line in map(parser.parse, texts[: start_up.MOST_LINES + 1]) if line]
    if any(start_up.is_start_up(first[:count], first[count]) for count in range(len(first))):
        return True
    for (text, line), (_, following) in pairwise((text, parser.parse(text)) for text in texts[:20]):
        is_lone_number = line and len(line.values) == 1 and line.shape.is_bare
        is_talk = text[:1].isalpha() and words.is_talk(text) and re.search(r"\d", text) and "," not in text
        is_caption = not line and following and words.announces_setting(text)
        if (is_lone_number and not following) or is_talk or is_caption:
            return True
    return False

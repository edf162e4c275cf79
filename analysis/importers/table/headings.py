"""What a column's heading says: its name, its unit, and the run that it belongs to."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from ...core import units
from ...core.dataset import Column
from ...core.errors import InputError, unknown

_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]")
_SUFFIX = re.compile(r"\s*/\s*|_|,\s*|\s+in\s+|\s+|(?<=^CH\d)")
_RUN_BEFORE = re.compile(r"([^:()]+):\s*([^\d\s].*)")
_RUN_AFTER = re.compile(r"(.*[)\]]) (\S.*)|(.*?) (\w+ (?:#|Nr\. ?|n[°º] ?)\d+)")
_TIME_WORD = re.compile(
    "time|timestamp|stamp|datetime|date|clock|elapsed|millis|micros|zeit|uhrzeit|datum|tiempo|fecha|hora|"
    "temps|heure|tempo|tijd|tid|aika|czas|cas|ido|zaman|время|χρονοσ|时间|時間|時刻"
)
_WORDS = ("min", "in", "turns", "revs", "day", "days", "bar")  # likelier than the units of the same spelling
_COUNTERS = {"millis": "ms", "ms": "ms", "micros": "us"}  # an Arduino's clocks
_TIME_NAMES = frozenset({"t", "x axis", "x value", "tout", "second", "seconds", "sec", "secs", "ms"})


@dataclass(frozen=True)
class Heading:
    name: str
    unit: str = ""
    run: str = ""


def split_heading(text: str) -> tuple[str, str]:
    """The name and the unit in `Force (N)`, `Force [N]`, `Force / N` or `force_N`."""
    text = _tidy(text)
    for match in reversed(list(_BRACKETS.finditer(text))):
        unit, after = (match[1] or match[2] or "").strip(), text[match.end() :]
        if not after or units.is_common(unit):
            return f"{text[: match.start()].strip()}{after}".strip(" _") or unit, unit
    for match in _SUFFIX.finditer(text):
        name, unit = text[: match.start()], re.sub("_per_|_(?=s$)", "/", text[match.end() :])
        # "Probe A" and "Force min" end in letters that need not be units.
        sure_letters = "sNV%" if match[0] == " " else "sNV%mW"
        lone = len(unit) == 1 and "/" not in match[0] and unit not in sure_letters
        if name and units.is_common(unit) and not lone and (unit.lower() not in _WORDS or "/" in match[0]):
            return (text, unit) if match[0] in ("_", " ") else (name, unit)
    if text.lower() in _COUNTERS:
        return text, _COUNTERS[text.lower()]
    return text, text if len(text) > 2 and units.is_common(text) and text.lower() not in _WORDS else ""


def read_headings(texts: Sequence[str]) -> list[Heading]:
    """Logger Pro puts the run before each name, `Run 1: Time (s)`, and Capstone after, `Time (s) Run #1`."""
    texts = [_tidy(text) for text in texts]
    before = {text: (match[2], match[1]) for text in texts if (match := _RUN_BEFORE.fullmatch(text))}
    after = {text: (m[1] or m[3], m[2] or m[4]) for text in texts if (m := _RUN_AFTER.fullmatch(text))}
    found = {}
    for labelled in (after, before):
        runs = [run for _, run in labelled.values()]
        timed = any(is_time_name(split_heading(name)[0]) for name, _ in labelled.values())
        whole = len(labelled) == len(set(texts) - {""}) and labelled is before
        if any("#" in run for run in runs) or (len(set(runs)) < len(runs) and (timed or whole)):
            found = labelled
    pairs = (found.get(text, (text, "")) for text in texts)
    return [Heading(*split_heading(name), run.strip()) for name, run in pairs]


def _tidy(text: str) -> str:
    return " ".join(text[:200].translate(str.maketrans("（）［］：", "()[]:")).split())


def words(text: str) -> list[str]:
    """The words and numbers in a name, without case or accents: `TorqueArm2` is torque, arm, 2."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    plain = "".join(
        letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter)
    )
    return re.findall(r"[^\W\d_]+|\d+", plain.casefold())


def is_time_name(name: str) -> bool:
    found = words(name)
    return " ".join(found) in _TIME_NAMES or any(map(_TIME_WORD.fullmatch, found))


def heading_of(column: Column) -> str:
    return f"{column.name} ({column.unit})" if column.unit else column.name


def find_column(columns: Sequence[Column], wanted: str) -> int:
    """The place of a column given by its header, with or without its unit, or by a number from 1."""
    name, unit = split_heading(wanted)
    exact = [wanted in (column.name, heading_of(column)) for column in columns]
    alike = [
        (column.name.casefold(), column.unit.casefold()) == (name.casefold(), unit.casefold())
        for column in columns
    ]
    bare = [
        wanted.casefold() in (column.name.casefold(), without_unit(column).casefold()) for column in columns
    ]
    for matches in (exact, alike, bare):
        found = [index for index, match in enumerate(matches) if match]
        if len(found) > 1:
            numbers = " or ".join(str(index + 1) for index in found)
            raise InputError(f"Several columns are called '{wanted}'. Give its number instead: {numbers}.")
        if found:
            return found[0]
    if re.fullmatch(r"[0-9]{1,6}", wanted) and 1 <= int(wanted) <= len(columns):
        return int(wanted) - 1
    error = unknown("column", wanted, map(heading_of, columns[:100]))
    raise InputError(f"{error} Or give a number from 1 to {len(columns)}.")


def without_unit(column: Column) -> str:
    """The name less a unit that ends it, as in `force_N`."""
    return re.sub(rf"[_ ]+{re.escape(column.unit)}$", "", column.name)

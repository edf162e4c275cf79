"""What the text between a line's values says of each: its label, its unit and its sign."""

import re
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

from . import words
from .json_keys import key_paths

_UNIT = re.compile(
    r"""(?P<before> -?\ *[,;\t]?\ *[(\["]? )
    (?P<unit> (?:N\ m|deg(?:rees)?\ [CF]|kg\ cm)\b
            | (?:[^\W\d]|[%°*]) (?:[\w/*·^°%]|[-.](?=[A-Za-z]))* )
    [)\]"]?""",
    re.VERBOSE,
)
_UNIT_FIELD = re.compile(r"""(?i)\bunits?["']? *[:=] *["']?([^\s"',;}]+)""")
_SENSOR_FIELD = re.compile(r"""\b(?:sensor|name|channel|type|topic)["']? *[:=] *["']?([^\W\d][\w/]*)""")
_COLON = re.compile(r"""["']?[ \t]*[:=][\s"'(\[<>~=]*[-+]?\s*$""")
_LABEL = re.compile(r"(?<![^\W\d])[^\W\d][\w ./()\[\]%°*·^#-]{0,80}$")
_TEXT_VALUE = re.compile(r"[:=] *[^\s:=]+ +(?=[^\W\d][^:=]*$)")  # the ON of "pump: ON load: 5"
_WORD = re.compile(r"[^\W\d]\w*")
_SIGN = re.compile(r"(?P<before>.*?)(?P<sign>[-+])(?P<space>\s+)", re.DOTALL)
_ENDS_A_VALUE = " \t,;:|/)]}>\"'*?!&-"
_STARTS_A_LABEL = "([{<\"'"
_DAMAGE = re.compile("[\0-\x08\x0e-\x1f\x7f\ufffd]")
_LONGEST_GAP = 200  # characters looked at on each side of a value


@dataclass(frozen=True)
class Slot:
    """The place of one value."""

    label: str = ""
    sure: bool = False  # the label has a colon or an equals sign. A word alone may be no label
    alias: str = ""  # another name by which a bench file may know it
    unit: str = ""
    negative: bool = False  # by a minus that stands apart
    dashed: bool = False  # as in "Load - 12", where only other lines can show the dash to be a minus
    overloaded: bool = False
    damaged: bool = False  # an unreadable character touches it
    touched: bool = False  # a letter or a mark runs on from it
    closed: bool = False  # what follows shows that it was not cut short


class Kind(NamedTuple):
    """What lines of one kind share, whatever their spacing, units and status."""

    labels: tuple[str, ...]  # empty for a value that is known by its place
    words_among: frozenset[str] = frozenset()  # those that are no label, unit or status
    words_after: frozenset[str] = frozenset()

    @property
    def by_place(self) -> bool:
        return not all(self.labels)

    def has_words_like(self, other: "Kind") -> bool:
        """Whether at most one word differs, as when a state is printed beside the values."""
        mine, theirs = self.words_among | self.words_after, other.words_among | other.words_after
        return len(mine - theirs) <= 1 and len(theirs - mine) <= 1


@dataclass(frozen=True, eq=False)
class Shape:
    gaps: tuple[str, ...]  # the text before each value, and after the last
    slots: tuple[Slot, ...]
    kind: Kind
    has_status: bool = False
    is_talk: bool = False

    @cached_property
    def is_bare(self) -> bool:
        """Whether it has nothing but values, with perhaps their units and status."""
        return not (any(self.kind.labels) or self.kind.words_among or self.kind.words_after)

    @cached_property
    def is_simple(self) -> bool:
        """Whether its values can be taken as they are printed."""
        return not any(
            slot.negative or slot.dashed or slot.overloaded or slot.damaged or slot.touched
            for slot in self.slots
        )

    def captioned(self, caption: str) -> "Shape":
        """A lone value, labelled by the line above it."""
        return _captioned(self, caption)


@lru_cache(maxsize=256)
def _captioned(shape: Shape, caption: str) -> Shape:
    return Shape(shape.gaps, (replace(shape.slots[0], label=caption),), Kind((caption,)))


@lru_cache(maxsize=4096)
def shape_of(gaps: tuple[str, ...]) -> Shape:
    width = len(gaps) - 1
    unit_words = _unit_words(gaps)
    slots: list[Slot] = []
    unused = []  # the text before each value that is neither its sure label nor the unit of the one before
    for index in range(width):
        before = gaps[index][unit_words[index][1] :][-_LONGEST_GAP:]
        slot = _labelled(before, gaps[index], first=index == 0)
        slot = _with_sign(slot, gaps[index][-_LONGEST_GAP:], first=index == 0)
        slots.append(_with_ending(slot, gaps[index], gaps[index + 1], unit_words[index + 1][0]))
        unused.append("" if slot.sure else before)
    after = gaps[-1][unit_words[-1][1] :]
    if re.fullmatch(r"-\s*[A-Za-z]*", gaps[-1]):
        slots[-1] = replace(slots[-1], negative=True)
    if width == 1 and not slots[0].sure:
        if words.tells_of_overload(slots[0].label) and slots[0].label.isupper():
            slots[0], unused[0] = replace(slots[0], label="", overloaded=True), ""
        elif all(map(words.is_status, _WORD.findall(slots[0].label))):
            slots[0] = replace(slots[0], label="")
    if "{" in gaps[0]:
        slots = _with_paths(slots, gaps)
    if sensor := _SENSOR_FIELD.search(" ".join(gaps)):
        slots = [replace(s, label=sensor[1], alias=s.label) if s.label == "value" else s for s in slots]
    slots = _without_repeated_labels(slots)
    loose = _WORD.findall(" ".join([*unused, after]))
    return Shape(
        gaps,
        tuple(slots),
        _kind(slots, unused, after),
        has_status=any(map(words.is_status, loose)),
        is_talk=not any(slot.sure for slot in slots) and _is_talk(slots, unused, after),
    )


def _unit_words(gaps: tuple[str, ...]) -> list[tuple[str, int]]:
    """For each gap, the unit that it gives to the value before it, and where that unit ends."""
    found = [("", 0)]
    alone = []  # gaps whose one word may be a unit or the next label, as in "Load 12 RPM 30"
    for index, gap in enumerate(gaps[1:], 1):
        match = _UNIT.match(gap)
        if not match or not words.is_unit(match["unit"]):
            found.append(("", 0))
            continue
        rest = gap[match.end() :]
        colon = _COLON.search(rest[-_LONGEST_GAP:])
        is_label = re.match(r"""["']? *(?:[(\[][^)\]]*[)\]])? *[:=]""", rest)
        begins_label = colon and rest.startswith(" ") and (match["unit"] == "min" or match["before"].strip())
        begins_label = begins_label or (colon and "\t" in match["before"] and rest.startswith(" "))
        if is_label or begins_label:
            found.append(("", 0))
            continue
        found.append((match["unit"], match.end()))
        if match["before"] and index < len(gaps) - 1 and not _WORD.search(rest):
            alone.append(index)
    opens_with_label = not all(map(words.is_status, _WORD.findall(gaps[0]))) and not _COLON.search(gaps[0])
    all_are_units = len(alone) == len(gaps) - 2 and found[-1][0]
    ends_with_label = _WORD.search(gaps[0]) and "," not in gaps[0] and not found[-1][0]
    if (opens_with_label or ends_with_label) and not all_are_units:
        for index in alone:
            found[index] = "", 0
    return found


def _labelled(before: str, gap: str, *, first: bool) -> Slot:
    if colon := _COLON.search(before):
        text = before[: colon.start()]
        if value := _TEXT_VALUE.search(text):
            text = text[value.end() :]
        if label := _last_label(text):
            status, _, rest = label.partition(" ")
            is_status = words.is_motion_code(status) if first else words.is_status(status)
            if rest and status.isupper() and is_status:
                label = rest.strip()
            # A unit that is followed only by a space may be written as part of the next label.
            whole = _last_label(_COLON.sub("", gap[-_LONGEST_GAP:]))
            return Slot(label, sure=True, alias="" if whole == label else whole)
    label = _last_label(before.rstrip(" \t,;|>+-.\"'([~"))
    return Slot(label if len(_WORD.findall(re.sub(r"[(\[].*", "", label))) <= 2 else "")


def _last_label(text: str) -> str:
    match = _LABEL.search(text.rstrip())
    if not match:
        return ""
    tag = re.match(r"[^(\[]*[)\]][ -]*(?=[^\W\d])", match[0])  # the end of "[INFO] "
    return match[0][tag.end() :] if tag else match[0]


def _with_sign(slot: Slot, gap: str, *, first: bool) -> Slot:
    match = _SIGN.fullmatch(gap)
    if not match or match["sign"] == "+" or match["before"].endswith(("-", " <")):
        return slot
    before = match["before"]
    last_word = before.split()[-1:] or [""]
    follows_text = last_word[0][-1:].isalnum() or last_word[0].endswith(("@", ")", "]")) or not first
    follows_mark = last_word[0].endswith((",", ";", ":", "=", "(", "[", "|")) or before.endswith(("\t", "  "))
    is_code = first and (words.is_status(last_word[0]) or len(last_word[0]) == 1) and last_word[0] != "@"
    if follows_text and not follows_mark and not is_code and match["space"] == " ":
        return replace(slot, dashed=True)
    return replace(slot, negative=True)


def _with_ending(slot: Slot, before: str, after: str, unit: str) -> Slot:
    if not unit and (field := _UNIT_FIELD.search(after)) and words.is_unit(field[1]):
        unit = field[1]
    touched = bool(after) and after[0] not in _ENDS_A_VALUE + _STARTS_A_LABEL and not unit
    remark = re.split(r"[,;\t|]", after[:_LONGEST_GAP])[0]
    return replace(
        slot,
        unit=unit,
        overloaded=words.tells_of_overload(remark) and not _COLON.search(remark),
        damaged=bool(_DAMAGE.search(before[-1:] + after[:1])),
        touched=touched,
        closed=bool(after) and not touched and after != ",",
    )


def _with_paths(slots: list[Slot], gaps: tuple[str, ...]) -> list[Slot]:
    return [
        replace(slot, label=path, sure=True, alias=slot.label) if path and path != slot.label else slot
        for slot, path in zip(slots, key_paths(gaps), strict=True)
    ]


def _without_repeated_labels(slots: list[Slot]) -> list[Slot]:
    """The second `T` on a line is `T 2`."""
    counts: dict[str, int] = {}
    result = []
    for slot in slots:
        count = counts[slot.label] = counts.get(slot.label, 0) + 1
        repeated = slot.label and count > 1
        result.append(replace(slot, label=slot.alias or f"{slot.label} {count}") if repeated else slot)
    return result


def _kind(slots: list[Slot], unused: list[str], after: str) -> Kind:
    """Words alone are labels only where every value has one."""
    if all(slot.label for slot in slots):
        return Kind(tuple(slot.label for slot in slots))
    labels = tuple(slot.label if slot.sure else "" for slot in slots)
    if any(labels):
        return Kind(labels)
    among = [unused[0], *map(_without_run_on, unused[1:], slots)]
    after = "" if slots[-1].overloaded else _without_run_on(after, slots[-1])
    return Kind(labels, _strange_words(" ".join(among)), _strange_words(after))


def _without_run_on(text: str, previous: Slot) -> str:
    return re.sub(r"^\w+", "", text) if previous.touched else text


def _strange_words(text: str) -> frozenset[str]:
    """Scales mark net, gross and the like with one capital letter. A word with digits is a passing code."""
    return frozenset(
        word if word.isalpha() else "#"
        for word in _WORD.findall(text)
        if not (words.is_status(word) or (len(word) == 1 and word.isupper()))
    )


def _is_talk(slots: list[Slot], unused: list[str], after: str) -> bool:
    """A sentence, unless the words are fields of a row or a list of labels."""
    if len(slots) > 1 and (all(slot.label for slot in slots) or re.search(r"[,;\t|]", unused[1])):
        return False
    return words.is_talk(" ".join([*unused, after]))

"""The grammar of a line of readings: the Arduino Serial Plotter's, and what real sketches add to it."""

import re
from dataclasses import dataclass
from functools import cached_property

_VALUE = r"[-+]?+(?:(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+]?+[0-9]++)?+|(?i:nan|inf|ovf))"
_BETWEEN = r"(?:[ \t]*+,[ \t]*+|[ \t]++)"
_END = r"[ \t]*+,?+[ \t]*+"
_IS = r"[ \t]*+[:=][ \t]*+"
_LABEL = r"[^\W\d][\w ./()\[\]%°-]{0,40}?"
_UNIT = r"(?:[^\W\d]|[%°])[\w/*·%°]{0,6}(?= *(?:[,\t]|$))"

_PLAIN = re.compile(rf"{_VALUE}(?:{_BETWEEN}{_VALUE})*+{_END}")
_PAIR = re.compile(rf"({_LABEL}){_IS}({_VALUE})(?: ?({_UNIT}))?(?:{_BETWEEN}|$)")
_BRACKETED = re.compile(r"\s*[(\[].*?[)\]]")


@dataclass(frozen=True)
class Shape:
    """What lines of one kind have in common. Plain numbers have no labels."""

    width: int
    labels: tuple[str, ...] = ()
    units: tuple[str, ...] = ()

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        """Matches whole lines of this shape, with a group for each value."""
        fields = [
            rf"{re.escape(label)}{_IS}({_VALUE})" + (f" ?{re.escape(unit)}" if unit else "")
            for label, unit in zip(self.labels, self.units, strict=True)
        ] or [f"({_VALUE})"] * self.width
        return re.compile(rf"^[ \t]*+{_BETWEEN.join(fields)}{_END}\n++", re.MULTILINE)


def read_line(line: str) -> tuple[Shape, list[str]] | None:
    """The shape and the values of a stripped line, if it is nothing but readings."""
    if _PLAIN.fullmatch(line):
        values = line.replace(",", " ").split()
        return Shape(len(values)), values
    pairs, position = [], 0
    while pair := _PAIR.match(line, position):
        pairs.append(pair.groups(""))
        position = pair.end()
    if not pairs or position < len(line):
        return None
    labels, numbers, units = zip(*pairs, strict=True)
    return (Shape(len(pairs), labels, units), list(numbers)) if len(set(labels)) == len(labels) else None


def read_header(line: str, first_row: str) -> tuple[str, ...]:
    """The names in `line`, if it is split as the row after it is, into as many. Otherwise it is a banner."""
    separator = next((each for each in ",\t" if each in first_row), None)
    cells = _BRACKETED.sub("", line).strip("#, \t").split(separator)
    names = tuple(cell.strip(' ":') for cell in cells)
    fits = len(set(names)) == len(names) == len(first_row.replace(",", " ").split())
    return names if fits and all(re.fullmatch(r"[^\W\d][\w /%°-]*", name) for name in names) else ()


def is_prose(line: str) -> bool:
    letters = sum(map(str.isalpha, line))
    readable = line.replace("\t", " ").isprintable() and "\ufffd" not in line
    return readable and letters > max(1, sum(map(str.isdigit, line)))

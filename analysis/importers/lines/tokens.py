"""Cutting a line into its values and the text between them."""

import math
import re

DIGITS = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+]?+[0-9]++)?+"
SCPI_INFINITY = 9.9e37
_SCPI_NO_NUMBER = 9.91e37

_VALUE = re.compile(
    rf"""(
      (?<![\w.]) [-+]?+ [0-9]++ (?:\.[0-9]++){{2,}}+      # two run together, or a version
    | (?<!\^) [-+] {DIGITS}
    | (?<![\w^]) (?<![0-9]\.) (?=[0-9]) {DIGITS}          # but not the digits of a0 or HX711
    | (?<![\w.]) {DIGITS}
    | (?<=[A-Za-z]) [0-9]++ \.[0-9]++ (?![.\d])           # T25.3
    | (?<!\w) [-+]?+ (?:(?i:nan|infinity|inf|ovf)|O\.?L\.?) (?=(?:k?g|N|rpm|lbs?|m?V|C)?(?!\w)) (?!"?\ *[:=])
    | (?<=[,;]) (?=\ *[,;])                               # an empty field
    )""",
    re.VERBOSE,
)

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*[A-Za-z]|^[\0-\x04\ufeff]+|[\x02\x03\x11\x13]")  # colours and framing
_NOT_VALUES = re.compile(
    r"""(?<![\d.:/-]) (?:
      (?:19|20)\d\d ([-/.]) \d\d? \1 \d\d? (?:T(?=\d))?
    | \d\d? ([-/.]) \d\d? \2 (?:19|20)\d\d
    | \d\d/\d\d/\d\d
    | [012]?\d : [0-5]?\d : [0-5]?\d (?:\.\d+|:\d{3})? (?:\ ?[AP]M\b|Z|[-+]\d\d:\d\d)?
    | \b 0x[0-9A-Fa-f]+
    ) (?:(?<=T)|(?![\d/]|[.:]\d))""",
    re.VERBOSE,
)
_CHECKSUM = re.compile(r"(?<=.)\*[0-9A-Fa-f]{2,4}$")
_FIELD_WORD = re.compile(
    r"""(?ix) (^|(?P<colon>[:=])|[,;\t|(\[]) (?P<space>\ *"?)
    (?: (?P<over> over\ ?(?:load|range|flow) | over | ofl | ovl | ovr ) | (?P<under> under\ ?(?:load|range) )
      | err(?:or)? | fail(?:ed)? | n/?a\b | none | null | -{2,6}(?:\.-+)? )
    (?= "?!*\ *(?:k?g|N|lbs?|m?V|rpm)?\ *(?:$|[,;\t|)\]}]) | (?(colon)\ +\w+\ ?[:=]|$) )"""
)
_LETTERED = re.compile(rf"[<$#]?(?:[A-Za-z]{{1,2}}+[-+]?{DIGITS}[ ,;\t]*+)++>?")  # L512 R300
_LETTERED_HEADER = re.compile(r"(?:[A-Za-z]+\d[,\t] ?)+[A-Za-z]+\d|([A-Za-z]+)\d(?: \1\d)*")  # a0,a1
_THOUSANDS = re.compile(r"(?<![\d.,])\d{1,3}(?:,\d{3})+(?![\d,])")
_LABELLED_THOUSANDS = re.compile(r"([:=] *-?)(\d{1,3}(?:,\d{3})+)(?=\.\d+ ?[A-Za-z]+\b(?! *[:=]))")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")

# Whole lines by which scales tell of an overload. The group holds a sign.
_OVERLOADS = re.compile(
    r"""
      \s* OL, (?:[A-Z]{2},)+ \s* ([-+]?) .*               # A&D indicators, and their many copies
    | \s* OL, ([-+]) (?:9+\.?9*(?:E\+?\d+)?|[\s.]*) \s*[A-Za-z]*   # A&D balances
    | \s* S[A-Z]{0,2} \ + ([-+])                          # Mettler Toledo's MT-SICS, and Kern's KCP
    | (?:Stat\ +|\ {4,}) (?:High|H|(L)(?:ow)?)            # Sartorius
    | ([-+]) [\d.]+ [KNO][TP]E                            # Imada
    """,
    re.VERBOSE,
)
_IMADA = re.compile(r"([-+][\d.]+)([KNO])[TP][LOH]")  # the unit, the mode and the comparator's verdict
_IMADA_UNITS = {"K": "kgf", "N": "N", "O": "lbf"}


def visible(line: str) -> str:
    return (line if line.isprintable() else _INVISIBLE.sub("", line)).rstrip()


def split_line(line: str, *, decimal_comma: bool) -> list[str]:
    """Text and values in turn, beginning and ending with text."""
    return _VALUE.split(_in_common_terms(line, decimal_comma))


def to_number(token: str) -> float:
    """An overload is infinite, and a missing value is NaN."""
    try:
        value = float(token)
    except ValueError:
        if "o" not in token.lower():
            return math.nan
        return -math.inf if token.startswith("-") else math.inf
    if abs(value) < SCPI_INFINITY:
        return value
    if math.isnan(value) or value == _SCPI_NO_NUMBER:
        return math.nan
    return math.copysign(math.inf, value)


def without_thousands(line: str) -> str:
    return _THOUSANDS.sub(lambda number: number[0].replace(",", ""), line)


def _in_common_terms(line: str, decimal_comma: bool) -> str:
    """The line with makers' own codes spelt as a sketch would, and a mark for each date, time or address."""
    if overload := _OVERLOADS.fullmatch(line):
        return "-inf" if {"-", "L"} & set(overload.groups()) else "inf"
    if imada := _IMADA.fullmatch(line):
        return f"{imada[1]} {_IMADA_UNITS[imada[2]]}"
    line = _NOT_VALUES.sub("@", line.strip().replace("−", "-").replace("：", ":").replace("\xa0", " "))
    if line.startswith("$"):
        line = _CHECKSUM.sub("", line)
    if decimal_comma:
        line = _DECIMAL_COMMA.sub(".", line)
    elif "," in line:
        line = _LABELLED_THOUSANDS.sub(lambda number: number[1] + number[2].replace(",", ""), line)
    if _LETTERED.fullmatch(line) and not _LETTERED_HEADER.fullmatch(line):
        line = re.sub(rf"([A-Za-z]+)([-+]?{DIGITS})", r"\1 \2 ", line).rstrip()
    return _FIELD_WORD.sub(_as_value, line) if line.strip("-") else line


def _as_value(word: re.Match[str]) -> str:
    value = "inf" if word["over"] else "-inf" if word["under"] else "nan"
    return word[1] + word["space"] + value

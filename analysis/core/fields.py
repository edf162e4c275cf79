"""Declared quantities. Forms, options, validation and printed results are all generated from them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal

from . import units
from .errors import InputError, unknown
from .uncertainty import TINY, Uncertain, rounded

Value = Uncertain | tuple[float, ...] | str | bool

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"\s*({_NUMBER})\s*([^\d\s,.].*?|1/\w+)?\s*")
PLUS_MINUS = re.compile(r"\+/?-|±")
_FLAGS = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)
_TAKE_A_PREFIX = ("m", "N", "N*m", "V", "A", "W")
_SMALL_PREFIXES = {"µ": 1e-6, "n": 1e-9}


@dataclass(frozen=True)
class Field:
    """A channel, setting, metric or model input. Its numbers are in `unit`, which is SI."""

    name: str
    label: str
    unit: str = ""
    _: KW_ONLY
    help: str = ""
    display: str | None = None  # the unit that people see and type, such as rpm or %
    kind: Literal["number", "integer", "list", "choice", "flag", "text"] = "number"
    choices: tuple[str, ...] = ()
    default: float | tuple[float, ...] | str | bool | None = None
    minimum: float | None = None
    maximum: float | None = None
    positive: bool = False
    aliases: tuple[str, ...] = ()  # what other programs call it, for guessing an imported column's role
    numbered: bool = False  # stands for name1, name2, ...
    stale_after: str = ""  # a measurement that no longer holds once this other setting changes
    advanced: bool = False  # forms keep it out of the way

    @property
    def shown_unit(self) -> str:
        """The unit that people see and type."""
        return self.unit if self.display is None else self.display

    @property
    def heading(self) -> str:
        """The label with its unit, for an axis or a table column."""
        return f"{self.label} ({units.pretty(self.shown_unit)})" if self.shown_unit else self.label

    def shown(self, values: units.Number) -> units.Number:
        """SI values in the unit that people see."""
        return units.convert(values, self.unit, self.shown_unit)

    def shown_difference(self, sizes: units.Number) -> units.Number:
        """The same for uncertainties and other differences, which a unit's offset does not move."""
        return sizes * units.conversion(self.unit, self.shown_unit)[0]

    def parse(self, given: object, bare_unit: str | None = None) -> Value:
        """Read and check a value such as `0.295 +- 0.002 m`. A bare number is in `bare_unit`, or SI."""
        try:
            value = self._read(given, self.unit if bare_unit is None else bare_unit)
            self._check(value)
        except InputError as error:
            raise FieldError(self, str(error)) from None
        return value

    def parse_number(self, given: object, bare_unit: str | None = None) -> Uncertain:
        """As `parse`, for a field that holds one number."""
        value = self.parse(given, bare_unit)
        if not isinstance(value, Uncertain):
            raise InputError(f"{self.name} is not a single number.")
        return value

    def format(self, value: Value | float | None, *, unit: bool = True) -> str:
        """The value for people, rounded to its uncertainty."""
        if value is None:
            return "—"
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, str):
            return value
        if isinstance(value, tuple):
            text = ", ".join(f"{self.shown(number):.6g}" for number in value)
        else:
            number, u95 = float(value), value.u95 if isinstance(value, Uncertain) else 0.0
            if unit and (prefixed := self._with_small_prefix(number, u95)):
                return prefixed
            text = rounded(self.shown(number), self.shown_difference(u95))
        return f"{text} {units.pretty(self.shown_unit)}".strip() if unit else text

    def editable(self, value: Value | None) -> str:
        """The value as it would be typed into a form: in the shown unit, and not rounded."""
        if not isinstance(value, Uncertain):
            return "" if value is None else self.format(value, unit=False)
        spread = self.shown_difference(value.u95)
        return f"{self.shown(value.value):.8g}" + (f" ± {spread:.3g}" if spread else "")

    def _with_small_prefix(self, number: float, u95: float) -> str:
        """As `12 ± 3 µN`, where the shown unit would need a row of zeros."""
        size = max(abs(number), u95)
        is_metric = self.unit in _TAKE_A_PREFIX and self.shown_unit in (self.unit, f"m{self.unit}")
        if is_metric and self.shown(size) < TINY:
            for prefix, scale in _SMALL_PREFIXES.items():
                if size >= scale:
                    return f"{rounded(number / scale, u95 / scale)} {prefix}{units.pretty(self.unit)}"
        return ""

    def _read(self, given: object, bare_unit: str) -> Value:
        if isinstance(given, Uncertain) and self.kind in ("number", "integer"):
            return given
        text = ",".join(map(str, given)) if isinstance(given, list | tuple) else str(given).strip()
        match self.kind:
            case "text":
                return text
            case "choice":
                for choice in self.choices:
                    if choice.lower() == text.lower():
                        return choice
                raise unknown("choice", text, self.choices)
            case "flag":
                if text.lower() not in _FLAGS:
                    raise InputError(f"'{text}' is neither yes nor no.")
                return _FLAGS[text.lower()]
            case "list":
                if PLUS_MINUS.search(text):
                    raise InputError("a list takes no uncertainty. Give its values alone.")
                items = [_split(item) for item in text.split(",")]
                last_unit = items[-1][1] or bare_unit
                return tuple(units.convert(number, unit or last_unit, self.unit) for number, unit in items)
            case _:
                return self._read_number(text, bare_unit)

    def _read_number(self, text: str, bare_unit: str) -> Uncertain:
        first, *rest = PLUS_MINUS.split(text, maxsplit=1)
        number, unit = _split(first)
        spread, spread_unit = _split(rest[0]) if rest else (0.0, "")
        if spread < 0:
            raise InputError(f"the uncertainty in '{text}' cannot be negative.")
        relative = spread_unit == "%" and (unit or bare_unit) != "%" and bool(unit or self.unit)
        unit = unit or ("" if relative else spread_unit) or bare_unit
        size, shift = units.conversion(unit, self.unit, declared=True)
        value = number * size + shift
        scale = abs(value) / 100 if relative else units.conversion(spread_unit or unit, self.unit)[0]
        return Uncertain.stated(value, spread * scale, self.label)

    def _check(self, value: Value) -> None:
        numbers = (
            (value.value,) if isinstance(value, Uncertain) else value if isinstance(value, tuple) else ()
        )
        for number in numbers:
            if not math.isfinite(number):
                raise InputError(f"{number} is not a usable number.")
            if self.positive and number <= 0:
                rule = "above zero"
            elif self.minimum is not None and number < self.minimum - 1e-12 * abs(self.minimum):
                rule = f"at least {self.format(self.minimum)}"
            elif self.maximum is not None and number > self.maximum + 1e-12 * abs(self.maximum):
                rule = f"at most {self.format(self.maximum)}"
            elif self.kind == "integer" and number != round(number):
                rule = "a whole number"
            else:
                continue
            raise InputError(f"{self.format(number)} is not possible here; it must be {rule}.")


class FieldError(InputError):
    """A value that its field cannot take. Commands and files know the field by name, the window by label."""

    def __init__(self, field: Field, problem: str) -> None:
        super().__init__(f"{field.name}: {problem}")
        self.field, self.problem = field, problem

    def __reduce__(self) -> tuple[type[FieldError], tuple[Field, str]]:
        return FieldError, (self.field, self.problem)


def labelled(error: InputError) -> str:
    """Its message, with the label in place of the name if it is about one field."""
    return f"{error.field.label}: {error.problem}" if isinstance(error, FieldError) else error.message


def find(fields: Iterable[Field], name: str, kind: str = "setting") -> Field:
    """The field called `name`. `probe2` is found in a numbered `probe`."""
    names = []
    for field in fields:
        if field.numbered and (match := re.fullmatch(rf"{re.escape(field.name)}([1-9]\d*)", name)):
            return replace(field, name=name, label=f"{field.label} {match[1]}", numbered=False)
        if field.name == name and not field.numbered:
            return field
        names += [f"{field.name}1", f"{field.name}2"] if field.numbered else [field.name]
    raise unknown(kind, name, names)


def _split(text: str) -> tuple[float, str]:
    match = _QUANTITY.fullmatch(text.replace("−", "-"))
    if match is None:
        hint = " Write decimals with a point." if re.search(r"\d,\d", text) else ""
        raise InputError(f"'{text.strip()}' is not a number with an optional unit, such as 3 in.{hint}")
    return float(match[1]), match[2] or ""


def in_sentence(label: str) -> str:
    """A label without its capital, unless that belongs to a symbol such as RMS or Hm0."""
    first_word = label.partition(" ")[0].rstrip(",")
    return label[:1].lower() + label[1:] if first_word[1:].islower() and first_word[-1].isalpha() else label

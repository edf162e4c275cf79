"""One formula, checked against the channels and settings that there are, and worked out on arrays."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core import units
from ..core.constants import GRAVITY, Array
from ..core.errors import InputError, unknown
from ..core.extras import extra_field, is_role
from ..core.fields import PLUS_MINUS, Field, find, in_sentence
from ..core.uncertainty import Uncertain
from .dimensions import ACCELERATION, ANGLE, PLAIN, TIME, Dimension, read_unit
from .functions import FUNCTIONS, OPERATORS
from .syntax import FormulaError, Node, parse

CLOCK = "time"
_NUMERIC = ("number", "integer", "flag")  # a flag counts as 0 or 1
_CONSTANTS = {"pi": (math.pi, PLAIN), "g": (GRAVITY, ACCELERATION)}
_NUMBER_AND_UNIT = re.compile(r"\s*[-+−]?[\d.]+(?:[eE][-+]?\d+)?\s*(.*?)\s*")


@dataclass(frozen=True)
class Formula:
    """What `check_formula` gives: the channel that a formula makes, and what it is made from."""

    field: Field
    tree: Node
    channels: Mapping[str, float]  # each with the factor that takes its values to SI
    settings: tuple[str, ...]
    quantities: Mapping[str, Uncertain]  # by their text, brackets and all
    factor: float = 1.0

    def compute(self, time: Array, inputs: Mapping[str, Array | float]) -> Array:
        """The values at these times, from each channel, setting and quantity. What has no value is NaN."""
        known: dict[str, Array | float] = {name: value for name, (value, _) in _CONSTANTS.items()}
        known |= {CLOCK: time, **inputs}
        known |= {name: inputs[name] * factor for name, factor in self.channels.items() if factor != 1}
        with np.errstate(all="ignore"):
            return np.asarray(_compute(self.tree, time, known) * self.factor)


def check_formula(
    name: str,
    text: str,
    channels: Mapping[str, Field],
    settings: Sequence[Field],
    roles: Sequence[Field] = (),
) -> Formula:
    """Check names and units, with no samples. A `FormulaError` says where in `text` the mistake is."""
    tree = parse(text)
    checker = _Checker(channels, settings)
    dimension = checker.dimension(tree)
    if not checker.channels:
        raise tree.mistake("A formula needs at least one channel, to say when its samples are.")
    field = find(roles, name) if is_role(roles, name) else extra_field(name, dimension.unit)
    formula = Formula(field, tree, checker.channels, tuple(checker.settings), checker.quantities)
    if not is_role(roles, name):
        return replace(formula, field=replace(field, unit=dimension.unit))
    bare = dimension == PLAIN and not any(channels[used].unit for used in checker.channels)
    return formula if bare else replace(formula, factor=_factor_to_role(field, dimension, tree))


class _Checker:
    """Finds the unit of each part, and notes the inputs that it meets on the way."""

    def __init__(self, channels: Mapping[str, Field], settings: Sequence[Field]) -> None:
        self._known_channels = channels
        self._known_settings = {field.name: field for field in settings if field.kind in _NUMERIC}
        self.channels: dict[str, float] = {}
        self.settings: dict[str, None] = {}
        self.quantities: dict[str, Uncertain] = {}

    def dimension(self, node: Node) -> Dimension:
        try:
            match node.kind:
                case "number":
                    return PLAIN
                case "name":
                    return self._name(node.text)
                case "quantity":
                    return self._quantity(node.text)
                case _:
                    return self._power(*node.arguments) if node.text == "^" else self._call(node)
        except FormulaError:
            raise
        except InputError as error:
            raise node.mistake(error.message) from None

    def _name(self, name: str) -> Dimension:
        if name in self._known_channels:
            self.channels[name], _, dimension = read_unit(self._known_channels[name].unit)
            return dimension
        if name in self._known_settings:
            self.settings[name] = None
            return read_unit(self._known_settings[name].unit)[2]
        if name in _CONSTANTS:
            return _CONSTANTS[name][1]
        if name == CLOCK:
            return TIME
        raise unknown("name", name, [*self._known_channels, *self._known_settings])

    def _quantity(self, bracketed: str) -> Dimension:
        text = bracketed[1:-1]
        halves = [_NUMBER_AND_UNIT.fullmatch(half) for half in PLUS_MINUS.split(text)]
        written = [half[1] for half in halves if half and half[1]]
        unit = written[0] if written else ""
        as_written = Field("quantity", text.strip(), unit)
        try:
            given = as_written.parse_number(text)
        except InputError as error:
            raise InputError(error.message.removeprefix("quantity: ")) from None
        scale, offset, dimension = read_unit(unit)
        self.quantities[bracketed] = given * scale + offset
        return dimension

    def _call(self, node: Node) -> Dimension:
        function = OPERATORS.get(node.text) or FUNCTIONS.get(node.text)
        if function is None:
            raise unknown("function", node.text, FUNCTIONS)
        if len(node.arguments) != function.arguments:
            wanted = "one value" if function.arguments == 1 else "two values, with a comma between"
            raise InputError(f"{node.text} takes {wanted}.")
        dimensions = [self.dimension(argument) for argument in node.arguments]
        zeros = [argument.kind == "number" and float(argument.text) == 0 for argument in node.arguments]
        if node.text in ("min", "max") and any(zeros):  # zero is the same in any unit
            return dimensions[zeros[0]]
        return function.dimension(*dimensions)

    def _power(self, base: Node, exponent: Node) -> Dimension:
        dimension = self.dimension(base)
        if self.dimension(exponent) != PLAIN:
            raise exponent.mistake("A power must be a plain number.")
        if dimension == PLAIN:
            return PLAIN
        if any(node.kind in ("name", "quantity") for node in exponent.walk()):
            raise exponent.mistake("Something with a unit can only be raised to a fixed number.")
        with np.errstate(all="ignore"):
            power = float(np.mean(_compute(exponent, np.zeros(1), {})))
        if not abs(power) <= 12:
            raise exponent.mistake("Something with a unit can be raised to a power of up to 12.")
        return dimension**power


def _factor_to_role(role: Field, dimension: Dimension, tree: Node) -> float:
    wanted = read_unit(role.unit)[2]
    if dimension == wanted:
        return 1.0
    if dimension * ACCELERATION == wanted and "kg" in dict(dimension.powers):  # a scale reads force as mass
        return GRAVITY
    if dimension * ANGLE == wanted:
        advice = "End it with * [1 turn] or * [1 rad], whichever it counts."
    else:
        advice = "A column with no unit can be given one, as in {Load[N]}."
    needed = f"in {units.pretty(role.unit)}" if role.unit else "a plain number"
    raise tree.mistake(f"This is {dimension}, but {in_sentence(role.label)} is {needed}. {advice}")


def _compute(node: Node, time: Array, known: Mapping[str, Array | float]) -> Array | float:
    if node.kind == "number":
        return float(node.text)
    if node.kind != "call":
        return known[node.text]
    values = [_compute(argument, time, known) for argument in node.arguments]
    if node.text == "^":
        return np.asarray(np.power(values[0], values[1]))
    function = OPERATORS.get(node.text) or FUNCTIONS[node.text]
    if function.takes_time:
        return np.asarray(function.compute(time, np.broadcast_to(values[0], time.shape)))
    return np.asarray(function.compute(*values))

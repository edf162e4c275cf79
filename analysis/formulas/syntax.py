"""A formula's text to a tree of numbers, names and operations."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from ..core.errors import InputError

LONGEST = 500  # characters
DEEPEST = 30  # brackets, signs and powers within each other

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d²³][^\W²³]*|\{[^{}]+\})"
    r"|(?P<quantity>\[[^\[\]]+\])"
    r"|(?P<symbol>\*\*|\S)"
)
_SPELLINGS = {"**": "^", "×": "*", "·": "*", "÷": "/", "−": "-"}
_RAISED = {"²": "2", "³": "3"}


class FormulaError(InputError):
    """A mistake in the characters `start` to `end` of a formula."""

    def __init__(self, message: str, start: int = 0, end: int = 0) -> None:
        super().__init__(message)
        self.start, self.end = start, end


@dataclass(frozen=True)
class Node:
    """A `number`, a `name`, a `quantity`, or a `call` of the operator or function `text`."""

    kind: str
    text: str
    start: int
    end: int
    arguments: tuple[Node, ...] = ()

    def walk(self) -> Iterator[Node]:
        """This node and all those under it."""
        yield self
        for argument in self.arguments:
            yield from argument.walk()

    def mistake(self, message: str) -> FormulaError:
        return FormulaError(message, self.start, self.end)


@lru_cache(maxsize=256)
def parse(text: str) -> Node:
    if len(text) > LONGEST:
        raise FormulaError(f"A formula can have up to {LONGEST} characters.", LONGEST, len(text))
    return _Parser(text).formula()


def names_in(text: str) -> list[str]:
    """The channels, settings and `{columns}` that a formula names, each once."""
    return list(dict.fromkeys(node.text for node in parse(text).walk() if node.kind == "name"))


class _Parser:
    """Recursive descent, with a method for each level of precedence."""

    def __init__(self, text: str) -> None:
        self._tokens = [
            Node(str(found.lastgroup), _SPELLINGS.get(found[0], found[0]), *found.span())
            for found in _TOKEN.finditer(text)
        ]
        self._tokens.append(Node("end", "", len(text), len(text)))
        self._place = 0
        self._depth = 0

    def formula(self) -> Node:
        tree = self._sum()
        left_over = self._tokens[self._place]
        if left_over.text == ",":
            raise left_over.mistake("A comma cannot stand here. Write decimals with a point.")
        if left_over.kind == "name" and self._tokens[self._place - 1].kind == "number":
            raise left_over.mistake("Put * between the two, or write a quantity in brackets: [50 mm].")
        if left_over.kind == "symbol" and left_over.text != "(":
            raise left_over.mistake(f"'{left_over.text}' cannot stand here.")
        if left_over.kind != "end":
            raise left_over.mistake(f"An operator such as * is missing before '{left_over.text}'.")
        return tree

    def _take(self, *symbols: str) -> Node | None:
        token = self._tokens[self._place]
        if token.kind != "symbol" or token.text not in symbols:
            return None
        self._place += 1
        return token

    def _sum(self) -> Node:
        tree = self._product()
        while operator := self._take("+", "-"):
            tree = _operation(operator.text, tree, self._product())
        return tree

    def _product(self) -> Node:
        tree = self._signed()
        while operator := self._take("*", "/"):
            tree = _operation(operator.text, tree, self._signed())
        return tree

    def _signed(self) -> Node:
        self._depth += 1
        if self._depth > DEEPEST:
            raise self._tokens[self._place].mistake("This is nested too deeply. Split it into two formulas.")
        sign = self._take("+", "-")
        tree = self._signed() if sign else self._power()
        self._depth -= 1
        if sign and sign.text == "-":
            return Node("call", "negative", sign.start, tree.end, (tree,))
        return tree

    def _power(self) -> Node:
        base = self._operand()
        if raised := self._take(*_RAISED):
            return _operation("^", base, Node("number", _RAISED[raised.text], raised.start, raised.end))
        return _operation("^", base, self._signed()) if self._take("^") else base

    def _operand(self) -> Node:
        if bracket := self._take("("):
            tree = self._sum()
            self._close(bracket)
            return tree
        token = self._tokens[self._place]
        if token.kind == "end":
            raise token.mistake("A number or a name is missing at the end.")
        if token.text in ("[", "{"):
            raise token.mistake(f"This '{token.text}' is empty, or is never closed.")
        if token.kind == "symbol":
            raise token.mistake(f"A number or a name is missing before '{token.text}'.")
        self._place += 1
        if token.kind == "name" and (bracket := self._take("(")):
            arguments = [self._sum()]
            while self._take(","):
                arguments.append(self._sum())
            return Node("call", token.text, token.start, self._close(bracket).end, tuple(arguments))
        return token

    def _close(self, bracket: Node) -> Node:
        if closing := self._take(")"):
            return closing
        found = self._tokens[self._place]
        if found.kind == "end":
            raise bracket.mistake("This bracket is never closed.")
        raise found.mistake(f"An operator or ')' is missing before '{found.text}'.")


def _operation(operator: str, left: Node, right: Node) -> Node:
    return Node("call", operator, left.start, right.end, (left, right))

"""The tree that a formula is read into, the words of the language, its limits and its error."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

MAX_LENGTH = 10_000
MAX_NESTING = 40
MAX_UNROLLED = 100_000
MAX_DIMENSION = 1_000

TRIGONOMETRIC = {"sin", "cos", "tan", "sec", "csc", "cot", "asin", "acos", "atan", "sinh", "cosh", "tanh"}
UNARY = TRIGONOMETRIC | {"abs", "sqrt", "cbrt", "exp", "log", "log10", "log2", "floor", "ceil", "sign", "square"}
BINARY = {"pow", "mod", "atan2", "hypot"}
SERIES = {"sum", "prod", "Σ", "Π"}
REDUCTIONS = SERIES | {"mean", "norm", "min", "max"}
FUNCTIONS = UNARY | BINARY | REDUCTIONS | {"frac", "len"}


class FormulaError(ValueError):
    """A fault in a typed formula. `position` counts characters from 0."""

    def __init__(self, reason: str, position: int, text: str = "") -> None:
        super().__init__(reason, position, text)
        self.reason, self.position, self._text = reason, position, text

    def __str__(self) -> str:
        ahead = self._text[self.position : self.position + 12]
        return f"At character {self.position + 1} ({repr(ahead) if ahead else 'the end'}): {self.reason}."


class Span(NamedTuple):
    """A run of coordinates as Python slices it. `first` is the subscript that the text gives the first coordinate."""

    start: int
    stop: int | None
    first: int


@dataclass(frozen=True, eq=False)
class Node:
    """A part of a formula that starts at character `at`.

    kind       value                        args
    number     its digits
    name       the word                                       (only before naming)
    slice      its Span                                       (only before naming)
    range      its Span                                       (only before naming: the subscripts themselves, as in 1:n)
    each       (op, word or None)           body              (only before naming: a reduction with no limits)
    items      (op, word)                   body              (only before naming: "... for word in x")
    constant   (name, number)
    dimension
    index      its letter
    variable   its place, from 0
    element    the first subscript, 0 or 1  subscript
    call       the function, or "neg"       its arguments
    chain      the operators between        the operands, applied from left to right
    series     (op, index)                  low, high, body   (before naming, the index may be None)
    """

    kind: str
    at: int
    value: Any = None
    args: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        """This node and everything below it, in reading order."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending.extend(reversed(node.args))


def call(function: str, at: int, *args: Node) -> Node:
    return Node("call", at, function, args)


def number(value: int, at: int) -> Node:
    return Node("number", at, str(value))


def shifted(node: Node, by: int) -> Node:
    """The node plus a whole number."""
    if by == 0:
        return node
    return Node("chain", node.at, ("add" if by > 0 else "sub",), (node, number(abs(by), node.at)))

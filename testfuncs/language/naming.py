"""Decide what each name in a tree stands for, and give every sum its limits."""

import math
from collections.abc import Iterator
from dataclasses import replace

from testfuncs.language.heading import Heading
from testfuncs.language.spelling import DIMENSION
from testfuncs.language.tree import MAX_DIMENSION, FormulaError, Node, number, shifted

Scope = dict[str, Node]
SPANS = ("slice", "range")


class Naming:
    """A formula takes its variables either by name (x, y, z) or by subscript (x_i), never both."""

    def __init__(self, tree: Node, heading: Heading) -> None:
        self._heading = heading
        self._names = [] if heading.numbered else heading.names
        self._constants = {"pi": math.pi, "e": math.e, **heading.constants}
        self._first = _first_subscript(tree)
        self._counts = any(node.kind in ("element", "series", "each", "items") for node in tree.walk())
        self.tree = self._resolve(tree, {})
        named = [node for node in self.tree.walk() if node.kind == "variable"]
        self._subscripted = heading.numbered or any(node.kind == "element" for node in self.tree.walk())
        if named and self._subscripted:
            vector, name = heading.vector, self._names[named[0].value]
            raise FormulaError(
                f"{name} is ambiguous here, because {vector} also stands for all the coordinates; "
                f"write {vector}_1, {vector}_2, ..., and put brackets around all that a sum covers",
                named[0].at,
            )
        for node in named:
            if self._names[node.value] == heading.result:
                raise FormulaError(f"{heading.result} stands on both sides of the = sign", node.at)

    def dimension(self, n: int | None) -> int | None:
        """The number of variables, if the caller or the heading says it."""
        declared = len(self._heading.declared)
        if declared == 0 or (declared == 1 and self._subscripted and not self._heading.numbered):
            return n
        if declared > MAX_DIMENSION:
            raise FormulaError(f"a formula has at most {MAX_DIMENSION:,} variables", 0)
        if n not in (None, declared):
            raise FormulaError(f"the number of variables declared is {declared}, but n = {n}", 0)
        return declared

    def variables(self, n: int) -> tuple[str, ...]:
        """A name for each coordinate, as the text would write it."""
        vector = self._heading.vector
        if self._subscripted:
            return tuple(f"{vector}{i + 1}" if self._first else f"{vector}[{i}]" for i in range(n))
        return self._heading.declared or (*"xyz", *(f"x{i + 1}" for i in range(3, n)))[:n]

    def _resolve(self, node: Node, scope: Scope) -> Node:
        match node.kind:
            case "name":
                return self._name(node, scope)
            case "slice" | "range":
                return self._slice(node, scope)
            case "series":
                return self._series(node, scope)
            case "each" | "items":
                return self._over_coordinates(node, scope)
        return replace(node, args=tuple(self._resolve(arg, scope) for arg in node.args))

    def _name(self, node: Node, scope: Scope) -> Node:
        name = node.value
        if name in scope:
            return replace(scope[name], at=node.at)
        if name in self._names:
            return Node("variable", node.at, self._names.index(name))
        if name in self._constants:
            return Node("constant", node.at, (name, self._constants[name]))
        if name == "n":
            return Node("dimension", node.at)
        if name == DIMENSION:
            if not self._counts:
                raise FormulaError("unknown name 'd' (it is the dimension only beside a sum or a subscript)", node.at)
            return Node("dimension", node.at)
        if name == self._heading.vector:
            raise FormulaError(f"{name} is not one of the declared variables", node.at)
        raise FormulaError(f"{name} is outside any sum over {name}; put brackets around all that a sum covers", node.at)

    def _slice(self, node: Node, scope: Scope) -> Node:
        element = scope.get(self._heading.vector)
        if element is None or element.kind != "element" or node.value.start < 0:
            example = "sum(x(2:end))" if node.value.first else "sum(x[1:])"
            raise FormulaError(f"a slice must be inside a sum and count from the start, as in {example}", node.at)
        subscript = shifted(element.args[0], node.value.start)
        return subscript if node.kind == "range" else Node("element", node.at, node.value.first, (subscript,))

    def _series(self, node: Node, scope: Scope) -> Node:
        low, high, body = node.args
        op, index = node.value
        index = index or self._implied_index(node, list(_own_parts(body)), scope)
        used = {part.value for part in body.walk() if part.kind == "name"}
        if self._heading.vector in used and index not in used:
            raise FormulaError(f"nothing here depends on {index}; write {self._heading.vector}_{index}", body.at)
        inner = scope | {index: Node("index", node.at, index)}
        limits = self._resolve(low, scope), self._resolve(high, scope)
        return Node("series", node.at, (op, index), (*limits, self._resolve(body, inner)))

    def _over_coordinates(self, node: Node, scope: Scope) -> Node:
        """Turn sum(x_i^2), sum(x^2) or sum(v^2 for v in x) into a series with limits."""
        (op, word), body, vector = node.value, node.args[0], self._heading.vector
        if not self._heading.allows_subscripts:
            raise FormulaError(f"{op} over the coordinates needs f(x) = or no heading at all", node.at)
        parts = list(_own_parts(body))
        if node.kind == "items":
            index, item = _unused_index(body, scope), word
        else:
            index, item = word or self._implied_index(node, parts, scope), vector
        counter = Node("index", node.at, index)
        inner = scope | {index: counter, item: Node("element", node.at, self._first, (counter,))}
        spans = [part.value[:2] for part in parts if part.kind in SPANS]
        spans += [(0, None) for part in parts if part.kind == "name" and part.value == item]
        lengths = {(stop is None or stop < 0, (stop or 0) - start) for start, stop in spans} or {(True, 0)}
        if len(lengths) > 1:
            raise FormulaError("the slices in this sum differ in length", node.at)
        from_n, length = lengths.pop()
        high = shifted(Node("dimension", node.at) if from_n else number(0, node.at), length + self._first - 1)
        return Node("series", node.at, (op, index), (number(self._first, node.at), high, self._resolve(body, inner)))

    def _implied_index(self, node: Node, parts: list[Node], scope: Scope) -> str:
        used = {part.value for part in parts if part.kind == "name"}
        letters = used & set("ijk") - {*self._names, *self._constants}
        elementwise = self._heading.vector in used or any(part.kind in SPANS for part in parts)
        candidates = letters - set(scope) or (set() if elementwise else letters)
        if len(candidates) == 1:
            return candidates.pop()
        if not candidates and elementwise:
            return _unused_index(node, scope)
        op = node.value[0]
        raise FormulaError(
            f"it is unclear what {op} runs over; write {op}(x_i) or {op}(x[i] for i in range(n))", node.at
        )


def _own_parts(node: Node, bound: frozenset[str] = frozenset()) -> Iterator[Node]:
    """The names and slices below a node that no inner sum claims."""
    if node.kind in SPANS or (node.kind == "name" and node.value not in bound):
        yield node
    if node.kind in ("series", "each", "items"):
        if node.value[1] is None:
            return
        bound |= {node.value[1]}
    for arg in node.args:
        yield from _own_parts(arg, bound)


def _unused_index(node: Node, scope: Scope) -> str:
    taken = set(scope) | {part.value for part in node.walk() if part.kind == "name"}
    taken |= {part.value[1] for part in node.walk() if part.kind in ("series", "each", "items")}
    return next(name for primes in range(len(taken) + 1) for i in "ijk" if (name := i + "'" * primes) not in taken)


def _first_subscript(tree: Node) -> int:
    """0 if the text has x[0], else 1."""
    subscripted = [node for node in tree.walk() if node.kind in ("element", *SPANS)]
    firsts = [node.value if node.kind == "element" else node.value.first for node in subscripted]
    for node, first in zip(subscripted, firsts, strict=True):
        if first != firsts[0]:
            raise FormulaError("x[0] counts from 0 and x1 from 1, so using both is ambiguous", node.at)
    return firsts[0] if firsts else 1

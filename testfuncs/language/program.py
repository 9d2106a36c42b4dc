"""Unroll a named tree into straight-line operations, and run them."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from testfuncs.language.tree import MAX_DIMENSION, MAX_UNROLLED, FormulaError, Node
from testfuncs.problem import Array

# ("const", value), ("var", coordinate), or an operation and the places of its operands. The last entry is the value.
Program = tuple[tuple[Any, ...], ...]

# fmt: off
OPERATIONS: dict[str, Callable[..., Any]] = {
    "neg": operator.neg, "abs": abs, "sqrt": np.sqrt, "cbrt": np.cbrt, "exp": np.exp,
    "log": np.log, "log10": np.log10, "log2": np.log2, "sin": np.sin, "cos": np.cos, "tan": np.tan,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh,
    "floor": np.floor, "ceil": np.ceil, "sign": np.sign,
    "add": operator.add, "sub": operator.sub, "mul": operator.mul, "div": operator.truediv,
    "pow": np.float_power,  # np.power takes short cuts for a lone exponent, which change the last bit
    "min": np.minimum, "max": np.maximum, "mod": np.mod, "atan2": np.arctan2,
}
# fmt: on
RECIPROCALS = {"sec": "cos", "csc": "sin", "cot": "tan"}
VALUES_HELD = 4_000_000  # a long program takes a large batch in parts, to bound its memory


def run(program: Program, x: Array) -> Any:
    """The value at a point (n,), or the values at a batch (k, n)."""
    if x.ndim == 1:
        return _run(program, x)
    values, rows = np.empty(len(x)), max(256, VALUES_HELD // len(program))
    for start in range(0, len(x), rows):
        values[start : start + rows] = _run(program, x[start : start + rows].T.copy())
    return values


def _run(program: Program, coordinates: Array) -> Any:
    values: list[Any] = []
    for entry in program:
        op, first = entry[0], entry[1]
        if len(entry) == 3:
            values.append(OPERATIONS[op](values[first], values[entry[2]]))
        elif op == "const":
            values.append(np.float64(first))
        else:
            values.append(coordinates[first] if op == "var" else OPERATIONS[op](values[first]))
    return values[-1]


def unroll(tree: Node, n: int | None) -> tuple[Program, int]:
    """The program and its number of variables: by default the greatest subscript, and at least 2 if sums run to n."""
    if n is not None:
        return _Unroller(n, n).program(tree), n
    trial = _Unroller(2, MAX_DIMENSION)
    program = trial.program(tree)
    if not any(node.kind == "dimension" for node in tree.walk()):
        return program, trial.needed
    try:
        return unroll(tree, max(2, trial.needed))
    except FormulaError:  # a subscript such as n + 1, which no n can satisfy: report it for the plainest n
        return unroll(tree, 2)


class _Unroller:
    """Equal entries are shared and constants are folded, which also works out subscripts and limits."""

    def __init__(self, n: int, available: int) -> None:
        self.n, self.available, self.needed = n, available, 1
        self.entries: list[tuple[Any, ...]] = []
        self.places: dict[tuple[Any, ...], int] = {}
        self.series_done: dict[tuple[Any, ...], int] = {}
        self.indices_used: dict[Node, set[str]] = {}
        self.size = 0

    def program(self, tree: Node) -> Program:
        with np.errstate(all="ignore"):
            result = self.visit(tree, {})
        return _pruned(self.entries[: result + 1])

    def entry(self, *entry: Any) -> int:
        key = ("const", entry[1].hex()) if entry[0] == "const" else entry  # 0.0 and -0.0 differ
        if key not in self.places:
            self.places[key] = len(self.entries)
            self.entries.append(entry)
        return self.places[key]

    def constant(self, value: float) -> int:
        return self.entry("const", float(value))

    def apply(self, op: str, *operands: int) -> int:
        if all(self.entries[place][0] == "const" for place in operands):
            value = OPERATIONS[op](*(np.float64(self.entries[place][1]) for place in operands))
            if math.isfinite(value):  # constants stay finite, so that a program is valid JSON
                return self.constant(value)
        if op == "pow" and self.entries[operands[1]] == ("const", 2.0):
            return self.entry("mul", operands[0], operands[0])
        return self.entry(op, *operands)

    def fold(self, op: str, operands: list[int]) -> int:
        return reduce(lambda left, right: self.apply(op, left, right), operands)

    def check_size(self, more: int, node: Node) -> None:
        if self.size + more > MAX_UNROLLED:
            raise FormulaError(f"with its sums written out, a formula may have at most {MAX_UNROLLED:,} parts", node.at)

    def visit(self, node: Node, indices: dict[str, int]) -> int:
        self.size += 1
        self.check_size(0, node)
        match node.kind:
            case "number" if math.isinf(float(node.value)):
                raise FormulaError("this number is too large", node.at)
            case "number":
                return self.constant(float(node.value))
            case "constant":
                return self.constant(node.value[1])
            case "dimension":
                return self.constant(self.n)
            case "index":
                return self.constant(indices[node.value])
            case "variable" | "element":
                return self.coordinate(node, indices)
            case "series":
                return self.shared_series(node, indices)
        operands = [self.visit(arg, indices) for arg in node.args]
        if node.kind == "call":
            return self.function(node.value, operands)
        total = operands[0]
        for op, operand in zip(node.value, operands[1:], strict=True):
            total = self.apply(op, total, operand)
        return total

    def whole(self, node: Node, indices: dict[str, int], role: str) -> int:
        op, value = self.entries[self.visit(node, indices)][:2]
        if op != "const" or not value.is_integer():
            raise FormulaError(f"{role} must be a whole number that does not depend on the variables", node.at)
        return int(value)

    def coordinate(self, node: Node, indices: dict[str, int]) -> int:
        if node.kind == "variable":
            place, fault = node.value, f"this is variable {node.value + 1}, but n = {self.n}"
        else:
            subscript = self.whole(node.args[0], indices, "a subscript")
            place = subscript - node.value
            fault = f"subscript {subscript:g} is outside {node.value} to {self.available - 1 + node.value}"
        if not 0 <= place < self.available:
            if indices and node.kind == "element":
                fault += "; give the sum limits that fit, as in sum(i, 1, n - 1, x_{i+1})"
            elif place == -1:
                fault += "; x1 is the first coordinate, and so is x[0]"
            raise FormulaError(fault, node.at)
        self.needed = max(self.needed, place + 1)
        return self.entry("var", place)

    def function(self, name: str, operands: list[int]) -> int:
        if name in RECIPROCALS:
            return self.apply("div", self.constant(1), self.apply(RECIPROCALS[name], *operands))
        if name == "log_base":
            return self.fold("div", [self.apply("log", operand) for operand in operands])
        if name == "root":
            return self.root(*operands)
        if name in ("square", "hypot"):
            squares = self.fold("add", [self.apply("mul", operand, operand) for operand in operands])
            return squares if name == "square" else self.apply("sqrt", squares)
        return self.fold(name, operands) if name in ("min", "max") else self.apply(name, *operands)

    def root(self, radicand: int, degree: int) -> int:
        """An odd root of a negative number is real."""
        op, value = self.entries[degree][:2]
        if op == "const" and value in (2, 3):
            return self.apply("sqrt" if value == 2 else "cbrt", radicand)
        exponent = self.apply("div", self.constant(1), degree)
        if op != "const" or value % 2 != 1:
            return self.apply("pow", radicand, exponent)
        return self.apply("mul", self.apply("sign", radicand), self.apply("pow", self.apply("abs", radicand), exponent))

    def shared_series(self, node: Node, indices: dict[str, int]) -> int:
        """An inner sum is written out once for all the outer terms that it does not depend on."""
        if node not in self.indices_used:
            self.indices_used[node] = {part.value for part in node.walk() if part.kind == "index"}
        key = (node, *(value for name, value in indices.items() if name in self.indices_used[node]))
        if key not in self.series_done:
            self.series_done[key] = self.series(node, indices)
        return self.series_done[key]

    def series(self, node: Node, indices: dict[str, int]) -> int:
        op, index = node.value
        low, high = (self.whole(limit, indices, "a limit") for limit in node.args[:2])
        self.check_size(high - low, node)
        terms = [self.visit(node.args[2], indices | {index: value}) for value in range(low, high + 1)]
        if not terms and op not in ("sum", "prod"):
            raise FormulaError(f"{op} has nothing to run over", node.at)
        if op == "prod":
            return self.fold("mul", terms or [self.constant(1)])
        if op in ("norm", "min", "max"):
            return self.function("hypot" if op == "norm" else op, terms)
        total = self.fold("add", terms or [self.constant(0)])
        return total if op == "sum" else self.apply("div", total, self.constant(len(terms)))


def _pruned(entries: list[tuple[Any, ...]]) -> Program:
    """Only the entries that the last one needs, renumbered."""
    needed = {len(entries) - 1}
    for place in reversed(range(len(entries))):
        if place in needed and entries[place][0] in OPERATIONS:
            needed.update(entries[place][1:])
    new_place = {old: new for new, old in enumerate(sorted(needed))}
    kept = (entries[old] for old in new_place)
    return tuple((op, *(new_place[arg] if op in OPERATIONS else arg for arg in args)) for op, *args in kept)

"""The ends of a slice or a range, as whole numbers counted from the first coordinate or from the last."""

from testfuncs.language.spelling import DIMENSION
from testfuncs.language.tree import FormulaError, Node, Span


def whole_number(node: Node) -> int:
    digits = node.args[0] if node.value == "neg" else node
    if digits.kind != "number" or not digits.value.isdigit() or len(digits.value) > 9:
        raise FormulaError("expected a small whole number", node.at)
    return int(digits.value) * (1 if digits is node else -1)


def inclusive(start: Node, stop: Node) -> Span:
    """start:stop as MATLAB and R write it, such as 2:end or 1:(n - 1)."""
    first = whole_number(start)
    if first < 1:
        raise FormulaError("this range counts from 1", start.at)
    if _is_dimension(stop):
        return Span(first - 1, None, 1)
    if stop.value == ("sub",) and _is_dimension(stop.args[0]) and whole_number(stop.args[1]) >= 0:
        return Span(first - 1, -whole_number(stop.args[1]) or None, 1)
    if stop.kind != "number" or whole_number(stop) < first:
        raise FormulaError("a range must rise to a whole number, to n, or to n less a whole number", stop.at)
    return Span(first - 1, whole_number(stop), 1)


def dropping(subscript: Node) -> Span:
    """R's x[-1] and x[-n]."""
    if _is_dimension(subscript):
        return Span(0, -1, 1)
    if subscript.value == "1":
        return Span(1, None, 1)
    raise FormulaError("only the first or the last coordinate can be left out, as in x[-1] or x[-n]", subscript.at)


def _is_dimension(node: Node) -> bool:
    return node.kind == "dimension" or (node.kind == "name" and node.value in ("n", DIMENSION))

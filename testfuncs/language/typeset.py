"""Write a named tree as LaTeX, with brackets wherever the reading could be in doubt."""

import re
from collections.abc import Mapping

from testfuncs.language.tree import Node

# How tightly a piece holds together. A piece looser than its place demands gets brackets.
SUM, SERIES, PRODUCT, FUNCTION, ATOM = range(5)

# fmt: off
ENCLOSING = {
    "abs": (r"\left|", r"\right|"), "sqrt": (r"\sqrt{", "}"), "cbrt": (r"\sqrt[3]{", "}"),
    "floor": (r"\left\lfloor ", r"\right\rfloor "), "ceil": (r"\left\lceil ", r"\right\rceil "),
}
FUNCTION_NAMES = {
    "log": r"\ln", "log10": r"\log_{10}", "log2": r"\log_{2}",
    "asin": r"\arcsin", "acos": r"\arccos", "atan": r"\arctan",
} | {name: rf"\operatorname{{{name}}}" for name in ("sign", "mod", "atan2", "hypot", "mean", "norm")}
GREEK = {
    "alpha", "beta", "gamma", "delta", "epsilon", "eta", "theta", "kappa", "lambda", "mu", "nu", "xi", "rho",
    "pi", "sigma", "tau", "phi", "psi", "omega",
}
# fmt: on


class Typesetter:
    def __init__(self, variables: tuple[str, ...], vector: str) -> None:
        self._variables, self._vector = variables, _symbol(vector)

    def latex(self, node: Node, place: int = SUM) -> str:
        text, tightness = self._piece(node)
        return text if tightness >= place else _bracketed(text)

    def definitions(self, constants: Mapping[str, float]) -> str:
        return "".join(rf", \quad {_symbol(name)} = {value:.12g}" for name, value in constants.items())

    def _piece(self, node: Node) -> tuple[str, int]:
        match node.kind:
            case "number":
                digits, _, power = node.value.lower().partition("e")
                return (rf"{digits} \cdot 10^{{{power.lstrip('+')}}}", PRODUCT) if power else (digits, ATOM)
            case "constant":
                return _symbol(node.value[0]), ATOM
            case "dimension":
                return "n", ATOM
            case "index":
                return _symbol(node.value), ATOM
            case "variable":
                return _symbol(self._variables[node.value]), ATOM
            case "element":
                subscript = self.latex(node.args[0])
                return (f"{self._vector}_{{{subscript}}}" if node.value else f"{self._vector}[{subscript}]"), ATOM
            case "series":
                return self._series(node), SERIES
            case "call":
                return self._call(node.value, node.args)
        return (self._sum(node), SUM) if node.value[0] in ("add", "sub") else (self._product(node), PRODUCT)

    def _series(self, node: Node) -> str:
        (op, index), (low, high, body) = node.value, node.args
        sign = FUNCTION_NAMES.get(op, f"\\{op}")
        return f"{sign}_{{{_symbol(index)}={self.latex(low)}}}^{{{self.latex(high)}}} {self.latex(body, SERIES)}"

    def _call(self, name: str, args: tuple[Node, ...]) -> tuple[str, int]:
        if name == "neg":
            return "-" + self.latex(args[0], SERIES), SUM
        if name in ("pow", "square"):
            return f"{self.latex(args[0], ATOM)}^{{{self.latex(args[1]) if args[1:] else 2}}}", FUNCTION
        if name in ENCLOSING:
            return self.latex(args[0]).join(ENCLOSING[name]), ATOM
        if name == "root":
            return rf"\sqrt[{{{self.latex(args[1])}}}]{{{self.latex(args[0])}}}", ATOM
        if name == "log_base":
            return rf"\log_{{{self.latex(args[1])}}}{_bracketed(self.latex(args[0]))}", FUNCTION
        return FUNCTION_NAMES.get(name, f"\\{name}") + _bracketed(", ".join(map(self.latex, args))), FUNCTION

    def _sum(self, node: Node) -> str:
        terms = (
            f" {'+' if op == 'add' else '-'} {self.latex(term, SERIES)}"
            for op, term in zip(node.value, node.args[1:], strict=True)
        )
        return self.latex(node.args[0]) + "".join(terms)

    def _product(self, node: Node) -> str:
        first = node.args[0]
        bare_first = node.value[0] == "div" or (first.value == "neg" and first.args[0].kind != "series")
        text = self.latex(first, SUM if bare_first else PRODUCT)
        for op, factor in zip(node.value, node.args[1:], strict=True):
            if op == "div":
                text = rf"\frac{{{text}}}{{{self.latex(factor)}}}"
            elif op == "mod":
                text = _bracketed(rf"{text} \bmod {self.latex(factor, FUNCTION)}")
            else:
                right = self.latex(factor, PRODUCT)
                text += (r" \cdot " if re.match(r"[0-9.-]|\\frac", right) else r" \, ") + right
        return text


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)"


def _symbol(name: str) -> str:
    if name in GREEK:
        return f"\\{name}"
    return name if len(name.rstrip("'")) == 1 else r"\mathit{" + name.replace("_", r"\_") + "}"

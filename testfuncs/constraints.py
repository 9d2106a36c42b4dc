"""Constraints typed as text, such as "x^2 + y <= 1"."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from testfuncs.language import Formula, FormulaError, formula
from testfuncs.language.pasted import tidy
from testfuncs.language.tokens import PIECE
from testfuncs.language.tree import MAX_LENGTH

RELATION = re.compile(
    r"(?P<below><=|=<|[<≤⩽]|\\leq?(?![a-z]))|(?P<above>>=|=>|[>≥⩾]|\\geq?(?![a-z]))|(?P<equal>==?)"
    r"|(?P<opens>[(\[{])|(?P<closes>[)\]}])"
)
# The language's own pieces, so that the e of 1e5 is no name.
NAMED = re.compile(rf"(?P<element>x\[[0-9]{{1,9}}\])|{PIECE.pattern}", re.VERBOSE)


@dataclass(frozen=True)
class Constraint:
    """lb <= fun(x) <= ub, with the fields of SciPy's NonlinearConstraint. `text` is what was typed.

    In x, the variables are followed by the `outputs` of the function that it names.
    """

    text: str
    fun: Formula = field(repr=False)
    lb: float = field(repr=False)
    ub: float = field(repr=False)
    outputs: tuple[str, ...] = field(default=(), repr=False)

    @property
    def formula(self) -> str:
        """The text of `fun`, which `testfuncs.formula` reads back given n."""
        return self.fun.text

    @property
    def latex(self) -> str:
        if self.lb == self.ub:
            return f"{self.fun.latex} = {self.ub:.10g}"
        if self.ub == math.inf:
            return rf"{self.fun.latex} \ge {self.lb:.10g}"
        at_most = rf"{self.fun.latex} \le {self.ub:.10g}"
        return at_most if self.lb == -math.inf else rf"{self.lb:.10g} \le {at_most}"


def constraint(text: str, variables: Sequence[str]) -> Constraint:
    """Read "g <= h", "g >= h", "g = h" or "a <= g <= b". `variables` are those of the objective's formula.

    A text that is wrong or ambiguous raises FormulaError, a ValueError with the `position` of the fault.
    """
    if not isinstance(text, str):
        raise TypeError(f"a constraint must be text, got {type(text).__name__}")
    if isinstance(variables, str) or not variables:
        raise TypeError("variables must be the names of the variables, such as ('x', 'y')")
    try:
        if len(text) > MAX_LENGTH:
            raise FormulaError(f"a constraint may have at most {MAX_LENGTH:,} characters", MAX_LENGTH)
        return Constraint(text, *_read(tidy(text), tuple(variables)))
    except FormulaError as error:
        raise FormulaError(error.reason, min(error.position, len(text)), text) from None


def constraint_with_outputs(text: str, variables: Sequence[str]) -> Constraint:
    """The same for a function that returns a dict: each name is a variable's, exactly, or else an output's.

    Only pi and a function before its bracket keep their meaning, so an output may be called E, n or power.
    """
    places = {name: place for place, name in enumerate(variables)}
    if all(name == f"x{place + 1}" for name, place in places.items()):
        places |= {name: place for place in range(len(places)) for name in (f"x[{place}]", f"x_{place + 1}")}
    outputs: dict[str, int] = {}

    def numbered(piece: re.Match[str]) -> str:
        name = piece["element"] or piece["word"]
        is_call = piece.string[piece.end() :].lstrip().startswith("(")
        if name in places:
            return f" x{places[name] + 1} "
        if name != piece[0] or name in ("pi", "π") or is_call or piece["element"]:
            return piece[0]
        return f" x{outputs.setdefault(name, len(variables) + len(outputs)) + 1} "

    try:
        body = NAMED.sub(numbered, tidy(text[: MAX_LENGTH + 1]))
        read = constraint(body, [f"x{place + 1}" for place in range(len(variables) + len(outputs))])
    except FormulaError as error:
        raise ValueError(f"the constraint {text!r:.80}: {error.reason}") from None
    return replace(read, text=text, outputs=tuple(outputs))


def _read(text: str, variables: tuple[str, ...]) -> tuple[Formula, float, float]:
    relations = _relations(text)
    starts, ends = [0, *(found.end() for found in relations)], [*(found.start() for found in relations), len(text)]
    sides = [_side(text[start:end], start, variables) for start, end in zip(starts, ends, strict=True)]
    numbers = [_number(side) for side in sides]
    if None not in numbers:
        raise FormulaError("this constraint does not depend on the variables", 0)
    relation = relations[0].lastgroup
    if len(sides) == 3:
        first, _, last = numbers
        if first is None or last is None or relation == "equal" or relations[1].lastgroup != relation:
            raise FormulaError("write a constraint with two limits as in 0 <= x + y <= 1", relations[1].start())
        low, high = (first, last) if relation == "below" else (last, first)
        if low > high:
            raise FormulaError(f"nothing is both at least {low:g} and at most {high:g}", 0)
        return sides[1], low, high
    if numbers[1] is not None:
        fun, limit = sides[0], numbers[1]
    elif numbers[0] is not None:
        fun, limit, relation = sides[1], numbers[0], {"below": "above", "above": "below"}.get(relation or "")
    else:
        fun, limit = _side(f"{text[: ends[0]].strip()} - ({text[starts[1] :].strip()})", 0, variables), 0.0
    return fun, -math.inf if relation == "below" else limit, math.inf if relation == "above" else limit


def _relations(text: str) -> list[re.Match[str]]:
    """Those outside all brackets: the = of a sum's lower limit is none."""
    relations, depth = [], 0
    for found in RELATION.finditer(text):
        depth += {"opens": 1, "closes": -1}.get(found.lastgroup or "", 0)
        if depth <= 0 and found.lastgroup not in ("opens", "closes"):
            relations.append(found)
    if not relations:
        raise FormulaError("a constraint needs <=, >= or = outside all brackets, as in x + y <= 1", len(text.rstrip()))
    if len(relations) > 2:
        raise FormulaError("write one constraint at a time", relations[2].start())
    return relations


def _heading(variables: tuple[str, ...]) -> str:
    """What makes a formula use these names."""
    if variables == (*"xyz", *(f"x{i + 1}" for i in range(3, len(variables))))[: len(variables)]:
        return ""
    vector = re.sub(r"(1|\[0\])\Z", "", variables[0])
    counts = range(len(variables))
    if variables in (tuple(f"{vector}{i + 1}" for i in counts), tuple(f"{vector}[{i}]" for i in counts)):
        return "" if vector == "x" else f"g({vector}) = "
    return f"g({', '.join(variables)}) = "


def _side(text: str, at: int, variables: tuple[str, ...]) -> Formula:
    heading, at = _heading(variables), at + len(text) - len(text.lstrip())
    try:
        side = formula(heading + text.strip(), len(variables))
    except FormulaError as error:
        raise FormulaError(error.reason, at + max(0, error.position - len(heading))) from None
    ours, theirs = side.variables[0], variables[0]
    if {ours[-1], theirs[-1]} == {"1", "]"} and (ours.endswith("]") or _has_numbered_variable(text, ours)):
        raise FormulaError(f"the objective calls its first variable {theirs}, so count in the same way here", at)
    return side


def _has_numbered_variable(text: str, first: str) -> bool:
    return bool(re.search(rf"{re.escape(first[:-1])}[_({{]*[0-9₀-₉]", text, re.IGNORECASE))


def _number(side: Formula) -> float | None:
    """The value of a side that has no variable in it."""
    if any(entry[0] == "var" for entry in side.program):
        return None
    value = side([0.0] * side.n)
    if not math.isfinite(value):
        raise FormulaError("a limit must be a finite number", 0)
    return value

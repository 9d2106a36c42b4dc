"""Typed formulas and constraints, read once and within the app's limits."""

import re
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import testfuncs
from testfuncs.constraints import Constraint
from testfuncs.language import Formula, FormulaError

MOST_CONSTRAINTS = 20
MOST_CONSTRAINT_OPERATIONS = 2000  # Constraints are evaluated one point at a time, so they must be far shorter than f.
_PARSING = threading.Lock()
_parse = lru_cache(maxsize=3)(testfuncs.formula)


def find_formula(text: str, n: int | None) -> Formula:
    """A long sum takes 10 MB when written out, and more on the way. So few are kept, and one is read at a time."""
    with _PARSING:
        return _parse(text, n)


class Outline(NamedTuple):
    """What a form needs to know of a formula, without keeping its operations."""

    n: int
    operations: int
    latex: str
    variables: tuple[str, ...]
    constants: tuple[tuple[str, float], ...]


@lru_cache(maxsize=256)
def outline(text: str, n: int | None) -> Outline:
    formula = find_formula(text, n)
    return Outline(formula.n, len(formula.program), formula.latex, formula.variables, formula.constants)


def with_variables(text: str, names: Sequence[str]) -> str:
    """The formula, declared as a function of these names unless it is one already."""
    with suppress(ValueError):
        if {name.lower() for name in outline(text, len(names)).variables} == {name.lower() for name in names}:
            return text
    heading = f"f({', '.join(names)}) = "
    try:
        outline(heading + text, None)
    except FormulaError as error:
        if error.position < len(heading):
            raise ValueError(f"bounds: {error.reason}") from None
        reason = re.sub(r"\(use x, y, z.*", lambda _: f"(the box names {', '.join(names):.200})", error.reason)
        raise FormulaError(reason, error.position - len(heading), text) from None
    return heading + text


def split_constraints(text: str) -> tuple[str, ...]:
    """They are typed on lines of their own, or with semicolons between."""
    return tuple(filter(None, map(str.strip, re.split(r"(?<!\\);|\n", text))))


@lru_cache(maxsize=64)
def find_constraints(texts: tuple[str, ...], variables: tuple[str, ...]) -> tuple[Constraint, ...]:
    if len(texts) > MOST_CONSTRAINTS:
        raise ValueError(f"the app takes at most {MOST_CONSTRAINTS} constraints")
    read: list[Constraint] = []
    for text in texts:
        try:
            with _PARSING:
                read.append(testfuncs.constraint(text, variables))
        except FormulaError as error:
            raise ValueError(
                f"The constraint {text[:80]!r}, at character {error.position + 1}: {error.reason}"
            ) from None
        if sum(len(one.fun.program) for one in read) > MOST_CONSTRAINT_OPERATIONS:
            raise ValueError(f"the app takes constraints of at most {MOST_CONSTRAINT_OPERATIONS:,} operations in all")
    return tuple(read)

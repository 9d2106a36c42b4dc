"""Functions typed as text: text -> tokens -> tree -> named tree -> program. Nothing is ever run as Python."""

from dataclasses import dataclass, field
from functools import partial
from numbers import Integral
from typing import Any

from numpy.typing import ArrayLike

from testfuncs.language.constants import check_names, read_constants
from testfuncs.language.heading import read_heading
from testfuncs.language.naming import Naming
from testfuncs.language.parser import parse
from testfuncs.language.pasted import tidy
from testfuncs.language.program import Program, run, unroll
from testfuncs.language.tokens import misspelling, tokenise
from testfuncs.language.tree import MAX_DIMENSION, MAX_LENGTH, FormulaError
from testfuncs.language.typeset import Typesetter
from testfuncs.problem import evaluate

__all__ = ["Formula", "FormulaError", "formula"]


@dataclass(frozen=True)
class Formula:
    """A typed function. Call it on (n,) for a float or on (k, n) for (k,)."""

    text: str
    n: int
    variables: tuple[str, ...] = field(repr=False)
    latex: str = field(repr=False)
    program: Program = field(repr=False)
    constants: tuple[tuple[str, float], ...] = field(default=(), repr=False)

    def __call__(self, x: ArrayLike) -> Any:
        return evaluate(partial(run, self.program), x, self.n)


def formula(text: str, n: int | None = None) -> Formula:
    """Read a function of n variables, such as "x^2 + 10 sin(y)". By default n is the least that the text needs.

    It may end by naming constants, as in "x^2 + c y^2 where c = 10".

    A text that is wrong, ambiguous or too large raises FormulaError, a ValueError with the `position` of the fault.
    """
    if not isinstance(text, str):
        raise TypeError(f"a formula must be text, got {type(text).__name__}")
    if n is not None and (isinstance(n, bool) or not isinstance(n, Integral)):
        raise TypeError(f"n must be a whole number, got {n!r}")
    if n is not None and not 1 <= n <= MAX_DIMENSION:
        raise ValueError(f"a formula has 1 to {MAX_DIMENSION:,} variables, got n = {n}")
    try:
        return _read(text, None if n is None else int(n))
    except FormulaError as error:
        raise FormulaError(error.reason, error.position, text) from None


def _read(text: str, n: int | None) -> Formula:
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"a formula may have at most {MAX_LENGTH:,} characters", MAX_LENGTH)
    body, constants = read_constants(tidy(text))
    heading, plain = read_heading(body)
    check_names(constants, heading)
    heading = heading._replace(constants={name: one.value for name, one in constants.items()})
    tokens = tokenise(plain, heading)
    try:
        naming = Naming(parse(tokens, heading), heading)
    except FormulaError as error:
        raise misspelling(plain, tokens, heading, error) or error from None
    program, n = unroll(naming.tree, naming.dimension(n))
    variables = naming.variables(n)
    typesetter = Typesetter(variables, heading.vector)
    latex = typesetter.latex(naming.tree) + typesetter.definitions(heading.constants)
    return Formula(text, n, variables, latex, program, tuple((one.name, one.value) for one in constants.values()))

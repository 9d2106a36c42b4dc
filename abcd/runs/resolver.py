"""From a function's name, a formula or code, with its ranges, to the problem of a run."""

from collections.abc import Callable, Mapping
from typing import Any

import testfuncs
from abcd.core.settings import Rule
from abcd.runs.formulas import outline, with_variables
from abcd.runs.spec import MAX_DIMENSION, RunSpec

DIMENSION = Rule("The number of variables.", int, low=1, high=MAX_DIMENSION)


def resolve(
    *,
    function: str = "",
    formula: str = "",
    code: Callable[..., Any] | None = None,
    ranges: Any = (),
    n: int | None = None,
    limited: bool = True,
) -> RunSpec:
    """`ranges` give a formula or code its number of variables, and their names. Raises ValueError.

    Only code is put in those ranges. The others are still in their usual box, for `RunSpec.changed` to replace.
    """
    if not (formula or code):
        problem = testfuncs.get(function, n)
        return RunSpec(problem.name, problem.n, limited=limited)
    names = tuple(ranges) if isinstance(ranges, Mapping) else ()
    count = len(ranges) if names or len(ranges) > 1 else 0
    if limited:
        DIMENSION.check("n", max(count, 1))
    if code:
        if count and n not in (None, count):
            raise ValueError(f"the bounds have {count} pairs, but there are {n} variables")
        n = count or n or 2
        box = tuple(ranges.values()) if names else tuple(ranges) * (1 if count else n)
        return RunSpec(code=code, n=n, names=names, bounds=box or None, limited=limited)
    if names:
        read = outline(with_variables(formula, names), n or count)
        return RunSpec(formula=formula, n=read.n, names=read.variables, limited=limited)
    needed = max(outline(formula, n).n, 0 if n else count)
    if limited:
        DIMENSION.check("n", needed)
    return RunSpec(formula=formula, n=outline(formula, needed).n, limited=limited)

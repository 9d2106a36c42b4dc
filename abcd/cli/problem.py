"""What PROBLEM names: Python code, a function of the catalogue, or a formula."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import testfuncs
from abcd.cli.model import Model
from testfuncs.language import FormulaError

Pairs = Sequence[Sequence[float]]
CODE = re.compile(r"(.+\.py|\w[\w.]*)::?(\w[\w.]*)")


def find_problem(text: str, pairs: Pairs | None, n: int | None) -> tuple[Callable[..., Any], Pairs]:
    """The function and its box. One pair of bounds stands for every coordinate."""
    if pairs and len(pairs) > 1:
        if n not in (None, len(pairs)):
            raise ValueError(f"the bounds have {len(pairs)} pairs, but there are {n} variables")
        n = len(pairs)
    if text.rstrip(":").endswith(".py"):
        raise ValueError(f"name the function too, as in {text.rstrip(':')}:loss")
    code = CODE.fullmatch(text)
    function: Any = None if code else _typed(text, n)
    pairs = pairs or getattr(function, "bounds", None)
    if not pairs:
        raise ValueError("give the box with --bounds, such as --bounds -5 5 0 1, or --bounds -5 5 --n 10")
    n = function.n if function else n or 1
    return Model(code[1], code[2]) if code else function, list(pairs) * (n // len(pairs))


def _typed(text: str, n: int | None) -> Any:
    if re.sub(r"[\s_]+", "-", text.lower()) in testfuncs.names():
        return testfuncs.get(text, n)
    try:
        return testfuncs.formula(text, n)
    except FormulaError:
        if not re.fullmatch(r"[A-Za-z]{4}[\w -]*", text):
            raise
    return testfuncs.get(text, n)  # A lone word was meant for the catalogue, whose error suggests a name.

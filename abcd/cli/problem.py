"""What PROBLEM names (Python code, a function of the catalogue, or a formula), and what `--constraint` does."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import testfuncs
from abcd.cli.model import Model
from abcd.core.space import Space
from abcd.core.variables import numbered_names
from abcd.runs.numbers import read_numbers
from testfuncs.language import FormulaError

Ranges = Sequence[Sequence[float]] | Mapping[str, Sequence[float]]
CODE = re.compile(r"(.+\.py|\w[\w.]*)::?(\w[\w.]*)")
RELATION = re.compile(r"\s*(<=|>=|==?|[<>≤≥])\s*")
NO_BOX = "give the box with --bounds, such as --bounds -5 5 0 1, or --bounds -5 5 --n 10"


def counted_ranges(ranges: Ranges | None, n: int | None) -> Ranges:
    """One pair of bounds stands for every coordinate."""
    if not ranges:
        raise ValueError(NO_BOX)
    _check_count(ranges, n)
    return ranges if isinstance(ranges, Mapping) or len(ranges) > 1 else list(ranges) * (n or 1)


def _check_count(ranges: Ranges, n: int | None) -> None:
    if (len(ranges) > 1 or isinstance(ranges, Mapping)) and n not in (None, len(ranges)):
        raise ValueError(f"the bounds have {len(ranges)} pairs, but there are {n} variables")


def find_problem(text: str, ranges: Ranges | None, n: int | None) -> tuple[Callable[..., Any], Ranges]:
    """The function and its variables."""
    if text.rstrip(":").endswith(".py"):
        raise ValueError(f"name the function too, as in {text.rstrip(':')}:loss")
    if code := CODE.fullmatch(text):
        ranges = counted_ranges(ranges, n)
        return Model(code[1], code[2]), ranges
    _check_count(ranges or (), n)
    if isinstance(ranges, Mapping):
        return _typed_by_name(text, ranges)
    function = _typed(text, len(ranges) if ranges and len(ranges) > 1 else n)
    return function, counted_ranges(ranges or getattr(function, "bounds", None), function.n)


def _typed(text: str, n: int | None) -> Any:
    if _is_in_catalogue(text):
        return testfuncs.get(text, n)
    try:
        return testfuncs.formula(text, n)
    except FormulaError:
        if not re.fullmatch(r"[A-Za-z]{4}[\w -]*", text):
            raise
    return testfuncs.get(text, n)  # A lone word was meant for the catalogue, whose error suggests a name.


def _is_in_catalogue(text: str) -> bool:
    return re.sub(r"[\s_]+", "-", text.lower()) in testfuncs.names()


def _typed_by_name(text: str, ranges: Mapping[str, Any]) -> tuple[Any, Ranges]:
    """A formula keeps its own names and takes an array, so the ranges are put in its order."""
    if Space(ranges).choices:
        raise ValueError("a formula takes numbers, so none of its variables can be a choice")
    try:
        function = _typed(text, len(ranges))
    except FormulaError:
        function = testfuncs.formula(text if "=" in text else f"f({', '.join(ranges)}) = {text}", len(ranges))
    names = variables_of(function, len(ranges))
    if set(names) != set(ranges):
        raise ValueError(f"the bounds name {', '.join(ranges)}, but the function's variables are {', '.join(names)}")
    return function, [ranges[name] for name in names]


def variables_of(function: Any, n: int) -> tuple[str, ...]:
    return getattr(function, "variables", ()) or numbered_names(n)


@dataclass(frozen=True)
class CodedConstraint:
    """lb <= fun(x) <= ub, for the user's own Python function."""

    fun: Model
    lb: float
    ub: float


def read_constraint(text: str, function: Any, space: Space) -> Any:
    """A formula such as "x + y <= 1", or Python code with its limit, as in "model.py:stress <= 250"."""
    first, *rest = RELATION.split(text.strip())
    if code := CODE.fullmatch(first):
        if len(rest) != 2 or len(limit := read_numbers("--constraint", rest[1])) != 1:
            raise ValueError(f'--constraint needs a limit for {first}, as in "{first} <= 0"')
        low, high = -math.inf if rest[0][0] in "<≤" else limit[0], math.inf if rest[0][0] in ">≥" else limit[0]
        return CodedConstraint(Model(code[1], code[2]), low, high)
    typed = testfuncs.constraint(text, space.names or variables_of(function, space.n))
    for axis in (entry[1] for entry in typed.fun.program if entry[0] == "var"):
        if space.kinds[axis] == "choice":
            raise ValueError(f"a typed constraint cannot use the choice {space.names[axis]}; write it in Python")
    return typed

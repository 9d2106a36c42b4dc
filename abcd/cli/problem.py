"""What PROBLEM names (Python code, a function of the catalogue, or a formula), and what `--constraint` does."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import testfuncs
from abcd.api.problem import typed_constraint
from abcd.cli.model import Model
from abcd.runs.numbers import read_numbers
from abcd.runs.resolver import resolve
from abcd.runs.spec import RunSpec
from testfuncs.language import FormulaError

CODE = re.compile(r"(.+\.py|\w[\w.]*)::?(\w[\w.]*)")
RELATION = re.compile(r"\s*(<=|>=|==?|[<>≤≥])\s*")
NO_BOX = "give the box with --bounds, such as --bounds -5 5 0 1, or --bounds -5 5 --n 10"


def coded_problem(code: Callable[..., Any], ranges: Any, n: int | None) -> RunSpec:
    """One pair of bounds is one variable, unless `n` says more."""
    if not ranges:
        raise ValueError(NO_BOX)
    return resolve(code=code, ranges=ranges, n=n or len(ranges), limited=False)


def find_problem(text: str, ranges: Any, n: int | None) -> RunSpec:
    if text.rstrip(":").endswith(".py"):
        raise ValueError(f"name the function too, as in {text.rstrip(':')}:loss")
    if code := CODE.fullmatch(text):
        return coded_problem(Model(code[1], code[2]), ranges, n)
    if ranges and (len(ranges) > 1 or isinstance(ranges, dict)):
        n = n or len(ranges)
    spec = _typed(text, ranges or (), n)
    if isinstance(ranges, dict) and len(ranges) != spec.n:
        raise ValueError(f"the bounds have {len(ranges)} pairs, but there are {spec.n} variables")
    if not (ranges or spec.entry):
        raise ValueError(NO_BOX)
    return spec.changed({"bounds": ranges}) if ranges else spec


def _typed(text: str, ranges: Any, n: int | None) -> RunSpec:
    if re.sub(r"[\s_]+", "-", text.lower()) not in testfuncs.names():
        try:
            return resolve(formula=text, ranges=ranges, n=n, limited=False)
        except FormulaError:
            # A lone word was meant for the catalogue, whose error suggests a name.
            if not re.fullmatch(r"[A-Za-z]{4}[\w -]*", text):
                raise
    return resolve(function=text, n=n, limited=False)


@dataclass(frozen=True)
class CodedConstraint:
    """lb <= fun(x) <= ub, for the user's own Python function."""

    fun: Model
    lb: float
    ub: float


def read_constraint(text: str, spec: RunSpec) -> Any:
    """A formula such as "x + y <= 1", or Python code with its limit, as in "model.py:stress <= 250"."""
    first, *rest = RELATION.split(text.strip())
    if code := CODE.fullmatch(first):
        if len(rest) != 2 or len(limit := read_numbers("--constraint", rest[1])) != 1:
            raise ValueError(f'--constraint needs a limit for {first}, as in "{first} <= 0"')
        low, high = -math.inf if rest[0][0] in "<≤" else limit[0], math.inf if rest[0][0] in ">≥" else limit[0]
        return CodedConstraint(Model(code[1], code[2]), low, high)
    return typed_constraint(text, spec.variables, spec.box, has_outputs="objective" in spec.options)

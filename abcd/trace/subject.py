"""What a trace knows about the function that was minimised."""

import platform
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np

from abcd.core.constraints import read_constraints
from abcd.core.space import Space
from abcd.events import Vector
from testfuncs.catalogue import Problem
from testfuncs.language import Formula


@dataclass(frozen=True)
class Subject:
    """`kind` is catalogue, formula, python or log. Only the first two have a `formula`, from which maps are drawn.

    If every constraint was typed or is the catalogue's, `constraints` holds their texts, and `inequalities` and
    `equalities` a formula for each column of `Sampled.g` and `Sampled.h`. `versions` tells what made the run.
    If a log numbers its rows, `trials` holds that number for each evaluation, and `counter` is the log's word for it.
    """

    name: str
    kind: str = "python"
    formula: str | None = None
    variables: tuple[str, ...] = ()
    f_min: float | None = None
    minimisers: tuple[Vector, ...] = ()
    constraints: tuple[str, ...] = ()
    inequalities: tuple[str, ...] = ()
    equalities: tuple[str, ...] = ()
    versions: tuple[tuple[str, ...], ...] = field(default=(), compare=False, repr=False)
    counter: str = ""
    trials: tuple[int, ...] = field(default=(), repr=False)


@cache
def versions() -> tuple[tuple[str, str], ...]:
    """All that can change which points a run asks for."""
    try:
        release = metadata.version("abcd-explorer")
    except metadata.PackageNotFoundError:
        release = "not installed"
    found = {"abcd": release, "numpy": np.__version__, "python": platform.python_version()}
    return (*found.items(), ("processor", platform.machine()))


def describe(fun: Any, bounds: Sequence[Vector], constraints: Sequence[Any] = (), maximize: bool = False) -> Subject:
    """`bounds` are pairs, which may be of any kind of variable."""
    if isinstance(fun, Formula):
        subject = Subject(fun.text, "formula", fun.text, fun.variables)
    elif isinstance(fun, Problem) and fun.n == len(bounds):
        subject = Subject(fun.name, "catalogue", fun.formula, fun.variables)
    else:
        subject = Subject(str(getattr(fun, "__name__", type(fun).__name__)))
    texts = tuple(getattr(one, "text", "") for one in constraints)
    if texts and all(texts):
        parts = [one.formulas() for one in read_constraints(constraints, Space([tuple(pair) for pair in bounds]))]
        g, h = (tuple(formula for part in parts for formula in part[side]) for side in (0, 1))
        subject = replace(subject, constraints=texts, inequalities=g, equalities=h)
    if subject.kind == "catalogue" and not maximize and texts == tuple(one.text for one in fun.constraints):
        subject = _with_minimum(subject, fun, bounds)
    return replace(subject, versions=versions())


def _with_minimum(subject: Subject, problem: Problem, bounds: Sequence[Vector]) -> Subject:
    """Beyond the catalogue's box, or between its integers, the function may go lower."""
    (low, high), (usual_low, usual_high) = np.transpose(bounds), np.transpose(problem.bounds)
    whole, usually_whole = (
        [getattr(pair, "kind", "") == "int" for pair in pairs] for pairs in (bounds, problem.bounds)
    )
    inside = problem.minimisers[((low <= problem.minimisers) & (problem.minimisers <= high)).all(axis=1)]
    if not len(inside) or (low < usual_low).any() or (high > usual_high).any() or whole != usually_whole:
        return subject
    return replace(subject, f_min=float(problem.f_min), minimisers=tuple(map(tuple, inside.tolist())))

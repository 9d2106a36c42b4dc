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
from testfuncs.handles import Bending
from testfuncs.language import Formula


@dataclass(frozen=True)
class Subject:
    """`kind` is catalogue, formula, python or log. Only the first two have a `formula`, from which maps are drawn.

    If every constraint was typed or is the catalogue's, `constraints` holds their texts, and `inequalities` and
    `equalities` a formula for each column of `Sampled.g` and `Sampled.h`, unless one names an output.
    `versions` tells what made the run.
    If a log numbers its rows, `trials` holds that number for each evaluation, and `counter` is the log's word for it.
    `bending` holds the handles on the function. `f_min` is with them, and `formula` without.
    A log that was given its function has a `formula` too, or else `contours`: f on a grid through its best point.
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
    bending: Bending | None = field(default=None, repr=False)
    contours: Vector = field(default=(), compare=False, repr=False)

    @property
    def is_noisy(self) -> bool:
        return bool(self.bending and self.bending.noise)

    @property
    def plain_minimum(self) -> float | None:
        """`f_min` before the handles."""
        if self.f_min is None or not self.bending:
            return self.f_min
        return self.bending.lowest

    @property
    def handles(self) -> str:
        """As text. The bottom of a well follows from the minimum that was given, so it is among them."""
        if not (bending := self.bending):
            return ""
        handles = bending.handles | ({"bottom": bending.bottom} if bending.well else {})
        return ", ".join(f"{name}={value}" for name, value in handles.items())

    @property
    def full_name(self) -> str:
        return f"{self.name}, {self.handles}" if self.bending else self.name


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
    problem = fun if isinstance(fun, Problem) and fun.n == len(bounds) else None
    plain = problem.plain if problem and problem.plain else fun
    if isinstance(plain, Formula):
        subject = Subject(plain.text, "formula", plain.text, plain.variables)
    elif problem and isinstance(plain, Problem):
        subject = Subject(plain.name, "catalogue", plain.formula, plain.variables)
    else:
        subject = Subject(str(getattr(plain, "__name__", type(plain).__name__)))
    texts = tuple(getattr(one, "text", "") for one in constraints)
    if texts and all(texts):
        subject = replace(subject, constraints=texts)
    if subject.constraints and not any(getattr(one, "outputs", ()) for one in constraints):
        parts = [one.formulas() for one in read_constraints(constraints, Space([tuple(pair) for pair in bounds]))]
        g, h = (tuple(formula for part in parts for formula in part[side]) for side in (0, 1))
        subject = replace(subject, inequalities=g, equalities=h)
    bending = problem.bending if problem else None
    if subject.kind == "catalogue":
        fits_constraints = texts == tuple(one.text for one in fun.constraints)
    else:  # The caller's minimum is that of their problem with its constraints, which stay where they are.
        fits_constraints = not (constraints and bending and (bending.moves or bending.well))
    if problem and not maximize and fits_constraints:
        subject = _with_minimum(subject, problem, bounds)
    return replace(subject, versions=versions(), bending=bending)


def _with_minimum(subject: Subject, problem: Problem, bounds: Sequence[Vector]) -> Subject:
    """Beyond the catalogue's box, or between its integers, the function may go lower."""
    (low, high), (usual_low, usual_high) = np.transpose(bounds), np.transpose(problem.bounds)
    whole, usually_whole = (
        [getattr(pair, "kind", "") == "int" for pair in pairs] for pairs in (bounds, problem.bounds)
    )
    inside = problem.minimisers[((low <= problem.minimisers) & (problem.minimisers <= high)).all(axis=1)]
    is_lost = len(problem.minimisers) and not len(inside)
    if (
        problem.f_min is None
        or is_lost
        or (low < usual_low).any()
        or (high > usual_high).any()
        or whole != usually_whole
        or any(getattr(pair, "step", 1) > 1 for pair in bounds)
    ):
        return subject
    return replace(subject, f_min=float(problem.f_min), minimisers=tuple(map(tuple, inside.tolist())))

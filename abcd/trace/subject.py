"""What a trace knows about the function that was minimised."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from abcd.events import Vector
from testfuncs.catalogue import Problem
from testfuncs.language import Formula


@dataclass(frozen=True)
class Subject:
    """`kind` is catalogue, formula, python or log. Only the first two have a `formula`, from which maps are drawn."""

    name: str
    kind: str = "python"
    formula: str | None = None
    variables: tuple[str, ...] = ()
    f_min: float | None = None
    minimisers: tuple[Vector, ...] = ()


def describe(fun: Any, bounds: tuple[Vector, ...]) -> Subject:
    if isinstance(fun, Formula):
        return Subject(fun.text, "formula", fun.text, fun.variables)
    if not isinstance(fun, Problem) or fun.n != len(bounds):
        return Subject(str(getattr(fun, "__name__", type(fun).__name__)))
    (low, high), (usual_low, usual_high) = np.transpose(bounds), np.transpose(fun.bounds)
    inside = fun.minimisers[((low <= fun.minimisers) & (fun.minimisers <= high)).all(axis=1)]
    # Beyond the catalogue's box the function may go lower.
    if not len(inside) or (low < usual_low).any() or (high > usual_high).any():
        return Subject(fun.name, "catalogue", fun.formula)
    return Subject(fun.name, "catalogue", fun.formula, (), float(fun.f_min), tuple(map(tuple, inside.tolist())))

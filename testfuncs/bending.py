"""A function with its handles applied, and what becomes of its known minimum."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from testfuncs.handles import NAMES, Bending
from testfuncs.language import Formula
from testfuncs.language.program import OPERATIONS, Program
from testfuncs.problem import Array, Box, Problem

SAMPLES_FOR_LOWEST = 4096


def bend(f: Callable[..., Any], bounds: Box, f_min: float | None = None, **handles: Any) -> Problem:
    """A formula, or any function of an array, with the handles that `get` takes.

    They are measured from `bounds`. `f_min` is the plain function's minimum, inside the box and out.
    """
    box = [pair if isinstance(pair, tuple) else tuple(pair) for pair in bounds]
    name = f.text if isinstance(f, Formula) else str(getattr(f, "__name__", "f"))
    if isinstance(f, Problem):
        if f.plain:
            raise ValueError(f"{f.title:.80} is bent already; give all its handles at once")
        return bent(f, handles)
    if isinstance(f, Formula) and f.n != len(box):
        raise ValueError(f"the bounds have {len(box)} pairs, but there are {f.n} variables")
    if f_min is not None and not math.isfinite(f_min):
        raise ValueError(f"f_min must be a finite number, not {f_min}")
    centre = np.array([[low / 2 + high / 2 for low, high in box]])
    minimisers = centre if isinstance(f, Formula) and f(centre[0]) == f_min else centre[:0]
    words: dict[str, Any] = {"title": name, "formula": "", "latex": "", "source": "", "note": ""}
    problem = Problem(name, len(box), bounds=box, f_min=f_min, minimisers=minimisers, _kernel=f, plain=f, **words)
    return bent(problem, handles)


def bent(problem: Problem, handles: dict[str, Any]) -> Problem:
    if unknown := handles.keys() - set(NAMES):
        raise TypeError(f"unknown handle {min(unknown)!r:.40}. Choose from: {', '.join(NAMES)}")
    low, high = np.transpose(problem.bounds).astype(float)
    pivot = problem.minimisers[0] if len(problem.minimisers) else low / 2 + high / 2
    bending = Bending(tuple(pivot), tuple(zip(low.tolist(), high.tolist(), strict=True)), **handles)
    if not bending.handles:
        return problem
    if bending.well and not ((low <= bending.well) & (bending.well <= high)).all():
        raise ValueError("the centre of the well must lie in the box")
    if bending.well or problem.f_min is not None:
        bending = replace(bending, lowest=_lowest(problem, low, high))
    kernel = partial(_kernel, bending, problem._kernel)
    changed = replace(problem, _kernel=kernel, plain=problem.plain or problem, bending=bending)
    f_min, minimisers = _minimum(changed, bending, low, high)
    return replace(
        changed, f_min=f_min, minimisers=minimisers, _noise=np.random.default_rng(0) if bending.noise else None
    )


def _kernel(bending: Bending, kernel: Callable[[Array], Any], x: Array) -> Any:
    return bending.value(lambda z: kernel(np.stack(z, axis=-1) if bending.moves else x), x.T)


def _lowest(problem: Problem, low: Array, high: Array) -> float:
    if problem.f_min is not None:
        return problem.f_min
    if not isinstance(problem.plain, Formula):
        raise ValueError("a well goes below the minimum of f, so for your own function it needs f_min")
    count = min(SAMPLES_FOR_LOWEST, 10**7 // len(problem.plain.program))
    values = problem(np.random.default_rng(0).uniform(low, high, (count, problem.n)))
    return float(min(values[np.isfinite(values)], default=0.0))


def _minimum(problem: Problem, bending: Bending, low: Array, high: Array) -> tuple[float | None, Array]:
    """The bent problem still has its plain minimum. This gives the new one, or none where that cannot be known."""
    dropped = None, problem.minimisers[:0]
    restricted = problem.constraints or any(getattr(pair, "kind", "") == "int" for pair in problem.bounds)
    if problem.f_min is None or (restricted and (bending.moves or bending.well)):
        return dropped
    minimisers = problem.minimisers
    if bending.moves:
        # The map to the plain function's point is affine, so its matrix gives both its reach and its inverse.
        centre, half = low / 2 + high / 2, high / 2 - low / 2
        middle = np.array(bending.source_of(list(centre)))
        matrix = np.array(bending.source_of(list(centre[:, None] + np.eye(problem.n)))) - middle[:, None]
        reach, (least, most) = np.abs(matrix) @ half, problem.minimum_holds
        if (middle - reach < least).any() or (middle + reach > most).any():
            return dropped
        moved = np.linalg.solve(matrix, (minimisers - bending.pivot).T).T + bending.pivot + bending.shift * 2 * half
        minimisers = moved[((low <= moved) & (moved <= high)).all(axis=1)]
    if bending.well:
        well = np.array([bending.well])
        is_free_to_call = isinstance(problem.plain, Formula | Problem)
        return dropped if is_free_to_call and not np.isfinite(problem(well[0])) else (bending.bottom, well)
    return dropped if bending.moves and not len(minimisers) else (problem.f_min + bending.offset, minimisers)


class _Term:
    """A value in a program that is being written. Arithmetic on it adds the operation to that program."""

    def __init__(self, entries: list[tuple[Any, ...]], *entry: Any) -> None:
        self.entries, self.place = entries, len(entries)
        entries.append(entry)

    def _with(self, op: str, other: "_Term | float") -> "_Term":
        second = other if isinstance(other, _Term) else _Term(self.entries, "const", other)
        return _Term(self.entries, op, self.place, second.place)

    def __add__(self, other: "_Term | float") -> "_Term":
        return self._with("add", other)

    def __sub__(self, other: "_Term | float") -> "_Term":
        return self._with("sub", other)

    def __mul__(self, other: "_Term | float") -> "_Term":
        return self._with("mul", other)

    def __abs__(self) -> "_Term":
        return _Term(self.entries, "abs", self.place)


def bent_program(program: Program, bending: Bending) -> Program:
    """The operations of the bent function without its noise, from which its contours are drawn."""
    entries: list[tuple[Any, ...]] = []

    def plain(z: Sequence[_Term]) -> _Term:
        terms: list[_Term] = []
        for op, *operands in program:
            places = [terms[operand].place for operand in operands] if op in OPERATIONS else operands
            terms.append(z[operands[0]] if op == "var" else _Term(entries, op, *places))
        return terms[-1]

    result = bending.value(plain, [_Term(entries, "var", axis) for axis in range(len(bending.box))])
    return tuple(entries[: result.place + 1])

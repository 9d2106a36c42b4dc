"""What the solvers share."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from abcd.core.best import Rank, rank, violation_of
from abcd.core.gate import Gate, Steps
from abcd.events import Array, Noted, StartChosen, Stepped, Vector


class Point(NamedTuple):
    """An evaluated point of the unit cube."""

    u: Array
    f: float

    @property
    def rank(self) -> Rank:
        """The better of two points has the lower rank, with constraints or without."""
        return rank(self.f)

    @property
    def violation(self) -> float:
        return violation_of(self.f)

    @property
    def vector(self) -> Vector:
        return tuple(self.u.tolist())


def decrease(before: float, after: float) -> float:
    """How far f fell: 0 rather than NaN when both values are bad."""
    return before - after if after < before else 0.0


def moved(iteration: int, before: Point, after: Point, length: float = 0.0, *, corrected: bool = False) -> Stepped:
    """A `length` of 0 tells that the better point does not lie along a model's step."""
    return Stepped(iteration, after.vector, float(after.f), before.f - after.f, length, after.violation, corrected)


def at_minimum(cause: str, end: Point, **facts: float) -> Noted:
    """The note that ends a local search. `result.minima` counts its point, if that is feasible."""
    return Noted(cause=cause, facts={"f": float(end.f), **facts}, minimum=() if end.violation else end.vector)


def stratified(gate: Gate, rng: np.random.Generator, count: int) -> Array:
    """A Latin hypercube: along every axis, one random point in each of `count` equal slabs."""
    shape = (count, gate.space.n)
    slabs = rng.random(shape).argsort(axis=0)
    return (slabs + rng.random(shape)) / count


def in_batches(points: int, batch: int) -> int:
    """The count of points, rounded up to whole batches."""
    return points + -points % batch


def evaluated(gate: Gate, points: Array, purpose: str) -> Steps[list[Point]]:
    return list(map(Point, points, (yield from gate.sample(points, purpose))))


def best_of(gate: Gate, points: Array, purpose: str) -> Steps[Point]:
    return min((yield from evaluated(gate, points, purpose)), key=lambda point: point.rank)


def finite_start(
    gate: Gate, rng: np.random.Generator, points: Array, rescue: Callable[[Gate, Point], Steps[Point]] | None = None
) -> Steps[Point]:
    """The best of `points`, with fresh ones drawn for as long as every value is bad and `rescue` finds no good one."""
    while True:
        start = yield from best_of(gate, points, "start")
        yield StartChosen(start.vector, start.f)
        if rescue and start.f == math.inf:
            start = yield from rescue(gate, start)
        if start.f < math.inf:
            return start
        points = stratified(gate, rng, 10)

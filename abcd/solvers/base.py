"""What the solvers share."""

import math
from typing import NamedTuple

import numpy as np

from abcd.core.best import Rank, rank
from abcd.core.gate import Gate, Steps
from abcd.events import Array, Noted, StartChosen, Vector


class Point(NamedTuple):
    """An evaluated point of the unit cube."""

    u: Array
    f: float

    @property
    def rank(self) -> Rank:
        """The better of two points has the lower rank, with constraints or without."""
        return rank(self.f)

    @property
    def vector(self) -> Vector:
        return tuple(self.u.tolist())


def decrease(before: float, after: float) -> float:
    """How far f fell: 0 rather than NaN when both values are bad."""
    return before - after if after < before else 0.0


def at_minimum(cause: str, end: Point, **facts: float) -> Noted:
    """The note that ends a local search. `result.minima` counts its point, if that is feasible."""
    return Noted(cause=cause, facts={"f": float(end.f), **facts}, minimum=() if end.rank[0] else end.vector)


def stratified(gate: Gate, rng: np.random.Generator, count: int) -> Array:
    """A Latin hypercube: along every axis, one random point in each of `count` equal slabs."""
    shape = (count, gate.space.n)
    slabs = rng.random(shape).argsort(axis=0)
    return (slabs + rng.random(shape)) / count


def evaluated(gate: Gate, points: Array, purpose: str) -> Steps[list[Point]]:
    return list(map(Point, points, (yield from gate.sample(points, purpose))))


def best_of(gate: Gate, points: Array, purpose: str) -> Steps[Point]:
    return min((yield from evaluated(gate, points, purpose)), key=lambda point: point.rank)


def best_start(gate: Gate, points: Array) -> Steps[Point]:
    start = yield from best_of(gate, points, "start")
    yield StartChosen(start.vector, start.f)
    return start


def finite_start(gate: Gate, rng: np.random.Generator, points: Array) -> Steps[Point]:
    """The best of `points`, with fresh ones drawn for as long as every value is bad."""
    start = yield from best_start(gate, points)
    while start.f == math.inf:
        start = yield from best_start(gate, stratified(gate, rng, 10))
    return start

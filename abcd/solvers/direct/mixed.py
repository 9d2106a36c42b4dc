"""A partition with Jones's (2001) rule for integer variables. It cuts one side at a time."""

import math
from dataclasses import dataclass
from heapq import heappush

import numpy as np

from abcd.core.best import BAD, rank
from abcd.core.space import Space
from abcd.events import Array, Divided, Indexes, Vector
from abcd.solvers.base import Point
from abcd.solvers.direct.queues import Queues, Rectangle
from abcd.solvers.direct.rules import Rules, least_cut_side


@dataclass(slots=True)
class Shape:
    """A rectangle along each axis of its partition: its two edges, and how often it has been cut."""

    edges: list[Vector]
    cuts: list[int]
    value: float = math.inf


class MixedPartition:
    """It has the members of `Partition` that `search` and its callers use.

    An integer's side holds a range of values and is sampled at the middle one, rounded down. "Longest" means least
    often cut, and size follows from the number of cuts. On a log scale, middles and thirds are those of the logarithm.
    """

    table = None

    def __init__(
        self,
        space: Space,
        axes: Indexes,
        rules: Rules,
        base: Array | None = None,
        window: tuple[Vector, Vector] | None = None,
    ) -> None:
        self._space, self.axes, self.rules = space, axes, rules
        low, high = window or ((0.0,) * len(axes), (1.0,) * len(axes))
        edges: list[Vector] = [
            (0.0, 1.0) if i in space.discrete else (a, b) for i, a, b in zip(axes, low, high, strict=True)
        ]
        self.low, self.high = (tuple(pair[end] for pair in edges) for end in (0, 1))
        self.centres = np.empty((64, space.n))
        self.centres[0] = 0.5 if base is None else base
        self.centres[0, list(axes)] = [self._middle(i, *pair) for i, pair in zip(axes, edges, strict=True)]
        self.shapes = [Shape(edges, [0] * len(axes))]
        self.queues = Queues()
        self.count = self.iterations = 0
        self.lowest, self.highest = math.inf, -math.inf  # Of the finite values, feasible or not.
        self._best, self._best_rank = 0, BAD
        self._choose_side = least_cut_side()
        self._plans: list[tuple[int, Vector]] = []

    @property
    def divisible(self) -> bool:
        return bool(self.queues)

    @property
    def best(self) -> Point:
        return Point(self.centres[self._best].copy(), self.shapes[self._best].value)

    @property
    def values(self) -> list[float]:
        """The value at each centre, as the gate gave it."""
        return [shape.value for shape in self.shapes[: self.count]]

    def best_depth(self) -> int:
        return sum(self.shapes[self._best].cuts)

    def start(self, value: float) -> None:
        self.count = 1
        self._store(0, value)

    def thirds(self, rectangles: list[Rectangle]) -> Array:
        self._plans = []
        for _, _, number, _, _ in rectangles:
            shape, open_sides = self.shapes[number], self._open_sides(self.shapes[number])
            fewest = min(shape.cuts[place] for place in open_sides)
            (axis,) = self._choose_side(tuple(self.axes[place] for place in open_sides if shape.cuts[place] == fewest))
            place = self.axes.index(axis)
            low, high = shape.edges[place]
            edges = self._cut(axis, low, high, self.centres[number, axis])
            self._plans.append((axis, edges))
            shape.cuts[place] += 1
            for part in (edges[2:], edges[:2]) if len(edges) == 4 else (edges[1:],):
                self._add(number, place, part)
            shape.edges[place] = edges[1:3] if len(edges) == 4 else edges[:2]
        return self.centres[self.count : len(self.shapes)].copy()

    def divide(self, rectangles: list[Rectangle], values: list[float]) -> Divided:
        children, self.count = iter(enumerate(values, self.count)), len(self.shapes)
        for (_, _, number, _, _), (axis, edges) in zip(rectangles, self._plans, strict=True):
            self._store(number, self.shapes[number].value)
            for child, value in [next(children) for _ in edges[2:]]:
                self._store(child, value)
                self._compare(child, number, axis)
        axes, edges_of = zip(*self._plans, strict=True)
        return Divided(tuple(r[2] for r in rectangles), tuple((axis,) for axis in axes), edges_of)

    def _middle(self, axis: int, low: float, high: float) -> float:
        space = self._space
        if axis not in space.discrete:
            return (low + high) / 2
        first, end = self._counted(axis, low, high)
        middle = (first + end - 1) // 2
        if space.logs[axis] and end - first > 2:
            middle = max(int(space.values_below(axis, (low + high) / 2)), first + 1)
        return float(space.place_after(axis, middle + 0.5))

    def _cut(self, axis: int, low: float, high: float, centre: float) -> Vector:
        space, thirds = self._space, (low + (high - low) / 3, high - (high - low) / 3)
        if axis not in space.discrete:
            return low, *thirds, high
        first, end = self._counted(axis, low, high)
        third = (end - first) // 3
        inner = (first + third, end - third) if third else (first + 1,)
        if space.logs[axis] and third:
            sampled, (lower, upper) = int(space.values_below(axis, centre)), self._counted(axis, *thirds)
            lower, upper = max(lower, first + 1), min(upper, end - 1)
            # The middle part keeps the sample, which needs a value on each side if that part is to be cut again.
            inner = (lower, upper) if lower < sampled < upper - 1 else (sampled, sampled + 1)
        return tuple(float(space.place_after(axis, k)) for k in (first, *inner, end))

    def _counted(self, axis: int, low: float, high: float) -> tuple[int, int]:
        """The numbers of an integer's first value between these edges, and of the first beyond them."""
        return round(self._space.values_below(axis, low)), round(self._space.values_below(axis, high))

    def _can_cut(self, axis: int, low: float, high: float) -> bool:
        space = self._space
        if axis not in space.discrete:
            return high - low >= 3 * space.resolution[axis]
        first, end = self._counted(axis, low, high)
        return end - first > 1

    def _open_sides(self, shape: Shape) -> list[int]:
        """The places of the sides that can still be cut: those of two integers, or of three resolvable thirds."""
        return [place for place, axis in enumerate(self.axes) if self._can_cut(axis, *shape.edges[place])]

    def _add(self, parent: int, place: int, edges: Vector) -> None:
        number, shape = len(self.shapes), self.shapes[parent]
        if number == len(self.centres):
            self.centres = np.concatenate([self.centres, np.empty_like(self.centres)])
        self.centres[number] = self.centres[parent]
        self.centres[number, self.axes[place]] = self._middle(self.axes[place], *edges)
        self.shapes.append(Shape([*shape.edges[:place], edges, *shape.edges[place + 1 :]], list(shape.cuts)))

    def _store(self, number: int, value: float) -> None:
        shape = self.shapes[number]
        shape.value, depth, divisible = value, sum(shape.cuts), bool(self._open_sides(shape))
        if value < math.inf:
            self.lowest, self.highest = min(self.lowest, float(value)), max(self.highest, float(value))
        if rank(value) < self._best_rank:
            self._best, self._best_rank = number, rank(value)
        self._keep(number, depth, divisible)

    def _keep(self, number: int, depth: int, divisible: bool) -> None:
        if divisible:
            heappush(self.queues[depth], (float(self.shapes[number].value), -number, number, 0, 0))

    def _compare(self, child: int, parent: int, axis: int) -> None:
        """A new centre lies beside its parent's along this axis."""

"""Rectangles made by trisection, kept in one heap per size."""

import math
from collections import defaultdict
from functools import lru_cache
from heapq import heappush
from typing import TypeAlias

import numpy as np

from abcd.box import Box
from abcd.events import Array, Divided, Indexes, Vector
from abcd.solvers.base import Point

# Its value, its number, its level (the longest side is 3^-level) and the axes on which it has that longest side.
Rectangle: TypeAlias = tuple[float, int, int, Indexes]


@lru_cache(maxsize=4096)
def size(depth: int, dimension: int, by_side: bool = False) -> float:
    """The centre-to-vertex distance after `depth` trisections (equation 5), or half the longest side."""
    level, shorter = divmod(depth, dimension)
    return 0.5 * 3.0**-level * (1.0 if by_side else math.sqrt(dimension - shorter + shorter / 9))


class Partition:
    """A partition of the window `low`..`high` along `axes`, with the other coordinates fixed at `base`.

    `heaps` is keyed by depth, the number of trisections; `by_side` counts whole levels only, as DIRECT-L does.
    """

    def __init__(
        self,
        box: Box,
        axes: Indexes,
        base: Array | None = None,
        window: tuple[Vector, Vector] | None = None,
        by_side: bool = False,
    ) -> None:
        self.axes = axes
        self.low, self.high = window or ((0.0,) * len(axes), (1.0,) * len(axes))
        self.by_side = by_side
        self.heaps: defaultdict[int, list[Rectangle]] = defaultdict(list)
        self.count = 0
        self.iterations = 0
        self.lowest, self.highest = math.inf, -math.inf  # Of the finite values.
        self._best = 0
        self.centres = np.empty((256, box.n))
        self.centres[0] = 0.5 if base is None else base
        self._sides = np.zeros(box.n)
        self._steps_left: dict[int, float] = {}
        for axis, low, high in zip(axes, self.low, self.high, strict=True):
            self.centres[0, axis] = (low + high) / 2
            self._sides[axis] = high - low
            self._steps_left[axis] = (high - low) / box.resolution[axis]
        self._resolved: list[Indexes] = []

    @property
    def best(self) -> Point:
        return Point(self.centres[self._best].copy(), self.lowest)

    def _cuttable(self, level: int) -> Indexes:
        """The axes along which floating point can still resolve a third of a side of this level."""
        while len(self._resolved) <= level:
            thirds = 3.0 ** (len(self._resolved) + 1)
            self._resolved.append(tuple(axis for axis in self.axes if thirds <= self._steps_left[axis]))
        return self._resolved[level]

    def plant(self, value: float) -> None:
        """Start from the whole window, whose centre has this value."""
        self._book([value])
        if axes := self._cuttable(0):
            self.heaps[0].append((value, 0, 0, axes))

    def thirds(self, rectangles: list[Rectangle], sides: int | None = None) -> Array:
        """The points c +- delta e_i of Algorithm 1, along all the longest sides or only the first `sides`."""
        parents: list[int] = []
        axes: list[int] = []
        deltas: list[float] = []
        for _, number, level, longest in rectangles:
            longest = longest[:sides]
            axes += longest
            parents += [number] * (2 * len(longest))
            deltas += [3.0 ** -(level + 1)] * len(longest)
        end = self.count + len(parents)
        if end > len(self.centres):
            self.centres = np.concatenate([self.centres, np.empty((end // 2 + len(parents), len(self._sides)))])
        points = self.centres.take(parents, axis=0)
        columns = np.array(axes)
        steps = self._sides.take(columns) * deltas
        n = points.shape[1]
        columns += np.arange(0, points.size, 2 * n)
        flat = points.ravel()
        flat[columns] += steps
        flat[columns + n] -= steps
        self.centres[self.count : end] = points
        return points

    def divide(self, rectangles: list[Rectangle], values: list[float], sides: int | None = None) -> Divided:
        """Trisect each rectangle, given the values at its `thirds`: the side with the lowest w first (equation 3)."""
        heaps, first, m = self.heaps, self.count, len(self.axes)
        step = 0 if self.by_side else 1
        orders = []
        row = 0
        for value, number, level, longest in rectangles:
            if sides == 1 or len(longest) == 1:
                order, rows = longest[:1], [row]
            else:
                end = row + 2 * len(longest)
                w = list(map(min, values[row:end:2], values[row + 1 : end : 2]))
                ranks = sorted(range(len(w)), key=w.__getitem__)
                order, rows = tuple([longest[k] for k in ranks]), [row + 2 * k for k in ranks]
            orders.append(order)
            row += 2 * len(order)
            for axis, at in zip(order, rows, strict=True):
                if len(longest) > 1:
                    k = longest.index(axis)
                    longest = longest[:k] + longest[k + 1 :]
                    heap = heaps[level * m + step * (m - len(longest))]
                else:
                    level += 1
                    longest = self._cuttable(level)
                    if not longest:
                        break
                    heap = heaps[level * m + step * (m - len(longest))]
                heappush(heap, (values[at], first + at, level, longest))
                heappush(heap, (values[at + 1], first + at + 1, level, longest))
            else:
                heappush(heap, (value, number, level, longest))
        self._book(values)
        return Divided(tuple([rectangle[1] for rectangle in rectangles]), tuple(orders))

    def _book(self, values: list[float]) -> None:
        lowest, highest = min(values), max(values)
        if lowest < self.lowest:
            self.lowest, self._best = lowest, self.count + values.index(lowest)
        if highest == math.inf:
            highest = max((value for value in values if value < math.inf), default=-math.inf)
        self.highest = max(self.highest, highest)
        self.count += len(values)

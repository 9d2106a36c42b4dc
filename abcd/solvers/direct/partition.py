"""Rectangles made by trisection, kept in one heap per size."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from heapq import heappush
from operator import itemgetter
from typing import TypeAlias

import numpy as np

from abcd.core.gate import Batch
from abcd.core.space import Space
from abcd.events import Array, Divided, Indexes, Vector
from abcd.solvers.base import Point

# Its value, its number, its level (the longest side is 3^-level) and one bit for each axis with that longest side.
Rectangle: TypeAlias = tuple[float, int, int, int]
DELTAS = np.array([3.0 ** -(level + 1) for level in range(40)])  # More levels than floating point resolves.
LARGE_BATCH = 256
_axis_of = itemgetter(1)


@lru_cache(maxsize=4096)
def size(depth: int, dimension: int, by_side: bool = False) -> float:
    """The centre-to-vertex distance after `depth` trisections (equation 5), or half the longest side."""
    level, shorter = divmod(depth, dimension)
    return 0.5 * 3.0**-level * (1.0 if by_side else math.sqrt(dimension - shorter + shorter / 9))


@lru_cache(maxsize=1024)
def sizes_of(depths: Indexes, dimension: int, by_side: bool) -> Vector:
    return tuple([size(depth, dimension, by_side) for depth in depths])


@lru_cache(maxsize=8192)
def _cuts(bits: int, level: int, axes: Indexes, sides: int | None) -> tuple[Indexes, Indexes]:
    """The axes along which such a rectangle is cut, and the rows of `Partition._offsets` that lead to its thirds."""
    places = [place for place, axis in enumerate(axes) if bits >> axis & 1][:sides]
    rows = [2 * (level * len(axes) + place) + lower for place in places for lower in (0, 1)]
    return tuple([axes[place] for place in places]), tuple(rows)


@dataclass(frozen=True)
class _Later:
    """Ties can ask for more than the whole budget in one iteration, so its points are made as they are paid for."""

    count: int
    make: Callable[[slice], Array]

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, rows: slice) -> Array:
        return self.make(rows)


class Partition:
    """A partition of the window `low`..`high` along `axes`, with the other coordinates fixed at `base`.

    `heaps` is keyed by depth, the number of trisections; `by_side` counts whole levels only, as DIRECT-L does.
    """

    def __init__(
        self,
        box: Space,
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
        self._directions = np.zeros((2 * len(axes), box.n))  # +e_i and -e_i, as long as the window's sides.
        self._steps_left: dict[int, float] = {}
        for place, (axis, low, high) in enumerate(zip(axes, self.low, self.high, strict=True)):
            self.centres[0, axis] = (low + high) / 2
            self._directions[2 * place, axis], self._directions[2 * place + 1, axis] = high - low, low - high
            self._steps_left[axis] = (high - low) / box.resolution[axis]
        self._offsets = self._directions  # Becomes +-delta e_i for each level in turn.
        self._cuttable: list[int] = []  # By level: the axes on which floating point still resolves a third.
        self._add_levels()
        self._pending: list[Indexes] = []

    @property
    def best(self) -> Point:
        return Point(self.centres[self._best].copy(), self.lowest)

    def best_depth(self) -> int:
        """How many trisections made the best rectangle."""
        m = len(self.axes)
        for _, number, level, bits in (heap[0] for heap in self.heaps.values()):
            if number == self._best:
                return (level + 1) * m - bits.bit_count()
        return self._cuttable.index(0) * m if 0 in self._cuttable else 0  # It is too small to divide.

    def _add_levels(self) -> None:
        levels = min(2 * len(self._cuttable) or max(2, 1024 // (self._directions.size + 64)), len(DELTAS))
        self._offsets = (DELTAS[:levels, None, None] * self._directions).reshape(-1, self.centres.shape[1])
        every, fewest = sum([1 << axis for axis in self.axes]), min(self._steps_left.values(), default=0.0)
        for level in range(len(self._cuttable), levels):
            thirds = 3.0 ** (level + 1)
            self._cuttable.append(
                every if thirds <= fewest else sum(1 << i for i, left in self._steps_left.items() if thirds <= left)
            )

    def plant(self, value: float) -> None:
        """Start from the whole window, whose centre has this value."""
        self._book([value])
        if self._cuttable[0]:
            self.heaps[0].append((value, 0, 0, self._cuttable[0]))

    def thirds(self, rectangles: list[Rectangle], sides: int | None = None) -> Batch:
        """The points c +- delta e_i of Algorithm 1, along all the longest sides or only the first `sides`."""
        parents: list[int] = []
        offsets: list[int] = []
        pending = self._pending = []
        for _, number, level, bits in rectangles:
            if level + 1 == len(self._cuttable):
                self._add_levels()
            axes, rows = _cuts(bits, level, self.axes, sides)
            pending.append(axes)
            offsets += rows
            parents += [number] * len(rows)
        if len(parents) > LARGE_BATCH:
            return _Later(len(parents), lambda rows: self._place(parents[rows], offsets[rows], self.count + rows.start))
        return self._place(parents, offsets, self.count)

    def _place(self, parents: list[int], offsets: list[int], first: int) -> Array:
        end = first + len(parents)
        if end > len(self.centres):
            grown = np.empty((end + end // 2, self.centres.shape[1]))
            grown[:first] = self.centres[:first]
            self.centres = grown
        return np.add(self.centres.take(parents, 0), self._offsets.take(offsets, 0), self.centres[first:end])

    def divide(self, rectangles: list[Rectangle], values: list[float], sides: int | None = None) -> Divided:
        """Trisect each rectangle, given the values at its `thirds`: the side with the lowest w first (equation 3)."""
        heaps, m, step = self.heaps, len(self.axes), 0 if self.by_side else 1
        numbers, orders = [], []
        row, first = 0, self.count
        for (value, number, level, bits), order in zip(rectangles, self._pending):  # noqa: B905
            cuts = []
            for axis in order:
                upper, lower = values[row], values[row + 1]
                cuts.append((upper if upper < lower else lower, axis, first + row, upper, lower))
                row += 2
            if len(cuts) > 1:
                cuts.sort()
                order = tuple(map(_axis_of, cuts))
            for _, axis, child, upper, lower in cuts:
                bits ^= 1 << axis
                if not bits:
                    level += 1
                    bits = self._cuttable[level]
                    if not bits:
                        break
                heap = heaps[level * m + step * (m - bits.bit_count())]
                heappush(heap, (upper, child, level, bits))
                heappush(heap, (lower, child + 1, level, bits))
            else:
                heappush(heap, (value, number, level, bits))
            numbers.append(number)
            orders.append(order)
        self._book(values)
        return Divided(tuple(numbers), tuple(orders))

    def _book(self, values: list[float]) -> None:
        lowest, highest = min(values), max(values)
        if lowest < self.lowest:
            self.lowest, self._best = lowest, self.count + values.index(lowest)
        if highest == math.inf:
            highest = max((value for value in values if value < math.inf), default=-math.inf)
        if highest > self.highest:
            self.highest = highest
        self.count += len(values)

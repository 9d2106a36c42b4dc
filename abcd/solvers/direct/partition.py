"""Rectangles made by trisection: Algorithm 1, for all of an iteration's picks at once.

This is written for speed. `examples/plain_direct.py` is written to be read, and evaluates the same points.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from heapq import heappush
from operator import itemgetter

import numpy as np

from abcd.core.gate import Batch
from abcd.core.space import Space
from abcd.events import Array, Divided, Indexes, Vector
from abcd.solvers.base import Point
from abcd.solvers.direct.queues import Queues, Rectangle, RectangleTable
from abcd.solvers.direct.rules import DIRECT, Rules
from abcd.solvers.direct.selection import BoxRule

DELTAS = np.array([3.0 ** -(level + 1) for level in range(40)])  # More levels than floating point resolves.
LARGE_BATCH = 256
_axis_of = itemgetter(1)


@lru_cache(maxsize=8192)
def _longest_sides(bits: int, level: int, axes: Indexes) -> tuple[Indexes, Indexes]:
    """The axes whose bits are set, and their `_offset_rows`."""
    sides = tuple([axis for axis in axes if bits >> axis & 1])
    return sides, _offset_rows(sides, level, axes)


@lru_cache(maxsize=8192)
def _offset_rows(sides: Indexes, level: int, axes: Indexes) -> Indexes:
    """The rows of `Partition._offsets` that hold +delta e_i and -delta e_i for each of these sides."""
    places = {axis: place for place, axis in enumerate(axes)}
    return tuple([2 * (level * len(axes) + places[axis]) + lower for axis in sides for lower in (0, 1)])


@dataclass(frozen=True)
class _LazyBatch:
    """Ties can ask for more than the whole budget in one iteration, so its points are made as they are paid for."""

    count: int
    make: Callable[[slice], Array]

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, rows: slice) -> Array:
        return self.make(rows)


class Partition:
    """A partition of the window `low`..`high` along `axes`, with the other coordinates fixed at `base`."""

    def __init__(
        self,
        space: Space,
        axes: Indexes,
        rules: Rules = DIRECT,
        base: Array | None = None,
        window: tuple[Vector, Vector] | None = None,
    ) -> None:
        self.axes, self.rules = axes, rules
        self.low, self.high = window or ((0.0,) * len(axes), (1.0,) * len(axes))
        self.queues = Queues()
        self.table = RectangleTable() if isinstance(rules.selection, BoxRule) else None
        self.count = self.iterations = 0
        self.lowest, self.highest = math.inf, -math.inf  # Of the finite values.
        self._best = 0
        self._division = rules.division and rules.division()
        self.centres = np.empty((256, space.n))
        self.centres[0] = 0.5 if base is None else base
        self._directions = np.zeros((2 * len(axes), space.n))  # +e_i and -e_i, as long as the window's sides.
        self._steps_left: dict[int, float] = {}
        for place, (axis, low, high) in enumerate(zip(axes, self.low, self.high, strict=True)):
            self.centres[0, axis] = (low + high) / 2
            self._directions[2 * place, axis], self._directions[2 * place + 1, axis] = high - low, low - high
            self._steps_left[axis] = (high - low) / space.resolution[axis]
        self._offsets = self._directions  # Becomes +-delta e_i for each level in turn.
        self._cuttable: list[int] = []  # By level: the axes on which floating point still resolves a third.
        self._add_levels()
        self._sides_to_cut: list[Indexes] = []

    @property
    def divisible(self) -> bool:
        return bool(self.queues or (self.table and self.table.live))

    @property
    def best(self) -> Point:
        return Point(self.centres[self._best].copy(), self.lowest)

    @property
    def values(self) -> list[float]:
        """The value at each centre, or inf for a rectangle that is too small to divide."""
        return self.queues.values_by_number(self.count).tolist()

    def best_depth(self) -> int:
        """How many trisections made the best rectangle, just after a division."""
        m = len(self.axes)
        candidates = self.table.holding(self._best) if self.table else [heap[0] for heap in self.queues.values()]
        for _, _, number, level, bits in candidates:
            if number == self._best:
                return (level + 1) * m - bits.bit_count()
        return self._cuttable.index(0) * m if 0 in self._cuttable else 0  # It is too small to divide.

    def start(self, value: float) -> None:
        """Start from the whole window, whose centre has this value."""
        if self._cuttable[0]:
            self.queues[0].append((value, 0, 0, 0, self._cuttable[0]))
        self._store([value])

    def thirds(self, rectangles: list[Rectangle]) -> Batch:
        """Algorithm 1, sampling: the points c +- delta e_i for each i in I, the set of longest sides."""
        parents: list[int] = []
        offsets: list[int] = []
        self._sides_to_cut = []
        for _, _, number, level, bits in rectangles:
            if level + 1 == len(self._cuttable):
                self._add_levels()
            I, rows = _longest_sides(bits, level, self.axes)
            if self._division:
                I = self._division(I)
                rows = _offset_rows(I, level, self.axes)
            self._sides_to_cut.append(I)
            offsets += rows
            parents += [number] * len(rows)
        if len(parents) <= LARGE_BATCH:
            return self._place(parents, offsets, self.count)
        return _LazyBatch(len(parents), lambda rows: self._place(parents[rows], offsets[rows], self.count + rows.start))

    def divide(self, rectangles: list[Rectangle], values: list[float]) -> Divided:
        """Algorithm 1, dividing: given f at their `thirds`, cut along each i in I, the smallest w_i first."""
        queues, m, per_cut = self.queues, len(self.axes), 0 if self.rules.by_side else 1
        newest_first, by_age = self.rules.newest_first, self.rules.newest_first or self.table is not None
        numbers, orders = [], []
        row, first = 0, self.count
        made = first
        for (value, rank, number, level, bits), I in zip(rectangles, self._sides_to_cut):  # noqa: B905
            cuts = []
            for i in I:
                upper, lower = values[row], values[row + 1]
                w = upper if upper < lower else lower  # Equation 3.
                cuts.append((w, i, first + row, upper, lower))
                row += 2
            order = I
            if len(cuts) > 1:
                cuts.sort()
                order = tuple(map(_axis_of, cuts))
            for _, i, child, upper, lower in cuts:
                bits ^= 1 << i
                if not bits:  # Every longest side is cut, so the next level begins.
                    level += 1
                    bits = self._cuttable[level]
                    if not bits:
                        break
                heap = queues[level * m + per_cut * (m - bits.bit_count())]
                if by_age:  # Age follows the order of the cuts, the lower third before the upper.
                    sign, made = -1 if newest_first else 1, made + 2
                    heappush(heap, (upper, sign * (made - 1), child, level, bits))
                    heappush(heap, (lower, sign * (made - 2), child + 1, level, bits))
                else:
                    heappush(heap, (upper, child, child, level, bits))
                    heappush(heap, (lower, child + 1, child + 1, level, bits))
            else:
                heappush(heap, (value, rank, number, level, bits))
            numbers.append(number)
            orders.append(order)
        self._store(values)
        return Divided(tuple(numbers), tuple(orders))

    def _place(self, parents: list[int], offsets: list[int], first: int) -> Array:
        """Add the offsets to their parents' centres in one array operation, and keep the new centres."""
        end = first + len(parents)
        if end > len(self.centres):
            grown = np.empty((end + end // 2, self.centres.shape[1]))
            grown[:first] = self.centres[:first]
            self.centres = grown
        return np.add(self.centres.take(parents, 0), self._offsets.take(offsets, 0), self.centres[first:end])

    def _add_levels(self) -> None:
        """Work out the offsets of more levels. Most sub-problems need few, so they are added as the search deepens."""
        levels = min(2 * len(self._cuttable) or max(2, 1024 // (self._directions.size + 64)), len(DELTAS))
        self._offsets = (DELTAS[:levels, None, None] * self._directions).reshape(-1, self.centres.shape[1])
        every, fewest = sum([1 << axis for axis in self.axes]), min(self._steps_left.values(), default=0.0)
        for level in range(len(self._cuttable), levels):
            thirds = 3.0 ** (level + 1)
            self._cuttable.append(
                every if thirds <= fewest else sum(1 << i for i, left in self._steps_left.items() if thirds <= left)
            )

    def _store(self, values: list[float]) -> None:
        lowest, highest = min(values), max(values)
        if lowest < self.lowest:
            self.lowest, self._best = lowest, self.count + values.index(lowest)
        if highest == math.inf:
            highest = max((value for value in values if value < math.inf), default=-math.inf)
        if highest > self.highest:
            self.highest = highest
        self.count += len(values)
        if self.table:
            self.table.absorb(self.queues)

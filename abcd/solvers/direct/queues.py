"""The rectangles that can be divided, kept so that a selection rule is quickly given what it needs.

A rectangle is a plain tuple, since making an object for each would add a fifth to the solver's time. Only this module
and `partition` look inside one.
"""

from collections import defaultdict
from collections.abc import Iterable
from heapq import heappop
from operator import itemgetter
from typing import TypeAlias

import numpy as np

from abcd.events import Array, Indexes, Vector

# Its value, its rank among equal values, its number, its level (the longest side is 3^-level) and one bit for each
# axis with that longest side.
Rectangle: TypeAlias = tuple[float, int, int, int, int]
_number_of = itemgetter(2)


def numbers_of(rectangles: Iterable[Rectangle]) -> Indexes:
    return tuple(map(_number_of, rectangles))


class Queues(defaultdict[int, list[Rectangle]]):
    """One heap for each depth, the number of trisections, so that an iteration looks at one rectangle per size."""

    def __init__(self) -> None:
        super().__init__(list)

    def leaders(self) -> tuple[Indexes, Indexes, Vector]:
        """The depth, number and value of the best rectangle of each size, smallest size first."""
        depths = tuple(sorted(self, reverse=True))
        values, _, numbers, _, _ = zip(*[self[depth][0] for depth in depths])  # noqa: B905
        return depths, numbers, values

    def take(self, depths: Iterable[int], tie: float | None = None) -> list[Rectangle]:
        """Remove the leader of each depth, with all that are within `tie` of its value."""
        taken = []
        for depth in depths:
            heap = self[depth]
            taken.append(leader := heappop(heap))
            while tie is not None and heap and heap[0][0] <= leader[0] + tie:
                taken.append(heappop(heap))
            if not heap:
                del self[depth]
        return taken

    def take_all(self) -> list[tuple[int, Rectangle]]:
        """Remove every rectangle, and give each with its depth."""
        taken = [(depth, rectangle) for depth, heap in self.items() for rectangle in heap]
        self.clear()
        return taken

    def values_by_number(self, count: int) -> Array:
        """The value of each rectangle, or inf for one that is too small to divide."""
        values = np.full(count, np.inf)
        for heap in self.values():
            for value, _, number, _, _ in heap:
                values[number] = value
        return values


class RectangleTable:
    """The same rectangles as arrays, oldest first, for a rule that looks at them all. A divided one keeps its row."""

    def __init__(self) -> None:
        self._rectangles: list[Rectangle] = []
        self._columns = np.empty((3, 0), np.intp)  # Number, depth, and whether it can be divided.
        self._values = np.empty(0)
        self._rows = np.empty(0, np.intp)
        self._row_of: dict[int, int] = {}
        self.live = 0

    def absorb(self, queues: Queues) -> None:
        """Take over the rectangles that the last division made or changed."""
        arrivals = sorted(queues.take_all(), key=lambda arrival: abs(arrival[1][1]))
        rows = [self._row_of.setdefault(rectangle[2], len(self._row_of)) for _, rectangle in arrivals]
        added = len(self._row_of) - len(self._rectangles)
        self._rectangles += [(0.0, 0, 0, 0, 0)] * added
        self._columns = np.pad(self._columns, ((0, 0), (0, added)))
        self._values = np.pad(self._values, (0, added))
        for row, (depth, rectangle) in zip(rows, arrivals, strict=True):
            self._rectangles[row], self._values[row] = rectangle, rectangle[0]
            self._columns[:, row] = rectangle[2], depth, 1
        self._rows = np.flatnonzero(self._columns[2])
        self.live = len(self._rows)

    def arrays(self) -> tuple[np.ndarray, np.ndarray, Array]:
        """The numbers, depths and values of the rectangles that can be divided."""
        return self._columns[0, self._rows], self._columns[1, self._rows], self._values[self._rows]

    def holding(self, number: int) -> list[Rectangle]:
        """That rectangle, unless it is too small to divide."""
        row = self._row_of.get(number)
        return [] if row is None or not self._columns[2, row] else [self._rectangles[row]]

    def take(self, positions: Iterable[int]) -> list[Rectangle]:
        rows = self._rows[list(positions)]
        self._columns[2, rows] = 0
        self.live -= len(rows)
        return [self._rectangles[row] for row in rows.tolist()]

"""One DIRECT of the whole box, kept for the whole run. Its dips are starts, and its samples grow dense."""

import math

import numpy as np
from scipy.spatial import KDTree

from abcd.events import Noted
from abcd.solvers.base import Point, Steps
from abcd.solvers.direct.partition import Partition
from abcd.solvers.plus.walk import Walk

TURN = 400
DIPS_PER_TURN = 3


def dips(partition: Partition, first: int, neighbours: int) -> list[Point]:
    """The lowest few centres, from number `first` on, that none of their nearest neighbours beats."""
    centres, values = partition.centres[: partition.count], np.full(partition.count, math.inf)
    for heap in partition.heaps.values():
        for value, number, _, _ in heap:
            values[number] = value
    _, nearest = KDTree(centres).query(centres[first:], range(1, neighbours + 2))
    numbers = first + np.flatnonzero((values[first:] <= values[nearest].min(axis=1)) & (values[first:] < math.inf))
    lowest = sorted(numbers.tolist(), key=values.item)[:DIPS_PER_TURN]
    return [Point(centres[number].copy(), values.item(number)) for number in lowest]


class Survey:
    def __init__(self, walk: Walk) -> None:
        self._walk = walk
        self._partition = Partition(walk.gate.space, walk.gate.space.free)
        self._subproblem: int | None = None

    def turn(self) -> Steps[None]:
        walk, partition = self._walk, self._partition
        known = partition.count
        reason = f"It carries on from its {known:,} rectangles." if known else "This partition is kept for later turns."
        # Turns grow with the partition, so that the search for neighbours stays a small part of the work.
        yield from walk.subproblem(partition, max(TURN, known // 10), self._subproblem, reason)
        self._subproblem = walk.subproblems
        neighbours = min(2 * len(partition.axes), partition.count - 1)
        starts = dips(partition, known, neighbours)
        if not starts:
            yield Noted(f"None of the {partition.count - known:,} new centres is a dip, so no descent starts here.")
        for start in starts:
            yield from walk.jump(start)
            yield from walk.settle(
                f"DIRECT's new centre with f = {start.f:.7g} is a dip, as low as any of its {neighbours} nearest"
            )

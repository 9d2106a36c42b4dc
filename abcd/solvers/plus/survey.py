"""One DIRECT of the whole box, kept for the whole run. Its dips are starts, and its samples grow dense."""

import math
from contextlib import suppress

import numpy as np

from abcd.core.best import rank
from abcd.core.gate import Steps
from abcd.events import Array, Noted
from abcd.solvers.base import Point
from abcd.solvers.direct.constrained import ConstrainedPartition
from abcd.solvers.direct.search import AnyPartition, open_partition
from abcd.solvers.plus.walk import RULES, Walk

SAME_DISTANCE = 1 + 1e-9


def dips(partition: AnyPartition, first: int, neighbours: int, most: int) -> list[Point]:
    """The lowest few centres, from number `first` on, that none of their nearest neighbours beats.

    Many centres are equally far away, and all that are as near as the last neighbour count too.
    """
    centres, given = partition.centres[: partition.count], partition.values
    values = np.array(given)
    if isinstance(partition, ConstrainedPartition):  # Each value gives way to its place in the order of the ranks.
        places = np.unique([rank(value) for value in given], axis=0, return_inverse=True)[1]
        values = np.where(values < math.inf, places.ravel(), math.inf)
    found: list[Point] = []
    for number in sorted(_possible_dips(centres, values, first, neighbours), key=values.item):
        offsets = centres - centres[number]
        squares = np.einsum("ij,ij->i", offsets, offsets)
        near = squares <= SAME_DISTANCE * np.partition(squares, neighbours)[neighbours]
        if values[number] <= values[near].min():
            found.append(Point(centres[number].copy(), given[number]))
            if len(found) == most:
                break
    return found


def _possible_dips(centres: Array, values: Array, first: int, neighbours: int) -> list[int]:
    """SciPy's tree rules out most centres at once. Without it the same dips are found, more slowly."""
    possible = values[first:] < math.inf
    with suppress(ImportError):
        from scipy.spatial import KDTree

        _, nearest = KDTree(centres).query(centres[first:], range(1, neighbours + 2))
        possible &= values[first:] <= values[nearest].min(axis=1)
    return (first + np.flatnonzero(possible)).tolist()


class Survey:
    def __init__(self, walk: Walk) -> None:
        self._walk = walk
        self._partition = open_partition(walk.gate, walk.gate.space.free, RULES)
        self._subproblem: int | None = None

    def turn(self) -> Steps[None]:
        walk, partition = self._walk, self._partition
        known = partition.count
        cause = "survey-continues" if known else "survey-begins"
        # Turns grow with the partition, so that the search for neighbours stays a small part of the work.
        evaluations = max(walk.tuning.survey_turn * len(partition.axes), known // 10)
        yield from walk.subproblem(partition, evaluations, self._subproblem, cause)
        self._subproblem = walk.subproblems
        neighbours = min(2 * len(partition.axes), partition.count - 1)
        starts = dips(partition, known, neighbours, walk.tuning.dips)
        if not starts:
            yield Noted(cause="no-dip", facts={"centres": partition.count - known})
        for start in starts:
            yield from walk.jump(start)
            yield from walk.descend("dip", f=float(start.f), neighbours=neighbours)

"""Selection rules: pure functions from the rectangles to the ones to divide.

A rule that needs only the best rectangle of each size is given `Leaders`, which cost little however long the run.
Any other is given `Boxes`.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from abcd.events import Array, Indexes, Vector
from abcd.solvers.direct.hull import lower_right_hull, passing


@dataclass(frozen=True)
class LeaderRule:
    """`choose(sizes, values, threshold)` gives the frontier to draw and the leaders to divide, both as positions."""

    name: str
    choose: Callable[[Vector, Vector, float], tuple[Sequence[int], Sequence[int]]]
    all_ties: bool = False  # Also divide each rectangle that ties with a picked leader.


def potentially_optimal(sizes: Vector, values: Vector, threshold: float) -> tuple[Sequence[int], Sequence[int]]:
    """Definition 1, from small to large."""
    hull = lower_right_hull(sizes, values)
    return hull, passing(sizes, values, hull, threshold)


def largest_first(sizes: Vector, values: Vector, threshold: float) -> tuple[Sequence[int], Sequence[int]]:
    hull, picked = potentially_optimal(sizes, values, threshold)
    return hull, picked[::-1]


def both_ends(sizes: Vector, values: Vector, threshold: float) -> tuple[Sequence[int], Sequence[int]]:
    hull, picked = potentially_optimal(sizes, values, threshold)
    return hull, sorted({picked[0], picked[-1]}, reverse=True)


@dataclass(frozen=True, eq=False)
class Boxes:
    """Every rectangle that can be divided, oldest first, as read-only arrays.

    `centre` has shape (k, n) and is in the unit cube. A value that is not finite stands in as the highest finite one.
    `f_min` is the partition's lowest value, or with `local` SQP's, and `best` is its point. Iterations count from 1.
    """

    size: Array
    value: Array
    centre: Array
    f_min: float
    iteration: int
    best: Array
    depth: NDArray[np.intp]  # The number of cuts, which tells equal sizes without comparing floats.

    def __len__(self) -> int:
        return len(self.size)

    def leaders(self, score: Array, newest: bool) -> NDArray[np.intp]:
        """The position of the lowest score of each size, smallest size first."""
        lowest = np.full(self.depth.max() + 1, np.inf)
        np.minimum.at(lowest, self.depth, score)
        tied = np.flatnonzero(score == lowest[self.depth])[:: -1 if newest else 1]
        return tied[np.unique(self.depth[tied], return_index=True)[1]][::-1]


class Decision(NamedTuple):
    """What a rule over `Boxes` decided. `frontier` and `near_steps` count in `leaders`; the rest, in the boxes."""

    picks: Sequence[int]
    leaders: Any
    frontier: Indexes = ()
    reasons: tuple[str, ...] = ()
    nearest: Any = ()
    distances: Vector = ()
    near_steps: Indexes = ()


@dataclass(frozen=True)
class BoxRule:
    name: str
    choose: Callable[[Boxes], Decision]


def staircase(scores: Sequence[float]) -> Indexes:
    """With sizes rising: the positions whose score is strictly below that of every larger size."""
    steps, lowest = [], math.inf
    for position in reversed(range(len(scores))):
        if scores[position] < lowest:
            steps.append(position)
            lowest = scores[position]
    return tuple(reversed(steps))


def two_staircases(boxes: Boxes) -> Decision:
    """DIRECT-GL: the staircase of the values, then that of the distances from the best point."""
    offsets = boxes.centre - boxes.best
    distance = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
    leaders, nearest = boxes.leaders(boxes.value, newest=True), boxes.leaders(distance, newest=True)
    distances = tuple(distance[nearest].tolist())
    steps, near_steps = staircase(boxes.value[leaders].tolist()), staircase(distances)
    picks = dict.fromkeys([*leaders[list(steps)].tolist(), *nearest[list(near_steps)].tolist()])
    return Decision(list(picks), leaders, frontier=steps, nearest=nearest, distances=distances, near_steps=near_steps)

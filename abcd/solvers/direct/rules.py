"""The three parts of a method of the DIRECT family: a measure of size, a selection and a division."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

from abcd.events import Indexes
from abcd.solvers.direct.selection import BoxRule, LeaderRule, potentially_optimal

# Given a rectangle's longest sides, a division names those to cut.
Division: TypeAlias = Callable[[Indexes], Indexes]
WITH_TIES = LeaderRule("hull", potentially_optimal, all_ties=True)
ONE_PER_SIZE = LeaderRule("hull", potentially_optimal)


@lru_cache(maxsize=4096)
def size(depth: int, dimension: int, by_side: bool = False) -> float:
    """The centre-to-vertex distance after `depth` trisections (equation 5), or half the longest side."""
    level, shorter = divmod(depth, dimension)
    return 0.5 * 3.0**-level * (1.0 if by_side else math.sqrt(dimension - shorter + shorter / 9))


def first_side() -> Division:
    return lambda longest: longest[:1]


def least_cut_side() -> Division:
    """Jones (2001): the side along which the whole run has cut least often, and of equal ones the first."""
    cuts: Counter[int] = Counter()

    def choose(longest: Indexes) -> Indexes:
        axis = min(longest, key=cuts.__getitem__)
        cuts[axis] += 1
        return (axis,)

    return choose


@dataclass(frozen=True)
class Rules:
    """The defaults are those of DIRECT (Jones, Perttunen and Stuckman, 1993)."""

    by_side: bool = False  # Size is half the longest side, not the distance from centre to vertex.
    selection: LeaderRule | BoxRule = WITH_TIES
    division: Callable[[], Division] | None = None  # Makes one for each partition. None cuts every longest side.
    newest_first: bool = False  # Of equal values in one size the newest leads, not the oldest.


DIRECT = Rules()

"""The one rule for which evaluation is best: the least violation, then the lowest f, and of equal ones the first.

A point is bad, and never best, if f is not finite or its violation is not.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from abcd.events import Array

Rank = tuple[float, float]
BAD: Rank = (math.inf, math.inf)


def scores(f: Array) -> Array:
    """The values as they are ranked: NaN and both infinities count as +inf."""
    return np.where(np.isfinite(f), f, np.inf)


def rank(value: float) -> Rank:
    """For a value that the gate gave. The lower rank is the better."""
    return (getattr(value, "violation", 0.0), float(value)) if value < math.inf else BAD


def violation_of(value: float) -> float:
    """The first part of the rank: 0 if the point is feasible, and inf if it is bad."""
    return rank(value)[0]


def improvements(f: Array) -> NDArray[np.intp]:
    """Without constraints: the rows that are better than every row before them."""
    ranked = scores(f)
    return np.flatnonzero(ranked < np.minimum.accumulate(np.append(np.inf, ranked))[:-1])


def ranked_improvements(f: Array, violations: Array, to_beat: Rank = BAD) -> NDArray[np.intp]:
    """The same, with constraints."""
    rows = []
    for row, mine in enumerate(zip(violations.tolist(), scores(f).tolist(), strict=True)):
        if mine < to_beat and max(mine) < math.inf:
            rows.append(row)
            to_beat = mine
    return np.array(rows, np.intp)


def largest_violation(g: Sequence[float], h: Sequence[float]) -> float:
    """SciPy's `maxcv`, with no tolerance. A constraint that is NaN is violated without limit."""
    amounts = [0.0, *g, *map(abs, h)]
    return math.inf if any(map(math.isnan, amounts)) else max(amounts)


class Best:
    """The same rule, batch by batch. Until a point is good, `f` is inf and the first point stands in."""

    def __init__(self) -> None:
        self.f = math.inf
        self._x: Array | None = None
        self._first_value = math.nan

    def consider(self, x: Array, values: list[float]) -> bool:
        """Without constraints: whether the batch holds a new best. The values become their `scores`, in place."""
        if self._x is None:
            self._x, self._first_value = x[0], values[0]
        if not math.isfinite(sum(values)):
            values[:] = scores(np.array(values)).tolist()
        lowest = min(values)
        if lowest >= self.f:
            return False
        self.f, self._x = lowest, x[values.index(lowest)]
        return True

    def consider_ranked(self, x: Array, values: list[float], first_value: float) -> bool:
        """With constraints, for values that have their violations."""
        if self._x is None:
            self._x, self._first_value = x[0], first_value
        row = min(range(len(values)), key=lambda row: rank(values[row]))
        if rank(values[row]) >= rank(self.f):
            return False
        self.f, self._x = values[row], x[row]
        return True

    def point(self) -> tuple[Array, float]:
        assert self._x is not None
        return self._x.copy(), self.f if self.f < math.inf else self._first_value

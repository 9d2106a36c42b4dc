"""The one rule for which evaluation is best: the lowest finite value, and of equal ones the first."""

import math

import numpy as np
from numpy.typing import NDArray

from abcd.events import Array


def scores(f: Array) -> Array:
    """The values as they are ranked: NaN and both infinities count as +inf."""
    return np.where(np.isfinite(f), f, np.inf)


def improvements(f: Array, to_beat: float = math.inf) -> NDArray[np.intp]:
    """The rows that are better than `to_beat` and than every row before them."""
    ranked = scores(f)
    return np.flatnonzero(ranked < np.minimum.accumulate(np.append(to_beat, ranked))[:-1])


class Best:
    """The same rule, batch by batch. Until a value is finite, `f` is inf and the first point stands in."""

    def __init__(self) -> None:
        self.f = math.inf
        self._x: Array | None = None
        self._first_value = math.nan

    def consider(self, x: Array, values: list[float]) -> bool:
        """Whether the batch holds a new best. The values become their `scores`, in place."""
        if self._x is None:
            self._x, self._first_value = x[0], values[0]
        if not math.isfinite(sum(values)):
            values[:] = scores(np.array(values)).tolist()
        lowest = min(values)
        if lowest >= self.f:
            return False
        self.f, self._x = lowest, x[values.index(lowest)]
        return True

    def point(self) -> tuple[Array, float]:
        assert self._x is not None
        return self._x.copy(), self.f if self.f < math.inf else self._first_value

"""The driver that answers from an earlier trace of the same run, and hands on whatever that does not hold."""

import math
from collections import defaultdict

import numpy as np

from abcd.core.driver import Driver
from abcd.core.gate import Ask
from abcd.events import Array


class OtherPointsError(ValueError):
    """The run asks for a point that the trace does not have in that place."""


class Replay:
    def __init__(self, x: Array, f: list[float], then: Driver) -> None:
        self._x, self._f, self._then = x, f, then

    def values(self, ask: Ask, deadline: float) -> list[float] | None:
        if ask.first >= len(self._f):
            return self._then.values(ask, deadline)
        saved = slice(ask.first, ask.first + len(ask.x))
        if np.array_equal(self._x[saved], ask.x):
            return self._f[saved]
        known = self._matched(ask, saved)
        if rest := [row for row in range(len(ask.x)) if row not in known]:
            fresh = self._then.values(Ask(ask.x[rest], ask.first + len(known)), math.inf)
            if fresh is None:
                return None
            known.update(zip(rest, fresh, strict=True))
        return [known[row] for row in range(len(ask.x))]

    def _matched(self, ask: Ask, saved: slice) -> dict[int, float]:
        """The saved values by row. Where the trace ends inside this batch, they may have come in any order."""
        rows = defaultdict(list)
        for row in reversed(range(len(ask.x))):
            rows[ask.x[row].tobytes()].append(row)
        known = {}
        for number, (x, f) in enumerate(zip(self._x[saved], self._f[saved], strict=True), ask.first + 1):
            if not rows[x.tobytes()]:
                raise OtherPointsError(f"evaluation {number:,} of the trace is not a point that this run asks for")
            known[rows[x.tobytes()].pop()] = f
        return known

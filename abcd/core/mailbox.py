"""The driver behind ask and tell: it holds a batch until the caller has told every value."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from abcd.core.gate import Ask
from abcd.events import Array

OnValues = Callable[[Sequence[Array], Sequence[float]], None]


def key_of(point: Array) -> bytes:
    return (point + 0.0).tobytes()  # Adding zero makes -0.0 and 0.0 one key.


class NotWaitingError(ValueError):
    """Its argument is the row of the point."""


class Mailbox:
    """`stands_for` is the function whose values will be told, if that is known.

    `withheld` gives the value of a point that must not be handed out, and None for any other.
    """

    def __init__(self, stands_for: Callable[..., object] | None = None) -> None:
        self.stands_for = stands_for
        self._x: Array | None = None
        self._rows: dict[bytes, list[int]] = {}
        self._told: dict[int, float] = {}
        self.on_values: OnValues | None = None
        self.withheld: Callable[[Array], float | None] = lambda _: None

    def values(self, ask: Ask, deadline: float) -> list[float] | None:
        if self._x is None:
            self._told = {row: f for row, f in enumerate(map(self.withheld, ask.x)) if f is not None}
            self._x, self._rows = ask.x, defaultdict(list)
            for row, point in enumerate(ask.x):
                self._rows[key_of(point)].append(row)
        if len(self._told) < len(self._x):
            return None
        values = [self._told[row] for row in range(len(self._x))]
        self._x, self._rows, self._told = None, {}, {}
        return values

    def waiting(self, n: int) -> Array:
        return np.empty((0, n)) if self._x is None else np.delete(self._x, list(self._told), axis=0)

    def told(self, n: int) -> tuple[Array, list[float]]:
        """The points of this batch that have their values, and those values."""
        return np.empty((0, n)) if self._x is None else self._x[list(self._told)], [*self._told.values()]

    def tell(self, points: Array, values: list[float], completed: Callable[[Array, float], float]) -> None:
        """Takes all of them or, after an error, none. `completed` adds a point's constraints to its value."""
        rows: dict[int, float] = {}
        for place, (point, value) in enumerate(zip(points, values, strict=True)):
            free = (row for row in self._rows.get(key_of(point), ()) if row not in self._told and row not in rows)
            if (row := next(free, None)) is None:
                raise NotWaitingError(place)
            rows[row] = value
        rows = dict(zip(rows, map(completed, points, values), strict=True))
        if self.on_values and rows:
            assert self._x is not None
            self.on_values([self._x[row] for row in rows], [*rows.values()])
        self._told |= rows

    def close(self) -> None:
        pass

"""The variables of a watched function, as far as its bounds and its calls have shown them."""

import math
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from abcd.core.space import Space, is_scipy_bounds
from abcd.core.variables import Choice, Variable
from abcd.events import Array
from abcd.logs.watched.calls import Point, option_of

UNBOUNDED = (-math.inf, math.inf)


def read_bounds(bounds: Any) -> dict[str, Any] | list[Any]:
    """As for `minimize`, but an end may be None or infinite, and one pair may stand alone. Raises ValueError."""
    if is_scipy_bounds(bounds):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub)).tolist()
    if isinstance(bounds, Mapping):
        named = {name: _pair(given) for name, given in bounds.items()}
        Space({name: _finite(pair) for name, pair in named.items()})
        return named
    listed = list(bounds)
    pairs = [_pair(given) for given in (listed if any(map(np.iterable, listed)) else [bounds])]
    Space([_finite(pair) for pair in pairs])
    return pairs


def _pair(given: Any) -> Any:
    if isinstance(given, Variable):
        return given
    try:
        return tuple(usual if end is None else float(end) for end, usual in zip(given, UNBOUNDED, strict=True))
    except (TypeError, ValueError):
        raise ValueError(f"bounds must be one (low, high) pair per variable, but one is {given!r:.80}") from None


def _finite(pair: Any) -> Any:
    return pair if isinstance(pair, Variable) else tuple(np.clip(pair, -sys.float_info.max, sys.float_info.max))


def _is_number(cell: Any) -> bool:
    return type(cell) in (int, float)


def _range_holding(cells: list[Any], declared: Any) -> Any:
    """As in a table, a variable that some calls lack is a choice among its values and None."""
    if not isinstance(declared, Choice) and all(map(_is_number, cells)):
        return declared
    options = [*map(option_of, getattr(declared, "options", ())), *cells]
    return Choice(list({repr(option): option for option in options}.values()))


class Variables:
    """Those of `points`. An end of the `ranges` may be infinite. `names` is empty if the points are arrays."""

    def __init__(self, points: Sequence[Point], bounds: Any, declared: Mapping[str, Any]) -> None:
        named = [point for point in points if isinstance(point, dict)]
        self.names = tuple({name: None for point in named for name in point})
        self.n = len(self.names) or len(points[0])
        if self.names and isinstance(bounds, dict):
            given = [bounds.get(name) for name in self.names]
        else:
            given = list(bounds.values() if isinstance(bounds, dict) else bounds)
            given *= self.n if len(given) == 1 else 1
        self.fit_bounds = not bounds or (len(given) == self.n and any(given))
        given = given if bounds and self.fit_bounds else [None] * self.n
        self.ranges = [tuple(pair) if isinstance(pair, Choice) else pair or UNBOUNDED for pair in given]
        for axis, name in enumerate(self.names):
            cells = [point.get(name) for point in named]
            self.ranges[axis] = _range_holding(cells, given[axis] or declared.get(name, UNBOUNDED))
        self._places = [{repr(one): k for k, one in enumerate(getattr(pair, "options", ()))} for pair in self.ranges]

    def array_of(self, point: Point) -> Array | None:
        """None if the point is not one of these variables."""
        if not isinstance(point, dict):
            return point if point.shape == (self.n,) else None
        cells = [point.get(name) for name in self.names]
        row = [places.get(repr(cell)) if places else cell for cell, places in zip(cells, self._places, strict=True)]
        return np.array(row, float) if point.keys() <= set(self.names) and all(map(_is_number, row)) else None

"""Whether an evaluation meets its constraints. An inequality must hold exactly, so its units do not matter."""

import math
from collections import defaultdict, deque

import numpy as np

from abcd.core.best import largest_violation
from abcd.core.space import Space
from abcd.events import Array, Sampled, Started, Vector

ROUNDING = 1e-13  # As a share of the largest |h|.
# Distances in the unit cube: how far from h = 0 a point may be by the rule "distance", and a result by the rule "band".
ON_SURFACE, NEAR_SURFACE = 1e-8, 1e-3
NEIGHBOURHOOD = 1e3  # A slope is trusted this many times ON_SURFACE from where it was measured.


class Feasibility:
    """Judges a run's evaluations in their order, each from itself and the earlier ones alone.

    With `size` the largest |h| so far, an equality holds as `Started.equality_rule` says:

    | absolute | if |h| <= tol |
    | distance | if |h| <= tol size, and |h| <= ON_SURFACE times the slope of h between evaluations close by |
    | band, or none | if |h| <= tol min(1, size). For band, `is_off_surface` checks the result. |
    """

    def __init__(self, space: Space, started: Started) -> None:
        self._space, self._tol, self._rule = space, started.equality_tol or 0.0, started.equality_rule
        self._reach = max([ON_SURFACE, *(4 * space.resolution[axis] for axis in space.continuous)])
        self._sizes: list[float] = []
        self._met: defaultdict[int, set[float]] = defaultdict(set)
        # Each evaluation's u, h and slopes. Distance needs only the last central differences and a line search.
        self._seen: deque[Array] = deque(maxlen=2 * space.n + 12 if self._rule == "distance" else None)

    def violations(self, batch: Sampled) -> list[float]:
        return list(map(self._violation, self._space.to_unit(batch.x), batch.g, batch.h))

    def _violation(self, u: Array, g: Vector, h: Vector) -> float:
        if h:
            sizes = self._sizes or [0.0] * len(h)
            self._sizes = [max(s, abs(v)) if math.isfinite(v) else s for s, v in zip(sizes, h, strict=True)]
            h = tuple(value for value, holds in zip(h, self._holding(u, h), strict=True) if not holds)
        return largest_violation(g, h)

    def _holding(self, u: Array, h: Vector) -> list[bool]:
        if self._rule == "absolute":
            return [abs(value) <= self._tol for value in h]
        if self._rule == "distance":
            return self._on_surface(u, h)
        if self._rule == "band":
            self._seen.append(np.concatenate([u, h]))
        bands = (max(self._tol * min(1.0, size), ROUNDING * size) for size in self._sizes)
        return [abs(value) <= band for value, band in zip(h, bands, strict=True)]

    @np.errstate(all="ignore")
    def _on_surface(self, u: Array, h: Vector) -> list[bool]:
        """A value that was met before is met again, as when only variables that h does not depend on have moved."""
        distances, secants, earlier_slopes = self._secants(u, h, len(u) + 2 * len(h))
        close = distances <= NEIGHBOURHOOD * self._reach
        slopes = secants[close].max(axis=0, initial=0.0)
        self._seen.append(np.concatenate([u, h, slopes]))
        slopes = np.maximum(slopes, earlier_slopes[close].max(axis=0, initial=0.0))
        bands = np.minimum(self._reach * slopes, np.multiply(self._tol, self._sizes))
        if self._space.discrete:  # Whole numbers have no neighbours close by, and so no slope.
            bands = np.maximum(bands, np.multiply(ROUNDING, self._sizes))
        for j in np.flatnonzero(np.abs(h) <= bands).tolist():
            self._met[j].add(h[j])
        return [value in self._met[j] for j, value in enumerate(h)]

    @np.errstate(all="ignore")
    def is_off_surface(self, x: Array, h: Vector) -> bool:
        """Whether a point in the band is far from h = 0 all the same, by the slopes to its nearest evaluations."""
        if self._rule != "band" or not h:
            return False
        distances, secants, _ = self._secants(self._space.to_unit(x), h, len(x) + len(h))
        nearest_first = secants[distances.argsort(kind="stable")].T
        slopes = [column[column > 0][: 2 * len(x)].max(initial=0.0) for column in nearest_first]
        return bool((np.abs(h) > np.multiply(NEAR_SURFACE, slopes)).any())

    def _secants(self, u: Array, h: Vector, width: int) -> tuple[Array, Array, Array]:
        """For each evaluation seen: its distance from u, |change in h| over that distance, and its own slopes."""
        points, values, slopes = np.split(np.reshape(self._seen, (-1, width)), [len(u), len(u) + len(h)], axis=1)
        distances = np.abs(points - u).max(axis=1).clip(min=self._reach)
        secants = np.abs(values - h) / distances[:, None]
        return distances, np.where(np.isfinite(secants), secants, 0.0), slopes

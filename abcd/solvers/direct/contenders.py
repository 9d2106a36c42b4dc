"""The few rectangles that a selection under constraints has to score.

Of two rectangles of one size, the one with the lower P and the lower f + P has the lower h(t) at every t. The other
waits behind it until it is divided, as in a pairing heap. The weights in P drift, so the order must hold for a range
of weights.
"""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from abcd.events import Array

DRIFT = 1.03  # The factor by which a weight may move either way before every rectangle contends again.
ROUNDING = 1e-12  # A lead of less than this share of the values may round to a tie, which the newer rectangle wins.


def unbeaten(by_size: list[NDArray[np.intp]], f: Array, penalty: Array, t: float) -> NDArray[np.intp]:
    """For the weights as they are now. Given each size's rows in the order of h(t), those that lower its f + P."""
    reach, rounding = f + penalty, ROUNDING * (np.abs(f) + penalty + abs(t))
    kept = [rows[reach[rows] - rounding[rows] <= np.minimum.accumulate(reach[rows])] for rows in by_size]
    return np.sort(np.concatenate(kept))


class Contenders:
    def __init__(self) -> None:
        self.numbers: set[int] = set()
        self._behind: defaultdict[int, list[int]] = defaultdict(list)
        self._weights, self._largest_t, self._after_thinning = np.zeros(0), 0.0, 0

    def remove(self, number: int) -> None:
        self.numbers.remove(number)
        self.numbers.update(self._behind.pop(number, ()))

    def at(self, d: Array, f: Array, excess: Array, weights: Array, t: float, f_min: float) -> NDArray[np.intp]:
        """Their numbers, in order, for these weights and this highest t. Until a point is feasible, f_min is inf."""
        same_weights = len(weights) == len(self._weights) and (
            (self._weights / DRIFT <= weights).all() and (weights <= self._weights * DRIFT).all()
        )
        size_of_t = abs(t) if f_min < np.inf else 0.0
        if not same_weights or size_of_t > self._largest_t:
            self.numbers.update(*self._behind.values())
            self._behind.clear()
            self._weights, self._largest_t, self._after_thinning = weights, 10 * size_of_t, 0
        if len(self.numbers) > 2 * self._after_thinning + 100:
            self._thin(d, f, excess, f_min)
        return np.sort(np.fromiter(self.numbers, np.intp))

    def _thin(self, d: Array, f: Array, excess: Array, f_min: float) -> None:
        """Each is compared with the one 1, 2, 4, ... places before it. Near ones first make the queues deep."""
        order = np.fromiter(self.numbers, np.intp)
        order = order[np.lexsort((-order, f[order], excess[order] @ self._weights, d[order]))]
        lag = 1
        while lag < len(order):
            s, r = order[:-lag], order[lag:]
            beaten = (d[s] == d[r]) & self._beats(s, r, f, excess, f_min)
            for winner, loser in zip(s[beaten].tolist(), r[beaten].tolist(), strict=True):
                self._behind[winner].append(loser)
            order = np.concatenate([order[:lag], r[~beaten]])
            lag *= 1 if beaten.mean() > 0.1 else 2
        self.numbers, self._after_thinning = set(order.tolist()), len(order)

    @np.errstate(all="ignore")
    def _beats(
        self, s: NDArray[np.intp], r: NDArray[np.intp], f: Array, excess: Array, f_min: float
    ) -> NDArray[np.bool_]:
        """Whether s is preferred to r at every t, ties and rounding included. A bad point beats only an older one."""
        more = excess[s] - excess[r]
        more_penalty = np.maximum(more * DRIFT, more / DRIFT) @ self._weights  # The most that P_s - P_r can be.
        rounding = ROUNDING * (np.abs(f[s]) + np.abs(f[r]) + excess[r] @ self._weights + self._largest_t)
        nowhere_worse = (more <= 0).all(axis=1)
        wins_ties = nowhere_worse & (s > r) & (f[s] <= f[r]) & (np.isfinite(f[s]) == np.isfinite(f[r]))
        lower_at_highest_t = (more_penalty < -rounding) | (nowhere_worse & (f[r] > f_min + rounding))
        return wins_ties | (lower_at_highest_t & (f[s] - f[r] + more_penalty < -rounding))

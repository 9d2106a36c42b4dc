"""The partition for a run with constraints, which selects by `envelope`."""

import math
from typing import Any

import numpy as np

from abcd.core.values import Outcome
from abcd.events import Array, Selected
from abcd.solvers.direct.contenders import Contenders, unbeaten
from abcd.solvers.direct.envelope import lower_envelope, needed_slope
from abcd.solvers.direct.mixed import MixedPartition
from abcd.solvers.direct.queues import Rectangle
from abcd.solvers.direct.rules import size

LEAST_GAIN = 1e-8  # How far t stays below the best feasible value, where that is near 0.
HUGE = 1e150  # Values are cut off here, so that their products stay finite.


def _columns(value: float) -> Array:
    """f and then each constraint."""
    assert isinstance(value, Outcome)
    return np.clip([value, *value.g, *value.h], -HUGE, HUGE)


class ConstrainedPartition(MixedPartition):
    """The weights change with every cut, so each selection scores all the contenders again."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._sizes, self._f = np.zeros(0), np.zeros(0)  # A size of 0 marks a rectangle that cannot be cut.
        self._excess = np.zeros((0, 0))
        self._contenders = Contenders()
        # The s_j: sums of |change| / distance over all cuts, of f and of each constraint.
        self._rates: Array | float = 0.0

    @property
    def divisible(self) -> bool:
        return bool(self._contenders.numbers)

    def _keep(self, number: int, depth: int, divisible: bool) -> None:
        if number >= len(self._sizes):
            more = len(self.centres) - len(self._sizes)
            self._sizes, self._f = np.pad(self._sizes, (0, more)), np.pad(self._f, (0, more))
            self._excess = np.pad(self._excess, ((0, more), (0, 0)))
        value = self.shapes[number].value
        self._sizes[number] = size(depth, len(self.axes)) if divisible else 0.0
        self._f[number] = min(max(value, -HUGE), HUGE) if value < math.inf else value
        if divisible:
            self._contenders.numbers.add(number)
        if isinstance(value, Outcome) and value < math.inf and value.violation:
            excess = np.clip([*value.g, *map(abs, value.h)], 0, HUGE)
            if not self._excess.size:
                self._excess = np.zeros((len(self._sizes), len(excess)))
            self._excess[number] = excess

    def _compare(self, child: int, parent: int, axis: int) -> None:
        new, old = self.shapes[child].value, self.shapes[parent].value
        if max(new, old) < math.inf:
            distance = abs(self.centres[child, axis] - self.centres[parent, axis])
            change = np.abs(_columns(new) - _columns(old))
            self._rates = self._rates + np.where(change < HUGE / 2, change, 0) / distance

    def _weights(self) -> Array:
        """c_j = s_0 / s_j, which makes each constraint's units cancel."""
        if isinstance(self._rates, float) or not self._excess.size:
            return np.ones(self._excess.shape[1])
        return ((self._rates[0] or 1.0) / np.maximum(self._rates[1:], 1e-30)).clip(max=HUGE)

    def select(self, eps: float) -> tuple[list[Rectangle], Selected]:
        """A bad point stands in as the highest f with the highest penalty."""
        self.iterations += 1
        weights, (violation, f_min) = self._weights(), self.best.rank
        if violation:
            f_min = threshold = math.inf
        else:
            f_min = min(max(f_min, -HUGE), HUGE)
            scale = min(1.0, max(abs(self.lowest), abs(self.highest)))
            threshold = f_min - max(eps * abs(f_min), LEAST_GAIN * scale)
        numbers = self._contenders.at(self._sizes, self._f, self._excess, weights, threshold, f_min)
        d, f, penalty = self._sizes[numbers], self._f[numbers], (self._excess[numbers] @ weights).clip(max=HUGE)
        if (bad := f == math.inf).any():
            f[bad] = np.clip(self.highest, -HUGE, HUGE) if self.lowest < math.inf else 0.0
            highest_penalty = min((self._excess @ weights).max(where=self._sizes > 0, initial=0.0), HUGE)
            penalty[bad] = (highest_penalty or 1.0) if violation else highest_penalty
        order = np.lexsort((-numbers, needed_slope(d, f, penalty, threshold), d))
        firsts = np.unique(d[order], return_index=True)[1]
        leaders = order[firsts]
        if violation:
            slopes = penalty / d
            picks = {int(np.flatnonzero(slopes == slopes.min())[-1]): threshold}
        else:
            rows = unbeaten(np.split(order, firsts[1:]), f, penalty, threshold)
            picks = {int(rows[r]): t for r, t in lower_envelope(d[rows], f[rows], penalty[rows], threshold).items()}
        picked = sorted(picks, key=lambda r: -d[r])
        for r in picked:
            self._contenders.remove(int(numbers[r]))
        return [(0.0, 0, int(numbers[r]), 0, 0) for r in picked], Selected(
            self.iterations,
            leaders=tuple(numbers[leaders].tolist()),
            sizes=tuple(d[leaders].tolist()),
            values=tuple(f[leaders].tolist()),
            hull=(),
            picks=tuple(numbers[picked].tolist()),
            threshold=threshold,
            rule="least-violation" if violation else "envelope",
            weights=tuple(weights.tolist()),
            penalties=tuple(penalty[leaders].tolist()),
            lines=tuple((float(d[r]), float(f[r]), float(penalty[r]), picks[r]) for r in picked),
        )

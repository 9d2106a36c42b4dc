"""Which evaluations two runs have in common, whatever their rounding and their order within a batch."""

from bisect import bisect_right

import numpy as np
from numpy.typing import NDArray

from abcd.events import Array
from abcd.trace.record import Record

SAME_POINT = 2e-14  # As a share of the largest bound.
SAME_VALUE = 1e-12  # As a share of the value, and of a typical one.
FEWEST_PRINTED, MOST_PRINTED = 5, 14  # Fewer digits than this are more likely exact than rounded.


def _print_error(run: Record, values: Array) -> Array:
    """How far each value may be from the true one, if a log holds them to few digits or few decimals."""
    error = np.zeros(values.shape)
    if not run.is_log:
        return error
    size = np.where(np.isfinite(values), np.abs(values), 0.0)
    leading = 10 ** np.floor(np.log10(np.where(size > 1e-290, size, 1e-290)))
    for first_place in (leading, np.ones(values.shape)):
        for digits in range(FEWEST_PRINTED - 1, MOST_PRINTED):
            units = size / first_place * 10.0**digits
            if (np.abs(units - units.round()) <= 1e-15 * units).all():
                error = np.maximum(error, 0.5 * first_place / 10.0**digits)
                break
    return error


class Matching:
    """The first `shared` evaluations of both runs are the same points; row k of `b` is row `twin[k]` of `a`."""

    def __init__(self, a: Record, b: Record) -> None:
        self.a, self.b = a, b
        count = min(len(a.f), len(b.f))
        self._slack = SAME_POINT * np.abs(a.started.bounds).max(axis=1) + sum(
            _print_error(run, run.x).max(axis=0, initial=0.0) for run in (a, b)
        )
        self.twin, self.shared = np.arange(count), count
        batch_ends = [[batch.first + len(batch.f) for _, batch in run.batches] for run in (a, b)]
        settled = 0
        for row in np.flatnonzero(self.apart(a.x[:count], b.x[:count]).any(axis=1)).tolist():
            if row >= settled:
                ends = sorted({own[bisect_right(own, row)] for own in batch_ends})
                settled = next((end for end in ends if end <= count and self._pair_up(row, end)), 0)
                if not settled:
                    self.shared = row
                    break
        self.twin = self.twin[: self.shared]

    def apart(self, one: Array, other: Array) -> NDArray[np.bool_]:
        """Coordinate by coordinate."""
        return np.abs(one / 2 - other / 2) > self._slack / 2

    def _pair_up(self, start: int, end: int) -> bool:
        """Whether these rows hold the same points in another order. Sorting along one line finds the candidates."""
        one, other = self.a.x[start:end], self.b.x[start:end]
        weights = np.random.default_rng(0).uniform(1, 2, self.a.n) / np.where(self._slack > 0, self._slack, np.inf)
        order = np.argsort(one @ weights)
        along, reach = (one @ weights)[order], 4 * self.a.n
        twins: dict[int, None] = {}
        for point, place in zip(other, other @ weights, strict=True):
            near = order[np.searchsorted(along, place - reach) : np.searchsorted(along, place + reach, "right")]
            twin = next((row for row in near if row not in twins and not self.apart(one[row], point).any()), None)
            if twin is None:
                return False
            twins[twin] = None
        self.twin[start:end] = start + np.array(list(twins))
        return True

    def value_gap(self, count: int) -> tuple[float, bool]:
        """The largest difference in f at the first `count` points, and whether any is more than rounding."""
        rows = np.flatnonzero(self.twin < count)
        one, other = self.a.f[self.twin[rows]], self.b.f[rows]
        finite = np.isfinite(one) & np.isfinite(other)
        if (np.isfinite(one) != np.isfinite(other)).any():
            return np.inf, True
        if not finite.any():
            return 0.0, False
        printed = _print_error(self.a, self.a.f)[self.twin[rows]] + _print_error(self.b, self.b.f)[rows]
        gaps, sizes = np.abs(one - other)[finite], np.abs(one[finite])
        slack = SAME_VALUE * sizes + SAME_VALUE * np.median(sizes) + printed[finite]
        return float(gaps.max()), bool((gaps > slack).any())

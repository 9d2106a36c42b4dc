"""Find where a log's iterations begin, which it does not say.

Solvers go through an iteration's picks by size, upwards or downwards, and every iteration picks one of the largest
rectangles. Each known habit is tried, and those that leave the fewest iterations without a largest one are kept.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from itertools import accumulate, product
from typing import NamedTuple

from abcd.events import Indexes, Vector
from abcd.logs.direct.trisections import Division, parts
from abcd.solvers.direct.rules import size

TRIAL_DIVISIONS = 3_000


@lru_cache(maxsize=4096)
def diagonal(levels: Indexes) -> float:
    """The centre-to-vertex distance in the unit cube."""
    if max(levels) - min(levels) <= 1:
        return size(sum(levels), len(levels))
    return 0.5 * math.sqrt(math.fsum(9.0**-level for level in levels))


class Habit(NamedTuple):
    """How a solver measures rectangles, and how it orders an iteration's picks."""

    scaled: bool
    by_side: bool
    all_ties: bool
    largest_first: bool

    def measure(self, widths: Vector) -> Callable[[Indexes], float]:
        def length(levels: Indexes) -> float:
            sides = [(1.0 if self.scaled else w) * 3.0**-level for w, level in zip(widths, levels, strict=True)]
            return float(f"{max(sides) if self.by_side else math.hypot(*sorted(sides)):.9e}")

        return cache(length)


HABITS = [
    Habit(scaled, by_side, all_ties, largest_first)
    for scaled, (by_side, all_ties), largest_first in product(
        (True, False), ((False, True), (True, False), (False, False), (True, True)), (False, True)
    )
]


class Splitter:
    """`f` has inf for bad values, and `slack` says how far two values may differ and still be a tie."""

    def __init__(self, f: list[float], slack: list[float], widths: Vector) -> None:
        self._f, self._slack, self._widths = f, slack, widths

    def likely_habits(self, divisions: list[Division]) -> list[Habit]:
        """The habits that fit best, the plainest first."""
        trial = divisions[:TRIAL_DIVISIONS]
        habits = [habit for habit in HABITS if habit.scaled or len(set(self._widths)) > 1]
        misfits = {habit: self.split(trial, habit)[1] for habit in habits}
        return [habit for habit in habits if misfits[habit] == min(misfits.values())]

    def split(self, divisions: list[Division], habit: Habit) -> tuple[list[list[Division]], int]:
        """The iterations, and how many of them before the last lack a largest rectangle."""
        measure = habit.measure(self._widths)
        sizes = [measure(division.levels) for division in divisions]
        leaves = dict(part for division in divisions for part in parts(division))
        largest = list(accumulate(reversed(sizes), max, initial=max(map(measure, leaves.values()))))[:0:-1]
        iterations: list[list[Division]] = []
        picked: dict[float, int] = {}  # The first pick of each size in this iteration.
        divided: set[int] = set()
        misfits, wanted = 0, None
        for division, d, top in zip(divisions, sizes, largest, strict=True):
            row = division.parent
            existed = iterations and row < iterations[-1][0].first and row not in divided
            if not (existed and self._continues(habit, picked, row, d, top)):
                misfits += wanted is not None and wanted not in picked
                iterations.append([])
                picked, divided, wanted = {}, set(), top
            iterations[-1].append(division)
            picked.setdefault(d, row)
            divided.add(row)
        return iterations, misfits

    def _continues(self, habit: Habit, picked: dict[float, int], row: int, d: float, largest: float) -> bool:
        last_size, last_row = next(reversed(picked.items()))
        value = self._f[row]
        if d in picked:
            other = self._f[picked[d]]
            tied = value == other or abs(value - other) <= self._slack[row]
            return habit.all_ties and tied and (habit.largest_first or d == last_size)
        if not habit.largest_first:
            return d > last_size
        # With the largest size used up, the next size down may open a new iteration: then it is no better.
        return d < last_size and (d < largest or value < self._f[last_row])

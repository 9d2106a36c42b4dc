"""Recognise DIRECT's samples in a log: the box's centre, then pairs c +- delta e_i around earlier points."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abcd.core.space import Space
from abcd.events import Array, Indexes, Vector
from abcd.logs.direct.rounding import rounding_errors, simplest

DRIFT = 8  # Floating-point gaps by which a solver's own scaling may move a point.
DEEPEST = 30
UNCUT = 127


class Pair(NamedTuple):
    """Rows `row` and `row + 1` lie 3^-level either side of row `parent` along `axis`."""

    row: int
    parent: int
    axis: int
    level: int


class Division(NamedTuple):
    """The rectangle around row `parent`, with `levels` along the free axes, was cut in the `order` of these pairs."""

    parent: int
    levels: Indexes
    order: tuple[Pair, ...]
    first: int

    @property
    def end(self) -> int:
        return self.first + 2 * len(self.order)

    @property
    def cuts_longest_sides(self) -> bool:
        """Whether it cuts exactly the sides that Algorithm 1 does."""
        least = min(self.levels)
        return len(self.order) == self.levels.count(least) and all(pair.level == least + 1 for pair in self.order)


@dataclass(frozen=True)
class Trisections:
    """`blurred` is the first row too close to its neighbours to be placed; `end` the first that is not DIRECT's."""

    divisions: list[Division]
    blurred: int | None
    end: int


def point_errors(x: Array) -> Array:
    """How far each coordinate may be from where the solver meant it."""
    rounded = np.array([rounding_errors(column).max() for column in x.T])
    return rounded + DRIFT * np.finfo(float).eps * np.abs(x).max(axis=0)


def first_box(x: Array, errors: Array) -> list[Vector] | None:
    """The box, if the first step along each axis is a third of it, as DIRECT's is."""
    bounds: list[Vector] = []
    for column, error in zip(x.T.tolist(), errors.tolist(), strict=True):
        centre, lowest, highest = column[0], min(column), max(column)
        row = next((row for row, value in enumerate(column) if abs(value - centre) > highest / 4 - lowest / 4), None)
        if row is None:
            bounds.append((centre, centre))
            continue
        a, b = sorted([column[row], column[row + 1] if row + 1 < len(column) else 2 * centre - column[row]])
        low, high = (simplest(end - 1.5 * error, end + 1.5 * error) for end in (a - (b - a) / 4, b + (b - a) / 4))
        if not -np.inf < low <= lowest + error or not highest - error <= high < np.inf:
            return None
        bounds.append((low, high))
    return bounds


def find_trisections(x: Array, errors: Array, f: Array, f_errors: Array, box: Space) -> Trisections:
    """Axes are numbered among the box's free ones. Bad values of f must be inf."""
    free = list(box.free)
    # An inferred box adds up to three times a point's own error.
    blur = (4 * errors[free] / (box.high[free] / 2 - box.low[free] / 2)).max(initial=3.0**-DEEPEST)
    depth = int(-np.log(blur) / np.log(3)) if blur < 1 else 0
    # The centre of any coarser third is the centre of a cell of this grid, so points become exact integers.
    grid = np.floor(box.to_unit(x)[:, free] * 3.0**depth).astype(np.int64)
    if not free or not depth or (grid[0] != 3**depth // 2).any():
        return Trisections([], None, 0)
    pairs, blurred, end = _pairs(grid, depth)
    orders = _Orders(pairs, f, f_errors, len(free))
    divisions = _divisions(pairs, orders, len(free), all_sides=True)
    if not all(division.cuts_longest_sides for division in divisions[:-1]):
        divisions = _divisions(pairs, orders, len(free), all_sides=False)
    elif divisions and not divisions[-1].cuts_longest_sides:  # The log ends among the samples of one division.
        divisions.pop()
    return Trisections(divisions, blurred, end)


def _pairs(grid: np.ndarray, depth: int) -> tuple[list[Pair], int | None, int]:
    first, second = grid[1:-1:2], grid[2::2]
    gaps = np.abs(first - second)
    axes, widest, aligned = gaps.argmax(axis=1).tolist(), gaps.max(axis=1).tolist(), (gaps > 0).sum(axis=1) == 1
    level_of = {2 * 3 ** (depth - level): level for level in range(1, depth + 1)}
    middles = (first + second) // 2
    rows = {grid[0].tobytes(): 0}
    pairs: list[Pair] = []
    blurred = None
    for k, row in enumerate(range(1, len(grid) - 1, 2)):
        parent, level = rows.get(middles[k].tobytes()), level_of.get(widest[k])
        one, other = first[k].tobytes(), second[k].tobytes()
        if parent is not None and level and aligned[k] and one not in rows and other not in rows:
            rows[one], rows[other] = row, row + 1
            pairs.append(Pair(row, parent, axes[k], level))
        elif blurred is None and widest[k] <= 1 and pairs and pairs[-1].row == row - 2 and _reaches(pairs, depth):
            blurred = row
        elif blurred is None:
            return pairs, None, row
    return pairs, blurred, len(grid)


def _reaches(pairs: list[Pair], depth: int) -> bool:
    return any(pair.level == depth for pair in pairs)


class _Orders:
    """The order of a rectangle's cuts: lowest w first (equation 3), unless later cuts of its parts show otherwise.

    Solvers break ties in w differently, and rounding makes more of them.
    """

    def __init__(self, pairs: list[Pair], f: Array, f_errors: Array, m: int) -> None:
        self._f, self._errors = f.tolist(), f_errors.tolist()
        self._last_parent = pairs[-1].parent if pairs else None  # Its division may be unfinished.
        # The coarsest cut along each axis in a row's rectangle or in any part of it.
        self._coarsest = np.full((len(f), m), UNCUT, dtype=np.int8)
        for row, parent, axis, level in reversed(pairs):
            above = self._coarsest[parent]
            np.minimum(above, np.minimum(self._coarsest[row], self._coarsest[row + 1]), out=above)
            above[axis] = min(above[axis], level)

    def order(self, pairs: list[Pair], all_sides: bool) -> tuple[Pair, ...]:
        """If the solver cuts `all_sides` that are longest, a side that it leaves uncut is evidence too."""
        if len(pairs) == 1:
            return (pairs[0],)
        pairs = sorted(pairs, key=lambda pair: min(self._f[pair.row : pair.row + 2]))
        w = [min(self._f[pair.row : pair.row + 2]) for pair in pairs]
        below = [np.minimum(self._coarsest[pair.row], self._coarsest[pair.row + 1]).tolist() for pair in pairs]
        divided = [
            min(cuts) < UNCUT and self._last_parent not in (pair.row, pair.row + 1)
            for pair, cuts in zip(pairs, below, strict=True)
        ]
        # For each pair: how many of the waiting ones were seen to be cut before it, and how many likely were, since
        # its parts were divided, yet never along their axes.
        waiting = list(range(len(pairs)))
        seen, likely = [0] * len(pairs), [0] * len(pairs)

        def count(i: int, change: int) -> None:
            a = pairs[i]
            for j in waiting:
                if j != i:
                    b, cut = pairs[j], below[j][a.axis]
                    seen[j] += change if below[i][b.axis] == b.level or a.level < cut < UNCUT else 0
                    likely[j] += change if divided[j] and cut == UNCUT else 0

        for i in waiting:
            count(i, 1)
        order = []
        while waiting:
            ready = [i for i in waiting if not seen[i]] or waiting
            row = pairs[ready[0]].row
            limit = w[ready[0]] + 2 * max(self._errors[row : row + 2])
            first = min((i for i in ready if w[i] <= limit), key=likely.__getitem__) if all_sides else ready[0]
            order.append(pairs[first])
            waiting.remove(first)
            count(first, -1)
        return tuple(order)


def _runs(pairs: list[Pair]) -> list[list[Pair]]:
    """Neighbouring pairs around one centre, by rising axis, belong to one division."""
    runs: list[list[Pair]] = []
    for pair in pairs:
        last = runs[-1][-1] if runs else None
        if last and (last.parent, last.row + 2) == (pair.parent, pair.row) and last.axis < pair.axis:
            runs[-1].append(pair)
        else:
            runs.append([pair])
    return runs


def parts(division: Division) -> list[tuple[int, Indexes]]:
    """The row and the levels of each rectangle that a division leaves, the middle one last."""
    levels, found = list(division.levels), []
    for pair in division.order:
        levels[pair.axis] += 1
        shape = tuple(levels)
        found += [(pair.row, shape), (pair.row + 1, shape)]
    return [*found, (division.parent, shape)]


def _divisions(pairs: list[Pair], orders: _Orders, m: int, all_sides: bool) -> list[Division]:
    """The runs of pairs that cut a known rectangle into exact thirds."""
    levels = {0: (0,) * m}
    divisions = []
    for run in _runs(pairs):
        shape = levels.get(run[0].parent)
        if shape and all(pair.level == shape[pair.axis] + 1 for pair in run):
            divisions.append(Division(run[0].parent, shape, orders.order(run, all_sides), run[0].row))
            levels.update(parts(divisions[-1]))
    return divisions

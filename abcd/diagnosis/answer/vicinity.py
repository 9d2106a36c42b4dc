"""The function around a run's answer, in coordinates z that are 0 there and count in each variable's own size."""

import math
from collections.abc import Generator, Sequence
from typing import TypeAlias, TypeVar

import numpy as np

from abcd.core.space import known_ends
from abcd.diagnosis.case import Case
from abcd.events import Array
from abcd.trace.record import Record

T = TypeVar("T")
# It yields points, and is sent their values in the caller's sense, each with its constraints.
Sampling: TypeAlias = Generator[Array, Sequence[float], T]
JITTER, JITTERS = 1e-8, 6  # A smooth f is a parabola over so short a way, so all else is noise.
FIRST_STEP = 1e-4
MOST_OPTIONS = 12


class BudgetSpent(Exception):
    pass


def other_values(case: Case, axis: int, value: float) -> list[float]:
    """An integer's two neighbours, or a choice's other options."""
    (low, high), step = case.box.bounds[axis], case.box.steps[axis]
    near = range(MOST_OPTIONS + 1) if case.box.kinds[axis] == "choice" else (value - step, value + step)
    return [float(other) for other in near if low <= other <= high and other != value]


def real_axes(case: Case) -> list[int]:
    """A variable that a solver never moved is fixed only if its bounds say so."""
    if not case.box_is_a_guess:
        return list(case.box.continuous)
    low, high = known_ends(case.started)
    return [axis for axis, kind in enumerate(case.box.kinds) if kind in ("real", "log") and low[axis] < high[axis]]


def most_evaluations(record: Record) -> int:
    """Two quadratic models cost 2n², and the rest is for line searches and valleys."""
    box = record.space
    n = sum(kind in ("real", "log") for kind in box.kinds) if record.is_log else len(box.continuous)
    neighbours = (
        min(int(box.high[axis]), MOST_OPTIONS + 1) if box.kinds[axis] == "choice" else 2 for axis in box.discrete
    )
    return 2 * n**2 + 40 * n + 30 + sum(neighbours)


class Vicinity:
    """Only the real variables have a z. A row of values holds f as it is minimised, then each g, then each h."""

    def __init__(self, case: Case) -> None:
        self.case, self.x, self.axes = case, case.record.x[case.answer], real_axes(case)
        self.n, self.spent, self.budget = len(self.axes), 0, most_evaluations(case.record)
        self.inequalities = 0
        self._logs = np.array([case.box.kinds[axis] == "log" for axis in self.axes], bool)
        self._origin = self._linear(self.x)
        low, high = known_ends(case.started) if case.box_is_a_guess else (case.box.low, case.box.high)
        self._bounds = np.minimum(low, self.x)[self.axes], np.maximum(high, self.x)[self.axes]
        low, high = self._linear(np.minimum(low, self.x)), self._linear(np.maximum(high, self.x))
        self.size = np.minimum(self._sizes(), high - low)
        self.low, self.high = (low - self._origin) / self.size, (high - self._origin) / self.size
        # A variable that has come close to 0 may have features as small as itself.
        self.fineness = np.where(self._logs, 1.0, np.clip(np.abs(self._origin) / self.size, 1e-3, 1))

    def _linear(self, x: Array) -> Array:
        x = np.array(x[..., self.axes], float)
        return np.where(self._logs, np.log(x.clip(min=math.ulp(0))), x)

    def _sizes(self) -> Array:
        """The larger of a variable's value and how far the run moved it. A start at 0 tells nothing, so 1 serves."""
        first = self._linear(self.case.record.x[0])
        size = np.maximum(np.abs(first - self._origin), np.where(self._logs, 1.0, np.abs(self._origin)))
        return np.where(first == 0, np.maximum(size, 1.0), size)

    def offsets(self, x: Array) -> Array:
        return (self._linear(x) - self._origin) / self.size

    def points(self, z: Array) -> Array:
        """In the caller's units. Rounding must neither move an unchanged variable nor cross a bound."""
        moved = self._origin + z * self.size
        np.exp(moved, out=moved, where=self._logs)
        x = np.tile(self.x, (*z.shape[:-1], 1))
        x[..., self.axes] = np.where(z == 0, self.x[self.axes], moved.clip(*self._bounds))
        return x

    def evaluate(self, x: Array) -> Sampling[Array]:
        """A point at which f or a constraint is not finite has NaN for all."""
        if self.spent + len(x) > self.budget:
            raise BudgetSpent
        self.spent += len(x)
        values = yield x
        rows = [[self.case.sign * value, *getattr(value, "g", ()), *getattr(value, "h", ())] for value in values]
        if self.spent == len(x):
            self.inequalities, self._width = len(getattr(values[0], "g", ())), len(rows[0])
        return np.array([row if np.isfinite(row).all() else [math.nan] * self._width for row in rows], float)

    def sample(self, z: Array) -> Sampling[Array]:
        return self.evaluate(self.points(z))

    def level(self, z: Array) -> Sampling[tuple[Array, float, float]]:
        """The values at z, the mean f within a hair of it, and the standard deviation of f's noise there."""
        t = np.arange(JITTERS + 1.0)
        inward = np.where(self.high - z > z - self.low, 1, -1) * np.random.default_rng(0).uniform(0.5, 1, self.n)
        values = yield from self.sample(z + np.outer(t, JITTER * self.fineness * inward))
        good = np.isfinite(values[:, 0])
        t, f = t[good], values[good, 0] - values[0, 0]
        if len(f) < 5 or not good[0]:
            return values[0], float(values[0, 0]), math.ulp(values[0, 0])
        residuals = f - np.polyval(np.polyfit(t, f, 2), t)
        noise = max(math.hypot(*residuals) / math.sqrt(len(f) - 3), math.ulp(values[0, 0]))
        return values[0], float(values[0, 0] + f.mean()), noise

    def violations(self, values: Array) -> Array:
        """By how much a row of values breaks each constraint."""
        g, h = np.split(values[1:], [self.inequalities])
        return np.concatenate([g.clip(min=0), np.abs(h)])

    def steps_along(self, directions: Array | None = None, length: float = FIRST_STEP) -> Array:
        """Steps for differences, by default along the axes."""
        directions = np.eye(self.n) if directions is None else directions
        return length * directions / np.abs(directions / self.fineness).max(axis=1)[:, None]

    def room(self, z: Array, step: Array) -> float:
        """How many such steps fit between z and the bounds."""
        moving = step != 0
        return float((np.where(step > 0, self.high - z, self.low - z)[moving] / step[moving]).min(initial=math.inf))

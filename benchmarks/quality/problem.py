"""A problem as the benchmark holds it, and the counter through which a solver sees it."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from abcd.events import Array

FEASIBLE = 1e-6  # A constraint may be broken by this much.


class Problem(NamedTuple):
    """`constraints` gives values that must be at most 0. Distances from `f_min` are measured in `unit`s.

    If `fun` is noisy, `truth` is its value without the noise. `choices` are those integers that have no order.
    """

    fun: Callable[[Array], float]
    bounds: Array
    f_min: float
    integers: tuple[int, ...] = ()
    constraints: Callable[[Array], Array] | None = None
    unit: float = 1.0
    choices: tuple[int, ...] = ()
    truth: Callable[[Array], float] | None = None


class FinishedError(Exception):
    """The budget is spent or the last target is reached."""


class Counter:
    """The function, which notes when each target is first reached by a feasible point. It hides the minimum.

    Integers are rounded. With constraints, f and all of them at one point are one evaluation.
    """

    def __init__(self, problem: Problem, budget: int, targets: Sequence[float]) -> None:
        self.bounds, self.integers, self.budget = problem.bounds, list(problem.integers), budget
        self.constrained, self.choices = problem.constraints is not None, problem.choices
        self.answer: Array | None = None  # Under noise, the point that the solver would return now.
        self.claim: tuple[float, float] | None = None  # Its value and error, if the solver states them.
        self.hits: list[int] = []
        self.spent = self._rounds = 0
        self._problem = problem
        self._waiting = [-math.inf, *reversed(targets)]
        self._seen: dict[bytes, tuple[float, Array]] = {}

    def __call__(self, x: Array) -> float:
        return self._both(x)[0] if self.constrained else self._evaluate(x)[0]

    def constraints(self, x: Array) -> Array:
        return self._both(x)[1].copy()

    def in_rounds(self, points: Array, workers: int) -> list[float]:
        """Evaluate a batch as so many workers would. Hits are then counted in their rounds."""
        values = []
        for row, x in enumerate(points):
            self._rounds += row % workers == 0
            values.append(self(x))
        return values

    def _both(self, x: Array) -> tuple[float, Array]:
        if (key := x.tobytes()) not in self._seen:
            self._seen[key] = self._evaluate(x)
        return self._seen[key]

    def _evaluate(self, x: Array) -> tuple[float, Array]:
        if self.spent == self.budget or (self.hits and len(self._waiting) == 1):
            raise FinishedError
        self.spent += 1
        problem, g = self._problem, np.empty(0)
        if self.integers:
            x = x.copy()
            x[self.integers] = x[self.integers].round()
        value, counts = float(problem.fun(x)), True
        if problem.constraints:
            g = np.array(problem.constraints(x), float)
            counts = bool((g <= FEASIBLE).all() and (x >= self.bounds[:, 0]).all() and (x <= self.bounds[:, 1]).all())
        while counts and value - problem.f_min < problem.unit * self._waiting[-1]:
            self._waiting.pop()
            self.hits.append(self._rounds or self.spent)
        return value, g

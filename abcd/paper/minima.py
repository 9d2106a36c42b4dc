"""Table 1, recounted: the minima that SQP finds from the hollows of a grid."""

import time
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.ndimage import minimum_filter

import testfuncs
from abcd.api.calls import minimize
from abcd.events import Array
from testfuncs.problem import Problem

GRID_POINTS = 200_000
SAME_POINT = 2e-3  # As a share of the box.
SAME_VALUE = 1e-6
WINDOW_MOVES = 200


class Counts(NamedTuple):
    """The minima on the box, its faces included, and how many of them are global."""

    minima: int
    global_minima: int


@dataclass(frozen=True)
class Census:
    function: str
    method: ClassVar[str] = "sqp"

    @property
    def key(self) -> str:
        return f"minima={self.function}"

    def compute(self, max_seconds: float = np.inf) -> Counts | None:
        """The counts, or None if time runs out."""
        problem, deadline = testfuncs.get(self.function), time.monotonic() + max_seconds
        low, high = np.transpose(problem.bounds)
        places = int(GRID_POINTS ** (1 / problem.n))
        grid = np.stack(np.meshgrid(*np.linspace(low, high, places).T), axis=-1)
        values = problem(grid.reshape(-1, problem.n)).reshape(grid.shape[:-1])
        found, near = np.empty((0, problem.n)), SAME_POINT * (high - low)
        for start in grid[values == minimum_filter(values, size=3, mode="nearest")]:
            if time.monotonic() > deadline:
                return None
            x = _settle(problem, start, (high - low) / (places - 1))
            if not (np.abs(found - x) < near).all(axis=1).any():
                found = np.vstack([found, x])
        return Counts(len(found), int((problem(found) - problem.f_min < SAME_VALUE).sum()))


def _settle(problem: Problem, x: Array, spacing: Array) -> Array:
    """SQP in a window that follows it downhill, so that no long step leaves the valley."""
    low, high = np.transpose(problem.bounds)
    for _ in range(WINDOW_MOVES):
        window = np.column_stack([np.maximum(x - spacing, low), np.minimum(x + spacing, high)])
        x, before = minimize(problem, window, "sqp", x0=x, vectorized=True).x, x
        if (np.abs(x - before) < 0.9 * spacing).all():
            break
    return x

"""Noisy problems whose true value is known: the mean over a fixed pool of scenarios, of which a call sees a few."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import differential_evolution

from abcd.events import Array
from benchmarks.quality.problem import Problem

POOL_DRAWS = 20_000  # Random numbers in all the scenarios together.
FLOOR = 1e-3  # Of the noise at the minimum. A smaller excess counts as this much.


class Task(NamedTuple):
    """A scenario is `draws` random numbers, and a call of f is the mean cost in `averaged` scenarios."""

    costs: Callable[[Array, Array], Array]
    box: list[tuple[float, float]]
    draws: int
    averaged: int = 1
    integers: tuple[int, ...] = ()
    choices: tuple[int, ...] = ()  # Those of the integers that have no order.


@cache
def _pool_and_minimum(costs: Callable, box: tuple, draws: int, integers: tuple[int, ...]) -> tuple[Array, Array]:
    pool = np.random.default_rng(0).standard_normal((POOL_DRAWS // draws, draws))
    whole = [i in integers for i in range(len(box))]
    found = differential_evolution(lambda x: costs(x, pool).mean(), box, integrality=whole, tol=1e-4, rng=0)
    return pool, costs(found.x, pool)


def sampled(task: Task, rng: np.random.Generator) -> Problem:
    pool, least = _pool_and_minimum(task.costs, tuple(task.box), task.draws, task.integers)
    return Problem(
        lambda x: float(task.costs(x, pool[rng.integers(len(pool), size=task.averaged)]).mean()),
        np.array(task.box, float),
        float(least.mean()),
        task.integers,
        unit=FLOOR * float(least.std()) / task.averaged**0.5,
        choices=task.choices,
        truth=lambda x: float(task.costs(x, pool).mean()),
    )

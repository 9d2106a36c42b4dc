"""ABCD+ itself, with workers, and with one ingredient taken out."""

import hashlib
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.optimize import NonlinearConstraint

import abcd
from abcd.core.gate import Gate, Steps
from abcd.solvers.base import Point
from abcd.solvers.plus import descent
from abcd.solvers.plus import method as plus
from abcd.solvers.plus.walk import Walk
from benchmarks.quality.peers import Solver
from benchmarks.quality.problem import Counter

SOLVERS = Path(plus.__file__).parents[1]
SOURCES = sorted(path for folder in ("plus", "sqp", "direct") for path in (SOLVERS / folder).glob("*.py"))
VERSION = hashlib.sha256(b"".join(path.read_bytes() for path in SOURCES)).hexdigest()[:8]

WORKERS = 8
Change = Callable[[], AbstractContextManager[Any]]


def run_under_noise(fun: Counter, seed: int, **settings: Any) -> None:
    space = {str(i): abcd.Int(*map(int, pair)) if i in fun.integers else pair for i, pair in enumerate(fun.bounds)}
    space |= {str(i): abcd.Choice(range(int(fun.bounds[i, 1]) + 1)) for i in fun.choices}
    result = abcd.minimize(
        lambda params: fun(np.array([*params.values()], float)), space, max_evals=fun.budget, seed=seed, **settings
    )
    fun.answer, fun.claim = result.x, (result.fun, result.fun_error) if "fun_error" in result else None


def run(fun: Counter, seed: int, *, change: Change = nullcontext) -> None:
    bounds = [abcd.Int(*map(int, pair)) if i in fun.integers else pair for i, pair in enumerate(fun.bounds)]
    constraints = NonlinearConstraint(fun.constraints, -np.inf, 0) if fun.constrained else None
    with change():
        abcd.minimize(fun, bounds, "abcd-plus", constraints=constraints, max_evals=fun.budget, seed=seed)


def run_in_rounds(fun: Counter, seed: int, *, batch: int) -> None:
    together = partial(fun.in_rounds, workers=WORKERS)
    abcd.minimize(together, fun.bounds, "abcd-plus", vectorized=True, batch=batch, max_evals=fun.budget, seed=seed)


def without_source(name: str) -> AbstractContextManager[Any]:
    every = plus.sources_of
    return patch.object(plus, "sources_of", lambda walk: [s for s in every(walk) if s.name != name])


def no_trend(gate: Gate, start: Point, axes: list[int]) -> Steps[list[Point]]:
    yield from ()
    return []


REMOVALS: dict[str, Change] = {
    "the trend": partial(patch.object, plus, "follow_trend", no_trend),
    "the model search": partial(patch.object, descent, "MOST_MODELLED_VARIABLES", 0),
    "cycles": partial(patch.object, Walk, "cycles", lambda walk: ()),
    **{name: partial(without_source, name) for name in ("restarts", "sweeps", "surveys", "clouds")},
}
PLUS = Solver("ABCD+", VERSION, run)
ABLATIONS = [Solver(f"without {name}", VERSION, partial(run, change=change)) for name, change in REMOVALS.items()]
WITH_WORKERS = [
    Solver(f"{WORKERS} workers, batch={batch}", VERSION, partial(run_in_rounds, batch=batch)) for batch in (1, WORKERS)
]

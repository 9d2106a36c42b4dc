"""ABCD+ itself, under noise, with workers, and with one ingredient taken out or one number changed."""

import math
from dataclasses import replace
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.optimize import NonlinearConstraint

import abcd
from abcd.paper.fingerprints import fingerprint
from abcd.solvers.plus.method import ABCD_PLUS, abcd_plus
from abcd.solvers.plus.tuning import TUNING, Tuning
from abcd.solvers.registry import METHODS
from benchmarks.quality.peers import Solver
from benchmarks.quality.problem import Counter

VERSION = fingerprint(ABCD_PLUS.name)
WORKERS = 8


def run(fun: Counter, seed: int, *, tuning: Tuning = TUNING, workers: int = 0, **settings: Any) -> None:
    """With `workers`, the cost is counted in their rounds."""
    space = [abcd.Int(*map(int, pair)) if i in fun.integers else pair for i, pair in enumerate(fun.bounds)]
    call, bounds = partial(fun.in_rounds, workers=workers) if workers else fun, space
    if fun.choices:  # These need variables by name.
        bounds = {str(i): abcd.Choice(range(side[1] + 1)) if i in fun.choices else side for i, side in enumerate(space)}
        call = partial(_by_name, fun)
    if fun.constrained:
        settings["constraints"] = NonlinearConstraint(fun.constraints, -np.inf, 0)
    with patch.dict(METHODS, {ABCD_PLUS.name: replace(ABCD_PLUS, solver=partial(abcd_plus, tuning=tuning))}):
        result = abcd.minimize(call, bounds, vectorized=bool(workers), max_evals=fun.budget, seed=seed, **settings)
    fun.answer, fun.claim = result.x, (result.fun, result.fun_error) if "fun_error" in result else None


def _by_name(fun: Counter, params: dict[str, float]) -> float:
    return fun(np.array([*params.values()], float))


def changed(solver: Solver, name: str, tuning: Tuning) -> Solver:
    return solver._replace(name=name, run=partial(solver.run, tuning=tuning))


REMOVALS: dict[str, dict[str, Any]] = {
    "the trend": {"trend": False},
    "the model search": {"most_modelled_variables": 0},
    "a turning region": {"turning": 0},
    "cycles": {"cycles": False},
    "pauses": {"allowance": (10**6, 0)},
    "restarts": {"restart_share": 0, "restart_share_if_more": 0},
    "rounds": {"sweep_share": 0},
    "surveys": {"survey_share": 0},
    "clouds": {"cloud_share": 0, "cloud_share_per_variable": 0},
    "giving up a cloud": {"hopeless": math.inf},
    "trial roundings": {"roundings": 1},
    "SQP from neighbours": {"neighbours_tried": 0},
}
PLUS = Solver("ABCD+", VERSION, run)
NOISY = Solver("ABCD+, noisy=True", VERSION, partial(run, noisy=True))
ABLATIONS = [changed(PLUS, f"without {name}", replace(TUNING, **values)) for name, values in REMOVALS.items()]
WITH_WORKERS = [
    Solver(f"{WORKERS} workers, batch={batch}", VERSION, partial(run, workers=WORKERS, batch=batch))
    for batch in (1, WORKERS)
]

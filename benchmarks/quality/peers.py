"""The other solvers. None is told the minimum, and a random one that stops early starts again with a new seed."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from itertools import count
from typing import Any, NamedTuple

import cma
import nlopt
import numpy as np
from scipy import optimize

from abcd.events import Array

Function = Callable[[Array], float]


class Solver(NamedTuple):
    """`run` takes the function, the bounds, the budget and a seed. Cached results hold for one `version`."""

    name: str
    version: str
    run: Callable[[Function, Array, int, int], None]


def scipy_direct(fun: Function, bounds: Array, budget: int, seed: int, *, local: bool) -> None:
    box = optimize.Bounds(*bounds.T)
    optimize.direct(fun, box, maxfun=budget, maxiter=budget, locally_biased=local, vol_tol=0, len_tol=0)


def nlopt_direct(fun: Function, bounds: Array, budget: int, seed: int, *, algorithm: int) -> None:
    solver = nlopt.opt(algorithm, len(bounds))
    solver.set_lower_bounds(bounds[:, 0])
    solver.set_upper_bounds(bounds[:, 1])
    solver.set_min_objective(lambda x, _: fun(x))
    solver.set_maxeval(budget)
    solver.optimize(bounds.mean(axis=1))


def restarted(fun: Function, bounds: Array, budget: int, seed: int, *, method: Callable[..., Any]) -> None:
    for restart in count():
        method(fun, bounds, rng=seed + restart)


def ipop_cma(fun: Function, bounds: Array, budget: int, seed: int) -> None:
    """In the unit cube, with the start and the step size that are usual on BBOB."""
    low, width = bounds[:, 0], bounds[:, 1] - bounds[:, 0]
    rng = np.random.default_rng(seed)
    options = {"bounds": [0, 1], "seed": seed + 1, "verbose": -9, "verb_log": 0, "tolx": 1e-13}
    cma.fmin2(lambda u: fun(low + width * u), lambda: rng.uniform(0.1, 0.9, len(low)), 0.2, options, restarts=20)


SCIPY, NLOPT = version("scipy"), version("nlopt")
PEERS = [
    Solver("cma", version("cma"), ipop_cma),
    Solver("dual_annealing", SCIPY, partial(restarted, method=optimize.dual_annealing)),
    Solver("differential_evolution", SCIPY, partial(restarted, method=optimize.differential_evolution)),
    Solver("SciPy DIRECT", SCIPY, partial(scipy_direct, local=False)),
    Solver("SciPy DIRECT-L", SCIPY, partial(scipy_direct, local=True)),
    Solver("NLopt DIRECT", NLOPT, partial(nlopt_direct, algorithm=nlopt.GN_DIRECT)),
    Solver("NLopt DIRECT-L", NLOPT, partial(nlopt_direct, algorithm=nlopt.GN_DIRECT_L)),
]

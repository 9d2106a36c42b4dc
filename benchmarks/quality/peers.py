"""The other solvers. None is told the minimum, and one that stops early starts again from somewhere new."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib.metadata import version
from itertools import count
from typing import Any, NamedTuple

import cma
import nlopt
import numpy as np
from scipy import optimize

from abcd.events import Array
from benchmarks.quality.problem import Counter, FinishedError

MOST_RESTARTS = 2000  # A solver that only repeats known points would never spend its budget.


class Solver(NamedTuple):
    """`run` takes the counted function and a seed. Cached results hold for one `version`.

    A slow solver gets only the first few `instances` of a suite, or only so many evaluations `per_variable`.
    """

    name: str
    version: str
    run: Callable[[Counter, int], None]
    instances: int | None = None
    per_variable: float = math.inf

    def first(self, instances: int) -> "Solver":
        return self._replace(instances=instances)


class Cube:
    """The problem in the unit cube, so that no solver suffers from the variables' units."""

    def __init__(self, fun: Counter) -> None:
        self._fun, self.n = fun, len(fun.bounds)
        self._low, self._high = fun.bounds.T

    def place(self, u: Array) -> Array:
        return np.clip(self._low + (self._high - self._low) * u, self._low, self._high)

    def __call__(self, u: Array) -> float:
        return self._fun(self.place(u))

    def constraints(self, u: Array) -> Array:
        return self._fun.constraints(self.place(u))

    def starts(self, seed: int) -> Iterator[Array]:
        """The centre, and then random points."""
        yield np.full(self.n, 0.5)
        yield from np.random.default_rng(seed).random((MOST_RESTARTS, self.n))


def scipy_direct(fun: Counter, seed: int) -> None:
    box = optimize.Bounds(*fun.bounds.T)
    optimize.direct(fun, box, maxfun=fun.budget, maxiter=fun.budget, locally_biased=False, vol_tol=0, len_tol=0)


def nlopt_direct_l(fun: Counter, seed: int) -> None:
    solver = nlopt.opt(nlopt.GN_DIRECT_L, len(fun.bounds))
    solver.set_lower_bounds(fun.bounds[:, 0])
    solver.set_upper_bounds(fun.bounds[:, 1])
    solver.set_min_objective(lambda x, _: fun(x))
    solver.set_maxeval(fun.budget)
    solver.optimize(fun.bounds.mean(axis=1))


def annealing(fun: Counter, seed: int) -> None:
    for restart in count():
        optimize.dual_annealing(fun, fun.bounds, rng=seed + restart)


def ipop_cma(fun: Counter, seed: int) -> None:
    """In the unit cube, with the start and the step size that are usual on BBOB."""
    low, width = fun.bounds[:, 0], fun.bounds[:, 1] - fun.bounds[:, 0]
    rng = np.random.default_rng(seed)
    options = {"bounds": [0, 1], "seed": seed + 1, "verbose": -9, "verb_log": 0, "tolx": 1e-13}
    cma.fmin2(lambda u: fun(low + width * u), lambda: rng.uniform(0.1, 0.9, len(low)), 0.2, options, restarts=20)


def integer_cma(fun: Counter, seed: int) -> None:
    """In the problem's own units, where cma can keep each integer's spread from vanishing."""
    low, high = fun.bounds.T
    rng = np.random.default_rng(seed)
    options = {"bounds": [low, high], "CMA_stds": high - low, "integer_variables": fun.integers, "seed": seed + 1}
    options |= {"verbose": -9, "verb_log": 0}
    cma.fmin2(fun, lambda: low + (high - low) * rng.uniform(0.1, 0.9, len(low)), 0.2, options, restarts=20)


def lq_cma(fun: Counter, seed: int) -> None:
    cube, rng = Cube(fun), np.random.default_rng(seed)
    options = {"bounds": [0, 1], "seed": seed + 1, "verbose": -9, "verb_log": 0, "tolx": 1e-13}
    cma.fmin_lq_surr2(cube, lambda: rng.uniform(0.1, 0.9, cube.n), 0.2, options, restarts=20)


def cma_mean(fun: Counter, seed: int) -> None:
    """Under noise the answer is the mean of the distribution, and a restart would lose it."""
    cube, options = Cube(fun), {"bounds": [0, 1], "seed": seed + 1, "verbose": -9}
    strategy = cma.CMAEvolutionStrategy([0.5] * cube.n, 0.2, options)
    while not {"tolx", "conditioncov"} & set(strategy.stop()):
        fun.answer = cube.place(strategy.result.xfavorite)
        points = strategy.ask()
        strategy.tell(points, [cube(u) for u in points])


def noisy_bobyqa(fun: Counter, seed: int) -> None:
    import pybobyqa

    cube = Cube(fun)
    box, centre = (np.zeros(cube.n), np.ones(cube.n)), np.full(cube.n, 0.5)
    np.random.seed(seed)  # noqa: NPY002
    found = pybobyqa.solve(cube, centre, bounds=box, rhobeg=0.2, maxfun=fun.budget, objfun_has_noise=True)
    fun.answer = cube.place(found.x)


def nlopt_local(fun: Counter, seed: int, *, method: int) -> None:
    cube = Cube(fun)
    for start in cube.starts(seed):
        solver = nlopt.opt(method, cube.n)
        solver.set_lower_bounds(0.0)
        solver.set_upper_bounds(1.0)
        solver.set_min_objective(lambda u, _: cube(u))
        solver.set_xtol_abs(1e-9)
        with suppress(nlopt.RoundoffLimited, SystemError):  # The second can stand in for FinishedError.
            solver.optimize(start)


def scipy_local(fun: Counter, seed: int, *, method: str, options: dict[str, float]) -> None:
    """For SLSQP, f is divided by its size at the start: it fails on many problems with a large f otherwise."""
    cube = Cube(fun)
    constraints = [optimize.NonlinearConstraint(cube.constraints, -np.inf, 0)] if fun.constrained else []
    for start in cube.starts(seed):
        size = max(1.0, abs(cube(start))) if method == "SLSQP" and fun.constrained else 1.0
        with suppress(np.linalg.LinAlgError, ValueError):  # Either can follow from a value that is not finite.
            optimize.minimize(
                lambda u, size=size: cube(u) / size,
                start,
                method=method,
                bounds=[(0, 1)] * cube.n,
                constraints=constraints,
                options=options,
            )


def nomad(fun: Counter, seed: int) -> None:
    import PyNomad

    cube, finished = Cube(fun), False

    def black_box(point: Any) -> int:
        nonlocal finished
        x = np.array([point.get_coord(i) for i in range(cube.n)])
        try:
            value = fun(x)
        except FinishedError:  # An exception cannot pass through NOMAD, but failures soon end it.
            finished = True
            return 0
        point.setBBO(repr(value).encode())
        return int(np.isfinite(value))

    kinds = " ".join("I" if i in fun.integers else "R" for i in range(cube.n))
    for start in map(cube.place, cube.starts(seed)):
        start[fun.integers] = start[fun.integers].round()
        options = ["BB_OUTPUT_TYPE OBJ", f"BB_INPUT_TYPE ({kinds})", "DISPLAY_DEGREE 0"]
        options += [f"MAX_BB_EVAL {fun.budget - fun.spent + 1}", f"SEED {seed % 1000}"]
        PyNomad.optimize(black_box, start.tolist(), *fun.bounds.T.tolist(), options)
        if finished:
            return


def tpe(fun: Counter, seed: int) -> None:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    whole, real = optuna.distributions.IntDistribution, optuna.distributions.FloatDistribution
    space = {
        str(i): whole(int(low), int(high)) if i in fun.integers else real(low, high)
        for i, (low, high) in enumerate(fun.bounds.tolist())
    }
    space |= {str(i): optuna.distributions.CategoricalDistribution(range(space[str(i)].high + 1)) for i in fun.choices}
    while True:
        trial = study.ask(space)
        study.tell(trial, fun(np.array([trial.params[name] for name in space], float)))
        fun.answer = np.array([study.best_params[name] for name in space], float)


SCIPY, NLOPT = version("scipy"), version("nlopt")
CMA = Solver("cma", version("cma"), ipop_cma)
ANNEALING = Solver("dual_annealing", SCIPY, annealing)
DIRECT_L = Solver("NLopt DIRECT-L", NLOPT, nlopt_direct_l)
BOBYQA = Solver("BOBYQA", NLOPT, partial(nlopt_local, method=nlopt.LN_BOBYQA))
SUBPLEX = Solver("Subplex", NLOPT, partial(nlopt_local, method=nlopt.LN_SBPLX))
LQ_CMA = Solver("lq-CMA-ES", CMA.version, lq_cma, per_variable=100)
SLSQP = Solver("SLSQP", SCIPY, partial(scipy_local, method="SLSQP", options={"ftol": 1e-14, "maxiter": 200}))
COBYQA = Solver(
    "COBYQA", SCIPY, partial(scipy_local, method="COBYQA", options={"initial_tr_radius": 0.25, "final_tr_radius": 1e-9})
)
NOMAD = Solver("NOMAD", version("PyNomadBBO"), nomad)
TPE = Solver("TPE", version("optuna"), tpe)

DIRECT = Solver("SciPy DIRECT", SCIPY, scipy_direct)
QUICK = [BOBYQA, SLSQP, DIRECT_L, CMA]
PEERS = {
    "bbob-short": [*QUICK, COBYQA.first(2), NOMAD.first(2), TPE.first(2)],
    "shifted-short": [*QUICK, COBYQA.first(2), NOMAD.first(1), TPE.first(1)],
    "bbob-mixint": [CMA._replace(run=integer_cma), NOMAD.first(2), TPE.first(1)],
    "twelve": [SLSQP, COBYQA.first(2)],
    "bbob-constrained": [SLSQP, COBYQA.first(1)],
    "shifted": [CMA.first(1), ANNEALING.first(2), DIRECT.first(1), DIRECT_L.first(1)],
    "bbob": [CMA.first(1), LQ_CMA.first(1), ANNEALING.first(1), DIRECT.first(1), DIRECT_L.first(1)],
    "gkls": [CMA.first(5), ANNEALING.first(10), DIRECT, DIRECT_L],
    "bbob-20": [SUBPLEX, CMA, LQ_CMA.first(1)],
    "gtop": [SUBPLEX, CMA, LQ_CMA.first(2)],
}
CMA_MEAN, PY_BOBYQA = CMA._replace(run=cma_mean), Solver("Py-BOBYQA", version("Py-BOBYQA"), noisy_bobyqa)
NOISY_PEERS = {
    "noisy-bbob-50": [CMA_MEAN, PY_BOBYQA.first(1), TPE.first(1)],
    "noisy-bbob-400": [CMA_MEAN, PY_BOBYQA.first(1)],
    "simulations-50": [CMA_MEAN, PY_BOBYQA, TPE.first(5)],
    "simulations-400": [CMA_MEAN, PY_BOBYQA.first(2)],
    "tuning-60": [CMA_MEAN, PY_BOBYQA, TPE],
    "tuning-150": [CMA_MEAN, PY_BOBYQA, TPE],
}

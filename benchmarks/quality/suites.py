"""The problems. Instances below `FIRST_REPORTED` are for tuning and the ablation; the comparison uses none of them."""

import zlib
from collections.abc import Callable
from contextlib import chdir
from tempfile import TemporaryDirectory
from typing import NamedTuple

import cocoex
import numpy as np
from gkls import GKLS

import testfuncs
from abcd.events import Array
from benchmarks.quality.fits import ILL_CONDITIONED, MODELS, fit
from benchmarks.quality.noisy_bbob import NOISY_BBOB, noisy_bbob
from benchmarks.quality.problem import Problem
from benchmarks.quality.rugged import DESIGNS, TRAJECTORIES, design, trajectory
from benchmarks.quality.scenarios import sampled
from benchmarks.quality.simulations import SIMULATIONS
from benchmarks.quality.tuning import TUNINGS
from testfuncs.catalogue import CONSTRAINED, HEDAR, JONES

FIRST_REPORTED = 101
TARGETS = [10 ** (2 - k / 5) for k in range(51)]  # Distances from the minimum, from 1e2 to 1e-8.
SOLVED = [TARGETS[30]]  # 1e-4.
COARSE = [10 ** (2 - k / 10) for k in range(31)]  # From 1e2 to 1e-1.

SHIFT = 0.2
SHORT_SHIFTS = {"schwefel": 0.02}  # Further out it falls below its listed minimum.
# The global minimiser's distance from the paraboloid's vertex, and the radius of its basin.
GKLS_CLASSES = {
    ("simple", 2): (0.9, 0.2),
    ("hard", 2): (0.9, 0.1),
    ("simple", 3): (0.66, 0.2),
    ("hard", 3): (0.9, 0.2),
    ("simple", 4): (0.66, 0.2),
    ("hard", 4): (0.9, 0.2),
}


class Case(NamedTuple):
    """One run's problem. `instance` picks the shift, the data or the generated function, and seeds the solver."""

    suite: str
    name: str
    n: int
    instance: int

    @property
    def budget(self) -> int:
        return SUITES[self.suite].evaluations or SUITES[self.suite].per_variable * self.n

    @property
    def targets(self) -> list[float]:
        return SUITES[self.suite].targets

    @property
    def seed(self) -> int:
        return zlib.crc32(repr(tuple(self)).encode()) // 4

    @property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng([self.seed, 1])  # Not the solver's stream.

    def problem(self) -> Problem:
        return SUITES[self.suite].make(self)


def shifted(case: Case) -> Problem:
    """A random move of the box along each axis that keeps the minimiser in it."""
    function = testfuncs.get(case.name, case.n)
    bounds, minimiser = np.array(function.bounds), function.x_min
    low, high = bounds.T
    reach = SHORT_SHIFTS.get(case.name, SHIFT) * (high - low)
    shift = case.rng.uniform(np.maximum(-reach, minimiser - high), np.minimum(reach, minimiser - low))
    return Problem(function, bounds + shift[:, None], function.f_min)


def designed(case: Case) -> Problem:
    """One of the catalogue's problems with constraints or integers. Errors are relative to the minimum."""
    function = testfuncs.get(case.name)
    integers = tuple(i for i, pair in enumerate(function.bounds) if getattr(pair, "kind", "") == "int")
    low, high = np.reshape([(one.lb, one.ub) for one in function.constraints], (-1, 2)).T

    def constraints(x: Array) -> Array:
        values = np.array([one.fun(x) for one in function.constraints])
        return np.append((low - values)[low > -np.inf], (values - high)[high < np.inf])

    bounds, limits = np.array(function.bounds, float), constraints if function.constraints else None
    return Problem(function, bounds, function.f_min, integers, limits, abs(function.f_min))


def bbob(case: Case) -> Problem:
    bare = cocoex.BareProblem("bbob", int(case.name[1:]), case.n, case.instance)
    return Problem(bare, np.tile([-5.0, 5.0], (case.n, 1)), bare.best_value())


def gkls(case: Case) -> Problem:
    generated = GKLS(case.n, 10, [-1, 1], -1, *GKLS_CLASSES[case.name, case.n], gen=case.instance)
    return Problem(lambda x: generated.get_d_f(x.tolist()), np.tile([-1.0, 1.0], (case.n, 1)), -1.0)


def coco(case: Case) -> Problem:
    """A problem of bbob-mixint or bbob-constrained. COCO gives its minimiser only as a file."""
    options = f"dimensions:{case.n} function_indices:{case.name[1:]}"
    problem = cocoex.Suite(case.suite, f"instances:{case.instance}", options).get_problem(0)
    with TemporaryDirectory() as folder, chdir(folder):
        problem._best_parameter("print")
        f_min = float(problem(np.loadtxt("._bbob_problem_best_parameter.txt")))
    bounds = np.column_stack([problem.lower_bounds, problem.upper_bounds])
    integers = tuple(range(problem.number_of_integer_variables))
    return Problem(problem, bounds, f_min, integers, problem.constraint if problem.number_of_constraints else None)


def with_noise(case: Case) -> Problem:
    return noisy_bbob(case.name, case.n, case.instance, case.rng)


def simulated(case: Case) -> Problem:
    return sampled((SIMULATIONS | TUNINGS)[case.name], case.rng)


class Suite(NamedTuple):
    title: str
    make: Callable[[Case], Problem]
    functions: list[tuple[str, int]]
    per_variable: int  # The budget.
    targets: list[float]
    instances: int
    evaluations: int = 0  # A budget that does not depend on n.


def numbered(count: int, *dimensions: int) -> list[tuple[str, int]]:
    return [(f"f{number}", n) for n in dimensions for number in range(1, count + 1)]


CLASSIC = [*((name, testfuncs.get(name).n) for name in JONES), *HEDAR]
TWELVE = [(name, testfuncs.get(name).n) for name in CONSTRAINED]
FITS = [(name, len(box)) for name, (_, box) in MODELS.items()]
ILL_FITS = [(name, len(box)) for name, (_, box) in ILL_CONDITIONED.items()]
RUGGED = [(name, n) for name, (_, n, *_) in DESIGNS.items()]
FLIGHTS = [(name, n) for name, (n, _) in TRAJECTORIES.items()]
NOISY = [(name, n) for n in (2, 5, 10) for name in NOISY_BBOB]
SIMULATED, TUNED = ([(name, len(task.box)) for name, task in tasks.items()] for tasks in (SIMULATIONS, TUNINGS))
SUITES = {
    "shifted": Suite("Jones and Hedar", shifted, CLASSIC, 2000, SOLVED, 5),
    "bbob": Suite("BBOB", bbob, numbered(24, 2, 5, 10), 2000, TARGETS, 5),
    "gkls": Suite("GKLS", gkls, list(GKLS_CLASSES), 2000, SOLVED, 50),
    "shifted-short": Suite("Jones and Hedar, 20 n", shifted, CLASSIC, 20, TARGETS, 5),
    "bbob-short": Suite("BBOB, 20 n", bbob, numbered(24, 2, 5, 10), 20, TARGETS, 5),
    "bbob-mixint": Suite("bbob-mixint", coco, numbered(24, 5), 100, TARGETS, 8),
    "twelve": Suite("The twelve", designed, TWELVE, 500, SOLVED, 10),
    "bbob-constrained": Suite("bbob-constrained", coco, numbered(54, 2, 5), 500, SOLVED, 2),
    "fits": Suite("Fits", lambda case: fit(case.name, case.rng), FITS, 1000, SOLVED, 10),
    "ill-fits": Suite("Ill-conditioned fits", lambda case: fit(case.name, case.rng), ILL_FITS, 1000, SOLVED, 10),
    "bbob-n5": Suite("BBOB, n = 5", bbob, numbered(24, 5), 2000, TARGETS, 2),
    "bbob-20": Suite("BBOB, n = 20", bbob, numbered(24, 20), 500, TARGETS, 2),
    "designs": Suite("Rugged designs", lambda case: design(case.name), RUGGED, 500, COARSE, 10),
    "gtop": Suite("GTOP", lambda case: trajectory(case.name), FLIGHTS, 500, COARSE, 10),
    **{f"noisy-bbob-{k}": Suite(f"Noisy BBOB, {k} n", with_noise, NOISY, k, [], 2) for k in (50, 400)},
    **{f"simulations-{k}": Suite(f"Simulations, {k} n", simulated, SIMULATED, k, [], 10) for k in (50, 400)},
    **{f"tuning-{k}": Suite(f"Tuning, {k} evaluations", simulated, TUNED, 0, [], 10, k) for k in (60, 150)},
}


def cases(suite: str, first: int = FIRST_REPORTED, instances: int | None = None) -> list[Case]:
    numbers = range(first, first + (instances or SUITES[suite].instances))
    return [Case(suite, name, n, number) for number in numbers for name, n in SUITES[suite].functions]

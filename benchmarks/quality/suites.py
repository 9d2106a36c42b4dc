"""The problems. Instances below `FIRST_REPORTED` are for tuning and the ablation; the comparison uses none of them."""

import zlib
from collections.abc import Callable
from typing import NamedTuple

import cocoex
import numpy as np
from gkls import GKLS

import testfuncs
from abcd.events import Array
from testfuncs.catalogue import HEDAR, JONES

EVALUATIONS_PER_VARIABLE = 2000
FIRST_REPORTED = 101
TARGETS = [10 ** (2 - k / 5) for k in range(51)]  # Distances from the minimum, from 1e2 to 1e-8.
SOLVED = 30  # The position of 1e-4.
TITLES = {"classic": "Jones and Hedar", "shifted": "Jones and Hedar, shifted", "bbob": "BBOB", "gkls": "GKLS"}
INSTANCES = {"classic": 1, "shifted": 5, "bbob": 5, "gkls": 50}
TUNING_INSTANCES = {"shifted": 15, "bbob": 15, "gkls": 30}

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


class Problem(NamedTuple):
    fun: Callable[[Array], float]
    bounds: Array
    f_min: float


class Case(NamedTuple):
    """One run's problem. `instance` picks the shift or the generated function, and seeds the solver."""

    suite: str
    name: str
    n: int
    instance: int

    @property
    def budget(self) -> int:
        return EVALUATIONS_PER_VARIABLE * self.n

    @property
    def targets(self) -> list[float]:
        return TARGETS if self.suite == "bbob" else [TARGETS[SOLVED]]

    @property
    def seed(self) -> int:
        return zlib.crc32(repr(tuple(self)).encode()) // 4

    def problem(self) -> Problem:
        if self.suite == "bbob":
            bare = cocoex.BareProblem("bbob", int(self.name[1:]), self.n, self.instance)
            return Problem(bare, np.tile([-5.0, 5.0], (self.n, 1)), bare.best_value())
        if self.suite == "gkls":
            generated = GKLS(self.n, 10, [-1, 1], -1, *GKLS_CLASSES[self.name, self.n], gen=self.instance)
            return Problem(lambda x: generated.get_d_f(x.tolist()), np.tile([-1.0, 1.0], (self.n, 1)), -1.0)
        listed = testfuncs.get(self.name, self.n)
        bounds = np.array(listed.bounds)
        if self.suite == "shifted":
            bounds += self._shift(bounds, listed.x_min)[:, None]
        return Problem(listed, bounds, listed.f_min)

    def _shift(self, bounds: Array, minimiser: Array) -> Array:
        """A random move along each axis that keeps the minimiser in the box."""
        low, high = bounds.T
        reach = SHORT_SHIFTS.get(self.name, SHIFT) * (high - low)
        rng = np.random.default_rng([self.seed, 1])  # Not the solver's stream.
        return rng.uniform(np.maximum(-reach, minimiser - high), np.minimum(reach, minimiser - low))


def cases(suite: str, tuning: bool = False) -> list[Case]:
    if suite == "bbob":
        functions = [(f"f{number}", n) for n in (2, 5, 10) for number in range(1, 25)]
    elif suite == "gkls":
        functions = list(GKLS_CLASSES)
    else:
        functions = [*((name, testfuncs.get(name).n) for name in JONES), *HEDAR]
    first, instances = (1, TUNING_INSTANCES) if tuning else (FIRST_REPORTED, INSTANCES)
    return [Case(suite, name, n, first + k) for k in range(instances[suite]) for name, n in functions]

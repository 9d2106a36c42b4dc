"""BBOB's three noise models (Hansen, Finck, Ros and Auger, 2009) on the eight functions of its noisy testbed.

COCO's own noisy suite does not tell a point's value without noise, so the noise is added here.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import cocoex
import numpy as np

from benchmarks.quality.problem import Problem

FLOOR = 1e-8  # A smaller excess counts as this much.


def gaussian(excess: float, n: int, strength: float, rng: np.random.Generator) -> float:
    return excess * math.exp(strength * rng.standard_normal())


def uniform(excess: float, n: int, strength: float, rng: np.random.Generator) -> float:
    alpha = strength * (0.49 + 1 / n)
    return excess * rng.random() ** strength * max(1.0, (1e9 / (excess + 1e-99)) ** (alpha * rng.random()))


def cauchy(excess: float, n: int, strength: float, rng: np.random.Generator) -> float:
    outlier = rng.random() < (0.2 if strength == 1 else 0.05)
    return excess + strength * max(0.0, 1000 + outlier * rng.standard_normal() / (abs(rng.standard_normal()) + 1e-199))


class Noisy(NamedTuple):
    function: int  # Its number in the noiseless suite.
    model: Callable[[float, int, float, np.random.Generator], float]
    strength: float


MODERATE, SEVERE = 0.01, 1.0
BASES = [(1, MODERATE), (8, MODERATE), *((function, SEVERE) for function in (1, 8, 7, 10, 14, 17, 19, 21))]
EVERY = [Noisy(function, model, strength) for function, strength in BASES for model in (gaussian, uniform, cauchy)]
NOISY_BBOB = {f"f{number}": noisy for number, noisy in enumerate(EVERY, 101)}


def noisy_bbob(name: str, n: int, instance: int, rng: np.random.Generator) -> Problem:
    function, model, strength = NOISY_BBOB[name]
    bare = cocoex.BareProblem("bbob", function, n, instance)

    def excess(x: np.ndarray) -> float:
        return max(float(bare(x)) - bare.best_value(), 0.0)

    box = np.tile([-5.0, 5.0], (n, 1))
    return Problem(lambda x: model(excess(x), n, strength, rng), box, 0.0, unit=FLOOR, truth=excess)

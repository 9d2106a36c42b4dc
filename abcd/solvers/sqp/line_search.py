"""SQP's search along the step to its model's minimum."""

import math
from collections.abc import Generator
from typing import Any, TypeAlias

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.events import Array, Vector
from abcd.solvers.base import Point

ARMIJO = 1e-4
TRIALS = 10
# It yields each trial's length and point, is sent f there, and returns a point with a number.
Trials: TypeAlias = Generator[tuple[float, Array], Any, tuple[Point, float]]


def falls_enough(before: float, after: float, length: float, slope: float) -> bool:
    """Armijo's test."""
    return after < before and after <= before + ARMIJO * length * slope


def line_search(gate: Gate, at: Point, step: Array, slope: float) -> Steps[tuple[Point, float]]:
    search, f = search_along(at, step, slope, gate.space.resolution), None
    while True:
        try:
            _, u = search.send(f)
        except StopIteration as end:
            return end.value
        (f,) = yield from gate.sample(u[None], "line")


def search_along(at: Point, step: Array, slope: float, resolution: Vector) -> Trials:
    """Back off along parabolas until Armijo's test holds, then follow the parabola if it promises much more."""

    def attempt(length: float) -> Trials:
        u = np.clip(at.u + length * step, 0.0, 1.0)
        f = yield length, u
        bend = f - at.f - slope * length
        return Point(u, f), -slope * length / (2 * bend) if bend > 0 else math.inf

    length = 1.0
    for _ in range(TRIALS):
        if (np.abs(length * step) < resolution).all():
            break
        found, stretch = yield from attempt(length)
        if falls_enough(at.f, found.f, length, slope):
            for _ in range(TRIALS):
                if 0.75 < stretch < 1.5 or (stretch > 1 and ((found.u == 0) | (found.u == 1))[step != 0].any()):
                    break
                longer = length * min(stretch, 10.0)
                further, stretch = yield from attempt(longer)
                if further.f >= found.f:
                    break
                found, length = further, longer
            return found, length
        length *= min(stretch, 0.5) if stretch > 0.1 else 0.1
    return at, 0.0

"""SQP's search along the step to its model's minimum."""

import math

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.events import Array
from abcd.solvers.base import Point

ARMIJO = 1e-4
TRIALS = 10


def line_search(gate: Gate, at: Point, step: Array, slope: float) -> Steps[tuple[Point, float]]:
    """Back off along parabolas until Armijo's test holds, then follow the parabola if it promises much more."""

    def attempt(length: float) -> Steps[tuple[Point, float]]:
        u = np.clip(at.u + length * step, 0.0, 1.0)
        (f,) = yield from gate.sample(u[None], "line")
        bend = f - at.f - slope * length
        return Point(u, f), -slope * length / (2 * bend) if bend > 0 else math.inf

    length = 1.0
    for _ in range(TRIALS):
        if (np.abs(length * step) < gate.space.resolution).all():
            break
        found, stretch = yield from attempt(length)
        if found.f < at.f and found.f <= at.f + ARMIJO * length * slope:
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

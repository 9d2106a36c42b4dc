"""Made-up functions of two variables, as many as are needed: a gentle bowl with four dips in it."""

from dataclasses import replace
from random import Random

import numpy as np

from abcd.events import Array
from abcd.runs.spec import RunSpec

UNIT_SQUARE = ((0.0, 1.0),) * 2


def landscape(name: str) -> RunSpec:
    """The same name must give the same function in every release, since assignments are marked by it."""
    draw = Random(name).random  # Python keeps this one method's sequence from version to version.

    def between(low: float, high: float) -> str:
        return f"{low + (high - low) * draw():.3f}"

    def distance_squared() -> str:
        return f"((x - {between(0.08, 0.92)})^2 + (y - {between(0.08, 0.92)})^2)"

    dips = [f"{between(3, 9)} exp(-{between(15, 90)} {distance_squared()})" for _ in range(4)]
    formula = " - ".join([f"12 + 5 {distance_squared()}", *dips])
    return RunSpec(formula=formula, bounds=UNIT_SQUARE, method="direct")


def minimum_of(spec: RunSpec) -> tuple[Array, float]:
    """The best of a fine grid, polished by SQP."""
    side = np.linspace(0, 1, 201)
    grid = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    start = tuple(grid[spec.fun(grid).argmin()].tolist())
    result = replace(spec, method="sqp", x0=start, max_evals=None).run().drain()
    return result.x, float(result.fun)

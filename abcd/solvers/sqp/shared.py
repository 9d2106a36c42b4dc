"""What SQP on a box and SQP under constraints have in common."""

import math
from typing import NamedTuple

import numpy as np

from abcd.core.gate import Gate
from abcd.events import Array, Modelled, Vector
from abcd.solvers.base import Point
from abcd.solvers.sqp.model import Curvature, quiet

FIRST_STEP = 0.1


class Descent(NamedTuple):
    """Where SQP ended, and whether it could measure the slope there and found it too slight to follow."""

    point: Point
    converged: bool
    obstacle: str = "sqp-blocked"  # The cause to give if it has not converged.
    rough: bool = False  # It ended on a slope that no step could follow: noise, a step or a kink.


@quiet
def first_model(curvature: Curvature, gradient: Array, sizes: Array) -> None:
    """With no curvature known, the step goes downhill by FIRST_STEP of each variable's typical size."""
    scale = math.hypot(*gradient * sizes) / FIRST_STEP
    if (sizes == 1).all():
        curvature.restart(scale)
    else:
        curvature.restart_from(scale / sizes**2)


def negligible_gain(f: float, gained: float, first_slope: float, tolerance: float) -> float:
    """A share of |f|, or of how much f varies if that is less, so that a large constant in f cannot end the run."""
    size = max(min(abs(f), max(gained, first_slope)), 1e-6 * min(1.0, gained))
    return max(tolerance * size, min(tolerance * abs(f), 4 * math.ulp(f)))


def modelled(gate: Gate, at: Point, gradient: Array, step: Array, predicted: float, curvature: Curvature) -> Modelled:
    def on_every_axis(vector: Array) -> Vector:
        if not len(vector):
            return ()
        full = np.zeros(gate.space.n)
        full[list(gate.space.continuous)] = vector
        return tuple(full.tolist())

    return Modelled(
        point=at.vector,
        f=at.f,
        gradient=on_every_axis(gradient),
        step=on_every_axis(step),
        predicted=predicted,
        kept=curvature.change.kept,
        reset=curvature.change.reset,
        added=on_every_axis(curvature.change.added),
        removed=on_every_axis(curvature.change.removed),
        diagonal=on_every_axis(curvature.change.diagonal),
    )

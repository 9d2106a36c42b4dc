"""SQP on a box: measure the slope, update a quadratic model, and search towards its minimum."""

import math
from typing import NamedTuple

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.events import Array, Modelled, Noted, Stepped, Vector
from abcd.solvers.base import Point, at_minimum
from abcd.solvers.sqp.line_search import line_search
from abcd.solvers.sqp.model import Curvature, quiet
from abcd.solvers.sqp.slopes import SPACINGS, Slopes, measure, typical_sizes

FORWARD, CENTRAL = 0, 1  # Positions in SPACINGS.
FIRST_STEP = 0.1
TOLERANCE = 1e-10
ITERATIONS = 500
WORTH_A_RESTART = 1e3  # In negligible gains.


class Descent(NamedTuple):
    """Where SQP ended, and whether it could measure the slope there and found it too slight to follow."""

    point: Point
    converged: bool


def descend(gate: Gate, start: Point, tolerance: float = TOLERANCE, iterations: int = ITERATIONS) -> Steps[Descent]:
    """Go downhill from `start`. When a step gains next to nothing, SQP tries these in turn before it ends:

    1. central differences in place of forward ones;
    2. wider differences, if some are lost in the rounding of f;
    3. a new model from each variable's own curvature, if that promises far more than the old one did.
    """
    if start.f == math.inf:
        yield Noted(cause="sqp-bad-start")
        return Descent(start, False)
    free = list(gate.space.continuous)
    if not free:
        return Descent(start, True)
    at, curvature, plan, rescaled_at = start, Curvature(len(free)), None, math.inf
    widening = CENTRAL if gate.has_gradient else FORWARD
    slopes = yield from measure(gate, at, SPACINGS[widening])
    first_slope, modelled_sizes = math.hypot(*slopes.gradient), typical_sizes(gate, at)
    for iteration in range(1, iterations + 1):
        gradient, sizes = slopes.gradient, typical_sizes(gate, at)
        outgrown = (sizes > 10 * modelled_sizes).any()  # A variable was tiny only by chance.
        plan = curvature.minimum(gradient, at.u[free]) if plan and not outgrown else None
        if plan is None and gradient.any():
            _first_model(curvature, gradient, modelled_sizes := sizes)
            plan = curvature.minimum(gradient, at.u[free])
        negligible = _negligible_gain(at.f, start.f - at.f, first_slope, tolerance)

        found, predicted = at, 0.0
        if plan:
            step, predicted = plan
            yield (model := _modelled(gate, at, gradient, step, predicted, curvature))
            if predicted > negligible:
                slope = sum(a * b for a, b in zip(gradient.tolist(), step.tolist(), strict=True))
                found, length = yield from line_search(gate, at, np.array(model.step), slope)
                if length:
                    yield Stepped(iteration, found.vector, found.f, at.f - found.f, length)

        stuck = at.f - found.f <= negligible
        diagonal, promise = _own_curvatures(slopes, at.u[free]) if stuck else (None, 0.0)
        model_is_spoilt = min(promise, rescaled_at - at.f) > WORTH_A_RESTART * negligible and promise > 10 * predicted
        if stuck and plan and widening == FORWARD:
            widening = CENTRAL
        elif stuck and slopes.rounded and widening + 1 < len(SPACINGS):
            widening += 1
            yield Noted(cause="sqp-widens", facts={"spacing": SPACINGS[widening]})
        elif diagonal is not None and model_is_spoilt:
            yield Noted(cause="sqp-rescales", facts={"promise": promise})
            curvature.restart_from(diagonal)
            widening, rescaled_at = CENTRAL, at.f
            if found is not at:
                slopes, at = (yield from measure(gate, found, SPACINGS[widening])), found
            continue
        elif stuck:
            blocked = not slopes.measured or (plan is None and bool(gradient.any()))
            yield (
                Noted(cause="sqp-blocked")
                if blocked
                else at_minimum("sqp-no-decrease" if plan else "sqp-no-slope", found)
            )
            return Descent(found, not blocked)

        slopes = yield from measure(gate, found, SPACINGS[widening])
        curvature.update(np.zeros(len(free)) if stuck else (found.u - at.u)[free], gradient, slopes.gradient)
        at = found
    yield Noted(cause="sqp-step-limit", facts={"steps": iterations})
    return Descent(at, False)


@quiet
def _first_model(curvature: Curvature, gradient: Array, sizes: Array) -> None:
    """With no curvature known, the step goes downhill by FIRST_STEP of each variable's typical size."""
    scale = math.hypot(*gradient * sizes) / FIRST_STEP
    if (sizes == 1).all():
        curvature.restart(scale)
    else:
        curvature.restart_from(scale / sizes**2)


def _negligible_gain(f: float, gained: float, first_slope: float, tolerance: float) -> float:
    """A share of |f|, or of how much f varies if that is less, so that a large constant in f cannot end the run."""
    size = max(min(abs(f), max(gained, first_slope)), 1e-6 * min(1.0, gained))
    return max(tolerance * size, min(tolerance * abs(f), 4 * math.ulp(f)))


@quiet
def _own_curvatures(slopes: Slopes, u: Array) -> tuple[Array, float]:
    """A diagonal model, which no difference in scale between the variables can spoil, and the gain that it promises."""
    if slopes.bends is None:
        return np.empty(0), 0.0
    gradient = slopes.gradient
    diagonal = np.maximum(slopes.bends, np.abs(gradient) / FIRST_STEP)
    diagonal[diagonal == 0] = diagonal.max()
    step = np.clip(-gradient / diagonal, -u, 1 - u)
    promise = -float(gradient @ step + diagonal @ step**2 / 2)
    return diagonal, promise if math.isfinite(promise) else 0.0


def _modelled(gate: Gate, at: Point, gradient: Array, step: Array, predicted: float, curvature: Curvature) -> Modelled:
    def on_every_axis(vector: Array) -> Vector:
        if not len(vector):
            return ()
        full = np.zeros(gate.space.n)
        full[list(gate.space.continuous)] = vector
        return tuple(full.tolist())

    kept, reset, *vectors = curvature.change
    added, removed, diagonal = map(on_every_axis, vectors)
    slope_and_step = on_every_axis(gradient), on_every_axis(step)
    return Modelled(at.vector, at.f, *slope_and_step, predicted, kept, reset, added, removed, diagonal)

"""SQP on a box: measure the slope, update a quadratic model, and search towards its minimum."""

import math

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.events import Array, Noted
from abcd.solvers.base import Point, at_minimum, moved
from abcd.solvers.sqp.constrained import descend_within
from abcd.solvers.sqp.line_search import line_search
from abcd.solvers.sqp.model import Curvature, quiet
from abcd.solvers.sqp.shared import FIRST_STEP, Descent, first_model, modelled, negligible_gain
from abcd.solvers.sqp.slopes import CENTRAL, FORWARD, SPACINGS, WIDEST, Slopes, measure, typical_sizes

TOLERANCE = 1e-10
ITERATIONS = 500
WORTH_A_RESTART = 1e3  # In negligible gains.
# At a smooth minimum, the slopes promise a gain within this tolerance, or this share of f's rise over one spacing.
SMOOTH, SHARE_OF_RISE = 1e-9, 1e-3


def descend(
    gate: Gate, start: Point, tolerance: float = TOLERANCE, iterations: int = ITERATIONS, enough: float = math.inf
) -> Steps[Descent]:
    """Go downhill from `start`. When a step gains next to nothing, SQP tries these in turn before it ends:

    1. central differences in place of forward ones;
    2. wider differences, if some are lost in the rounding of f;
    3. a new model from each variable's own curvature, if that promises far more than the old one did.

    It breaks off once the run has asked for `enough` points.
    """
    if start.f == math.inf:
        yield Noted(cause="sqp-bad-start")
        return Descent(start, False)
    free = list(gate.space.continuous)
    if not free:
        return Descent(start, True)
    if gate.constrained:
        return (yield from descend_within(gate, start, tolerance, iterations, enough))
    at, curvature, minimum, rescaled_at = start, Curvature(len(free)), None, math.inf
    widening = CENTRAL if gate.has_gradient else FORWARD
    slopes = yield from measure(gate, at, SPACINGS[widening])
    first_slope, modelled_sizes = math.hypot(*slopes.gradient), typical_sizes(gate, at)
    for iteration in range(1, iterations + 1):
        if gate.asked >= enough:
            return Descent(at, False)
        gradient, sizes = slopes.gradient, typical_sizes(gate, at)
        outgrown = (sizes > 10 * modelled_sizes).any()  # A variable was tiny only by chance.
        minimum = curvature.minimum(gradient, at.u[free]) if minimum and not outgrown else None
        if minimum is None and gradient.any():
            first_model(curvature, gradient, modelled_sizes := sizes)
            minimum = curvature.minimum(gradient, at.u[free])
        negligible = negligible_gain(at.f, start.f - at.f, first_slope, tolerance)

        found, predicted = at, 0.0
        if minimum:
            step, predicted = minimum
            yield (model := modelled(gate, at, gradient, step, predicted, curvature))
            if predicted > negligible:
                slope = sum(a * b for a, b in zip(gradient.tolist(), step.tolist(), strict=True))
                found, length = yield from line_search(gate, at, np.array(model.step), slope)
                if length:
                    yield moved(iteration, at, found, length)

        stuck = at.f - found.f <= negligible
        if stuck:
            diagonal, promise = _own_curvatures(slopes, at.u[free])
            needs_central = minimum is not None and widening == FORWARD
            needs_wider = slopes.rounded and widening < WIDEST
            worth_a_restart = min(promise, rescaled_at - at.f) > WORTH_A_RESTART * negligible
            model_is_spoilt = worth_a_restart and promise > 10 * predicted
            if needs_central:
                widening = CENTRAL
            elif needs_wider:
                widening += 1
                yield Noted(cause="sqp-widens", facts={"spacing": SPACINGS[widening]})
            elif model_is_spoilt:
                yield Noted(cause="sqp-rescales", facts={"promise": promise})
                curvature.restart_from(diagonal)
                widening, rescaled_at = CENTRAL, at.f
                if found is not at:
                    slopes, at = (yield from measure(gate, found, SPACINGS[widening])), found
                continue
            else:
                rise = diagonal.max(initial=0.0) * SPACINGS[widening] ** 2
                slight = max(negligible_gain(at.f, start.f - at.f, first_slope, SMOOTH), SHARE_OF_RISE * rise)
                rough = promise > slight or (slopes.rounded and not rise)
                return (yield from _end(found, slopes, has_model=minimum is not None, rough=rough))

        slopes = yield from measure(gate, found, SPACINGS[widening])
        if stuck:
            curvature.keep()
        else:
            curvature.update((found.u - at.u)[free], gradient, slopes.gradient)
        at = found
    yield Noted(cause="sqp-step-limit", facts={"steps": iterations})
    return Descent(at, False)


def _end(at: Point, slopes: Slopes, *, has_model: bool, rough: bool) -> Steps[Descent]:
    blocked = not slopes.measured or (not has_model and bool(slopes.gradient.any()))
    cause = "sqp-no-decrease" if has_model else "sqp-no-slope"
    yield Noted(cause="sqp-blocked") if blocked else at_minimum(cause, at, rough=int(rough))
    return Descent(at, not blocked, rough=rough)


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

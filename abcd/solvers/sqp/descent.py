"""SQP on a box: a damped BFGS model, its minimum in the box, and a line search towards it."""

import math
import sys
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cho_solve, cholesky, solve_triangular
from scipy.optimize import lsq_linear

from abcd.core.gate import Gate
from abcd.core.settings import setting
from abcd.events import Array, Modelled, Noted, Stepped, Stopped, Vector
from abcd.solvers.base import Point, Steps, finite_start

# For differences: one forward, then central. The last two are for an f that is rounded, as in float32 or in print.
SPACINGS = (2e-9, 1e-6, 3e-5, 1e-3)
FIRST_STEP = 0.1  # With no curvature known, the model's minimum is this far across the cube.
ARMIJO = 1e-4
TRIALS = 10
TOLERANCE = 1e-10
ITERATIONS = 500
NO_SLOPE = "SQP finds no slope to follow here."
NO_DECREASE = "SQP ends: its model finds no further decrease."

quiet = np.errstate(all="ignore")  # Huge values may overflow; every result is checked before use.


@dataclass(frozen=True)
class SqpSettings:
    tol: float = setting(TOLERANCE, "Stop when a step gains less than this share of |f|.", float)


class Change(NamedTuple):
    """B becomes kept B + reset I + added added^T - removed removed^T."""

    kept: float = 1.0
    reset: float = 0.0
    added: Array = np.empty(0)
    removed: Array = np.empty(0)


class Curvature:
    """The matrix B of the model, and its last change."""

    def __init__(self, n: int) -> None:
        self.matrix = np.eye(n)
        self.learnt = False
        self.change = Change()

    def restart(self, scale: float) -> None:
        self.matrix, self.learnt, self.change = np.diag([scale] * len(self.matrix)), False, Change(0.0, scale)

    @quiet
    def update(self, s: Array, before: Array, after: Array) -> None:
        """Learn from the gradients before and after the step s. A step of zero changes nothing."""
        y = after - before
        # BFGS raises too low a curvature quickly but lowers too high a one slowly, so err on the low side.
        ratio = float(s @ y / (s @ self.matrix @ s))
        kept, reset = max(ratio, 0.3) if 0 < ratio < 0.7 else 1.0, 0.0
        if not self.learnt and ratio > 0:
            kept, reset = 0.0, 0.1 * float(s @ y / (s @ s))
        matrix = kept * self.matrix + reset * np.eye(len(s))
        bs = matrix @ s
        sbs, sy = s @ bs, s @ y
        if sy < 0.2 * sbs:  # Powell's damping keeps B positive definite.
            theta = 0.8 * sbs / (sbs - sy)
            y = theta * y + (1 - theta) * bs
        added, removed = y / np.sqrt(s @ y), bs / np.sqrt(sbs)
        matrix += np.outer(added, added) - np.outer(removed, removed)
        self.change = Change()
        if np.isfinite(matrix).all():
            self.matrix, self.learnt, self.change = matrix, True, Change(kept, reset, added, removed)

    @quiet
    def minimum(self, gradient: Array, u: Array) -> tuple[Array, float] | None:
        """The step to the model's minimum in the cube, and the decrease that it predicts."""
        scale = self.matrix.diagonal().max()
        try:
            upper = cholesky(self.matrix / scale)
            step = -cho_solve((upper, False), gradient / scale)
            if ((u + step < 0) | (u + step > 1)).any():
                target = -solve_triangular(upper, gradient / scale, trans="T")
                step = lsq_linear(upper, target, bounds=(-u, 1 - u), method="bvls", tol=1e-14).x
        except (LinAlgError, ValueError):
            return None
        predicted = -float(gradient @ step + step @ self.matrix @ step / 2)
        return (step, predicted) if math.isfinite(predicted) else None


def _gradient(gate: Gate, at: Point, rung: int) -> Steps[tuple[Array, bool]]:
    """The slopes from differences inside the box, as one batch, and whether any difference was exactly zero.

    `rung` is a position in SPACINGS. A coordinate with no finite difference gets slope 0.
    """
    free = list(gate.space.free)
    if (exact := gate.gradient(at.u)) is not None:
        return np.where(np.isfinite(exact), exact, 0.0)[free], False
    u = at.u[free]
    h = np.clip(64 * np.take(gate.space.resolution, free), SPACINGS[rung], 0.25)
    offsets = [np.where(u + h <= 1, h, -h)]
    if rung:
        offsets.append(np.where((u - h >= 0) & (u + h <= 1), -h, offsets[0] / 2))
    points = np.tile(at.u, (len(offsets), len(free), 1))
    points[:, range(len(free)), free] += offsets
    values = yield from gate.sample(points.reshape(-1, len(at.u)), "gradient")
    return _slopes(np.array(offsets), np.reshape(values, (len(offsets), -1)), at.f), at.f in values


@quiet
def _slopes(offsets: Array, values: Array, f: float) -> Array:
    first, last = ((values - f) / offsets)[[0, -1]]
    parabola = first + (first - last) * offsets[0] / (offsets[-1] - offsets[0])
    options = [parabola, first, last]
    return np.select([np.isfinite(option) for option in options], options, 0.0)


def _line_search(gate: Gate, at: Point, step: Array, slope: float) -> Steps[tuple[Point, float]]:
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


def descend(gate: Gate, start: Point, tolerance: float = TOLERANCE, iterations: int = ITERATIONS) -> Steps[Point]:
    """Go downhill from `start`. Differences that stop paying give way to central ones, then to wider if they vanish."""
    if start.f == math.inf:
        yield Noted("SQP cannot start from a point whose value is not finite.")
        return start
    free = list(gate.space.free)

    def whole(vector: Array) -> Vector:
        full = np.zeros(gate.space.n)
        full[free[: len(vector)]] = vector
        return tuple(full.tolist()) if len(vector) else ()

    at, rung, curvature, plan = start, int(gate.jac is not None), Curvature(len(free)), None
    gradient, vanished = yield from _gradient(gate, at, rung)
    for iteration in range(1, iterations + 1):
        plan = curvature.minimum(gradient, at.u[free]) if plan else None
        if plan is None and gradient.any():
            curvature.restart(math.hypot(*gradient) / FIRST_STEP)
            plan = curvature.minimum(gradient, at.u[free])
        negligible = tolerance * max(abs(at.f), 1e-6 * min(1.0, start.f - at.f))
        found, length = at, 0.0
        if plan:
            step, predicted = plan
            kept, reset, added, removed = curvature.change
            yield Modelled(
                at.vector, at.f, whole(gradient), whole(step), predicted, kept, reset, whole(added), whole(removed)
            )
            if predicted > negligible:
                slope = sum(a * b for a, b in zip(gradient.tolist(), step.tolist(), strict=True))
                found, length = yield from _line_search(gate, at, np.array(whole(step)), slope)
        if length:
            yield Stepped(iteration, found.vector, found.f, at.f - found.f, length)
        stuck = at.f - found.f <= negligible
        rung += stuck
        if stuck and (rung > 1 or not plan):
            if not vanished or rung == len(SPACINGS):
                yield Noted(NO_DECREASE if plan else NO_SLOPE)
                return found
            yield Noted(
                f"A difference is zero, as if f were rounded, so SQP probes {SPACINGS[rung]:g} of the box away."
            )
        previous = gradient
        gradient, vanished = yield from _gradient(gate, found, rung)
        curvature.update(np.zeros(len(free)) if stuck else (found.u - at.u)[free], previous, gradient)
        at = found
    yield Noted(f"SQP ends at its limit of {iterations} steps.")
    return at


def sqp(gate: Gate, rng: np.random.Generator, settings: SqpSettings) -> Steps[Stopped]:
    first = np.full(gate.space.n, 0.5) if gate.space.start is None else gate.space.start
    start = yield from finite_start(gate, rng, first[None])
    yield from descend(gate, start, settings.tol, sys.maxsize)
    return Stopped("converged", "SQP has finished. It is a local method: a lower minimum may lie elsewhere.")

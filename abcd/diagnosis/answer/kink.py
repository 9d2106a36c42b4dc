"""Where f has a kink no quadratic fits it. A bundle method then looks for a way along the crease."""

import numpy as np

from abcd.diagnosis.answer.descent import Descent, Point
from abcd.diagnosis.answer.vicinity import Sampling
from abcd.events import Array
from abcd.solvers.sqp.dual_qp import minimum_within

WIDTH = 1e-3
DIFFERENCE = 1e-7
FIRST_REACH = 0.05
BLUNT, SHARP = 1 / 300, 1 / 50  # A parabola's sharpness is between these. A kink close by makes it blunt.


def sharpness(descent: Descent, point: Point) -> Sampling[float]:
    """A second difference over a tenth of the width, as a share of that over it all: 0.01 if smooth, 0.1 at a kink."""
    vicinity = descent.vicinity
    step = WIDTH * vicinity.fineness * np.random.default_rng(1).uniform(0.3, 1, vicinity.n)
    step[1::2] *= -1
    step[(point.z - WIDTH < vicinity.low) | (point.z + WIDTH > vicinity.high)] = 0
    values = yield from vicinity.sample(point.z + np.outer([1, -1, 0.1, -0.1], step))
    wide, narrow = (values[:, 0] - point.f).reshape(2, 2).sum(axis=1)
    return float(narrow / wide) if wide > 1000 * descent.noise else 0.01


def _gradient(descent: Descent, point: Point) -> Sampling[Array]:
    vicinity = descent.vicinity
    lengths = DIFFERENCE * vicinity.fineness * np.where(point.z + DIFFERENCE > vicinity.high, -1, 1)
    values = yield from vicinity.sample(point.z + np.diag(lengths))
    return np.nan_to_num((values[:, 0] - point.f) / lengths)


def along_kinks(descent: Descent) -> Sampling[None]:
    """Each round goes to the lowest place on all the tangent planes so far, near the lowest point, and adds one."""
    vicinity, n = descent.vicinity, descent.vicinity.n
    aside = np.random.default_rng(2).normal(size=n) * vicinity.fineness
    point = yield from descent.point_near(descent.lowest.z + 100 * DIFFERENCE * aside)  # Differences must not cross it.
    planes: list[tuple[Point, Array]] = []
    reach = FIRST_REACH
    while np.isfinite(point.f) and not descent.has_led_down:
        planes.append((point, (yield from _gradient(descent, point))))
        centre, gradients = descent.lowest, np.array([gradient for _, gradient in planes])
        errors = np.abs([centre.f - one.f - gradient @ (centre.z - one.z) for one, gradient in planes])
        # Each variable is scaled by its steepest slope, and f by the fall that such a slope makes within the reach.
        steepest = np.abs(gradients).max(axis=0).clip(min=descent.noise / DIFFERENCE)
        fall = reach * float(np.median(steepest))
        units = np.minimum(fall / steepest, 10 * reach)
        move, promised = _lowest_on_planes(
            gradients * units / fall,
            errors / fall,
            (vicinity.low - centre.z) / units,
            (vicinity.high - centre.z) / units,
        )
        if not descent.matters(100 * promised * fall, 1.0):
            return
        point = yield from descent.point_near(centre.z + units * move + 10 * DIFFERENCE * np.roll(aside, len(planes)))
        if centre.f - point.f > promised * fall / 2:
            reach *= 3
        descent.follow([centre, point])


def _lowest_on_planes(gradients: Array, errors: Array, low: Array, high: Array) -> tuple[Array, float]:
    """The p of least t + |p|²/2 with gradients @ p - errors <= t, and the fall -t."""
    n = len(low)
    axes = np.eye(n + 1)
    rows = np.vstack([np.column_stack([gradients, -np.ones(len(errors))]), axes[:n], -axes[:n]])
    limits, norms = np.concatenate([errors, high, -low]), np.linalg.norm(rows, axis=1)
    kept = np.isfinite(limits)
    matrix = np.diag([*np.ones(n), 1e-3])  # The solver needs some curvature in t too.
    found = minimum_within(axes[n], matrix, (rows / norms[:, None])[kept], (limits / norms)[kept])
    return (found[0][:n], -float(found[0][n])) if found else (np.zeros(n), 0.0)

"""A quadratic model of f and its constraints, by central differences whose steps are long enough to beat the noise."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from abcd.diagnosis.answer.vicinity import Sampling, Vicinity
from abcd.events import Array
from abcd.solvers.sqp.dual_qp import minimum_within

LONGEST_STEP = 0.2
RETRIES = 5
TOUCHING = 1e-3
FLOOR = 1e-6  # The least curvature that a step trusts, as a share of that along the model's own directions.


@dataclass
class Model:
    """In the coordinates p of z = centre + p @ steps. The last axis of `slopes` and `bends` is that of the values."""

    centre: Array
    values: Array
    steps: Array
    slopes: Array
    bends: Array

    @property
    def lengths(self) -> Array:
        return np.abs(self.steps).max(axis=1)


def measure(vicinity: Vicinity, z: Array, values: Array, steps: Array, enough: float) -> Sampling[Model]:
    """The slope and the second difference along each step, which grows until that is `enough`. No cross terms yet."""
    margin = 2 * np.abs(steps).max(axis=0)
    centre, steps = z.clip(vicinity.low + margin, vicinity.high - margin), steps.copy()
    if (centre != z).any():
        (values,) = yield from vicinity.sample(centre[None])
    slopes, bends = np.zeros((len(steps), len(values))), np.zeros((len(steps), len(steps), len(values)))
    for k, step in enumerate(steps):
        slopes[k], bends[k, k], steps[k] = yield from _along(vicinity, centre, values, step, enough)
    return Model(centre, values, steps, slopes, bends)


def _along(
    vicinity: Vicinity, centre: Array, values: Array, step: Array, enough: float
) -> Sampling[tuple[Array, Array, Array]]:
    found = np.zeros_like(values), np.zeros_like(values), step
    for attempt in range(RETRIES):
        room = vicinity.room(centre, step), vicinity.room(centre, -step)
        places = np.array([1, -1] if min(room) >= 1 else [1, 2] if room[0] >= 2 else [-1, -2])
        changes = (yield from vicinity.sample(centre + np.outer(places, step))) - values
        if np.isnan(changes).any():
            if attempt and found[2] is not step:
                break
            step = step / 30
            found = *found[:2], step
            continue
        slope, bend = np.linalg.solve(np.column_stack([places, places**2 / 2]), changes)
        found = slope, bend, step
        longer = min(np.sqrt(10 * enough / abs(bend[0])), 100, LONGEST_STEP / np.abs(step).max(), max(room) / 2)
        if abs(bend[0]) >= enough or abs(slope[0]) >= 30 * enough or not longer > 1.5:
            break
        step = step * longer
    return found


def add_cross_terms(vicinity: Vicinity, model: Model) -> Sampling[None]:
    """Two evaluations for each pair of steps, on the corners of their cross that the bounds leave room for."""
    for i, j in combinations(range(len(model.steps)), 2):
        signs = [(1, 1), (-1, -1), (1, -1), (-1, 1)]
        corners = {(a, b): a * model.steps[i] + b * model.steps[j] for a, b in signs}
        inside = [ab for ab in signs if vicinity.room(model.centre, corners[ab]) >= 1][:2]
        if not inside:
            continue
        values = yield from vicinity.sample(model.centre + np.array([corners[ab] for ab in inside]))
        separate = model.values + (model.bends[i, i] + model.bends[j, j]) / 2
        terms = [
            a * b * (found - separate - a * model.slopes[i] - b * model.slopes[j])
            for (a, b), found in zip(inside, values, strict=True)
        ]
        model.bends[i, j] = model.bends[j, i] = np.nan_to_num(np.mean(terms, axis=0))


def principal(hessian: Array, noise: float) -> tuple[Array, Array]:
    """Curvatures, lowest first, and their directions as rows, once each axis is scaled to a curvature of 1."""
    scale = np.sqrt(np.maximum(np.abs(hessian.diagonal()), noise))
    curvatures, directions = np.linalg.eigh(hessian / scale / scale[:, None])
    return curvatures, directions.T / scale


def least_within(
    vicinity: Vicinity, z: Array, values: Array, slopes: Array, basis: Array, gradient: Array
) -> tuple[Array, Array, Array]:
    """The q of least gradient.q + |q|²/2 at which z + q @ basis keeps to the bounds and the linearised constraints.

    `slopes` has a row for each row of `basis`. With q come the multipliers of the constraints, and then of the bounds.
    """
    normals, equalities = slopes[:, 1:].T, slice(vicinity.inequalities, None)
    rows = np.vstack([normals, -normals[equalities], basis.T, -basis.T])
    limits = np.concatenate([-values[1:], values[1:][equalities], vicinity.high - z, z - vicinity.low])
    norms = np.linalg.norm(rows, axis=1)
    kept, multipliers = (norms > 0) & np.isfinite(limits), np.zeros(len(rows))
    # The solver's tolerances suit numbers near 1.
    unit = max(float(np.linalg.norm(gradient)), float((-limits / norms)[kept].max(initial=0.0)))
    if not 0 < unit < np.inf:
        return np.zeros(len(basis)), multipliers[: len(normals)], np.zeros(vicinity.n)
    found = -gradient / unit, np.zeros(0)
    if kept.any():
        rows, limits = rows[kept] / norms[kept, None], limits[kept] / norms[kept] / unit
        found = minimum_within(gradient / unit, np.eye(len(basis)), rows, limits) or (0 * gradient, 0 * limits)
    multipliers[kept] = found[1] * unit / norms[kept]
    of_constraints, of_mirrors, upper, lower = np.split(
        multipliers, np.cumsum([len(normals), len(normals[equalities]), vicinity.n])
    )
    of_constraints[equalities] -= of_mirrors
    return found[0] * unit, of_constraints, upper + lower


@dataclass(frozen=True)
class Newton:
    """The model's best step from its centre, and what it promises. `weights` turn values into the Lagrangian.

    The centre lies on the `active` constraints and on the bounds of the `held` variables, and they stop the step.
    """

    step: Array
    gain: float
    weights: Array
    held: NDArray[np.bool_]
    active: NDArray[np.bool_]


def newton(vicinity: Vicinity, model: Model, noise: float) -> Newton:
    """Negative curvature counts as positive, so the step goes downhill. The multipliers need a second round."""
    weights = np.eye(len(model.values))[0]
    for _ in range(3 if len(weights) > 1 else 1):
        hessian = model.bends @ weights
        # However straight f is, the step is no longer than about a variable's size.
        least = np.maximum(np.abs(model.slopes[:, 0]) * model.lengths, noise)
        np.fill_diagonal(hessian, np.maximum(np.abs(hessian.diagonal()), least))
        curvatures, directions = principal(hessian, noise)
        whitening = directions / np.sqrt(np.maximum(np.abs(curvatures), FLOOR))[:, None]
        basis, slopes = whitening @ model.steps, whitening @ model.slopes
        q, multipliers, of_bounds = least_within(vicinity, model.centre, model.values, slopes, basis, slopes[:, 0])
        weights = np.append(1.0, multipliers)
    held = (of_bounds > 0) & (np.minimum(vicinity.high - model.centre, model.centre - vicinity.low) < TOUCHING)
    reach = TOUCHING * np.linalg.norm(model.slopes[:, 1:] / model.lengths[:, None], axis=0)
    active = (np.abs(model.values[1:]) < reach) & (
        (multipliers != 0) | (np.arange(len(reach)) >= vicinity.inequalities)
    )
    return Newton(q @ basis, -float(slopes[:, 0] @ q + q @ q / 2), weights, held, active)

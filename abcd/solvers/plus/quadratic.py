"""A quadratic through the points that have been evaluated, and its minimum within reach."""

import math

import numpy as np

from abcd.events import Array
from abcd.solvers.plus.region import Region
from abcd.solvers.plus.tuning import Tuning
from abcd.solvers.sqp.model import quiet

RIDGE = 1e-13
OUTDATED = 1e4  # An earlier curvature that predicts this many times the rises that are seen is dropped.


class Quadratic:
    """f rises by `unit` (g.d + d.H.d/2) over the step d. The unit keeps huge and tiny values within floating point."""

    def __init__(self, n: int, tuning: Tuning, *, rough: bool) -> None:
        self.gradient, self.hessian, self.unit, self.points = np.zeros(n), np.zeros((n, n)), 1.0, 0
        self.most_points = min(
            (n + 1) * (n + 2), max(tuning.most_fitted, 3 * n)
        )  # Twice the coefficients, if that is quick.
        self._tuning, self._cubic = tuning, tuning.cubic_with_integers if rough else tuning.cubic

    @quiet
    def fit(self, region: Region, offsets: Array, values: Array, f: float) -> None:
        """Go through f at the centre, and near the `values` at the `offsets` (in radii), with the least change in H.

        This is Powell's least Frobenius norm update, as a kernel regression. Terms of higher degree take up
        what no quadratic explains, so a far point counts for little and no layout of points makes the system singular.
        """
        tuning, rises = self._tuning, np.nan_to_num(values - f)
        unit = float(np.abs(rises).max(initial=0.0)) or 1.0
        hessian = region.shape.T @ self.hessian @ region.shape * (self.unit / unit)
        bends = ((offsets @ hessian) * offsets).sum(axis=1) / 2
        if not (np.abs(bends).max(initial=0.0) < OUTDATED and np.isfinite(hessian).all()):
            hessian, bends = np.zeros_like(hessian), np.zeros_like(bends)
        products = offsets @ offsets.T
        kernel = products * (tuning.linear + products * (tuning.quadratic + self._cubic * products))
        kernel.flat[:: len(kernel) + 1] += tuning.higher * products.diagonal() ** 4 + RIDGE * kernel.diagonal() + 1e-100
        weights = np.linalg.solve(kernel, rises / unit - bends)
        hessian += 2 * tuning.quadratic * (offsets.T * weights) @ offsets
        self.gradient = tuning.linear * weights @ offsets @ region.to_ball
        self.hessian, self.unit, self.points = region.to_ball.T @ hessian @ region.to_ball, unit, len(values) + 1

    def gains(self, steps: Array) -> Array:
        return -steps @ self.gradient - ((steps @ self.hessian) * steps).sum(axis=1) / 2


def minimum_in_ball(gradient: Array, hessian: Array) -> Array:
    """The z of length up to about 1 that minimises g.z + z.H.z/2.

    It is -(H + shift I)^-1 g, with Newton's method for the shift that brings it into the ball.
    """
    curvatures, directions = np.linalg.eigh(hessian)
    slopes = gradient @ directions
    curvatures = curvatures + max(0.0, (np.abs(slopes) - curvatures).max())
    curvatures = np.maximum(curvatures, 1e-12 * np.abs(curvatures).max() + 1e-300)
    for _ in range(8):
        z = slopes / curvatures
        if (length := math.sqrt(z @ z)) <= 1.02:
            break
        curvatures += (length - 1) * length**2 / (z @ (z / curvatures))
    return -directions @ z


def minimum_in_region(gradient: Array, hessian: Array, metric: Array, low: Array, high: Array) -> Array:
    """The same for a step d with d.metric.d <= 1, from `low` to `high`. A variable that meets a bound stays on it."""
    step = np.zeros(len(gradient))
    free = ~((low >= 0) & (gradient > 0) | (high <= 0) & (gradient < 0))
    while free.any():
        to_step = np.linalg.inv(np.linalg.cholesky(metric[free][:, free])).T
        slope = (gradient + hessian[:, ~free] @ step[~free])[free]
        step[free] = to_step @ minimum_in_ball(slope @ to_step, to_step.T @ hessian[free][:, free] @ to_step)
        if not np.isfinite(step).all():
            return np.zeros(len(step))
        inside = step.clip(low, high)
        if (inside == step).all():
            break
        outside = np.flatnonzero(inside != step)
        first = outside[(inside[outside] / step[outside]).argmin()]
        step[first], free[first] = inside[first], False
    return step.clip(low, high)

"""The trust region: the steps for which the model is believed."""

import math

import numpy as np
from numpy.typing import NDArray

from abcd.events import Array

FIRST_RADIUS, LAST_RADIUS, LAST_RADIUS_WITH_INTEGERS = 0.3, 1e-6, 1e-3
TURNING = 0.3  # The share of the way to the model's shape that the region goes at each step.
STRETCH = 0.75  # At 1 the region would be a contour of the model.
FLATTEST = 1e-7
POOR, GOOD = 0.1, 0.7  # Shares of the promised gain.
SHRINK = 0.5  # After a poor step. No step that was tried shrinks the radius more.
SHRINK_WITH_FEW_POINTS = 0.8  # The fit may be at fault, and not the radius.
SHRINK_WITHOUT_STEP = 0.3  # The model offers no step that is worth trying.
GROW = 2.0  # After a good step, the radius is this many times its length.
GROW_AFTER_BATCH = 1.2  # A batch tries several lengths, so the radius follows the move to its best point.


def radius_factor(share: float | None, length: float, *, batched: bool, few_points: bool) -> float:
    """After a step of `length` radii gained this `share` of its promise, which is None if no step was tried."""
    if share is None:
        return SHRINK_WITHOUT_STEP
    if batched:
        return max(GROW_AFTER_BATCH * length, SHRINK)
    if share < POOR:
        return SHRINK_WITH_FEW_POINTS if few_points else SHRINK
    return max(GROW * length if share > GOOD else length, SHRINK)


class Region:
    """The ellipsoid of steps `shape` z with |z| <= 1. It lies along the model's valley.

    `shortest` is the step that changes each variable. Along a `whole` one the region always reaches that far.
    """

    def __init__(self, shortest: Array, whole: NDArray[np.bool_]) -> None:
        self.shortest, self._real, self.radius = shortest, np.flatnonzero(~whole), FIRST_RADIUS
        self._last = LAST_RADIUS_WITH_INTEGERS if whole.any() else max(LAST_RADIUS, float(shortest.min()))
        self._form = np.eye(len(self._real))  # The metric of the real variables, with a determinant of 1.
        self.resize(1.0)

    @property
    def is_a_point(self) -> bool:
        return self.radius <= self._last

    @property
    def metric(self) -> Array:
        return self.to_ball.T @ self.to_ball

    def length(self, step: Array) -> float:
        """In radii."""
        return math.hypot(*self.to_ball @ step)

    def resize(self, factor: float, hessian: Array | None = None) -> None:
        """Given the model's curvature, also turn towards it."""
        self.radius, real = min(self.radius * factor, 1.0), np.ix_(self._real, self._real)
        if hessian is not None and len(self._real) > 1 and hessian[real].any():
            curvatures, directions = np.linalg.eigh(hessian[real])
            weights = np.maximum(np.abs(curvatures) / np.abs(curvatures).max(), FLATTEST) ** STRETCH
            weights /= math.exp(np.log(weights).mean())
            form = (1 - TURNING) * self._form + TURNING * (directions * weights) @ directions.T
            self._form = form / math.exp(np.linalg.slogdet(form)[1] / len(form))
        self.to_ball = np.diag(1 / np.maximum(self.radius, 1.05 * self.shortest))
        self.to_ball[real] = np.linalg.cholesky(self._form).T / self.radius
        self.shape: Array = np.linalg.inv(self.to_ball).astype(float, copy=False)

"""The trust region: the steps for which the model is believed."""

import math

import numpy as np
from numpy.typing import NDArray

from abcd.events import Array
from abcd.solvers.plus.tuning import Tuning

FLATTEST = 1e-7  # Of the largest curvature. A flatter one would be lost in rounding.


class Region:
    """The ellipsoid of steps `shape` z with |z| <= 1. It lies along the model's valley.

    `shortest` is the step that changes each variable. Along a `whole` one the region always reaches that far.
    """

    def __init__(self, shortest: Array, whole: NDArray[np.bool_], tuning: Tuning) -> None:
        self._tuning = tuning
        self.shortest, self._real, self.radius = shortest, np.flatnonzero(~whole), tuning.first_radius
        self._last = tuning.last_radius_with_integers if whole.any() else max(tuning.last_radius, float(shortest.min()))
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
            turning = self._tuning.turning
            curvatures, directions = np.linalg.eigh(hessian[real])
            weights = np.maximum(np.abs(curvatures) / np.abs(curvatures).max(), FLATTEST) ** self._tuning.stretch
            weights /= math.exp(np.log(weights).mean())
            form = (1 - turning) * self._form + turning * (directions * weights) @ directions.T
            self._form = form / math.exp(np.linalg.slogdet(form)[1] / len(form))
        self.to_ball = np.diag(1 / np.maximum(self.radius, 1.05 * self.shortest))
        self.to_ball[real] = np.linalg.cholesky(self._form).T / self.radius
        self.shape: Array = np.linalg.inv(self.to_ball).astype(float, copy=False)

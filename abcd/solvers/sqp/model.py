"""SQP's quadratic model: damped BFGS, and its minimum in the box."""

import math
from typing import NamedTuple

import numpy as np

from abcd.events import Array
from abcd.solvers.box_qp import minimum_in_box

# Too low a first curvature is corrected in one direction per step, which takes too long with more variables than this.
MANY_VARIABLES = 100

quiet = np.errstate(all="ignore")  # Huge values may overflow; every result is checked before use.


class Change(NamedTuple):
    """B becomes kept B + reset I + added added^T - removed removed^T, or else the `diagonal` matrix."""

    kept: float = 1.0
    reset: float = 0.0
    added: Array = np.empty(0)
    removed: Array = np.empty(0)
    diagonal: Array = np.empty(0)


class Curvature:
    """The matrix B of the model, and its last change."""

    def __init__(self, n: int) -> None:
        self.matrix = np.eye(n)
        self.learnt = False
        self.change = Change()

    def restart(self, scale: float) -> None:
        self.matrix, self.learnt, self.change = np.diag([scale] * len(self.matrix)), False, Change(0.0, scale)

    def restart_from(self, diagonal: Array) -> None:
        self.matrix, self.learnt, self.change = np.diag(diagonal), True, Change(0.0, diagonal=diagonal)

    def keep(self) -> None:
        self.change = Change()

    @quiet
    def update(self, s: Array, before: Array, after: Array) -> None:
        """Learn from the gradients before and after the step s. A step of zero changes nothing."""
        y = after - before
        # BFGS raises too low a curvature quickly but lowers too high a one slowly, so err on the low side.
        ratio = float(s @ y / (s @ self.matrix @ s))
        kept, reset = max(ratio, 0.3) if 0 < ratio < 0.7 else 1.0, 0.0
        if not self.learnt and ratio > 0:
            kept, reset = 0.0, float(y @ y / (s @ y) if len(s) > MANY_VARIABLES else 0.1 * (s @ y / (s @ s)))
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
    def gain(self, gradient: Array, step: Array) -> float:
        return -float(gradient @ step + step @ self.matrix @ step / 2)

    @quiet
    def minimum(self, gradient: Array, u: Array) -> tuple[Array, float] | None:
        """The step to the model's minimum in the cube, and the decrease that it predicts."""
        try:
            step = minimum_in_box(gradient, self.matrix, -u, 1 - u)
        except np.linalg.LinAlgError:
            return None
        predicted = self.gain(gradient, step)
        return (step, predicted) if 0 <= predicted < math.inf else None

"""The minimum of a convex quadratic under linear inequalities, on NumPy alone."""

import numpy as np

from abcd.events import Array

DEPENDENT = 1e-7  # A row this close to the span of the active ones is taken to lie in it: differences are no better.
SLACK = 1e-14


def minimum_within(
    gradient: Array, matrix: Array, rows: Array, limits: Array, noise: float = 0.0
) -> tuple[Array, Array] | None:
    """The p that minimises g.p + p.B.p/2 with rows @ p <= limits, and each row's multiplier. None if no p fits.

    This is Goldfarb and Idnani's (1983) dual method. Start at the free minimum, and take in the most violated row,
    letting go of any active row whose multiplier would turn negative. Each row should have length 1.

    `noise` is the error of a row. One that only its error sets apart from the active rows says nothing new, and would
    bar a direction that is really free. So it counts as met if it is violated by no more than that error explains.
    """
    to_step = np.linalg.inv(np.linalg.cholesky(matrix)).T  # p = to_step @ z turns B into the identity.
    normals, z = rows @ to_step, -gradient @ to_step
    if not (np.isfinite(normals).all() and np.isfinite(z).all()):
        raise np.linalg.LinAlgError("the model is not finite")
    active: list[int] = []
    multipliers, (Q, R) = np.zeros(len(rows)), np.linalg.qr(normals[:0].T)
    entering, redundant = None, np.zeros(len(rows), bool)
    for _ in range(50 + 10 * len(rows)):
        if entering is None:
            step = to_step @ z
            excess = rows @ step - limits
            excess[active] = excess[redundant & (excess <= noise * np.linalg.norm(step))] = 0.0
            entering = int(excess.argmax())
            if excess[entering] <= SLACK + 1e-10 * np.abs(step).max():
                return step, multipliers
        normal = normals[entering]
        shares = np.linalg.solve(R, Q.T @ normal)  # How fast each active multiplier falls as the new one rises.
        direction = normal - Q @ (Q.T @ normal)
        independent = not redundant[entering] and np.linalg.norm(direction) > DEPENDENT * np.linalg.norm(normal)
        to_meet = (normal @ z - limits[entering]) / (direction @ direction) if independent else np.inf
        to_zero = np.divide(multipliers[active], shares, out=np.full(len(active), np.inf), where=shares > 0)
        length = min(to_meet, to_zero.min(initial=np.inf))
        if length == np.inf:
            return None
        z = z - length * direction * independent
        multipliers[active] = np.maximum(multipliers[active] - length * shares, 0.0)
        multipliers[entering] += length
        if length == to_meet:
            active, entering = [*active, entering], None
        else:
            multipliers[active.pop(int(to_zero.argmin()))] = 0.0
        Q, R = np.linalg.qr(normals[active].T)
        span = np.linalg.qr(rows[active].T)[0]
        redundant = np.linalg.norm(rows - rows @ span @ span.T, axis=1) < noise
        # A far-off free minimum leaves its rounding in z, so put z back on the active rows.
        z = z - Q @ np.linalg.solve(R.T, normals[active] @ z - limits[active])
    return None

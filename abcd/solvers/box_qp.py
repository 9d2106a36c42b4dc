"""The minimum of a convex quadratic in a box, on NumPy alone."""

import numpy as np

from abcd.events import Array

BLOCK_TRIES = 3
SLACK = 1e-13  # Without it, rounding could send a variable that barely touches its bound in and out for ever.


def minimum_in_box(gradient: Array, matrix: Array, low: Array, high: Array) -> Array:
    """The p from `low` <= 0 to `high` >= 0 that minimises g.p + p.B.p/2, for a positive definite B.

    This is block principal pivoting (Júdice and Pires, 1994). Guess which variables are on a bound, solve for the rest,
    and change every wrong guess at once, so that hundreds of active bounds cost a few solves. If that stops lowering
    the number of wrong guesses, change only the last one (Murty's rule), which cannot cycle.
    """
    scale = np.sqrt(matrix.diagonal())
    g, B, low, high = gradient / scale, matrix / scale / scale[:, None], low * scale, high * scale
    if not (np.isfinite(B).all() and np.isfinite(g).all()):
        raise np.linalg.LinAlgError("the model is not finite")
    side = np.select([(low > -SLACK * scale) & (g > 0), (high < SLACK * scale) & (g < 0)], [-1, 1], 0)
    fewest, tries = len(g) + 1, BLOCK_TRIES
    best, lowest = np.zeros(len(g)), 0.0
    for _ in range(50 + 20 * len(g)):
        free = side == 0
        p = np.select([side < 0, side > 0], [low, high], 0.0)
        p[free] = np.linalg.solve(B[np.ix_(free, free)], -(g + B @ p)[free])
        slope = g + B @ p
        wanted = np.select([p < low, p > high, side * slope > SLACK * (np.abs(g) + np.abs(p))], [-1, 1, 0], side)
        wrong = np.flatnonzero(wanted != side)
        if not len(wrong):
            return p / scale
        inside = p.clip(low, high)
        if (value := g @ inside + inside @ B @ inside / 2) < lowest:
            best, lowest = inside, value
        fewest, tries = (len(wrong), BLOCK_TRIES) if len(wrong) < fewest else (fewest, tries - 1)
        if tries == -1:
            np.linalg.cholesky(B)  # Raises if rounding has spoilt B, for which the guesses might never stop changing.
        changed = wrong if tries >= 0 else wrong[-1:]
        side[changed] = wanted[changed]
    return best / scale

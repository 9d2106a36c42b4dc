"""A jump to the bottom of the bowl that f looks like from afar, whatever ripples cover it."""

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.solvers.base import Point, evaluated
from abcd.solvers.plus.integers import snapped


def follow_trend(gate: Gate, start: Point, axes: list[int]) -> Steps[list[Point]]:
    """Fit a parabola along each axis to points a third of the box apart, and try all their minima at once.

    Returns every point that it evaluated.
    """
    rows, here = range(len(axes)), start.u[axes]
    points = np.tile(start.u, (2, len(axes), 1))
    points[:, rows, axes] = (here + np.array([[1 / 3], [2 / 3]])) % 1
    points = snapped(gate.space, points)
    far, points = points[:, rows, axes], points.reshape(-1, gate.space.n)
    tried = yield from evaluated(gate, points, "trend")
    with np.errstate(all="ignore"):  # A coordinate with bad values stays where it is.
        slopes = (np.reshape([point.f for point in tried], far.shape) - start.f) / (far - here)
        # An integer of two values gives one point twice, and so a line.
        bends = np.where(slopes[0] == slopes[1], 0.0, (slopes[0] - slopes[1]) / (far[0] - far[1]))
        vertices = (here + far[0] - slopes[0] / bends) / 2
        rises = slopes[0] + bends * (1 - here - far[0])  # From one end of the side to the other.
        lowest = np.where(bends > 0, vertices, np.where(rises == 0, here, rises < 0))
    bottom = start.u.copy()
    bottom[axes] = np.where(np.isfinite(lowest + rises), lowest, here)
    bottom = snapped(gate.space, bottom)
    if any(np.array_equal(bottom, point.u) for point in (start, *tried)):
        return tried
    return tried + (yield from evaluated(gate, bottom[None], "trend"))

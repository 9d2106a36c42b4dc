"""A jump to the bottom of the bowl that f looks like from afar, whatever ripples cover it."""

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.solvers.base import Point


def follow_trend(gate: Gate, start: Point) -> Steps[Point]:
    """Fit a parabola along each coordinate to points a third of the box apart, and try all the vertices at once."""
    free = list(gate.space.free)
    here = start.u[free]
    far = (here + np.array([[1 / 3], [2 / 3]])) % 1
    points = np.tile(start.u, (2, len(free), 1))
    points[:, range(len(free)), free] = far
    values = yield from gate.sample(points.reshape(-1, gate.space.n), "trend")
    with np.errstate(all="ignore"):  # A coordinate with bad values or no bowl stays where it is.
        slopes = (np.reshape(values, far.shape) - start.f) / (far - here)
        bends = (slopes[0] - slopes[1]) / (far[0] - far[1])
        vertices = (here + far[0] - slopes[0] / bends) / 2
    bottom = start.u.copy()
    bottom[free] = np.where((bends > 0) & np.isfinite(vertices), vertices.clip(0, 1), here)
    if np.array_equal(bottom, start.u):
        return start
    (f,) = yield from gate.sample(bottom[None], "trend")
    return Point(bottom, f)

"""A cloud of random points that drifts, turns and shrinks towards its better half.

It uses only the order of the values, so it gets past the ripples, steps and kinks that stop SQP. The update is matrix
adaptation (MA-ES), a form of CMA-ES that needs no matrix decomposition.
"""

import math
from itertools import count

import numpy as np

from abcd.events import Array, Noted
from abcd.gate import Gate
from abcd.solvers.base import Point, Steps

FIRST_WIDTH = 0.2
LAST_WIDTH = 1e-9
HOPELESS = 100  # A cloud gives up when the record is this many times its own spread of values away.
FLAT = 1e-13


def cloud_size(n: int, earlier: int) -> int:
    """Each cloud is half as large again as the last, up to a limit: a larger one sees through deeper ripples."""
    return int(3 * (4 + 3 * math.log(n)) * 1.5 ** min(earlier, 10))


class Cloud:
    """The points mean + shape z, for standard normal z. The weights and rates are the usual ones of CMA-ES."""

    def __init__(self, mean: Array, size: int) -> None:
        n = len(mean)
        self.mean, self.shape = mean, FIRST_WIDTH * np.eye(n)
        self._drift = np.zeros(n)  # A fading sum of the mean's moves, which is standard normal if ranks are random.
        merit = np.log((size + 1) / 2 / np.arange(1, size + 1))
        self._pull, push = (part / part.sum() for part in (merit.clip(min=0), merit.clip(max=0)))
        mass = self._mass = 1 / float(self._pull @ self._pull)
        self._fading = (mass + 2) / (n + mass + 5)
        self._damping = 1 + self._fading + 2 * max(0.0, math.sqrt((mass - 1) / (n + 1)) - 1)
        self._drift_rate = 2 / ((n + 1.3) ** 2 + mass)
        rate = min(1 - self._drift_rate, 2 * (mass - 1.75 + 1 / mass) / ((n + 2) ** 2 + mass))
        self._stretch, self._squeeze = rate * self._pull, min(rate, (1 - self._drift_rate - rate) / n) * push

    @property
    def width(self) -> float:
        """The largest standard deviation of a coordinate."""
        return math.sqrt((self.shape**2).sum(axis=1).max())

    def place(self, z: Array) -> Array:
        """Points that leave the cube are mirrored back into it."""
        return np.abs((self.mean + z @ self.shape.T + 1) % 2 - 1)

    def learn(self, z: Array) -> None:
        """Given the draws, best first: move to the good ones, stretch along them and squeeze along the bad."""
        n, fading, steps = len(self.mean), self._fading, z @ self.shape.T
        self.mean = self.mean + self._pull @ steps
        drift = self._drift = (1 - fading) * self._drift + math.sqrt(
            fading * (2 - fading) * self._mass
        ) * self._pull @ z
        weights = self._stretch - self._squeeze * n / (z * z).sum(axis=1)
        change = (steps.T * weights) @ z + self._drift_rate * np.outer(self.shape @ drift, drift)
        self.shape += (change - (self._stretch.sum() - self._squeeze.sum() + self._drift_rate) * self.shape) / 2
        # Moves that line up call for a wider cloud, and moves that cancel for a narrower one.
        self.shape *= math.exp(min(1.0, fading / self._damping * (drift @ drift / n - 1) / 2))


def shrink_cloud(
    gate: Gate, rng: np.random.Generator, start: Point, size: int, record: float
) -> Steps[tuple[Point, str]]:
    """The best point that a cloud around `start` finds, and why it ended."""
    free = list(gate.box.free)
    cloud, best = Cloud(start.u[free], size), start
    lowest_median, stalls, patience = math.inf, 0, 20 + 60 * len(free) // size
    for generation in count(1):
        width = cloud.width
        if width < LAST_WIDTH:
            return best, f"The cloud has shrunk to {width:.2g} of the box"
        yield Noted(
            f"Cloud, round {generation}: {size} random points, spread over about {width:.2g} of the box. "
            "It then moves and stretches towards the better half."
        )
        z, points = rng.standard_normal((size, len(free))), np.tile(start.u, (size, 1))
        points[:, free] = cloud.place(z)
        values = yield from gate.sample(points, "cloud")
        order = np.argsort(values, kind="stable")
        lowest, median = values[order[0]], values[order[size // 2]]
        if lowest < best.f:
            best = Point(points[order[0]], lowest)
        lowest_median, stalls = (median, 0) if median < lowest_median else (lowest_median, stalls + 1)
        if lowest == math.inf:
            return best, f"None of the cloud's {size} points has a finite value"
        if median - lowest <= FLAT * abs(lowest):
            return best, f"The cloud's better half is level, at f = {lowest:.7g}"
        if HOPELESS * (median - lowest) < lowest - record:
            return best, f"The cloud's better half spans {median - lowest:.2g}, yet is {lowest - record:.2g} too high"
        if stalls == patience:
            break
        cloud.learn(z[order])
    return best, f"The cloud's median value has not fallen for {patience} rounds"

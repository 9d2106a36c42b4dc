"""A cloud of random points that drifts, turns and shrinks towards its better half.

It uses only the order of the values, so it gets past the ripples, steps and kinks that stop SQP. The update is matrix
adaptation (MA-ES), a form of CMA-ES that needs no matrix decomposition (Beyer and Sendhoff, 2017). Numbers in brackets
are the equations of Hansen's "The CMA Evolution Strategy: A Tutorial" (2016), as the cmaes package cites them.
"""

import math

import numpy as np

from abcd.core.best import BAD, rank
from abcd.core.gate import Steps
from abcd.events import Array, Facts
from abcd.solvers.base import Point
from abcd.solvers.plus.ellipsoid import drawn
from abcd.solvers.plus.integers import snapped
from abcd.solvers.plus.walk import Walk

TURN_PER_VARIABLE = 200
FIRST_WIDTH = 0.2
LAST_WIDTH = 1e-9
HOPELESS = 100  # A cloud gives up when the best value is this many times its own spread of values away.
FLAT = 1e-13
INTEGER_WIDTH = 0.25  # The least standard deviation of an integer, so that its neighbours are still drawn.


def cloud_size(n: int, earlier: int) -> int:
    """Each cloud is half as large again as the last, up to a limit: a larger one sees through deeper ripples."""
    return int(3 * (4 + 3 * math.log(n)) * 1.5 ** min(earlier, 10))  # Three times (48).


class Gaussian:
    """The points mean + shape z, for standard normal z. `shape` is the tutorial's step size times a root of its C."""

    def __init__(self, mean: Array, size: int) -> None:
        n = len(mean)
        self.mean, self.shape = mean, FIRST_WIDTH * np.eye(n)
        self._drift = np.zeros(n)  # A fading sum of the mean's moves, which is standard normal if ranks are random.
        merit = np.log((size + 1) / 2 / np.arange(1, size + 1))  # (49)
        self._pull, push = (part / part.sum() for part in (merit.clip(min=0), merit.clip(max=0)))  # (53)
        mass = self._mass = 1 / float(self._pull @ self._pull)
        self._fading = (mass + 2) / (n + mass + 5)  # (55)
        self._damping = 1 + self._fading + 2 * max(0.0, math.sqrt((mass - 1) / (n + 1)) - 1)  # (55)
        self._drift_rate = 2 / ((n + 1.3) ** 2 + mass)  # (57)
        rate = min(1 - self._drift_rate, 2 * (mass - 1.75 + 1 / mass) / ((n + 2) ** 2 + mass))  # (58), with 1/4 added.
        self._stretch = rate * self._pull
        self._squeeze = min(rate, (1 - self._drift_rate - rate) / n) * push  # (52) and (53)

    @property
    def widths(self) -> Array:
        """The standard deviation of each coordinate."""
        return np.sqrt((self.shape**2).sum(axis=1))

    def widen(self, least: Array) -> None:
        """Stretch each coordinate whose standard deviation is below its least."""
        self.shape *= np.maximum(1.0, least / self.widths)[:, None]

    def place(self, z: Array) -> Array:
        """Points that leave the cube are mirrored back into it."""
        return np.abs((self.mean + z @ self.shape.T + 1) % 2 - 1)

    def learn(self, z: Array) -> None:
        """Given the draws, best first: move to the good ones, stretch along them and squeeze along the bad."""
        n, fading, steps = len(self.mean), self._fading, z @ self.shape.T
        self.mean = self.mean + self._pull @ steps  # (41) and (42)
        move = math.sqrt(self._mass) * self._pull @ z
        drift = self._drift = (1 - fading) * self._drift + math.sqrt(fading * (2 - fading)) * move  # (43)
        weights = self._stretch - self._squeeze * n / (z * z).sum(axis=1)  # (46)
        # (47), for the root of C and to first order. As in MA-ES, the drift stands in for the path of (45).
        change = (steps.T * weights) @ z + self._drift_rate * np.outer(self.shape @ drift, drift)
        self.shape += (change - (self._stretch.sum() - self._squeeze.sum() + self._drift_rate) * self.shape) / 2
        # (44), with the squared length: moves that line up call for a wider cloud, and moves that cancel a narrower.
        self.shape *= math.exp(min(1.0, fading / self._damping * (drift @ drift / n - 1) / 2))


class Cloud:
    """One cloud from its start to its end, a round at a time."""

    def __init__(self, walk: Walk, size: int) -> None:
        space = walk.gate.space
        self._walk, self._size, self._free = walk, size, list(space.free)
        self.best = walk.point
        self._gaussian = Gaussian(walk.point.u[self._free], size)
        self._whole = np.isin(self._free, space.discrete)
        self._least_widths = INTEGER_WIDTH * np.take(space.resolution, self._free) * self._whole
        self._rounds = self._stalls = 0
        self._patience = 20 + 60 * len(self._free) // size
        self._lowest_median = BAD

    def round(self) -> Steps[tuple[str, Facts] | None]:
        """Returns the cause and facts of the cloud's end, or None if it goes on."""
        size, gaussian, gate = self._size, self._gaussian, self._walk.gate
        width = float(gaussian.widths.max())
        if not self._whole.all() and (real_width := float(gaussian.widths[~self._whole].max())) < LAST_WIDTH:
            return "cloud-shrunk", {"width": real_width}
        self._rounds += 1
        centre = self.best.u.copy()
        centre[self._free] = gaussian.place(np.zeros(len(self._free)))
        facts = {"round": self._rounds, "size": size, "width": width}
        yield drawn("cloud-round", facts, centre, self._free, gaussian.shape)
        z, points = self._walk.rng.standard_normal((size, len(self._free))), np.tile(centre, (size, 1))
        points[:, self._free] = gaussian.place(z)
        values = yield from gate.sample(points := snapped(gate.space, points), "cloud")
        ranks = list(map(rank, values))
        order = sorted(range(size), key=ranks.__getitem__)
        gaussian.learn(z[order])
        if gate.space.discrete:
            gaussian.widen(self._least_widths)
        lowest, median = ranks[order[0]], ranks[order[size // 2]]
        if lowest < self.best.rank:
            self.best = Point(points[order[0]], values[order[0]])
        self._stalls = 0 if median < self._lowest_median else self._stalls + 1
        self._lowest_median = min(self._lowest_median, median)
        if self._stalls == self._patience:
            return "cloud-stalled", {"rounds": self._patience}
        (_, lowest_f), (median_violation, median_f) = lowest, median
        return None if median_violation else self._ending(lowest_f, median_f - lowest_f)

    def _ending(self, lowest: float, spread: float) -> tuple[str, Facts] | None:
        """For a cloud whose better half is feasible."""
        _, best_f = min(self._walk.record.rank, self.best.rank)
        behind = lowest - best_f
        if spread <= FLAT * abs(lowest):
            return "cloud-level", {"f": lowest}
        if HOPELESS * spread < behind:
            return "cloud-behind", {"spread": spread, "behind": behind}
        return None


class Clouds:
    """One cloud after another. A cloud can outlast a turn, so that it never starves the other sources."""

    def __init__(self, walk: Walk) -> None:
        self._walk = walk
        self._cloud: Cloud | None = None
        self._finished = 0

    def turn(self) -> Steps[None]:
        walk, n = self._walk, len(self._walk.gate.space.free)
        enough = walk.gate.asked + TURN_PER_VARIABLE * n
        if self._cloud is None:
            yield from walk.start_afresh()
            self._cloud = Cloud(walk, walk.in_batches(cloud_size(n, self._finished)))
        else:
            yield from walk.jump(self._cloud.best)
        while not (ending := (yield from self._cloud.round())):
            if walk.gate.asked >= enough:
                return
        yield from walk.jump(self._cloud.best)
        self._cloud, self._finished = None, self._finished + 1
        cause, facts = ending
        yield from walk.settle(cause, model=False, **facts)

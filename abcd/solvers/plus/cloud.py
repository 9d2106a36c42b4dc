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
from abcd.solvers.base import Point, in_batches
from abcd.solvers.plus.ellipsoid import drawn
from abcd.solvers.plus.integers import least_widths, snapped
from abcd.solvers.plus.walk import Walk

LAST_WIDTH = 1e-9
FLAT = 1e-13


class Gaussian:
    """The points mean + shape z, for standard normal z. `shape` is the tutorial's step size times a root of its C."""

    def __init__(self, mean: Array, width: float, size: int) -> None:
        n = len(mean)
        self.mean, self.shape = mean, width * np.eye(n)
        self._p_sigma = np.zeros(n)  # The path of the mean's moves, which is standard normal if ranks are random.
        w_prime = np.log((size + 1) / 2 / np.arange(1, size + 1))  # (49)
        self._w, w_negative = (part / part.sum() for part in (w_prime.clip(min=0), w_prime.clip(max=0)))  # (53)
        mu_eff = self._mu_eff = 1 / float(self._w @ self._w)
        self._c_sigma = (mu_eff + 2) / (n + mu_eff + 5)  # (55)
        self._d_sigma = 1 + self._c_sigma + 2 * max(0.0, math.sqrt((mu_eff - 1) / (n + 1)) - 1)  # (55)
        c_1 = self._c_1 = 2 / ((n + 1.3) ** 2 + mu_eff)  # (57)
        c_mu = min(1 - c_1, 2 * (mu_eff - 1.75 + 1 / mu_eff) / ((n + 2) ** 2 + mu_eff))  # (58), with 1/4 added.
        self._c_mu_w_positive = c_mu * self._w
        self._c_mu_w_negative = min(c_mu, (1 - c_1 - c_mu) / n) * w_negative  # (52) and (53), without the sign.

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
        n, c_sigma, c_1, steps = len(self.mean), self._c_sigma, self._c_1, z @ self.shape.T
        positive, negative = self._c_mu_w_positive, self._c_mu_w_negative
        self.mean = self.mean + self._w @ steps  # (41) and (42)
        move = math.sqrt(self._mu_eff) * self._w @ z
        p_sigma = self._p_sigma = (1 - c_sigma) * self._p_sigma + math.sqrt(c_sigma * (2 - c_sigma)) * move  # (43)
        weights = positive - negative * n / (z * z).sum(axis=1)  # (46)
        # (47), for the root of C and to first order. As in MA-ES, p_sigma stands in for the p_c of (45).
        change = (steps.T * weights) @ z + c_1 * np.outer(self.shape @ p_sigma, p_sigma)
        self.shape += (change - (positive.sum() - negative.sum() + c_1) * self.shape) / 2
        # (44), with the squared length: moves that line up call for a wider cloud, and moves that cancel a narrower.
        self.shape *= math.exp(min(1.0, c_sigma / self._d_sigma * (p_sigma @ p_sigma / n - 1) / 2))


class Cloud:
    """One cloud from its start to its end, a round at a time."""

    def __init__(self, walk: Walk, size: int) -> None:
        space = walk.gate.space
        self._walk, self._size, self._free = walk, size, list(space.free)
        self.best = walk.point
        self._gaussian = Gaussian(walk.point.u[self._free], walk.tuning.cloud_width, size)
        self._whole = np.isin(self._free, space.discrete)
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
            gaussian.widen(least_widths(gate.space, self._free, centre[self._free], self._walk.tuning.integer_width))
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
        _, best_f = min(self._walk.incumbent.rank, self.best.rank)
        behind = lowest - best_f
        if spread <= FLAT * abs(lowest):
            return "cloud-level", {"f": lowest}
        if self._walk.tuning.hopeless * spread < behind:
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
        enough = walk.gate.asked + walk.tuning.cloud_turn * n
        if self._cloud is None:
            if self._finished or walk.incumbent.f == math.inf:
                yield from walk.start_afresh(walk.tuning.candidates)
            else:  # Kinks or ripples may be all that stopped the best descent.
                yield from walk.jump(walk.incumbent)
            times = walk.tuning.cloud_size * walk.tuning.cloud_growth ** min(self._finished, 10)
            self._cloud = Cloud(walk, in_batches(int(times * (4 + 3 * math.log(n))), walk.batch))  # (48)
        else:
            yield from walk.jump(self._cloud.best)
        while not (ending := (yield from self._cloud.round())):
            if walk.gate.asked >= enough:
                return
        yield from walk.jump(self._cloud.best)
        self._cloud, self._finished = None, self._finished + 1
        cause, facts = ending
        yield from walk.descend(cause, model=False, **facts)

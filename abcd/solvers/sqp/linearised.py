"""The constraints as straight lines through the current point, and the steps that those allow."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abcd.core.feasibility import ON_SURFACE
from abcd.core.gate import Gate, Steps
from abcd.core.values import Outcome
from abcd.events import Array
from abcd.solvers.base import Point, best_of
from abcd.solvers.sqp.dual_qp import minimum_within
from abcd.solvers.sqp.model import quiet
from abcd.solvers.sqp.slopes import Slopes, from_differences, probe, spacings

DAMPING = 1e-6  # Of the steps that lower the violation equally, this prefers the shortest.
NOISE = 20  # A row from differences is taken to be off by this many times the box's resolution over their spacing.
CLEARANCE = 2  # In spacings: how far inside a wall the differences are taken.


def constraints_of(value: float) -> Array:
    """g and then h. It is empty if the evaluation failed without them."""
    assert isinstance(value, Outcome)
    return np.array([*value.g, *value.h])


def breaks_inequality(value: float) -> bool:
    """A point at which f has no value may still tell that."""
    return any(0 < g < math.inf for g in getattr(value, "g", ()))


class Proposal(NamedTuple):
    """`multipliers` is None if no step meets the lines. The step then only lowers their squared violation."""

    step: Array
    multipliers: Array | None


@dataclass
class Linearised:
    """c + jacobian @ p, along the free axes. `lengths` holds each row's length, by which its units cancel.

    `walls` marks the inequalities beyond which f was seen to have no value.
    """

    u: Array
    spacing: float
    noise: float
    slopes: Slopes
    c: Array
    jacobian: Array
    lengths: Array
    is_equality: Array
    walls: NDArray[np.bool_]

    @quiet
    def excess(self, c: Array) -> Array:
        """How far these values are from meeting each constraint."""
        return np.where(self.is_equality, np.abs(c), np.maximum(c, 0.0))

    @quiet
    def lagrangian_slope(self, multipliers: Array) -> Array:
        return self.slopes.gradient + multipliers @ self.jacobian

    def _inequalities(self, c: Array) -> NDArray[np.bool_]:
        """Those that have both a slope and a value."""
        return (self.lengths > 0) & (self.is_equality == 0) & np.isfinite(c)

    @quiet
    def depth_outside(self, c: Array) -> float:
        """Roughly how far these values are from meeting every inequality, in the unit cube. NaN if one is lost."""
        return float((c / self.lengths)[self._inequalities(self.c)].max(initial=0.0))

    @quiet
    def shortest_step(self, u: Array, c: Array, depth: float) -> Array | None:
        """From u, where the constraints are c, to this depth inside the inequalities and the box, if there is room."""
        used, n = self._inequalities(c), len(u)
        rows = np.vstack([(self.jacobian / self.lengths[:, None])[used], np.eye(n), -np.eye(n)])
        limits = np.concatenate([-(c / self.lengths)[used], 1 - u, u]) - depth
        try:
            found = minimum_within(np.zeros(n), np.eye(n), rows, limits, self.noise)
        except np.linalg.LinAlgError:
            return None
        return found[0] if found else None

    @quiet
    def propose(self, matrix: Array, c: Array, margin: Array | float) -> Proposal | None:
        """The model's minimum on the lines through `c`, staying `margin` inside each inequality if there is room."""
        sloped, n = np.flatnonzero(self.lengths > 0), len(self.u)
        of_row = np.concatenate([sloped, sloped[self.is_equality[sloped] > 0]])  # An equality is two inequalities.
        scales = np.where(np.arange(len(of_row)) < len(sloped), 1.0, -1.0) / self.lengths[of_row]
        rows = np.vstack([self.jacobian[of_row] * scales[:, None], np.eye(n), -np.eye(n)])
        limits = np.concatenate([-c[of_row] * scales, 1 - self.u, self.u])
        inside = np.pad(np.where(self.is_equality, 0.0, margin)[of_row], (0, 2 * n))
        # Dependent equalities can contradict each other by their rounding, so they may need some room.
        room = np.pad(self.is_equality[of_row] * ON_SURFACE / 10, (0, 2 * n))
        try:
            for wanted in (limits - inside, limits - inside + room, limits, limits + room):
                if found := minimum_within(self.slopes.gradient, matrix, rows, wanted, self.noise):
                    multipliers = np.bincount(of_row, found[1][: len(of_row)] * scales, len(c))
                    return Proposal(found[0], multipliers.astype(float))
            # One slack for each row, with a cost on its square.
            slacks = -np.eye(len(rows), len(of_row))
            costs = np.diag([DAMPING] * n + [1.0] * len(of_row))
            found = minimum_within(np.zeros(len(costs)), costs, np.hstack([rows, slacks]), limits - inside)
        except np.linalg.LinAlgError:
            return None
        return Proposal(found[0][:n], None) if found else None


def linearise(gate: Gate, at: Point, spacing: float, earlier: Linearised | None = None) -> Steps[Linearised]:
    """Beside a wall the differences are taken a little further in. In a corner no axis may have room on either side."""
    if earlier is None or not earlier.walls.any():
        earlier = yield from from_probes(gate, at, spacing)
        if not earlier.walls.any():
            return earlier
    free, base, c = list(gate.space.continuous), at, constraints_of(at.f)
    walls, clearance = earlier.walls & (c <= 0), CLEARANCE * float(spacings(gate, at, spacing).max())
    if earlier.depth_outside(np.where(walls, c + clearance * earlier.lengths, -1.0)) > 0:
        step = earlier.shortest_step(at.u[free], np.where(walls, c, math.nan), clearance)
        if step is not None:
            u = at.u.copy()
            u[free] += step
            inner = yield from best_of(gate, u[None], "clear")
            base = inner if inner.f < math.inf else at
    lines = yield from from_probes(gate, base, spacing)
    if (lines.walls & ~earlier.walls).any():
        return (yield from linearise(gate, at, spacing, replace(lines, walls=lines.walls | earlier.walls)))
    return replace(lines, u=at.u[free], c=c, walls=earlier.walls)


def from_probes(gate: Gate, at: Point, spacing: float, purpose: str = "gradient") -> Steps[Linearised]:
    """One batch of differences gives the slopes of f and of every constraint."""
    offsets, values = yield from probe(gate, at, spacing, purpose)
    free = list(gate.space.continuous)
    noise = np.clip(NOISE * np.take(gate.space.resolution, free).max() / spacing, ON_SURFACE, 1e-2)
    assert isinstance(at.f, Outcome)
    c = constraints_of(at.f)
    table = np.array([row if len(row := constraints_of(value)) else c + math.nan for value in values])
    columns = zip(table.T.reshape(len(c), *offsets.shape), c.tolist(), strict=True)
    jacobian = np.reshape([from_differences(offsets, *column).gradient for column in columns], (len(c), len(free)))
    slopes = from_differences(offsets, np.reshape(values, offsets.shape), float(at.f))
    lengths = np.nan_to_num([math.hypot(*row) for row in jacobian], posinf=0.0)
    is_equality = (np.arange(len(c)) >= len(at.f.g)).astype(float)
    walls = (table[np.isinf(values)] > 0).any(axis=0) & (c <= 0) & (is_equality == 0)
    return Linearised(at.u[free], spacing, noise, slopes, c, jacobian, lengths, is_equality, walls)

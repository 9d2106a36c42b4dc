"""The constraints as straight lines through the current point, and the steps that those allow."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abcd.core.feasibility import ON_SURFACE
from abcd.core.gate import Gate, Steps
from abcd.core.values import Outcome
from abcd.events import Array
from abcd.solvers.base import Point
from abcd.solvers.sqp.dual_qp import minimum_within
from abcd.solvers.sqp.model import quiet
from abcd.solvers.sqp.slopes import Slopes, from_differences, probe

DAMPING = 1e-6  # Of the steps that lower the violation equally, this prefers the shortest.
NOISE = 20  # A row from differences is taken to be off by this many times the box's resolution over their spacing.


def constraints_of(value: float) -> Array:
    """g and then h, for a value that is not bad."""
    assert isinstance(value, Outcome)
    return np.array([*value.g, *value.h])


class Proposal(NamedTuple):
    """`multipliers` is None if no step meets the lines. The step then only lowers their squared violation."""

    step: Array
    multipliers: Array | None


@dataclass
class Linearised:
    """c + jacobian @ p, along the free axes. `lengths` holds each row's length, by which its units cancel."""

    u: Array
    spacing: float
    noise: float
    slopes: Slopes
    c: Array
    jacobian: Array
    lengths: Array
    is_equality: Array

    @quiet
    def excess(self, c: Array) -> Array:
        """How far these values are from meeting each constraint."""
        return np.where(self.is_equality, np.abs(c), np.maximum(c, 0.0))

    @quiet
    def lagrangian_slope(self, multipliers: Array) -> Array:
        return self.slopes.gradient + multipliers @ self.jacobian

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


def linearise(gate: Gate, at: Point, spacing: float) -> Steps[Linearised]:
    """One batch of differences gives the slopes of f and of every constraint."""
    offsets, values = yield from probe(gate, at, spacing)
    free = list(gate.space.continuous)
    noise = np.clip(NOISE * np.take(gate.space.resolution, free).max() / spacing, ON_SURFACE, 1e-2)
    assert isinstance(at.f, Outcome)
    c = constraints_of(at.f)
    table = np.array([constraints_of(value) if value < math.inf else c + math.nan for value in values])
    columns = zip(table.T.reshape(len(c), *offsets.shape), c.tolist(), strict=True)
    jacobian = np.reshape([from_differences(offsets, *column).gradient for column in columns], (len(c), len(free)))
    slopes = from_differences(offsets, np.reshape(values, offsets.shape), float(at.f))
    lengths = np.nan_to_num([math.hypot(*row) for row in jacobian], posinf=0.0)
    is_equality = (np.arange(len(c)) >= len(at.f.g)).astype(float)
    return Linearised(at.u[free], spacing, noise, slopes, c, jacobian, lengths, is_equality)

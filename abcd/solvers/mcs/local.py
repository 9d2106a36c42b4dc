"""MCS's local search: line searches along the coordinates, then steps on a quadratic model in a trust box."""

import math
import sys

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.events import Array
from abcd.solvers.base import Point, moved
from abcd.solvers.box_qp import minimum_in_box
from abcd.solvers.mcs.parabola import Knot, Parabola, parabola
from abcd.solvers.sqp.model import quiet

COORDINATE_POINTS = 6
STEP_POINTS = 15
FIRST_STEP = 0.1
TRUST = 0.25
SPACING = sys.float_info.epsilon ** (1 / 3)
NEGLIGIBLE = 1e-13  # As a share of |f|.
SATURATED = 0.1  # A line search ends when its parabola promises less than this share of the gain so far.


def around_best(line: list[Knot]) -> list[Knot]:
    """The best knot, then its two neighbours, or the next two if it is at an end. On a tie the start is best."""
    line = sorted(line)
    best = min(range(len(line)), key=lambda k: (line[k][1], abs(line[k][0])))
    first = max(min(best - 1, len(line) - 3), 0)
    return [line[best], *(knot for knot in line[first : first + 3] if knot is not line[best])]


def next_place(line: list[Knot], low: float, high: float) -> float | None:
    """Where a line search that began at place 0 looks next, or None if it has little more to gain."""
    (t, f), *others = knots = around_best(line)
    offsets = sorted((place - t for place, _ in others), key=abs)
    model = parabola(*knots) if len(knots) == 3 else None
    left, right = min(offsets), max(offsets)
    if left * right > 0:  # No bracket yet: stride on, or look between the last two places at a bound.
        if low < t < high:
            ahead = sorted((-0.5 * offsets[0], -4 * offsets[0]))
            return min(max(t + (model.lowest(*ahead) if model else -offsets[0]), low), high)
        if model is None:
            return t + offsets[0] / 2
    if model is None:
        return t + offsets[-1] / 2
    step = model.lowest(min(left, 0.0), max(right, 0.0))
    return t + step if -model.rise(step) > SATURATED * (line[0][1] - f) else None


@quiet
def model_step(gradient: Array, hessian: Array, low: Array, high: Array) -> Array:
    """The model's minimum between `low` and `high`, with each curvature made positive."""
    scale = max(np.abs(hessian).max(), np.abs(gradient).max())
    if not 0 < scale < math.inf:
        return np.zeros(len(gradient))
    curvatures, directions = np.linalg.eigh(hessian / scale)
    convex = directions * np.maximum(np.abs(curvatures), 1e-12) @ directions.T
    try:
        return minimum_in_box(gradient / scale, convex, low, high)
    except np.linalg.LinAlgError:
        return np.zeros(len(gradient))


class LocalSearch:
    """The current point and the model about it. Vectors and places are offsets along the free coordinates."""

    def __init__(self, gate: Gate, start: Point) -> None:
        self.gate, self.at = gate, start
        self._free = list(gate.space.free)
        self._axes = np.eye(len(self._free))
        self._resolution = np.take(gate.space.resolution, self._free)
        self._gradient, self._hessian = np.zeros(len(self._free)), np.zeros_like(self._axes)
        self._reach = np.zeros(len(self._free))  # Along each axis, the offset at which to sample for cross terms.
        self._moves = 0

    def run(self, steps: int) -> Steps[Point]:
        yield from self._search_coordinates()
        trust, refitted_fully = TRUST, False
        for _ in range(steps):
            before = self.at.f
            ratio = yield from self._step(trust)
            gained = before - self.at.f > NEGLIGIBLE * abs(before)
            if refitted_fully and not gained:
                break
            trust = trust / 2 if ratio < 0.25 else min(2 * trust, 1.0) if ratio > 0.75 else trust
            refitted_fully = not (gained and abs(ratio - 1) <= 0.25)
            yield from self._refit(refitted_fully)
        return self.at

    def _search_coordinates(self) -> Steps[None]:
        for i, axis in enumerate(self._axes):
            first = FIRST_STEP if self.at.u[self._free[i]] <= 0.5 else -FIRST_STEP
            line = yield from self._search_line(axis, first, COORDINATE_POINTS)
            knots = around_best(line)
            self._fit_axis(i, knots)
            best = knots[0]
            yield from self._fit_pairs(i, best if best[0] else min(knots[1:], key=lambda knot: knot[1]))
            with np.errstate(all="ignore"):
                self._gradient[:i] += self._hessian[i, :i] * best[0]
            yield from self._move(best[0] * axis, best[1], 1.0)

    def _refit(self, fully: bool) -> Steps[None]:
        """Fit the slopes and the diagonal from close neighbours and, `fully`, the cross terms too."""
        u, h = self.at.u[self._free], np.clip(16 * self._resolution, SPACING, 0.25)
        first = np.where(u + h <= 1, h, -h)
        second = np.where((u - h >= 0) & (u + h <= 1), -h, 2 * first)
        values = yield from self._sample(np.concatenate([np.diag(first), np.diag(second)]), "model")
        for i, (a, b) in enumerate(zip(first.tolist(), second.tolist(), strict=True)):
            self._fit_axis(i, [(0.0, self.at.f), (a, values[i]), (b, values[len(u) + i])])
            if fully:
                yield from self._fit_pairs(i, (a, values[i]))

    def _fit_axis(self, i: int, knots: list[Knot]) -> None:
        model = (parabola(*knots) if len(knots) == 3 else None) or Parabola(0.0, 0.0)
        self._gradient[i], self._hessian[i, i] = model.slope, 2 * model.bend
        self._reach[i] = min(knots[1:], key=lambda knot: knot[1])[0] - knots[0][0]

    def _fit_pairs(self, i: int, knot: Knot) -> Steps[None]:
        """One sample for each earlier axis, beside a known place of axis i, gives the term that joins the two."""
        (place, f), reach = knot, self._reach[:i]
        values = yield from self._sample(place * self._axes[i] + reach[:, None] * self._axes[:i], "model")
        with np.errstate(all="ignore"):
            rise = reach * (self._gradient[:i] + self._hessian.diagonal()[:i] * reach / 2)
            cross = (np.array(values) - f - rise) / (place * reach)
        self._hessian[i, :i] = self._hessian[:i, i] = np.where(np.isfinite(cross), cross, 0.0)

    def _step(self, trust: float) -> Steps[float]:
        """Search along the model's step, and return the gain over the predicted gain."""
        u = self.at.u[self._free]
        step = model_step(self._gradient, self._hessian, np.maximum(-u, -trust), np.minimum(1 - u, trust))
        with np.errstate(all="ignore"):
            promise = Parabola(float(self._gradient @ step), float(step @ self._hessian @ step) / 2)
        predicted, before = -promise.rise(1.0), self.at.f
        if not NEGLIGIBLE * abs(before) < predicted < math.inf or (np.abs(step) < self._resolution).all():
            return 0.0
        line = yield from self._search_line(step, 1.0, STEP_POINTS, predicted)
        length, f = around_best(line)[0]
        yield from self._move(length * step, f, length)
        return (before - f) / predicted

    def _search_line(
        self, direction: Array, first: float, points: int, predicted: float = math.nan
    ) -> Steps[list[Knot]]:
        """Sample multiples of `direction`. The first is enough if it gains about as much as was `predicted`."""
        moving = direction != 0
        u, along = self.at.u[self._free][moving], direction[moving]
        with np.errstate(over="ignore"):
            ends = np.array([-u, 1 - u]) / along
            shortest = float((self._resolution[moving] / np.abs(along)).min())
        low, high = float(ends.min(axis=0).max()), float(ends.max(axis=0).min())
        line, place = [(0.0, self.at.f)], first
        while True:
            (f,) = yield from self._sample(place * direction[None], "local")
            line.append((place, f))
            as_predicted = len(line) == 2 and abs(self.at.f - f - predicted) <= 0.25 * predicted
            following = None if as_predicted or len(line) == points else next_place(line, low, high)
            if following is None or any(abs(following - known) < shortest for known, _ in line):
                return line
            place = following

    def _move(self, offset: Array, f: float, length: float) -> Steps[None]:
        if f < self.at.f:
            before, self.at = self.at, Point(self._points(offset[None])[0], f)
            self._moves += 1
            yield moved(self._moves, before, self.at, length)

    def _points(self, offsets: Array) -> Array:
        points = np.tile(self.at.u, (len(offsets), 1))
        points[:, self._free] += offsets
        return points.clip(0.0, 1.0)

    def _sample(self, offsets: Array, purpose: str) -> Steps[list[float]]:
        return self.gate.sample(self._points(offsets), purpose)

"""A descent that needs one evaluation a step: fit a quadratic to the points so far, and try its minimum nearby."""

import math
from collections.abc import Sequence

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.events import Array, Facts, Noted
from abcd.solvers.base import Point, evaluated, moved
from abcd.solvers.plus.ellipsoid import drawn
from abcd.solvers.plus.integers import ordered_axes, snapped
from abcd.solvers.plus.quadratic import Quadratic, minimum_in_region
from abcd.solvers.plus.region import Region
from abcd.solvers.plus.tuning import Tuning
from abcd.solvers.sqp.model import quiet

MOST_EARLIER_POINTS = 2000


class Samples:
    """The distinct points with finite values that models may be fitted to."""

    def __init__(self) -> None:
        self._points: dict[bytes, Point] = {}

    def __contains__(self, u: Array) -> bool:
        return u.tobytes() in self._points

    def add(self, points: Sequence[Point]) -> list[Point]:
        """Returns those that were added."""
        new = {key: point for point in points if (key := point.u.tobytes()) not in self._points and point.f < math.inf}
        self._points |= new
        return list(new.values())

    def nearest(self, start: Point, held: list[int]) -> list[Point]:
        """Those nearest to `start` that agree with it on the `held` axes."""
        self.add([start])
        points = list(self._points.values())
        offsets = np.array([point.u for point in points]) - start.u
        rows = np.argsort((offsets * offsets).sum(axis=1), kind="stable")
        return [points[row] for row in rows[~offsets[rows][:, held].any(axis=1)][:MOST_EARLIER_POINTS]]


class ModelSearch:
    """A trust-region method without derivatives, of BOBYQA's kind. Choices are held still."""

    def __init__(
        self, gate: Gate, rng: np.random.Generator, batch: int, start: Point, samples: Samples, tuning: Tuning
    ) -> None:
        self._tuning = tuning
        self._gate, self._rng, self._batch, self._samples, self.at = gate, rng, batch, samples, start
        self._axes = ordered_axes(gate.space)
        self._whole = np.isin(self._axes, gate.space.discrete)
        self._region = Region(np.take(gate.space.resolution, self._axes), self._whole, tuning)
        self._model = Quadratic(len(self._axes), tuning, rough=bool(self._whole.any()))
        self._points, self._values = np.empty((0, len(self._axes))), np.empty(0)
        self._keep(samples.nearest(start, [axis for axis in gate.space.discrete if axis not in self._axes]))
        self._moves = 0

    def run(self, enough: float) -> Steps[bool]:
        """Returns True once the region has shrunk to a point, or False once `enough` points have been asked for."""
        region, tuning, n, batched = self._region, self._tuning, len(self._axes), self._batch > 1
        first, failed = True, False
        while not region.is_a_point:
            if self._gate.asked >= enough:
                return False
            near = self._fit()
            # With few points near, a failure may be the fault of the fit and not of the radius.
            few_points = len(near) < n
            needs_points = few_points and (first or (failed and not batched))
            count, first, failed = n - len(near) if first else 1, False, False
            if needs_points and (yield from self._explore(near, count)):
                continue
            step, promise = self._best_step()
            before, length = self.at, region.length(step)
            if length < tuning.shortest_step or not promise > 0:
                failed = True
                region.resize(tuning.shrink)
                if batched and not region.is_a_point:
                    yield from self._explore(near, 1)
                continue
            share = yield from self._try(step, promise, length)
            failed = share < tuning.poor
            if batched:
                factor = tuning.grow_after_batch * region.length((self.at.u - before.u)[self._axes])
            elif failed:
                factor = 1 - 1 / n if few_points else 0.0  # Slowly enough to gain the n points that a slope needs.
            else:
                factor = tuning.grow * length if share > tuning.good else length
            region.resize(max(factor, tuning.shrink), self._model.hessian)
        return True

    def _fit(self) -> Array:
        """Fit the model to the nearest points. Returns the offsets, in radii, of those that are near."""
        offsets = (self._points - self.at.u[self._axes]) @ self._region.to_ball.T
        squares = (offsets * offsets).sum(axis=1)
        rows = np.argsort(squares, kind="stable")
        rows = rows[squares[rows] > 0][: self._model.most_points]
        self._model.fit(self._region, offsets[rows], self._values[rows], self.at.f)
        return offsets[rows[squares[rows] < self._tuning.near**2]]

    @quiet
    def _best_step(self) -> tuple[Array, float]:
        """The step to the model's minimum in the region, and the gain that it promises, in the model's unit."""
        model, region, u = self._model, self._region, self.at.u[self._axes]
        margin = self._whole * region.shortest / 2
        low, high = np.minimum(margin - u, 0), np.maximum(1 - margin - u, 0)
        steps = minimum_in_region(model.gradient, model.hessian, region.metric, low, high)[None]
        if self._whole.any():
            steps = self._roundings(steps[0])
        gains = model.gains(steps)
        return steps[gains.argmax()], float(gains.max())

    def _roundings(self, step: Array) -> Array:
        """No step, and many near this one that end on new whole numbers. The reals follow along the model's valley."""
        model, region, u, real = self._model, self._region, self.at.u[self._axes], ~self._whole
        sizes = np.linspace(0, self._tuning.rounding_noise, self._tuning.roundings)[:, None]
        noise = self._rng.standard_normal((len(sizes), len(u))) * region.shortest * self._whole * sizes
        shifts = (self._placed(step + noise)[:, self._axes] - u - step) * self._whole
        if real.any():
            held_back = np.abs(model.gradient + model.hessian @ step)[real].max() * region.radius  # By the region.
            stiffness = (model.hessian + held_back * region.metric)[real][:, real]
            curvatures = np.linalg.eigvalsh(stiffness)
            if curvatures[0] > 1e-12 * curvatures[-1] + 1e-100:
                shifts[:, real] = -np.linalg.solve(stiffness, model.hessian[real] @ shifts.T).T
        points = self._placed(step + shifts)
        return np.vstack([u, points[self._gate.is_new(points)][:, self._axes]]) - u

    def _try(self, step: Array, promise: float, length: float) -> Steps[float]:
        """Evaluate the step, and the rest of a batch around its end. Returns the share of the promise that it kept."""
        model, before, spread = self._model, self.at, self._tuning.batch_spread * min(max(length, 0.1), 1)
        around = self._directions(self._batch - 1) @ self._region.shape.T * spread
        yield self._noted("model-step", {"points": model.points, "promise": promise * model.unit})
        found = yield from self._sample(np.vstack([step, step + around]), "model")
        return (before.f - found[0].f) / model.unit / promise

    def _explore(self, near: Array, count: int) -> Steps[bool]:
        """Evaluate points in the directions that the near ones cover least. Returns False if none would be new."""
        squares = (near * near).sum(axis=1, keepdims=True)
        covered = near / np.sqrt(squares) / (1 + squares)
        directions = np.linalg.eigh(covered.T @ covered)[1].T[:count]
        directions = np.vstack([directions, self._directions(-count % self._batch)])
        steps = directions @ (self._region.shape * np.where(self._whole, 1.0, self._tuning.spread)).T
        # Go downhill by the model, unless the box leaves more room the other way.
        steps *= np.where(steps @ self._model.gradient > 0, -1.0, 1.0)[:, None]
        u = self.at.u[self._axes]
        ahead, behind = (np.abs((u + way).clip(0, 1) - u).sum(axis=1, keepdims=True) for way in (steps, -steps))
        steps = np.where(behind > 1.001 * ahead, -steps, steps)
        if self._whole.any() and not any(self._gate.is_new(self._placed(steps))):
            return False
        yield self._noted("model-explores", {})
        yield from self._sample(steps, "explore")
        return True

    def _directions(self, count: int) -> Array:
        z = self._rng.standard_normal((count, len(self._axes)))
        return z / np.linalg.norm(z, axis=1, keepdims=True)

    def _placed(self, steps: Array) -> Array:
        points = np.tile(self.at.u, (len(steps), 1))
        points[:, self._axes] += steps
        return snapped(self._gate.space, points)

    def _sample(self, steps: Array, purpose: str) -> Steps[list[Point]]:
        """Move to the best of the points if it is better."""
        points = self._placed(steps)
        if self._batch > 1 and not self._gate.space.discrete:  # With integers, the gate pays for no point twice.
            self._move_repeats(points)
        found = yield from evaluated(self._gate, points, purpose)
        self._keep(self._samples.add(found))
        if (best := min(found, key=lambda point: point.f)).f < self.at.f:
            self._moves += 1
            is_the_step = purpose == "model" and np.allclose((best.u - self.at.u)[self._axes], steps[0], 1e-6, 1e-15)
            yield moved(self._moves, self.at, best, float(is_the_step))
            self.at = best
        return found

    def _move_repeats(self, points: Array) -> None:
        """One variable has only two directions, and a bound stops many steps at the same point."""
        taken = set()
        for point in points:
            if point in self._samples or point.tobytes() in taken:
                shift = self._region.shape @ self._directions(1)[0] * self._rng.uniform(0, self._tuning.spread)
                point[self._axes] = np.abs((point[self._axes] + shift + 1) % 2 - 1)  # Mirrored into the cube.
            taken.add(point.tobytes())

    def _keep(self, points: Sequence[Point]) -> None:
        if points:
            self._points = np.vstack([self._points, np.array([point.u for point in points])[:, self._axes]])
            self._values = np.append(self._values, [point.f for point in points])

    def _noted(self, cause: str, facts: Facts) -> Noted:
        return drawn(cause, facts | {"radius": self._region.radius}, self.at.u, self._axes, self._region.shape)

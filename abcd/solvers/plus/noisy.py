"""ABCD+ under noise: a cloud of random points follows a surface that is fitted to them. It takes no differences."""

import math

import numpy as np
from numpy.typing import NDArray

from abcd.core.best import violation_of
from abcd.core.gate import Steps
from abcd.core.noisy_gate import SURE, NoisyGate
from abcd.events import Array, Estimate, StartChosen, Stopped, Switched
from abcd.solvers.base import Point, evaluated, in_batches, stratified
from abcd.solvers.box_qp import minimum_in_box
from abcd.solvers.plus.ellipsoid import drawn
from abcd.solvers.plus.integers import least_widths, ordered_axes, snapped
from abcd.solvers.plus.surface import Scale, Surface
from abcd.solvers.plus.tuning import Noise
from abcd.solvers.sqp.inside import get_inside
from abcd.solvers.sqp.model import quiet

HUGE = 1e300  # Differences of larger values could overflow.


def estimate(draws: Array, behind: Array) -> Estimate | None:
    """From draws at the latest points believed best, which the fit puts so far `behind` the new one.

    Each point was chosen before its draw, so no luck is in their mean. The fit's gain may be luck, so it only
    widens the error.
    """
    if (count := len(draws)) < 2:
        return None
    size, gain = float(np.abs(draws).max()) or 1.0, float(behind.mean()) / 2  # Squares of huge values would overflow.
    noise = size * float((draws / size).std(ddof=1))
    few = 1 + 1.5 / (count - 1)  # Roughly Student's t over the normal quantile.
    return Estimate(size * float((draws / size).mean()), math.hypot(few * noise / math.sqrt(count), gain), noise)


class FittedCloud:
    """The points mean + shape z, for standard normal z, with the values that they gave."""

    def __init__(
        self, gate: NoisyGate, rng: np.random.Generator, tuning: Noise, points: list[Point], mean: Array
    ) -> None:
        space = self._space = gate.space
        self._rng, self._tuning, self._axes = rng, tuning, ordered_axes(space)
        self._choices = [axis for axis in space.free if axis not in self._axes]
        n = len(self._axes)
        owners = [*range(n), *(n + k for k, axis in enumerate(self._choices) for _ in range(space.count(axis)))]
        self._surface, self._terms = Surface(n, owners, tuning), n * (n + 1) // 2 + 1 + len(owners)
        self.mean, self.shape, self._path = mean[self._axes], tuning.first_width * np.eye(n), np.zeros(n)
        self._u, self._f, self._violations = np.empty((0, space.n)), np.empty(0), np.empty(0)
        self._at_best: list[int] = []  # The rows that were drawn at a point believed best.
        self.add(points)

    def add(self, points: list[Point]) -> None:
        self._u, self._f = np.vstack([self._u, *(p.u for p in points)]), np.append(self._f, [p.f for p in points])
        self._violations = np.append(self._violations, [violation_of(point.f) for point in points])

    def _nearest(self) -> tuple[NDArray[np.intp], Array, Array]:
        """The rows to fit, their weights, and the map from the cube to coordinates in which they spread by about 1."""
        tuning, n, to_ball = self._tuning, len(self._axes), np.linalg.inv(self.shape)
        squares = (((self._u[:, self._axes] - self.mean) @ to_ball.T) ** 2).sum(axis=1)
        enough = np.sort(squares[self._f < math.inf])[: tuning.points_per_term * self._terms][-1]
        weights = 1 / (1 + (squares / max(tuning.reach * (n + 2), enough)) ** 3)
        most = int(tuning.most_points + tuning.more_points * math.sqrt(len(squares)))
        rows = np.flatnonzero(weights > 0.1)[-most:]
        spread = math.sqrt(np.average(squares[rows], weights=weights[rows]) / max(n, 1))
        return rows, weights[rows], to_ball / max(spread, 0.1)

    def _coordinates(self, u: Array) -> Array:
        counts = map(self._space.count, self._choices)
        options = [np.floor(u[:, [i]] * k) == np.arange(k) for i, k in zip(self._choices, counts, strict=True)]
        return np.hstack([(u[:, self._axes] - self._origin) @ self._to_fit.T, *options])

    @quiet
    def advance(self, batch: int) -> tuple[Array, Estimate | None, int]:
        """Fit and move. Returns the next points, the best first, with its estimate and the number of values fitted."""
        tuning, surface = self._tuning, self._surface
        (rows, weights, self._to_fit), self._origin = self._nearest(), self.mean
        u, violations = self._u[rows], self._violations[rows]
        f = np.minimum(self._f[rows], self._f[self._f < math.inf].max()).clip(-HUGE, HUGE)
        scale, good = Scale(f, weights, tuning), violations == 0
        # Points that fail or break a constraint count as poor, and the more so the worse they are.
        poor = np.maximum(scale.y, 0) + np.sort(violations).searchsorted(violations) / len(rows)
        surface.fit(self._coordinates(u), np.where(good, scale.y, poor), weights)
        liked, aim = u[surface.fitted.argmin()], self.mean
        tried = np.flatnonzero(good & np.isin(rows, self._at_best))
        tried = tried[-max(tuning.fewest_averaged, len(tried) // 2) :]
        if self._axes:
            jitter = float(np.median(np.abs(np.diff(scale.y[tried])))) if len(tried) > 2 else 0.0
            uncertainty = surface.noise * math.sqrt(self._terms / weights.sum())
            aim = self._move(self._coordinates(liked[None])[0], max(uncertainty, tuning.temperature * jitter))
        size = max(tuning.fewest_drawn, len(self._space.free) // 2, int(tuning.drawn_share * weights.sum())) + 1
        points = self._around(liked, self.mean, np.ones(in_batches(size, batch)))
        # The best is looked for near the point that the fit likes, at many distances, and where the cloud is going.
        candidates = self._around(liked, liked[self._axes], np.geomspace(*tuning.candidate_lengths, tuning.candidates))
        candidates[:2], candidates[:2, self._axes] = liked, [self.mean, aim]
        means, deviations = surface.at(self._coordinates(candidates := snapped(self._space, candidates)))
        best, repeats = (means + tuning.caution * deviations).argmin(), max(1, round(tuning.repeated_share * size))
        points[:repeats] = candidates[best]
        self._at_best += range(len(self._f), len(self._f) + repeats)
        self.mean = self.mean + tuning.pull * (candidates[best, self._axes] - self.mean)
        behind = scale.undo(surface.fitted[tried]) - scale.undo(means[best])
        return snapped(self._space, points), estimate(f[tried], behind), len(rows)

    def _around(self, liked: Array, centre: Array, lengths: Array) -> Array:
        """A point for each of these multiples of the cloud's width. Most keep the options of `liked`."""
        points, z = np.tile(liked, (len(lengths), 1)), self._rng.standard_normal((len(lengths), len(self._axes)))
        points[:, self._axes] = centre + lengths[:, None] * z @ self.shape.T
        chances, options = self._rng.random((2, len(lengths), len(self._choices)))
        points[:, self._choices] = np.where(chances < self._tuning.other_option, options, liked[self._choices])
        return points

    def _move(self, liked: Array, least: float) -> Array:
        """Multiply the cloud's density by exp(-q / T), for the surface's quadratic part q, and widen it a little.

        The cloud so settles where f varies over it by about T, which is at `least` what the noise allows.
        Returns the end of a bolder step.
        """
        tuning, n, shape, mean = self._tuning, len(self._axes), self.shape, self.mean
        to_fit = self._to_fit @ shape
        gradient, hessian = self._surface.derivatives(to_fit[0, 0], liked[n:])
        signed, directions = np.linalg.eigh(to_fit.T @ hessian @ to_fit)
        curvatures, slopes = np.maximum(signed, 0.0), gradient @ to_fit @ directions
        # At most, the variance halves and the mean moves by one radius of the cloud.
        temperature = max(least, float(curvatures[-1]), 1e-12)
        while np.linalg.norm(slopes / (curvatures + temperature)) > math.sqrt(n):
            temperature *= 1.2
        to_ball = directions.T @ np.linalg.inv(shape)
        bold, matrix = (to_ball.T * (curvatures + share * temperature) @ to_ball for share in (tuning.caution, 1))
        aim, step = (minimum_in_box(slopes @ to_ball, one, -mean, 1 - mean) for one in (bold, matrix))
        self._path += tuning.path_rate * (step - self._path)
        along = np.linalg.solve(shape, self._path)
        moved = shape + tuning.path_stretch * np.outer(self._path, along) / max(1.0, float(along @ along))
        moved = tuning.widening * moved @ directions / np.sqrt(1 + (signed / temperature).clip(min=-tuning.ridge))
        # A slope that is left over presses on a bound, and narrows the cloud there.
        pressure = np.abs(slopes @ to_ball + matrix @ step) * np.linalg.norm(shape, axis=1) / temperature
        moved /= np.sqrt(1 + pressure.clip(max=1))[:, None]
        self.mean, widths = (mean + step).clip(0, 1), np.linalg.norm(moved, axis=1)
        narrowest = least_widths(self._space, self._axes, self.mean, tuning.integer_width)
        turns, lengths, _ = np.linalg.svd(moved * (widths.clip(narrowest, tuning.widest) / widths)[:, None])
        self.shape = turns * lengths.clip(min=1e-7 * lengths[0]) @ turns.T  # The symmetric root keeps to the axes.
        return mean + aim


def _first_points(gate: NoisyGate, rng: np.random.Generator, size: int, first: Array) -> Steps[list[Point]]:
    """Spread points, and more for as long as none has a value."""
    points: list[Point] = []
    while all(point.f == math.inf for point in points):
        spread = np.vstack([first, stratified(gate, rng, size - 1)]) if not points else stratified(gate, rng, size)
        points += yield from evaluated(gate, snapped(gate.space, spread), "start")
        if all(point.f == math.inf for point in points):
            points.append((yield from get_inside(gate, points[-len(spread)])))
    return points


def under_noise(gate: NoisyGate, rng: np.random.Generator, batch: int, tuning: Noise) -> Steps[Stopped]:
    """A cloud ends once half of its life has brought no sure gain. The next, from elsewhere, gets twice as long."""
    space, n, axes = gate.space, len(gate.space.free), ordered_axes(gate.space)
    known = [Point(snapped(space, u), f) for u, f in gate.known()]
    first = np.full(space.n, 0.5) if space.start is None else space.start
    life, size, highest = tuning.life * n, 2 * n + 2, math.inf  # The answer's true value is at most `highest`.
    while True:
        began = gained_at = gate.asked
        points = yield from _first_points(gate, rng, in_batches(size, batch), first)
        at_x0 = first is space.start
        starts = points[:1] if at_x0 else sorted(known + points, key=lambda point: point.rank)[:2]
        yield StartChosen(starts[0].vector, float(starts[0].f))
        cloud = FittedCloud(gate, rng, tuning, known + points, np.mean([point.u for point in starts], axis=0))
        lowest, leads, rounds = math.inf, False, 0
        while gate.asked - began < max(life, 2 * (gained_at - began)):
            (u, believed, fitted), rounds = cloud.advance(batch), rounds + 1
            centre, width = u[0].copy(), float(np.linalg.norm(cloud.shape, axis=1).max(initial=0.0))
            centre[axes], facts = cloud.mean, {"round": rounds, "size": len(u), "width": width, "points": fitted}
            yield drawn("cloud-fitted", facts, centre, axes, cloud.shape)
            upper = believed.mean + SURE * believed.error if believed else math.inf
            leads |= upper < highest
            values = yield from gate.sample_with_best(u, "fitted", believed if leads else None)
            cloud.add(list(map(Point, u, values)))
            if believed and not violation_of(values[0]):
                highest = upper if leads else highest
                if upper < lowest:
                    lowest, gained_at = believed.mean, gate.asked
        first, life, size, known = rng.random(space.n), 2 * life, life // 10, []
        yield Switched("start", cause="fitted-next", facts={"spent": gate.asked - gained_at})

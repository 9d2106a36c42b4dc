"""The way down from the answer: line searches that keep to the constraints, and whether their gain matters."""

import math
from dataclasses import dataclass

import numpy as np

from abcd.diagnosis.answer.model import Model, least_within
from abcd.diagnosis.answer.vicinity import Sampling, Vicinity
from abcd.events import Array

SURE = 4  # A gain must be this many standard deviations of the noise.
ON_SURFACE = 1e-8  # How near, in z, a point must be to an equality.
CORRECTIONS, SHRINKS, FURTHEST = 8, 5, 100
# A gain matters if it is LARGE as a share of f's scale. If its point is FAR in z, less will do.
LARGE, FAR, SMALL = 1e-3, 0.01, 1e-5
# A start far up a wall makes that scale huge, so this share of f itself matters too. Solvers' tolerances are absolute
# below 1, so it must also be SMALL beside 1.
OF_F = 1e-3


@dataclass(frozen=True)
class Point:
    """`f` is inf where the function failed or a constraint is broken."""

    z: Array
    values: Array
    f: float

    def distance(self, other: "Point") -> float:
        return float(np.abs(self.z - other.z).max(initial=0.0))


class Descent:
    """`way` leads from the answer to the lowest point so far. `scale` is the size of the changes in f that count."""

    def __init__(self, vicinity: Vicinity, start: Point, noise: float) -> None:
        self.vicinity, self.start, self.noise = vicinity, start, noise
        from_first = float(vicinity.case.record.f[0]) - start.f
        self.way, self.scale = [start], min(vicinity.case.gain, from_first if from_first >= 0 else math.inf)
        self._allowed = vicinity.violations(start.values)
        self._jacobian = np.zeros((vicinity.n, len(start.values)))

    @property
    def lowest(self) -> Point:
        return self.way[-1]

    @property
    def gain(self) -> float:
        return self.start.f - self.lowest.f

    @property
    def enough(self) -> float:
        """A second difference with five good digits, or as many as the noise leaves within a short step."""
        return max(30 * self.noise, min(1e5 * self.noise, 1e-6 * self.scale))

    def matters(self, gain: float, distance: float) -> bool:
        if gain <= SURE * self.noise:
            return False
        is_share_of_f = gain > OF_F * abs(self.start.f) and gain > SMALL * min(self.scale, 1.0)
        return gain > LARGE * self.scale or (distance > FAR and (gain > SMALL * self.scale or is_share_of_f))

    @property
    def has_led_down(self) -> bool:
        return self.matters(self.gain, self.start.distance(self.lowest))

    @property
    def has_ended_lower(self) -> bool:
        """Once the search is over, a share of f matters however near its point is, unless f only goes to 0."""
        is_share_of_f = (
            LARGE * min(self.scale, 1.0) < self.gain and 0.02 < self.gain / abs(self.start.f or math.inf) < 0.9
        )
        return self.has_led_down or (is_share_of_f and self.gain > SURE * self.noise)

    def learn_constraints(self, model: Model) -> None:
        """From a model along the axes. No point need be more feasible than the answer is."""
        self._jacobian = model.slopes / model.steps.diagonal()[:, None]
        rounding = ON_SURFACE * np.linalg.norm(self._jacobian[:, 1:], axis=0)
        rounding[: self.vicinity.inequalities] = 0
        self._allowed = np.maximum(self.vicinity.violations(self.start.values), rounding)

    @property
    def distance_to_feasible(self) -> float:
        """From the answer, in z, by the slopes of the constraints."""
        violations = self.vicinity.violations(self.start.values)
        return float((violations / np.linalg.norm(self._jacobian[:, 1:], axis=0))[violations > 0].max(initial=0.0))

    def is_feasible(self, values: Array) -> bool:
        return bool(np.isfinite(values[0]) and (self.vicinity.violations(values) <= self._allowed).all())

    def point_near(self, z: Array) -> Sampling[Point]:
        """z, brought back within the bounds, and within the constraints by Broyden's method."""
        vicinity, jacobian, axes = self.vicinity, self._jacobian.copy(), np.eye(len(z))
        z = z.clip(vicinity.low, vicinity.high)
        (values,) = yield from vicinity.sample(z[None])
        for _ in range(CORRECTIONS):
            if np.isnan(values[0]) or self.is_feasible(values):
                break
            aim = values.copy()  # A little inside each inequality, or the steps would only close in on it.
            aim[1 : 1 + vicinity.inequalities] += 0.01 * vicinity.violations(values)[: vicinity.inequalities]
            move = least_within(vicinity, z, aim, jacobian, axes, np.zeros(len(z)))[0]
            if not move.any():
                break
            z, before = (z + move).clip(vicinity.low, vicinity.high), values
            (values,) = yield from vicinity.sample(z[None])
            jacobian += np.outer(move, values - before - move @ jacobian) / (move @ move)
        return Point(z, values, float(values[0]) if self.is_feasible(values) else math.inf)

    def line(self, origin: Point, step: Array, shrinks: int = SHRINKS) -> Sampling[list[Point]]:
        """The origin, then ever lower points along the step, which grows for as long as f falls."""
        found, length = [origin], float(np.abs(step).max(initial=0.0))
        if not 0 < length < math.inf:
            return found
        step = step / max(length, 1.0)
        for shrunk in range(shrinks + 1):
            point = yield from self.point_near(origin.z + step / 4**shrunk)
            if point.f < origin.f:
                break
        else:
            return found
        while found[-1].f - point.f > 0.01 * (origin.f - found[-1].f):
            found.append(point)
            if shrunk or point.distance(origin) > FURTHEST:
                break
            step = 3 * step
            point = yield from self.point_near(origin.z + step)
        return found

    def follow(self, points: list[Point]) -> None:
        """Take this way, which begins at a point of the present one, if it ends lower."""
        if points[-1].f < self.lowest.f:
            fork = next(k for k, point in enumerate(self.way) if point is points[0])
            self.way[fork:] = points

    def fill_in(self) -> Sampling[None]:
        """A way of one long step gets some points in between, to be drawn. It ends at any that is clearly lower."""
        if len(self.way) == 2:
            for share in (0.25, 0.5, 0.75):
                point = yield from self.point_near(share * self.lowest.z)
                self.way[-1:-1] = [point] if point.f < math.inf else []
            lowest = int(np.argmin([point.f for point in self.way]))
            if self.way[lowest].f < self.lowest.f - SURE * self.noise:
                del self.way[lowest + 1 :]

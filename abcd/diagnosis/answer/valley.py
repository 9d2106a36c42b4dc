"""Walk along the floor of a valley: move one variable, and let the others find the lowest place again."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abcd.diagnosis.answer.descent import SURE, Descent, Point
from abcd.diagnosis.answer.model import Model, add_cross_terms, measure, newton, principal
from abcd.diagnosis.answer.vicinity import Sampling
from abcd.events import Array

SOFT = 1e-4  # A curvature below this share of that along the axes may be none at all.
PLACES = (0.02, 0.1, 0.3)  # How far the walk moves its variable.
LONG_ENOUGH = 0.09
INVOLVED = 0.01  # The least share of a direction at which a variable takes part in it.
CORRECTIONS, FINE_STEP = 6, 1e-6


@dataclass(frozen=True)
class Valley:
    """f is level at these points, in order along it. `moved` are positions in z, the walk's own variable first."""

    points: list[Point]
    moved: list[int]


def _level_within(descent: Descent, wall: float) -> float:
    """The change in f that is still none. `wall` is what it would be if the other variables did not follow."""
    return max(2 * SURE * descent.noise, min(1e-9 * wall, 1e-7 * abs(descent.lowest.f)), 1e-15 * wall)


def _floor(descent: Descent, z: Array, steps: Array, level: float, tolerance: float) -> Sampling[Point]:
    """Newton's method across the valley, until f is down to the `level` or clearly will not be."""
    point = yield from descent.point_near(z)
    for _ in range(CORRECTIONS if len(steps) else 0):
        if not tolerance < abs(point.f - level) < math.inf:
            break
        model = yield from measure(descent.vicinity, point.z, point.values, steps, descent.enough)
        if len(steps) <= 3:
            yield from add_cross_terms(descent.vicinity, model)
        before, step = point, newton(descent.vicinity, model, descent.noise).step
        point = min(point, (yield from descent.point_near(model.centre + step)), key=lambda one: one.f)
        if point is before:
            point = (yield from descent.line(point, step / 4, shrinks=1))[-1]
        if before.f - point.f < 0.1 * abs(point.f - level):
            break
    return point


@dataclass(frozen=True)
class Course:
    """The `tangent` moves the `pivot` by 1. `across` holds steps for the others, and `curvature` is the pivot's own."""

    pivot: int
    tangent: Array
    across: Array
    curvature: float

    def wall(self, distance: float) -> float:
        """How much f would rise if the pivot went this far and the others did not follow."""
        return self.curvature * distance**2 / 2


def _walk(descent: Descent, course: Course, tangent: Array) -> Sampling[list[Point]]:
    """From the lowest point, for as long as the floor neither rises nor falls by an amount that matters."""
    found = [origin := descent.lowest]
    for place in PLACES:
        last = found[-1]
        ahead = min(place - abs(last.z - origin.z)[course.pivot], 0.9 * descent.vicinity.room(last.z, tangent))
        if ahead < place / 4:
            break
        tolerance = _level_within(descent, course.wall(place))
        point = yield from _floor(descent, last.z + ahead * tangent, course.across, last.f, tolerance)
        if point.f > last.f + tolerance:
            break
        found.append(point)
        tangent = (point.z - last.z) / ahead
        if descent.matters(descent.start.f - point.f, descent.start.distance(point)):
            descent.follow(found)
            break
    return found


def _courses(descent: Descent, model: Model, held: NDArray[np.bool_]) -> Iterator[Course]:
    """One for each direction in which a model along the axes has next to no curvature, and one to spare."""
    vicinity, free = descent.vicinity, np.flatnonzero(~held)
    hessian = (model.bends[..., 0] / np.outer(model.lengths, model.lengths))[np.ix_(free, free)]
    idle = np.abs(hessian.diagonal()) * PLACES[-1] ** 2 < 1000 * descent.noise
    hessian[idle], hessian[:, idle] = 0, 0
    curvatures, directions = principal(hessian, descent.noise)
    soft = np.linalg.qr(directions[np.abs(curvatures) < SOFT].T)[0]
    projector, axes = soft @ soft.T, np.eye(vicinity.n)[free]
    for k in np.argsort(-projector.diagonal()):
        if projector[k, k] < 0.1:
            return
        involved = np.abs(projector[k]) > 0.1 * INVOLVED * projector[k, k]
        tangent = (projector[k] * involved / projector[k, k]) @ axes
        involved[k] = False
        stiffness, across = principal(hessian[np.ix_(involved, involved)], descent.noise)
        steps = vicinity.steps_along(across[stiffness > SOFT] @ axes[involved], FINE_STEP)
        yield Course(int(free[k]), tangent, steps, float(abs(hessian[k, k])))
        if soft.shape[1] == 1:
            return


def find_valleys(descent: Descent, model: Model, held: NDArray[np.bool_], valleys: list[Valley]) -> Sampling[None]:
    """Each is added as soon as it is known, in case the budget ends. A floor that falls adds to the descent."""
    failures = 0
    for course in _courses(descent, model, held):
        if any(course.pivot in valley.moved for valley in valleys):
            continue
        points, known = [descent.lowest], len(valleys)
        for sign in (1, -1):
            side = yield from _walk(descent, course, sign * course.tangent)
            if descent.has_led_down:
                return
            points = points[::-1] + side[1:]
            valleys[known:] = _as_valleys(descent, course, points)
            if valleys[known:] and len(course.across) > 1:  # The other side would cost as much again.
                break
        failures += not valleys[known:]
        if failures == 2:
            return


def _as_valleys(descent: Descent, course: Course, points: list[Point]) -> list[Valley]:
    """The one valley, if these points make one. Their origin need not be quite on its floor."""
    spans = np.ptp([point.z for point in points], axis=0)
    f = [point.f for point in points if point is not descent.lowest]
    wall = course.wall(spans[course.pivot])
    if spans[course.pivot] < LONG_ENOUGH or np.ptp(f) > 2 * _level_within(descent, wall):
        return []
    others = [int(k) for k in np.argsort(-spans) if k != course.pivot and spans[k] > INVOLVED * spans[course.pivot]]
    # Noise that hides the walls would hide a true bottom too.
    is_clear = (wall if others else descent.scale) > 1e6 * descent.noise or not (others or np.ptp(f))
    return [Valley(points, [course.pivot, *others])] if is_clear else []

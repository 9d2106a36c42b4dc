"""SQP under constraints (Nocedal and Wright, 2006, chapter 18).

Each iteration minimises a quadratic model of the Lagrangian on the linearised constraints, and accepts a step that
lowers the merit: f plus each constraint's violation times its weight.
"""

import math
from collections.abc import Callable

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.events import Array, Noted, Stepped
from abcd.solvers.base import Point, at_minimum
from abcd.solvers.sqp.line_search import ARMIJO, TRIALS
from abcd.solvers.sqp.linearised import Linearised, Plan, constraints_of, linearise
from abcd.solvers.sqp.model import Curvature, quiet
from abcd.solvers.sqp.shared import FIRST_STEP, Descent, first_model, modelled, negligible_gain
from abcd.solvers.sqp.slopes import CENTRAL, FORWARD, SPACINGS, typical_sizes

# An inequality must hold exactly, so steps aim this share of the box inside it, and further if rounding defeats that.
MARGIN, WIDEST_MARGIN = 1e-12, 1e-5
CORRECTIONS = 3
OVERSHOOT = 0.05  # A correction aims this share of the violation inside.
LEAST_WEIGHT = 0.1  # In units of |slope of f| / |slope of the constraint|.
LEAST_RESTORED = 1e-3  # The share of the violation that a step must remove when the lines cannot be met.
LARGEST_MULTIPLIER = 1e3  # In the units of LEAST_WEIGHT. A larger one comes from lines that are nearly dependent.
CANCELLING = 0.02  # Rows are nearly dependent if their weighted sum is under this share of its terms.
UNKEPT_PROMISE = 1e-5  # A descent is stuck if it leaves this share of how much f varies ungained.
WORTH_A_RESTART = 1e-3  # The share of |f| that a first model must promise where the learnt one has settled.
NUDGES = 10


def descend_within(gate: Gate, start: Point, tolerance: float, iterations: int, enough: float) -> Steps[Descent]:
    """The start may be infeasible, and so may the iterates. The descent's point is the best that it came across."""
    free = list(gate.space.continuous)
    at = best = start
    curvature, widening, fresh = Curvature(len(free)), FORWARD, True
    margin = max(MARGIN, *(16 * gate.space.resolution[axis] for axis in free))
    lines = yield from linearise(gate, at, SPACINGS[widening])
    misled = False  # Whether rows have cancelled since the last widening. They may also have spoilt the curvature.
    weights, first_slope = np.zeros(len(lines.c)), math.hypot(*lines.slopes.gradient)
    for iteration in range(1, iterations + 1):
        if gate.asked >= enough:
            return Descent(best, False)
        gradient = lines.slopes.gradient
        if fresh:
            first_model(curvature, gradient if gradient.any() else np.ones(len(free)), typical_sizes(gate, at))
        plan = lines.plan(curvature.matrix, lines.c, margin)
        negligible = negligible_gain(at.f, abs(start.f - at.f), first_slope, tolerance)

        found, promised, settled = at, 0.0, False
        if plan:
            weights = _weights(lines, plan, weights)
            merit = _merit(lines, plan, weights)
            misled = misled or _rows_cancel(lines, plan)
            promised = merit(at.f, lines.c) - _along_lines(merit, at, lines, plan.step)
            yield modelled(gate, at, gradient, plan.step, _model_gain(gradient, curvature, plan.step), curvature)
            if plan.multipliers is None:
                negligible = LEAST_RESTORED * merit(at.f, lines.c)
            settled = promised <= negligible and not at.violation
            if not settled and (promised > negligible or plan.multipliers is not None):
                search = _Search(gate, at, lines, merit, promised)
                found, length, corrected = yield from search.along(plan, curvature.matrix, margin)
                best = min(best, search.best, key=lambda point: point.rank)
                if length:
                    yield Stepped(
                        iteration, found.vector, float(found.f), at.f - found.f, length, found.violation, corrected
                    )
                    promised = min(promised, merit(at.f, lines.c) - merit(found.f, constraints_of(found.f)))

        stuck, was_fresh, fresh = promised <= negligible or found is at, fresh, False
        nearly_feasible = found.violation > 0 and _distance(lines, found) < WIDEST_MARGIN
        doubtful = lines.slopes.rounded or not lines.slopes.measured
        worth_a_restart = negligible_gain(at.f, abs(start.f - at.f), first_slope, WORTH_A_RESTART)
        can_widen = widening + 1 < len(SPACINGS)
        if stuck and nearly_feasible and margin < WIDEST_MARGIN:
            margin *= 30
        elif stuck and can_widen and misled:
            widening, misled, fresh, weights = widening + 1, False, True, 0 * weights
        elif stuck and widening == FORWARD and (doubtful or not settled):
            widening = CENTRAL
        elif stuck and not was_fresh and (not settled or _fresh_promise(lines, margin) > worth_a_restart):
            fresh, weights = True, 0 * weights
        elif stuck and can_widen and plan and _nearly_dependent(lines, plan, found):
            widening += 1
        elif stuck and can_widen and not gradient.any() and lines.slopes.rounded:
            widening += 1
            yield Noted(cause="sqp-widens", facts={"spacing": SPACINGS[widening]})
        elif stuck:
            ungained = max(best.f - found.f, promised) if plan and plan.multipliers is not None else math.inf
            converged = ungained <= max(negligible, UNKEPT_PROMISE * max(first_slope, abs(start.f - at.f)))
            return (yield from _end(best, measured=plan is not None and lines.slopes.measured, converged=converged))

        before, moved = lines, (found.u - at.u)[free]
        if found is not at or SPACINGS[widening] != lines.spacing:
            lines, at = (yield from linearise(gate, found, SPACINGS[widening])), found
        multipliers = None if plan is None or stuck else plan.multipliers
        if multipliers is None:
            curvature.update(0 * moved, gradient, gradient)
        else:
            curvature.update(moved, before.lagrangian_slope(multipliers), lines.lagrangian_slope(multipliers))
    yield Noted(cause="sqp-step-limit", facts={"steps": iterations})
    return Descent(best, False)


def _end(best: Point, *, measured: bool, converged: bool) -> Steps[Descent]:
    if not measured:
        yield Noted(cause="sqp-blocked")
    elif best.violation:
        yield Noted(cause="sqp-infeasible", facts={"violation": best.violation})
    else:
        yield at_minimum("sqp-no-feasible-decrease" if converged else "sqp-stuck", best)
    return Descent(best, converged and measured and not best.violation, "sqp-stuck" if measured else "sqp-blocked")


@quiet
def _fresh_promise(lines: Linearised, margin: float) -> float:
    """The gain on a first model. Huge multipliers can teach a curvature so high that it hides every step."""
    gradient = lines.slopes.gradient
    plan = lines.plan(np.eye(len(gradient)) * math.hypot(*gradient) / FIRST_STEP, lines.c, margin)
    return -float(gradient @ plan.step) if plan else 0.0


@quiet
def _rows_cancel(lines: Linearised, plan: Plan) -> bool:
    """As redundant rows do when their noise is above `lines.noise`, for instance from a large constant."""
    if plan.multipliers is None:
        return False
    return bool(math.hypot(*plan.multipliers @ lines.jacobian) < CANCELLING * np.abs(plan.multipliers) @ lines.lengths)


@quiet
def _nearly_dependent(lines: Linearised, plan: Plan, at: Point) -> bool:
    """Whether the step may be barred only by the errors of the differences, which wider ones make smaller."""
    if plan.multipliers is None:
        return _distance(lines, at) < WIDEST_MARGIN
    return bool(np.abs(plan.multipliers) @ lines.lengths > LARGEST_MULTIPLIER * math.hypot(*lines.slopes.gradient) > 0)


@quiet
def _weights(lines: Linearised, plan: Plan, earlier: Array) -> Array:
    """Powell's rule: above each multiplier, and slow to fall. So no constraint's units matter."""
    if plan.multipliers is None:
        return earlier
    least = np.where(lines.lengths > 0, LEAST_WEIGHT * math.hypot(*lines.slopes.gradient) / lines.lengths, 0.0)
    needed = np.maximum(1.5 * np.abs(plan.multipliers), least)
    return np.maximum(needed, np.minimum((earlier + needed) / 2, 10 * needed))


def _merit(lines: Linearised, plan: Plan, weights: Array) -> Callable[[float, Array], float]:
    """Of f and the constraints' values. While the lines cannot be met, it is the distance from them alone."""

    @quiet
    def merit(f: float, c: Array) -> float:
        if plan.multipliers is None:
            return math.hypot(*(lines.excess(c) / lines.lengths)[lines.lengths > 0])
        return float(f + weights @ lines.excess(c))

    return merit


@quiet
def _along_lines(merit: Callable[[float, Array], float], at: Point, lines: Linearised, step: Array) -> float:
    return merit(at.f + float(lines.slopes.gradient @ step), lines.c + lines.jacobian @ step)


@quiet
def _model_gain(gradient: Array, curvature: Curvature, step: Array) -> float:
    return -float(gradient @ step + step @ curvature.matrix @ step / 2)


@quiet
def _distances(lines: Linearised, point: Point) -> Array:
    """Roughly how far the point is from meeting each constraint, in the unit cube."""
    return np.nan_to_num(lines.excess(constraints_of(point.f)) / lines.lengths, posinf=1.0)


def _distance(lines: Linearised, point: Point) -> float:
    return float(_distances(lines, point).max(initial=0.0))


class _Search:
    """The trials of one iteration."""

    def __init__(
        self, gate: Gate, at: Point, lines: Linearised, merit: Callable[[float, Array], float], promised: float
    ) -> None:
        self._gate, self._at, self._lines, self._merit, self._promised = gate, at, lines, merit, promised
        self.best = at

    def along(self, plan: Plan, matrix: Array, margin: float) -> Steps[tuple[Point, float, bool]]:
        """The point reached, the share of the step taken (0 if none), and whether it was corrected."""
        length, resolution = 1.0, np.take(self._gate.space.resolution, self._gate.space.continuous)
        if self._at.violation and (np.abs(plan.step) < resolution).all():
            return (yield from self._nudged(plan.step, resolution))
        for _ in range(TRIALS):
            if (np.abs(length * plan.step) < resolution / 4).all():
                break
            found = trial = yield from self._try(length * plan.step, "line")
            if length == 1 and plan.multipliers is not None:
                found = yield from self._corrected(trial, plan.step, matrix, margin)
            if self._gain(found) >= max(ARMIJO * length * self._promised, math.ulp(0.0)) or self._arrives(found):
                return found, length, found is not trial
            shortfall = length * self._promised - self._gain(trial)
            length *= min(max(length * self._promised / (2 * shortfall), 0.1), 0.5) if shortfall > 0 else 0.5
        return self._at, 0.0, False

    def _nudged(self, step: Array, resolution: Array) -> Steps[tuple[Point, float, bool]]:
        """Only rounding is left to correct, so try points a few floating-point gaps away.

        An equality is known to hold only once a point close by has given its slope, and two opposite inequalities
        hold only where both round to 0.
        """
        rng, u = np.random.default_rng(self._gate.asked), self._lines.u
        off_bounds = np.minimum(u, 1 - u) > resolution
        for _ in range(NUDGES):
            nudge = np.where(off_bounds, resolution * rng.uniform(-0.25, 0.25, len(u)), u.round() - u - step)
            if self._arrives(trial := (yield from self._try(step + nudge, "line"))):
                return trial, 1.0, False
        return self._at, 0.0, False

    def _corrected(self, trial: Point, step: Array, matrix: Array, margin: float) -> Steps[Point]:
        """Second-order corrections (section 15.6): plan again, with the lines moved to the trial's values.

        One costs a single evaluation, and brings a step along a curved boundary back inside.
        """
        lines, kept, size = self._lines, trial, np.abs(step).max()
        for _ in range(CORRECTIONS):
            if not 0 < trial.violation < math.inf or (distance := _distance(lines, trial)) > size / 2:
                break
            shifted = constraints_of(trial.f) - lines.jacobian @ step
            plan = lines.plan(matrix, shifted, margin + OVERSHOOT * _distances(lines, trial))
            if plan is None or plan.multipliers is None:
                break
            trial, step, size = (yield from self._try(plan.step, "correction")), plan.step, distance
            if self._gain(trial) <= self._gain(kept) and not self._arrives(trial):
                break
            kept = trial
        return kept

    def _try(self, step: Array, purpose: str) -> Steps[Point]:
        u = self._at.u.copy()
        u[list(self._gate.space.continuous)] += step
        (f,) = yield from self._gate.sample(u.clip(0, 1)[None], purpose)
        point = Point(u.clip(0, 1), f)
        self.best = min(self.best, point, key=lambda point: point.rank)
        return point

    def _gain(self, point: Point) -> float:
        if point.f == math.inf:
            return -math.inf
        return self._merit(self._at.f, self._lines.c) - self._merit(point.f, constraints_of(point.f))

    def _arrives(self, point: Point) -> bool:
        """A last tiny step into the feasible region is taken even if the merit cannot tell."""
        near = np.abs(point.u - self._at.u).max() < 10 * WIDEST_MARGIN
        return bool(near) and point.violation == 0 < self._at.violation

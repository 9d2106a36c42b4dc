"""SQP under constraints (Nocedal and Wright, 2006, chapter 18).

Each iteration minimises a quadratic model of the Lagrangian on the linearised constraints, and accepts a step that
lowers the merit: f plus each constraint's violation times its weight.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.events import Array, Noted
from abcd.solvers.base import Point, at_minimum, best_of, moved
from abcd.solvers.sqp.line_search import ARMIJO, TRIALS
from abcd.solvers.sqp.linearised import Linearised, Proposal, breaks_inequality, constraints_of, linearise
from abcd.solvers.sqp.model import Curvature, quiet
from abcd.solvers.sqp.shared import FIRST_STEP, Descent, first_model, modelled, negligible_gain
from abcd.solvers.sqp.slopes import CENTRAL, FORWARD, SPACINGS, WIDEST, typical_sizes

# An inequality must hold exactly, so steps aim this share of the box inside it, and further if rounding defeats that.
MARGIN, WIDEST_MARGIN = 1e-12, 1e-5
CORRECTIONS = 3
OVERSHOOT = 0.05  # A correction aims this share of the violation inside.
OVERSHOOTS = (OVERSHOOT, 0.3, 1.0)  # The same for each try, where f has no value until one is inside.
LEAST_WEIGHT = 0.1  # In units of |slope of f| / |slope of the constraint|.
LEAST_RESTORED = 1e-3  # The share of the violation that a step must remove when the lines cannot be met.
LARGEST_MULTIPLIER = 1e3  # In the units of LEAST_WEIGHT. A larger one comes from lines that are nearly dependent.
CANCELLING = 0.02  # Rows are nearly dependent if their weighted sum is under this share of its terms.
UNKEPT_PROMISE = 1e-5  # A descent is stuck if it leaves this share of how much f varies ungained.
WORTH_A_RESTART = 1e-3  # The share of |f| that a first model must promise where the learnt one is stationary.
NUDGES = 10


class _Attempt(NamedTuple):
    """What came of one iteration's step. `promised` and `negligible` are gains in the merit."""

    proposal: Proposal | None
    found: Point
    promised: float
    negligible: float
    stuck: bool = True
    stationary: bool = False  # The point is feasible, and the model promises next to nothing.


def descend_within(gate: Gate, start: Point, tolerance: float, iterations: int, enough: float) -> Steps[Descent]:
    """The start may be infeasible, and so may the iterates. The descent's point is the best that it came across."""
    state = _State(gate, start, (yield from linearise(gate, start, SPACINGS[FORWARD])))
    for iteration in range(1, iterations + 1):
        if gate.asked >= enough:
            return Descent(state.best, False)
        attempt = yield from state.try_step(iteration, tolerance)
        if attempt.stuck and not (yield from state.recover(attempt)):
            return (yield from state.end(attempt))
        yield from state.move(attempt)
    yield Noted(cause="sqp-step-limit", facts={"steps": iterations})
    return Descent(state.best, False)


class _State:
    """What one iteration hands to the next."""

    def __init__(self, gate: Gate, start: Point, lines: Linearised) -> None:
        self._gate, self._free, self._lines = gate, list(gate.space.continuous), lines
        self._start = self._at = self.best = start
        self._curvature, self._weights, self._widening = Curvature(len(self._free)), np.zeros(len(lines.c)), FORWARD
        self._margin = max(MARGIN, *(16 * gate.space.resolution[axis] for axis in self._free))
        self._first_slope = math.hypot(*lines.slopes.gradient)
        self._needs_first_model = self._on_first_model = True
        self._rows_cancelled = False  # Since the last widening. They may also have spoilt the curvature.

    def try_step(self, iteration: int, tolerance: float) -> Steps[_Attempt]:
        """Find the model's minimum on the lines, and search towards it if that promises enough."""
        gate, at, lines, curvature = self._gate, self._at, self._lines, self._curvature
        gradient, negligible = lines.slopes.gradient, self._negligible(tolerance)
        self._on_first_model, self._needs_first_model = self._needs_first_model, False
        if self._on_first_model:
            first_model(curvature, gradient if gradient.any() else np.ones(len(gradient)), typical_sizes(gate, at))
        proposal = lines.propose(curvature.matrix, lines.c, self._margin)
        if proposal is None:
            return _Attempt(None, at, promised=0.0, negligible=negligible)
        yield modelled(gate, at, gradient, proposal.step, curvature.gain(gradient, proposal.step), curvature)

        self._weights = _weights(lines, proposal, self._weights)
        self._rows_cancelled |= _rows_cancel(lines, proposal)
        merit, meets_lines = _merit(lines, proposal, self._weights), proposal.multipliers is not None
        promised = merit(at.f, lines.c) - _along_lines(merit, at, lines, proposal.step)
        if not meets_lines:
            negligible = LEAST_RESTORED * merit(at.f, lines.c)
        stationary = promised <= negligible and not at.violation
        worth_a_search = not stationary and (promised > negligible or meets_lines)
        if not worth_a_search:
            return _Attempt(proposal, at, promised, negligible, stationary=stationary)

        search = _Search(gate, at, lines, merit, promised)
        found, length, corrected = yield from search.along(proposal, curvature.matrix, self._margin)
        self.best = min(self.best, search.best, key=lambda point: point.rank)
        if length:
            yield moved(iteration, at, found, length, corrected=corrected)
            promised = min(promised, merit(at.f, lines.c) - merit(found.f, constraints_of(found.f)))
        return _Attempt(proposal, found, promised, negligible, stuck=promised <= negligible or found is at)

    def recover(self, attempt: _Attempt) -> Steps[bool]:
        """Apply the first remedy that fits a step that is stuck. Returns False if none does."""
        lines, slopes, proposal, found = self._lines, self._lines.slopes, attempt.proposal, attempt.found
        can_widen, doubtful = self._widening < WIDEST, slopes.rounded or not slopes.measured
        just_outside = found.violation > 0 and _distance(lines, found) < WIDEST_MARGIN
        needs_central = self._widening == FORWARD and (doubtful or not attempt.stationary)
        model_is_spoilt = not self._on_first_model and (
            not attempt.stationary or _fresh_promise(lines, self._margin) > self._negligible(WORTH_A_RESTART)
        )
        nearly_dependent = proposal is not None and _nearly_dependent(lines, proposal, found)
        slope_is_lost = slopes.rounded and not slopes.gradient.any()

        if just_outside and self._margin < WIDEST_MARGIN:
            self._margin *= 30
        elif self._rows_cancelled and can_widen:
            self._widening, self._rows_cancelled = self._widening + 1, False
            self._forget_model()
        elif needs_central:
            self._widening = CENTRAL
        elif model_is_spoilt:
            self._forget_model()
        elif nearly_dependent and can_widen:
            self._widening += 1
        elif slope_is_lost and can_widen:
            self._widening += 1
            yield Noted(cause="sqp-widens", facts={"spacing": SPACINGS[self._widening]})
        else:
            return False
        return True

    def move(self, attempt: _Attempt) -> Steps[None]:
        """Go to the point that was found, and learn the Lagrangian's curvature from a step that was not stuck."""
        before, step, spacing = self._lines, (attempt.found.u - self._at.u)[self._free], SPACINGS[self._widening]
        if attempt.found is not self._at or spacing != before.spacing:
            self._at, self._lines = attempt.found, (yield from linearise(self._gate, attempt.found, spacing, before))
        if attempt.stuck or attempt.proposal is None or (multipliers := attempt.proposal.multipliers) is None:
            self._curvature.keep()
        else:
            self._curvature.update(
                step, before.lagrangian_slope(multipliers), self._lines.lagrangian_slope(multipliers)
            )

    def end(self, attempt: _Attempt) -> Steps[Descent]:
        best, proposal = self.best, attempt.proposal
        if proposal is None or not self._lines.slopes.measured:
            yield Noted(cause="sqp-blocked")
            return Descent(best, False)
        if best.violation:
            yield Noted(cause="sqp-infeasible", facts={"violation": best.violation})
            return Descent(best, False, "sqp-stuck")
        ungained = math.inf if proposal.multipliers is None else max(best.f - attempt.found.f, attempt.promised)
        variation = max(self._first_slope, abs(self._start.f - self._at.f))
        converged = ungained <= max(attempt.negligible, UNKEPT_PROMISE * variation)
        yield at_minimum("sqp-no-feasible-decrease" if converged else "sqp-stuck", best)
        return Descent(best, converged, "sqp-stuck")

    def _negligible(self, tolerance: float) -> float:
        return negligible_gain(self._at.f, abs(self._start.f - self._at.f), self._first_slope, tolerance)

    def _forget_model(self) -> None:
        self._needs_first_model, self._weights = True, 0 * self._weights


@quiet
def _fresh_promise(lines: Linearised, margin: float) -> float:
    """The gain on a first model. Huge multipliers can teach a curvature so high that it hides every step."""
    gradient = lines.slopes.gradient
    proposal = lines.propose(np.eye(len(gradient)) * math.hypot(*gradient) / FIRST_STEP, lines.c, margin)
    return -float(gradient @ proposal.step) if proposal else 0.0


@quiet
def _rows_cancel(lines: Linearised, proposal: Proposal) -> bool:
    """As redundant rows do when their noise is above `lines.noise`, for instance from a large constant."""
    if proposal.multipliers is None:
        return False
    return bool(
        math.hypot(*proposal.multipliers @ lines.jacobian) < CANCELLING * np.abs(proposal.multipliers) @ lines.lengths
    )


@quiet
def _nearly_dependent(lines: Linearised, proposal: Proposal, at: Point) -> bool:
    """Whether the step may be barred only by the errors of the differences, which wider ones make smaller."""
    if proposal.multipliers is None:
        return _distance(lines, at) < WIDEST_MARGIN
    return bool(
        np.abs(proposal.multipliers) @ lines.lengths > LARGEST_MULTIPLIER * math.hypot(*lines.slopes.gradient) > 0
    )


@quiet
def _weights(lines: Linearised, proposal: Proposal, earlier: Array) -> Array:
    """Powell's rule: above each multiplier, and slow to fall. So no constraint's units matter."""
    if proposal.multipliers is None:
        return earlier
    least = np.where(lines.lengths > 0, LEAST_WEIGHT * math.hypot(*lines.slopes.gradient) / lines.lengths, 0.0)
    needed = np.maximum(1.5 * np.abs(proposal.multipliers), least)
    return np.maximum(needed, np.minimum((earlier + needed) / 2, 10 * needed))


def _merit(lines: Linearised, proposal: Proposal, weights: Array) -> Callable[[float, Array], float]:
    """Of f and the constraints' values. While the lines cannot be met, it is the distance from them alone."""

    @quiet
    def merit(f: float, c: Array) -> float:
        if proposal.multipliers is None:
            return math.hypot(*(lines.excess(c) / lines.lengths)[lines.lengths > 0])
        return float(f + weights @ lines.excess(c))

    return merit


@quiet
def _along_lines(merit: Callable[[float, Array], float], at: Point, lines: Linearised, step: Array) -> float:
    return merit(at.f + float(lines.slopes.gradient @ step), lines.c + lines.jacobian @ step)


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

    def along(self, proposal: Proposal, matrix: Array, margin: float) -> Steps[tuple[Point, float, bool]]:
        """The point reached, the share of the step taken (0 if none), and whether it was corrected."""
        length, resolution = 1.0, np.take(self._gate.space.resolution, self._gate.space.continuous)
        if self._at.violation and (np.abs(proposal.step) < resolution).all():
            return (yield from self._nudged(proposal.step, resolution))
        for _ in range(TRIALS):
            if (np.abs(length * proposal.step) < resolution / 4).all():
                break
            found = trial = yield from self._try(length * proposal.step, "line")
            if trial.f == math.inf:
                found = yield from self._brought_inside(trial, margin)
            elif length == 1 and proposal.multipliers is not None:
                found = yield from self._corrected(trial, proposal.step, matrix, margin)
            if self._gain(found) >= max(ARMIJO * length * self._promised, math.ulp(0.0)) or self._arrives(found):
                return found, length, found is not trial
            shortfall = length * self._promised - self._gain(found if trial.f == math.inf else trial)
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
            proposal = lines.propose(matrix, shifted, margin + OVERSHOOT * _distances(lines, trial))
            if proposal is None or proposal.multipliers is None:
                break
            trial, step, size = (yield from self._try(proposal.step, "correction")), proposal.step, distance
            if self._gain(trial) <= self._gain(kept) and not self._arrives(trial):
                break
            kept = trial
        return kept

    def _brought_inside(self, trial: Point, margin: float) -> Steps[Point]:
        """Where f has no value the constraints may still show the way back. Along a curved wall every step needs it."""
        lines, free = self._lines, list(self._gate.space.continuous)
        for overshoot in OVERSHOOTS:
            if trial.f < math.inf or not breaks_inequality(trial.f):
                break
            c = constraints_of(trial.f)
            step = lines.shortest_step(trial.u[free], c + overshoot * c.clip(min=0), margin)
            if step is None:
                break
            trial = yield from self._try((trial.u - self._at.u)[free] + step, "correction")
        return trial

    def _try(self, step: Array, purpose: str) -> Steps[Point]:
        u = self._at.u.copy()
        u[list(self._gate.space.continuous)] += step
        point = yield from best_of(self._gate, u.clip(0, 1)[None], purpose)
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

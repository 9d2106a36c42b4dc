"""Is the answer a minimum? First ask the slope, then the curvature, and then walk along any valley."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from abcd.core.digits import short
from abcd.diagnosis.answer.descent import SURE, Descent, Point
from abcd.diagnosis.answer.kink import BLUNT, SHARP, along_kinks, sharpness
from abcd.diagnosis.answer.model import Model, Newton, add_cross_terms, measure, newton
from abcd.diagnosis.answer.valley import SOFT, Valley, find_valleys
from abcd.diagnosis.answer.vicinity import FIRST_STEP, BudgetSpent, Sampling, Vicinity, other_values
from abcd.diagnosis.case import Case
from abcd.events import Array

NUDGE = 0.01  # The move by which the variables are ranked, as a share of their size.
LONG_MOVES = (0.1, 0.3, 1, 3)
MODELS = 8
FOR_THE_END = 10  # Evaluations kept back to confirm a lower point and to draw the way there.


@dataclass(frozen=True)
class Effect:
    """The most that f changed when this variable alone moved up or down by `move`, in the caller's units."""

    axis: int
    move: float
    change: float


class Examination:
    """`next_points` fills it in. `lower` is a point that is lower by an amount that matters, with its minimised f."""

    descent: Descent

    def __init__(self, case: Case) -> None:
        if not case.feasible.any():
            raise ValueError("this run has no feasible point with a finite value, so there is no answer to test")
        self.case, self.vicinity = case, Vicinity(case)
        self.effects: list[Effect] = []
        self.valleys: list[Valley] = []
        self.lower: tuple[Array, float] | None = None
        self.slope = np.zeros(self.vicinity.n)
        self.wall = np.empty(0)  # f beside the first valley, where only the variable that moves most has moved.
        # Of the variables in which f is level at the answer: those in which it changes further off, and the rest.
        self.stepped: set[int] = set()
        self.unused: set[int] = set()
        self.kinked = self.falls_in_steps = self.finished = False
        self._work = self._examine()

    def next_points(self, values: Sequence[float] | None) -> Array | None:
        """Tell it the values at the points that it last gave, if any. It gives None when it is done."""
        with np.errstate(all="ignore"), suppress(StopIteration):
            return self._work.send(values) if values else next(self._work)
        return None

    def _examine(self) -> Sampling[None]:
        vicinity, origin = self.vicinity, np.zeros(self.vicinity.n)
        values, mean, noise = yield from vicinity.level(origin)
        self._check_function(float(values[0]), noise)
        f = mean if abs(mean - values[0]) < SURE * noise and noise > 1e-6 * self.case.gain else float(values[0])
        self.descent = Descent(vicinity, Point(origin, values, f), noise)
        vicinity.budget -= FOR_THE_END
        neighbour = None
        with suppress(BudgetSpent):
            neighbour = yield from self._nudge()
            yield from self._across_levels()
            if vicinity.n and not self.descent.has_led_down:
                yield from self._descend()
            self.finished = True
        vicinity.budget += FOR_THE_END
        with suppress(BudgetSpent):
            yield from self._conclude(neighbour)

    @property
    def ranking(self) -> list[Effect]:
        return sorted(self.effects, key=lambda effect: -np.nan_to_num(effect.change, nan=-1.0))

    def _check_function(self, f: float, noise: float) -> None:
        case = self.case
        recorded = float(case.record.f[case.answer])
        if not abs(f - recorded) <= 30 * noise + 0.01 * max(case.gain, abs(recorded)):
            raise ValueError(
                f"this is not the run's function: at the answer it gives {short(case.sign * f, 10)}, "
                f"where the run has {case.value(recorded)}"
            )

    def _nudge(self) -> Sampling[tuple[Array, float] | None]:
        """Move each variable alone. Gives the lowest neighbour in an integer or a choice."""
        vicinity, descent, neighbours = self.vicinity, self.descent, []
        for axis in sorted([*vicinity.axes, *self.case.box.discrete]):
            if axis in vicinity.axes:
                z = np.outer([NUDGE, -NUDGE], np.equal(vicinity.axes, axis))
                x = vicinity.points(z.clip(vicinity.low, vicinity.high))
            else:
                others = other_values(self.case, axis, vicinity.x[axis])
                x = np.tile(vicinity.x, (len(others), 1))
                x[:, axis] = others
            values = yield from vicinity.evaluate(x)
            change = np.fmax.reduce(np.abs(values[:, 0] - descent.start.f))
            self.effects.append(Effect(axis, float(np.abs(x - vicinity.x)[:, axis].max()), float(change)))
            if axis not in vicinity.axes:
                neighbours += [(one, float(v[0])) for one, v in zip(x, values, strict=True) if descent.is_feasible(v)]
        # A run that began at its answer has gained nothing to judge by.
        real = [effect.change for effect in self.effects if effect.axis in vicinity.axes and effect.change > 0]
        descent.scale = max(
            descent.scale, min(real, default=0.0) * (1 if self.case.gain > max(real, default=0) else 10)
        )
        return min(neighbours, key=lambda neighbour: neighbour[1], default=None)

    def _across_levels(self) -> Sampling[None]:
        """A variable whose nudge left f exactly the same may be rounded. Go each way until f changes."""
        vicinity, descent, start = self.vicinity, self.descent, self.descent.start
        level = [effect.axis for effect in self.effects if effect.axis in vicinity.axes and effect.change == 0]
        for axis, sign in product(level, (1, -1)):
            for length in LONG_MOVES:
                point = yield from descent.point_near(sign * length * np.equal(vicinity.axes, axis))
                if point.f != start.f:
                    self.stepped.add(axis)
                    break
            if descent.matters(start.f - point.f, point.distance(start)):
                self.falls_in_steps = True
                return descent.follow([start, point])
        self.unused = set(level) - self.stepped

    def _step(self, origin: Point, model: Model) -> Sampling[Newton]:
        descent = self.descent
        best = newton(self.vicinity, model, descent.noise)
        if best.gain > descent.noise:
            descent.follow((yield from descent.line(origin, model.centre + best.step - origin.z)))
        return best

    def _descend(self) -> Sampling[None]:
        vicinity, descent, start = self.vicinity, self.descent, self.descent.start
        model = yield from measure(vicinity, start.z, start.values, vicinity.steps_along(), descent.enough)
        self.slope = model.slopes[:, 0] / model.lengths
        descent.learn_constraints(model)
        yield from self._step(start, model)
        share = yield from sharpness(descent, start if descent.has_led_down else descent.lowest)
        self.kinked = share > SHARP
        if descent.has_led_down:
            return
        if BLUNT < share <= SHARP:
            yield from self._by_curvature(model)
        else:
            yield from along_kinks(descent)

    def _by_curvature(self, model: Model) -> Sampling[None]:
        """A later model lies along the directions of the one before, so it sees curvatures too small for that one."""
        vicinity, descent, origin = self.vicinity, self.descent, self.descent.start
        for count in range(MODELS):
            yield from add_cross_terms(vicinity, model)
            best = yield from self._step(origin, model)
            curvatures, directions = self._free_directions(model, best)
            if not descent.has_led_down and curvatures.min(initial=0.0) < 0:
                yield from self._off_the_saddle(directions[0])
            if not (descent.has_led_down or count or best.active.any()):
                yield from find_valleys(descent, model, best.held, self.valleys)
            promises = descent.matters(descent.gain + 10 * best.gain, 1.0) and descent.lowest.f < origin.f
            is_doubtful = not (count or self.valleys) and curvatures.min(initial=1.0) < SOFT
            if descent.has_led_down or not len(curvatures) or not (promises or is_doubtful):
                return
            origin, steps = descent.lowest, vicinity.steps_along(None if best.active.any() else directions)
            model = yield from measure(vicinity, origin.z, origin.values, steps, descent.enough)

    def _free_directions(self, model: Model, best: Newton) -> tuple[Array, Array]:
        """The principal curvatures and their directions in z, along the bounds and constraints that hold."""
        hessian = model.bends @ best.weights
        scale = np.sqrt(np.maximum(np.abs(hessian.diagonal()), self.descent.noise))
        normals = np.vstack([model.steps.T[best.held], model.slopes.T[1:][best.active]]) / scale
        normals = normals[normals.any(axis=1)]
        along = np.linalg.svd(normals)[2][len(normals) :] / scale
        curvatures, directions = np.linalg.eigh(along @ hessian @ along.T)
        directions = directions.T @ along @ model.steps
        directions[:, best.held] = 0
        moves = directions.any(axis=1)
        return curvatures[moves], directions[moves]

    def _off_the_saddle(self, direction: Array) -> Sampling[None]:
        descent = self.descent
        origin = descent.lowest
        step = direction * max(math.sqrt(descent.enough), 10 * FIRST_STEP / np.abs(direction).max())
        for sign in (1, -1):
            descent.follow((yield from descent.line(origin, sign * step, shrinks=0)))
            if descent.has_led_down:
                return

    def _conclude(self, neighbour: tuple[Array, float] | None) -> Sampling[None]:
        descent = self.descent
        if descent.has_ended_lower and descent.gain < 100 * descent.noise:  # The lowest of many draws is a lucky one.
            _, mean, noise = yield from self.vicinity.level(descent.lowest.z)
            descent.noise = math.hypot(descent.noise, noise) / math.sqrt(2)
            descent.way[-1] = replace(descent.lowest, f=mean)
        if descent.has_ended_lower:
            with suppress(BudgetSpent):
                yield from descent.fill_in()
            self.lower = self.vicinity.points(descent.lowest.z), descent.lowest.f
        elif neighbour and descent.matters(descent.start.f - neighbour[1], 1.0):
            self.lower = neighbour
        elif self.valleys:
            z = np.array([point.z for point in self.valleys[0].points])
            self.wall = (yield from self.vicinity.sample(z * (np.arange(z.shape[1]) == np.ptp(z, axis=0).argmax())))[
                :, 0
            ]

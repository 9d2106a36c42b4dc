"""From a start to a local minimum: a model search, then SQP on the real variables and steps in the integers."""

import math
import sys
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from abcd.core.gate import Gate, Steps, T
from abcd.core.minima import same_value
from abcd.events import Facts, Noted, StartChosen, Switched
from abcd.solvers.base import Point, at_minimum, evaluated
from abcd.solvers.plus.integers import neighbours, ordered_axes, step_to_neighbours
from abcd.solvers.plus.model_search import ModelSearch, Samples
from abcd.solvers.plus.tuning import Tuning
from abcd.solvers.sqp.descent import TOLERANCE, descend
from abcd.solvers.sqp.inside import get_inside
from abcd.solvers.sqp.linearised import breaks_inequality
from abcd.solvers.sqp.shared import Descent

FINEST_TOLERANCE = 1e-15
ASIDE = 0.01  # The test for a valley starts this share of a side from the incumbent.


class End(NamedTuple):
    """Where a descent stopped. A `paused` one had used up its allowance."""

    point: Point
    paused: bool = False


class Descents:
    def __init__(self, gate: Gate, rng: np.random.Generator, batch: int, tuning: Tuning) -> None:
        self._gate, self._rng, self._batch, self._tuning = gate, rng, batch, tuning
        self._samples, self._noise_tested = Samples(), False
        self.by_sqp = self.hindered = 0  # Descents, and those of them that ended on a slope or did not end.
        n, (steps, steps_per_variable) = len(gate.space.free), tuning.allowance
        self.allowance = int((n + 1) * (steps + steps_per_variable * n) * math.sqrt(batch))

    def remember(self, points: list[Point]) -> None:
        """Keep these for the models."""
        if self._left_for_models() > 0:
            self._samples.add(points)

    def _left_for_models(self) -> int:
        gate, n = self._gate, len(ordered_axes(self._gate.space))
        if gate.constrained or gate.has_gradient or not 0 < n <= self._tuning.most_modelled_variables:
            return 0
        return max(self._tuning.modelled, self._tuning.modelled_per_variable * n) * self._batch - gate.asked

    def run(
        self, at: Point, cause: str, facts: Facts, incumbent: Point, *, model: bool, allowance: int = 0
    ) -> Steps[End]:
        """`cause` and `facts` tell why it starts. SQP adds the last digits only to a point that beats `incumbent`."""
        gate, space, began = self._gate, self._gate.space, self._gate.asked
        if at.f == math.inf:
            at = yield from get_inside(gate, at)
        if at.f == math.inf and not (space.discrete and breaks_inequality(at.f)):
            yield Noted(cause="no-finite-start")
            return End(at)
        start, enough = at, began + (allowance or self.allowance)
        if model and (left := self._left_for_models()) > 0:
            yield Switched("local", cause=cause, facts=facts)
            search = ModelSearch(gate, self._rng, self._batch, at, self._samples, self._tuning)
            least = self._tuning.modelled_per_variable * len(space.free)
            shrunk = yield from search.run(min(enough, began + max(left, least)))
            at, cause, facts = search.at, "model-shrunk" if shrunk else "model-spent", {"f": search.at.f}
            if shrunk and not space.discrete and at.f >= incumbent.f:
                yield at_minimum("model-minimum", at)
                return End(at)
        rough = False
        while gate.asked < enough:
            if space.continuous:
                yield Switched("sqp", cause=cause, facts=facts)
                descent = yield from self._sqp(at, sys.maxsize, enough)
                at, rough = descent.point, descent.rough or not descent.converged
                cause, facts = "reals-done", {}
                self.by_sqp, self.hindered = self.by_sqp + 1, self.hindered + rough
                if rough and not self._noise_tested and at.f < math.inf:
                    yield from self._test_for_noise(at, start.f - at.f)
                if gate.asked >= enough and not descent.converged:
                    break
            if not space.discrete:
                return End(at)
            yield Switched("local", cause=cause, facts=facts)
            before, at = at, (yield from step_to_neighbours(gate, at, space.discrete, len(space.discrete)))
            if at is before:
                if not at.violation:
                    yield at_minimum("no-better-neighbour", at, rough=int(rough))
                return End(at)
            cause, facts = "integers-moved", {}
        yield Noted(cause="descent-paused", facts={"f": float(at.f), "spent": gate.asked - began})
        return End(at, paused=True)

    def _test_for_noise(self, at: Point, gained: float) -> Steps[None]:
        """Two more values, each a rounding error further on, as no point may be paid for twice. A step changes one."""
        space, self._noise_tested = self._gate.space, True
        nudge = np.copysign(np.minimum(space.resolution, 1e-12), 0.5 - at.u) * np.isin(range(space.n), space.continuous)
        f = np.array([at.f, *(yield from self._gate.sample(at.u + np.outer([1, 2], nudge), "again"))])
        if np.isfinite(f).all() and np.abs(np.diff(f)).min() > max(1e-9 * gained, 1e-6 * abs(at.f)):
            yield Noted(cause="noise-met", facts={"noise": float(np.ptp(f))})

    def from_neighbours(self, incumbent: Point) -> Steps[End]:
        """A neighbour that is worse as it stands may be better once SQP has moved its real variables."""
        gate = self._gate
        yield Switched("local", cause="neighbours-due", facts={"f": float(incumbent.f)})
        around = yield from evaluated(gate, neighbours(gate.space, incumbent.u, gate.space.discrete), "neighbours")
        for start in sorted(around, key=lambda point: point.rank)[: self._tuning.neighbours_tried]:
            if start.f == math.inf:
                break
            yield StartChosen(start.vector, float(start.f))
            yield Switched("sqp", cause="neighbour")
            found = (yield from self._sqp(start, self._tuning.steps_per_neighbour)).point
            if found.rank < incumbent.rank:
                return (yield from self.run(found, "neighbour-gained", {"f": float(found.f)}, incumbent, model=False))
        yield StartChosen(incumbent.vector, float(incumbent.f))
        return End(incumbent)

    def test_for_valley(self, incumbent: Point, tie: Point) -> Steps[bool]:
        """Descend from beside the incumbent. That leads back to it, unless it lies on the level floor of a valley."""
        gate, way = self._gate, tie.u - incumbent.u
        yield Switched("start", cause="best-tied", facts={"f": float(tie.f)})
        (start,) = yield from evaluated(gate, (incumbent.u + ASIDE * way / np.abs(way).max())[None], "start")
        yield StartChosen(start.vector, float(start.f))
        yield Switched("sqp", cause="beside-best")
        steps = descend(gate, start, FINEST_TOLERANCE, enough=gate.asked + self.allowance)
        descent = yield from _claiming_no_minimum(steps)
        end, apart = descent.point, np.abs(descent.point.u - incumbent.u).max()
        at_the_bottom = descent.converged and not end.violation and same_value(end.f, incumbent.f)
        if in_valley := at_the_bottom and bool(ASIDE / 5 < apart < 2 * ASIDE):
            yield at_minimum("level-valley", end)
        return in_valley

    def _sqp(self, at: Point, iterations: int, enough: float = math.inf) -> Steps[Descent]:
        if self._gate.space.discrete:
            return _claiming_no_minimum(descend(self._gate, at, TOLERANCE, iterations, enough))
        return descend(self._gate, at, FINEST_TOLERANCE, iterations, enough)


def _claiming_no_minimum(steps: Steps[T]) -> Steps[T]:
    """Keep SQP's end out of `result.minima`: integers may still move, or the descent is only a test."""
    answer = None
    while True:
        try:
            step = steps.send(answer)
        except StopIteration as end:
            return end.value
        answer = yield replace(step, minimum=()) if isinstance(step, Noted) else step

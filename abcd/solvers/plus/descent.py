"""From a start to a local minimum: a model search, then SQP on the real variables and steps in the integers."""

import math
import sys
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from abcd.core.gate import Gate, Steps, T
from abcd.events import Facts, Noted, StartChosen, Switched
from abcd.solvers.base import Point, at_minimum, evaluated
from abcd.solvers.plus.integers import neighbours, ordered_axes, step_to_neighbours
from abcd.solvers.plus.model_search import ModelSearch, Samples
from abcd.solvers.sqp.descent import TOLERANCE, descend

FINEST_TOLERANCE = 1e-15
# Fitting a model takes far longer than any other step, which pays only while evaluations are few.
MODELLED_ROUNDS, MODELLED_PER_VARIABLE, MOST_MODELLED_VARIABLES = 500, 20, 50
NEIGHBOURS_TRIED, STEPS_PER_NEIGHBOUR = 4, 3


class End(NamedTuple):
    """Where a descent stopped. A `paused` one had used up its allowance."""

    point: Point
    paused: bool = False


class Descents:
    def __init__(self, gate: Gate, rng: np.random.Generator, batch: int) -> None:
        self._gate, self._rng, self._batch = gate, rng, batch
        self._samples = Samples()
        n = len(gate.space.free)
        self.allowance = int((n + 1) * (30 + 4 * n) * math.sqrt(batch))  # What SQP needs for a long curved valley.

    def remember(self, points: list[Point]) -> None:
        """Keep these for the models."""
        if self._left_for_models() > 0:
            self._samples.add(points)

    def _left_for_models(self) -> int:
        gate, n = self._gate, len(ordered_axes(self._gate.space))
        if gate.constrained or gate.has_gradient or not 0 < n <= MOST_MODELLED_VARIABLES:
            return 0
        return max(MODELLED_ROUNDS, MODELLED_PER_VARIABLE * n) * self._batch - gate.asked

    def run(
        self, at: Point, cause: str, facts: Facts, incumbent: Point, *, model: bool, allowance: int = 0
    ) -> Steps[End]:
        """`cause` and `facts` tell why it starts. SQP adds the last digits only to a point that beats `incumbent`."""
        gate, space, began = self._gate, self._gate.space, self._gate.asked
        if at.f == math.inf:
            yield Noted(cause="no-finite-start")
            return End(at)
        enough = began + (allowance or self.allowance)
        if model and (left := self._left_for_models()) > 0:
            yield Switched("local", cause=cause, facts=facts)
            search = ModelSearch(gate, self._rng, self._batch, at, self._samples)
            shrunk = yield from search.run(min(enough, began + max(left, MODELLED_PER_VARIABLE * len(space.free))))
            at, cause, facts = search.at, "model-shrunk" if shrunk else "model-spent", {"f": search.at.f}
            if shrunk and not space.discrete and at.f >= incumbent.f:
                yield at_minimum("model-minimum", at)
                return End(at)
        while gate.asked < enough:
            if space.continuous:
                yield Switched("sqp", cause=cause, facts=facts)
                at, paused = yield from self._sqp(at, sys.maxsize, enough)
                cause, facts = "reals-done", {}
                if paused:
                    break
            if not space.discrete:
                return End(at)
            yield Switched("local", cause=cause, facts=facts)
            before, at = at, (yield from step_to_neighbours(gate, at, space.discrete, len(space.discrete)))
            if at is before:
                if not at.violation:
                    yield at_minimum("no-better-neighbour", at)
                return End(at)
            cause, facts = "integers-moved", {}
        yield Noted(cause="descent-paused", facts={"f": float(at.f), "spent": gate.asked - began})
        return End(at, paused=True)

    def from_neighbours(self, incumbent: Point) -> Steps[End]:
        """A neighbour that is worse as it stands may be better once SQP has moved its real variables."""
        gate = self._gate
        yield Switched("local", cause="neighbours-due", facts={"f": float(incumbent.f)})
        around = yield from evaluated(gate, neighbours(gate.space, incumbent.u, gate.space.discrete), "neighbours")
        for start in sorted(around, key=lambda point: point.rank)[:NEIGHBOURS_TRIED]:
            if start.f == math.inf:
                break
            yield StartChosen(start.vector, float(start.f))
            yield Switched("sqp", cause="neighbour")
            found, _ = yield from self._sqp(start, STEPS_PER_NEIGHBOUR)
            if found.rank < incumbent.rank:
                return (yield from self.run(found, "neighbour-gained", {"f": float(found.f)}, incumbent, model=False))
        yield StartChosen(incumbent.vector, float(incumbent.f))
        return End(incumbent)

    def _sqp(self, at: Point, iterations: int, enough: float = math.inf) -> Steps[End]:
        gate = self._gate
        if gate.space.discrete:
            descent = yield from _claiming_no_minimum(descend(gate, at, TOLERANCE, iterations, enough))
        else:
            descent = yield from descend(gate, at, FINEST_TOLERANCE, iterations, enough)
        return End(descent.point, gate.asked >= enough and not descent.converged)


def _claiming_no_minimum(steps: Steps[T]) -> Steps[T]:
    """While integers may still move, where SQP ends is not yet a minimum of the problem."""
    answer = None
    while True:
        try:
            step = steps.send(answer)
        except StopIteration as end:
            return end.value
        answer = yield replace(step, minimum=()) if isinstance(step, Noted) else step

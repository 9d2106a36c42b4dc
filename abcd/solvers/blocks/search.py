"""Algorithm 3: DIRECT on one coordinate at a time, then SQP, then DIRECT on blocks.

The paper's test of |f - f*| against its epsilon is the gate's `f_target`, which can end any phase.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.events import Indexes, Stopped, SubproblemBegan, SubproblemEnded, Switched
from abcd.solvers.base import Point, decrease, finite_start, stratified
from abcd.solvers.blocks.endings import AfterCount, OnStall
from abcd.solvers.blocks.settings import AbcdSettings
from abcd.solvers.direct.methods import with_rule
from abcd.solvers.direct.own_rule import SelectionRule
from abcd.solvers.direct.partition import Partition
from abcd.solvers.direct.rules import DIRECT, Rules
from abcd.solvers.direct.search import search
from abcd.solvers.sqp.descent import descend


def abcd(
    gate: Gate, rng: np.random.Generator, settings: AbcdSettings, select: SelectionRule | None = None
) -> Steps[Stopped]:
    free = gate.space.free
    phases = settings.phases(len(free))
    candidates = stratified(gate, rng, settings.q) if gate.space.start is None else gate.space.start[None]
    current = CurrentPoint(gate, (yield from finite_start(gate, rng, candidates)), settings, with_rule(DIRECT, select))

    if phases.sqp_first:
        yield Switched("sqp", cause="sqp-first")
        yield from current.run_sqp()

    yield Switched("coordinates", cause="sqp-finished" if phases.sqp_first else "start-chosen")
    yield from current.run_direct(index_sets(free, settings.m1, settings.order1, rng), until=phases.coordinates)
    if phases.blocks is None:
        assert isinstance(phases.coordinates, OnStall)
        return phases.coordinates.stop()

    if phases.sqp_between:
        yield phases.coordinates.switch_to("sqp")
        yield from current.run_sqp()

    yield Switched("blocks", cause="sqp-finished") if phases.sqp_between else phases.coordinates.switch_to("blocks")
    yield from current.run_direct(index_sets(free, settings.m2, settings.order2, rng), until=phases.blocks)
    return phases.blocks.stop()


def index_sets(axes: Indexes, m: int, order: str, rng: np.random.Generator) -> Iterator[Indexes]:
    """The paper's I_1 or I_2 for each sub-problem in turn: m of the axes."""
    m = min(m, len(axes))
    for first in count(0, m):
        places = range(first, first + m) if order == "sequential" else rng.random(len(axes)).argsort()[:m]
        yield tuple(sorted(axes[place % len(axes)] for place in places))


class CurrentPoint:
    """The paper's current optimal point, and the two searches that move it."""

    def __init__(self, gate: Gate, start: Point, settings: AbcdSettings, rules: Rules) -> None:
        self._gate, self._point, self._settings, self._rules = gate, start, settings, rules
        self._subproblems = 0
        self._solved: set[Indexes] = set()  # Index sets whose sub-problem would come out the same again.

    def run_sqp(self) -> Steps[None]:
        descent = yield from descend(self._gate, self._point)
        self._update(descent.point)

    def run_direct(self, sets: Iterator[Indexes], until: OnStall | AfterCount) -> Steps[None]:
        """Either of Algorithm 3's two loops."""
        while not until.reached:
            self._subproblems += 1
            I, before = next(sets), self._point.f
            repeated = I in self._solved
            if not repeated:
                self._update((yield from self._direct_in(I)), I)
            point, gain = self._point, decrease(before, self._point.f)
            stalls, patience = until.note(gain, repeated)
            yield SubproblemEnded(self._subproblems, I, point.vector, point.f, gain, stalls, patience, repeated)

    def _direct_in(self, I: Indexes) -> Steps[Point]:
        """DIRECT in the coordinates of I, with the rest fixed."""
        settings, partition = self._settings, Partition(self._gate.space, I, self._rules, self._point.u)
        yield SubproblemBegan(self._subproblems, I, self._point.vector, partition.low, partition.high)
        return (
            yield from search(self._gate, partition, settings.eps, settings.block_evals * len(I), settings.block_tol)
        )

    def _update(self, found: Point, I: Indexes = ()) -> None:
        """Move if `found` is lower. A sub-problem stays solved only if every coordinate that moved is its own."""
        if found.f < self._point.f:
            self._point = found
            self._solved = {solved for solved in self._solved if I and set(I) <= set(solved)}
        if I:
            self._solved.add(I)

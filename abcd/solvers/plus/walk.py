"""The paper's three phases as ABCD+ runs them: from any start, and in cycles around each new record."""

import math
from itertools import count

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.events import Indexes, Noted, StartChosen, SubproblemBegan, SubproblemEnded, Switched
from abcd.solvers.base import Point, best_start, decrease, stratified
from abcd.solvers.direct.partition import Partition
from abcd.solvers.direct.rules import ONE_PER_SIZE, Rules
from abcd.solvers.direct.search import search
from abcd.solvers.sqp.descent import descend

CANDIDATES = 10
COORDINATE_EVALUATIONS = 50
PAIR_EVALUATIONS = 80
PROMISE = 0.1  # DIRECT divides a rectangle only if it could gain this share of the range of values seen.
TRIM = 0.03  # Up to this much comes off each end of a side, so that no two searches share a grid. SQP reaches the ends.
SAME_BASIN = 1e-3
ROUNDING = 1e-12
SQP_TOLERANCE = 1e-15
RULES = Rules(selection=ONE_PER_SIZE)


def relative_eps(partition: Partition) -> float:
    """The eps for which eps |fmin| is PROMISE times the range of values. SQP sees to the last digits."""
    if not 0 < abs(partition.lowest) < math.inf:
        return 0.0
    return min((PROMISE * partition.highest - PROMISE * partition.lowest) / abs(partition.lowest), 1e300)


def lower_basin(found: Point, known: Point) -> bool:
    """Lower and somewhere else. Judging by distance keeps the scale and the offset of f out of it."""
    if known.f == math.inf:
        return found.f < math.inf
    return known.f - found.f > ROUNDING * abs(known.f) and bool(np.abs(found.u - known.u).max() > SAME_BASIN)


class Walk:
    """The current `point`, the searches that move it, and the `record`: the lowest point where a descent ended."""

    def __init__(self, gate: Gate, rng: np.random.Generator, patience: int) -> None:
        self.gate, self.rng, self.patience = gate, rng, patience
        self.point = self.record = Point(np.full(gate.space.n, 0.5), math.inf)
        self.subproblems = 0

    def start_afresh(self) -> Steps[None]:
        self.point = yield from best_start(self.gate, stratified(self.gate, self.rng, CANDIDATES))

    def jump(self, start: Point) -> Steps[None]:
        self.point = start
        yield StartChosen(start.vector, start.f)

    def settle(self, cause: str, **facts: float) -> Steps[None]:
        """Descend by SQP. Only a new record earns the cycles, which keeps a restart cheap."""
        yield from self.polish(cause, **facts)
        if lower_basin(self.point, self.record):
            yield from self.cycles()
        elif self.point.f < math.inf:
            yield Noted(cause="no-lower-basin", facts={"f": self.point.f, "record": self.record.f})
        if self.point.f < self.record.f:
            self.record = self.point

    def cycles(self) -> Steps[None]:
        stalls, gain = 0, 0.0
        for cycle in count(1):
            before = self.point
            cause = "new-record" if cycle == 1 else "cycle-stalled" if stalls else "cycle-gained"
            yield from self.coordinates(
                cause, f=before.f, cycle=cycle, gain=gain, stalls=stalls, patience=self.patience
            )
            if not lower_basin(self.point, before) and len(self.gate.space.free) > 1:
                yield from self.blocks("coordinates-failed", f=before.f)
            if self.point.f < before.f:
                yield from self.polish("direct-gained", gain=before.f - self.point.f, cycle=cycle)
            stalls, gain = 0 if lower_basin(self.point, before) else stalls + 1, before.f - self.point.f
            if stalls == self.patience:
                yield Noted(cause="record-left", facts={"f": self.point.f, "cycle": cycle, "patience": self.patience})
                return

    def polish(self, cause: str, **facts: float) -> Steps[None]:
        yield Switched("sqp", cause=cause, facts=facts)
        descent = yield from descend(self.gate, self.point, SQP_TOLERANCE, 100 + 10 * len(self.gate.space.free))
        self.point = descent.point

    def coordinates(self, cause: str, **facts: float) -> Steps[None]:
        yield Switched("coordinates", cause=cause, facts=facts)
        for axis in self.rng.permutation(self.gate.space.free).tolist():
            yield from self.subproblem(self._trimmed((axis,)), COORDINATE_EVALUATIONS)

    def blocks(self, cause: str, **facts: float) -> Steps[None]:
        """Random pairs that take in every coordinate."""
        yield Switched("blocks", cause=cause, facts=facts)
        axes = self.rng.permutation(self.gate.space.free).tolist()
        for pair in zip(axes[::2], [*axes[1::2], axes[0]], strict=False):
            yield from self.subproblem(self._trimmed(tuple(sorted(pair))), PAIR_EVALUATIONS)

    def _trimmed(self, axes: Indexes) -> Partition:
        below, above = self.rng.uniform(0, TRIM, (2, len(axes)))
        return Partition(
            self.gate.space, axes, RULES, self.point.u, (tuple(below.tolist()), tuple((1 - above).tolist()))
        )

    def subproblem(
        self, partition: Partition, evaluations: int, continues: int | None = None, cause: str = ""
    ) -> Steps[None]:
        self.subproblems += 1
        before, axes, enough = self.point, partition.axes, self.gate.asked + evaluations
        window, facts = (partition.low, partition.high), {"rectangles": partition.count} if cause else {}
        yield SubproblemBegan(self.subproblems, axes, before.vector, *window, continues, cause=cause, facts=dict(facts))
        while self.gate.asked < enough and (partition.divisible or not partition.count):
            # One iteration at a time, since eps follows the values.
            yield from search(self.gate, partition, relative_eps(partition), evaluations=1, share_of_range=PROMISE)
        if partition.lowest < before.f:
            self.point = partition.best
        yield SubproblemEnded(self.subproblems, axes, self.point.vector, self.point.f, decrease(before.f, self.point.f))

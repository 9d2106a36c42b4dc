"""The paper's three phases as ABCD+ runs them: from any start, and in cycles around each new record."""

import math
from itertools import count

import numpy as np

from abcd.core.digits import both
from abcd.core.gate import Gate
from abcd.events import Indexes, Noted, StartChosen, SubproblemBegan, SubproblemEnded, Switched
from abcd.solvers.base import Point, Steps, best_start, decrease, stratified
from abcd.solvers.direct.partition import Partition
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

    def settle(self, reason: str) -> Steps[None]:
        """Descend by SQP. Only a new record earns the cycles, which keeps a restart cheap."""
        yield from self.polish(reason)
        if lower_basin(self.point, self.record):
            yield from self.cycles()
        elif self.point.f < math.inf:
            ending = both("f = {}, in no lower basin than the record's {}", self.point.f, self.record.f)
            yield Noted(f"The descent ends at {ending}, so it gets no more evaluations.")
        if self.point.f < self.record.f:
            self.record = self.point

    def cycles(self) -> Steps[None]:
        stalls, news = 0, f"f = {self.point.f:.7g} is a new record"
        for cycle in count(1):
            before = self.point
            yield from self.coordinates(f"{news} and cycle {cycle} is due")
            if not lower_basin(self.point, before) and len(self.gate.space.free) > 1:
                yield from self.blocks(f"No single coordinate leads from f = {before.f:.7g} to a lower basin")
            if self.point.f < before.f:
                yield from self.polish(f"DIRECT gained {before.f - self.point.f:.3g} in cycle {cycle}")
            stalls = 0 if lower_basin(self.point, before) else stalls + 1
            if stalls:
                news = f"Cycle {cycle} found no lower basin (stall {stalls} of {self.patience})"
            else:
                news = f"Cycle {cycle} gained {before.f - self.point.f:.3g}"
            if stalls == self.patience:
                yield Noted(f"{news}, so the search leaves the record at f = {self.point.f:.7g} and looks elsewhere.")
                return

    def polish(self, reason: str) -> Steps[None]:
        yield Switched("sqp", reason)
        self.point = yield from descend(self.gate, self.point, SQP_TOLERANCE, 100 + 10 * len(self.gate.space.free))

    def coordinates(self, reason: str) -> Steps[None]:
        yield Switched("coordinates", reason)
        for axis in self.rng.permutation(self.gate.space.free).tolist():
            yield from self.subproblem(self._trimmed((axis,)), COORDINATE_EVALUATIONS)

    def blocks(self, reason: str) -> Steps[None]:
        """Random pairs that take in every coordinate."""
        yield Switched("blocks", reason)
        axes = self.rng.permutation(self.gate.space.free).tolist()
        for pair in zip(axes[::2], [*axes[1::2], axes[0]], strict=False):
            yield from self.subproblem(self._trimmed(tuple(sorted(pair))), PAIR_EVALUATIONS)

    def _trimmed(self, axes: Indexes) -> Partition:
        below, above = self.rng.uniform(0, TRIM, (2, len(axes)))
        return Partition(self.gate.space, axes, self.point.u, (tuple(below.tolist()), tuple((1 - above).tolist())))

    def subproblem(
        self, partition: Partition, evaluations: int, continues: int | None = None, reason: str = ""
    ) -> Steps[None]:
        self.subproblems += 1
        before, axes, enough = self.point, partition.axes, self.gate.spent + evaluations
        yield SubproblemBegan(self.subproblems, axes, before.vector, partition.low, partition.high, continues, reason)
        while self.gate.spent < enough and (partition.heaps or not partition.count):
            # One iteration at a time, since eps follows the values.
            yield from search(self.gate, partition, relative_eps(partition), evaluations=1, all_ties=False)
        if partition.lowest < before.f:
            self.point = partition.best
        yield SubproblemEnded(self.subproblems, axes, self.point.vector, self.point.f, decrease(before.f, self.point.f))

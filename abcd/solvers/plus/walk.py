"""What ABCD+ does from any start: descend, and search along the coordinates of each new incumbent."""

import math

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.core.minima import SAME_VALLEY, same_value
from abcd.events import Array, Facts, Noted, StartChosen, SubproblemBegan, SubproblemEnded, Switched
from abcd.solvers.base import Point, decrease, evaluated, in_batches, stratified
from abcd.solvers.direct.rules import ONE_PER_SIZE, Rules
from abcd.solvers.direct.search import AnyPartition, open_partition, search
from abcd.solvers.plus.descent import Descents
from abcd.solvers.plus.integers import snapped
from abcd.solvers.plus.tuning import Tuning

SAME_BASIN = 1e-3
ROUNDING = 1e-12
VALLEY_TESTS = 2  # For each best value. One may set out straight across the valley, and so come back.
RULES = Rules(selection=ONE_PER_SIZE)


def relative_eps(partition: AnyPartition, promise: float) -> float:
    """The eps for which eps |fmin| is `promise` times the range of values. The descents see to the last digits."""
    f_min = abs(partition.best.f)
    if not 0 < f_min < math.inf:
        return 0.0
    return min((promise * partition.highest - promise * partition.lowest) / f_min, 1e300)


def lower_basin(found: Point, known: Point) -> bool:
    """Feasible, lower and somewhere else. Judging by distance keeps the scale and the offset of f out of it."""
    if found.violation or known.violation:
        return not found.violation
    return known.f - found.f > ROUNDING * abs(known.f) and bool(np.abs(found.u - known.u).max() > SAME_BASIN)


class Walk:
    """The current `point`, the searches that move it, and the `incumbent`: the best point where a descent stopped.

    The causes and facts of events call the incumbent "record", which is the name that saved traces hold.
    """

    def __init__(self, gate: Gate, rng: np.random.Generator, patience: int, batch: int, tuning: Tuning) -> None:
        self.gate, self.rng, self.patience, self.batch, self.tuning = gate, rng, patience, batch, tuning
        self.point = self.incumbent = Point(np.full(gate.space.n, 0.5), math.inf)
        self.descents = Descents(gate, rng, batch, tuning)
        self.subproblems = 0
        self._resume_at = math.inf  # When the incumbent is due the rest of its descent, or its cycles.
        self._descending = False
        self._tested: list[float] = []  # The best value at each test for a valley.

    def start_afresh(self, candidates: int) -> Steps[None]:
        points = stratified(self.gate, self.rng, in_batches(candidates, self.batch))
        yield from self.start_among(snapped(self.gate.space, points))

    def start_among(self, points: Array) -> Steps[None]:
        found = yield from evaluated(self.gate, points, "start")
        self.descents.remember(found)
        yield from self.jump(min(found, key=lambda point: point.rank))

    def jump(self, start: Point) -> Steps[None]:
        self.point = start
        yield StartChosen(start.vector, float(start.f))

    def descend(self, cause: str, *, model: bool = True, **facts: float) -> Steps[None]:
        """Only a new incumbent earns the cycles, which keeps a restart cheap."""
        began = self.gate.asked
        self.point, paused = yield from self.descents.run(self.point, cause, facts, self.incumbent, model=model)
        end, incumbent = self.point, self.incumbent
        if lower_basin(self.point, self.incumbent):
            paused = paused or (yield from self.cycles())
        elif not (paused or self.point.violation):
            yield Noted(cause="no-lower-basin", facts={"f": float(self.point.f), "record": float(self.incumbent.f)})
        if self.point.rank < self.incumbent.rank:
            self._keep_incumbent(began, paused=paused)
        if not paused:
            yield from self._examine_tie(incumbent, end)

    def _examine_tie(self, incumbent: Point, end: Point) -> Steps[None]:
        """The same value at another place is a second minimum, or the same valley. No point so far tells which."""
        if end.violation or incumbent.violation or not same_value(end.f, incumbent.f):
            return
        offsets = np.abs(end.u - incumbent.u)
        elsewhere = offsets.max() >= SAME_VALLEY and not offsets[list(self.gate.space.discrete)].any()
        if elsewhere and sum(same_value(end.f, f) for f in self._tested) < VALLEY_TESTS:
            in_valley = yield from self.descents.test_for_valley(incumbent, end)
            self._tested += [end.f] * (VALLEY_TESTS if in_valley else 1)

    def descend_briefly(self, cause: str) -> Steps[None]:
        """Leave the rest of the descent for `resume`. A poor start then holds up no better one."""
        allowance = self.tuning.brief_descent * len(self.gate.space.free) * math.isqrt(self.batch)
        end = yield from self.descents.run(self.point, cause, {}, self.incumbent, model=True, allowance=allowance)
        if end.point.rank < self.incumbent.rank:
            self.incumbent, self._descending, self._resume_at = end.point, end.paused, self.gate.asked

    def resume(self) -> Steps[None]:
        """Go on with a paused incumbent, once the rest of the search has had as much as it last took."""
        began, paused = self.gate.asked, False
        if began < self._resume_at:
            return
        yield from self.jump(self.incumbent)
        if self._descending:
            facts, allowance = {"f": float(self.incumbent.f)}, max(self.descents.allowance, began // 3)
            self.point, paused = yield from self.descents.run(
                self.point, "descent-resumes", facts, self.incumbent, model=self.batch > 1, allowance=allowance
            )
        self._keep_incumbent(began, paused=paused or (yield from self.cycles()))

    def _keep_incumbent(self, began: int, *, paused: bool) -> None:
        self.incumbent, self._descending = self.point, paused
        self._resume_at = 2 * self.gate.asked - began if paused else math.inf

    def cycles(self) -> Steps[bool]:
        """Returns whether they ended because a descent was paused."""
        space, cycle, stalls, gain = self.gate.space, 0, 0, 0.0
        while self.tuning.cycles and stalls < self.patience and not self.point.violation:
            cycle, before, paused = cycle + 1, self.point, False
            if space.discrete and space.continuous and not stalls:
                self.point, paused = yield from self.descents.from_neighbours(before)
            if self.point is before:
                cause = "new-record" if cycle == 1 else "cycle-stalled" if stalls else "cycle-gained"
                counters = {"cycle": cycle, "stalls": stalls, "patience": self.patience}
                yield from self.coordinates(cause, f=float(before.f), gain=gain, **counters)
                if self.point is not before:
                    facts, far = {"gain": before.f - self.point.f, "cycle": cycle}, lower_basin(self.point, before)
                    end = yield from self.descents.run(self.point, "direct-gained", facts, before, model=far)
                    self.point, paused = end
            if paused:
                return True
            stalls, gain = 0 if lower_basin(self.point, before) else stalls + 1, before.f - self.point.f
        if stalls:
            yield Noted(cause="record-left", facts={"f": float(self.point.f), "cycle": cycle, "patience": stalls})
        return False

    def coordinates(self, cause: str, **facts: float) -> Steps[None]:
        """DIRECT on each in turn. Together they get a tenth as many evaluations as the run has had, within limits."""
        gate, free = self.gate, self.gate.space.free
        fewest, most = self.tuning.fewest_per_coordinate, self.tuning.most_per_coordinate
        evaluations = min(max(gate.asked // (10 * len(free)), fewest), most)
        yield Switched("coordinates", cause=cause, facts=facts)
        for axis in self.rng.permutation(free).tolist():
            below, above = self.rng.uniform(0, self.tuning.trim, 2).tolist()
            partition = open_partition(gate, (axis,), RULES, self.point.u, ((below,), (1 - above,)))
            yield from self.subproblem(partition, evaluations)

    def subproblem(
        self, partition: AnyPartition, evaluations: int, continues: int | None = None, cause: str = ""
    ) -> Steps[None]:
        self.subproblems += 1
        before, axes, enough = self.point, partition.axes, self.gate.asked + evaluations
        low, high = partition.low, partition.high
        facts: Facts = {"rectangles": partition.count} if cause else {}
        yield SubproblemBegan(self.subproblems, axes, before.vector, low, high, continues, cause=cause, facts=facts)
        while self.gate.asked < enough and (partition.divisible or not partition.count):
            # One iteration at a time, since eps follows the values.
            eps = relative_eps(partition, self.tuning.promise)
            yield from search(self.gate, partition, eps, evaluations=1, share_of_range=self.tuning.promise)
        if partition.best.rank < before.rank:
            self.point = partition.best
        f = float(self.point.f)
        yield SubproblemEnded(self.subproblems, axes, self.point.vector, f, decrease(before.f, f))

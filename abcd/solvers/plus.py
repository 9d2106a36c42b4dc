"""ABCD+: the paper's three phases in cycles, with restarts, until the budget ends."""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np

from abcd.events import Indexes, Stopped, SubproblemBegan, SubproblemEnded, Switched
from abcd.gate import Gate
from abcd.solvers.base import Point, Steps, decrease, finite_start, stratified
from abcd.solvers.direct import search
from abcd.solvers.partition import Partition
from abcd.solvers.settings import setting
from abcd.solvers.sqp import descend


@dataclass(frozen=True)
class PlusSettings:
    patience: int = setting(2, "Restart after this many cycles in a row without a gain.", int, low=1, high=1000)


class Walk:
    """The current point, and the searches that move it."""

    def __init__(self, gate: Gate, rng: np.random.Generator) -> None:
        self.gate, self.rng = gate, rng
        self.point = Point(np.full(gate.box.n, 0.5), math.inf)
        self.number = 0

    def polish(self, reason: str) -> Steps[None]:
        yield Switched("sqp", reason)
        self.point = yield from descend(self.gate, self.point)

    def subproblem(self, axes: Indexes, radius: float, evaluations: int) -> Steps[None]:
        before = self.point
        middle = before.u[list(axes)] + radius * self.rng.uniform(-0.1, 0.1, len(axes))
        window = tuple(np.maximum(middle - radius, 0).tolist()), tuple(np.minimum(middle + radius, 1).tolist())
        self.number += 1
        yield SubproblemBegan(self.number, axes, before.vector, *window)
        found = yield from search(self.gate, Partition(self.gate.box, axes, before.u, window), 1e-4, evaluations, False)
        self.point = found if found.f < before.f else before
        yield SubproblemEnded(self.number, axes, self.point.vector, self.point.f, decrease(before.f, found.f))

    def gained(self, before: Point) -> bool:
        return before.f - self.point.f > 1e-6 * max(1.0, abs(before.f))


def abcd_plus(gate: Gate, rng: np.random.Generator, settings: PlusSettings) -> Steps[Stopped]:
    walk, free = Walk(gate, rng), gate.box.free
    candidates = stratified(gate, rng, 10) if gate.box.start is None else gate.box.start[None]
    while True:
        walk.point = yield from finite_start(gate, rng, candidates)
        yield from walk.polish("The start is chosen")
        stalls = 0
        for cycle in count():
            before, radius = walk.point, 10 ** rng.uniform(-2.5, -0.5) if cycle % 2 else 2.0
            yield Switched("coordinates", f"Cycle {cycle + 1} begins")
            for axis in rng.permutation(free).tolist():
                yield from walk.subproblem((axis,), radius, 30)
            if not walk.gained(before) and len(free) > 1:
                yield Switched("blocks", "No single coordinate gave a gain")
                for _ in range(math.ceil(len(free) / 2)):
                    yield from walk.subproblem(tuple(sorted(rng.permutation(free)[:2].tolist())), radius, 80)
            if walk.point.f < before.f:
                yield from walk.polish(f"DIRECT gained {before.f - walk.point.f:.2g}")
            stalls = 0 if walk.gained(before) else stalls + 1
            if stalls == settings.patience:
                break
        yield Switched("start", f"{stalls} cycles in a row brought no gain")
        candidates = stratified(gate, rng, 10)

"""ABCD (Algorithm 3): DIRECT on one coordinate at a time, then SQP, then DIRECT on blocks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from abcd.core.gate import Gate
from abcd.core.settings import eps_setting, setting
from abcd.events import Indexes, Stopped, SubproblemBegan, SubproblemEnded, Switched
from abcd.solvers.base import Point, Steps, decrease, finite_start, stratified
from abcd.solvers.direct.partition import Partition
from abcd.solvers.direct.search import search
from abcd.solvers.sqp.descent import descend

ORDERS = ("sequential", "random")


@dataclass(frozen=True)
class AbcdSettings:
    sqp: int | str = setting(
        "between",
        "When SQP runs: between the two DIRECT phases, first, never, or after this many sub-problems.",
        int,
        low=1,
        high=100_000,
        words=("between", "first", "never"),
    )
    T1: int | str = setting(
        3, "The first phase ends after this many small gains in a row.", int, low=1, high=1000, words=("never",)
    )
    eps1: float = setting(1e-3, "A gain of at most this much counts as small.", float)
    eps: float = eps_setting()
    m1: int = setting(1, "Coordinates per sub-problem in the first phase.", int, low=1)
    m2: int = setting(2, "Coordinates per sub-problem in the block phase.", int, low=1)
    order1: str = setting("sequential", "How the first phase chooses its coordinates.", words=ORDERS)
    order2: str = setting("random", "How the block phase chooses its coordinates.", words=ORDERS)
    q: int = setting(10, "Without x0, start from the best of this many spread points.", int, low=1, high=10_000)
    block_evals: int = setting(100, "Evaluations that a sub-problem gets for each of its coordinates.", int, low=2)
    block_tol: float = setting(
        0.0, "A sub-problem also ends once its best rectangle's side is below this share of the box's.", float, high=1
    )
    stall_tol: float = setting(1e-6, "The stop rule counts gains of at most this much.", float)
    stall_limit: int | str = setting(
        "auto", "Stop after this many such gains in a row; auto is min(n, 6).", int, low=1, high=1000, words=("auto",)
    )


def choose_blocks(axes: Indexes, size: int, order: str, rng: np.random.Generator) -> Iterator[Indexes]:
    size = min(size, len(axes))
    for first in count(0, size):
        places = range(first, first + size) if order == "sequential" else rng.random(len(axes)).argsort()[:size]
        yield tuple(sorted(axes[place % len(axes)] for place in places))


class BlockSearch:
    """The current point, and the sub-problems that move it."""

    def __init__(self, gate: Gate, start: Point, settings: AbcdSettings) -> None:
        self.gate, self.point, self.settings = gate, start, settings
        self.number = 0
        self._solved: set[Indexes] = set()  # Blocks whose sub-problem would come out the same again.

    def move(self, found: Point, block: Indexes = ()) -> None:
        if found.f < self.point.f:
            self.point = found
            self._solved = {solved for solved in self._solved if block and set(block) <= set(solved)}

    def subproblem(self, block: Indexes) -> Steps[None]:
        partition = Partition(self.gate.space, block, self.point.u)
        yield SubproblemBegan(self.number, block, self.point.vector, partition.low, partition.high)
        found = yield from search(
            self.gate,
            partition,
            self.settings.eps,
            self.settings.block_evals * len(block),
            shortest=self.settings.block_tol,
        )
        self.move(found, block)
        self._solved.add(block)

    def until_stall(self, blocks: Iterator[Indexes], small: float, patience: int) -> Steps[list[float]]:
        """Solve sub-problems until `patience` gains in a row are small, and return those gains."""
        gains: list[float] = []
        while len(gains) < patience:
            block, before, repeated = yield from self._next(blocks)
            gain = decrease(before, self.point.f)
            gains = [*gains, gain] if gain <= small else []
            yield SubproblemEnded(
                self.number, block, self.point.vector, self.point.f, gain, len(gains), patience, repeated
            )
        return gains

    def until_number(self, blocks: Iterator[Indexes], last: int) -> Steps[None]:
        """Solve sub-problems up to number `last`, or until a whole round has nothing new to solve."""
        repeats = 0
        while self.number < last and repeats < len(self.gate.space.free):
            block, before, repeated = yield from self._next(blocks)
            repeats = repeats + 1 if repeated else 0
            gain = decrease(before, self.point.f)
            yield SubproblemEnded(self.number, block, self.point.vector, self.point.f, gain, repeated=repeated)

    def _next(self, blocks: Iterator[Indexes]) -> Steps[tuple[Indexes, float, bool]]:
        self.number += 1
        block, before = next(blocks), self.point.f
        repeated = block in self._solved
        if not repeated:
            yield from self.subproblem(block)
        return block, before, repeated


def _stalled(gains: list[float], small: float) -> str:
    listed = ", ".join(f"{gain:.2g}" for gain in gains[-6:])
    if len(gains) == 1:
        return f"The last sub-problem gained {listed}, no more than {small:g}"
    return f"{len(gains)} sub-problems in a row gained no more than {small:g} ({'… ' * (len(gains) > 6)}{listed})"


def abcd(gate: Gate, rng: np.random.Generator, settings: AbcdSettings) -> Steps[Stopped]:
    free, when = gate.space.free, settings.sqp
    patience = min(len(free), 6) if settings.stall_limit == "auto" else int(settings.stall_limit)
    candidates = stratified(gate, rng, settings.q) if gate.space.start is None else gate.space.start[None]
    run = BlockSearch(gate, (yield from finite_start(gate, rng, candidates)), settings)

    if when == "first":
        yield Switched("sqp", "SQP is set to run first")
        run.move((yield from descend(gate, run.point)))

    yield Switched("coordinates", "SQP has finished" if when == "first" else "The start is chosen")
    blocks = choose_blocks(free, settings.m1, settings.order1, rng)
    gains: list[float] = []
    if isinstance(when, int):
        yield from run.until_number(blocks, when)
        reason = f"Sub-problem {when} is done" if run.number == when else "The sub-problems only repeat themselves"
    elif settings.T1 == "never":
        sweep = math.ceil(len(free) / settings.m1)
        gains = yield from run.until_stall(blocks, settings.stall_tol, max(patience, sweep))
        return Stopped("stall", f"{_stalled(gains, settings.stall_tol)}.")
    else:
        gains = yield from run.until_stall(blocks, settings.eps1, int(settings.T1))
        reason = _stalled(gains, settings.eps1)

    if when not in ("first", "never"):
        yield Switched("sqp", reason, tuple(gains))
        run.move((yield from descend(gate, run.point)))
        reason, gains = "SQP has finished", []

    yield Switched("blocks", reason, tuple(gains))
    blocks = choose_blocks(free, settings.m2, settings.order2, rng)
    gains = yield from run.until_stall(blocks, settings.stall_tol, patience)
    return Stopped("stall", f"{_stalled(gains, settings.stall_tol)}.")

"""ABCD+: three sources of starts take turns to feed the paper's three phases, until the budget ends."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from abcd.core.digits import both
from abcd.core.gate import Gate
from abcd.core.settings import setting
from abcd.events import Stopped, Switched
from abcd.solvers.base import Steps, best_start
from abcd.solvers.plus.cloud import Clouds
from abcd.solvers.plus.survey import Survey
from abcd.solvers.plus.trend import follow_trend
from abcd.solvers.plus.walk import CANDIDATES, Walk


@dataclass(frozen=True)
class PlusSettings:
    patience: int = setting(
        2, "Leave a record after this many cycles in a row find no lower basin.", int, low=1, high=1000
    )


@dataclass
class Source:
    """A way to find starts. It is due `share` parts of the evaluations, the descents from its starts included."""

    name: str
    phase: str
    share: float
    turn: Callable[[], Steps[None]]
    spent: float = 0


def opening(walk: Walk) -> Steps[None]:
    """The quickest way down a smooth function: the trend, then SQP at once."""
    yield from walk.start_afresh()
    start = walk.point
    bottom = yield from follow_trend(walk.gate, start)
    if bottom.f < start.f:
        yield from walk.jump(bottom)
    outcome = both("led from f = {} to {}", start.f, bottom.f) if bottom.f < start.f else f"did not beat {start.f:.7g}"
    yield from walk.settle(f"Parabolas through far-apart points on each coordinate {outcome}")


def sweep_turn(walk: Walk) -> Steps[None]:
    """The paper's order: coordinates before SQP, which often ends in another basin than SQP alone."""
    yield from walk.start_afresh()
    start = walk.point
    yield from walk.coordinates(f"The best of {CANDIDATES} spread points is to be improved one coordinate at a time")
    yield from walk.settle(both("One sweep of the coordinates led from f = {} to {}", start.f, walk.point.f))


def sources_of(walk: Walk) -> list[Source]:
    """The more variables, the less a partition of the whole box can see, and the more it pays to take one at a time."""
    n = len(walk.gate.space.free)
    return [
        Source("Sweeps from spread points", "start", n / 5, lambda: sweep_turn(walk)),
        Source("Surveys of the whole box", "global", 10 / n, Survey(walk).turn),
        Source("Shrinking clouds", "start", 3, Clouds(walk).turn),
    ]


def abcd_plus(gate: Gate, rng: np.random.Generator, settings: PlusSettings) -> Steps[Stopped]:
    walk = Walk(gate, rng, settings.patience)
    if gate.space.start is not None:
        walk.point = yield from best_start(gate, gate.space.start[None])
        yield from walk.settle("x0 may lie in the right basin already")
        yield Switched("start", "The search from x0 is done")
    yield from opening(walk)
    sources = sources_of(walk)
    while True:
        source, before = min(sources, key=lambda source: source.spent / source.share), gate.spent
        due = source.share / sum(other.share for other in sources)
        yield Switched(
            source.phase,
            f"{source.name} are next in turn, having had {source.spent:,} evaluations towards their {due:.0%} share",
        )
        yield from source.turn()
        source.spent += gate.spent - before or math.inf  # Only a survey that has resolved the whole box spends none.

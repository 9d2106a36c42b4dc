"""ABCD+: three sources of starts take turns to feed the paper's three phases, until the budget ends."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.core.method import RETURN, Method
from abcd.core.settings import Settings, setting
from abcd.events import Stopped, Switched
from abcd.solvers.base import best_start
from abcd.solvers.plus.cloud import Clouds
from abcd.solvers.plus.survey import Survey
from abcd.solvers.plus.trend import follow_trend
from abcd.solvers.plus.walk import CANDIDATES, Walk


@dataclass(frozen=True)
class PlusSettings(Settings):
    patience: int = setting(
        2, "Leave a record after this many cycles in a row find no lower basin.", int, low=1, high=1000
    )

    @property
    def uses_gradient(self) -> bool:
        return True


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
    cause = "trend-helped" if bottom.f < start.f else "trend-failed"
    yield from walk.settle(cause, before=start.f, after=bottom.f)


def sweep_turn(walk: Walk) -> Steps[None]:
    """The paper's order: coordinates before SQP, which often ends in another basin than SQP alone."""
    yield from walk.start_afresh()
    start = walk.point
    yield from walk.coordinates("sweep-due", candidates=CANDIDATES)
    yield from walk.settle("sweep-done", before=start.f, after=walk.point.f)


def sources_of(walk: Walk) -> list[Source]:
    """The more variables, the less a partition of the whole box can see, and the more it pays to take one at a time."""
    n = len(walk.gate.space.free)
    return [
        Source("sweeps", "start", n / 5, lambda: sweep_turn(walk)),
        Source("surveys", "global", 10 / n, Survey(walk).turn),
        Source("clouds", "start", 3, Clouds(walk).turn),
    ]


def abcd_plus(gate: Gate, rng: np.random.Generator, settings: PlusSettings) -> Steps[Stopped]:
    walk = Walk(gate, rng, settings.patience)
    if gate.space.start is not None:
        walk.point = yield from best_start(gate, gate.space.start[None])
        yield from walk.settle("try-x0")
        yield Switched("start", cause="x0-done")
    yield from opening(walk)
    sources = sources_of(walk)
    while True:
        source, before = min(sources, key=lambda source: source.spent / source.share), gate.asked
        due = source.share / sum(other.share for other in sources)
        yield Switched(source.phase, cause=f"{source.name}-next", facts={"spent": source.spent, "share": due})
        yield from source.turn()
        source.spent += gate.asked - before or math.inf  # Only a survey that has resolved the whole box spends none.


CODE = (
    (f"Start from x0, then from the best of {CANDIDATES} spread points", "start:*"),
    ("    the first time, jump to the bottom of the trend", "trend"),
    ("Descend by SQP: measure the slope, fit a model, step", "sqp:*"),
    ("At a new record, until cycles stop finding lower basins:", "coordinates:Switched"),
    ("    run DIRECT on each coordinate in turn", "coordinates:*"),
    ("    if that fails, on pairs; then descend by SQP", "blocks:*"),
    ("Descend again, from the source that is next in turn:", "start:Switched global:Switched"),
    ("    sweep: spread points, then DIRECT on each coordinate", ""),
    ("    survey: the dips of one lasting DIRECT of the whole box", "global:*"),
    ("    cloud: random points that shrink onto their better half", "cloud start:Noted"),
    RETURN,
)
ABCD_PLUS = Method(
    *("abcd-plus", "ABCD+", "The three phases, from ever new starts.", abcd_plus, PlusSettings, lambda *_: CODE),
    first_phase="start",
    takes_start=True,
    random=True,
    needs_rng=True,
    restarts=True,
)

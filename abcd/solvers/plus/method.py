"""ABCD+: four sources of starts take turns to feed its descents, until the budget ends."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.core.method import RETURN, Method
from abcd.core.noisy_gate import NoisyGate
from abcd.core.settings import Settings, setting
from abcd.events import Stopped, Switched
from abcd.solvers.base import Point, in_batches, stratified
from abcd.solvers.plus.cloud import Clouds
from abcd.solvers.plus.integers import ordered_axes, snapped, step_to_neighbours
from abcd.solvers.plus.noisy import under_noise
from abcd.solvers.plus.survey import Survey
from abcd.solvers.plus.trend import follow_trend
from abcd.solvers.plus.tuning import TUNING, Tuning
from abcd.solvers.plus.walk import Walk


@dataclass(frozen=True)
class PlusSettings(Settings):
    named_if_changed = ("batch", "noisy")

    patience: int = setting(
        2,
        "Leave the best result after this many cycles in a row find no lower valley.",
        int,
        low=1,
        high=1000,
        title="Cycles without a gain",
    )
    batch: int = setting(
        1,
        "Plan for this many evaluations at a time, one for each worker.",
        int,
        low=1,
        high=1000,
        title="Evaluations at a time",
    )
    noisy: bool = setting(
        False, "Average the noise in f by fitting, and return a mean with its error.", bool, title="f is noisy"
    )

    @property
    def uses_gradient(self) -> bool:
        return not self.noisy

    @property
    def expects_noise(self) -> bool:
        return self.noisy

    def idle(self) -> list[str]:
        is_idle = self.noisy and self.patience != PlusSettings.patience
        return ["patience has no effect with noisy=True, which runs no cycles"] if is_idle else []

    def traits(self) -> dict[str, Any]:
        return {"constrained_code": NOISY_CODE} if self.noisy else {}


@dataclass
class StartSource:
    """A way to find starts. It is due `share` parts of the evaluations, the descents from its starts included."""

    name: str
    phase: str
    share: float
    usual_turn: int
    turn: Callable[[], Steps[None]]
    spent: float = 0

    def due_at(self) -> float:
        """Counting its next turn too lets the cheap sources go first."""
        return (self.spent + self.usual_turn) / self.share


def given_starts(walk: Walk) -> Steps[None]:
    """x0, then the best of the known points. Those also join every model."""
    gate, space = walk.gate, walk.gate.space
    known = [Point(snapped(space, u), f) for u, f in gate.known() if f < math.inf]
    walk.descents.remember(known)
    if space.start is not None:
        yield from walk.start_among(space.start[None])
        yield from walk.descend("try-x0", model=walk.batch > 1)  # SQP alone keeps to x0's basin, however narrow.
        yield Switched("start", cause="x0-done")
    if known:
        yield from walk.jump(min(known, key=lambda point: point.rank))
        yield from walk.descend_briefly("try-known")
        yield Switched("start", cause="known-done")


def opening(walk: Walk) -> Steps[None]:
    """The quickest way down a smooth function: from near the centre to the bottom of the trend, and on at once."""
    gate, space = walk.gate, walk.gate.space
    centre = walk.rng.uniform(-walk.tuning.off_centre, walk.tuning.off_centre, (1, space.n))
    others = walk.tuning.middle * (stratified(gate, walk.rng, walk.batch - 1) - 0.5)
    yield from walk.start_among(snapped(space, 0.5 + np.vstack([centre, others])))
    if walk.point.f == math.inf:
        yield from walk.start_afresh(walk.tuning.candidates)
    start, axes = walk.point, ordered_axes(space)
    if start.f < math.inf and (choices := tuple(axis for axis in space.free if axis not in axes)):
        start = walk.point = yield from step_to_neighbours(gate, start, choices, len(choices))
    # The trend knows nothing of constraints, and its last point would keep a whole batch of workers waiting.
    if gate.constrained or not axes or start.f == math.inf or walk.batch > 1 or not walk.tuning.trend:
        yield from walk.descend("start-chosen")
        return
    tried = yield from follow_trend(gate, start, axes)
    walk.descents.remember(tried)
    if (best := min(start, *tried, key=lambda point: point.f)) is not start:
        yield from walk.jump(best)
    yield from walk.descend("trend-failed" if best is start else "trend-helped", before=start.f, after=best.f)


def restart_turn(walk: Walk) -> Steps[None]:
    yield from walk.start_afresh(1)
    yield from walk.descend("start-chosen")


def sweep_turn(walk: Walk) -> Steps[None]:
    """The paper's order: coordinates before the descent, which often ends in another basin than a descent alone."""
    yield from walk.start_afresh(walk.tuning.candidates)
    start = walk.point
    yield from walk.coordinates("sweep-due", candidates=in_batches(walk.tuning.candidates, walk.batch))
    yield from walk.descend("sweep-done", before=float(start.f), after=float(walk.point.f))


def sources_of(walk: Walk) -> list[StartSource]:
    """The more variables, the less a partition of the whole box can see, and the more it pays to take one at a time.

    Constraints and integers make many local minima that a short descent reaches, so restarts then get more.
    They do in batches too, which a descent fills and DIRECT on one coordinate does not. Clouds get more if the
    descents so far show f to be rough.
    """
    gate, tuning, n = walk.gate, walk.tuning, len(walk.gate.space.free)
    needs_more = gate.constrained or gate.space.discrete or walk.batch > 1
    restarts = tuning.restart_share_if_more if needs_more else tuning.restart_share
    is_rough = 2 * walk.descents.hindered > walk.descents.by_sqp
    clouds = max(tuning.cloud_share, tuning.cloud_share_per_variable * n if is_rough else 0)
    sources = [
        StartSource("restarts", "start", restarts, tuning.restart_turn * n, partial(restart_turn, walk)),
        StartSource(
            "sweeps", "start", tuning.sweep_share * n, tuning.most_per_coordinate * n, partial(sweep_turn, walk)
        ),
        StartSource("surveys", "global", tuning.survey_share / n, tuning.survey_turn * n, Survey(walk).turn),
        StartSource("clouds", "start", clouds, tuning.cloud_turn * n, Clouds(walk).turn),
    ]
    return [source for source in sources if source.share]


def abcd_plus(gate: Gate, rng: np.random.Generator, settings: PlusSettings, tuning: Tuning = TUNING) -> Steps[Stopped]:
    if isinstance(gate, NoisyGate):
        return (yield from under_noise(gate, rng, settings.batch, tuning.noise))
    walk = Walk(gate, rng, settings.patience, settings.batch, tuning)
    yield from given_starts(walk)
    yield from opening(walk)
    sources = sources_of(walk)
    while True:
        yield from walk.resume()
        source, before, paid = min(sources, key=StartSource.due_at), gate.asked, gate.spent
        due = source.share / sum(other.share for other in sources)
        yield Switched(source.phase, cause=f"{source.name}-next", facts={"spent": source.spent, "share": due})
        yield from source.turn()
        source.spent += gate.asked - before or math.inf  # Only a survey that has resolved the whole box spends none.
        if before < gate.asked and paid == gate.spent and any(other.spent == math.inf for other in sources):
            return Stopped("resolution", cause="rectangles-resolved")  # Nothing but repeats is left.


CYCLES_AND_SOURCES = (
    ("At a new best result, until cycles stop finding lower valleys:", "coordinates:Switched"),
    ("    run DIRECT on each coordinate in turn; descend again", "coordinates:*"),
    ("Descend again, from the source that is next in turn:", "start:Switched global:Switched"),
    ("    restart: a random point", ""),
    ("    round: spread points, then DIRECT on each coordinate", ""),
    ("    survey: the dips of one lasting DIRECT of the whole box", "global:*"),
    ("    cloud: random points that shrink onto their better half", "cloud start:Noted"),
    RETURN,
)
CODE = (
    ("Start from x0, then from near the centre", "start:*"),
    ("    the first time, jump to the bottom of the trend", "trend"),
    ("Descend by a quadratic fit, or by steps in an integer", "local:*"),
    ("    and by SQP: measure the slope, update a model, step", "sqp:*"),
    *CYCLES_AND_SOURCES,
)
CONSTRAINED_CODE = (
    ("Start from x0, then from near the centre", "start:*"),
    ("Descend by SQP, within the linearised constraints", "sqp:*"),
    ("    and by steps in any integer", "local:*"),
    *CYCLES_AND_SOURCES,
)
NOISY_CODE = (
    ("Evaluate spread points; put a cloud at x0, or between the best two", "start:*"),
    ("Fit a surface to the points in the cloud; move the cloud downhill", "start:Noted"),
    ("    evaluate the surface's best point, and draws from the cloud", "fitted"),
    ("After a long time with no sure gain, start another cloud", "start:Switched"),
    ("Return the point believed best, with its mean and error", "Stopped"),
)
ABCD_PLUS = Method(
    name="abcd-plus",
    title="ABCD+",
    summary="Descents and DIRECT, from ever new starts.",
    solver=abcd_plus,
    settings=PlusSettings,
    code=lambda settings, _: NOISY_CODE if settings.noisy else CODE,
    first_phase="start",
    takes_start=True,
    takes_constraints=True,
    takes_integers=True,
    constrained_code=CONSTRAINED_CODE,
    random=True,
    steps_may_change=True,
    needs_rng=True,
    restarts=True,
)

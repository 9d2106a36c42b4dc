"""Multilevel coordinate search (Huyer and Neumaier, 1999)."""

import math
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.core.method import RETURN, Code, Method
from abcd.core.settings import Settings, setting
from abcd.events import Stopped, Weighed
from abcd.solvers.base import Point, decrease
from abcd.solvers.mcs.basket import Basket
from abcd.solvers.mcs.boxes import LIST, Base, Levels, McsBox, Outlook, Side, list_parts, split_parts
from abcd.solvers.mcs.parabola import parabola

# A side is cut only while it spans this many of the shortest steps that floating point resolves.
SHORTEST_SIDE = 30


@dataclass(frozen=True)
class McsSettings(Settings):
    smax: int | str = setting(
        "auto",
        "The level at which a box is finished; auto is 5n + 10.",
        int,
        low=3,
        high=10_000,
        words=("auto",),
        title="Deepest level",
    )
    local_steps: int = setting(
        50, "The most steps of one local search; 0 turns local searches off.", int, title="Steps of a local search"
    )


class GlobalSearch:
    """The boxes, and what the start learnt about each coordinate."""

    def __init__(self, gate: Gate, smax: int) -> None:
        self.gate, self.levels = gate, Levels(smax)
        self._ranking: list[int] = []  # The axes, the one along which f varies most first.
        self._list_gain: dict[int, float] = {}

    def start(self) -> Steps[None]:
        """Cut along each coordinate in turn, going on in the part that holds the best point."""
        centre = np.full(self.gate.space.n, 0.5)
        (f,) = yield from self.gate.sample(centre[None], "list")
        box, spread = McsBox(0, 1, Base(Point(centre, f), self.gate.numbers_of_last(1)[0])), {}
        for axis in self.gate.space.free:
            children = yield from self._cut_by_list(box, axis)
            low, middle, high = ((place, children[k].base.point.f) for place, k in zip(LIST, (0, 1, 3), strict=True))
            model = parabola(middle, low, high)
            spread[axis] = model.spread(-0.5, 0.5) if model else math.inf
            self._list_gain[axis] = -decrease(middle[1], min(low[1], high[1])) if middle[1] < math.inf else 0.0
            # The middle point is the base of two parts: prefer the one in which the parabola falls.
            preferred = (2, 1, 3, 0) if model and model.slope < 0 else (1, 2, 0, 3)
            box = min((children[k] for k in preferred), key=lambda child: child.base.point.f)
            self.levels.add([child for child in children if child is not box])
        self.levels.add([box])
        self._ranking = sorted(spread, key=spread.__getitem__, reverse=True)

    def visit_levels(self, iteration: int) -> Steps[None]:
        """What Huyer and Neumaier call a sweep."""
        n = len(self._ranking)
        for level in range(1, self.levels.smax):
            if (box := self.levels.take_best(level)) is None:
                continue
            box.outlook = box.outlook or self._outlook(box)
            cuts, ranked, promising, expected = box.outlook
            best = self.gate.best.f
            weighed = partial(Weighed, iteration=iteration, box=box.number, level=level, cuts=cuts, best=best)
            if ranked >= 0 and level > 2 * n * (cuts + 1):
                yield weighed(rule="rank", axis=ranked, expected=None)
                self.levels.add((yield from self._cut(box, ranked, by_rank=True)))
            elif expected < best:
                yield weighed(rule="gain", axis=promising, expected=expected)
                self.levels.add((yield from self._cut(box, promising, by_rank=False)))
            else:
                yield weighed(rule="promote", axis=promising, expected=expected)
                box.level += 1
                self.levels.add([box])

    def _outlook(self, box: McsBox) -> Outlook:
        sides, (u, f), resolution = box.sides(), box.base.point, self.gate.space.resolution
        near = u.tolist()
        cuts, gains = dict.fromkeys(self._ranking, 0), dict(self._list_gain)
        for axis, side in sides.items():
            cuts[axis], gains[axis] = side.cuts, side.gain
            if abs(side.far - near[axis]) < SHORTEST_SIDE * resolution[axis]:
                del cuts[axis], gains[axis]
        if not cuts:
            return Outlook(min(side.cuts for side in sides.values()), -1, box.axis, math.inf)
        ranked, promising = min(cuts, key=cuts.__getitem__), min(gains, key=gains.__getitem__)
        expected = f + gains[promising]
        return Outlook(cuts[ranked], ranked, promising, expected if math.isfinite(expected) else math.inf)

    def _cut(self, box: McsBox, axis: int, by_rank: bool) -> Steps[list[McsBox]]:
        side = box.sides().get(axis)
        return self._cut_by_list(box, axis) if side is None else self._split(box, axis, side, by_rank)

    def _cut_by_list(self, box: McsBox, axis: int) -> Steps[list[McsBox]]:
        low, high = yield from self._sample(box, axis, [LIST[0], LIST[2]], "list")
        line = [(LIST[1], box.base.point.f), (LIST[0], low.point.f), (LIST[2], high.point.f)]
        children, cut = self.levels.cut(box, axis, list_parts(axis, [low, box.base, high]), line, 1)
        yield cut
        return children

    def _split(self, box: McsBox, axis: int, side: Side, by_rank: bool) -> Steps[list[McsBox]]:
        x, f = float(box.base.point.u[axis]), box.base.point.f
        z = x + 2 * (side.far - x) / 3 if by_rank else side.aim
        (new,) = yield from self._sample(box, axis, [z], "split")
        line = [(x, f), (z, new.point.f), *((place, f + rise) for place, rise in side.known if place != z)]
        parts = split_parts(axis, box.base, new, side.far, by_rank)
        children, cut = self.levels.cut(box, axis, parts, line, side.cuts + 1)
        yield cut
        return children

    def _sample(self, box: McsBox, axis: int, places: list[float], purpose: str) -> Steps[list[Base]]:
        points = np.tile(box.base.point.u, (len(places), 1))
        points[:, axis] = places
        values = yield from self.gate.sample(points, purpose)
        return list(map(Base, map(Point, points, values), self.gate.numbers_of_last(len(values))))


def mcs(gate: Gate, rng: None, settings: McsSettings) -> Steps[Stopped]:
    n = len(gate.space.free)
    search = GlobalSearch(gate, 5 * n + 10 if settings.smax == "auto" else int(settings.smax))
    levels, basket = search.levels, Basket(gate, settings.local_steps)
    yield from search.start()
    iterations, fruitless = count(1), 0
    while levels or levels.finished:
        before = gate.best.f
        yield from search.visit_levels(next(iterations))
        candidates, levels.finished = levels.finished, []
        if settings.local_steps:
            yield from basket.consider([base.point for base in candidates])
        fruitless = 0 if gate.best.f < before or gate.best.f == math.inf else fruitless + 1
        if fruitless >= 3 * n and not gate.has_target:
            return Stopped("stall", cause="fruitless-sweeps", facts={"sweeps": fruitless})
    return Stopped("resolution", cause="top-level", facts={"level": levels.smax})


def code(settings: McsSettings, n: int) -> Code:
    local = (
        ("    screen boxes of the top level against the basket", "probe Noted"),
        ("    run a local search from those that are new", "local:*"),
    )
    return (
        ("Cut along each coordinate in turn, through the best point", "Started start list"),
        ("Repeat, going up the levels:", "global:Switched"),
        ("    judge a level's best box: by rank, or by expected gain", "Weighed"),
        ("    evaluate one point in it, and cut it", "split Cut"),
        *(local if settings.local_steps else ()),
        RETURN,
    )


# Running out of levels says that the boxes are small, not that the minimum is found, so it is no success.
MCS = Method(
    "mcs",
    "MCS",
    "Multilevel coordinate search, with local searches.",
    mcs,
    McsSettings,
    code,
    successes=("stall",),
    steps_may_change=True,
)

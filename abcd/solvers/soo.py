"""Simultaneous optimistic optimisation (Munos, 2011)."""

import math
from dataclasses import dataclass, replace
from typing import Self

from abcd.core.gate import Gate, Steps
from abcd.core.method import RETURN, Method
from abcd.core.settings import Settings, setting
from abcd.core.space import Space
from abcd.events import Stopped, Swept
from abcd.solvers.direct.partition import Partition
from abcd.solvers.direct.queues import numbers_of
from abcd.solvers.direct.rules import Rules, first_side


@dataclass(frozen=True)
class SooSettings(Settings):
    set_by_budget = ("max_depth",)

    max_depth: int | str = setting(
        "auto",
        "The deepest leaf to expand; auto is the square root of the budget.",
        int,
        low=1,
        words=("auto",),
        title="Greatest depth",
    )

    def fitted(self, space: Space, budget: int | None) -> Self:
        return replace(self, max_depth=math.ceil(math.sqrt(budget or 10**6))) if self.max_depth == "auto" else self


def soo(gate: Gate, rng: None, settings: SooSettings) -> Steps[Stopped]:
    partition, max_depth = Partition(gate.space, gate.space.free, Rules(division=first_side)), int(settings.max_depth)
    (value,) = yield from gate.sample(partition.centres[:1], "centre")
    partition.start(value)
    while partition.divisible and min(partition.queues) <= max_depth:
        leaves = [leaf for leaf in zip(*partition.queues.leaders(), strict=True) if leaf[0] <= max_depth]
        depths, leaders, values = zip(*reversed(leaves), strict=True)
        picked, lowest_above = [], math.inf
        for depth, value in zip(depths, values, strict=True):
            if value <= lowest_above:
                picked.append(depth)
                lowest_above = value
        picks = partition.queues.take(picked)
        partition.iterations += 1
        yield Swept(partition.iterations, leaders, depths, numbers_of(picks))
        yield partition.divide(picks, (yield from gate.sample(partition.thirds(picks), "thirds")))
    return Stopped("resolution", cause="leaves-too-deep", facts={"max_depth": max_depth})


CODE = (
    ("Evaluate the centre of the box", "Started centre"),
    ("Repeat, going down the depths:", ""),
    ("    pick a depth's best leaf if no worse than those above", "Swept"),
    ("    sample the thirds of its longest side", "thirds"),
    ("    cut it into three leaves, one depth lower", "Divided"),
    RETURN,
)
# Reaching the depth limit says that the leaves are small, not that the minimum is found, so it is no success.
SOO = Method("soo", "SOO", "Expands the best leaf of each depth.", soo, SooSettings, lambda *_: CODE, successes=())

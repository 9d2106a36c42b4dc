"""Simultaneous optimistic optimisation (Munos, 2011)."""

import math
from dataclasses import dataclass
from heapq import heappop

import numpy as np

from abcd.core.gate import Gate
from abcd.core.settings import setting
from abcd.events import Stopped, Swept
from abcd.solvers.base import Steps
from abcd.solvers.direct.partition import Partition, Rectangle


@dataclass(frozen=True)
class SooSettings:
    max_depth: int | str = setting(
        "auto", "The deepest leaf to expand; auto is the square root of the budget.", int, low=1, words=("auto",)
    )


def auto_depth(budget: int | None) -> int:
    return math.ceil(math.sqrt(budget or 10**6))


def soo(gate: Gate, rng: np.random.Generator, settings: SooSettings) -> Steps[Stopped]:
    partition = Partition(gate.space, gate.space.free)
    (value,) = yield from gate.sample(partition.centres[:1], "centre")
    partition.plant(value)
    heaps = partition.heaps
    while depths := sorted(depth for depth in heaps if depth <= int(settings.max_depth)):
        leaders = tuple(heaps[depth][0][1] for depth in depths)
        picks: list[Rectangle] = []
        for depth in depths:
            if not picks or heaps[depth][0][0] <= picks[-1][0]:
                picks.append(heappop(heaps[depth]))
                if not heaps[depth]:
                    del heaps[depth]
        partition.iterations += 1
        yield Swept(partition.iterations, leaders, tuple(depths), tuple(pick[1] for pick in picks))
        values = yield from gate.sample(partition.thirds(picks, sides=1), "thirds")
        yield partition.divide(picks, values, sides=1)
    return Stopped("resolution", f"Every leaf is below depth {settings.max_depth} or too small to resolve.")

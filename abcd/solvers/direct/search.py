"""DIRECT (Algorithm 2) and its locally biased form, DIRECT-L."""

import math
from dataclasses import dataclass
from heapq import heappop

import numpy as np

from abcd.core.gate import Gate
from abcd.core.settings import eps_setting
from abcd.events import Selected, Stopped
from abcd.solvers.base import Point, Steps
from abcd.solvers.direct.hull import lower_right_hull, passing
from abcd.solvers.direct.partition import Partition, Rectangle, sizes_of

# Values this close count as tied, as in the runs that Jones et al. published. It shrinks with a tiny function.
TIE = 1e-13
RESOLVED = Stopped("resolution", "Every rectangle is as small as floating point can resolve.")


@dataclass(frozen=True)
class DirectSettings:
    eps: float = eps_setting()


def select(partition: Partition, eps: float, all_ties: bool) -> tuple[list[Rectangle], Selected]:
    """Take the potentially optimal rectangles off their heaps."""
    heaps, m = partition.heaps, len(partition.axes)
    f_min, f_max = (partition.lowest, partition.highest) if partition.lowest < math.inf else (0.0, 0.0)
    depths = tuple(sorted(heaps, reverse=True))
    sizes = sizes_of(depths, m, partition.by_side)
    centre_values, leaders, _, _ = zip(*[heaps[depth][0] for depth in depths])  # noqa: B905
    values = centre_values
    if math.inf in values:  # A bad centre stands in as the worst value, so it is divided last but not never.
        values = tuple([min(value, f_max) for value in values])
    threshold = f_min - eps * abs(f_min)
    hull = lower_right_hull(sizes, values)
    tie = TIE if f_max >= 1 or f_min <= -1 else TIE * max(-f_min, f_max)
    picks, picked = [], []
    for position in passing(sizes, values, hull, threshold):
        heap, tied = heaps[depths[position]], centre_values[position] + tie if all_ties else -math.inf
        while True:
            picks.append(pick := heappop(heap))
            picked.append(pick[1])
            if not heap:
                del heaps[depths[position]]
            if not heap or heap[0][0] > tied:
                break
    partition.iterations += 1
    return picks, Selected(
        partition.iterations, leaders, sizes, values, tuple(hull), tuple(picked), threshold, partition.by_side
    )


def search(
    gate: Gate,
    partition: Partition,
    eps: float,
    evaluations: float = math.inf,
    all_ties: bool = True,
    shortest: float = 0.0,
) -> Steps[Point]:
    """Algorithm 2, to the end of the iteration that spends `evaluations`. Call it again to carry on."""
    enough = gate.spent + evaluations
    if not partition.count:
        (value,) = yield from gate.sample(partition.centres[:1], "centre")
        partition.plant(value)
    while partition.heaps and gate.spent < enough:
        picks, selected = select(partition, eps, all_ties)
        yield selected
        values = yield from gate.sample(partition.thirds(picks), "thirds")
        yield partition.divide(picks, values)
        if shortest and 3.0 ** -(partition.best_depth() // len(partition.axes)) < shortest:
            break
    return partition.best


def direct(gate: Gate, rng: np.random.Generator, settings: DirectSettings) -> Steps[Stopped]:
    yield from search(gate, Partition(gate.space, gate.space.free), settings.eps)
    return RESOLVED


def direct_l(gate: Gate, rng: np.random.Generator, settings: DirectSettings) -> Steps[Stopped]:
    yield from search(gate, Partition(gate.space, gate.space.free, by_side=True), settings.eps, all_ties=False)
    return RESOLVED

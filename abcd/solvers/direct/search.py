"""Algorithm 2, under any `Rules`."""

import math
import sys
from dataclasses import replace
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.events import Array, Indexes, Selected, Vector
from abcd.solvers.base import Point
from abcd.solvers.direct.constrained import ConstrainedPartition
from abcd.solvers.direct.mixed import MixedPartition
from abcd.solvers.direct.partition import Partition
from abcd.solvers.direct.queues import Rectangle, RectangleTable, numbers_of
from abcd.solvers.direct.remedies import Remedies
from abcd.solvers.direct.rules import Rules, size
from abcd.solvers.direct.selection import Boxes, BoxRule, LeaderRule

# Values this close count as tied, as in the runs that Jones et al. published. It shrinks with a tiny function.
TIE = 1e-13
AnyPartition: TypeAlias = Partition | MixedPartition


def open_partition(
    gate: Gate, axes: Indexes, rules: Rules, base: Array | None = None, window: tuple[Vector, Vector] | None = None
) -> AnyPartition:
    """The kind of partition that the problem needs. With constraints, it has its own selection rule."""
    mixed = gate.space.discrete and not set(axes).isdisjoint(gate.space.discrete)
    kind = ConstrainedPartition if gate.constrained else MixedPartition if mixed else Partition
    return kind(gate.space, axes, rules, base, window)


def search(
    gate: Gate,
    partition: AnyPartition,
    eps: float,
    evaluations: float = math.inf,
    shortest_side: float = 0.0,
    share_of_range: float = 0.0,
    remedies: Remedies | None = None,
) -> Steps[Point]:
    """Run to the end of the iteration that spends `evaluations`, or makes the best rectangle's sides all shorter than
    `shortest_side`. Call it again to carry on. `share_of_range` tells the events how the caller chose eps.
    """
    enough = gate.asked + evaluations
    if not partition.count:
        (value,) = yield from gate.sample(partition.centres[:1], "centre")
        partition.start(value)
        if remedies:
            remedies.note([value])
    while partition.divisible and gate.asked < enough:
        picks, selected = select(partition, eps, share_of_range, remedies)
        yield selected
        values = yield from gate.sample(partition.thirds(picks), "thirds")
        yield partition.divide(picks, values)
        if remedies:
            remedies.note(values)
            yield from remedies.refine(gate, partition.best)
        if shortest_side and 3.0 ** -(partition.best_depth() // len(partition.axes)) < shortest_side:
            break
    return partition.best


def select(
    partition: AnyPartition, eps: float, share_of_range: float, remedies: Remedies | None
) -> tuple[list[Rectangle], Selected]:
    """Ask the selection rule, and take its picks out of the partition. A bad value stands in as the highest finite
    one, so that its rectangle is divided last but not never.
    """
    if isinstance(partition, ConstrainedPartition):
        return partition.select(eps)
    partition.iterations += 1
    f_min, f_max = (partition.lowest, partition.highest) if partition.lowest < math.inf else (0.0, 0.0)
    refined = median = None
    if remedies:
        median = remedies.median.value if remedies.median else None
        if remedies.refined.f < math.inf:
            f_min = refined = remedies.refined.f
    rule, by_side = partition.rules.selection, partition.rules.by_side
    if not isinstance(rule, LeaderRule):
        assert partition.table
        best = remedies.refined if remedies and refined is not None else partition.best
        return _select_among_all(partition, partition.table, rule, best.u, f_min, f_max)
    depths, leaders, values = partition.queues.leaders()
    if math.inf in values:
        values = tuple([min(value, f_max) for value in values])
    scale = abs(f_min) if median is None else min(abs(median - f_min), sys.float_info.max)
    sizes, threshold = _sizes(depths, len(partition.axes), by_side), f_min - eps * scale
    frontier, picked = rule.choose(sizes, values, threshold)
    tie = None if not rule.all_ties else TIE if f_max >= 1 or f_min <= -1 else TIE * max(-f_min, f_max)
    picks = partition.queues.take([depths[position] for position in picked], tie)
    number, hull, taken = partition.iterations, tuple(frontier), numbers_of(picks)
    # By position, since keywords would slow every iteration of DIRECT.
    selected = Selected(number, leaders, sizes, values, hull, taken, threshold, by_side, rule.name, share_of_range)
    return picks, replace(selected, median=median, refined=refined) if remedies else selected


def _select_among_all(
    partition: AnyPartition, table: RectangleTable, rule: BoxRule, best: Array, f_min: float, f_max: float
) -> tuple[list[Rectangle], Selected]:
    numbers, depths, values = table.arrays()
    by_side = partition.rules.by_side
    sizes = np.take(_sizes(tuple(range(depths.max() + 1)), len(partition.axes), by_side), depths)
    values, centres, best = np.minimum(values, f_max), partition.centres.take(numbers, 0), best.copy()
    for array in (sizes, values, centres, best, depths):
        array.setflags(write=False)
    decision = rule.choose(Boxes(sizes, values, centres, f_min, partition.iterations, best, depths))
    picks = table.take(decision.picks)
    return picks, Selected(
        partition.iterations,
        leaders=tuple(numbers[decision.leaders].tolist()),
        sizes=tuple(sizes[decision.leaders].tolist()),
        values=tuple(values[decision.leaders].tolist()),
        hull=decision.frontier,
        picks=numbers_of(picks),
        threshold=math.inf,
        by_side=by_side,
        rule=rule.name,
        reasons=decision.reasons,
        nearest=tuple(numbers.take(decision.nearest).tolist()) if len(decision.nearest) else (),
        distances=decision.distances,
        near_steps=decision.near_steps,
    )


@lru_cache(maxsize=1024)
def _sizes(depths: Indexes, dimension: int, by_side: bool) -> Vector:
    return tuple([size(depth, dimension, by_side) for depth in depths])

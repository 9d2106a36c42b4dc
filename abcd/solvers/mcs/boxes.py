"""MCS's boxes: their levels, what their histories say about each coordinate, and how they are cut."""

import math
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from abcd.events import Cut
from abcd.solvers.base import Point
from abcd.solvers.mcs.parabola import Knot, parabola

GOLDEN = (math.sqrt(5) - 1) / 2
LIST = (0.0, 0.5, 1.0)


class Side(NamedTuple):
    """A box along one axis that has been cut `cuts` times: it runs from its base point to `far`.

    `known` holds the two latest other places of its history, each with f there less f at the base point.
    `gain` is the least rise that their parabola promises, at `aim`.
    """

    cuts: int
    far: float
    known: tuple[Knot, ...]
    gain: float
    aim: float


def make_side(cuts: int, near: float, far: float, known: list[Knot]) -> Side:
    others = [knot for knot in known if knot[0] != near][:2]
    model = parabola((near, 0.0), *others) if len(others) == 2 else None
    if model is None:
        return Side(cuts, far, tuple(others), math.inf, far)
    step = model.lowest(*sorted(((far - near) / 10, far - near)))
    aim = min(max(near + step, min(near, far)), max(near, far))
    return Side(cuts, far, tuple(others), model.rise(step), far if step == far - near else aim)


class Base(NamedTuple):
    """A base point and its evaluation number."""

    point: Point
    sample: int


class Part(NamedTuple):
    """A piece of a cut, from `near` to `far`, that lies `deeper` levels above the box that was cut."""

    base: Base
    near: float
    far: float
    deeper: int


class Outlook(NamedTuple):
    """How a box would be cut: by rank along `ranked`, by gain along `promising`. If it is too small, `ranked` is -1."""

    cuts: int
    ranked: int
    promising: int
    expected: float


@dataclass(slots=True)
class McsBox:
    """Its parent, with a new `side` along `axis`."""

    number: int
    level: int
    base: Base
    parent: "McsBox | None" = None
    axis: int = -1
    side: Side | None = None
    outlook: Outlook | None = None

    def sides(self) -> dict[int, Side]:
        """Its side along each axis that was ever cut."""
        found: dict[int, Side] = {}
        box = self
        while box.parent and box.side:
            found.setdefault(box.axis, box.side)
            box = box.parent
        return found


def golden_parts(axis: int, one: Base, other: Base) -> list[Part]:
    """Share the gap between two points: the better one gets the larger part and the lower level."""
    better, worse = (one, other) if one.point.f <= other.point.f else (other, one)
    start, end = float(better.point.u[axis]), float(worse.point.u[axis])
    edge = start + GOLDEN * (end - start)
    return [Part(better, start, edge, 1), Part(worse, end, edge, 2)]


def list_parts(axis: int, bases: list[Base]) -> list[Part]:
    return [part for pair in pairwise(bases) for part in golden_parts(axis, *pair)]


def split_parts(axis: int, old: Base, new: Base, far: float, by_rank: bool) -> list[Part]:
    parts, z = golden_parts(axis, old, new), float(new.point.u[axis])
    if z != far:
        small = not by_rank and abs(far - z) <= abs(parts[1].far - parts[1].near)
        parts.append(Part(new, z, far, 2 if small else 1))
    return parts


class Levels:
    """The uncut boxes, in one heap per level. Those that reach level `smax` leave their base points in `finished`."""

    def __init__(self, smax: int) -> None:
        self.smax = smax
        self.finished: list[Base] = []
        self._heaps: dict[int, list[tuple[float, int, McsBox]]] = {}
        self._count = 1

    def __bool__(self) -> bool:
        return bool(self._heaps)

    def add(self, boxes: list[McsBox]) -> None:
        for box in boxes:
            if box.level >= self.smax:
                self.finished.append(box.base)
            else:
                heappush(self._heaps.setdefault(box.level, []), (box.base.point.f, box.number, box))

    def take_best(self, level: int) -> McsBox | None:
        if not (heap := self._heaps.get(level)):
            return None
        if len(heap) == 1:
            del self._heaps[level]
        return heappop(heap)[2]

    def cut(self, box: McsBox, axis: int, parts: list[Part], line: list[Knot], cuts: int) -> tuple[list[McsBox], Cut]:
        """Make the parts into boxes. `line` holds the places and values known along the axis, the latest first."""
        parts = sorted(parts, key=lambda part: part.near + part.far)
        children = []
        for number, (base, near, far, deeper) in enumerate(parts, self._count):
            known = [(place, f - base.point.f) for place, f in line]
            side = make_side(cuts, near, far, known)
            children.append(McsBox(number, min(box.level + deeper, self.smax), base, box, axis, side))
        self._count += len(parts)
        edges = tuple(sorted({end for part in parts for end in (part.near, part.far)}))
        samples = tuple(child.base.sample for child in children)
        return children, Cut(box.number, axis, edges, samples, tuple(child.level for child in children))

"""Slices of the function that a viewer asks for. They are evaluated elsewhere and counted apart from the run."""

import math
from itertools import product
from typing import Any

import numpy as np

from abcd.events import Array, Indexes, Vector
from abcd.trace.record import Record

NODES = (5, 9, 17, 33, 65)  # Along a side. Each grid holds the one before, so refining wastes nothing.
MOST_POINTS = 20_000


class Probes:
    """`described` is the scene's part. It has the latest finished grid of each line and each plane."""

    def __init__(self, record: Record) -> None:
        self._space, self._sign = record.space, record.sign
        self._values: dict[Vector, float] = {}
        self._finished: dict[Indexes, dict[str, Any]] = {}
        # Each grid that was asked for, with all its points and those that still have no value.
        self._open: list[tuple[dict[str, Any], list[Vector], set[Vector]]] = []
        self.spent = 0
        self.described: dict[str, Any] = {"spent": 0, "waiting": 0, "slices": []}

    def wanted(self, request: Any) -> Array:
        """The points that a request from the player still needs. It takes the place of the request before it."""
        grids = [self._grid(*asked) for asked in self._checked(request)]
        self._open = [(grid, points, set(points) - self._values.keys()) for grid, points in grids]
        self._describe()
        needed = {point: None for _, points, missing in self._open for point in points if point in missing}
        return np.array(list(needed), float).reshape(-1, self._space.n)

    def tell(self, point: Array, value: float) -> None:
        """`value` is in the caller's sense, and NaN if the evaluation failed."""
        key = tuple(map(float, point))
        self._values[key] = self._sign * float(value)
        self.spent += 1
        for _, _, missing in self._open:
            missing.discard(key)
        self._describe()

    def _describe(self) -> None:
        slices = self.described["slices"]
        for grid, points, missing in self._open:
            if not missing:
                self._finished[tuple(sorted(grid["axes"]))] = grid | {"f": np.array([self._values[p] for p in points])}
                slices = list(self._finished.values())
        self._open = [entry for entry in self._open if entry[2]]
        self.described = {"spent": self.spent, "waiting": sum(len(entry[2]) for entry in self._open), "slices": slices}

    def _checked(self, request: Any) -> list[tuple[list[int], Array, int]]:
        space = self._space
        most = max(space.n + 1, min(math.comb(space.n, 2), MOST_POINTS // NODES[0] ** 2))  # Enough for every pair.
        try:
            asked = [(list(one["axes"]), one["nodes"]) for one in request["slices"][: most + 1]]
            anchor = np.array(request["anchor"] if asked else space.low, float)
        except (TypeError, KeyError, ValueError, OverflowError):
            raise ValueError("a request needs slices, each with axes and nodes, and an anchor") from None
        if anchor.shape != (space.n,) or not space.holds(anchor):
            raise ValueError("the anchor of a slice must be a point of the space")
        for axes, nodes in asked:
            known = all(type(axis) is int and axis in space.free for axis in axes)
            if not known or not 1 <= len(set(axes)) == len(axes) <= 2 or type(nodes) is not int or nodes not in NODES:
                raise ValueError(f"a slice has one or two free axes, and {', '.join(map(str, NODES))} nodes along each")
        if len(asked) > most or sum(math.pow(nodes, len(axes)) for axes, nodes in asked) > MOST_POINTS:
            raise ValueError(f"a request may hold at most {most} slices and {MOST_POINTS:,} points")
        return [(axes, anchor, nodes) for axes, nodes in asked]

    def _grid(self, axes: list[int], anchor: Array, nodes: int) -> tuple[dict[str, Any], list[Vector]]:
        """The last axis runs fastest."""
        space = self._space
        diagonal = space.from_unit(np.linspace(0, 1, nodes)[:, None].repeat(space.n, axis=1))
        places = [np.unique(diagonal[:, axis]) for axis in axes]
        points = np.tile(anchor, (math.prod(map(len, places)), 1))
        points[:, axes] = list(product(*places))
        return {"axes": axes, "anchor": anchor, "nodes": nodes, "places": places}, list(map(tuple, points.tolist()))

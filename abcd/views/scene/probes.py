"""Slices of the function that a viewer asks for. They are evaluated elsewhere and counted apart from the run."""

import math
from itertools import product
from typing import Any

import numpy as np

from abcd.events import Array, Indexes, Vector
from abcd.trace.record import Record

NODES = (5, 9, 17, 33, 65)  # Along a side. Each grid holds the one before, so refining wastes nothing.
MOST_POINTS = 20_000
MOST_CLOSEUPS = 30


class Probes:
    """`described` is the scene's part. It has the latest finished grid of each line and each plane.

    Its `closeups` are planes that cover only some `spans` of the box.
    """

    def __init__(self, record: Record) -> None:
        self._space, self._sign = record.space, record.sign
        self._values: dict[Vector, float] = {}
        self._finished: dict[Indexes, dict[str, Any]] = {}
        self._closeups: dict[str, dict[str, Any]] = {}
        # Each grid that was asked for, with all its points and those that still have no value.
        self._open: list[tuple[dict[str, Any], list[Vector], set[Vector]]] = []
        self.spent = 0
        self.described: dict[str, Any] = {"spent": 0, "waiting": 0, "slices": [], "closeups": []}
        if (values := record.subject.contours) and len(points := self.first_grid(record)) == len(values):
            for point, value in zip(points, values, strict=True):
                self.tell(point, value)

    def first_grid(self, record: Record) -> Array:
        """Ask for the plane of the first two free variables through the best point, or the line of the only one."""
        space, best = self._space, record.best_at()
        axes = list(space.free[:2])
        if best is None or not axes:
            return np.empty((0, space.n))
        slices = [{"axes": axes, "nodes": NODES[2] if len(axes) == 2 else NODES[-1]}]
        return self.wanted({"anchor": record.x[best].clip(space.low, space.high), "slices": slices})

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
        grids = {name: self.described[name] for name in ("slices", "closeups")}
        for grid, points, missing in self._open:
            if not missing:
                grids |= self._keep(grid | {"f": np.array([self._values[point] for point in points])})
        self._open = [entry for entry in self._open if entry[2]]
        self.described = {"spent": self.spent, "waiting": sum(len(entry[2]) for entry in self._open), **grids}

    def _keep(self, grid: dict[str, Any]) -> dict[str, list[dict[str, Any]]]:
        if "spans" in grid:
            self._closeups[repr((grid["axes"], grid["spans"]))] = grid
            return {"closeups": list(self._closeups.values())[-MOST_CLOSEUPS:]}
        self._finished[tuple(sorted(grid["axes"]))] = grid
        return {"slices": list(self._finished.values())}

    def _checked(self, request: Any) -> list[tuple[list[int], Array, int, Array | None]]:
        space = self._space
        most = max(space.n + 1, min(math.comb(space.n, 2), MOST_POINTS // NODES[0] ** 2))  # Enough for every pair.
        try:
            asked = [(list(one["axes"]), one["nodes"]) for one in request["slices"][: most + 1]]
            anchor = np.array(request["anchor"] if asked else space.low, float)
            spans = None if request.get("spans") is None else np.array(request["spans"], float)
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
        if spans is not None and not (spans.shape == (2, 2) and [len(axes) for axes, _ in asked] == [2]):
            raise ValueError("spans go with one plane, and give both ends along each of its axes")
        if spans is not None and not (np.isfinite(spans).all() and (spans[:, 0] < spans[:, 1]).all()):
            raise ValueError("a span must rise from one finite number to another")
        return [(axes, anchor, nodes, spans) for axes, nodes in asked]

    def _grid(
        self, axes: list[int], anchor: Array, nodes: int, spans: Array | None
    ) -> tuple[dict[str, Any], list[Vector]]:
        """The last axis runs fastest."""
        space, grid = self._space, {"axes": axes, "anchor": anchor, "nodes": nodes}
        shares = np.linspace(0, 1, nodes)[:, None].repeat(space.n, axis=1)
        if spans is not None:
            corners = np.array([space.low, space.high])
            corners[:, axes] = spans.T
            low, high = space.to_unit(corners.clip(space.low, space.high))
            shares, grid["spans"] = low + shares * (high - low), spans.tolist()
        diagonal = space.from_unit(shares)
        places = [np.unique(diagonal[:, axis]) for axis in axes]
        points = np.tile(anchor, (math.prod(map(len, places)), 1))
        points[:, axes] = list(product(*places))
        return grid | {"places": places}, list(map(tuple, points.tolist()))

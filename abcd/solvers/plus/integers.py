"""Moves among the values of integers and choices."""

from typing import Any

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.core.space import Space
from abcd.events import Array, StartChosen
from abcd.solvers.base import Point, best_of, evaluated, moved
from abcd.solvers.exchanges import exchanges, standing

MOST_OPTIONS = 12  # Of a longer choice, only so many count as neighbours: those that follow the current one.


def ordered_axes(space: Space) -> list[int]:
    """The free axes along which a curve can be fitted, which are all but the choices."""
    return [axis for axis in space.free if space.kinds[axis] != "choice"]


def _number_at(space: Space, axis: int, place: Any) -> Any:
    """Which value of an integer or a choice, counted from 0, lies at each place on its side."""
    return np.clip(np.floor(space.values_below(axis, place)), 0, space.count(axis) - 1)


def snapped(space: Space, points: Array) -> Array:
    """The points inside the cube, with each integer or choice at the middle of its value's part of the side."""
    points = points.clip(0, 1)
    for axis in space.discrete:
        points[..., axis] = space.place_after(axis, _number_at(space, axis, points[..., axis]) + 0.5)
    return points


def least_widths(space: Space, axes: list[int], u: Array, share: float) -> Array:
    """How narrow a cloud at u may be along these axes. An integer keeps this share of its step, to draw neighbours."""
    widths = 64 * np.take(space.resolution, axes)
    for row, axis in enumerate(axes):
        if axis in space.discrete:
            number = _number_at(space, axis, u[row])
            widths[row] = share * (space.place_after(axis, number + 1) - space.place_after(axis, number))
    return widths


def neighbours(space: Space, u: Array, axes: tuple[int, ...]) -> Array:
    """The points that differ from u on one of these axes: by a step in an integer, or by any other option."""
    found = []
    for axis in axes:
        count = space.count(axis)
        here = int(_number_at(space, axis, u[axis]))
        if space.kinds[axis] == "choice":
            others = [(here + step) % count for step in range(1, min(count, MOST_OPTIONS + 1))]
        else:
            others = [value for value in (here - 1, here + 1) if 0 <= value < count]
        for value in others:
            found.append(u.copy())
            found[-1][axis] = space.place_after(axis, value + 0.5)
    return np.array(found)


def step_to_neighbours(gate: Gate, at: Point, axes: tuple[int, ...], moves: int) -> Steps[Point]:
    """Move to the best neighbour, and on in doubling strides, until none is better or the `moves` are used up.

    Where the constraints bar the better neighbours, several integers move together.
    """
    space = gate.space
    for move in range(1, moves + 1):
        around = yield from evaluated(gate, neighbours(space, at.u, axes), "neighbours")
        found = min(around, key=standing)
        for u in exchanges(space, at, around) if gate.constrained and standing(found) >= standing(at) else ():
            found = yield from best_of(gate, u[None], "exchange")
            if standing(found) < standing(at):
                break
        if standing(found) >= standing(at):
            break
        stride = found.u - at.u
        while space.kinds[int(np.abs(stride).argmax())] == "int":
            stride *= 2
            if np.array_equal(u := snapped(space, at.u + stride), found.u):
                break
            further = yield from best_of(gate, u[None], "stride")
            if standing(further) >= standing(found):
                break
            found = further
        yield moved(move, at, found) if at.f < np.inf else StartChosen(found.vector, float(found.f))
        at = found
    return at

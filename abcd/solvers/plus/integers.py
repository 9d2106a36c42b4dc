"""Moves among the values of integers and choices."""

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.core.space import Space
from abcd.events import Array
from abcd.solvers.base import Point, best_of, moved

MOST_OPTIONS = 12  # Of a longer choice, only so many count as neighbours: those that follow the current one.


def ordered_axes(space: Space) -> list[int]:
    """The free axes along which a curve can be fitted, which are all but the choices."""
    return [axis for axis in space.free if space.kinds[axis] != "choice"]


def snapped(space: Space, points: Array) -> Array:
    """The points inside the cube, with each integer or choice at the middle of its value's part of the side."""
    points = points.clip(0, 1)
    for axis in space.discrete:
        count = space.count(axis)
        points[..., axis] = (np.minimum(np.floor(points[..., axis] * count), count - 1) + 0.5) / count
    return points


def neighbours(space: Space, u: Array, axes: tuple[int, ...]) -> Array:
    """The points that differ from u on one of these axes: by 1 in an integer, or by any other option of a choice."""
    found = []
    for axis in axes:
        count = space.count(axis)
        here = min(int(u[axis] * count), count - 1)
        if space.kinds[axis] == "choice":
            others = [(here + step) % count for step in range(1, min(count, MOST_OPTIONS + 1))]
        else:
            others = [value for value in (here - 1, here + 1) if 0 <= value < count]
        for value in others:
            found.append(u.copy())
            found[-1][axis] = (value + 0.5) / count
    return np.array(found)


def step_to_neighbours(gate: Gate, at: Point, axes: tuple[int, ...], moves: int) -> Steps[Point]:
    """Move to the best neighbour, and on in doubling strides, until none is better or the `moves` are used up."""
    space = gate.space
    for move in range(1, moves + 1):
        found = yield from best_of(gate, neighbours(space, at.u, axes), "neighbours")
        if found.rank >= at.rank:
            break
        stride = found.u - at.u
        while space.kinds[int(np.abs(stride).argmax())] == "int":
            stride *= 2
            if np.array_equal(u := snapped(space, at.u + stride), found.u):
                break
            further = yield from best_of(gate, u[None], "stride")
            if further.rank >= found.rank:
                break
            found = further
        yield moved(move, at, found)
        at = found
    return at

"""Moves of several integers at once, for where the constraints bar every move of one, as a fixed sum does.

f and the constraints are taken to be sums of one parabola for each integer, through the point and its neighbours.
Dynamic programming then finds that model's best moves, as it would for a knapsack.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from abcd.core.space import Space
from abcd.events import Array
from abcd.solvers.base import Point
from abcd.solvers.sqp.linearised import breaks_inequality, constraints_of
from abcd.solvers.sqp.model import quiet

REACHES = (1, 8)  # In steps of one integer. Weighted sums may need the longer, where the model is only a guess.
MOST_KEPT = 300  # Of the moves that change the constraints differently, only so many of the shortest are extended.
DIGITS = 9  # Changes that agree to this many digits are the same but for rounding.


def standing(point: Point) -> tuple[float, float, float]:
    """The rank, with the points at which f has no value in the order of how far they break the inequalities."""
    if point.f == math.inf and breaks_inequality(point.f):
        return *point.rank, sum(g for g in getattr(point.f, "g", ()) if g > 0)
    return *point.rank, math.inf


def exchanges(space: Space, at: Point, around: list[Point]) -> Iterator[Array]:
    """The points to try in turn. `around` holds the neighbours of `at`."""
    axes = [i for i in space.discrete if space.kinds[i] == "int" and any(one.u[i] != at.u[i] for one in around)]
    is_barred = at.violation or any(one.violation and not at.f <= one.f < math.inf for one in around)
    if len(axes) < 2 or not is_barred or at.f == math.inf:
        return
    numbers = [int(space.values_below(axis, at.u[axis])) for axis in axes]
    for reach in REACHES:
        steps = [
            np.arange(max(-reach, -k), min(reach + 1, space.count(i) - k)) for i, k in zip(axes, numbers, strict=True)
        ]
        effects = [_effects(at, around, axis, some) for axis, some in zip(axes, steps, strict=True)]
        for move in _best_moves(at, steps, effects):
            u = at.u.copy()
            u[axes] = list(map(space.place_after, axes, np.add(numbers, move) + 0.5))
            yield u


@quiet
def _effects(at: Point, around: list[Point], axis: int, steps: NDArray[np.integer]) -> Array:
    """For each count of steps along this axis, the expected changes in f and in the constraints."""
    here = np.append(at.f, constraints_of(at.f))
    seen = {np.sign(one.u[axis] - at.u[axis]): np.append(one.f, constraints_of(one.f)) for one in around}
    up, down = (seen[way] - here if len(seen.get(way, ())) == len(here) else here * math.nan for way in (1, -1))
    up, down = np.where(np.isfinite(up), up, -down), np.where(np.isfinite(down), down, -up)
    effects = np.outer(steps, up - down) / 2 + np.outer(steps**2, up + down) / 2
    if not math.isfinite(up[0]):  # Only hope for a gain gets such a step tried.
        effects[:, 0] = -np.abs(steps) * max((abs(one.f - at.f) for one in around if one.f < math.inf), default=1.0)
    return np.nan_to_num(effects, posinf=0.0, neginf=0.0)


@quiet
def _best_moves(at: Point, steps: Sequence[NDArray[np.integer]], effects: list[Array]) -> list[list[int]]:
    """The move that promises most, and then the shortest that promise anything, for which the model is truest."""
    n, scales = len(steps), np.abs(np.vstack(effects)).max(axis=0)
    scales[scales == 0] = 1.0
    moves, changes = np.zeros((1, n), int), np.zeros((1, len(scales)))
    pool: list[tuple[list[float], list[int]]] = []
    c, is_equality = constraints_of(at.f) / scales[1:], np.arange(len(scales) - 1) >= len(getattr(at.f, "g", ()))
    mixture = np.random.default_rng(0).uniform(1, 2, len(c))  # It makes one number of each row, to find the equal ones.
    for column in range(n):
        moves = np.repeat(moves, len(steps[column]), axis=0)
        moves[:, column] = np.tile(steps[column], len(changes))
        changes = (changes[:, None] + effects[column] / scales).reshape(len(moves), -1)
        f, sizes, after = changes[:, 0], np.abs(moves).sum(axis=1), (c + changes[:, 1:]).round(DIGITS)
        excess = np.where(is_equality, np.abs(after), after.clip(min=0)).sum(axis=1)
        new = np.flatnonzero((moves[:, column] != 0) & (sizes > 1))
        merits = np.column_stack([excess, f >= 0, sizes, f])[new]
        rows = [*np.lexsort(merits.T[::-1])[:n], *np.lexsort((f[new], excess[new]))[:1]]
        pool += zip(merits[rows].tolist(), moves[new[rows]].tolist(), strict=True)
        order = np.lexsort((sizes, f))
        distinct = order[np.unique((after[order] * mixture).sum(axis=1), return_index=True)[1]]
        kept = distinct[np.lexsort((f[distinct], sizes[distinct]))[:MOST_KEPT]]
        moves, changes = moves[kept], changes[kept]
    boldest = sorted(pool, key=lambda entry: (entry[0][0], entry[0][-1]))[:1]
    return [move for _, move in boldest + sorted(pool)[: 2 * n]]

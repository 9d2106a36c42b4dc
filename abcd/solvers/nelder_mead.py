"""The simplex method of Nelder and Mead (1965), with SciPy's first simplex, clipping and stop rule."""

import math
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.core.method import RETURN, Method
from abcd.core.settings import Settings, setting
from abcd.core.space import Space
from abcd.events import Array, Indexes, Noted, StartChosen, Stepped, Stopped
from abcd.solvers.base import Point, at_minimum, stratified

# A trial point is c + t (c - w), where w is the worst vertex and c the centroid of the others.
T = {"reflect": 1.0, "expand": 2.0, "contract-outside": 0.5, "contract-inside": -0.5}
MOVES = (*T, "shrink")
SIGMA = 0.5  # What a shrink leaves of each edge.
FIRST_STRETCH, FIRST_STEP_FROM_ZERO = 1.05, 0.00025
FLAT = 1e-4  # A simplex this much thinner than it is long has stopped looking in some direction.


@dataclass(frozen=True)
class NelderMeadSettings(Settings):
    xatol: float = setting(
        1e-4,
        "Stop once every vertex is this near the best in each variable, and fatol holds too.",
        float,
        title="Final size of the simplex",
    )
    fatol: float = setting(
        1e-4,
        "Stop once every vertex's value is this near the best, and xatol holds too.",
        float,
        title="Final spread of its values",
    )


class Vertex(NamedTuple):
    u: Array
    f: float
    sample: int  # The number of its evaluation.


def _places(simplex: list[Vertex]) -> Array:
    return np.array([vertex.u for vertex in simplex])


def _samples(simplex: list[Vertex]) -> Indexes:
    return tuple(vertex.sample for vertex in simplex)


def _best_first(simplex: list[Vertex]) -> list[Vertex]:
    """NumPy's own sort, so that ties fall as they do in SciPy. That order may depend on the processor."""
    return [simplex[k] for k in np.argsort([vertex.f for vertex in simplex])]


def _evaluated(gate: Gate, points: Array, purpose: str) -> Steps[list[Vertex]]:
    values = yield from gate.sample(points, purpose)
    return list(map(Vertex, points, values, gate.numbers_of_last(len(points))))


def _finite_start(gate: Gate, rng: np.random.Generator, first: Array) -> Steps[Vertex]:
    """A simplex of bad values has no way to go, so a bad start gives way to random ones, as it does for SQP."""
    points = first[None]
    while True:
        start = min((yield from _evaluated(gate, points, "start")), key=lambda vertex: vertex.f)
        yield StartChosen(tuple(start.u.tolist()), start.f)
        if start.f < math.inf:
            return start
        points = stratified(gate, rng, 10)


def _first_neighbours(space: Space, start: Array) -> Array:
    """A vertex along each free variable. One that would pass the upper bound is mirrored in it."""
    x = space.from_unit(start)
    with np.errstate(over="ignore"):
        moved = np.where(x == 0, FIRST_STEP_FROM_ZERO, FIRST_STRETCH * x)
        moved = np.where(moved > space.high, space.high - (moved - space.high), moved).clip(space.low, space.high)
    return np.where(np.eye(space.n, dtype=bool)[list(space.free)], space.to_unit(moved).clip(0, 1), start)


def trial_points(u: Array, move: str) -> Array:
    """Where a move would put the last of the vertices `u`, which come best first. The box has not clipped them yet."""
    if move == "shrink":
        return u[0] + SIGMA * (u[1:] - u[0])
    return (1 + T[move]) * u[:-1].mean(axis=0) - T[move] * u[-1:]


def _tried(gate: Gate, simplex: list[Vertex], move: str, **facts: float) -> Steps[list[Vertex]]:
    wanted = trial_points(_places(simplex), move)
    points = wanted.clip(0, 1)
    if np.abs(wanted - points).max() > 1e-15:
        facts["clipped"] = 1
    yield Noted(cause=move, facts=facts, simplex=_samples(simplex))
    return (yield from _evaluated(gate, points, move))


def _iteration(gate: Gate, simplex: list[Vertex]) -> Steps[tuple[str, list[Vertex]]]:
    """The move that is taken, and the vertices that take the place of the last ones."""
    best, second_worst, worst = simplex[0], simplex[-2], simplex[-1]
    (r,) = yield from _tried(gate, simplex, "reflect")
    if r.f < best.f:
        (e,) = yield from _tried(gate, simplex, "expand", f=r.f, record=best.f)
        return ("expand", [e]) if e.f < r.f else ("reflect", [r])
    if r.f < second_worst.f:
        return "reflect", [r]
    if r.f < worst.f:
        (c,) = yield from _tried(gate, simplex, "contract-outside", f=r.f)
        if c.f <= r.f:
            return "contract-outside", [c]
    else:
        (c,) = yield from _tried(gate, simplex, "contract-inside")
        if c.f < worst.f:
            return "contract-inside", [c]
    return "shrink", (yield from _tried(gate, simplex, "shrink"))


def _within_tolerances(space: Space, simplex: list[Vertex], settings: NelderMeadSettings) -> bool:
    if simplex[-1].f - simplex[0].f > settings.fatol:
        return False
    halves = space.from_unit(_places(simplex)) / 2  # A box may be wider than the largest float.
    return bool(np.abs(halves - halves[0]).max() <= settings.xatol / 2)


def _ending(simplex: list[Vertex], has_contracted: bool) -> Steps[Stopped]:
    """A small simplex is a sign of a minimum only if it has closed in on one from every direction."""
    best, widths = simplex[0], np.linalg.svd(_places(simplex[1:]) - simplex[0].u, compute_uv=False)
    if not has_contracted:
        return Stopped("converged", cause="simplex-too-small")
    if widths[-1] <= FLAT * widths[0]:
        return Stopped("converged", cause="simplex-flat")
    yield at_minimum("simplex-closed", Point(best.u, best.f))
    return Stopped("converged", cause="simplex-converged")


def nelder_mead(gate: Gate, rng: np.random.Generator, settings: NelderMeadSettings) -> Steps[Stopped]:
    first = np.full(gate.space.n, 0.5) if gate.space.start is None else gate.space.start
    start = yield from _finite_start(gate, rng, first)
    simplex = _best_first([start, *(yield from _evaluated(gate, _first_neighbours(gate.space, start.u), "simplex"))])
    reached, iterations, has_contracted = start.f, count(1), False
    while not _within_tolerances(gate.space, simplex, settings):
        move, new = yield from _iteration(gate, simplex)
        before, after = simplex, simplex[: -len(new)] + new
        simplex, has_contracted = _best_first(after), has_contracted or move not in ("reflect", "expand")
        best = Point(simplex[0].u, simplex[0].f)
        yield Stepped(next(iterations), best.vector, best.f, reached - best.f, 0.0, move=move, simplex=_samples(after))
        reached = best.f
        if move == "shrink" and np.array_equal(_places(before), _places(after)):
            return Stopped("stall", cause="simplex-resolved")
    return (yield from _ending(simplex, has_contracted))


CODE = (
    ("Start from x0, or from the centre", "Started start StartChosen"),
    ("Add a vertex along each variable, to make a simplex", "simplex"),
    ("Until the vertices and their values nearly agree:", "Noted"),
    ("    reflect the worst vertex through the centroid of the others", "reflect"),
    ("    if that beats the best, expand: try twice as far", "expand"),
    ("    if it beats only the worst, contract outside: half as far", "contract-outside"),
    ("    if it beats none, contract inside: halfway to the worst", "contract-inside"),
    ("    if a contraction fails, shrink towards the best", "shrink"),
    ("    take the new simplex, and rank its vertices", "Stepped"),
    RETURN,
)
NELDER_MEAD = Method(
    name="nelder-mead",
    title="Nelder-Mead",
    summary="A local search that moves a simplex, with no slopes.",
    solver=nelder_mead,
    settings=NelderMeadSettings,
    code=lambda *_: CODE,
    first_phase="local",
    takes_start=True,
    needs_rng=True,
    local=True,
    steps_may_change=True,
    baseline=True,
)

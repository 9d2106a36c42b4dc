"""From a point at which f has no value to one inside the constraints, by the constraints' values alone."""

import math

from abcd.core.gate import Gate, Steps
from abcd.events import Noted, StartChosen
from abcd.solvers.base import Point, best_of
from abcd.solvers.sqp.linearised import breaks_inequality, constraints_of, from_probes
from abcd.solvers.sqp.slopes import FORWARD, SPACINGS

# How far inside a step aims, as a share of the box: the first for which there is room. On the edge f is often singular.
DEPTHS = (3e-2, 3e-3, 3e-4, 1e-6, 1e-9)
LENGTHS = (1.0, 0.3, 0.1)
MOST_STEPS = 20


def get_inside(gate: Gate, start: Point) -> Steps[Point]:
    """Newton's method on the inequalities. The point that it returns may still have no value."""
    if not (gate.space.continuous and breaks_inequality(start.f)):
        return start
    yield Noted(cause="no-value-outside")
    at = start
    for _ in range(MOST_STEPS):
        found = yield from _step_inwards(gate, at)
        is_last, at = found is at or found.f < math.inf or not breaks_inequality(found.f), found
        if is_last:
            break
    yield StartChosen(at.vector, float(at.f))
    return at


def _step_inwards(gate: Gate, at: Point) -> Steps[Point]:
    """The point itself if no step lowers its distance from the lines."""
    lines = yield from from_probes(gate, at, SPACINGS[FORWARD], "outside")
    steps = (lines.shortest_step(lines.u, lines.c, depth) for depth in DEPTHS)
    if (step := next((step for step in steps if step is not None), None)) is None:
        return at
    for length in LENGTHS:
        u = at.u.copy()
        u[list(gate.space.continuous)] += length * step
        trial = yield from best_of(gate, u.clip(0, 1)[None], "inside")
        c = constraints_of(trial.f)
        if trial.f < math.inf or (len(c) and lines.depth_outside(c) < lines.depth_outside(lines.c)):
            return trial
    return at

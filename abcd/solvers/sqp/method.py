"""SQP as a method of its own."""

import sys
from dataclasses import dataclass

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.core.method import RETURN, Method
from abcd.core.settings import Settings, setting
from abcd.events import Stopped
from abcd.solvers.base import finite_start
from abcd.solvers.sqp.descent import TOLERANCE, descend
from abcd.solvers.sqp.inside import get_inside


@dataclass(frozen=True)
class SqpSettings(Settings):
    tol: float = setting(
        TOLERANCE,
        "Stop when a step gains less than this share of |f|, or of how much f varies if that is less.",
        float,
        title="Least gain of a step",
    )

    @property
    def uses_gradient(self) -> bool:
        return True


def sqp(gate: Gate, rng: np.random.Generator, settings: SqpSettings) -> Steps[Stopped]:
    first = np.full(gate.space.n, 0.5) if gate.space.start is None else gate.space.start
    start = yield from finite_start(gate, rng, first[None], get_inside)
    descent = yield from descend(gate, start, settings.tol, sys.maxsize)
    if descent.converged:
        return Stopped("converged", cause="sqp-converged")
    return Stopped("stuck", cause="sqp-no-way-in" if descent.point.violation else descent.obstacle)


CODE = (
    ("Start from x0, or from the centre", "Started start StartChosen"),
    ("Until the model finds no decrease:", "Noted"),
    ("    measure the slope by small differences", "gradient"),
    ("    update the quadratic model; find its minimum in the box", "Modelled"),
    ("    search along that step until f falls enough", "line Stepped"),
    RETURN,
)
CONSTRAINED_CODE = (
    ("Start from x0, or from the centre", "Started start StartChosen outside inside"),
    CODE[1],
    ("    measure the slopes of f and of the constraints", "gradient clear"),
    ("    update the model; find its minimum within the linearised constraints", "Modelled"),
    ("    search along that step until f plus the weighted violation falls", "line Stepped"),
    ("    if the step leaves the feasible region, bend it back", "correction"),
    RETURN,
)
SQP = Method(
    name="sqp",
    title="SQP",
    summary="A local search on a quadratic model.",
    solver=sqp,
    settings=SqpSettings,
    code=lambda *_: CODE,
    first_phase="sqp",
    takes_start=True,
    takes_constraints=True,
    constrained_code=CONSTRAINED_CODE,
    needs_rng=True,
    local=True,
    steps_may_change=True,
)

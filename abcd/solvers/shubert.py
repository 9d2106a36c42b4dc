"""The Shubert-Piyavskii method: sample where the saw-tooth lower bound of slope K is lowest."""

import math
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from abcd.core.digits import short
from abcd.core.gate import Gate, Steps
from abcd.core.method import RETURN, Code, Method
from abcd.core.settings import Settings, setting
from abcd.core.space import Space
from abcd.events import Bounded, Stopped

GRID = 9  # Points that give a first estimate of K.
MARGIN = 2.0  # The estimate is this many times the steepest slope seen.


@dataclass(frozen=True)
class ShubertSettings(Settings):
    K: float | str = setting(
        "auto",
        "A bound on |slope|; auto is twice the steepest seen.",
        float,
        low=1e-300,
        words=("auto",),
        title="Bound on the slope",
    )
    tol: float = setting(
        1e-6, "Stop when the lower bound is this close to the best value.", float, title="Gap at which to stop"
    )

    def fitted(self, space: Space, budget: int | None) -> Self:
        if len(space.free) > 1:
            raise ValueError(f"shubert works on one variable, but this problem has {len(space.free)}")
        if "log" in space.kinds:
            raise ValueError("shubert takes no Log variable: its K is a slope per unit of x")
        return self


class Interval(NamedTuple):
    a: float
    fa: float
    b: float
    fb: float

    @property
    def slope(self) -> float:
        slope = abs(self.fb - self.fa) / (self.b - self.a)
        return slope if slope < math.inf else 0.0

    def tooth(self, slope: float, worst: float) -> tuple[float, float, "Interval"]:
        """The height and place at which the two cones meet. A bad end stands in as the worst value."""
        fa, fb = min(self.fa, worst), min(self.fb, worst)
        place = (self.a + self.b) / 2 + (fa / 2 - fb / 2) / slope
        return fa / 2 + fb / 2 - slope * (self.b - self.a) / 2, place, self


def shubert(gate: Gate, rng: None, settings: ShubertSettings) -> Steps[Stopped]:
    (axis,) = gate.space.free
    width = min(float(gate.space.slope_to_unit(np.ones(gate.space.n))[axis]), 1e308)
    estimated = settings.K == "auto"
    places = np.linspace(0, 1, GRID if estimated else 2)
    values = yield from gate.sample(np.tile(places[:, None], gate.space.n), "start")
    intervals = [Interval(*left, *right) for left, right in pairwise(zip(places.tolist(), values, strict=True))]
    worst = max((value for value in values if value < math.inf), default=0.0)
    slope = 0.0 if estimated else min(float(settings.K) * width, 1e308)
    teeth: list[tuple[float, float, Interval]] = []
    iteration = 0
    while True:
        steepest = max((interval.slope for interval in intervals), default=0.0)
        if estimated and slope <= 1.1 * steepest:
            slope = min(MARGIN * steepest, 1e308) or 1.0
            teeth = [interval.tooth(slope, worst) for _, _, interval in teeth]
            heapify(teeth)
        for interval in intervals:
            heappush(teeth, interval.tooth(slope, worst))
        if not teeth:
            return Stopped("resolution", cause="intervals-resolved")
        bound, place, (a, fa, b, fb) = heappop(teeth)
        if gate.best.f - bound <= settings.tol:
            return Stopped("converged", cause="bound-reached", facts={"K": slope / width, "tol": settings.tol})
        intervals = []
        if min(place - a, b - place) >= gate.space.resolution[axis]:
            iteration += 1
            yield Bounded(iteration, (place,) * gate.space.n, bound, slope / width)
            (f,) = yield from gate.sample(np.full((1, gate.space.n), place), "tooth")
            intervals = [Interval(a, fa, place, f), Interval(place, f, b, fb)]


def code(settings: ShubertSettings, n: int) -> Code:
    start = f"{GRID} even points, and estimate K" if settings.K == "auto" else "the ends of the interval"
    return (
        (f"Evaluate {start}", "Started start"),
        (f"Until the saw-tooth is at most {short(settings.tol, 6)} below the best value:", ""),
        ("    find the lowest tooth of the bound f(xᵢ) − K |x − xᵢ|", "Bounded"),
        ("    evaluate f there", "tooth"),
        RETURN,
    )


SHUBERT = Method("shubert", "Shubert", "A saw-tooth lower bound, for one variable.", shubert, ShubertSettings, code)

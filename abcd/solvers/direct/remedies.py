"""Remedies for DIRECT's weaknesses, as settings that are off by default and free to combine.

Jones and Martins survey the weaknesses in "The DIRECT algorithm: 25 years later" (2021), of which only the abstract
was read. The rules are as Stripinis and Paulavičius's DIRECTGO has them, but for `local`, which is our own.
"""

import math
from dataclasses import dataclass, replace
from heapq import heappush, heappushpop
from typing import Any, Self

import numpy as np

from abcd.core.gate import Gate, Steps
from abcd.core.settings import Settings, eps_setting, setting
from abcd.events import StartChosen, Switched
from abcd.solvers.base import Point
from abcd.solvers.sqp.descent import descend


@dataclass(frozen=True)
class DirectSettings(Settings):
    eps: float = eps_setting()


@dataclass(frozen=True)
class ThresholdSettings(DirectSettings):
    """The two remedies that suit any method with the eps test."""

    named_if_changed = ("margin", "local", "ties", "sides")

    margin: str = setting(
        "fmin",
        "What eps is a share of: |fmin|, or |median - fmin|, which a constant added to f does not change.",
        words=("fmin", "median"),
        title="Scale of that gain",
    )
    local: bool = setting(
        False,
        "Descend by SQP from each centre that beats SQP's best result, which then serves as fmin.",
        bool,
        title="Local search",
    )

    @property
    def uses_gradient(self) -> bool:
        return self.local

    def idle(self) -> list[str]:
        return ["margin has no effect with eps=0"] if self.margin == "median" and not self.eps else []

    def staying_in(self, phase: str) -> Self | None:
        return replace(self, local=False) if phase == "global" else None


@dataclass(frozen=True)
class RemedySettings(ThresholdSettings):
    ties: str = setting(
        "all",
        "Of the rectangles of one size that tie, divide all or only the newest.",
        words=("all", "one"),
        title="Ties to divide",
    )
    sides: str = setting(
        "all",
        "Cut a pick along all its longest sides, or only the one that the run has cut least.",
        words=("all", "one"),
        title="Sides to cut",
    )

    def traits(self) -> dict[str, Any]:
        return {"divides_ties": self.ties == "all", "one_side": self.sides == "one"}


class RunningMedian:
    """Of the finite values. The lower half is a heap of negated values, and holds the odd one."""

    def __init__(self) -> None:
        self._lower: list[float] = []
        self._upper: list[float] = []

    def add(self, values: list[float]) -> None:
        for value in filter(math.isfinite, values):
            if len(self._lower) == len(self._upper):
                heappush(self._lower, -heappushpop(self._upper, value))
            else:
                heappush(self._upper, -heappushpop(self._lower, -value))

    @property
    def value(self) -> float:
        """0 while there is none, as fmin is."""
        if len(self._lower) > len(self._upper):
            return -self._lower[0]
        return self._upper[0] / 2 - self._lower[0] / 2 if self._lower else 0.0


class Remedies:
    """What `margin` and `local` keep between iterations: the median of the centres' values, and SQP's best result."""

    def __init__(self, settings: ThresholdSettings) -> None:
        self.median = RunningMedian() if settings.margin == "median" else None
        self.refined = Point(np.empty(0), math.inf)
        self._local = settings.local

    def note(self, values: list[float]) -> None:
        if self.median:
            self.median.add(values)

    def refine(self, gate: Gate, best: Point) -> Steps[None]:
        """After an iteration, descend from the best centre if it beats every earlier descent."""
        if not (self._local and best.f < self.refined.f):
            return
        if self.refined.f == math.inf:
            yield Switched("sqp", cause="centre-unrefined", facts={"f": best.f})
        else:
            yield Switched("sqp", cause="centre-beats-sqp", facts={"f": best.f, "record": self.refined.f})
        yield StartChosen(best.vector, best.f)
        self.refined = (yield from descend(gate, best)).point
        yield Switched("global", cause="sqp-sets-fmin", facts={"f": self.refined.f})

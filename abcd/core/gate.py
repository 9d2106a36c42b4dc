"""A solver's one way to values: it maps the points, asks for them, counts them, and holds to the budget and target."""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np

from abcd.core.best import Best, violation_of
from abcd.core.feasibility import Feasibility
from abcd.core.limits import DEFAULT_F_TOL
from abcd.core.space import Space
from abcd.events import Array, Event, Sampled, Started, Stopped


@dataclass(slots=True)
class Ask:
    """A request for f at the rows of `x`, in the caller's units, which are evaluations `first` onwards.

    The answer is a list of the values, or of the first few if time runs out.
    """

    x: Array
    first: int


@dataclass(slots=True)
class AskGradient:
    """A request for the caller's own gradient at `x`. The answer is an array of shape (n,)."""

    x: Array


T = TypeVar("T")
Steps: TypeAlias = Generator[Event | Ask | AskGradient, Any, T]


class Batch(Protocol):
    """Points of the unit cube: an array of shape (k, n), or something that makes its rows when they are asked for."""

    def __len__(self) -> int: ...

    def __getitem__(self, rows: slice, /) -> Array: ...


class Gate:
    """Solvers get values with `yield from gate.sample(...)`, and see every bad value as +inf.

    When the budget is spent it yields `Stopped` and waits, so a run that is given more simply goes on.
    """

    def __init__(self, space: Space, started: Started, has_gradient: bool = False) -> None:
        self.space, self.has_gradient = space, has_gradient
        self.constrained = started.constrained
        self.has_target = started.f_target is not None
        self.budget = started.max_evals or math.inf
        self.spent = self.recorded = 0  # Evaluations paid for, and those with the known ones added.
        self.best = Best()
        self.error = math.nan  # Of the best value, where that is an estimate.
        self.feasibility = Feasibility(space, started)
        self.on_target: Stopped | None = None
        self._started = started
        self._highest = -math.inf

    @property
    def asked(self) -> int:
        """How many points the solver has had values for. Solvers measure their effort by this, since some are free."""
        return self.spent

    def best_point(self) -> tuple[Array, float]:
        return self.best.point()

    def known(self) -> list[tuple[Array, float]]:
        return []

    def is_new(self, points: Array) -> list[bool]:
        return [True] * len(points)

    def extend(self, evaluations: int) -> None:
        self.budget += evaluations

    def stop(self) -> Stopped | None:
        if self.on_target or self.spent < self.budget:
            return self.on_target
        return Stopped("budget", cause="budget-spent", facts={"budget": self.budget})

    def sample(self, points: Batch, purpose: str) -> Steps[list[float]]:
        """Ask for the points as one batch, or in parts if a stop comes between."""
        seen: list[float] = []
        while waiting := len(points) - len(seen):
            while stop := self.stop():
                yield stop
            affordable = waiting if self.spent + waiting <= self.budget else int(self.budget) - self.spent
            x = self.space.from_unit(points[len(seen) : len(seen) + affordable])
            values = yield Ask(x, self.recorded)
            yield self._count(x, values, purpose, waiting - len(values))
            if len(values) == len(points):
                return values
            seen += values
        return seen

    def numbers_of_last(self, count: int) -> Sequence[int]:
        """The evaluation number of each of the `count` points that `sample` has just returned."""
        return range(self.recorded - count, self.recorded)

    def gradient(self, point: Array) -> Steps[Array]:
        """The caller's own gradient, per side of the unit cube. Ask for it only if `has_gradient`."""
        slope = yield AskGradient(x := self.space.from_unit(point))
        return self.space.slope_to_unit(-slope if self._started.maximize else slope, x)

    def _count(self, x: Array, values: list[float], purpose: str, missing: int) -> Sampled:
        x, f = x[: len(values)] if missing else x, np.array(values)
        x.setflags(False)  # type: ignore[call-arg]  # Read-only. The keyword takes three times as long.
        f.setflags(False)  # type: ignore[call-arg]
        improved = self.best.consider(x, values)
        if self._started.f_target is not None:
            self._check_target(self._started.f_target, values, improved)
        event = Sampled(self.spent, x, f, purpose, missing)
        self.spent = self.recorded = self.spent + len(values)
        return event

    def _check_target(self, target: float, values: list[float], improved: bool) -> None:
        highest, tol = max(values), self._started.f_tol
        if highest == math.inf:
            highest = max((value for value in values if value < math.inf), default=-math.inf)
        self._highest = max(self._highest, highest)
        lowest_wanted = -target if self._started.maximize else target
        gap, spread = self.best.f - lowest_wanted, self._highest - lowest_wanted
        if not improved or gap >= tol or violation_of(self.best.f) > 0:
            return
        # The default tolerance suits values near 1. One that the caller chose is doubted only if any point meets it.
        f_is_tiny = spread < (100 * tol if tol == DEFAULT_F_TOL else tol)
        cause = "target-too-loose" if f_is_tiny and gap > DEFAULT_F_TOL * spread > 0 else "target-met"
        self.on_target = Stopped("target", cause=cause, facts={"target": target, "tol": tol, "spread": spread})

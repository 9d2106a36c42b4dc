"""The one way to the user's function: mapping, counting, the stop rules, bad values and replay."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Generator
from typing import Any, Protocol

import numpy as np

from abcd.core.space import Space
from abcd.core.workers import Objective, OnValue
from abcd.events import Array, Event, Sampled, Started, Stopped


class Batch(Protocol):
    """Points of the unit cube: an array of shape (k, n), or something that makes its rows when they are asked for."""

    def __len__(self) -> int: ...

    def __getitem__(self, rows: slice, /) -> Array: ...


class Gate:
    """Solvers ask it for values with `yield from gate.sample(...)`, and see every bad value as +inf.

    When a stop rule holds it yields `Stopped` and waits, so a run that is given more budget simply goes on.
    """

    def __init__(self, objective: Objective, space: Space, started: Started) -> None:
        self.space = space
        self.budget = started.max_evals or math.inf
        self.has_target: bool = started.f_target is not None
        self.spent = 0
        self.best_f = math.inf
        self.best_x: Array | None = None
        self.halted: Stopped | None = None
        self.jac: Callable[[Array], Any] | None = None
        self.gradients = 0
        self.on_value: OnValue | None = None
        self.replay: tuple[Array, Array] = (np.empty((0, space.n)), np.empty(0))
        self._objective = objective
        self._started = started
        self._deadline = math.inf
        self._first_value = math.nan
        self._on_target: Stopped | None = None

    def start_clock(self) -> None:
        if self._started.max_seconds is not None:
            self._deadline = time.monotonic() + self._started.max_seconds

    def best(self) -> tuple[Array, float]:
        """The best point and its value: the first point if no value was finite."""
        assert self.best_x is not None
        return self.best_x.copy(), self.best_f if self.best_f < math.inf else self._first_value

    def stop(self) -> Stopped | None:
        """The stop rule that holds now, if any."""
        if self._on_target:
            return self._on_target
        if self.halted:
            return self.halted
        if self.spent >= self.budget:
            return Stopped("budget", f"The budget of {self.budget:,} evaluations is spent.")
        if (
            self._deadline < math.inf
            and self.spent >= max(1, len(self.replay[1]))
            and time.monotonic() > self._deadline
        ):
            return Stopped("time", f"The time limit of {self._started.max_seconds:g} s is reached.")
        return None

    def sample(self, points: Batch, purpose: str) -> Generator[Event, None, list[float]]:
        """Evaluate the points as one batch, or in parts if a stop comes between."""
        seen: list[float] = []
        while waiting := len(points) - len(seen):
            while stop := self.stop():
                yield stop
            affordable = waiting if self.spent + waiting <= self.budget else int(self.budget) - self.spent
            x = self.space.from_unit(points[len(seen) : len(seen) + affordable])
            if self.spent < len(self.replay[1]):
                values = self._replayed(x)
            else:
                values = self._objective.values(x, self.on_value, self._deadline)
            yield self._count(x, values, purpose, waiting - len(values))
            if len(values) == len(points):
                return values
            seen += values
        return seen

    def gradient(self, point: Array) -> Array | None:
        """The user's own gradient, per side of the unit cube, if one was given."""
        if self.jac is None:
            return None
        self.gradients += 1
        slope = np.atleast_1d(np.squeeze(self.jac(self.space.from_unit(point))))
        if slope.dtype.kind not in "iuf":
            raise TypeError(f"jac must return real numbers, but it returned {slope!r:.60}")
        if slope.shape != (self.space.n,):
            raise ValueError(f"jac must return {self.space.n} numbers, but it returned shape {slope.shape}")
        return self.space.slope_to_unit(slope)

    def _replayed(self, x: Array) -> list[float]:
        """Values from the earlier trace. Where it ends inside this batch, workers may have left it in any order."""
        saved_x, saved_f = (array[self.spent : self.spent + len(x)] for array in self.replay)
        if np.array_equal(saved_x, x):
            return saved_f.tolist()
        rows = defaultdict(list)
        for row in reversed(range(len(x))):
            rows[x[row].tobytes()].append(row)
        values: dict[int, float] = {}
        for number, (point, value) in enumerate(zip(saved_x, saved_f.tolist(), strict=True), self.spent + 1):
            if not rows[point.tobytes()]:
                raise ValueError(
                    f"cannot resume: evaluation {number} of the trace is not a point that this run asks for, "
                    "so the trace comes from another release or another kind of processor"
                )
            values[rows[point.tobytes()].pop()] = value
        if rest := [row for row in range(len(x)) if row not in values]:
            values.update(zip(rest, self._objective.values(x[rest], self.on_value, math.inf), strict=True))
        return [values[row] for row in range(len(x))]

    def _count(self, x: Array, values: list[float], purpose: str, missing: int) -> Sampled:
        """Book the values of the first points, and turn the bad ones into +inf in place."""
        x, f = x[: len(values)] if missing else x, np.array(values)
        x.setflags(False)  # type: ignore[call-arg]  # Read-only. The keyword takes three times as long.
        f.setflags(False)  # type: ignore[call-arg]
        if self.best_x is None:
            self.best_x, self._first_value = x[0], values[0]
        if not math.isfinite(sum(values)):
            values[:] = [value if math.isfinite(value) else math.inf for value in values]
        lowest = min(values)
        if lowest < self.best_f:
            self.best_f, self.best_x = lowest, x[values.index(lowest)]
            target, tol = self._started.f_target, self._started.f_tol
            if target is not None and lowest - target < tol:
                self._on_target = Stopped("target", f"The best value is within {tol:g} of the target, {target:.10g}.")
        event = Sampled(self.spent, x, f, purpose, missing)
        self.spent += len(values)
        return event

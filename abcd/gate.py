"""The one way to the user's function: mapping, counting, the stop rules, bad values and replay."""

import math
import time
from collections.abc import Callable, Generator
from typing import Any

import numpy as np

from abcd.box import Box
from abcd.events import Array, Event, Sampled, Started, Stopped
from abcd.objective import Objective, as_value


class Gate:
    """Solvers ask it for values with `yield from gate.sample(...)`, and see every bad value as +inf.

    When a stop rule holds it yields `Stopped` and waits, so a run that is given more budget simply goes on.
    """

    def __init__(self, objective: Objective, box: Box, started: Started) -> None:
        self.box = box
        self.budget = started.max_evals or math.inf
        self.has_target: bool = started.f_target is not None
        self.spent = 0
        self.best_f = math.inf
        self.best_x: Array | None = None
        self.halted: Stopped | None = None
        self.jac: Callable[[Array], Any] | None = None
        self.on_value: Callable[[Array, float], None] | None = None
        self.replay: tuple[Array, Array] = (np.empty((0, box.n)), np.empty(0))
        self._objective = objective
        self._started = started
        self._deadline = math.inf

    def start_clock(self) -> None:
        if self._started.max_seconds is not None:
            self._deadline = time.monotonic() + self._started.max_seconds

    def stop(self) -> Stopped | None:
        """The stop rule that holds now, if any."""
        target, tolerance = self._started.f_target, self._started.f_tol
        if target is not None and self.best_f - target < tolerance:
            return Stopped("target", f"The best value is within {tolerance:g} of the target, {target:.10g}.")
        if self.halted:
            return self.halted
        if self.spent >= self.budget:
            return Stopped("budget", f"The budget of {self.budget:,} evaluations is spent.")
        if self.spent and self.spent >= len(self.replay[1]) and time.monotonic() > self._deadline:
            return Stopped("time", f"The time limit of {self._started.max_seconds:g} s is reached.")
        return None

    def sample(self, points: Array, purpose: str) -> Generator[Event, None, list[float]]:
        """Evaluate points of the unit cube, shape (k, n), as one batch."""
        waiting = self.box.from_unit(points)
        seen: list[float] = []
        while len(waiting):
            while stop := self.stop():
                yield stop
            x = waiting if self.spent + len(waiting) <= self.budget else waiting[: int(self.budget) - self.spent]
            values = self._replayed(x) if self.spent < len(self.replay[1]) else []
            if len(values) < len(x):
                values += self._evaluate(x[len(values) :])
            event = self._count(waiting, values, purpose)
            seen += values
            waiting = waiting[len(values) :]
            yield event
        return seen

    def gradient(self, point: Array) -> Array | None:
        """The user's own gradient, per side of the unit cube, if one was given."""
        if self.jac is None:
            return None
        slope = np.atleast_1d(np.asarray(self.jac(self.box.from_unit(point)), dtype=float))
        if slope.shape != (self.box.n,):
            raise ValueError(f"jac must return {self.box.n} numbers, but it returned shape {slope.shape}")
        return self.box.slope_to_unit(slope)

    def _evaluate(self, x: Array) -> list[float]:
        """The values at `x`, or at its first rows if time runs out."""
        results = self._objective.values(x)
        if self.on_value is None and self._objective.vectorized:
            return list(results)
        if self.on_value is None and self._deadline == math.inf:
            return [float(value) if isinstance(value, float) else as_value(value) for value in results]
        values = []
        for row, value in enumerate(results):
            values.append(as_value(value))
            if self.on_value:
                self.on_value(x[row], values[-1])
            if not self._objective.vectorized and time.monotonic() > self._deadline:
                break
        return values

    def _replayed(self, x: Array) -> list[float]:
        saved_x, saved_f = (array[self.spent : self.spent + len(x)] for array in self.replay)
        differs = (saved_x != x[: len(saved_x)]).any(axis=1)
        if differs.any():
            raise ValueError(
                f"cannot resume: evaluation {self.spent + differs.argmax() + 1} of the trace is not the point that "
                "this run asks for, so the trace comes from another release or another kind of processor"
            )
        return saved_f.tolist()

    def _count(self, waiting: Array, values: list[float], purpose: str) -> Sampled:
        """Book the values of the first waiting points, and turn the bad ones into +inf in place."""
        x, f = waiting[: len(values)], np.array(values)
        x.setflags(write=False)
        f.setflags(write=False)
        if not math.isfinite(sum(values)):
            values[:] = [value if math.isfinite(value) else math.inf for value in values]
        lowest = min(values)
        if lowest < self.best_f or self.best_x is None:
            self.best_f, self.best_x = lowest, x[values.index(lowest)]
        event = Sampled(self.spent, x, f, purpose, len(waiting) - len(values))
        self.spent += len(values)
        return event

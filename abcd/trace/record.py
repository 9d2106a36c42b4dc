"""A run, recorded."""

import math
import os
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from abcd.core.best import improvements, ranked_improvements
from abcd.core.digits import for_console
from abcd.core.feasibility import Feasibility
from abcd.core.method import Method
from abcd.core.optional import OptimizeResult
from abcd.core.result import ITERATIONS, make_result
from abcd.core.space import Space
from abcd.core.values import NO_OUTPUTS, details_of, outcome, values_of
from abcd.core.variables import numbered_names
from abcd.events import Array, Estimate, Event, Noted, Outputs, Sampled, Started, Stopped
from abcd.solvers.registry import LOG, recorded_method
from abcd.trace.subject import Subject

FilePath: TypeAlias = str | os.PathLike[str]
EARLIER = ("known", "resumed")  # The purposes of batches that another run paid for.
RUNNING = Stopped("running", "The run is still going.")


def batch_of(first: int, x: Array, values: Sequence[float], purpose: str, constrained: bool) -> Sampled:
    """A read-only batch, from values that may be outcomes."""
    x, f = np.array(x), np.array(values, float)
    x.setflags(write=False)
    f.setflags(write=False)
    return Sampled(first, x, f, purpose, **details_of(values, constrained))


def _merged(pieces: list[Sampled]) -> Sampled:
    x, values = np.vstack([piece.x for piece in pieces]), [value for piece in pieces for value in values_of(piece)]
    whole = batch_of(pieces[0].first, x, values, pieces[-1].purpose, bool(pieces[0].g))
    return replace(whole, missing=pieces[-1].missing, estimate=pieces[0].estimate)


def _negated(batch: Sampled) -> Sampled:
    return replace(batch, f=-batch.f, estimate=batch.estimate and (-batch.estimate[0], *batch.estimate[1:]))


def joined(events: Iterable[Event]) -> list[Event]:
    """The events of a run that was stopped and continued, as if it had never stopped."""
    whole: list[Event] = []
    pieces: dict[int, list[Sampled]] = {}  # By step: the parts of a batch that stops broke up.
    for event in events:
        if whole and isinstance(whole[-1], Stopped):
            whole.pop()
        last = whole[-1] if whole else None
        if isinstance(event, Sampled) and isinstance(last, Sampled) and last.missing:
            pieces.setdefault(len(whole) - 1, [last]).append(event)
            whole[-1] = event
        else:
            whole.append(event)
    for step, parts in pieces.items():
        whole[step] = _merged(parts)
    return whole


class Record:
    """The events of a run, from `Started` to `Stopped`. Step k is the state after `events[k]`."""

    def __init__(self, events: Iterable[Event], subject: Subject) -> None:
        self.events = tuple(events)
        self.subject = subject
        started, stopped = self.events[0], self.events[-1]
        assert isinstance(started, Started)
        self.started, self.stopped = started, stopped if isinstance(stopped, Stopped) else RUNNING
        self.n = len(started.bounds)
        self.sign = -1 if started.maximize else 1
        self.negated = False

    @cached_property
    def space(self) -> Space:
        return Space.of(self.started)

    @cached_property
    def _traits(self) -> dict[str, Any]:
        return recorded_method(self.started.method).settings_of(self.started).traits()

    @property
    def method(self) -> Method:
        """As this run's settings make it. It is not kept, since a method cannot be pickled and a trace can."""
        method = recorded_method(self.started.method)
        return replace(method, **self._traits) if self._traits else method

    @property
    def is_log(self) -> bool:
        return recorded_method(self.started.method) is LOG

    @cached_property
    def batches(self) -> list[tuple[int, Sampled]]:
        """Each batch of evaluations, after its step."""
        return [(step, event) for step, event in enumerate(self.events) if isinstance(event, Sampled)]

    @cached_property
    def x(self) -> Array:
        """Every point evaluated, in order: shape (k, n)."""
        return np.concatenate([np.empty((0, self.n)), *(batch.x for _, batch in self.batches)])

    @cached_property
    def f(self) -> Array:
        """The function's value at each point, as it returned it: shape (k,)."""
        return self._values()

    def _values(self) -> Array:
        """From the events, which cannot be changed. A caller may have sorted `f`."""
        return np.concatenate([np.empty(0), *(batch.f for _, batch in self.batches)])

    def outcomes(self) -> list[float]:
        """Each value with its constraints, its outputs and its error text, where it has them."""
        return [value for _, batch in self.batches for value in values_of(batch)]

    @cached_property
    def errors(self) -> dict[int, str]:
        """The text of each failure, by evaluation, counted from 0."""
        return {k: text for _, batch in self.batches for k, text in enumerate(batch.errors, batch.first) if text}

    def outputs_at(self, evaluation: int) -> Outputs:
        """Empty unless that evaluation, counted from 0, returned a dict."""
        batch = self._batch_of(evaluation)[1]
        return batch.outputs[evaluation - batch.first] if batch.outputs else NO_OUTPUTS

    @cached_property
    def _feasibility(self) -> Feasibility:
        return Feasibility(self.space, self.started)

    @cached_property
    def violation(self) -> Array:
        """How far each point is from feasible: 0 if it is, and inf if a constraint is NaN or its evaluation failed."""
        if not self.started.constrained:
            return np.zeros(len(self._values()))
        amounts = np.array([one for _, batch in self.batches for one in self._feasibility.violations(batch)], float)
        amounts[list(self.errors)] = np.inf
        return amounts

    @property
    def expects_noise(self) -> bool:
        return self.started.settings.get("noisy") is True

    @cached_property
    def estimates(self) -> dict[int, Estimate]:
        """In a noisy run, by evaluation: each point that was believed best, with what was believed of it."""
        return {batch.first: Estimate(*batch.estimate) for _, batch in self.batches if batch.estimate}

    def value_at(self, evaluation: int) -> float:
        """The mean that was estimated there, or else the value that f returned."""
        if evaluation in self.estimates:
            return self.estimates[evaluation].mean
        batch = self._batch_of(evaluation)[1]
        return float(batch.f[evaluation - batch.first])

    def error_at(self, evaluation: int | None) -> float | None:
        """The error of `value_at`: NaN for a single draw, and None if the run expects no noise."""
        if evaluation in self.estimates:
            return self.estimates[evaluation].error
        return math.nan if self.expects_noise else None

    @cached_property
    def improvements(self) -> NDArray[np.intp]:
        """The evaluations that were a new best, counted from 0. From the first estimate on, only estimates count."""
        f = self.sign * self._values()
        rows = ranked_improvements(f, self.violation) if self.started.constrained else improvements(f)
        return np.append(rows[rows < min(self.estimates)], [*self.estimates]) if self.estimates else rows

    @cached_property
    def best_so_far(self) -> Array:
        """The value of the best point after each evaluation; until there is one inf, or -inf when maximising."""
        f, rows = self._values(), self.improvements
        f[[*self.estimates]] = [estimate.mean for estimate in self.estimates.values()]
        return np.repeat([self.sign * np.inf, *f[rows]], np.diff([0, *rows, len(f)]))

    def best_at(self, spent: float = math.inf) -> int | None:
        """The best of the first `spent` evaluations; None if no value was finite."""
        count = int(np.searchsorted(self.improvements, spent))
        return int(self.improvements[count - 1]) if count else None

    @cached_property
    def result(self) -> OptimizeResult:
        nit = sum(type(event) in ITERATIONS for event in self.events)
        nfev = sum(len(batch.f) for _, batch in self.batches if batch.purpose != "known")
        ends = [event for event in self.events if isinstance(event, Noted) and event.minimum]
        stop = replace(self.stopped, message=for_console(self.stopped.message))
        best, counts = self._best(), (nfev, nit)
        result = make_result(self.method, self.started, self.space, stop, best, counts, ends, self._feasibility)
        if self.expects_noise:
            result.fun_error = self.error_at(self.best_at())
        if self.started.objective:
            result.outputs = dict(self.outputs_at(self.best_at() or 0)) if self.batches else {}
        return result

    def _best(self) -> tuple[Array, float]:
        if not self.batches:
            return np.full(self.n, np.nan), math.nan
        best = self.best_at()
        batch = self._batch_of(best or 0)[1]
        x, f = batch.x[row := (best or 0) - batch.first], self.value_at(best or 0)
        if not self.started.constrained:
            return x, f
        return x, outcome(f, batch.g[row], batch.h[row], "", math.inf if best is None else float(self.violation[best]))

    @cached_property
    def variables(self) -> tuple[str, ...]:
        names = self.started.names or self.subject.variables
        return names if len(names) == self.n else numbered_names(self.n)

    def as_minimised(self) -> "Record":
        """A run that maximises as the run that minimises -f, with `negated` set; any other run as it is."""
        if not self.started.maximize:
            return self
        target = self.started.f_target
        started = replace(self.started, maximize=False, f_target=None if target is None else -target)
        events = (_negated(event) if isinstance(event, Sampled) else event for event in self.events[1:])
        minimised = Record([started, *events], self.subject)
        minimised.negated = True
        return minimised

    def step_of(self, evaluation: int) -> int:
        """The step that made this evaluation, counted from 0."""
        return self._batch_of(evaluation)[0]

    def _batch_of(self, evaluation: int) -> tuple[int, Sampled]:
        after = bisect_right(self.batches, evaluation, key=lambda entry: entry[1].first)
        return self.batches[max(after - 1, 0)]

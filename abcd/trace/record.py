"""A run, recorded."""

import math
import os
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from abcd.core.best import improvements, scores
from abcd.core.method import Method
from abcd.core.optional import OptimizeResult
from abcd.core.result import ITERATIONS, make_result
from abcd.events import Array, Event, Sampled, Started, Stopped
from abcd.solvers.registry import LOG, recorded_method
from abcd.trace.subject import Subject

FilePath: TypeAlias = str | os.PathLike[str]
RUNNING = Stopped("running", "The run is still going.")


def _merged(pieces: list[Sampled]) -> Sampled:
    x, f = np.vstack([piece.x for piece in pieces]), np.concatenate([piece.f for piece in pieces])
    x.setflags(write=False)
    f.setflags(write=False)
    return replace(pieces[-1], first=pieces[0].first, x=x, f=f)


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

    @property
    def method(self) -> Method:
        return recorded_method(self.started.method)

    @property
    def is_log(self) -> bool:
        return self.method is LOG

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

    @cached_property
    def best_so_far(self) -> Array:
        """The lowest finite value after each evaluation; inf until there is one."""
        return np.minimum.accumulate(scores(self._values()))

    @cached_property
    def improvements(self) -> NDArray[np.intp]:
        """The evaluations that were a new best, counted from 0."""
        return improvements(self._values())

    def best_at(self, spent: float = math.inf) -> int | None:
        """The best of the first `spent` evaluations; None if no value was finite."""
        count = int(np.searchsorted(self.improvements, spent))
        return int(self.improvements[count - 1]) if count else None

    @cached_property
    def result(self) -> OptimizeResult:
        nit = sum(type(event) in ITERATIONS for event in self.events)
        run = self.method, self.started, self.stopped
        if not self.batches:
            return make_result(*run, np.full(self.n, np.nan), np.nan, 0, nit)
        best, last = self.best_at() or 0, self.batches[-1][1]
        batch = self._batch_of(best)[1]
        row = best - batch.first
        return make_result(*run, batch.x[row], float(batch.f[row]), last.first + len(last.f), nit)

    @cached_property
    def variables(self) -> tuple[str, ...]:
        names = self.subject.variables
        return names if len(names) == self.n else tuple(f"x{i + 1}" for i in range(self.n))

    def step_of(self, evaluation: int) -> int:
        """The step that made this evaluation, counted from 0."""
        return self._batch_of(evaluation)[0]

    def _batch_of(self, evaluation: int) -> tuple[int, Sampled]:
        after = bisect_right(self.batches, evaluation, key=lambda entry: entry[1].first)
        return self.batches[max(after - 1, 0)]

"""A run, recorded."""

import os
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy.optimize import OptimizeResult

from abcd.core.result import ITERATIONS, make_result
from abcd.events import Array, Event, Sampled, Started, Stopped
from abcd.trace.subject import Subject

FilePath: TypeAlias = str | os.PathLike[str]


def _merged(pieces: list[Sampled]) -> Sampled:
    x, f = np.vstack([piece.x for piece in pieces]), np.concatenate([piece.f for piece in pieces])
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
        assert isinstance(stopped, Stopped)
        self.started, self.stopped = started, stopped
        self.n = len(started.bounds)

    @cached_property
    def _batches(self) -> list[tuple[int, Sampled]]:
        return [(step, event) for step, event in enumerate(self.events) if isinstance(event, Sampled)]

    @cached_property
    def x(self) -> Array:
        """Every point evaluated, in order: shape (k, n)."""
        return np.concatenate([np.empty((0, self.n)), *(batch.x for _, batch in self._batches)])

    @cached_property
    def f(self) -> Array:
        """The function's value at each point, as it returned it: shape (k,)."""
        return np.concatenate([np.empty(0), *(batch.f for _, batch in self._batches)])

    @cached_property
    def best_so_far(self) -> Array:
        """The lowest finite value after each evaluation; inf until there is one."""
        return np.minimum.accumulate(np.where(np.isfinite(self.f), self.f, np.inf))

    @cached_property
    def result(self) -> OptimizeResult:
        nit = sum(type(event) in ITERATIONS for event in self.events)
        if not len(self.f):
            return make_result(self.started, self.stopped, np.full(self.n, np.nan), np.nan, 0, nit)
        best = int(self.best_so_far.argmin())
        return make_result(self.started, self.stopped, self.x[best], float(self.f[best]), len(self.f), nit)

    @cached_property
    def variables(self) -> tuple[str, ...]:
        names = self.subject.variables
        return names if len(names) == self.n else tuple(f"x{i + 1}" for i in range(self.n))

    def step_of(self, evaluation: int) -> int:
        """The step that made this evaluation, counted from 0."""
        after = bisect_right(self._batches, evaluation, key=lambda entry: entry[1].first)
        return self._batches[max(after - 1, 0)][0]

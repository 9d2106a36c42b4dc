"""A record that grows while its run goes on."""

import math
from collections.abc import Iterable

import numpy as np

from abcd.core.best import improvements, scores
from abcd.events import Array, Event, Sampled, Started, Stopped
from abcd.trace.record import RUNNING, Record, joined
from abcd.trace.subject import Subject


class _Rows:
    """An array that grows at its end, in constant time per row."""

    def __init__(self, *row_shape: int) -> None:
        self._store, self._count = np.empty((0, *row_shape)), 0

    def add(self, rows: Array) -> Array:
        """All the rows so far."""
        first, self._count = self._count, self._count + len(rows)
        if self._count > len(self._store):
            grown = np.empty((2 * self._count, *self._store.shape[1:]))
            grown[:first] = self._store[:first]
            self._store = grown
        self._store[first : self._count] = rows
        return self._store[: self._count]


class OpenRecord(Record):
    """Its events need not end in `Stopped`; until they do, `stopped.reason` is "running"."""

    def __init__(self, started: Started, subject: Subject) -> None:
        super().__init__([started], subject)
        self._x, self._f, self._best = _Rows(self.n), _Rows(), _Rows()
        self.batches = []
        self.x, self.f, self.best_so_far = np.empty((0, self.n)), np.empty(0), np.empty(0)
        self.improvements = improvements(self.f)

    def extend(self, events: Iterable[Event]) -> int:
        """Add the run's next events, and return the first step that is new or changed.

        A stop that the run went on from is dropped, and a batch that it broke up is made whole.
        """
        fresh = list(events)
        kept = max(1, len(self.events) - 2)
        tail = joined([*self.events[kept:], *fresh])
        same = 0
        while same < min(len(tail), len(self.events) - kept) and tail[same] is self.events[kept + same]:
            same += 1
        self.events = (*self.events[:kept], *tail)
        self.stopped = tail[-1] if tail and isinstance(tail[-1], Stopped) else RUNNING
        while self.batches and self.batches[-1][0] >= kept:
            self.batches.pop()
        self.batches += [(step, event) for step, event in enumerate(tail, kept) if isinstance(event, Sampled)]
        if batches := [event for event in fresh if isinstance(event, Sampled)]:
            self._add(np.concatenate([batch.x for batch in batches]), np.concatenate([batch.f for batch in batches]))
        vars(self).pop("result", None)
        return kept + same

    def _add(self, x: Array, f: Array) -> None:
        best = float(self.best_so_far[-1]) if len(self.f) else math.inf
        self.improvements = np.append(self.improvements, len(self.f) + improvements(f, best))
        self.best_so_far = self._best.add(np.minimum.accumulate(np.minimum(scores(f), best)))
        self.x, self.f = self._x.add(x), self._f.add(f)

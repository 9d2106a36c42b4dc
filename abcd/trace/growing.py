"""A record that grows while its run goes on."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from abcd.core.best import BAD, ranked_improvements
from abcd.events import Estimate, Event, Sampled, Started, Stopped
from abcd.trace.record import Record
from abcd.trace.subject import Subject


class Rows:
    """An array that grows at its end, in constant time per row."""

    def __init__(self, *row_shape: int, dtype: DTypeLike = float) -> None:
        self.array = self._store = np.empty((0, *row_shape), dtype)

    def __len__(self) -> int:
        return len(self.array)

    def add(self, rows: Any) -> NDArray[Any]:
        """All the rows so far."""
        first, end = len(self), len(self) + len(rows)
        if end > len(self._store):
            self._store = np.empty((2 * end, *self._store.shape[1:]), self._store.dtype)
            self._store[:first] = self.array
        if len(rows):
            self._store[first:end] = rows
        self.array = self._store[:end]
        return self.array


class OpenRecord(Record):
    """Its events need not end in `Stopped`; until they do, `stopped.reason` is "running"."""

    def __init__(self, started: Started, subject: Subject) -> None:
        super().__init__([started], subject)
        self._x, self._f, self._bests, self._violation = Rows(self.n), Rows(), Rows(), Rows()
        self.batches = []
        self.x, self.f, self.best_so_far = np.empty((0, self.n)), np.empty(0), np.empty(0)
        self.improvements, self.violation, self.errors = np.empty(0, np.intp), np.empty(0), {}
        self.estimates = {}
        self._to_beat = BAD

    def extend(self, events: Sequence[Event]) -> None:
        """Add the run's next events. A run that goes on from its stop needs a new record."""
        for step, event in enumerate(events, len(self.events)):
            if isinstance(event, Sampled):
                self.batches.append((step, event))
                self._add(event)
            elif isinstance(event, Stopped):
                self.stopped = event
        self.events += tuple(events)
        vars(self).pop("result", None)

    def _add(self, batch: Sampled) -> None:
        first, f = len(self.f), self.sign * batch.f
        violation = np.array(self._feasibility.violations(batch), float) if batch.g else np.zeros(len(f))
        failures = {row: text for row, text in enumerate(batch.errors) if text}
        violation[list(failures) if batch.g else []] = np.inf
        self.errors.update({first + row: text for row, text in failures.items()})
        if batch.estimate:
            self.estimates[first] = Estimate(*batch.estimate)
        if self.estimates:
            rows, bests = np.arange(1 if batch.estimate else 0), np.array(batch.estimate[:1])
        else:
            rows = ranked_improvements(f, violation, self._to_beat)
            bests = batch.f[rows]
        before = self.best_so_far[-1] if first else self.sign * math.inf
        self.best_so_far = self._bests.add(np.repeat([before, *bests], np.diff([0, *rows, len(f)])))
        self.x, self.f, self.violation = self._x.add(batch.x), self._f.add(batch.f), self._violation.add(violation)
        if len(rows):
            self.improvements = np.append(self.improvements, first + rows)
            self._to_beat = float(violation[rows[-1]]), float(f[rows[-1]])

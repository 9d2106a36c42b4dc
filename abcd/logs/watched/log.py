"""All the evaluations of a watched function, in the order in which they ended."""

import os
import threading
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from abcd.core.values import Outcome, failed
from abcd.core.warn import warn
from abcd.events import Array, Started, Stopped
from abcd.logs.watched import calls
from abcd.logs.watched.answers import Answer, answer_of, stop_with
from abcd.logs.watched.calls import Point
from abcd.logs.watched.run import journal_start, watched_events
from abcd.logs.watched.saving import WatchFile
from abcd.logs.watched.variables import Variables
from abcd.trace.record import Record
from abcd.trace.subject import Subject


class WatchLog:
    """A call that it cannot read is counted by its cause, and never raises. Any thread may use it."""

    def __init__(self, subject: Subject, bounds: Any, maximize: bool, file: WatchFile | None) -> None:
        self._subject, self._bounds, self._maximize, self._file = subject, bounds, maximize, file
        self.process = os.getpid()
        self._lock = threading.RLock()
        self._points: list[Point] = []
        self._x: list[Array] = []
        self._values: list[float] = []
        self._declared: dict[str, Any] = {}
        self._variables: Variables | None = None
        self._started: Started | None = None
        self._left_out: Counter[str] = Counter()
        self._answer = Answer()
        self._is_open = True

    def leave_out(self, error: Exception) -> None:
        cause = str(error)[:200]
        with self._lock:
            self._left_out[cause] += 1
            if len(self._left_out) < 4 and self._left_out[cause] == 1 and cause not in calls.EXPECTED:
                warn(f"abcd.watch leaves a call out of the trace, because {cause}. The run goes on unchanged")

    def add(self, given: Any, point: Point, returned: Any, error: Exception | None) -> None:
        """`given` is the call's first argument, and `point` a copy of it from before the call."""
        with self._lock:
            try:
                self._declared |= calls.ranges_in(given)
                if calls.is_trial(given):
                    point = calls.point_of(given)
                    calls.check_trial(returned, error)
                    self._maximize |= calls.is_maximised(given)
                for one, value in self._evaluations(point, returned, error):
                    self._add(one, value)
            except Exception as refusal:
                self.leave_out(refusal)

    def _evaluations(self, point: Point, returned: Any, error: Exception | None) -> list[tuple[Point, float]]:
        n = self._variables.n if self._variables else len(self._bounds) if len(self._bounds) > 1 else None
        if error is None:
            return calls.evaluations_of(point, returned, n)
        if isinstance(point, dict) and self._points and all(point.keys() < set(other) for other in self._points):
            raise ValueError("it failed before it had all its parameters")
        return [(one, failed(error)) for one in calls.failed_points(point, n)]

    def _add(self, point: Point, value: float) -> None:
        if not (len(point) and calls.is_finite(point)):
            return self.leave_out(ValueError("its point was empty or not finite"))
        variables = self._variables
        if variables and bool(variables.names) != isinstance(point, dict):
            raise ValueError("some calls name their variables and others do not")
        if variables and (x := variables.array_of(point)) is not None:
            self._x.append(x)
        elif variables and not variables.names:
            raise ValueError(f"its point had {len(point)} variables, where the first had {variables.n}")
        else:
            self._take_variables([*self._points, point])
        self._points.append(point)
        self._values.append(value)
        self._is_open = True
        if self._file and self._started:
            self._file.add(self._started, self._subject, self._x, self._values)

    def _take_variables(self, points: list[Point]) -> None:
        """At the first call, and at one that has a new name or a new option."""
        variables = Variables(points, self._bounds, self._declared)
        self._started, self._variables = journal_start(variables, self._maximize), variables
        self._x = [x for point in points if (x := variables.array_of(point)) is not None]
        if isinstance(self._bounds, dict) and variables.fit_bounds and not variables.names:
            self._subject = replace(self._subject, variables=tuple(self._bounds))

    def _notes(self) -> list[str]:
        notes = [f"Calls left out because {cause}: {count:,}." for cause, count in self._left_out.most_common(3)]
        if len(self._left_out) > len(notes):
            notes.append(f"Calls left out in all: {self._left_out.total():,}.")
        if self._variables and not self._variables.fit_bounds:
            notes.append("The bounds do not match the function's variables, so they are not used.")
        return notes

    def record(self) -> Record:
        with self._lock:
            if not self._started:
                raise ValueError(" ".join(["the watched function has no evaluations yet.", *self._notes()]))
            values = self._values
            if self._answer.one_residual:
                values = [value if isinstance(value, Outcome) else value * value for value in values]
            events, notes = watched_events(self._started, np.array(self._x), values)
            count = "1 evaluation" if len(values) == 1 else f"{len(values):,} evaluations"
            length = f"The log has {count} so far." if self._is_open else f"The log ends after {count}."
            return Record([*events, self._stop([length, *notes, *self._notes()])], self._subject)

    def _stop(self, notes: list[str]) -> Stopped:
        answer, variables = self._answer, self._variables
        assert variables
        point = answer.point
        if point is None and answer.f in self._values:
            point = self._points[self._values.index(answer.f)]
        if point is None:
            return stop_with(answer, None, (), notes)
        point = point if isinstance(point, dict) else point.ravel()
        x = variables.array_of(point) if calls.is_finite(point) else None
        if x is None:
            return stop_with(answer, None, (), [*notes, "The solver's answer is not a point of these variables."])
        cells = [point.get(name) for name in variables.names] if isinstance(point, dict) else x.tolist()
        return stop_with(answer, x, cells, notes)

    def finish(self, result: Any) -> None:
        with self._lock:
            try:
                self._answer = Answer() if result is None else answer_of(result)
            except Exception:
                warn(f"finish cannot read an answer from a {type(result).__name__}: give it the solver's best point")
            self._is_open = True
            self.close()

    def close(self) -> None:
        """A later call opens it again."""
        if self.process != os.getpid():
            return
        with self._lock:
            was_open, self._is_open = self._is_open, False
            if self._file and was_open:
                self._file.close(self.record if self._started else None)

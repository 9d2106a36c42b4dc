"""Evaluate a batch on workers, so that every value that finishes is reported, whatever else goes wrong."""

import math
import numbers
import os
import sys
import time
from collections.abc import Callable
from concurrent import futures
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from abcd.core.outputs import OutputError
from abcd.core.task import Failure, value_of
from abcd.core.values import OnValue, keep_paid
from abcd.events import Array

# After an exception, evaluations under way get this many times the longest so far, and at least this many seconds.
GRACE_FACTOR, GRACE_SECONDS = 3, 5.0
Take = Callable[[int, Any], None]  # It gets a row with what the task returned, and raises if that is a `Failure`.


def _owner(workers: Any) -> Any:
    """The pool or executor behind its own `map`, which would hold back finished values behind an unfinished one."""
    owner = getattr(workers, "__self__", None)
    is_map = getattr(workers, "__name__", "") in ("map", "imap")
    return owner if is_map and (hasattr(owner, "submit") or hasattr(owner, "apply_async")) else workers


class _Batch:
    """The points of one batch as they are handed out and come back."""

    def __init__(self, x: Any, submit: Callable[[Any], Any], take: Take) -> None:
        self._x, self._submit, self._deliver = x, submit, take
        self._finished: SimpleQueue[int] = SimpleQueue()
        self.under_way: dict[int, tuple[Any, float]] = {}  # By row: its future, and when it was handed out.
        self.begun = 0
        self.longest = 0.0

    def fill(self, places: float) -> None:
        while self.begun < len(self._x) and len(self.under_way) < places:
            row, future = self.begun, self._submit(self._x[self.begun])
            self.under_way[row], self.begun = (future, time.monotonic()), row + 1
            future.add_done_callback(lambda _, row=row: self._finished.put(row))

    def take_next(self, timeout: float | None = None) -> None:
        if (row := self._finished.get(timeout=timeout)) in self.under_way:
            self._take(row)

    def _take(self, row: int) -> None:
        future, began = self.under_way[row]
        self.longest = max(self.longest, time.monotonic() - began)
        try:
            outcome = future.result()
        except Exception as error:
            outcome = Failure(error)
        del self.under_way[row]
        self._deliver(row, outcome)

    def wait(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while self.under_way and (left := end - time.monotonic()) > 0:
            with suppress(Empty, Exception, SystemExit):
                self.take_next(left)

    def abandon(self) -> None:
        """Report what has finished, and cancel the rest where that is possible."""
        for row, (future, _) in list(self.under_way.items()):
            with suppress(Exception, SystemExit, futures.CancelledError):
                self._take(row) if future.done() else future.cancel()


class Workers:
    """A count of processes, an executor, a Dask client, a pool, or any callable like `map`.

    Only a count can have a `timeout`, or make a bad point of a process that dies if the caller `skips` failures.
    """

    def __init__(
        self,
        workers: Any,
        task: Callable[[Any], Any],
        timeout: float = math.inf,
        skips: bool = False,
        may_fork: bool = True,
    ) -> None:
        self._count = 0
        if isinstance(workers, numbers.Integral) and not isinstance(workers, bool):
            if int(workers) < 1 and workers != -1:
                raise ValueError(f"workers must be at least 1, or -1 for every core, not {workers}")
            self._count = os.cpu_count() or 1 if workers == -1 else int(workers)
        elif not (callable(workers) or hasattr(workers, "submit") or hasattr(workers, "map")):
            raise TypeError(f"workers must be a count, a map-like callable or an executor, not {workers!r:.60}")
        self.serial = bool(self._count) and workers == 1 and timeout == math.inf
        self._timeout, self._skips, self._may_fork = timeout, skips, may_fork
        self._given, self._task = _owner(workers), task
        self._pool: Any = None
        self._longest = 0.0

    def values(self, x: Array, on_value: OnValue | None, deadline: float) -> list[float]:
        """The values at `x`, or at its first rows if the deadline passes."""
        values: dict[int, float] = {}

        def take(row: int, outcome: Any) -> None:
            try:
                values[row] = value_of(outcome)
            except OutputError as error:
                keep_paid(error, x[row:], on_value)
                raise
            if on_value:
                on_value(x[row], values[row])

        self.hand_out(x, take, deadline, salvages=on_value is not None)
        return [values[row] for row in range(len(values))]

    def hand_out(self, x: Any, take: Take, deadline: float = math.inf, salvages: bool = True) -> None:
        """Give the task each item of `x`. After a failure, one that `salvages` still takes those under way."""
        if not (self._count or hasattr(self._given, "submit") or hasattr(self._given, "apply_async")):
            return self._mapped(x, take, salvages)
        batch, places = _Batch(x, self._submit, take), self._places()
        try:
            batch.fill(places)
            while batch.under_way:
                batch.take_next()
                if time.monotonic() <= deadline:
                    batch.fill(places)
        except BaseException as error:
            try:
                if salvages and isinstance(error, Exception):
                    self._wait_for_the_rest(batch, error)
            finally:
                batch.abandon()
            raise
        self._longest = max(self._longest, batch.longest)

    def _wait_for_the_rest(self, batch: _Batch, error: Exception) -> None:
        """Their values are worth keeping, but a worker that hangs must not hide the exception."""
        batch.wait(GRACE_SECONDS)
        longer = GRACE_FACTOR * max(self._longest, batch.longest) - GRACE_SECONDS
        if batch.under_way and longer > 0:
            print(
                f"abcd: an evaluation failed with {error!r:.200}. Waiting up to {longer:.0f} s more for the "
                f"{len(batch.under_way)} under way; Ctrl-C gives them up.",
                file=sys.stderr,
            )
            batch.wait(longer)

    def _places(self) -> float:
        """Points are handed out only as workers come free, since one that is queued may not be cancellable."""
        given = self._given
        sizes = (self._count, getattr(given, "_max_workers", None), getattr(given, "_processes", None))
        return next((size for size in sizes if isinstance(size, int) and size > 0), math.inf)

    def _submit(self, point: Any) -> Any:
        if self._count:
            if self._pool is None:
                from abcd.core.processes import Processes

                self._pool = Processes(self._task, self._count, self._timeout, self._skips, self._may_fork)
            return self._pool.submit(point)
        if hasattr(self._given, "submit"):
            # Dask would otherwise hash the function for each point, and merge equal points into one call.
            options = {"pure": False} if hasattr(self._given, "scheduler_info") else {}
            return self._given.submit(self._task, point, **options)
        future: futures.Future[Any] = futures.Future()
        future.set_running_or_notify_cancel()
        self._given.apply_async(self._task, (point,), callback=future.set_result, error_callback=future.set_exception)
        return future

    def _mapped(self, x: Any, take: Take, salvages: bool) -> None:
        outcomes = iter(getattr(self._given, "map", self._given)(self._task, list(x)))
        failures: list[tuple[int, Failure]] = []
        row = -1
        for row, outcome in zip(range(len(x)), outcomes, strict=False):
            if not isinstance(outcome, Failure):
                take(row, outcome)
                continue
            failures.append((row, outcome))
            if not salvages or isinstance(outcomes, map):  # Python's own map has begun nothing more.
                break
        for failure in failures[1:]:  # Each may hold outputs that were paid for.
            with suppress(Exception, SystemExit):
                take(*failure)
        if failures:
            take(*failures[0])
        if row + 1 < len(x) or next(outcomes, outcomes) is not outcomes:
            raise ValueError(f"workers must return one value for each of the {len(x)} points")

    def close(self) -> None:
        pool, self._pool = self._pool, None
        if pool:
            pool.close()

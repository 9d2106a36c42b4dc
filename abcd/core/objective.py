"""The driver that calls the user's function: on one point at a time, vectorised, or on workers."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from abcd.core.gate import Ask
from abcd.core.outputs import OutputError
from abcd.core.task import Task
from abcd.core.values import OnValue, RaisedStopIteration, as_value, as_values, keep_paid
from abcd.core.workers import Workers

FLOATS = (np.float64, float)


class Objective:
    """The function only ever sees a copy of a point. `timeout` and `skips` are for the `Workers`."""

    def __init__(
        self,
        fun: Callable[..., Any],
        args: tuple[Any, ...] = (),
        vectorized: bool = False,
        workers: Any = None,
        timeout: float = math.inf,
        skips: bool = False,
    ) -> None:
        if not callable(fun):
            raise TypeError(f"fun must be callable, not {fun!r:.60}")
        if not isinstance(vectorized, bool | np.bool_):
            raise TypeError(f"vectorized must be True or False, not {vectorized!r:.60}")
        workers = None if workers is None else Workers(workers, Task(fun, args), timeout, skips)
        self._workers: Workers | None = None if workers is None or workers.serial else workers
        if vectorized and self._workers:
            raise ValueError("vectorized=True evaluates a batch in one call, so it cannot be combined with workers")
        self._fun = (lambda x: fun(x, *args)) if args else fun
        self._vectorized = vectorized
        self.on_value: OnValue | None = None  # It hears of each value that is known before its whole batch is.

    def values(self, ask: Ask, deadline: float) -> list[float]:
        fun, x, on_value = self._fun, ask.x, self.on_value
        values: list[float] = []
        try:
            if self._vectorized:
                return as_values(fun(x.copy()), len(x))
            if self._workers:
                return self._workers.values(x, on_value, deadline)
            if on_value is None and deadline == math.inf:
                return [float(f) if type(f := fun(point)) in FLOATS else as_value(f) for point in x.copy()]
            for point, copy in zip(x, x.copy(), strict=True):
                f = float(f) if type(f := fun(copy)) in FLOATS else as_value(f)
                values.append(f)
                if on_value:
                    on_value(point, f)
                if deadline < math.inf and time.monotonic() > deadline:
                    break
            return values
        except StopIteration as stop:
            raise RaisedStopIteration(stop) from stop
        except OutputError as error:
            if not self._workers:  # They know which point it was, and have kept it.
                keep_paid(error, x[len(values) :], on_value)
            raise

    def close(self) -> None:
        if self._workers:
            self._workers.close()

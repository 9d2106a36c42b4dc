"""Ways to call the user's function on a batch of points: in turn, vectorised, or on workers."""

import math
import multiprocessing
import numbers
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from queue import SimpleQueue
from typing import Any, TypeAlias

import numpy as np

from abcd.events import Array

OnValue: TypeAlias = Callable[[Array, float], None]


class RaisedStopIteration(RuntimeError):
    """Carries the function's `StopIteration` through generators and maps, which would take it for their own end."""

    def __str__(self) -> str:
        return "the function raised StopIteration; only a callback can end a run that way"


class passing_on_stop_iteration:
    """Around a run that is not a generator: the function's `StopIteration` reaches the caller as it was raised."""

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        if isinstance(error, RaisedStopIteration):
            raise error.args[0] from None


def as_value(value: Any) -> float:
    """The real number that the function returned; anything else is an error."""
    if isinstance(value, float | int | numbers.Real | Decimal):
        try:
            return float(value)
        except OverflowError:
            return math.inf
    array = _unmasked(value)
    if array.dtype.kind not in "biuf":
        kind = "a complex number" if array.dtype.kind == "c" else f"{value!r:.60}"
        raise TypeError(f"the function must return a real number, but it returned {kind}")
    if array.size != 1:
        raise ValueError(f"the function must return a single number, but it returned an array of shape {array.shape}")
    return float(array.item())


def _unmasked(value: Any) -> Any:
    if isinstance(value, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(value), np.nan, value.data)
    try:
        return np.asarray(value)
    except ValueError:  # It is ragged, as (value, gradient) is.
        raise TypeError(f"the function must return a real number, but it returned {value!r:.60}") from None


def _as_values(values: Any, count: int) -> list[float]:
    if type(values) is np.ndarray and values.shape == (count,) and values.dtype.char == "d":
        return values.tolist()
    array = _unmasked(values)
    if values is None or (array.shape != (count,) and not (array.size == count and array.shape in ((count, 1), ()))):
        raise ValueError(
            f"with vectorized=True the function must return one value per row, shape ({count},), "
            f"but it returned {'None' if values is None else f'shape {array.shape}'}"
        )
    return [as_value(value) for value in array.ravel().tolist()]


@dataclass(frozen=True)
class _Task:
    """The function with its arguments, in a form that can be sent to a worker."""

    fun: Callable[..., Any]
    args: tuple[Any, ...]

    def __call__(self, x: Array) -> Any:
        try:
            return self.fun(x.copy(), *self.args)
        except StopIteration as stop:
            raise RaisedStopIteration(stop) from stop


_worker_task: _Task


def _adopt(task: _Task) -> None:
    global _worker_task
    _worker_task = task
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """Without this, the workers of a killed run would wait for work for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _call_adopted(x: Array) -> Any:
    return _worker_task(x)


def _check_workers(workers: Any) -> None:
    if isinstance(workers, numbers.Integral) and not isinstance(workers, bool):
        if int(workers) < 1 and workers != -1:
            raise ValueError(f"workers must be at least 1, or -1 for every core, not {workers}")
    elif not (callable(workers) or hasattr(workers, "submit") or hasattr(workers, "map")):
        raise TypeError(f"workers must be a count, a map-like callable or an executor, not {workers!r:.60}")


def _gather(futures: list[Any], x: Array, on_value: OnValue | None, deadline: float) -> list[float]:
    """Take each value as it arrives. After a failure, those under way are still waited for and reported."""
    finished: SimpleQueue[int] = SimpleQueue()
    for row, future in enumerate(futures):
        future.add_done_callback(lambda _, row=row: finished.put(row))
    values: dict[int, float] = {}
    waiting = set(range(len(futures)))

    def take(row: int) -> None:
        waiting.discard(row)
        values[row] = as_value(futures[row].result())
        if on_value:
            on_value(x[row], values[row])

    try:
        while waiting:
            if (row := finished.get()) in waiting:
                take(row)
            if time.monotonic() > deadline:
                waiting, deadline = waiting - _withdraw(futures), math.inf
    except BaseException as error:
        waiting -= _withdraw(futures)
        for row in sorted(waiting) if on_value else ():
            if futures[row].done() or (isinstance(error, Exception) and isinstance(futures[row], Future)):
                with suppress(Exception):
                    take(row)
        for row in waiting:
            futures[row].cancel()
        raise
    return [values[row] for row in range(len(values))]


def _withdraw(futures: list[Any]) -> set[int]:
    """Cancel the end of the batch as far as it has not begun. Only Python's own futures can tell."""
    kept = len(futures)
    while kept and isinstance(futures[kept - 1], Future) and futures[kept - 1].cancel():
        kept -= 1
    return set(range(kept, len(futures)))


class Objective:
    """The user's function, called in the way that the user asked for."""

    def __init__(self, fun: Callable[..., Any], args: Any, vectorized: bool, workers: Any) -> None:
        if not callable(fun):
            raise TypeError(f"fun must be callable, not {fun!r:.60}")
        if not isinstance(vectorized, bool | np.bool_):
            raise TypeError(f"vectorized must be True or False, not {vectorized!r:.60}")
        if workers is not None:
            _check_workers(workers)
        self._workers: Any = None if workers == 1 else workers
        if vectorized and self._workers is not None:
            raise ValueError("vectorized=True evaluates a batch in one call, so it cannot be combined with workers")
        args = args if isinstance(args, tuple) else (args,)
        self._task = _Task(fun, args)
        self._fun = (lambda x: fun(x, *args)) if args else fun
        self._vectorized = vectorized
        self._pool: ProcessPoolExecutor | None = None

    def values(self, x: Array, on_value: OnValue | None, deadline: float) -> list[float]:
        """The values at `x`, or at its first rows if the deadline passes. The function only ever sees a copy.

        `on_value` hears of each value that is known before the whole batch is.
        """
        fun = self._fun
        try:
            if self._vectorized:
                return _as_values(fun(x.copy()), len(x))
            if self._workers is not None:
                return self._on_workers(x, on_value, deadline)
            if on_value is None and deadline == math.inf:
                return [float(f) if isinstance(f := fun(point), float) else as_value(f) for point in x.copy()]
            values = []
            for point, copy in zip(x, x.copy(), strict=True):
                f = float(f) if isinstance(f := fun(copy), float) else as_value(f)
                values.append(f)
                if on_value:
                    on_value(point, f)
                if deadline < math.inf and time.monotonic() > deadline:
                    break
            return values
        except StopIteration as stop:
            raise RaisedStopIteration(stop) from stop

    def _on_workers(self, x: Array, on_value: OnValue | None, deadline: float) -> list[float]:
        if isinstance(self._workers, numbers.Integral):
            futures = [self._own_pool().submit(_call_adopted, point) for point in x]
        elif hasattr(self._workers, "submit"):
            # Dask would otherwise hash the function for each point, and merge equal points into one call.
            options = {"pure": False} if hasattr(self._workers, "scheduler_info") else {}
            futures = [self._workers.submit(self._task, point, **options) for point in x]
        else:
            return self._mapped(x, on_value)
        return _gather(futures, x, on_value, deadline)

    def _own_pool(self) -> ProcessPoolExecutor:
        if self._pool is None:
            count = os.cpu_count() if self._workers == -1 else int(self._workers)
            self._pool = ProcessPoolExecutor(count, initializer=_adopt, initargs=(self._task,))
        return self._pool

    def _mapped(self, x: Array, on_value: OnValue | None) -> list[float]:
        results = iter(getattr(self._workers, "map", self._workers)(self._task, list(x)))
        values = []
        for point, value in zip(x, results, strict=False):
            values.append(as_value(value))
            if on_value:
                on_value(point, values[-1])
        if len(values) < len(x) or next(results, results) is not results:
            raise ValueError(f"workers must return one value for each of the {len(x)} points")
        return values

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None

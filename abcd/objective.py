"""Ways to call the user's function on a batch of points: in turn, vectorised, or on workers."""

import numbers
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from abcd.events import Array


def as_value(value: Any) -> float:
    """The real number that the function returned; anything else is an error."""
    if isinstance(value, numbers.Real | Decimal):
        try:
            return float(value)
        except OverflowError:
            return np.inf
    if value is np.ma.masked:
        return np.nan
    array = np.asarray(value)
    if array.dtype.kind not in "biuf":
        kind = "a complex number" if array.dtype.kind == "c" else f"{value!r:.60}"
        raise TypeError(f"the function must return a real number, but it returned {kind}")
    if array.size != 1:
        raise ValueError(f"the function must return a single number, but it returned an array of shape {array.shape}")
    return float(array.item())


def _as_values(values: Any, count: int) -> list[float]:
    array = np.asarray(values)
    if array.shape != (count,) and not (array.size == count and array.shape in ((count, 1), ())):
        raise ValueError(
            f"with vectorized=True the function must return one value per row, shape ({count},), "
            f"but it returned {'None' if values is None else f'shape {array.shape}'}"
        )
    if array.dtype == np.float64:
        return array.ravel().tolist()
    return [as_value(value) for value in array.ravel()]


@dataclass(frozen=True)
class _WithArgs:
    fun: Callable[..., Any]
    args: tuple[Any, ...]

    def __call__(self, x: Array) -> Any:
        return self.fun(x, *self.args)


_worker_function: Callable[[Array], Any]


def _adopt(fun: Callable[[Array], Any]) -> None:
    global _worker_function
    _worker_function = fun


def _call_adopted(x: Array) -> Any:
    return _worker_function(x)


def _check_workers(workers: Any) -> None:
    if isinstance(workers, numbers.Integral) and not isinstance(workers, bool):
        if int(workers) < 1 and workers != -1:
            raise ValueError(f"workers must be at least 1, or -1 for every core, not {workers}")
    elif not (callable(workers) or hasattr(workers, "submit") or hasattr(workers, "map")):
        raise TypeError(f"workers must be a count, a map-like callable or an executor, not {workers!r:.60}")


class Objective:
    """Gives the values of a batch, in order, as they become known."""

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
        self._fun = _WithArgs(fun, args) if args else fun
        self.vectorized = vectorized
        self._pool: ProcessPoolExecutor | None = None

    def values(self, x: Array) -> Iterable[Any]:
        x = x.copy()  # The function may overwrite its argument.
        if self.vectorized:
            return _as_values(self._fun(x), len(x))
        if self._workers is None:
            return (self._fun(point) for point in x)
        if isinstance(self._workers, numbers.Integral):
            return self._own_pool().map(_call_adopted, x)
        if hasattr(self._workers, "submit"):
            return self._submitted(x)
        return self._mapped(x)

    def _own_pool(self) -> ProcessPoolExecutor:
        if self._pool is None:
            count = os.cpu_count() if self._workers == -1 else int(self._workers)
            self._pool = ProcessPoolExecutor(count, initializer=_adopt, initargs=(self._fun,))
        return self._pool

    def _submitted(self, x: Array) -> Iterator[Any]:
        futures = [self._workers.submit(self._fun, point) for point in x]
        try:
            for future in futures:
                yield future.result()
        finally:
            for future in futures:
                if not future.done():
                    future.cancel()

    def _mapped(self, x: Array) -> Iterator[Any]:
        mapper = getattr(self._workers, "map", self._workers)
        count = 0
        for count, value in enumerate(mapper(self._fun, list(x)), 1):
            if count > len(x):
                break
            yield value
        if count != len(x):
            raise ValueError(f"workers must return one value for each of the {len(x)} points")

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None

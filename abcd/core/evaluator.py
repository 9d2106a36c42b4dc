"""One evaluation as the caller defined it: the point by name, f with its constraints, and failures as bad points."""

import signal
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from abcd.core.constraints import Constraint, joined_parts
from abcd.core.space import Space
from abcd.core.values import as_value, as_values, failed, outcome
from abcd.events import Array


def _comes_from_a_signal(error: BaseException) -> bool:
    """A handler that calls sys.exit, as for SIGTERM on a cluster, raises inside whatever is running."""
    handlers = {getattr(signal.getsignal(number), "__code__", None) for number in signal.valid_signals()}
    return any(frame.f_code in handlers for frame, _ in traceback.walk_tb(error.__traceback__))


@dataclass(frozen=True)
class Evaluator:
    """With `skips`, an exception makes a bad point. A value of the wrong type is still an error: it would recur."""

    fun: Callable[..., Any] | None
    args: tuple[Any, ...]
    space: Space
    constraints: tuple[Constraint, ...]
    skips: bool

    def _is_skipped(self, error: BaseException) -> bool:
        return self.skips and not (isinstance(error, SystemExit) and _comes_from_a_signal(error))

    def given(self, x: Array) -> Any:
        """A point as the caller's functions get it."""
        return self.space.params_of(x) if self.space.names else x.copy()

    def __call__(self, x: Array) -> float:
        assert self.fun is not None
        try:
            returned = self.fun(self.given(x), *self.args)
        except (Exception, SystemExit) as error:
            if not self._is_skipped(error):
                raise
            return failed(error)
        return self.completed(x, as_value(returned))

    def completed(self, x: Array, f: float) -> float:
        """The value with the constraints at its point."""
        try:
            returned = [c.fun(x.copy() if c.takes_array else self.given(x), *c.args) for c in self.constraints]
        except (Exception, SystemExit) as error:
            if not self._is_skipped(error):
                raise
            return failed(error)
        return outcome(f, *joined_parts(self.constraints, returned))

    def on_batch(self, x: Array) -> list[float]:
        """For a vectorised function. The constraints still get one point at a time, as in SciPy."""
        assert self.fun is not None
        try:
            returned = self.fun(self._columns(x) if self.space.names else x.copy(), *self.args)
        except (Exception, SystemExit) as error:
            if not self._is_skipped(error):
                raise
            return [failed(error)] if len(x) == 1 else [self.on_batch(point[None])[0] for point in x]
        return list(map(self.completed, x, as_values(returned, len(x))))

    def _columns(self, x: Array) -> dict[str, Any]:
        rows = [self.space.params_of(point) for point in x]
        columns: dict[str, Any] = {}
        for name, kind in zip(self.space.names, self.space.kinds, strict=True):
            columns[name] = np.fromiter((row[name] for row in rows), {"choice": object, "int": int}.get(kind, float))
        return columns

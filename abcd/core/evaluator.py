"""One evaluation as the caller defined it: the point by name, f with its constraints, and failures as bad points."""

import math
import signal
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from abcd.core.constraints import Constraint, joined_parts
from abcd.core.outputs import OutputError, read_columns, read_outputs, shortfall
from abcd.core.space import Space
from abcd.core.values import NO_OUTPUTS, NOT_CALLED, as_value, as_values, failed, outcome, outputs_of
from abcd.events import Array, Outputs


def _comes_from_a_signal(error: BaseException) -> bool:
    """A handler that calls sys.exit, as for SIGTERM on a cluster, raises inside whatever is running."""
    handlers = {getattr(signal.getsignal(number), "__code__", None) for number in signal.valid_signals()}
    return any(frame.f_code in handlers for frame, _ in traceback.walk_tb(error.__traceback__))


@dataclass(frozen=True)
class Evaluator:
    """With `skips`, an exception makes a bad point. A value of the wrong type is still an error: it would recur.

    With an `objective` the function returns a dict, and f is the output of that name. One that is missing is an error.
    """

    fun: Callable[..., Any] | None
    args: tuple[Any, ...]
    space: Space
    constraints: tuple[Constraint, ...]
    skips: bool
    objective: str = ""

    @property
    def needed(self) -> list[str]:
        """The outputs that the objective and the constraints name."""
        return [self.objective, *(name for constraint in self.constraints for name in constraint.outputs)]

    def _is_skipped(self, error: BaseException) -> bool:
        return self.skips and not (isinstance(error, SystemExit) and _comes_from_a_signal(error))

    def given(self, x: Array) -> Any:
        """A point as the caller's functions get it."""
        return self.space.params_of(x) if self.space.names else x.copy()

    def __call__(self, x: Array) -> float:
        assert self.fun is not None
        if self.constraints and (withheld := self.withheld(x)) is not None:
            return withheld
        try:
            returned = self.fun(self.given(x), *self.args)
        except (Exception, SystemExit) as error:
            if not self._is_skipped(error):
                raise
            return self.completed(x, failed(error, error.outputs[0] if isinstance(error, OutputError) else NO_OUTPUTS))
        return self.completed(x, self.value_of(returned))

    def withheld(self, x: Array) -> float | None:
        """What stands for f at a point where keep_feasible forbids the call, or None if f may be called."""
        for constraint in (one for one in self.constraints if one.kept):
            try:
                returned = constraint.fun(self._given_to(constraint, x, NO_OUTPUTS), *constraint.args)
            except (Exception, SystemExit) as error:
                if not self._is_skipped(error):
                    raise
                return failed(error)
            if constraint.bars_call(returned):
                return self.completed(x, failed(NOT_CALLED))
        return None

    def value_of(self, returned: Any) -> float:
        """f with its outputs, from what the function returned for one point."""
        if not self.objective:
            return as_value(returned)
        if isinstance(returned, Mapping):
            return self._picked([read_outputs(returned)])[0]
        if isinstance(returned, float) and not math.isfinite(returned):
            return failed(f"the function returned {returned} in place of its outputs")
        raise TypeError(f"with objective={self.objective!r} the function must return a dict, not {returned!r:.60}")

    def values_of(self, returned: Any, count: int) -> list[float]:
        """The same for a batch, whose outputs come as a dict of arrays."""
        if not self.objective:
            return as_values(returned, count)
        if not isinstance(returned, Mapping):
            raise TypeError(f"with an objective, a vectorized function returns a dict of arrays, not {returned!r:.60}")
        return self._picked(read_columns(returned, count))

    def _picked(self, rows: list[Outputs]) -> list[float]:
        for outputs in rows:
            if cause := shortfall(outputs, self.needed):
                raise OutputError(cause).keeping(rows)
        return [outcome(float(outputs[self.objective]), outputs=outputs) for outputs in rows]

    def from_outputs(self, x: Array, outputs: Outputs) -> float | None:
        """An earlier evaluation under this objective and these constraints, or None if it lacks what they name."""
        return None if shortfall(outputs, self.needed) else self.completed(x, self.value_of(outputs))

    def completed(self, x: Array, f: float) -> float:
        """The value with the constraints at its point."""
        outputs = outputs_of(f)
        if failure := getattr(f, "error", ""):
            try:  # Their values show the way back inside, but they may fail as f did.
                g, h = joined_parts(self.constraints, self._constraints_at(x, NO_OUTPUTS))
            except (Exception, SystemExit) as error:
                if isinstance(error, SystemExit) and _comes_from_a_signal(error):
                    raise
                return f
            return outcome(f, g, h, failure, outputs=outputs) if np.isfinite(g).any() else f
        try:
            returned = self._constraints_at(x, outputs)
        except (Exception, SystemExit) as error:
            if not self._is_skipped(error):
                raise
            return failed(error, outputs)
        return outcome(f, *joined_parts(self.constraints, returned), outputs=outputs)

    def _constraints_at(self, x: Array, outputs: Outputs) -> list[Any]:
        return [c.fun(self._given_to(c, x, outputs), *c.args) for c in self.constraints]

    def _given_to(self, constraint: Constraint, x: Array, outputs: Outputs) -> Any:
        if constraint.outputs:
            return np.append(x, [outputs.get(name, math.nan) for name in constraint.outputs])
        return x.copy() if constraint.takes_array else self.given(x)

    def on_batch(self, x: Array) -> list[float]:
        """For a vectorised function. The constraints still get one point at a time, as in SciPy."""
        withheld = list(map(self.withheld, x))
        allowed = x[[value is None for value in withheld]]
        values = iter(self._called_on(allowed) if len(allowed) else ())
        return [next(values) if value is None else value for value in withheld]

    def _called_on(self, x: Array) -> list[float]:
        assert self.fun is not None
        try:
            returned = self.fun(self._columns(x) if self.space.names else x.copy(), *self.args)
        except (Exception, SystemExit) as error:
            if not self._is_skipped(error):
                raise
            if len(x) == 1:
                return [self.completed(x[0], failed(error))]
            return [self._called_on(point[None])[0] for point in x]
        return list(map(self.completed, x, self.values_of(returned, len(x))))

    def _columns(self, x: Array) -> dict[str, Any]:
        rows = [self.space.params_of(point) for point in x]
        columns: dict[str, Any] = {}
        for name, kind in zip(self.space.names, self.space.kinds, strict=True):
            columns[name] = np.fromiter((row[name] for row in rows), {"choice": object, "int": int}.get(kind, float))
        return columns

"""What the user's function may return or raise."""

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from itertools import repeat
from typing import Any, TypeAlias

import numpy as np

from abcd.core.outputs import OutputError, no_objective, read_columns, read_outputs
from abcd.events import Array, Outputs, Sampled, Vector

OnValue: TypeAlias = Callable[[Array, float], None]
DETAILS = ("g", "h", "error")
NO_OUTPUTS: Outputs = {}
LONGEST_ERROR = 2000
# It stands where an error's text does, so that journals, tables and earlier releases keep it. Traces hold these words.
NOT_CALLED = "f was not called, to honour keep_feasible"


class Outcome(float):
    """A value with what else its evaluation gave: constraints `g` <= 0 and `h` = 0, named outputs, or an error.

    The gate sets `violation` on those that it gives to a solver: 0 if the point is feasible.
    """

    g: Vector = ()
    h: Vector = ()
    error: str = ""
    violation: float = 0.0
    outputs: Outputs = NO_OUTPUTS


def outcome(
    f: float, g: Vector = (), h: Vector = (), error: str = "", violation: float = 0.0, outputs: Outputs = NO_OUTPUTS
) -> Outcome:
    value = Outcome(f)
    value.g, value.h, value.error, value.violation, value.outputs = g, h, error, violation, outputs
    return value


def outputs_of(value: float) -> Outputs:
    return getattr(value, "outputs", NO_OUTPUTS)


def is_complete(value: float) -> bool:
    """Whether its constraints need not be computed: it has them, or it failed."""
    return isinstance(value, Outcome) and bool(value.g or value.h or value.error)


class FunctionError(Exception):
    """Code or a program that the command line names has failed. The arguments are text, so it can leave a worker:
    what happened and where, the traceback or output, and what happened alone.
    """

    def __str__(self) -> str:
        return str(self.args[0])


def failed(error: BaseException | str, outputs: Outputs = NO_OUTPUTS) -> Outcome:
    text = error if isinstance(error, str) else f"{type(error).__name__}: {error}".removesuffix(": ")
    text = error.args[2] if isinstance(error, FunctionError) else text
    return outcome(math.nan, error=text[:LONGEST_ERROR].encode(errors="replace").decode(), outputs=outputs)


def keep_paid(error: OutputError, x: Array, on_value: OnValue | None) -> None:
    """Report the evaluations of the call that raised this, at the first rows of `x`, as failures with their outputs."""
    if on_value:
        for point, outputs in zip(x, error.outputs, strict=False):
            on_value(point, failed(error, outputs))


def details_of(values: Sequence[float], constrained: bool) -> dict[str, Any]:
    """The fields of `Sampled` that the outcomes among the values fill."""
    g, h, errors = (tuple(getattr(value, name, getattr(Outcome, name)) for value in values) for name in DETAILS)
    details = {"g": g if constrained else (), "h": h if constrained else (), "errors": errors if any(errors) else ()}
    outputs = tuple(map(outputs_of, values))
    return details | {"outputs": outputs} if any(outputs) else details


def values_of(batch: Sampled) -> list[float]:
    """The values as they came from the function, each with its details."""
    if not (batch.g or batch.errors or batch.outputs):
        return batch.f.tolist()
    g, h, errors = batch.g or repeat(()), batch.h or repeat(()), batch.errors or repeat("")
    return list(map(outcome, batch.f.tolist(), g, h, errors, repeat(0.0), batch.outputs or repeat(NO_OUTPUTS)))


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
    if isinstance(value, Outcome):
        return value
    if isinstance(value, float | int | numbers.Real | Decimal):
        try:
            return float(value)
        except OverflowError:
            return math.inf
    if isinstance(value, Mapping):
        raise no_objective([read_outputs(value)])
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


def as_values(values: Any, count: int) -> list[float]:
    if type(values) is np.ndarray and values.shape == (count,) and values.dtype.char == "d":
        return values.tolist()
    if type(values) is list and len(values) == count and all(isinstance(value, Outcome) for value in values):
        return values
    if isinstance(values, Mapping):
        raise no_objective(read_columns(values, count))
    array = _unmasked(values)
    if values is None or (array.shape != (count,) and not (array.size == count and array.shape in ((count, 1), ()))):
        raise ValueError(
            f"with vectorized=True the function must return one value per row, shape ({count},), "
            f"but it returned {'None' if values is None else f'shape {array.shape}'}"
        )
    return [as_value(value) for value in array.ravel().tolist()]


def as_gradient(returned: Any, n: int) -> Array:
    slope = np.atleast_1d(np.squeeze(returned))
    if slope.dtype.kind not in "iuf":
        raise TypeError(f"jac must return real numbers, but it returned {slope!r:.60}")
    if slope.shape != (n,):
        raise ValueError(f"jac must return {n} numbers, but it returned shape {slope.shape}")
    return slope

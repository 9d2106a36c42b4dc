"""What the user's function may return or raise."""

import math
import numbers
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np

from abcd.events import Array, Sampled, Vector

OnValue: TypeAlias = Callable[[Array, float], None]
DETAILS = ("g", "h", "error")
LONGEST_ERROR = 2000


class Outcome(float):
    """A value with what else its evaluation gave: the constraints `g` <= 0 and `h` = 0, or the text of its failure.

    The gate sets `violation` on those that it gives to a solver: 0 if the point is feasible.
    """

    g: Vector = ()
    h: Vector = ()
    error: str = ""
    violation: float = 0.0


def outcome(f: float, g: Vector = (), h: Vector = (), error: str = "", violation: float = 0.0) -> Outcome:
    value = Outcome(f)
    value.g, value.h, value.error, value.violation = g, h, error, violation
    return value


class FunctionError(Exception):
    """Code or a program that the command line names has failed. The arguments are text, so it can leave a worker:
    what happened and where, the traceback or output, and what happened alone.
    """

    def __str__(self) -> str:
        return str(self.args[0])


def failed(error: BaseException | str) -> Outcome:
    text = error if isinstance(error, str) else f"{type(error).__name__}: {error}".removesuffix(": ")
    text = error.args[2] if isinstance(error, FunctionError) else text
    return outcome(math.nan, error=text[:LONGEST_ERROR].encode(errors="replace").decode())


def details_of(values: Sequence[float], constrained: bool) -> dict[str, Any]:
    """The fields of `Sampled` that the outcomes among the values fill."""
    g, h, errors = (tuple(getattr(value, name, getattr(Outcome, name)) for value in values) for name in DETAILS)
    return {"g": g if constrained else (), "h": h if constrained else (), "errors": errors if any(errors) else ()}


def values_of(batch: Sampled) -> list[float]:
    """The values as they came from the function, each with its details."""
    if not (batch.g or batch.errors):
        return batch.f.tolist()
    nothing = [()] * len(batch.f)
    return list(
        map(outcome, batch.f.tolist(), batch.g or nothing, batch.h or nothing, batch.errors or [""] * len(nothing))
    )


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

"""What the user's function may return or raise."""

import math
import numbers
from collections.abc import Callable
from decimal import Decimal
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


def as_values(values: Any, count: int) -> list[float]:
    if type(values) is np.ndarray and values.shape == (count,) and values.dtype.char == "d":
        return values.tolist()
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

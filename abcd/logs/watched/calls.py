"""The points and the values in one call of a function, in the forms that optimisers use."""

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from abcd.core.values import as_value
from abcd.core.variables import Choice, Int, Log, plain
from abcd.events import Array

Point: TypeAlias = Array | dict[str, Any]
COMPLEX_STEP = "the point was complex, as for a derivative by complex step"
PRUNED = "the trial was pruned"
EXPECTED = (COMPLEX_STEP, PRUNED)  # These are ordinary parts of a run, so they are counted without a warning.


def is_trial(given: Any) -> bool:
    """Optuna's trial has its parameters only after the call."""
    return hasattr(given, "suggest_float")


def check_trial(returned: Any, error: Exception | None) -> None:
    if type(error).__name__ == "TrialPruned":
        raise ValueError(PRUNED)
    if np.size(returned) > 1:
        raise ValueError("the trial had several objectives")


def is_maximised(trial: Any) -> bool:
    return hasattr(trial, "study") and trial.study.direction.name == "MAXIMIZE"


def _is_parameter(value: Any) -> bool:
    """As lmfit has them."""
    return hasattr(value, "vary")


def point_of(given: Any) -> Point:
    """A copy, since solvers reuse their buffers. Raises ValueError."""
    if is_trial(given):
        given = given.params
    if isinstance(given, Mapping):
        return {name: cell for key, value in given.items() for name, cell in _cells_of(str(key), value).items()}
    x = np.asarray(given)
    if x.dtype.kind == "c" and x.imag.any():
        raise ValueError(COMPLEX_STEP)
    if x.dtype.kind not in "biufc":
        raise ValueError(f"the first argument was a {type(given).__name__}, not numbers or a dict")
    return x.real.astype(float)


def _cells_of(name: str, value: Any) -> dict[str, Any]:
    if _is_parameter(value):
        return {name: float(value.value)} if value.vary else {}
    if isinstance(value, np.ndarray) and value.ndim:
        return {f"{name}[{k}]": option_of(item) for k, item in enumerate(value.flat)}
    return {name: option_of(value)}


def option_of(value: Any) -> Any:
    return plain(value.tolist() if isinstance(value, np.generic | np.ndarray) else value)


def ranges_in(given: Any) -> dict[str, Any]:
    """The ranges that Optuna's trial or lmfit's parameters declare."""
    if is_trial(given):
        return {name: _range_of(distribution) for name, distribution in given.distributions.items()}
    if isinstance(given, Mapping):
        return {name: (one.min, one.max) for name, one in given.items() if _is_parameter(one)}
    return {}


def _range_of(distribution: Any) -> Any:
    if hasattr(distribution, "choices"):
        return Choice(distribution.choices)
    ends = distribution.low, distribution.high
    if isinstance(distribution.low, int):
        return Int(*ends, log=distribution.log, step=distribution.step)
    return Log(*ends) if distribution.log else ends


def value_of(returned: Any, n: int) -> float:
    """f itself, the first of (f, gradient), or the sum of the squares of residuals. `n` counts the variables."""
    if isinstance(returned, tuple | list) and len(returned) > 1 and np.size(returned[0]) == 1:
        has_one_slope = n == 1 and isinstance(returned, tuple) and len(returned) == 2
        if has_one_slope or np.size(returned[1]) > 1:
            returned = returned[0]
    values = np.asanyarray(returned)
    if values.size < 2 or values.dtype.kind not in "biufc":
        return float(as_value(returned))
    with np.errstate(all="ignore"):
        return float(np.square(np.abs(values), dtype=float).sum())


def logged_value(returned: Any, n: int, squared: bool) -> float:
    """f as a log has it. A lone residual looks like f, so only the log can tell that it is `squared`."""
    f = value_of(returned, n)
    return f * f if squared else f


def _rows_of(x: Array, n: int | None, count: int) -> Array:
    """SciPy's vectorised calls have a point in each column, and those of most other libraries one in each row."""
    if x.ndim == 2 and x.size != n:
        for rows in (x.T, x):
            if count in (0, len(rows)) and n in (None, rows.shape[1]):
                return rows
    return x.reshape(1, -1)


def failed_points(point: Point, n: int | None) -> list[Point]:
    """The points of a call that raised. `n` is the number of variables, if that is known yet."""
    return [point] if isinstance(point, dict) else list(_rows_of(point, n, count=0))


def evaluations_of(point: Point, returned: Any, n: int | None) -> list[tuple[Point, float]]:
    """Each point of a call with its value. Raises ValueError or TypeError."""
    if isinstance(point, dict):
        return [(point, value_of(returned, len(point)))]
    is_batch = point.ndim == 2 and not isinstance(returned, tuple) and np.ndim(returned) == 1
    rows = _rows_of(point, n, len(returned)) if is_batch else point.reshape(1, -1)
    if len(rows) == 1:
        return [(rows[0], value_of(returned, point.size))]
    return list(zip(rows, map(as_value, returned), strict=True))


def is_finite(point: Point) -> bool:
    cells = point.values() if isinstance(point, dict) else point.tolist()
    return all(math.isfinite(cell) for cell in cells if isinstance(cell, float))

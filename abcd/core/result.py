"""The `OptimizeResult` of a run, finished or not."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from abcd.core.best import largest_violation
from abcd.core.digits import for_console, short
from abcd.core.feasibility import Feasibility
from abcd.core.method import Method
from abcd.core.minima import Minima, distinct_minima
from abcd.core.optional import OptimizeResult
from abcd.core.space import Space
from abcd.core.values import Outcome
from abcd.events import Array, Bounded, Noted, Selected, Started, Stepped, Stopped, Swept, Weighed

ITERATIONS = frozenset({Selected, Stepped, Swept, Weighed, Bounded})
# A result's `status` is the position of its reason.
REASONS = (
    "target", "stall", "converged", "resolution", "budget", "time", "callback", "interrupted", "error", "log",
    "stuck", "running", "other",
)  # fmt: skip


class Result(OptimizeResult):  # type: ignore[misc]
    """A notebook shows it as a few lines of text, with the digits of x that SciPy's own form drops."""

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        def written(value: Any) -> str:
            if isinstance(value, dict):
                return ", ".join(f"{name} = {written(one)}" for name, one in value.items())
            if isinstance(value, np.ndarray):
                return f"[{', '.join(map(written, value))}]"
            return for_console(short(value, 7)) if isinstance(value, float) else str(value)

        order = dict.fromkeys(
            [*(name for name in ("message", "fun", "fun_error", "x", "params", "outputs") if name in self), *self]
        )
        printer.text("\n".join(f"{name:>7}: {written(self[name])}" for name in order))


def make_result(
    method: Method,
    started: Started,
    space: Space,
    stop: Stopped,
    best: tuple[Array, float],
    counts: tuple[int, int],
    ends: Iterable[Noted],
    feasibility: Feasibility,
) -> OptimizeResult:
    """`best` is the best point with its value in the caller's sense, `counts` holds nfev and nit, and `ends` the notes
    on local minima. `feasibility` has judged the run's evaluations.

    Success means a feasible point, and that the target was met or, with none, that the method's own rule ended the run.
    """
    (x, value), (nfev, nit) = best, counts
    f, feasible = float(value), not getattr(value, "violation", 0.0)
    maxcv = largest_violation(value.g, value.h) if isinstance(value, Outcome) and (value.g or value.h) else math.inf
    every_point_seen = stop.reason == "resolution" and (nfev == 1 or stop.cause in ("space-exhausted", "nothing-free"))
    finished = (stop.reason in method.successes or every_point_seen) and started.f_target is None
    found, message, violation = math.isfinite(f), stop.message, for_console(short(maxcv))
    if not found:
        message += " No finite value was found."
    elif not feasible:
        message += f" No feasible point was found; the least violation is {violation}."
    elif feasibility.is_off_surface(x, getattr(value, "h", ())):
        feasible = False
        message += (
            f" The best point is not feasible: it misses an equality by up to {violation}, which is within the default"
            " tolerance but large for the units of that equality. Give a smaller equality_tol, or use abcd-plus."
        )
    result = Result(
        x=x.copy(),
        fun=f,
        success=found and feasible and (finished or stop.reason == "target"),
        status=REASONS.index(stop.reason),
        message=message,
        nfev=nfev,
        nit=nit,
        minima=distinct_minima(space, (x, f), ends, -1 if started.maximize else 1) if found and feasible else Minima(),
    )
    if space.names:
        result.params = space.params_of(x)
    if started.constrained:
        result.maxcv = 0.0 if found and feasible and maxcv == math.inf else maxcv
    return result

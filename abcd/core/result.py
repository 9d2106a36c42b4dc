"""The `OptimizeResult` of a run, finished or not."""

import math

from abcd.core.method import Method
from abcd.core.optional import OptimizeResult
from abcd.events import Array, Bounded, Selected, Started, Stepped, Stopped, Swept, Weighed

ITERATIONS = frozenset({Selected, Stepped, Swept, Weighed, Bounded})
# A result's `status` is the position of its reason.
REASONS = (
    *("target", "stall", "converged", "resolution", "budget", "time", "callback", "interrupted", "error", "log"),
    *("stuck", "running", "other"),
)


def make_result(
    method: Method, started: Started, stop: Stopped, x: Array, f: float, evaluations: int, nit: int
) -> OptimizeResult:
    """Success means that the target was met or, with none, that the method's own stop rule ended the run."""
    only_point = stop.reason == "resolution" and evaluations == 1
    finished = (stop.reason in method.successes or only_point) and started.f_target is None
    found = math.isfinite(f)
    return OptimizeResult(
        x=x.copy(),
        fun=f,
        success=found and (finished or stop.reason == "target"),
        status=REASONS.index(stop.reason),
        message=stop.message if found else f"{stop.message} No finite value was found.",
        nfev=evaluations,
        nit=nit,
    )

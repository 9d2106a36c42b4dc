"""The `OptimizeResult` of a run, finished or not."""

import math

from scipy.optimize import OptimizeResult

from abcd.events import Array, Bounded, Selected, Started, Stepped, Stopped, Swept, Weighed

ITERATIONS = frozenset({Selected, Stepped, Swept, Weighed, Bounded})
# A result's `status` is the position of its reason.
REASONS = ("target", "stall", "converged", "resolution", "budget", "time", "callback", "interrupted", "error", "log")


def make_result(started: Started, stop: Stopped, x: Array, f: float, evaluations: int, nit: int) -> OptimizeResult:
    """Success means that the target was met or, with none, that the method's own stop rule ended the run.

    Running out of levels is no success: it says that the boxes are small, not that the minimum is found.
    """
    depth_limited = stop.reason == "resolution" and started.method in ("soo", "mcs") and evaluations > 1
    finished = stop.reason in ("stall", "converged", "resolution") and started.f_target is None and not depth_limited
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

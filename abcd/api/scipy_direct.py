"""`scipy.optimize.direct`'s arguments, stop rules and result, over our DIRECT."""

import math
import numbers
from dataclasses import replace
from typing import Any

import numpy as np

from abcd.api.arguments import Bounds, Function
from abcd.core.driver import Search
from abcd.core.gate import Gate, Steps
from abcd.core.objective import Objective
from abcd.core.optional import OptimizeResult
from abcd.core.space import EmptyBoundsError, InfiniteBoundsError, Space, is_scipy_bounds
from abcd.core.values import passing_on_stop_iteration
from abcd.events import Divided, Started, Stopped
from abcd.solvers.direct.methods import FAMILY, LOCALLY_BIASED
from abcd.solvers.direct.partition import Partition
from abcd.solvers.direct.remedies import DirectSettings
from abcd.solvers.direct.rules import DIRECT, size
from abcd.solvers.direct.search import search
from abcd.solvers.registry import find_rule

# Callers match on these statuses and texts, so they are SciPy's to the letter.
MAXFUN, MAXITER, F_MIN, VOL_TOL, LEN_TOL, EXHAUSTED = 1, 2, 3, 4, 5, -6
BEST_RECTANGLE = "of the hyperrectangle containing the lowest function value found is below"
MESSAGES = {
    MAXFUN: "Number of function evaluations done is larger than maxfun={maxfun}",
    MAXITER: "Number of iterations is larger than maxiter={maxiter}",
    F_MIN: "The best function value found is within a relative error={f_min_rtol} of the (known) global optimum f_min",
    VOL_TOL: f"The volume {BEST_RECTANGLE} vol_tol={{vol_tol}}",
    LEN_TOL: f"The side length measure {BEST_RECTANGLE} len_tol={{len_tol}}",
    EXHAUSTED: "Maximum number of levels has been reached.",
}


def _box(bounds: Any) -> Space:
    if not (isinstance(bounds, list | tuple | np.ndarray) or is_scipy_bounds(bounds)):
        raise ValueError("bounds must be a sequence or instance of Bounds class")
    try:
        return Space(bounds)
    except EmptyBoundsError:
        raise ValueError("DIRECT requires at least one dimension, got 0") from None
    except InfiniteBoundsError as error:
        raise ValueError(f"Bounds must not be inf. {error}") from None
    except ValueError as error:
        raise ValueError(f"Bounds are not consistent min < max: {error}") from None


def _check(counts: dict[str, Any], shares: dict[str, Any], locally_biased: Any, f_min: Any, callback: Any) -> None:
    for name, count in counts.items():
        if not isinstance(count, numbers.Integral):
            raise ValueError(f"{name} must be of type int.")
        if int(count) <= 0:
            raise ValueError(f"{name} must be > 0.")
    for name, share in shares.items():
        if not (isinstance(share, numbers.Real) and 0 <= float(share) <= 1):
            raise ValueError(f"{name} must be between 0 and 1.")
    if not isinstance(locally_biased, bool | np.bool_):
        raise ValueError("locally_biased must be True or False.")
    if not (isinstance(f_min, numbers.Real) and f_min < math.inf):
        raise ValueError("f_min must be a finite number or -inf.")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable, not {callback!r:.60}")


def _small_enough(partition: Partition, vol_tol: float, len_tol: float) -> int | None:
    if partition.lowest == math.inf or partition.iterations == 1:  # SciPy does not judge the first division either.
        return None
    depth = partition.best_depth()
    if 3.0**-depth < vol_tol:
        return VOL_TOL
    return LEN_TOL if size(depth, len(partition.axes), partition.rules.by_side) < len_tol else None


def direct(
    func: Function,
    bounds: Bounds,
    *,
    args: object = (),
    eps: float = 1e-4,
    maxfun: int | None = None,
    maxiter: int = 1000,
    locally_biased: bool = True,
    f_min: float = -math.inf,
    f_min_rtol: float = 1e-4,
    vol_tol: float = 1e-16,
    len_tol: float = 1e-6,
    callback: Function | None = None,
) -> OptimizeResult:
    """A stand-in for `scipy.optimize.direct`, which documents the arguments. `maxfun` is never exceeded."""
    box = _box(bounds)
    maxfun = 1000 * box.n if maxfun is None else maxfun
    counts = {"maxfun": maxfun, "maxiter": maxiter}
    shares = {"vol_tol": vol_tol, "len_tol": len_tol, "f_min_rtol": f_min_rtol}
    _check(counts, shares, locally_biased, f_min, callback)
    eps = find_rule("direct", "eps").check("eps", eps)
    unpacked = () if args is None else tuple(args) if np.iterable(args) and not isinstance(args, str) else (args,)
    objective = Objective(func, unpacked)
    partition = Partition(box, box.free, LOCALLY_BIASED if locally_biased else DIRECT)

    def solver(gate: Gate, *_: object) -> Steps[Stopped]:
        yield from search(gate, partition, eps)
        return Stopped("resolution")

    started = Started("direct", box.bounds, {}, max_evals=int(maxfun))
    run = Search(replace(FAMILY[0], solver=solver), DirectSettings(), box, started)
    gate = run.gate

    def reached() -> bool:
        return f_min > -math.inf and (gate.best.f - f_min) / (abs(f_min) or 1.0) <= f_min_rtol

    status, nit = None, 0
    with passing_on_stop_iteration():
        for event in run.drive(objective):
            if isinstance(event, Stopped) and event.reason == "budget":
                status = F_MIN if reached() else MAXFUN
            elif isinstance(event, Divided):
                nit += 1
                if callback is not None:
                    callback(gate.best.point()[0])
                status = F_MIN if reached() else _small_enough(partition, vol_tol, len_tol)
                status = status or (MAXITER if nit >= maxiter else None)
            if status:
                break
    x, fun = gate.best.point()
    status = status or (LEN_TOL if len_tol and math.isfinite(fun) else EXHAUSTED)
    message = MESSAGES[status].format(**counts, **shares)
    return OptimizeResult(x=x, fun=fun, status=status, success=status > 2, message=message, nfev=gate.spent, nit=nit)

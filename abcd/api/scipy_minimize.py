"""Our methods as a `method=` of `scipy.optimize.minimize`, which may pass a custom method any keyword at all."""

import inspect
import math
from typing import Any

import numpy as np

from abcd.api.arguments import Bounds, Constraints, Function
from abcd.api.calls import minimize
from abcd.api.run import Run, warn_of
from abcd.core.digits import for_console
from abcd.core.optional import OptimizeResult
from abcd.core.result import ITERATIONS
from abcd.core.settings import Rule
from abcd.core.space import Space, is_scipy_bounds
from abcd.core.values import passing_on_stop_iteration
from abcd.core.warn import warn
from abcd.events import Array, Stopped
from abcd.solvers.registry import DEFAULT_METHOD, find_method, find_rule
from abcd.trace.means import with_error
from abcd.views.narration.causes import worded

STOPPED_BY_CALLBACK = 99  # The status that SciPy's own methods give.
TOLERANCES = ("tol", "stall_tol")
MAXITER = Rule("The most iterations, as `nit` counts them.", int, low=1)
OUR_ARGUMENTS = inspect.signature(minimize).parameters.keys() - {"settings"}


def _space(bounds: Any, x0: Array) -> Space:
    """One pair stands for every variable."""
    if bounds is None:
        raise ValueError("bounds are required: these methods search a finite box")
    if not is_scipy_bounds(bounds) and isinstance(bounds, list | tuple | np.ndarray):
        bounds = [bounds] if len(bounds) == 2 and not np.iterable(bounds[0]) else bounds
    space = Space(bounds)
    if space.n not in (1, np.size(x0)):
        raise ValueError(f"x0 has {np.size(x0)} values, but the bounds give {space.n} variables")
    return Space(space.ranges * np.size(x0)) if space.n == 1 else space


def _our_options(given: dict[str, Any], method: str) -> dict[str, Any]:
    """SciPy's `maxfev`, `maxfun` and `tol` under our names. What has no use here is left out, with a warning."""
    known = find_method(method).rules
    options = {name: value for name, value in given.items() if value is not None or name in OUR_ARGUMENTS}
    tolerance = "f_tol" if options.get("f_target") is not None else next((n for n in TOLERANCES if n in known), None)
    for theirs, ours in (("maxfev", "max_evals"), ("maxfun", "max_evals"), ("tol", tolerance)):
        if theirs not in options or theirs == ours:
            continue
        if ours in options:
            raise ValueError(f"give {theirs} or {ours}, not both")
        value = options.pop(theirs)
        if ours:
            options[ours] = value
        else:
            warn(f"{method} does not use tol without an f_target")
    for name in [name for name in options if name not in OUR_ARGUMENTS]:
        try:
            find_rule(method, name)
        except ValueError as error:
            warn(f"{method} does not use {name}: {error}")
            del options[name]
    return options


def _to_stop(run: Run, maxiter: float) -> Stopped:
    """An iteration that has begun is finished."""
    with passing_on_stop_iteration():
        for event in run.events():
            if isinstance(event, Stopped):
                return event
            if type(event) in ITERATIONS and run.search.iterations > maxiter:
                run.search.iterations -= 1
                break
    return worded(Stopped("budget", cause="iterations-spent", facts={"iterations": maxiter}))


def scipy_method(
    fun: Function,
    x0: Array,
    args: tuple[object, ...] = (),
    jac: Function | None = None,
    hess: object = None,
    hessp: object = None,
    bounds: Bounds | None = None,
    constraints: Constraints = (),
    callback: Function | None = None,
    method: str = DEFAULT_METHOD,
    maxiter: int | None = None,
    disp: bool = False,
    **options: object,
) -> OptimizeResult:
    """Use as `scipy.optimize.minimize(f, x0, method=abcd.scipy_method, bounds=..., options={...})`.

    `options` are the keyword arguments of `abcd.minimize`, `method` among them.
    """
    ours, space = _our_options(options, method), _space(bounds, x0)
    most = math.inf if maxiter is None or maxiter == math.inf else MAXITER.check("maxiter", maxiter)
    ours["jac"] = jac
    if jac is not None and type(fun).__name__ == "MemoizeJac":  # SciPy's wrapper for jac=True keeps one gradient only.
        fun, ours["jac"] = vars(fun)["fun"], True
    if hess is not None or hessp is not None:
        warn(f"{method} does not use hess or hessp")
    if find_method(method).takes_start:
        start = np.clip(x0, space.low, space.high)  # As L-BFGS-B does; basinhopping steps outside the box.
        ours["x0"] = space.nearest(start)
    else:
        warn(f"{method} does not use x0: it starts from the box itself")
    run = Run(fun, space.ranges, method, args=args, constraints=constraints, callback=callback, **ours)
    warn_of(stop := _to_stop(run, most))
    result = run.result(stop)
    # A global search is meant to run to its limit, and SciPy's callers discard any result that has no success.
    ran_its_course = stop.reason in ("budget", "time") and not run.search.method.local and not run.gate.has_target
    if ran_its_course and result.minima:  # Only a finite, feasible result has minima.
        result.success = True
    if jac is not None:
        result.njev = run.search.gradients
    if stop.reason == "callback":
        result.status = STOPPED_BY_CALLBACK
    if disp:
        best = for_console(with_error(result.fun, result.get("fun_error"), 10))
        print(f"{result.message}\n    f = {best}, iterations: {result.nit:,}, evaluations: {result.nfev:,}")
    return result

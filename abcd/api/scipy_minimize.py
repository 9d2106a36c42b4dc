"""Our methods as a `method=` of `scipy.optimize.minimize`."""

import warnings
from collections import OrderedDict
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import Bounds, OptimizeResult, OptimizeWarning

from abcd.api.run import Run
from abcd.core.result import REASONS
from abcd.events import Array
from abcd.solvers.registry import DEFAULT_METHOD, find_method

WITH_SQP = ("abcd", "abcd-plus", "sqp")
STOPPED_BY_CALLBACK = 99  # The status that SciPy's own methods give.
GRADIENTS_KEPT = 100_000
TOLERANCES = ("tol", "stall_tol")


class _ValueAndGradient:
    """For jac=True. SciPy keeps only the last gradient, and would call the function again for any other."""

    def __init__(self, fun: Callable[..., Any], jac: Callable[..., Any]) -> None:
        self._fun, self._jac = fun, jac
        self._gradients: OrderedDict[bytes, Any] = OrderedDict()

    def value(self, x: Array, *args: Any) -> Any:
        value = self._fun(x.copy(), *args)
        self._gradients[x.tobytes()] = np.array(self._jac(x, *args))
        if len(self._gradients) > GRADIENTS_KEPT:
            self._gradients.popitem(last=False)
        return value

    def gradient(self, x: Array, *args: Any) -> Any:
        kept = self._gradients.get(x.tobytes())
        return self._jac(x, *args) if kept is None else kept


def _full_bounds(bounds: Any, x0: Array) -> Any:
    if bounds is None:
        raise ValueError("bounds are required: these methods search a finite box")
    if isinstance(bounds, Bounds) and bounds.lb.size == 1:
        return [(bounds.lb.item(), bounds.ub.item())] * np.size(x0)
    return bounds


def _renamed(options: dict[str, Any], method: str) -> dict[str, Any]:
    """SciPy's `maxfev` and `tol` under our names. A `tol` that has no use here is left out."""
    known = find_method(method).rules
    tolerance = "f_tol" if options.get("f_target") is not None else next((n for n in TOLERANCES if n in known), None)
    options = dict(options)
    for theirs, ours in (("maxfev", "max_evals"), ("tol", tolerance)):
        if theirs not in options or theirs == ours:
            continue
        if ours in options:
            raise ValueError(f"give {theirs} or {ours}, not both")
        value = options.pop(theirs)
        if ours:
            options[ours] = value
        else:
            _unused(method, "tol without an f_target", 5)
    if "maxiter" in options:
        raise ValueError("maxiter is not supported: limit the run with max_evals or max_seconds")
    return options


def _unused(method: str, what: str, level: int = 4) -> None:
    warnings.warn(f"{method} does not use {what}", OptimizeWarning, stacklevel=level)


def scipy_method(
    fun: Callable[..., Any],
    x0: Array,
    args: tuple[Any, ...] = (),
    jac: Callable[..., Any] | None = None,
    hess: Any = None,
    hessp: Any = None,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., Any] | None = None,
    method: str = DEFAULT_METHOD,
    **options: Any,
) -> OptimizeResult:
    """Use as `scipy.optimize.minimize(f, x0, method=abcd.scipy_method, bounds=..., options={...})`.

    `options` are the keyword arguments of `abcd.minimize`, `method` among them.
    """
    if constraints is not None and not (isinstance(constraints, list | tuple) and not constraints):
        raise ValueError("constraints are not supported, only bounds; return NaN or a penalty where they fail")
    options = _renamed(options, method)
    if jac is not None and (method not in WITH_SQP or options.get("sqp") == "never"):
        _unused(method, "jac, because it runs no SQP")
    elif type(fun).__name__ == "MemoizeJac" and jac is not None:
        if options.get("vectorized") or options.get("workers") not in (None, 1):
            raise ValueError("jac=True cannot be combined with vectorized or workers: pass jac as its own function")
        both = _ValueAndGradient(fun, jac)
        fun, jac = both.value, both.gradient
    if hess is not None or hessp is not None:
        _unused(method, "hess or hessp")
    start = x0 if find_method(method).takes_start else None
    run = Run(fun, _full_bounds(bounds, x0), method, args=args, x0=start, callback=callback, **options)
    if np.size(x0) != run.gate.space.n:
        raise ValueError(f"x0 has {np.size(x0)} values, but the bounds give {run.gate.space.n} variables")
    if start is None:
        _unused(method, "x0: it starts from the box itself")
    if jac is not None:
        run.gate.jac = lambda x: jac(x, *args)
    result = run.drain()
    if jac is not None:
        result.njev = run.gate.gradients
    if REASONS[result.status] == "callback":
        result.status = STOPPED_BY_CALLBACK
    return result

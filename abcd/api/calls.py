"""`minimize`, `steps` and `record`: three ways to drive the same run."""

from collections.abc import Generator
from typing import Any, Literal

from abcd.api.arguments import Bounds, Constraints, Earlier, Function, Point, SelectionRule, Setting, Workers
from abcd.api.recording import Recording
from abcd.api.run import Run, warn_of
from abcd.api.trace import Trace
from abcd.core.limits import DEFAULT_F_TOL
from abcd.core.optional import OptimizeResult
from abcd.events import Event
from abcd.solvers.registry import DEFAULT_METHOD
from abcd.trace.record import FilePath


def keywords_of(arguments: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `Run`, from the `locals()` of a public call that has only just begun."""
    own = ("self", "fun", "bounds", "method", "path", "resume", "settings")
    return {name: value for name, value in arguments.items() if name not in own} | arguments["settings"]


def minimize(
    fun: Function,
    bounds: Bounds,
    method: str = DEFAULT_METHOD,
    *,
    args: object = (),
    x0: Point | None = None,
    jac: Function | bool | None = None,
    select: SelectionRule | None = None,
    objective: str | None = None,
    maximize: bool = False,
    constraints: Constraints | None = None,
    equality_tol: float | None = None,
    known: Earlier | None = None,
    on_error: Literal["raise", "skip"] = "raise",
    eval_timeout: float | None = None,
    max_evals: int | None = None,
    max_seconds: float | None = None,
    f_target: float | None = None,
    f_tol: float = DEFAULT_F_TOL,
    seed: int | None = 0,
    vectorized: bool = False,
    workers: Workers | None = None,
    callback: Function | None = None,
    progress: bool = False,
    **settings: Setting,
) -> OptimizeResult:
    """Minimise `fun(x, *args)` over a box.

    bounds: (low, high) pairs or `scipy.optimize.Bounds`. Equal bounds fix a variable. A `Log` or an `Int` may
        stand for a pair. A dict of them, which may hold a `Choice` too, makes `fun` take a dict.
    method: abcd-plus, abcd, direct, direct-l, direct-rev, direct-gl, plor, sqp, soo, mcs, shubert, nelder-mead or
        random. `settings` are that method's own, such as noisy=True, for which `result.fun` is a mean with a
        `result.fun_error`.
    x0: a starting point, for the methods that have one.
    jac: the gradient `jac(x, *args)` for SQP to use, or True if `fun` returns (value, gradient).
    select: your own selection rule, a function from the rectangles to the positions of those to divide.
    objective: if `fun` returns a dict, the key of the value to minimise. `result.outputs` has them all.
    maximize: look for the highest value. `f_target` and all results are in that sense.
    constraints: as `scipy.optimize.minimize` takes them, or as text such as "stress <= 250", which may name
        variables and outputs. Equalities must hold to within `equality_tol`.
    known: earlier evaluations, which are never paid for again: a `Trace`, a trace or log file, or (X, f).
    on_error: "skip" makes an exception a bad point.
    eval_timeout: end an evaluation after this many seconds, with the programs that it started, as a bad point.
    max_evals, max_seconds: the budget, which is 2000 evaluations per variable if neither is given.
    f_target, f_tol: stop once f - f_target < f_tol.
    vectorized: `fun` takes shape (k, n) and returns shape (k,).
    workers: a number of processes, a map-like callable or an executor.
    callback: called after each batch with the best x, or with a result if its parameter is named
        `intermediate_result`. It can raise `StopIteration` to end the run.
    progress: show a bar, with the best value so far.
    """
    options = keywords_of(locals())
    if objective is not None:  # It is recorded, so that the error for a missing output can hand over every evaluation.
        return record(fun, bounds, method, **options).result
    run = Run(fun, bounds, method, **options)
    warn_of(stop := run.to_stop())
    return run.result(stop)


def steps(
    fun: Function,
    bounds: Bounds,
    method: str = DEFAULT_METHOD,
    *,
    args: object = (),
    x0: Point | None = None,
    jac: Function | bool | None = None,
    select: SelectionRule | None = None,
    objective: str | None = None,
    maximize: bool = False,
    constraints: Constraints | None = None,
    equality_tol: float | None = None,
    known: Earlier | None = None,
    on_error: Literal["raise", "skip"] = "raise",
    eval_timeout: float | None = None,
    max_evals: int | None = None,
    max_seconds: float | None = None,
    f_target: float | None = None,
    f_tol: float = DEFAULT_F_TOL,
    seed: int | None = 0,
    vectorized: bool = False,
    workers: Workers | None = None,
    callback: Function | None = None,
    progress: bool = False,
    **settings: Setting,
) -> Generator[Event, None, None]:
    """The run of `minimize`, with the same arguments, as a lazy generator of `abcd.events`."""
    return _events_of(Run(fun, bounds, method, **keywords_of(locals())))  # Bad input fails here, at the call.


def _events_of(run: Run) -> Generator[Event, None, None]:
    yield run.started
    yield from run.events()


def record(
    fun: Function,
    bounds: Bounds,
    method: str = DEFAULT_METHOD,
    *,
    path: FilePath | None = None,
    resume: Trace | FilePath | bool | None = None,
    args: object = (),
    x0: Point | None = None,
    jac: Function | bool | None = None,
    select: SelectionRule | None = None,
    objective: str | None = None,
    maximize: bool = False,
    constraints: Constraints | None = None,
    equality_tol: float | None = None,
    known: Earlier | None = None,
    on_error: Literal["raise", "skip"] = "raise",
    eval_timeout: float | None = None,
    max_evals: int | None = None,
    max_seconds: float | None = None,
    f_target: float | None = None,
    f_tol: float = DEFAULT_F_TOL,
    seed: int | None = 0,
    vectorized: bool = False,
    workers: Workers | None = None,
    callback: Function | None = None,
    progress: bool = False,
    **settings: Setting,
) -> Trace:
    """The run of `minimize`, with the same arguments, as a `Trace`.

    path: a file that is kept up to date after every evaluation. An older one is set aside, with a warning, unless
        this run holds all its evaluations.
    resume: a trace of this same run, its file, or True for `path` if that exists. Its points are replayed, not
        evaluated again.
    """
    trace = Recording(fun, bounds, method, path, resume, keywords_of(locals())).advance()
    assert trace is not None
    return trace

"""`minimize`, `steps` and `record`: three ways to drive the same run."""

from collections.abc import Callable, Generator
from typing import Any

from scipy.optimize import OptimizeResult

from abcd.api.recording import Recorder, inherit_choices, record_run, replay_from
from abcd.api.run import Run
from abcd.api.trace import Trace, load
from abcd.core.limits import DEFAULT_F_TOL
from abcd.events import Event
from abcd.solvers.registry import DEFAULT_METHOD
from abcd.trace.record import FilePath
from abcd.trace.subject import describe


def minimize(
    fun: Callable[..., Any],
    bounds: Any,
    method: str = DEFAULT_METHOD,
    *,
    args: Any = (),
    x0: Any = None,
    max_evals: int | None = None,
    max_seconds: float | None = None,
    f_target: float | None = None,
    f_tol: float = DEFAULT_F_TOL,
    seed: int | None = 0,
    vectorized: bool = False,
    workers: Any = None,
    callback: Callable[..., Any] | None = None,
    **settings: Any,
) -> OptimizeResult:
    """Minimise `fun(x, *args)` over a box.

    bounds: (low, high) pairs or `scipy.optimize.Bounds`. Equal bounds fix a variable.
    method: abcd-plus, abcd, direct, direct-l, sqp, soo, mcs or shubert. `settings` are that method's own.
    x0: a starting point, for the methods that have one.
    max_evals, max_seconds: the budget, which is 2000 evaluations per variable if neither is given.
    f_target, f_tol: stop once f - f_target < f_tol.
    vectorized: `fun` takes shape (k, n) and returns shape (k,).
    workers: a number of processes, a map-like callable or an executor.
    callback: called after each batch with the best x, or with a result if its parameter is named
        `intermediate_result`. It can raise `StopIteration` to end the run.
    """
    limits: dict[str, Any] = {"max_evals": max_evals, "max_seconds": max_seconds, "f_target": f_target, "f_tol": f_tol}
    calling: dict[str, Any] = {"args": args, "vectorized": vectorized, "workers": workers, "callback": callback}
    return Run(fun, bounds, method, x0=x0, seed=seed, **limits, **calling, **settings).drain()


def steps(
    fun: Callable[..., Any], bounds: Any, method: str = DEFAULT_METHOD, **options: Any
) -> Generator[Event, None, None]:
    """The run of `minimize`, with the same arguments, as a lazy generator of `abcd.events`."""
    run = Run(fun, bounds, method, **options)  # Outside the generator, so that bad input fails at the call.

    def generate() -> Generator[Event, None, None]:
        yield run.started
        yield from run.events()

    return generate()


def record(
    fun: Callable[..., Any],
    bounds: Any,
    method: str = DEFAULT_METHOD,
    *,
    path: FilePath | None = None,
    resume: Trace | FilePath | None = None,
    **options: Any,
) -> Trace:
    """The run of `minimize`, with the same arguments, as a `Trace`.

    path: a file that is kept up to date after every evaluation.
    resume: a trace of this same run, or its file. Its points are replayed, not evaluated again.
    """
    earlier = resume if resume is None or isinstance(resume, Trace) else load(resume)
    if earlier is not None:
        inherit_choices(earlier, method, options)
    run = Run(fun, bounds, method, **options)
    recorder = Recorder(run, describe(fun, run.started.bounds))
    if earlier is not None:
        replay_from(earlier, recorder)
    return record_run(recorder, path)

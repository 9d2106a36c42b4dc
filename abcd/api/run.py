"""A run as the public calls describe it: its arguments checked, and its solver joined to a driver."""

import inspect
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from abcd.core.driver import Driver, Search
from abcd.core.gradient import ValueAndGradient
from abcd.core.limits import DEFAULT_F_TOL, checked_limits
from abcd.core.mailbox import Mailbox
from abcd.core.method import Method
from abcd.core.objective import Objective, as_arguments
from abcd.core.optional import OptimizeResult
from abcd.core.replay import Replay
from abcd.core.settings import Settings
from abcd.core.space import Space
from abcd.core.values import as_gradient, passing_on_stop_iteration
from abcd.core.warn import warn
from abcd.events import Array, Event, Started, Stopped
from abcd.solvers.direct.own_rule import RuleError, name_of
from abcd.solvers.registry import METHODS, find_method, make_settings
from abcd.views.narration.causes import warning_in, worded


def _wants_result(callback: Callable[..., Any]) -> bool:
    """SciPy's convention: a callback gets a result rather than x if its parameter has this name."""
    try:
        return "intermediate_result" in inspect.signature(callback).parameters
    except ValueError:
        return False


def _check_rule(select: Any, method: Method, settings: Settings) -> None:
    if not method.takes_rule:
        takers = ", ".join(name for name, other in METHODS.items() if other.takes_rule)
        raise ValueError(f"{method.name} takes no selection rule; the methods that do are {takers}")
    if not callable(select):
        raise TypeError(f"select must be a function of the rectangles, not {select!r:.60}; a trace keeps only its name")
    if vars(settings).get("eps") != vars(method.settings()).get("eps"):
        warn("eps has no effect with select, whose rule replaces the eps test")


def warn_of(stop: Stopped) -> None:
    if message := warning_in(stop):
        warn(message)


class Run:
    """A solver, paused. `events()` drives it to its next stop, and can be called again after `extend`."""

    def __init__(
        self,
        fun: Callable[..., Any] | Mailbox,
        bounds: Any,
        method: str,
        *,
        args: Any = (),
        x0: Any = None,
        jac: Any = None,
        select: Any = None,
        max_evals: int | None = None,
        max_seconds: float | None = None,
        f_target: float | None = None,
        f_tol: float = DEFAULT_F_TOL,
        seed: int | None = 0,
        vectorized: bool = False,
        workers: Any = None,
        callback: Callable[..., Any] | None = None,
        **settings: Any,
    ) -> None:
        if jac is True and callable(fun):
            if vectorized or workers not in (None, 1):
                raise ValueError("jac=True cannot be combined with vectorized or workers: pass jac as its own function")
            both = ValueAndGradient(fun)
            fun, jac = both.value, both.gradient
        self.source = fun if isinstance(fun, Mailbox) else Objective(fun, args, vectorized, workers)
        space, chosen = Space(bounds, x0), find_method(method)
        limits = checked_limits(
            space.n, max_evals=max_evals, max_seconds=max_seconds, f_target=f_target, f_tol=f_tol, seed=seed
        )
        fitted = make_settings(chosen, settings, space, limits["max_evals"])
        for message in fitted.idle():
            warn(message)
        for name, given in (("callback", callback), ("jac", None if jac is False else jac)):
            if given is not None and not callable(given):
                raise TypeError(f"{name} must be callable, not {given!r:.60}")
        named, gradient = fitted.named(), None
        if select is not None:
            _check_rule(select, chosen, fitted)
            named["select"] = name_of(select)
        if callable(jac) and not fitted.uses_gradient:
            warn(f"{method} does not use jac, because it runs no SQP")
        elif callable(jac):
            named["jac"] = name_of(jac)

            def gradient(x: Array) -> Array:
                return as_gradient(jac(x, *as_arguments(args)), space.n)

        start = None if space.x0 is None else tuple(space.x0.tolist())
        started = Started(method, space.bounds, named, x0=start, **limits)
        self.search = Search(chosen, fitted, space, started, worded, gradient, select)
        self.gate, self.extend, self.halt = self.search.gate, self.search.extend, self.search.halt
        self.replayed: tuple[Array, Array] = np.empty((0, space.n)), np.empty(0)
        self._driver: Driver = self.source
        self._callback = callback
        self._wants_result = callback is not None and _wants_result(callback)

    @property
    def started(self) -> Started:
        return self.search.started

    def replay(self, x: Array, f: Array) -> None:
        """Take the first values from an earlier trace of this run."""
        self.replayed, self._driver = (x, f), Replay(x, f, self.source)

    def events(self, restart_clock: bool = True) -> Iterator[Event]:
        """Every event after `started`, up to `Stopped` or to a request that the mailbox cannot answer yet."""
        if restart_clock:
            self.search.start_clock(len(self.replayed[1]))
        try:
            yield from self.search.drive(self._driver, self._callback and self._call_back)
        except RuleError as error:
            error.result = self.search.result(Stopped("error", str(error)))
            raise
        finally:
            self.source.close()

    def _call_back(self) -> None:
        assert self._callback is not None
        x, f = self.gate.best.point()
        try:
            if self._wants_result:
                so_far = OptimizeResult(x=x, fun=f, nfev=self.gate.spent, nit=self.search.iterations)
                self._callback(intermediate_result=so_far)
            else:
                self._callback(x)
        except StopIteration:
            self.halt(Stopped("callback", cause="callback"))

    def to_stop(self) -> Stopped:
        with passing_on_stop_iteration():
            (stop,) = deque(self.events(), maxlen=1)
        assert isinstance(stop, Stopped)
        return stop

    def drain(self) -> OptimizeResult:
        return self.search.result(self.to_stop())

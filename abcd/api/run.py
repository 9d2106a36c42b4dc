"""A run as the public calls describe it: its arguments checked, and its solver joined to a driver."""

import inspect
import numbers
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from abcd.api.known import Known, read_known
from abcd.api.problem import checked_objective, typed_constraint
from abcd.api.progress import Progress
from abcd.core.constraints import as_list, read_constraints
from abcd.core.digits import for_console
from abcd.core.driver import Driver, Search
from abcd.core.evaluator import Evaluator
from abcd.core.gate import Gate
from abcd.core.gradient import ValueAndGradient
from abcd.core.limits import EQUALITY_TOL, LIMITS, ON_ERROR, TIMEOUT, checked_limits
from abcd.core.mailbox import Mailbox
from abcd.core.method import Method
from abcd.core.noise import Noisy
from abcd.core.objective import Objective
from abcd.core.optional import OptimizeResult
from abcd.core.replay import Replay
from abcd.core.settings import Settings
from abcd.core.space import Space, ranges_of
from abcd.core.values import OnValue, as_gradient, passing_on_stop_iteration
from abcd.core.variables import numbered_names
from abcd.core.warn import warn
from abcd.events import Array, Event, Sampled, Started, Stopped
from abcd.solvers.direct.own_rule import RuleError, name_of
from abcd.solvers.registry import find_method, make_settings, require
from abcd.trace.record import batch_of
from abcd.trace.subject import Subject, describe, versions
from abcd.views.narration.causes import warning_in, worded
from testfuncs.language import Formula
from testfuncs.problem import Problem


def _wants_result(callback: Callable[..., Any]) -> bool:
    """SciPy's convention: a callback gets a result rather than x if its parameter has this name."""
    try:
        return "intermediate_result" in inspect.signature(callback).parameters
    except ValueError:
        return False


def _own_code(method: Method, settings: Settings, evaluator: Evaluator, select: Any, jac: Any) -> dict[str, str]:
    """The names of the caller's selection rule and gradient, once sure that the run will use them."""
    names = {}
    if select is not None:
        require(method, "takes_rule", "takes no selection rule; the methods that do are")
        if not callable(select):
            raise TypeError(
                f"select must be a function of the rectangles, not {select!r:.60}; a trace keeps only its name"
            )
        if evaluator.constraints or evaluator.space.discrete:
            raise ValueError("select cannot be combined with constraints or integers, which have their own rules")
        if vars(settings).get("eps") != vars(method.settings()).get("eps"):
            warn("eps has no effect with select, whose rule replaces the eps test")
        names["select"] = name_of(select)
    if jac is None or jac is False:
        return names
    if not callable(jac):
        raise TypeError(f"jac must be callable, not {jac!r:.60}")
    if evaluator.constraints or not settings.uses_gradient:
        cause = "the constraints need differences, which give f too" if evaluator.constraints else "it runs no SQP"
        warn(f"{method.name} does not use jac, because {cause}")
        return names
    return names | {"jac": name_of(jac)}


def _gradient(jac: Callable[..., Any], evaluator: Evaluator, x: Array) -> Array:
    space, returned = evaluator.space, jac(evaluator.given(x), *evaluator.args)
    if isinstance(returned, Mapping):
        returned = [returned.get(name, 0.0 if i in space.discrete else None) for i, name in enumerate(space.names)]
    return as_gradient(returned, space.n)


def _objective(evaluator: Evaluator, vectorized: bool, workers: Any, timeout: float | None) -> Objective:
    """A plain problem's function is called directly, which saves a microsecond an evaluation."""
    assert evaluator.fun is not None
    direct = Objective(evaluator.fun, evaluator.args, vectorized, workers)
    if timeout is not None:
        if vectorized or not (workers is None or isinstance(workers, numbers.Integral)):
            raise ValueError(
                "eval_timeout ends the process of one evaluation: it needs workers as a count, and no vectorized"
            )
        seconds = TIMEOUT.check("eval_timeout", timeout)
        return Objective(evaluator, workers=workers or 1, timeout=seconds, skips=evaluator.skips)
    if evaluator.space.names or evaluator.constraints or evaluator.skips or evaluator.objective:
        return Objective(
            evaluator.on_batch if vectorized else evaluator, (), vectorized, workers, skips=evaluator.skips
        )
    return direct


def _variables(fun: Any, space: Space) -> tuple[str, ...]:
    own = fun.variables if isinstance(fun, Problem | Formula) else ()
    return space.names or own or numbered_names(space.n)


def warn_of(stop: Stopped) -> None:
    if message := warning_in(stop):
        warn(for_console(message))


class Run:
    """A solver, paused. `events()` drives it to its next stop, and can be called again after `extend`.

    `settings` are the method's own, and any of `LIMITS`.
    """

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
        objective: str | None = None,
        maximize: bool = False,
        constraints: Any = None,
        equality_tol: float | None = None,
        known: Any = None,
        on_error: str = "raise",
        eval_timeout: float | None = None,
        vectorized: bool = False,
        workers: Any = None,
        callback: Callable[..., Any] | None = None,
        progress: bool = False,
        **settings: Any,
    ) -> None:
        space, chosen = Space(bounds, x0), find_method(method)
        self._fun = fun.stands_for if isinstance(fun, Mailbox) else fun
        objective = checked_objective(objective, self._fun)
        self._constraints = [
            typed_constraint(one, _variables(self._fun, space), space.ranges, bool(objective))
            for one in as_list(constraints)
        ]
        noise = fun.bending.noise if isinstance(fun, Problem) and fun.bending else 0.0
        if noise and isinstance(fun, Problem):
            fun = fun.without_noise()
        if jac is True and callable(fun):
            if vectorized or workers not in (None, 1) or eval_timeout is not None:
                raise ValueError("jac=True cannot go with vectorized, workers or eval_timeout: give jac as a function")
            both = ValueAndGradient(fun)
            fun, jac = both.value, both.gradient
        if not (isinstance(fun, Mailbox) or callable(fun)):
            raise TypeError(f"fun must be callable, not {fun!r:.60}")
        if callback is not None and not callable(callback):
            raise TypeError(f"callback must be callable, not {callback!r:.60}")
        for name, flag in (("maximize", maximize), ("progress", progress)):
            if not isinstance(flag, bool | np.bool_):
                raise TypeError(f"{name} must be True or False, not {flag!r:.60}")
        skips, read = ON_ERROR.check("on_error", on_error) == "skip", read_constraints(self._constraints, space)
        args = args if isinstance(args, tuple) else (args,)
        called = None if isinstance(fun, Mailbox) else fun
        self.evaluator = evaluator = Evaluator(called, args, space, read, skips, objective)
        source = fun if isinstance(fun, Mailbox) else _objective(evaluator, vectorized, workers, eval_timeout)

        limits = checked_limits(space.n, **{name: settings.pop(name) for name in LIMITS if name in settings})
        self.source = Noisy(source, noise, limits["seed"]) if noise and isinstance(source, Objective) else source
        if read:
            require(chosen, "takes_constraints", "takes no constraints; the methods that do are")
            tol = chosen.equality_tol if equality_tol is None else equality_tol
            limits["equality_tol"] = EQUALITY_TOL.check("equality_tol", tol)
            if any((one.low == one.high).any() for one in read):
                limits["equality_rule"] = chosen.equality_rule if equality_tol is None else "absolute"
        elif equality_tol is not None:
            raise ValueError("equality_tol says how nearly an equality must hold, so it needs constraints")
        fitted = make_settings(chosen, settings, space, limits["max_evals"])
        if fitted.expects_noise and "equality_rule" in limits:
            raise ValueError("noisy=True cannot meet an equality, as it draws its points: solve that for one variable")
        for message in fitted.idle():
            warn(message)
        own = _own_code(chosen, fitted, evaluator, select, jac)
        aim: dict[str, Any] = {"maximize": bool(maximize), "objective": objective}
        started = Started(method, settings=fitted.named() | own, **aim, **space.described(), **limits)

        self._new_search = partial(
            Search,
            method=chosen,
            settings=fitted,
            space=space,
            started=started,
            worded=partial(worded, sign=-1 if maximize else 1),
            gradient=partial(_gradient, jac, evaluator) if "jac" in own else None,
            select=select,
            may_fail=skips or eval_timeout is not None or isinstance(fun, Mailbox),
        )
        self.progress = Progress() if progress else None
        self.report_values()
        self._callback = callback
        self._wants_result = callback is not None and _wants_result(callback)
        self.search = self._new_search()
        self.replayed: tuple[Array, list[float]] = np.empty((0, space.n)), []
        self._driver: Driver = self.source
        self.known = {} if known is None else read_known(known, evaluator, self.subject())
        if self.known:
            self.begin_with(known=self.known)

    def subject(self) -> Subject:
        subject = describe(self._fun, ranges_of(self.started), self._constraints, self.started.maximize)
        if self._fun is not None:
            return subject
        typed = subject.constraints if self.started.objective else ()
        return Subject("ask and tell", constraints=typed, versions=versions())

    def report_values(self, *listeners: OnValue) -> None:
        """From now on these hear of each value that the function gives, before its batch is whole."""
        if self.progress:
            listeners += (self.progress.count_value,)

        def report(x: Array, f: float) -> None:
            for listener in listeners:
                listener(x, f)

        if listeners and not isinstance(self.source, Mailbox):
            self.source.on_value = report if len(listeners) > 1 else listeners[0]

    def begin_with(self, **earlier: Known) -> None:
        """Start again, with these points in the record beforehand. Each keyword is the purpose of its batch."""
        batches: list[Sampled] = []
        for purpose, points in earlier.items():
            if points:
                x, values = zip(*points.values(), strict=True)
                batches.append(batch_of(0, np.array(x), values, purpose, self.started.constrained))
        self.search = self._new_search(known=batches)
        self.replayed, self._driver = (self.replayed[0][:0], []), self.source

    @property
    def gate(self) -> Gate:
        return self.search.gate

    def result(self, stop: Stopped) -> OptimizeResult:
        return self.search.result(replace(stop, message=for_console(stop.message)))

    def extend(self, evaluations: int) -> None:
        self.search.extend(evaluations)

    def halt(self, stop: Stopped) -> None:
        self.search.halt(stop)

    @property
    def started(self) -> Started:
        return self.search.started

    def replay(self, x: Array, f: list[float]) -> None:
        """Take the first values from an earlier trace of this run."""
        self.replayed, self._driver = (x, f), Replay(x, f, self.source)

    def events(self, restart_clock: bool = True) -> Iterator[Event]:
        """Every event after `started`, up to `Stopped` or to a request that the mailbox cannot answer yet."""
        if restart_clock:
            self.search.start_clock(len(self.replayed[1]))
        try:
            events = self.search.drive(self._driver, self._callback and self._call_back)
            yield from self.progress.following(events, self.search) if self.progress else events
        except RuleError as error:
            error.result = self.search.result(Stopped("error", str(error)))
            raise
        finally:
            self.source.close()

    def _call_back(self) -> None:
        assert self._callback is not None
        x, f = self.search.best()
        try:
            if self._wants_result:
                so_far = OptimizeResult(x=x, fun=float(f), nfev=self.gate.spent, nit=self.search.iterations)
                if self.started.names:
                    so_far.params = self.gate.space.params_of(x)
                if self.search.settings.expects_noise:
                    so_far.fun_error = self.gate.error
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
        return self.result(self.to_stop())

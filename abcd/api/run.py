"""One driver for every method: checks the arguments, then passes on the solver's events until a stop."""

import inspect
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from abcd.core.gate import Gate
from abcd.core.limits import DEFAULT_F_TOL, LIMITS, checked_limits
from abcd.core.result import ITERATIONS, make_result
from abcd.core.space import Space
from abcd.core.workers import Objective, passing_on_stop_iteration
from abcd.events import Cut, Divided, Event, Sampled, StartChosen, Started, Stepped, Stopped, SubproblemEnded
from abcd.solvers.base import Steps
from abcd.solvers.direct.search import DirectSettings
from abcd.solvers.registry import find_method, make_settings

# These report on evaluations already made, so they come out even when a stop rule holds.
CONCLUSIONS = frozenset({Sampled, Divided, Cut, StartChosen, Stepped, SubproblemEnded, Stopped})


def _wants_result(callback: Callable[..., Any]) -> bool:
    """SciPy's convention: a callback gets a result rather than x if its parameter has this name."""
    try:
        return "intermediate_result" in inspect.signature(callback).parameters
    except ValueError:
        return False


def _only_point(gate: Gate) -> Steps[Stopped]:
    yield from gate.sample(np.full((1, gate.space.n), 0.5), "start")
    return Stopped("resolution", "The bounds fix every variable.")


class Run:
    """A solver, paused. `events()` drives it to its next stop, and can be called again after `extend`."""

    def __init__(
        self,
        fun: Callable[..., Any],
        bounds: Any,
        method: str,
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
    ) -> None:
        self._objective = Objective(fun, args, vectorized, workers)
        box = Space(bounds, x0)
        limits = checked_limits(
            box.n, max_evals=max_evals, max_seconds=max_seconds, f_target=f_target, f_tol=f_tol, seed=seed
        )
        chosen = make_settings(method, settings, box, limits["max_evals"])
        if callback is not None and not callable(callback):
            raise TypeError(f"callback must be callable, not {callback!r:.60}")
        self._callback = callback
        self._wants_result = callback is not None and _wants_result(callback)
        start = None if box.x0 is None else tuple(box.x0.tolist())
        self.started = Started(method, box.bounds, dict(vars(chosen)), x0=start, **limits)
        self.gate = Gate(self._objective, box, self.started)
        self.iterations = 0
        # DIRECT draws no numbers, and seeding a generator takes as long as one of its iterations.
        rng: Any = None if isinstance(chosen, DirectSettings) else np.random.default_rng(self.started.seed)
        self._solver = find_method(method).solver(self.gate, rng, chosen) if box.free else _only_point(self.gate)
        self._held: Event | None = None
        self._ended: Stopped | None = None

    def extend(self, evaluations: int) -> None:
        self.gate.budget += LIMITS["max_evals"].check("evaluations", evaluations)
        if self.started.max_evals is None:  # It has only a time limit, which starts afresh.
            return
        self.started = replace(self.started, max_evals=int(self.gate.budget))

    def events(self) -> Iterator[Event]:
        """Every event after `started`, ending with `Stopped`."""
        gate, solver = self.gate, self._solver
        gate.start_clock()
        try:
            while True:
                try:
                    event, self._held = self._held or next(solver), None
                except StopIteration as finished:
                    event = self._ending(finished.value)
                kind = type(event)
                if kind not in CONCLUSIONS and (stop := gate.stop()):
                    event, self._held, kind = stop, event, Stopped
                if kind in ITERATIONS:
                    self.iterations += 1
                yield event
                if kind is Stopped:
                    return
                if kind is Sampled and self._callback is not None:
                    self._call_back(self._callback)
        finally:
            self._objective.close()

    def _ending(self, returned: Stopped | None) -> Stopped:
        """A generator returns its value only once, and never after an exception."""
        self._ended = self._ended or returned or Stopped("error", "An earlier error ended this run.")
        stop = self.gate.stop()
        return stop if stop and stop.reason == "target" else self._ended

    def _call_back(self, callback: Callable[..., Any]) -> None:
        x, f = self.gate.best()
        try:
            if self._wants_result:
                callback(intermediate_result=OptimizeResult(x=x, fun=f, nfev=self.gate.spent, nit=self.iterations))
            else:
                callback(x)
        except StopIteration:
            self.gate.halted = Stopped("callback", "The callback raised StopIteration.")

    def drain(self) -> OptimizeResult:
        with passing_on_stop_iteration():
            (stop,) = deque(self.events(), maxlen=1)
        assert isinstance(stop, Stopped)
        return make_result(self.started, stop, *self.gate.best(), self.gate.spent, self.iterations)

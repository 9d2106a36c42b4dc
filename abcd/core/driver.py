"""Solvers ask, drivers answer: the loop that passes a solver's requests to a driver and its events to the caller."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from abcd.core.gate import Ask, AskGradient, Gate, Steps
from abcd.core.general_gate import GeneralGate
from abcd.core.limits import LIMITS
from abcd.core.method import Method
from abcd.core.noisy_gate import NoisyGate
from abcd.core.optional import OptimizeResult
from abcd.core.result import ITERATIONS, make_result
from abcd.core.settings import Settings
from abcd.core.space import Space
from abcd.core.values import Outcome, outcome
from abcd.events import (
    Array,
    Cut,
    Divided,
    Event,
    Facts,
    Noted,
    Reused,
    Sampled,
    StartChosen,
    Started,
    Stepped,
    Stopped,
    SubproblemBegan,
    SubproblemEnded,
    Switched,
)

# These report on evaluations already made, so they come out even when a stop rule holds.
CONCLUSIONS = frozenset({Sampled, Reused, Divided, Cut, StartChosen, Stepped, SubproblemEnded, Stopped})
WORDED = frozenset({Switched, SubproblemBegan, Noted, Stopped})


class Driver(Protocol):
    """A source of values: a function, workers, an earlier trace, or the caller's own loop."""

    def values(self, ask: Ask, deadline: float, /) -> list[float] | None:
        """The values, or the first few if the deadline passes, or None if they are not known yet."""


def _only_point(gate: Gate) -> Steps[Stopped]:
    yield from gate.sample(np.full((1, gate.space.n), 0.5), "start")
    return Stopped("resolution", cause="nothing-free")


def _after(first: Steps[None], solver: Steps[Stopped]) -> Steps[Stopped]:
    yield from first
    return (yield from solver)


class Search:
    """A solver, paused. `drive` takes it to its next stop, and can be called again after `extend`.

    `worded` gives an event its sentence. `gradient` is the caller's own, and `select` the caller's selection rule.
    `known` batches open the record. `may_fail` tells that a value can come with the text of an error.
    """

    def __init__(
        self,
        method: Method,
        settings: Settings,
        space: Space,
        started: Started,
        worded: Callable[[Any], Event] = lambda event: event,
        gradient: Callable[[Array], Array] | None = None,
        select: Callable[..., Any] | None = None,
        known: Sequence[Sampled] = (),
        may_fail: bool = False,
    ) -> None:
        self.method, self.settings, self.started = method, settings, started
        # No point is evaluated twice where there is an integer or a choice, even one that has a single value.
        no_repeats = method.takes_integers and bool(space.free) and not {"int", "choice"}.isdisjoint(space.kinds)
        general = known or may_fail or started.maximize or started.constrained or started.objective or no_repeats
        has_gradient = gradient is not None
        self.gate: Gate
        if settings.expects_noise:
            self.gate = NoisyGate(space, started, known=known)
        elif general:
            self.gate = GeneralGate(space, started, has_gradient, known, no_repeats=no_repeats)
        else:
            self.gate = Gate(space, started, has_gradient)
        self.iterations = self.gradients = 0
        self._worded, self._gradient = worded, gradient
        rng = np.random.default_rng(started.seed) if method.needs_rng else None
        own = {} if select is None else {"select": select}
        self._solver = method.solver(self.gate, rng, settings, **own) if space.free else _only_point(self.gate)
        if known and isinstance(self.gate, GeneralGate):
            self._solver = _after(self.gate.take_known(), self._solver)
        self._ends: list[Noted] = []
        self._phase = method.first_phase
        self._noise: Facts = {}  # How much f varies, if a run that expects no noise has met some.
        self._held: Any = None  # What the solver last yielded, if a stop came before its turn.
        self._asked: Ask | None = None  # Pending request, completed even after a stop.
        self._halted: Stopped | None = None
        self._ended: Stopped | None = None
        self._deadline, self._untimed = math.inf, 1

    def extend(self, evaluations: int) -> None:
        self.gate.extend(LIMITS["max_evals"].check("evaluations", evaluations))
        if self.started.max_evals is not None:
            self.started = replace(self.started, max_evals=int(self.gate.budget))

    def halt(self, stop: Stopped) -> None:
        """End the run before its next decision or evaluation."""
        self._halted = stop

    def start_clock(self, replayed: int = 0) -> None:
        """Start `max_seconds` afresh. It cuts short neither the first evaluation nor those that are replayed."""
        self._untimed = max(1, replayed)
        if self.started.max_seconds is not None:
            self._deadline = time.monotonic() + self.started.max_seconds

    def _stop(self) -> Stopped | None:
        """The stop rule that holds now, if any."""
        if self._halted:
            return self.gate.on_target or self._halted
        if (stop := self.gate.stop()) or self._deadline == math.inf:
            return stop
        if self.gate.recorded >= self._untimed and time.monotonic() > self._deadline:
            return Stopped("time", cause="time-spent", facts={"seconds": self.started.max_seconds or 0})
        return None

    def drive(self, driver: Driver, after_batch: Callable[[], None] | None = None) -> Iterator[Event]:
        """The events after `started`, up to `Stopped` or until the driver has no answer yet."""
        send = self._solver.send
        step: Any
        answer: Any = None
        while True:
            if self._asked:
                if (answer := driver.values(self._asked, self._deadline)) is None:
                    return
                self._asked = None
            try:
                step, self._held, answer = self._held or send(answer), None, None
            except StopIteration as finished:
                step, answer = self._ending(finished.value), None
            kind = type(step)
            if kind not in CONCLUSIONS and (stop := self._stop()):
                step, self._held, kind = stop, step, Stopped
            if kind is Ask:
                self._asked = step
            elif kind is AskGradient:
                assert self._gradient is not None
                self.gradients += 1
                answer = self._gradient(step.x)
            elif kind in WORDED:
                yield self._worded(self._noticed(step))
                if kind is Stopped:
                    return
            else:
                self.iterations += kind in ITERATIONS
                yield step
                if after_batch and kind is Sampled:
                    after_batch()

    def _noticed(self, event: Event) -> Event:
        """Gather the local minima, and follow the phase so that a stop can say what it cut off and what it met."""
        if isinstance(event, Switched):
            self._phase = event.phase
        elif isinstance(event, Noted) and event.minimum:
            self._ends.append(event)
        elif isinstance(event, Noted) and event.cause == "noise-met":
            self._noise = event.facts
        elif isinstance(event, Stopped) and event.reason in ("budget", "time"):
            stop = self._halted or event
            return replace(stop, facts=stop.facts | self.settings.left_undone(self._phase) | self._noise)
        elif isinstance(event, Stopped) and self._noise:
            return replace(event, facts=event.facts | self._noise)
        return event

    def _ending(self, returned: Stopped | None) -> Stopped:
        """A generator returns its value only once, and never after an exception."""
        self._ended = self._ended or returned or Stopped("error", cause="earlier-error")
        exhausted = (stop := self.gate.stop()) and stop.reason == "resolution"
        return self.gate.on_target or (stop if stop and exhausted else self._ended)

    def best(self) -> tuple[Array, float]:
        """The best point, with its value in the caller's sense."""
        x, f = self.gate.best_point()
        if not self.started.maximize:
            return x, f
        return x, outcome(-f, f.g, f.h, "", f.violation) if isinstance(f, Outcome) else -f

    def result(self, stop: Stopped) -> OptimizeResult:
        gate, counts = self.gate, (self.gate.spent, self.iterations)
        result = make_result(
            self.method, self.started, gate.space, stop, self.best(), counts, self._ends, gate.feasibility
        )
        if self.settings.expects_noise:
            result.fun_error = gate.error
        if self._gradient is not None:
            result.njev = self.gradients
        return result

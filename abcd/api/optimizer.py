"""Ask and tell: the caller's own loop as the driver of a run."""

import weakref
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Self

import numpy as np

from abcd.api.arguments import Bounds, Constraints, Earlier, Function, Point, SelectionRule, Setting, Value
from abcd.api.calls import keywords_of
from abcd.api.recording import Recording
from abcd.api.trace import Trace
from abcd.core.limits import DEFAULT_F_TOL
from abcd.core.mailbox import Mailbox, NotWaitingError
from abcd.core.optional import OptimizeResult
from abcd.core.values import failed
from abcd.events import Array
from abcd.solvers.registry import DEFAULT_METHOD
from abcd.trace.record import FilePath

Told = Value | BaseException


class Optimizer:
    """The run of `record`, with the same arguments less the function. You evaluate the points.

    with abcd.Optimizer(bounds, max_evals=400, path="run.trace", resume=True) as optimizer:
        while not optimizer.done:
            points = optimizer.ask()
            optimizer.tell(points, [loss(x) for x in points])
    """

    def __init__(
        self,
        bounds: Bounds,
        method: str = DEFAULT_METHOD,
        *,
        path: FilePath | None = None,
        resume: Trace | FilePath | bool | None = None,
        x0: Point | None = None,
        jac: Function | None = None,
        select: SelectionRule | None = None,
        objective: str | None = None,
        maximize: bool = False,
        constraints: Constraints | None = None,
        equality_tol: float | None = None,
        known: Earlier | None = None,
        on_error: Literal["raise", "skip"] = "raise",
        max_evals: int | None = None,
        max_seconds: float | None = None,
        f_target: float | None = None,
        f_tol: float = DEFAULT_F_TOL,
        seed: int | None = 0,
        callback: Function | None = None,
        progress: bool = False,
        **settings: Setting,
    ) -> None:
        options = keywords_of(locals())
        for name in {"args", "vectorized", "workers", "eval_timeout"} & settings.keys():
            raise TypeError(f"an Optimizer calls no function, so it takes no {name}")
        self._mailbox = Mailbox()
        self._recording = Recording(self._mailbox, bounds, method, path, resume, options)
        self._evaluator = self._recording.recorder.run.evaluator
        self._space, self._n = self._evaluator.space, self._evaluator.space.n
        self._mailbox.withheld = self._evaluator.withheld
        self._close = weakref.finalize(self, self._recording.close)
        if self._recording.lock:
            self._recording.lock.give_up = self._close
        self._finished = self._recording.advance()

    @property
    def done(self) -> bool:
        return self._recording.stop is not None

    def ask(self) -> Any:
        """The points that are waiting for a value: shape (k, n), or a list of dicts if the variables have names.

        More come once all of these are told.
        """
        waiting = self._mailbox.waiting(self._n)
        return [self._space.params_of(point) for point in waiting] if self._space.names else waiting

    def tell(self, points: Point | Iterable[Point], values: Told | Iterable[Told]) -> None:
        """Give the values of one waiting point or of several, in any order. After an error, none was taken.

        An exception in place of a value makes a bad point, and keeps its text. Constraints are evaluated here.
        With an `objective`, each value is a dict of outputs.
        """
        x, f = self._checked(points, values)
        if not self._close.alive and not self.done:
            raise ValueError("this Optimizer is closed, or another has resumed its file: tell that one instead")
        try:
            self._mailbox.tell(x, f, self._completed)
        except NotWaitingError as error:
            raise ValueError(self._why_not_waiting(x, error.args[0])) from None
        if not self.done:
            self._finished = self._recording.advance()

    @property
    def trace(self) -> Trace:
        """Every value told so far. Until the run is done, `trace.stopped.reason` is "running"."""
        return self._finished or self._recording.so_far(*self._mailbox.told(self._n))

    @property
    def result(self) -> OptimizeResult:
        return self.trace.result

    def close(self) -> None:
        """Give up the file before the run is done. The end of the run or of the process does so too."""
        self._close()
        if progress := self._recording.recorder.run.progress:
            progress.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _completed(self, x: Array, f: float) -> float:
        has_constraints = getattr(f, "g", ()) or getattr(f, "h", ())
        return self._evaluator.completed(x, f) if self._evaluator.constraints and not has_constraints else f

    def _checked(self, points: Any, values: Any) -> tuple[Array, list[float]]:
        points = [points] if isinstance(points, Mapping) else points
        if isinstance(points, list | tuple):
            points = [self._space.array_of(one, "a point") if isinstance(one, Mapping) else one for one in points]
        try:
            x = np.array(points, dtype=float)
        except (TypeError, ValueError):
            raise ValueError(f"points must be numbers, as ask gave them, not {points!r:.80}") from None
        if x.ndim < 2 and (self._n == 1 or x.size in (0, self._n)):
            x = x.reshape(-1, self._n)
        if x.ndim != 2 or x.shape[1] != self._n:
            raise ValueError(f"points must have shape (k, {self._n}) or ({self._n},), not {x.shape}")
        if isinstance(values, Mapping) and len(x) > 1:
            return x, self._evaluator.values_of(values, len(x))
        listed = list(values) if np.iterable(values) and not isinstance(values, str | Mapping) else [values]
        if len(listed) != len(x):
            raise ValueError(f"tell needs one value for each point, but got {len(listed)} for {len(x)}")
        return x, [failed(one) if isinstance(one, BaseException) else self._evaluator.value_of(one) for one in listed]

    def _why_not_waiting(self, x: Array, row: int) -> str:
        point, waiting = x[row], self._mailbox.waiting(self._n)
        named = f"the point {self._space.params_of(point) if self._space.names else point.tolist()!s:.200}"
        if any((known == point).all(axis=1).any() for known in (self.trace.x, x[:row])):
            return f"{named} is told twice; no value of this call was taken"
        if self.done:
            return f"{named} was not asked for: the run is done"
        refusal = f"{named} was not asked for; no value of this call was taken."
        if np.isclose(waiting, point, rtol=1e-3, atol=1e-6).all(axis=1).any():
            return f"{refusal} One that is waiting differs only in late digits: keep all 17, as repr does."
        return refusal

"""Ask and tell: the caller's own loop as the driver of a run."""

import weakref
from collections.abc import Iterable
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from abcd.api.arguments import Bounds, Function, Point, SelectionRule, Setting
from abcd.api.recording import Recording
from abcd.api.trace import Trace
from abcd.core.limits import DEFAULT_F_TOL
from abcd.core.mailbox import Mailbox, NotWaitingError
from abcd.core.optional import OptimizeResult
from abcd.core.values import as_value
from abcd.events import Array
from abcd.solvers.registry import DEFAULT_METHOD
from abcd.trace.record import FilePath
from abcd.trace.subject import Subject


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
        max_evals: int | None = None,
        max_seconds: float | None = None,
        f_target: float | None = None,
        f_tol: float = DEFAULT_F_TOL,
        seed: int | None = 0,
        callback: Function | None = None,
        **settings: Setting,
    ) -> None:
        for name in {"args", "vectorized", "workers"} & settings.keys():
            raise TypeError(f"an Optimizer calls no function, so it takes no {name}")
        limits = {"max_evals": max_evals, "max_seconds": max_seconds, "f_target": f_target, "f_tol": f_tol}
        options = {"x0": x0, "jac": jac, "select": select, "seed": seed, "callback": callback, **limits, **settings}
        self._mailbox = Mailbox()
        self._recording = Recording(self._mailbox, bounds, method, path, resume, options, Subject("ask and tell"))
        self._n = self._recording.recorder.run.gate.space.n
        self._close = weakref.finalize(self, self._recording.close)
        if self._recording.lock:
            self._recording.lock.give_up = self._close
        self._finished = self._recording.advance()

    @property
    def done(self) -> bool:
        return self._recording.stop is not None

    def ask(self) -> Array:
        """The points that are waiting for a value, shape (k, n). More come once all of these are told."""
        return self._mailbox.waiting(self._n)

    def tell(self, points: ArrayLike, values: Iterable[float] | float) -> None:
        """Give the values of one waiting point or of several, in any order. After an error, none was taken."""
        x, f = self._checked(points, values)
        if not self._close.alive and not self.done:
            raise ValueError("this Optimizer is closed, or another has resumed its file: tell that one instead")
        try:
            self._mailbox.tell(x, f)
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

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _checked(self, points: ArrayLike, values: Iterable[float] | float) -> tuple[Array, list[float]]:
        try:
            x = np.array(points, dtype=float)
        except (TypeError, ValueError):
            raise ValueError(f"points must be numbers, as ask gave them, not {points!r:.80}") from None
        if x.ndim < 2 and (self._n == 1 or x.size in (0, self._n)):
            x = x.reshape(-1, self._n)
        if x.ndim != 2 or x.shape[1] != self._n:
            raise ValueError(f"points must have shape (k, {self._n}) or ({self._n},), not {x.shape}")
        listed = list(values) if np.iterable(values) and not isinstance(values, str) else [values]
        if len(listed) != len(x):
            raise ValueError(f"tell needs one value for each point, but got {len(listed)} for {len(x)}")
        return x, [as_value(value) for value in listed]

    def _why_not_waiting(self, x: Array, row: int) -> str:
        point, waiting = x[row], self.ask()
        named = f"the point {point.tolist()!s:.200}"
        if any((known == point).all(axis=1).any() for known in (self.trace.x, x[:row])):
            return f"{named} is told twice; no value of this call was taken"
        if self.done:
            return f"{named} was not asked for: the run is done"
        rounded = np.isclose(waiting, point, rtol=1e-3, atol=1e-6).all(axis=1).any()
        hint = " One that is waiting differs only in late digits: keep all 17, as repr does." * bool(rounded)
        return f"{named} was not asked for; no value of this call was taken.{hint}"

"""One run of an experiment: how it is set up, what is kept of it, and its link to the explorer."""

import math
import random
import time
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import urlencode

import numpy as np

import testfuncs
from abcd.api.calls import steps
from abcd.core.space import Space
from abcd.events import Event, Sampled, StartChosen, Stepped, Stopped, SubproblemEnded, Vector
from abcd.paper.readings import Settings

BUDGET = 200_000
ACCURACY = 1e-4
STUCK = 1e-6  # The paper's threshold for a gain that does not count.
CHECKPOINT_RATIO = 1.4  # A curve keeps a point each time the evaluations have grown by this much.
SOLVED, OUT_OF_BUDGET, TRAPPED, CUT_SHORT = "solved", "Fail(t)", "Fail(l)", "time limit"


class Outcome(NamedTuple):
    """`error` is the best f less the known minimum. `series` holds the rows that the trial's `keep` asks for."""

    end: str
    evaluations: int
    seconds: float
    error: float
    series: list[list[float]]


@dataclass(frozen=True)
class Trial:
    """`keep` is "curve" for rows of (evaluations, error), "samples" for (iteration, x, error), or "moves" for
    (sub-problem, SQP step or 0, evaluations, x1, x2, error)."""

    function: str
    n: int
    method: str
    settings: Settings = ()
    seed: int = 0
    x0: Vector | None = None
    accuracy: float = ACCURACY
    budget: int = BUDGET
    keep: str = ""

    @cached_property
    def key(self) -> str:
        """The query that opens this very run in the explorer."""
        query = {"function": self.function, "n": self.n, "method": self.method, "seed": self.seed}
        query |= {"max_evals": self.budget, "target": f"{self.accuracy:g}", **dict(self.settings)}
        if self.x0:
            query["x0"] = ",".join(f"{value:g}" for value in self.x0)
        return urlencode(query, safe=",")

    @property
    def link(self) -> str:
        return f"./?{self.key}&step=end" + ("&view=picture:trace" if self.keep == "moves" else "")

    def compute(self, max_seconds: float | None = None) -> Outcome:
        problem, began = testfuncs.get(self.function, self.n), time.thread_time()
        options: dict[str, Any] = {"seed": self.seed, "x0": self.x0, "vectorized": True, **dict(self.settings)}
        options |= {"max_evals": self.budget, "max_seconds": max_seconds}
        log = _Log(self, Space(problem.bounds), problem.f_min or 0.0)
        for event in steps(
            problem, problem.bounds, self.method, f_target=problem.f_min, f_tol=self.accuracy, **options
        ):
            log.follow(event)
        series = [[_rounded(value) for value in row] for row in log.series]
        return Outcome(log.end, log.spent, round(time.thread_time() - began, 5), _rounded(log.error), series)


def random_start(function: str, n: int, seed: int) -> Vector:
    """A uniform point of the box, rounded so that a link can hold it exactly."""
    rng = random.Random(seed)
    return tuple(round(rng.uniform(low, high), 2) for low, high in testfuncs.get(function, n).bounds)


def _rounded(value: float) -> float:
    return value if isinstance(value, int) else float(f"{value:.5g}")


class _Log:
    """What a trial keeps of its events."""

    def __init__(self, trial: Trial, box: Space, f_min: float) -> None:
        self.spent, self.error, self.end = 0, math.inf, ""
        self.series: list[list[float]] = []
        self._trial, self._box, self._f_min = trial, box, f_min
        self._halfway_error = math.inf
        self._best_x: list[float] = []
        self._batches = self._subproblem = self._sqp_step = 0

    def follow(self, event: Event) -> None:
        if isinstance(event, Sampled):
            self._count(event)
        elif isinstance(event, Stopped):
            self._finish(event.reason)
        elif self._trial.keep == "moves" and isinstance(event, StartChosen | SubproblemEnded | Stepped):
            self._subproblem = event.number if isinstance(event, SubproblemEnded) else self._subproblem
            self._sqp_step = self._sqp_step + 1 if isinstance(event, Stepped) else 0
            self._move(self._box.from_unit(np.array(event.point)).tolist(), event.f - self._f_min)

    def _count(self, batch: Sampled) -> None:
        errors = [f - self._f_min for f in batch.f.tolist()]
        if min(errors) < self.error:
            self.error = min(errors)
            self._best_x = batch.x[errors.index(self.error)].tolist()
        self.spent += len(errors)
        if self.spent <= self._trial.budget / 2:
            self._halfway_error = self.error
        if self._trial.keep == "curve" and (not self.series or self.spent >= CHECKPOINT_RATIO * self.series[-1][0]):
            self.series.append([self.spent, self.error])
        elif self._trial.keep == "samples":
            self.series += [[self._batches, x, error] for (x,), error in zip(batch.x.tolist(), errors, strict=True)]
        self._batches += 1

    def _move(self, x: list[float], error: float) -> None:
        self.series.append([self._subproblem, self._sqp_step, self.spent, *x, error])

    def _finish(self, reason: str) -> None:
        still_gaining = reason == "budget" and self._halfway_error - self.error > STUCK
        self.end = {"target": SOLVED, "time": CUT_SHORT}.get(reason, OUT_OF_BUDGET if still_gaining else TRAPPED)
        if self._trial.keep == "curve" and self.series[-1][0] < self.spent:
            self.series.append([self.spent, self.error])
        elif self._trial.keep == "moves" and self.error < self.series[-1][-1]:  # The stop came in mid-move.
            self._subproblem += not self._sqp_step
            self._sqp_step += bool(self._sqp_step)
            self._move(self._best_x, self.error)

"""One run of an experiment: how it is set up, what is kept of it, and its link to the explorer."""

import random
import time
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple
from urllib.parse import urlencode

import numpy as np

import testfuncs
from abcd.core.space import Space
from abcd.events import Sampled, StartChosen, Stepped, SubproblemEnded, Vector
from abcd.paper.readings import Settings
from abcd.runs.outcome import Tally
from abcd.runs.spec import RunSpec

BUDGET = 200_000
ACCURACY = 1e-4
STUCK = 1e-6  # The paper's threshold for a gain that does not count.
CHECKPOINT_RATIO = 1.4  # A curve keeps a point each time the evaluations have grown by this much.
SOLVED, OUT_OF_BUDGET, TRAPPED, CUT_SHORT = "solved", "Fail(t)", "Fail(l)", "time limit"
Move = StartChosen | SubproblemEnded | Stepped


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

    @property
    def spec(self) -> RunSpec:
        chosen = {"seed": self.seed, "x0": self.x0, "max_evals": self.budget, "target": self.accuracy}
        return RunSpec(self.function, self.n, self.method, dict(self.settings), limited=False).changed(chosen)

    def compute(self, max_seconds: float | None = None) -> Outcome:
        spec, moves = self.spec.changed({"max_seconds": max_seconds}), list[tuple[int, Move]]()
        f_min, began = spec.f_min or 0.0, time.thread_time()
        tally = Tally(spec, run := spec.run())
        for event in run.events():
            tally.keep(event)
            if self.keep == "moves" and isinstance(event, Move):
                moves.append((run.gate.spent, event))
        seconds, outcome = time.thread_time() - began, tally.outcome()
        batches = [event for event in tally.events if isinstance(event, Sampled)]
        ends, error = np.cumsum([len(batch.f) for batch in batches]), outcome.best - f_min
        halfway = outcome.best_at(ends[ends <= self.budget / 2].max(initial=0))
        failure = OUT_OF_BUDGET if outcome.stop == "budget" and halfway - outcome.best > STUCK else TRAPPED
        rows: list[list[float]] = []
        if self.keep == "curve":
            rows = [[count, float(outcome.best_at(np.array(count)))] for count in _checkpoints(ends.tolist())]
        elif self.keep == "samples":
            rows = [[k, x, f] for k, batch in enumerate(batches) for (x,), f in zip(batch.x, batch.f, strict=True)]
        elif self.keep == "moves":
            rows = _move_rows(moves, Space(spec.box), [outcome.spent, *outcome.path[-1, 1:], outcome.best])
        series = [[*map(_rounded, row), _rounded(f - f_min)] for *row, f in rows]
        end = {"target": SOLVED, "time": CUT_SHORT}.get(outcome.stop, failure)
        return Outcome(end, outcome.spent, round(seconds, 5), _rounded(error), series)


def random_start(function: str, n: int, seed: int) -> Vector:
    """A uniform point of the box, rounded so that a link can hold it exactly."""
    rng = random.Random(seed)
    return tuple(round(rng.uniform(low, high), 2) for low, high in testfuncs.get(function, n).bounds)


def _rounded(value: float) -> float:
    return value if isinstance(value, int) else float(f"{value:.5g}")


def _checkpoints(ends: list[int]) -> list[int]:
    kept = ends[:1]
    for end in ends[1:]:
        if end >= CHECKPOINT_RATIO * kept[-1] or end == ends[-1]:
            kept.append(end)
    return kept


def _move_rows(moves: list[tuple[int, Move]], box: Space, best: list[float]) -> list[list[float]]:
    """Each move comes with the evaluations spent by then. `best` is the end of the run: evaluations, x and f."""
    rows: list[list[float]] = []
    subproblem = sqp_step = 0
    for spent, move in moves:
        subproblem = move.number if isinstance(move, SubproblemEnded) else subproblem
        sqp_step = sqp_step + 1 if isinstance(move, Stepped) else 0
        rows.append([subproblem, sqp_step, spent, *box.from_unit(np.array(move.point)), move.f])
    if rows and best[-1] < rows[-1][-1]:  # The stop came in mid-move.
        rows.append([subproblem, sqp_step + 1, *best] if sqp_step else [subproblem + 1, 0, *best])
    return rows

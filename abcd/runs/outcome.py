"""What is kept of one run among many: its progress, its path and its end, but no events."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from abcd.api.run import Run
from abcd.core.noise import noise_of
from abcd.events import Array, Event, Sampled, Stopped, Switched
from abcd.runs.spec import RunSpec
from abcd.trace.record import Record
from abcd.views.many.rows import Row
from testfuncs.catalogue import CONSTRAINED

TOLERANCE = 1e-4
PATH_COORDINATES, LEAST_PATH_POINTS = 600, 40
LEAST_MOVE = 0.002  # Of a side. A shorter move of the best point cannot be seen on a map.


def tolerance(spec: RunSpec) -> float:
    """How near the minimum counts as solved. The engineering problems have values in the thousands."""
    if spec.target:
        return spec.target
    return TOLERANCE * (max(1.0, abs(spec.f_min or 0.0)) if spec.function in CONSTRAINED else 1.0)


def arrival(counts: Array, errors: Array, tol: float) -> int | None:
    """From which evaluation on the best point's error stayed under `tol`. Noise may lead a run away again."""
    (too_high,) = np.nonzero(errors >= tol)
    first = too_high[-1] + 1 if len(too_high) else 0
    return int(counts[first]) if first < len(counts) else None


@dataclass(frozen=True)
class Outcome:
    """`counts` holds the evaluations that were a new feasible best, counted from 1, and `bests` their values.

    These are without any noise of a handle, and of -f in a run that maximises. `phases` has the evaluations spent
    before each phase, and its name. `path` has a row for some of the best points: the count, then the coordinates.
    """

    spec: RunSpec
    spent: int
    counts: Array
    bests: Array
    phases: tuple[tuple[int, str], ...]
    path: Array
    stop: str
    fun_error: float | None = None  # Of the run's own estimate, if it expects noise.

    @cached_property
    def best(self) -> float:
        return float(self.bests[-1]) if len(self.bests) else np.inf

    @cached_property
    def solved_at(self) -> int | None:
        return None if self.spec.f_min is None else self.reached(self.spec.f_min)

    def reached(self, goal: float) -> int | None:
        tol = tolerance(self.spec)
        return arrival(self.counts, self.bests - goal, tol) if self.best - goal < tol else None

    def best_at(self, evaluations: Array) -> Array:
        return np.append(np.inf, self.bests)[np.searchsorted(self.counts, evaluations, side="right")]

    def phase_at(self, count: float) -> str:
        return self.phases[max(0, bisect_left(self.phases, count, key=lambda phase: phase[0]) - 1)][1]

    def row(self, best_found: float | None = None) -> Row:
        """Without a known minimum it is measured from `best_found`, the `best` of any run on the same function."""
        known = self.spec.f_min
        goal = best_found if known is None else known
        solved_at = self.solved_at if known is not None or goal is None else self.reached(goal)
        return Row(
            fun=-self.best if self.spec.maximize else self.best,
            error=np.nan if goal is None else self.best - goal,
            nfev=self.spent,
            solved_at=solved_at,
            phase=self.phase_at(solved_at or self.spent),
            x=self.path[-1, 1:] if len(self.bests) else None,
            fun_error=self.fun_error if self.spec.code else None,
        )

    def weight(self) -> int:
        """In bytes."""
        return 2000 + len(self.spec.formula) + 16 * len(self.counts) + self.path.nbytes


def outcome_of(spec: RunSpec, record: Record) -> Outcome:
    improvements = record.improvements
    better = improvements[record.violation[improvements] == 0]
    values = (record.best_so_far if spec.code else record.f)[better]  # Only code has noise that stays in a draw.
    if noise := spec.handles.get("noise"):
        values = record.f[better] - noise_of(record.started.seed, noise, len(record.f))[better]
    phases, spent = [(0, record.method.first_phase)], 0
    for event in record.events:
        if type(event) is Sampled:
            spent += len(event.f)
        elif type(event) is Switched:
            phases.append((spent, event.phase))
    shown = _spaced(record, improvements)
    path = np.column_stack([shown + 1, record.x[shown]])
    stop, error = record.stopped.reason, record.error_at(record.best_at())
    return Outcome(spec, spent, better + 1.0, record.sign * values, tuple(phases), path, stop, error)


def _spaced(record: Record, rows: np.ndarray) -> np.ndarray:
    """The first and last of these evaluations, and others at even distances along the way between."""
    if len(rows) < 3:
        return rows
    way = np.abs(np.diff(record.space.to_unit(record.x[rows]), axis=0)).max(axis=1).cumsum()
    stretch = np.ceil(way / max(LEAST_MOVE, way[-1] / max(LEAST_PATH_POINTS, PATH_COORDINATES // record.n)))
    return rows[np.concatenate([[True], stretch[:-1] != stretch[1:], [True]])]


class Tally:
    """Follows a run, and keeps only the events from which its outcome is made."""

    def __init__(self, spec: RunSpec, run: Run) -> None:
        self._spec, self._run = spec, run
        self.events: list[Event] = [run.started]

    def keep(self, event: Event) -> None:
        if type(event) in (Sampled, Switched, Stopped):
            self.events.append(event)

    def record(self) -> Record:
        return Record(self.events, self._run.subject())

    def outcome(self) -> Outcome:
        return outcome_of(self._spec, self.record())

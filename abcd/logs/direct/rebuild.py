"""Turn the log of a DIRECT run back into the events of one."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from heapq import heappop, heappush

import numpy as np

from abcd.core.digits import short
from abcd.core.space import Space
from abcd.events import Array, Departed, Divided, Event, Sampled, Selected
from abcd.logs.direct.departures import ARITHMETIC, Candidate, Referee
from abcd.logs.direct.iterations import TRIAL_DIVISIONS, Habit, Splitter, diagonal
from abcd.logs.direct.rounding import rounding_errors
from abcd.logs.direct.trisections import Division, Trisections, find_trisections, parts
from abcd.solvers.direct.hull import lower_right_hull
from abcd.solvers.direct.search import TIE

MOST_BATCHES = 2_000
# The rebuilding stops at any of these, so that no table takes long. The player draws no rectangles that far in.
MOST_ROWS, MOST_COORDINATES, MOST_LEADERS = 100_000, 2_000_000, 1_000_000
# Coordinate searches and finite differences also begin with a centre and pairs around it.
FEWEST_DIVISIONS = 4


@dataclass(frozen=True)
class Rebuilt:
    events: list[Event]
    eps: float
    notes: list[str]


def points(x: Array, f: Array, start: int, end: int) -> Iterator[Sampled]:
    """Rows with no structure: one event each, or in batches when the log is long."""
    step = math.ceil(len(f) / MOST_BATCHES)
    for first in range(start, end, step):
        rows = slice(first, min(first + step, end))
        yield Sampled(first, x[rows], f[rows], "log")


def rebuild(x: Array, errors: Array, f: Array, box: Space, sign: int) -> Rebuilt | None:
    """The events between Started and Stopped, or None if the rows are not a DIRECT run in this box."""
    head = sign * f[: min(MOST_ROWS, MOST_COORDINATES // box.n)]
    values, f_errors = np.where(np.isfinite(head), head, np.inf), rounding_errors(head)
    found = find_trisections(x[: len(head)], errors, values, f_errors, box)
    divisions = found.divisions
    if not divisions or (len(divisions) < FEWEST_DIVISIONS and divisions[-1].end < len(head) - 2 * box.n):
        return None
    log = _Log(values, f_errors, box, blurred=found.blurred, sign=sign)
    habits = log.splitter.likely_habits(divisions)
    habit = max(habits, key=lambda habit: _Replay(log, divisions[:TRIAL_DIVISIONS], habit, whole=False).merit)
    replay = _Replay(log, divisions, habit)
    by_side = all(one.by_side for one in habits)
    remarks = ["The log orders rectangles by their longest side, as DIRECT-L does."] if by_side else []
    events = [
        replace(event, text=" ".join([event.text, *remarks])) if isinstance(event, Departed) else event
        for event in _events(replay, x, f, box)
    ]
    return Rebuilt(events, replay.referee.eps, _notes(replay, found, len(head), len(f)) + remarks)


class _Log:
    """What every replay of a log needs. `worst` is the highest finite value up to each row."""

    def __init__(self, values: Array, errors: Array, box: Space, blurred: int | None, sign: int) -> None:
        self.f, self.errors, self.blurred, self.sign = values.tolist(), errors.tolist(), blurred, sign
        finite = np.isfinite(values)
        self.worst = np.maximum.accumulate(np.where(finite, values, -np.inf))
        self.worst[np.isinf(self.worst)] = 0.0
        self.worst_error = np.maximum.accumulate(errors)
        self.tie = TIE * min(1.0, float(np.abs(values[finite]).max(initial=0.0)))
        widths = tuple(box.bounds[axis][1] - box.bounds[axis][0] for axis in box.free)
        slack = 2 * errors + self.tie + ARITHMETIC * np.abs(np.where(finite, values, 0.0))
        self.splitter = Splitter(self.f, slack.tolist(), widths)

    def candidate(self, number: int, row: int, d: float, known: int) -> Candidate:
        """As in our own DIRECT, a bad centre stands in as the worst of the first `known` values."""
        if self.f[row] < math.inf:
            return Candidate(number, row, d, self.f[row], self.errors[row])
        return Candidate(number, row, d, float(self.worst[known - 1]), float(self.worst_error[known - 1]), bad=True)


class _Replay:
    """The selection of each iteration, and the first departure. Unless `whole`, it stops there.

    `agreed` is the row up to which Definition 1 holds, and `count` the number of iterations in the whole log.
    """

    def __init__(self, log: _Log, divisions: list[Division], habit: Habit, whole: bool = True) -> None:
        self._log = log
        self.iterations = log.splitter.split(divisions, habit)[0]
        self.referee = Referee(log.tie, log.sign)
        self.selections: list[Selected] = []
        self.departure: tuple[int, Departed] | None = None
        self.agreed = len(log.f)
        root = diagonal(divisions[0].levels)
        self._heaps: defaultdict[float, list[tuple[float, int]]] = defaultdict(list, {root: [(log.f[0], 0)]})
        self._size_of, self._number_of = {0: root}, {0: 0}
        allowance = MOST_LEADERS if whole else MOST_LEADERS // 20
        for iteration in self.iterations:
            self._select(iteration)
            allowance -= len(self.selections[-1].leaders)
            if allowance < 0 or (self.departure and not whole):
                break
            self._divide(iteration)
        self.count = len(self.iterations)
        del self.iterations[len(self.selections) :]

    @property
    def merit(self) -> tuple[bool, int, int]:
        """Cutting iterations too finely can put a departure off, so fewer of them count for more than a later one."""
        return self.departure is None, -self.count, self.agreed

    def _leaders(self) -> list[tuple[float, int]]:
        """The size and row of the best rectangle of each size. One that has since shrunk is dropped here."""
        for d, heap in list(self._heaps.items()):
            while heap and self._size_of[heap[0][1]] != d:
                heappop(heap)
            if not heap:
                del self._heaps[d]
        return [(d, self._heaps[d][0][1]) for d in sorted(self._heaps)]

    def _candidates(self, rectangles: list[tuple[float, int]], known: int) -> list[Candidate]:
        return [self._log.candidate(self._number_of[row], row, d, known) for d, row in rectangles]

    def _select(self, iteration: list[Division]) -> None:
        known, count, blurred = iteration[0].first, len(self.selections) + 1, self._log.blurred
        leaders = self._candidates(self._leaders(), known)
        picks = self._candidates([(self._size_of[cut.parent], cut.parent) for cut in iteration], known)
        numbers, _, sizes, values, *_ = zip(*leaders, strict=True)
        hull = tuple(lower_right_hull(sizes, values))
        picked = tuple(pick.number for pick in picks)
        # The threshold is f_min until eps is known.
        selected = Selected(count, numbers, sizes, values, hull, picks=picked, threshold=min(values))
        self.selections.append(selected)
        if self.departure or (blurred is not None and blurred <= iteration[-1].end):
            return
        self._size_of.update((pick.row, 0.0) for pick in picks)
        left = self._candidates(self._leaders(), known) if count < len(self.iterations) else None
        if departed := self.referee.judge(selected, leaders, picks, left):
            self.departure, self.agreed = (count, departed), known

    def _divide(self, iteration: list[Division]) -> None:
        for division in iteration:
            for row in range(division.first, division.end):
                self._number_of[row] = len(self._number_of)
            for row, levels in parts(division):
                d = self._size_of[row] = diagonal(levels)
                heappush(self._heaps[d], (self._log.f[row], row))


def _events(replay: _Replay, x: Array, f: Array, box: Space) -> Iterator[Event]:
    yield Sampled(0, x[:1], f[:1], "centre")
    done, eps = 1, replay.referee.eps
    for selected, iteration in zip(replay.selections, replay.iterations, strict=True):
        yield from _unplaced(x, f, done, iteration[0].first)
        yield replace(selected, threshold=selected.threshold - eps * abs(selected.threshold))
        if replay.departure and replay.departure[0] == selected.iteration:
            yield replay.departure[1]
        # Rows that could not be placed split an iteration's samples into several batches.
        breaks = [k for k, cut in enumerate(iteration) if k == 0 or cut.first != iteration[k - 1].end]
        for start, stop in zip(breaks, [*breaks[1:], len(iteration)], strict=True):
            first, end = iteration[start].first, iteration[stop - 1].end
            yield from _unplaced(x, f, max(done, iteration[0].first), first)
            yield Sampled(first, x[first:end], f[first:end], "thirds")
            axes = tuple(tuple(box.free[pair.axis] for pair in cut.order) for cut in iteration[start:stop])
            yield Divided(selected.picks[start:stop], axes)
            done = end
    yield from points(x, f, done, len(f))


def _unplaced(x: Array, f: Array, start: int, end: int) -> Iterator[Sampled]:
    if start < end:
        yield Sampled(start, x[start:end], f[start:end], "log")


def _notes(replay: _Replay, found: Trisections, examined: int, count: int) -> list[str]:
    notes = [f"The rows are a DIRECT run of {len(replay.iterations):,} iterations."]
    if replay.departure:
        notes.append(f"Its picks first differ from Definition 1 in iteration {replay.departure[0]:,}.")
    else:
        notes.append(f"No pick can be shown to differ from Definition 1 with eps = {short(replay.referee.eps, 6)}.")
    if odd := next((cut for cuts in replay.iterations for cut in cuts if not cut.cuts_longest_sides), None):
        notes.append(
            f"At evaluation {odd.first + 1:,} it first cuts other sides than all the longest in the unit cube."
        )
    if found.blurred is not None:
        notes.append(
            f"From evaluation {found.blurred + 1:,} on, some samples are closer than the log's digits can tell: "
            "those play as points, and picks are no longer judged."
        )
    if len(replay.iterations) < replay.count or (examined < count and found.end == examined):
        end = replay.iterations[-1][-1].end
        notes.append(f"The log is too long to rebuild whole: after evaluation {end:,} the rows play as points.")
    elif found.end < count:
        notes.append(f"From evaluation {found.end + 1:,} on, the rows are not DIRECT's and play as points.")
    return notes

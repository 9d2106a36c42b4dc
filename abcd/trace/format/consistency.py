"""Whether the contents of a file could be a run. What passes here is safe to draw and to diagnose."""

import math
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from abcd import events as ev
from abcd.core.limits import LIMITS
from abcd.core.space import LONGEST_NAME, Space
from abcd.solvers.direct.verdicts import ACCOUNTS
from abcd.solvers.registry import LOG, recorded_method
from abcd.trace.record import EARLIER
from abcd.trace.subject import Subject

WORD = re.compile(r"[\w-]{1,40}", re.ASCII)
MOST_LEVELS = 40  # Floating point resolves 33 trisections of a side.
LARGEST_COUNT = 2**53
LARGEST_FLOAT = sys.float_info.max


def _require(holds: object, claim: str) -> None:
    if not holds:
        raise ValueError(claim)


def _counts(*counts: int) -> None:
    _require(min(counts) >= 0 and max(counts) < LARGEST_COUNT, "a count is out of range")


def _among(numbers: Sequence[int], count: int, noun: str) -> None:
    _require(numbers and min(numbers) >= 0 and max(numbers) < count, f"it names a {noun} that does not exist")


def _rising(values: Sequence[float]) -> bool:
    return all(a < b for a, b in pairwise(values))


def _in_cube(point: ev.Vector, n: int) -> None:
    inside = len(point) == n and not math.isnan(sum(point)) and min(point) > -1e-9 and max(point) < 1 + 1e-9
    _require(inside, "a point is not in the box")


@dataclass
class _Shape:
    """A partition, as far as numbers can be checked against it: the depth of each rectangle."""

    axes: frozenset[int]
    depths: list[int] = field(default_factory=list)


class _Checker:
    """Follows a run's events, and refuses one that does not fit those before it."""

    def __init__(self, box: Space, constrained: bool) -> None:
        self._constrained = constrained
        self._widths: set[tuple[int, int]] = set()
        self._n, self._free = box.n, frozenset(box.free)
        self._shape = _Shape(self._free)
        self._subproblems: dict[int, _Shape] = {}
        self._spent = self._unplaced = 0  # `_unplaced` counts the last batch's points that are not centres yet.

    def _block(self, axes: ev.Indexes) -> None:
        _require(axes and self._free.issuperset(axes) and len(set(axes)) == len(axes), "it names a wrong variable")

    def _trisect(self, event: ev.Divided) -> None:
        depths, deepest = self._shape.depths, MOST_LEVELS * len(self._shape.axes)
        _among(event.rectangles, len(depths), "rectangle")
        for order in set(event.axes):
            self._block(order)
            _require(self._shape.axes.issuperset(order), "it cuts a variable that is held still")
        for order, edges in zip(event.axes, event.edges, strict=True) if event.edges else ():
            _require(len(order) == 1 and len(edges) in (3, 4) and _rising(edges), "its edges are not those of one cut")
            _in_cube(edges, len(edges))
        made = [len(edges) - 2 for edges in event.edges] or [2 * len(order) for order in event.axes]
        self._unplaced -= sum(made)
        _require(self._unplaced >= 0, "it has more centres than were sampled")
        for number, order, new in zip(event.rectangles, event.axes, made, strict=True):
            depth = depths[number] = depths[number] + len(order)
            depths += [depth - len(order) + 1] * new  # The least that a new rectangle can have.
            if depth > deepest:
                raise ValueError("it cuts finer than floating point resolves")

    def _select(self, event: ev.Selected | ev.Swept) -> None:
        _counts(event.iteration)
        _among(event.leaders, len(self._shape.depths), "rectangle")
        _among(event.picks, len(self._shape.depths), "rectangle")
        _require(len(set(event.leaders)) == len(event.leaders), "a rectangle leads two sizes")
        _require(len(event.leaders) <= 1000 + MOST_LEVELS * len(self._shape.axes), "it has more sizes than can exist")
        if isinstance(event, ev.Swept):
            _require(len(event.depths) == len(event.leaders), "its lists differ in length")
            _counts(*event.depths)
            return
        sizes, values = event.sizes, event.values
        _require(len(event.leaders) == len(sizes) == len(values), "its lists differ in length")
        _require(_rising((0.0, *sizes, self._n)) and all(map(math.isfinite, values)), "a size or value is impossible")
        _require(math.isfinite(event.median or 0) and math.isfinite(event.refined or 0), "a value is impossible")
        _require(_rising((-1, *event.hull, len(sizes))), "its hull is out of order")
        if event.rule in ("envelope", "least-violation"):
            _require(len(event.penalties) == len(sizes) and len(event.lines) == len(event.picks), "it lacks penalties")
            _require(all(len(line) == 4 and line[0] > 0 for line in event.lines), "a pick's line is impossible")
            _require(not event.weights or {len(event.weights)} == set(map(sum, self._widths)), "its weights do not fit")
        else:
            _require(event.hull or event.rule not in ACCOUNTS, "its hull is empty")
        _require(len(event.reasons) in (0, len(event.picks)), "its lists differ in length")
        _require(len(event.nearest) == len(event.distances) in (0, len(sizes)), "its lists differ in length")
        _require(_rising((-1, *event.near_steps, len(event.nearest))), "its staircase is out of order")
        _require(event.nearest or event.rule != "staircases", "it has no distances")
        _require(all(0 <= d <= self._n for d in (*event.distances, event.share_of_range)), "a distance is impossible")
        if event.nearest:
            _among(event.nearest, len(self._shape.depths), "rectangle")

    def _cut(self, event: ev.Cut) -> None:
        depths, parts = self._shape.depths, len(event.levels)
        if not depths:
            depths.append(0)
        _among([event.box], len(depths), "box")
        _among(event.samples, self._spent, "sample")
        self._block((event.axis,))
        _in_cube(event.edges, parts + 1)
        _require(len(event.samples) == parts, "its lists differ in length")
        _counts(*event.levels)
        depths += [depths[event.box] + 1] * parts

    def _begin(self, event: ev.SubproblemBegan) -> None:
        _counts(event.number)
        self._block(event.axes)
        _in_cube(event.base, self._n)
        _in_cube(event.low, len(event.axes))
        _in_cube(event.high, len(event.axes))
        _require(event.continues is None or event.continues in self._subproblems, "it continues nothing")
        self._shape = _Shape(frozenset(event.axes)) if event.continues is None else self._subproblems[event.continues]
        self._subproblems[event.number] = self._shape

    def _batch(self, event: ev.Sampled) -> None:
        _counts(event.missing)
        rows = len(event.f)
        _require(len(event.g) == len(event.h) == rows * self._constrained, "its constraints do not match its points")
        _require({len(event.errors), len(event.outputs)} <= {0, rows}, "its lists differ in length")
        has_estimate = len(event.estimate) == 3 and np.isfinite([*event.estimate, event.f[0]]).all()
        _require(has_estimate or not event.estimate, "an estimate is not three finite numbers")
        self._widths |= {(len(g), len(h)) for g, h in zip(event.g, event.h, strict=True) if g or h}
        _require(len(self._widths) < 2, "the number of constraints changes")
        self._spent += rows
        self._place(event.purpose, rows)

    def _place(self, purpose: str, points: int) -> None:
        if purpose == "centre":
            _require(not self._shape.depths, "a partition has two centres")
            self._shape.depths.append(0)
        self._unplaced = 0 if purpose in ("centre", *EARLIER) else points

    def check(self, event: ev.Event) -> None:
        if facts := getattr(event, "facts", None):
            _require(all(type(value) in (int, float) for value in facts.values()), "a fact is not a number")
            _require(not any(LARGEST_FLOAT < abs(value) < math.inf for value in facts.values()), "a fact is too large")
        if simplex := getattr(event, "simplex", None):
            _among(simplex, self._spent, "sample")
            _require(len(simplex) == len(self._free) + 1 > 1, "a simplex has the wrong number of vertices")
        match event:
            case ev.Sampled():
                self._batch(event)
            case ev.Reused():
                _among(event.samples, self._spent, "sample")
                _counts(event.repeats)
                self._place(event.purpose, len(event.samples))
            case ev.Noted():
                for point in filter(None, (event.minimum, event.centre)):
                    _require(len(point) == self._n and all(map(math.isfinite, point)), "a point is not in the box")
                _require(len(event.covariance) in (0, self._n, self._n**2), "a vector has the wrong length")
            case ev.Selected() | ev.Swept():
                self._select(event)
            case ev.Divided():
                self._trisect(event)
            case ev.Weighed():
                _counts(event.iteration, event.level, event.cuts)
                _among([event.box], len(self._shape.depths), "box")
                _among([event.axis], self._n, "variable")
            case ev.Cut():
                self._cut(event)
            case ev.SubproblemBegan():
                self._begin(event)
            case ev.SubproblemEnded():
                _counts(event.number, event.stalls, event.patience)
                _require(max(event.stalls, event.patience) <= max(1000, self._n), "its stall counter is too long")
                self._block(event.axes)
                _in_cube(event.point, self._n)
            case ev.StartChosen():
                _in_cube(event.point, self._n)
            case ev.Stepped() | ev.Bounded():
                _counts(event.iteration)
                _in_cube(event.point, self._n)
            case ev.Modelled():
                _in_cube(event.point, self._n)
                _require(len(event.gradient) == len(event.step) == self._n, "a vector has the wrong length")
                _require(
                    {len(event.added), len(event.removed), len(event.diagonal)} <= {0, self._n},
                    "a vector has the wrong length",
                )
            case ev.Departed():
                _among([event.rectangle], len(self._shape.depths), "rectangle")
            case ev.Started():
                raise ValueError("a run starts only once")


def _check_start(started: ev.Started) -> None:
    _require(WORD.fullmatch(started.method), "its method's name is not a word")
    method = recorded_method(started.method)
    for name, rule in LIMITS.items():
        if (value := getattr(started, name)) is not None:
            rule.check(name, value)
    for name, value in started.settings.items():
        _require(WORD.fullmatch(name) and name.isidentifier(), "a setting is not a number or a word")
        if name in method.rules and not isinstance(value, str):  # A later release may have more words.
            method.rules[name].check(name, value)


def _check_subject(subject: Subject, n: int, evaluations: int) -> None:
    _require(all(len(pair) == 2 for pair in subject.versions), "its versions are not pairs")
    _require(max(map(len, subject.variables), default=0) <= LONGEST_NAME, "a variable's name is too long")
    _require(all(len(point) == n for point in subject.minimisers), "a minimiser has the wrong length")
    _require(np.isfinite(subject.minimisers).all() and math.isfinite(subject.f_min or 0), "a minimum is not finite")
    _require(not subject.bending or len(subject.bending.box) == n, "its handles are for another dimension")
    if subject.trials or subject.counter:
        _require(WORD.fullmatch(subject.counter) and len(subject.trials) == evaluations, "its trial numbers do not fit")
        _counts(0, *map(abs, subject.trials))


def check_run(events: Sequence[ev.Event], subject: Subject, x: ev.Array) -> None:
    """Raises ValueError with the first thing that no run could have done. `later` has replaced any unknown word."""
    started = events[0]
    if not isinstance(started, ev.Started):
        raise ValueError("it has no start")
    n = len(started.bounds)
    lists = started.names, started.kinds, started.choices, started.steps
    _require(set(map(len, lists)) <= {0, n}, "its lists differ in length")
    box = Space.of(started)
    _require(box.bounds == started.bounds and 0 <= (started.equality_tol or 0) < math.inf, "its start is impossible")
    _check_start(started)
    _check_subject(subject, box.n, len(x))
    _require(np.isfinite(x).all(), "a point is not finite")
    # A log's points may lie outside by the rounding of their digits.
    _require(started.method == LOG.name or box.holds(x).all(), "a point is not in the box")
    checker = _Checker(box, started.constrained)
    for step in range(1, len(events)):
        try:
            checker.check(events[step])
        except ValueError as error:
            raise ValueError(f"step {step:,}, {type(events[step]).__name__}: {error}") from None

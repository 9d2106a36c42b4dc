"""MCS's basket of local minimisers, which keeps it from searching one valley twice."""

import math

from abcd.core.gate import Gate, Steps
from abcd.events import Noted, StartChosen, Switched
from abcd.solvers.base import Point, at_minimum, best_of
from abcd.solvers.mcs.local import LocalSearch

SAME_POINT = 1e-6  # Between minimisers this close, a probe would only measure rounding.


class Basket:
    def __init__(self, gate: Gate, local_steps: int) -> None:
        self._gate, self._local_steps = gate, local_steps
        self._minimisers: list[Point] = []
        self._judged: set[bytes] = set()

    def consider(self, candidates: list[Point]) -> Steps[None]:
        """Search from each new candidate, best first, unless it lies in a known valley."""
        for candidate in sorted(candidates, key=lambda point: point.f):
            if candidate.f == math.inf or candidate.u.tobytes() in self._judged:
                continue
            self._judged.add(candidate.u.tobytes())
            if start := (yield from self._screen(candidate)):
                yield Switched("local", cause="new-valley")
                yield StartChosen(start.vector, start.f)
                found = yield from LocalSearch(self._gate, start).run(self._local_steps)
                yield from self._add(found)
                yield Switched("global", cause="local-search-ended", facts={"f": found.f})

    def _screen(self, candidate: Point) -> Steps[Point | None]:
        """The candidate or a better probe to start from, or None if f falls all the way to a known minimiser."""
        for index in self._nearest_first(candidate):
            known = self._minimisers[index]
            if known.f > candidate.f:
                continue
            first = yield from self._probe(candidate, known, 1 / 3)
            if first.f > candidate.f:
                continue
            second = yield from self._probe(candidate, known, 2 / 3)
            if first.f >= second.f >= known.f:
                yield Noted(cause="known-valley", facts={"f": candidate.f, "known": known.f})
                return None
            candidate = second if second.f < first.f else first
        return candidate

    def _add(self, found: Point) -> Steps[None]:
        for index in self._nearest_first(found):
            worse, better = sorted((found, self._minimisers[index]), key=lambda point: -point.f)
            if (yield from self._same_valley(worse, better)):
                self._minimisers[index] = better
                yield at_minimum("same-valley", better, other=worse.f)
                return
        self._minimisers.append(found)
        yield at_minimum("joins-basket", found, held=len(self._minimisers))

    def _same_valley(self, worse: Point, better: Point) -> Steps[bool]:
        if math.dist(worse.u, better.u) < SAME_POINT:
            return True
        for share in (1 / 3, 2 / 3):
            if (yield from self._probe(worse, better, share)).f > worse.f:
                return False
        return True

    def _nearest_first(self, point: Point) -> list[int]:
        return sorted(range(len(self._minimisers)), key=lambda index: math.dist(point.u, self._minimisers[index].u))

    def _probe(self, start: Point, end: Point, share: float) -> Steps[Point]:
        u = start.u + share * (end.u - start.u)
        return best_of(self._gate, u[None], "probe")

"""Hold a log's picks against Definition 1, allowing for rounding and for any one value of eps."""

import math
from typing import NamedTuple

from abcd.core.digits import short
from abcd.events import Departed, Selected
from abcd.logs.direct.rounding import simplest
from abcd.trace.sense import in_sense

USUAL_EPS = 1e-4
ARITHMETIC = 1e-15  # The relative error of working out a hull.


class Candidate(NamedTuple):
    """A rectangle: its number, the row of its centre, its size, its value and that value's rounding error.

    A `bad` centre has no finite value, and `f` stands in for one.
    """

    number: int
    row: int
    d: float
    f: float
    error: float
    bad: bool = False


def _rates(candidate: Candidate, leaders: list[Candidate], favour: int) -> tuple[float, float]:
    """The least and greatest K for which it is best, with all rounding for it (1), against it (-1) or ignored (0)."""
    low, high = 0.0, math.inf
    for other in leaders:
        doubt = candidate.error + other.error + ARITHMETIC * (abs(candidate.f) + abs(other.f))
        lead = other.f - candidate.f + favour * doubt
        if other.d > candidate.d:
            high = min(high, lead / (other.d - candidate.d))
        elif other.d < candidate.d:
            low = max(low, lead / (other.d - candidate.d))
    return low, high


class Referee:
    """Follows the iterations, narrowing the range of eps that explains them, until one cannot be explained."""

    def __init__(self, tie: float, sign: int) -> None:
        self._tie, self._sign = tie, sign
        self._least_eps, self._most_eps = 0.0, math.inf

    @property
    def eps(self) -> float:
        """The usual eps if it explains the picks so far, else the plainest that does."""
        if self._least_eps <= USUAL_EPS <= self._most_eps:
            return USUAL_EPS
        return simplest(self._least_eps, min(self._most_eps, 10 * self._least_eps))

    def judge(
        self, selected: Selected, leaders: list[Candidate], picks: list[Candidate], left: list[Candidate] | None
    ) -> Departed | None:
        """`left` has the best rectangle of each size that was not picked; None if the iteration may be unfinished."""
        on_hull = {leaders[position].d for position in selected.hull}
        smallest = min(pick.d for pick in picks)
        best = {leader.d: leader for leader in leaders}
        fit = on_hull - {smallest}
        for pick in picks:
            reason = self._beaten(pick, best[pick.d])
            if not reason and pick.d not in fit:
                fit.add(pick.d)
                reason = self._unfit(best[pick.d], leaders)
            if reason:
                return self._departure(selected, pick, "divides", f"which Definition 1 does not pick: {reason}")
        for other in reversed(left or []):
            if other.d in on_hull and (reason := self._due(other, best[other.d], leaders, picks)):
                return self._departure(selected, other, "passes over", f"which Definition 1 picks: {reason}")
        return None

    def _name(self, candidate: Candidate) -> str:
        value = short(self._sign * candidate.f, 9)
        value = f"no finite f, counted as {value}" if candidate.bad else f"f = {value}"
        return f"the rectangle of evaluation {candidate.row + 1:,} ({value}, d = {short(candidate.d, 4)})"

    def _departure(self, selected: Selected, candidate: Candidate, verb: str, why: str) -> Departed:
        text = f"In iteration {selected.iteration:,} the log {verb} {self._name(candidate)}, {why}."
        return Departed(candidate.number, text)

    def _beaten(self, pick: Candidate, leader: Candidate) -> str | None:
        if pick.f - leader.f <= pick.error + leader.error + self._tie + ARITHMETIC * abs(leader.f):
            return None
        lower = in_sense("lower", self._sign)
        return f"{self._name(leader)} has the same size and is {lower} by {short(pick.f - leader.f)}"

    def _unfit(self, pick: Candidate, leaders: list[Candidate]) -> str | None:
        low, high = _rates(pick, leaders, favour=1)
        rival = min((other for other in leaders if other.d > pick.d), key=lambda other: other.f, default=None)
        if rival and (high <= 0 or (rival.f == pick.f and not pick.error + rival.error)):
            return f"{self._name(rival)} is larger and no worse"
        if low > high:
            low, high = _rates(pick, leaders, favour=0)
            needs = f"K ≥ {short(low, 6)} to beat the smaller and K ≤ {short(high, 6)} the larger"
            return f"it lies {in_sense('above', self._sign)} the hull, needing {needs}"
        promise = self._promise(pick, leaders, high, favour=1)
        if promise < self._least_eps:
            return f"it needs eps ≤ {short(promise)}, but earlier choices need eps > {short(self._least_eps)}"
        self._most_eps = min(self._most_eps, promise)
        return None

    def _due(self, other: Candidate, leader: Candidate, leaders: list[Candidate], picks: list[Candidate]) -> str | None:
        twin = next((pick for pick in picks if pick.d == other.d), None)
        if twin and (other.f != leader.f or other.error or other.bad):  # Rounded values that look equal may not be.
            return None
        low, high = _rates(other, leaders, favour=-1)
        if high <= 0 or low >= high:
            return None
        if twin:
            return f"it ties with {self._name(twin)}, which is divided"
        promise = self._promise(other, leaders, high, favour=-1)
        if promise < self._most_eps:
            self._least_eps = max(self._least_eps, promise)
            return None
        if high == math.inf:
            return "it is the best of the largest rectangles"
        eps = "any eps"
        if promise < math.inf:
            eps = f"eps up to {short(promise)}, and the log's is at most {short(self._most_eps)}"
        return f"it is on the hull for K from {short(low, 6)} to {short(high, 6)}, and passes with {eps}"

    @staticmethod
    def _promise(candidate: Candidate, leaders: list[Candidate], rate: float, favour: int) -> float:
        """The greatest eps that lets it pass the second line of Definition 1."""
        best = min(leaders, key=lambda leader: leader.f)
        doubt = candidate.error + best.error + ARITHMETIC * (abs(candidate.f) + abs(best.f))
        gain = best.f - candidate.f + rate * candidate.d + favour * doubt
        scale = abs(best.f) - favour * best.error
        if scale <= 0:
            return math.inf if gain >= 0 else 0.0
        return max(0.0, gain / scale)

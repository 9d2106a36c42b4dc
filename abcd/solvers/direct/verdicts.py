"""Each selection rule's account of its picks, as facts that a view only has to word."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from abcd.events import Indexes, Selected, Vector
from abcd.solvers.direct.envelope import needed_slope
from abcd.solvers.direct.hull import passing, slopes


class Verdict(NamedTuple):
    """What a rule made of one rectangle.

    | kind | the rectangle |
    | optimal | has the lowest f - K d for K from `k_low` to `k_high`, and passes the eps test |
    | between | is optimal too, but neither the smallest nor the largest such |
    | eps | is on the hull, but misses the eps test by `gap` |
    | above | lies `gap` above the hull |
    | outsized | is no lower than the larger rectangle `rival`, by `gap` |
    | step | scores lower than every larger rectangle |
    | infeasible | would be picked but for its penalty. With no feasible point, its P / d is `gap` too high |
    | steeper | needs a steeper slope than some pick for every t, and would even if it were feasible |
    | chosen | was picked under constraints, by the caller's rule, or by one that this release does not know |
    | passed | was passed over by either of the last two |
    """

    rectangle: int
    kind: str
    gap: float = 0.0
    k_low: float = 0.0
    k_high: float = 0.0
    rival: int = -1


def _by_hull(event: Selected) -> list[Verdict]:
    sizes, values, hull = event.sizes, event.values, event.hull
    ks, passed = slopes(sizes, values, hull), set(passing(sizes, values, hull, event.threshold))
    places = {position: place for place, position in enumerate(hull)}
    heights = np.interp(sizes, [sizes[i] for i in hull], [values[i] for i in hull]).tolist()
    verdicts = []
    for i, (number, value) in enumerate(zip(event.leaders, values, strict=True)):
        if i in places:
            low, high = ks[places[i] : places[i] + 2]
            gap = 0.0 if i in passed else value - high * sizes[i] - event.threshold
            verdicts.append(Verdict(number, "optimal" if i in passed else "eps", gap, low, high))
        elif i > hull[0]:
            verdicts.append(Verdict(number, "above", value - heights[i]))
        else:
            verdicts.append(Verdict(number, "outsized", value - heights[i], rival=event.leaders[hull[0]]))
    return verdicts


def _by_hull_ends(event: Selected) -> list[Verdict]:
    picks = set(event.picks)
    return [
        verdict._replace(kind="between") if verdict.kind == "optimal" and verdict.rectangle not in picks else verdict
        for verdict in _by_hull(event)
    ]


def _by_staircase(numbers: Indexes, scores: Vector, steps: Indexes) -> list[Verdict]:
    verdicts, on_staircase, rival = [], set(steps), len(numbers) - 1
    for i in reversed(range(len(numbers))):
        if i in on_staircase:
            rival = i
            verdicts.append(Verdict(numbers[i], "step"))
        else:
            verdicts.append(Verdict(numbers[i], "outsized", scores[i] - scores[rival], rival=numbers[rival]))
    return verdicts[::-1]


def _by_picks_alone(event: Selected) -> list[Verdict]:
    picks = set(event.picks)
    return [Verdict(number, "chosen" if number in picks else "passed") for number in event.leaders]


@np.errstate(all="ignore")
def lost_by_penalty(event: Selected, d: float, f: float, penalty: float) -> bool:
    """Whether any rectangle that an "envelope" selection passed over would be picked if it were feasible."""
    sizes, values, penalties, highest = np.transpose(event.lines)
    # Both curves are straight between these places, and far below them the larger rectangle is the lower.
    t = np.minimum([*values, *highest, f], event.threshold)
    envelope = needed_slope(sizes, values, penalties, t[:, None]).min(axis=1)
    return penalty > 0 and bool((needed_slope(d, f, 0.0, t) < envelope).any())


def _under_constraints(event: Selected) -> list[Verdict]:
    picks, verdicts = set(event.picks), []
    size, _, least, _ = event.lines[0]
    for number, d, f, penalty in zip(event.leaders, event.sizes, event.values, event.penalties, strict=True):
        if number in picks:
            verdicts.append(Verdict(number, "chosen"))
        elif event.rule == "least-violation":
            verdicts.append(Verdict(number, "infeasible", penalty / d - least / size, rival=event.picks[0]))
        else:
            verdicts.append(Verdict(number, "infeasible" if lost_by_penalty(event, d, f, penalty) else "steeper"))
    return verdicts


ACCOUNTS: dict[str, Callable[[Selected], list[Verdict]]] = {
    "hull": _by_hull,
    "envelope": _under_constraints,
    "least-violation": _under_constraints,
    "hull-ends": _by_hull_ends,
    "staircases": lambda event: _by_staircase(event.leaders, event.values, event.hull),
}


def verdicts_by_value(event: Selected) -> list[Verdict]:
    """One for each of `event.leaders`."""
    return ACCOUNTS.get(event.rule, _by_picks_alone)(event)


def verdicts_by_distance(event: Selected) -> list[Verdict]:
    """One for each of `event.nearest`. A rectangle that is a step by value or by distance is picked."""
    return _by_staircase(event.nearest, event.distances, event.near_steps)

"""Findings about the variables' ranges: one that should be searched in decades, and one that may be too narrow."""

import math
from collections.abc import Collection

import numpy as np

from abcd.core.digits import short
from abcd.core.variables import Log
from abcd.diagnosis.case import Case, Finding, coordinate, listed
from abcd.diagnosis.logged import descends, passed_over_best
from abcd.diagnosis.ranges import WIDE, ratio, roundest, widened

NEAR, TOUCHING = 0.02, 1e-4  # Distances from a bound, as shares of the range.
DRAWN, DRAWN_VALUES = 0.2, 4  # A variable is drawn to a bound if this many of its best values are this near it.
SEVERAL_DECADES = 500
CRAMPED, CRAMPED_FROM_ZERO = 0.05, 0.003  # The share of a range below the best point.


def wrong_scale(case: Case, idle: Collection[int], flooded: bool) -> Finding | None:
    """An alarm if the best point is in the lowest part of such a range, or if the search never settled."""
    if case.box_is_a_guess or passed_over_best(case):
        return None
    box, best = case.box, case.record.x[case.best]
    linear = [axis for axis in box.free if box.kinds[axis] == "real" and axis not in idle and box.low[axis] >= 0]
    linear = [axis for axis in linear if np.median(case.u[:20, axis]) > 0.1 or not case.record.is_log]
    logs = {axis: Log(*box.bounds[axis]) for axis in linear if ratio(*box.bounds[axis]) >= WIDE}
    several = [axis for axis in logs if ratio(*box.bounds[axis]) >= SEVERAL_DECADES]
    cramped = [axis for axis in several if case.u[case.best, axis] < CRAMPED]
    for axis in linear:
        if box.low[axis] == 0 and _is_small_but_not_zero(case, axis):
            cramped.append(axis)
            logs[axis] = Log(10.0 ** math.floor(math.log10(best[axis]) - 2), box.high[axis])
    if not (cramped or several):
        return None
    axis = min(cramped or several, key=lambda axis: case.u[case.best, axis])
    low, high = box.bounds[axis]
    evidence = f"{case.record.variables[axis]} runs from {short(low, 6)} to {short(high, 6)} on a linear scale"
    if cramped:
        share = 100 * roundest(case.u[case.best, axis], 2 * case.u[case.best, axis])
        place = f"in the lowest {short(share, 2)}% of that range" if share else "at the lower end"
        evidence += f", and its best value, {short(best[axis])}, lies {place}."
    else:
        evidence += f", so nine tenths of the range lie above {short(high / 10)}."
    advice = f"Search {case.names(sorted(logs))} on a log scale, which gives each decade an equal share."
    minima = case.record.result.minima
    unconfirmed = case.method.restarts and not case.record.expects_noise and not (minima and minima[0].count > 1)
    unsettled = len(several) > 1 and (unconfirmed or not touched_ends(case).keys().isdisjoint(several))
    title = "A range of several decades is searched linearly"
    # A solver that descends does not share out its samples, so the range's scale need not hinder it.
    alarm = bool(cramped or flooded or unsettled) and not case.solved and not descends(case)
    return Finding("scale", title, evidence, case.record.step_of(case.best), advice, case.new_bounds(logs), alarm)


def _is_small_but_not_zero(case: Case, axis: int) -> bool:
    """Whether the best value is a tiny part of a range from 0, and much smaller ones were clearly worse."""
    place = case.u[case.best, axis]
    smaller = case.record.f[case.feasible & (case.u[:, axis] < place / 3)]
    return bool(1e-9 < place < CRAMPED_FROM_ZERO and len(smaller) and smaller.min() > case.best_f + 1e-4 * case.gain)


def _gap(case: Case, axis: int, end: float) -> float:
    """From the best point to this end, as a share of the range; in decades, if that is more."""
    (low, high), value = case.box.bounds[axis], float(case.record.x[case.best, axis])
    if case.box.kinds[axis] == "int":
        return abs(value - end)
    gap = abs(float(case.u[case.best, axis]) - (end == high))
    decades = math.log10(ratio(low, high) or 1)
    return max(gap, abs(math.log10(value / end)) / decades) if 1 <= decades < 15 and value / end > 0 else gap


def touched_ends(case: Case) -> dict[int, bool]:
    """The variables that the search took to a bound, and whether that is the upper."""
    x, touched = case.record.x, {}
    least, most = x.min(axis=0), x.max(axis=0)
    for axis in case.box.free:
        if case.box.kinds[axis] == "choice" or least[axis] == most[axis]:
            continue
        upper = bool(case.u[case.best, axis] > 0.5)
        gap = _gap(case, axis, case.box.bounds[axis][upper])
        # DIRECT never samples a bound, so near is enough if nothing was tried further out.
        # The baselines go right up to one.
        near = gap <= NEAR and x[case.best, axis] == (most if upper else least)[axis] and not case.method.baseline
        if gap <= TOUCHING or (near and _is_drawn_to_bound(case, axis, upper)):
            touched[axis] = upper
    return touched


def _is_drawn_to_bound(case: Case, axis: int, upper: bool) -> bool:
    """A random start may lie near a bound by chance. The variable's next best values then lie anywhere."""
    places = case.u[np.lexsort((case.record.f, case.record.violation)), axis]
    best_places = list(dict.fromkeys(places.tolist()))[:DRAWN_VALUES]
    return all(abs(place - upper) < DRAWN for place in best_places)


def is_natural_limit(case: Case, axis: int, upper: bool) -> bool:
    """A lower bound of 0, a count that starts at 1, or an end of an integer with a few values."""
    low = case.box.low[axis]
    if case.box.kinds[axis] == "int" and (case.box.count(axis) < 4 or (low == 1 and not upper)):
        return True
    return bool(low == 0) and not upper


def on_bound(case: Case, ignored: Collection[int], misscaled: bool) -> Finding | None:
    if case.box_is_a_guess or not case.gain or not case.feasible.any() or passed_over_best(case):
        return None
    touched = {axis: upper for axis, upper in touched_ends(case).items() if axis not in ignored}
    if not touched:
        return None
    box, best = case.box, case.record.x[case.best]
    places = [
        f"{coordinate(case.record, axis, best[axis])} (the bound is {short(box.bounds[axis][upper], 6)})"
        for axis, upper in touched.items()
    ]
    wider = {axis: widened(box, axis, up) for axis, up in touched.items() if not is_natural_limit(case, axis, up)}
    advice = f"f may go {case.word('lower')} outside the box. Widen it, unless the bound is a real limit."
    if not wider:
        advice = "Such a bound is usually a real limit, so no wider box is suggested."
    elif misscaled:
        advice, wider = "Put the scale right first: a search that is lost often ends on a bound.", {}
    if case.record.stopped.cause == "simplex-flat":
        advice = f"The simplex may only have collapsed onto it, so try another start first. {advice}"
    # A design with constraints is expected to end on some of its limits.
    alarm = bool(wider) and not case.solved and not case.started.constrained
    evidence, step = f"The best point has {listed(places)}.", case.record.step_of(case.best)
    setting = case.new_bounds(wider) if wider else {}
    if not misscaled and case.remedy("local", True):
        advice += f" {case.method.title} never samples a bound, but with local=True SQP steps onto it."
    return Finding("bound", "The best point is on a bound", evidence, step, advice, setting, alarm)

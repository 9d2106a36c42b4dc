"""Findings about points that do not count: those where f fails, and those that break a constraint."""

import math
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abcd.core.digits import short
from abcd.diagnosis.box import NEAR, is_natural_limit, touched_ends
from abcd.diagnosis.case import Case, Finding, listed
from abcd.diagnosis.logged import descends
from abcd.diagnosis.ranges import like, roundest, widened

CHANCE = 0.01  # A pattern among the failures counts if luck would give it less often than this.
FEW = 0.03  # Failures that no bound avoids need no action while they are below this share of the evaluations.
COMPARED = 400
CHECK_SIGNS = "Check the constraints' signs, and that they can hold together."
IN_A_LOG = "Check the function there. Many solvers stop or go astray at such a value."


def withheld_calls(case: Case) -> Finding | None:
    if not case.withheld.any():
        return None
    step, counts = case.record.step_of(int(case.withheld.argmax())), f"{case.withheld.sum():,} of {len(case.u):,}"
    evidence = f"{counts} points broke a constraint with keep_feasible, so f was not called there."
    if case.withheld.all():
        return Finding("infeasible", "No point is feasible", evidence, step, *_way_inside(case), alarm=True)
    advice = "Each counts as an evaluation, but cost only the constraints."
    return Finding("not-called", "f was kept inside the constraints", evidence, step, advice, {}, alarm=False)


def _way_inside(case: Case) -> tuple[str, dict[str, Any]]:
    if other := case.other_method("abcd-plus"):
        return f"{CHECK_SIGNS} abcd-plus follows their slopes to get inside.", other
    return f"{CHECK_SIGNS} If they can, give an x0 inside them.", {}


def bad_values(case: Case) -> Finding | None:
    record, bad = case.record, np.flatnonzero(~case.finite & ~case.withheld)
    if not len(bad):
        return None
    errors = [text for k, text in record.errors.items() if not case.withheld[k]]
    what = "failed" if errors else "gave NaN or an infinite value"
    evidence = f"{len(bad):,} of {len(record.f):,} evaluations {what}, the first at evaluation {bad[0] + 1:,}."
    if errors:
        text, count = Counter(" ".join(text.split())[:160] for text in errors).most_common(1)[0]
        evidence += f" {'All' if count == len(bad) > 1 else f'{count:,}'} said “{text.rstrip('.')}”."
    title, alarm, setting = "f fails in a part of the box", True, dict[str, Any]()
    if not case.finite.any():
        title, advice = "f fails everywhere that was tried", "Call the function by hand at one of these points."
        if _all_outside(case, bad):
            evidence += " Each of them breaks a constraint."
            advice, setting = _way_inside(case)
    elif case.feasible.any() and _all_outside(case, bad):
        title, alarm = "f fails only outside the constraints", False
        evidence += " Each of them breaks a constraint."
        advice = "Those points could not have been the answer."
        advice += "" if record.is_log else " With keep_feasible on a SciPy constraint, f is not called there."
    elif edges := _edges(case, bad):
        places = [f"{record.variables[k]} {'>' if up else '<'} {short(edge, 6)}" for (k, up), edge in edges.items()]
        beyond = _beyond(record.x[bad], edges)
        each = "Every call" if case.withheld.any() else "Every point"
        evidence += f" {each} with {listed(places, 4).replace(' and ', ' or ')} failed: {beyond:,} in all."
        advice, setting = _cut(case, edges)
    elif _clustered(case):
        alarm = len(bad) >= FEW * len(record.f)
        evidence += " They lie together, but no bound parts them from the rest."
        advice = "Check the function there. The search goes on around such points, but each costs an evaluation."
        advice = IN_A_LOG if record.is_log else advice
    else:
        title, alarm = "f fails now and then", len(bad) >= FEW * len(record.f) and len(bad) > 2
        if case.method.local or descends(case):
            title = "f fails at some points"
            evidence += " A local search sees too little of the box to tell whether they lie together."
        elif len(bad) > 2:
            evidence += " They show no pattern, so a smaller box would not avoid them."
        advice = "Each costs only its own evaluation. If the cause is a passing one, try again inside the function."
        advice = IN_A_LOG if record.is_log else advice
    return Finding("nan", title, evidence, record.step_of(bad[0]), advice, setting, alarm)


def _all_outside(case: Case, bad: NDArray[np.intp]) -> bool:
    g = [row for _, batch in case.record.batches for row in batch.g]
    return bool(g) and all(any(value > 0 for value in g[k]) for k in bad)


def _beyond(x: Any, edges: dict[tuple[int, bool], float]) -> int:
    outside = [x[:, axis] > edge if upper else x[:, axis] < edge for (axis, upper), edge in edges.items()]
    return int(np.any(outside, axis=0).sum())


def _edges(case: Case, bad: NDArray[np.intp]) -> dict[tuple[int, bool], float]:
    """By variable and side, a round value past which every point failed, and more of them than luck explains."""
    x, box, rate = case.record.x, case.box, len(bad) / len(case.finite)
    good, failed, edges = x[case.finite], x[bad], {}
    for axis in (axis for axis in box.free if box.kinds[axis] != "choice"):
        least, most = float(good[:, axis].min()), float(good[:, axis].max())
        reach = 0.1 * float(np.ptp(case.u[case.finite, axis]))
        for upper, last in ((False, least), (True, most)):
            beyond = failed[:, axis][failed[:, axis] > last if upper else failed[:, axis] < last]
            if len(beyond) < 2 or rate ** len(beyond) * 2 * len(box.free) > CHANCE:
                continue
            # The true edge lies past the last good point, and may lie past points that failed for another reason.
            nearest = float(beyond.min() if upper else beyond.max())
            unit = case.u[case.finite, axis].max() + reach if upper else case.u[case.finite, axis].min() - reach
            margin = float(box.along(axis, np.clip(unit, 0, 1)))
            edge = roundest(last, (last + nearest) / 2 if box.kinds[axis] == "int" else nearest)
            edge = 0.0 if min(last, margin) <= 0 <= max(last, margin) and 0 not in box.bounds[axis] else edge
            if _beyond(failed, {(axis, upper): edge}) and (edge or box.kinds[axis] != "log"):
                edges[axis, upper] = edge
    return edges if edges and _beyond(failed, edges) >= len(bad) / 4 else {}


def _cut(case: Case, edges: dict[tuple[int, bool], float]) -> tuple[str, dict[str, Any]]:
    """A cut beside the best point would only bring the advice to widen the box again."""
    box, best, changes = case.box, case.record.x[case.best], dict[int, Any]()
    for (axis, upper), edge in edges.items():
        gap = abs(box.to_unit(np.where(np.arange(box.n) == axis, edge, best))[axis] - case.u[case.best, axis])
        if gap <= NEAR and (upper or edge != 0):
            name = case.record.variables[axis]
            return f"The best point lies at that edge in {name}. If it is a real limit, make it the bound.", {}
        low, high = changes.get(axis, box.bounds[axis])
        changes[axis] = like(box, axis, *((low, edge) if upper else (edge, high)))
    return "Check the function there. A smaller box leaves out those points, and no other.", case.new_bounds(changes)


def _clustered(case: Case) -> bool:
    """Whether the nearest neighbour of a failed point has failed too, more often than luck would have it."""
    rows = np.arange(len(case.finite))[:: len(case.finite) * case.box.n // 20_000 + 1]
    u, bad = case.u[rows], ~(case.finite | case.withheld)[rows]
    asked = np.flatnonzero(bad)[:COMPARED]
    if len(asked) < 3:
        return False
    hits = 0
    for row in asked:
        distances = np.abs(u - u[row]).max(axis=1)
        distances[row] = np.inf
        hits += int(bad[distances.argmin()])
    rate = float(bad.mean())
    # Neighbours come in pairs, which doubles the variance.
    return hits >= 3 and hits > len(asked) * rate + 3 * math.sqrt(2 * len(asked) * rate * (1 - rate))


def infeasible(case: Case) -> Finding | None:
    if case.feasible.any() or not case.finite.any():
        return None
    rows = [(g, h) for _, batch in case.record.batches for g, h in zip(batch.g, batch.h, strict=True)]
    g, h = (np.array([rows[k][side] for k in np.flatnonzero(case.finite)]) for side in (0, 1))
    least = float(case.record.violation[case.best])
    evidence = f"None of the {len(rows):,} points met every constraint. The least violation is {short(least)}."
    never = [f"{_constraint(case, 'g', j)} (at best {short(row.min())})" for j, row in enumerate(g.T) if row.min() > 0]
    never += [
        f"{_constraint(case, 'h', j)} (at best {short(np.abs(row).min())} from 0)"
        for j, row in enumerate(h.T)
        if (row > 0).all() or (row < 0).all()
    ]
    if never:
        evidence += f" {'This never held' if len(never) == 1 else 'These never held'}: {listed(never, 4)}."
    elif not h.size:
        evidence += " Each constraint held somewhere, but never all at once."
    advice, setting = _towards_feasibility(case)
    step = case.record.step_of(case.best)
    return Finding("infeasible", "No point is feasible", evidence, step, advice, setting, alarm=True)


def _constraint(case: Case, letter: str, column: int) -> str:
    formulas = case.record.subject.inequalities if letter == "g" else case.record.subject.equalities
    if column < len(formulas):
        return f"{formulas[column]:.60} {'≤' if letter == 'g' else '='} 0"
    return f"{'inequality' if letter == 'g' else 'equality'} {column + 1}"


def _towards_feasibility(case: Case) -> tuple[str, dict[str, Any]]:
    if case.record.is_log:
        return f"{CHECK_SIGNS} A log's constraint is read as holding where it is at most 0.", {}
    touched = {axis: up for axis, up in touched_ends(case).items() if not is_natural_limit(case, axis, up)}
    if touched:
        wider = {axis: widened(case.box, axis, upper) for axis, upper in touched.items()}
        advice = (
            f"{CHECK_SIGNS} The nearest point is on a bound of {case.names(list(wider))}, so a wider box may hold one."
        )
        return advice, case.new_bounds(wider)
    if other := case.other_method("abcd-plus"):
        return f"{CHECK_SIGNS} abcd-plus follows their slopes from many starts.", other
    return f"{CHECK_SIGNS} If they can, a longer run may find where.", case.more_evaluations()

"""Findings about the function and its box. They rest on the evaluations alone, so they hold for any solver."""

import math

import numpy as np
from numpy.typing import NDArray

from abcd.diagnosis.case import Case, Finding, listed
from abcd.events import Array

EXAMINED = 500_000  # The search for variables with no effect looks at this many coordinates from each end of the run.
FLOOD = 0.3  # A plateau holds at least this share of the evaluations.
NEAR, TOUCHING = 0.02, 1e-4  # Distances from a bound, as shares of the box's side.


def bad_values(case: Case) -> Finding | None:
    record, bad = case.record, np.flatnonzero(~case.finite)
    if not len(bad):
        return None
    low, high = record.x[bad].min(axis=0), record.x[bad].max(axis=0)
    spans = listed([f"{record.variables[i]} from {low[i]:.4g} to {high[i]:.4g}" for i in case.box.free], 4)
    evidence = (
        f"{len(bad):,} of {len(record.f):,} evaluations gave NaN or an infinite value, "
        f"the first at evaluation {bad[0] + 1:,}." + (f" They have {spans}." if spans else "")
    )
    cut = (_cut_away(case, low, high) or _around_best(case, bad)) if case.finite.any() else {}
    advice = "Check the function there. The search goes on around such points, but each costs an evaluation."
    setting = {}
    if cut:
        setting = case.new_bounds(cut)
        low, high = np.transpose(setting["bounds"])
        outside = int(((record.x[bad] < low) | (record.x[bad] > high)).any(axis=1).sum())
        advice += f" A smaller box keeps the best point and leaves out {outside:,} of them."
    return Finding("nan", "f is not finite in places", evidence, record.step_of(bad[0]), advice, setting, True)


def _cut_away(case: Case, low: Array, high: Array) -> dict[int, tuple[float, float]]:
    """The one change of a bound that leaves out the region from `low` to `high` and keeps the most of the box."""
    best = case.record.x[case.best]
    cuts = []
    for axis in case.box.free:
        start, end = case.box.bounds[axis]
        if best[axis] > high[axis]:
            kept = math.nextafter(high[axis], end), end
        elif best[axis] < low[axis]:
            kept = start, math.nextafter(low[axis], start)
        else:
            continue
        cuts.append(((kept[1] - kept[0]) / (end - start), axis, kept))
    return {axis: kept for _, axis, kept in sorted(cuts)[-1:]}


def _around_best(case: Case, bad: NDArray[np.intp]) -> dict[int, tuple[float, float]]:
    """A cube around the best point that stops short of the nearest bad one, unless that is very near."""
    box = case.box
    best = box.to_unit(case.record.x[case.best])
    radius = max(0.95 * float(np.abs(box.to_unit(case.record.x[bad]) - best).max(axis=1).min()), 0.05)
    low, high = box.from_unit(np.clip([best - radius, best + radius], 0.0, 1.0)).tolist()
    return {axis: (low[axis], high[axis]) for axis in box.free}


def idle_axes(case: Case) -> dict[int, Array]:
    """The variables that never changed f, each with the evaluations that show it."""
    rows = np.flatnonzero(case.finite)
    most = min(20_000, EXAMINED // case.box.n + 1)
    rows = np.union1d(rows[:most], rows[-most:])
    x, f = case.record.x[rows] + 0.0, case.record.f[rows]
    # Each coordinate's bits are mixed and summed, so points that differ along one axis alone share the rest of the sum.
    mixers = np.random.default_rng(0).integers(2**63, size=case.box.n, dtype=np.uint64) * 2 + 1
    bits = x.view(np.uint64)
    mixed = (bits ^ (bits >> 32)) * mixers
    total, u = mixed.sum(axis=1), case.box.to_unit(x)
    idle = {}
    for axis in case.box.free:
        line = total - mixed[:, axis]
        order = line.argsort(kind="stable")
        a, b = order[:-1], order[1:]
        paired = (line[a] == line[b]) & (x[a, axis] != x[b, axis])
        a, b = a[paired], b[paired]
        if len(a) < 3 or (f[a] != f[b]).any():
            continue
        # Short steps can vanish in rounding, so they count only if they did so at several places.
        if np.abs(u[a, axis] - u[b, axis]).max() > 0.01 or len(np.unique(f[a])) >= 3:
            idle[axis] = rows[b]
    return idle if len(idle) < len(case.box.free) and case.descent else {}  # If f never changed, it is a plateau.


def no_effect(case: Case, idle: dict[int, Array]) -> Finding | None:
    if not idle:
        return None
    names, shown = case.names(list(idle)), np.concatenate(list(idle.values()))
    evidence = f"In {len(shown):,} pairs of points that differ only in {names}, f is exactly the same."
    advice = "Check that the function uses it. If it is not needed, fix it with equal bounds to save evaluations."
    best = case.record.x[case.best].tolist()
    setting = case.new_bounds({axis: (best[axis], best[axis]) for axis in idle})
    title = f"{names} {'has' if len(idle) == 1 else 'have'} no effect"
    return Finding("no-effect", title, evidence, case.record.step_of(int(shown.min())), advice, setting, True)


def plateau(case: Case, idle: dict[int, Array]) -> Finding | None:
    record = case.record
    values, counts = np.unique(record.f[case.finite], return_counts=True)
    level, count = values[counts.argmax()], int(counts.max())
    if count < max(10, FLOOD * len(record.f)):
        return None
    rows = np.flatnonzero(record.f == level)
    u = case.box.to_unit(record.x[rows[:: len(rows) // 2000 + 1]])[:, [i for i in case.box.free if i not in idle]]
    # Mirror images tie too, and so do points that crowd a minimum. Both keep one distance from the centre.
    if len(np.unique(np.linalg.norm(u - 0.5, axis=1).round(2))) < 5:
        return None
    evidence = f"{count:,} of {len(record.f):,} evaluations, spread over the box, gave exactly {level:.10g}."
    advice, setting = "Equal values give no direction, so finding a slope takes more samples.", case.more_evaluations()
    if case.method.divides_ties and not case.method.takes_start and "select" not in case.started.settings:
        advice = f"{case.method.title} divides every rectangle that ties. DIRECT-L divides one of each size."
        setting = {"method": "direct-l"}
    elif hollow := _hollow(case, level):
        advice, setting = "Every lower value lies in a smaller box: search there.", case.new_bounds(hollow)
    elif "q" in case.method.rules and case.started.x0 is None:
        advice = "Equal values give no direction. More starting points may find a slope."
        setting = {"q": min(10_000, max(20 * vars(case.settings)["q"], len(record.f) // 2))}
    elif record.stopped.reason in ("stall", "converged", "stuck", "resolution", "log"):
        advice = "Equal values give no direction. A method that spends its whole budget may find a slope."
        setting = {"method": "direct-l" if case.started.x0 is None else "abcd-plus"}
    step = record.step_of(rows[len(rows) // 2])
    return Finding("plateau", "Ties flood a plateau", evidence, step, advice, setting, not case.solved)


def _hollow(case: Case, level: float) -> dict[int, tuple[float, float]]:
    """A box with some room around every value below `level`, if that is at most half of the whole."""
    below = case.box.to_unit(case.record.x[case.finite & (case.record.f < level)])
    if not len(below):
        return {}
    corners = np.clip([below.min(axis=0) - 0.05, below.max(axis=0) + 0.05], 0.0, 1.0)
    low, high = case.box.from_unit(corners).tolist()
    share = np.prod((corners[1] - corners[0])[list(case.box.free)])
    return {axis: (low[axis], high[axis]) for axis in case.box.free} if share <= 0.5 else {}


def on_bound(case: Case, idle: dict[int, Array]) -> Finding | None:
    record, box = case.record, case.box
    least, most = record.x.min(axis=0), record.x.max(axis=0)
    box_is_a_guess = record.is_log and (least == box.low).all() and (most == box.high).all()
    if box_is_a_guess or not case.descent:
        return None
    x = record.x[case.best]
    u = box.to_unit(x)
    wider, places = {}, []
    for axis in box.free:
        low, high = box.bounds[axis]
        upper = u[axis] > 0.5
        gap, outermost = (1 - u[axis], most[axis]) if upper else (u[axis], least[axis])
        # DIRECT never samples a bound, so near is enough if nothing was tried further out.
        if axis not in idle and gap <= (NEAR if x[axis] == outermost else TOUCHING):
            pair = (low, high + (high - low)) if upper else (low - (high - low), high)
            wider[axis] = pair if math.isfinite(pair[0] + pair[1]) else (low, high)
            places.append(f"{record.variables[axis]} = {x[axis]:.6g} (the bound is {high if upper else low:.6g})")
    if not wider:
        return None
    evidence = f"The best point has {listed(places)}."
    advice = "f may go lower outside the box. Widen it, unless the bound is a real limit."
    title, step = "The best point is on a bound", record.step_of(case.best)
    return Finding("bound", title, evidence, step, advice, case.new_bounds(wider), not case.solved)

"""Findings about equal values: a variable with no effect, steps that repeat a value, and a plateau."""

import math
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from abcd.core.digits import short
from abcd.core.variables import LARGEST_INTEGER, Choice, Int
from abcd.diagnosis.case import Case, Finding
from abcd.diagnosis.logged import is_difference
from abcd.diagnosis.ranges import like, roundest
from abcd.events import Array, Cut, Divided

EXAMINED = 500_000  # Pairs are looked for among this many coordinates from each end of the run.
LOOKED_BACK = 30  # A repeat is looked for among this many earlier evaluations of its value.
FLOOD, WASTE = 0.3, 0.15  # A plateau and the repeats count from these shares of the evaluations.
SHORT_STEP, LONG_STEP = 1e-3, 0.2  # Of a side. Only over a long one does an unchanged f rule out rounding.
NEARBY = 0.05  # Of each side. Further apart, two points may tie by chance, as the values of a count do.
ROUNDINGS: tuple[Callable[[Array], Array], ...] = (np.round, np.trunc, np.floor, np.ceil)


class Pairs(NamedTuple):
    """Evaluations that are neighbours on a line along one axis, and whether each pair gave the same outputs.

    `reach` is the length of the longest such line, as a share of the side.
    """

    a: NDArray[np.intp]
    b: NDArray[np.intp]
    equal: NDArray[np.bool_]
    reach: float


def _mixed(x: Array) -> NDArray[np.uint64]:
    """Each coordinate's bits, mixed so that two rows have the same sum only if they are equal."""
    bits = (x + 0.0).view(np.uint64)
    return (bits ^ (bits >> 32)) * (np.random.default_rng(0).integers(2**63, size=x.shape[1], dtype=np.uint64) * 2 + 1)


def _examined(case: Case) -> NDArray[np.intp]:
    rows, most = np.flatnonzero(case.finite), min(20_000, EXAMINED // case.box.n + 1)
    return np.union1d(rows[:most], rows[-most:])


def pairs_by_axis(case: Case) -> dict[int, Pairs]:
    rows = _examined(case)
    x = case.record.x[rows]
    mixed = _mixed(x)
    total, found = mixed.sum(axis=1), {}
    for axis in case.box.free:
        line = total - mixed[:, axis]
        order = np.lexsort((x[:, axis], line))
        a, b = order[:-1], order[1:]
        paired = (line[a] == line[b]) & (x[a, axis] != x[b, axis])
        lines = np.cumsum(line[a] != line[b])[paired]
        a, b = rows[a[paired]], rows[b[paired]]
        reach = float(np.bincount(lines, case.u[b, axis] - case.u[a, axis]).max(initial=0.0))
        found[axis] = Pairs(a, b, case.outputs[a] == case.outputs[b], reach)
    return found


def idle_axes(case: Case, pairs: dict[int, Pairs]) -> dict[int, Pairs]:
    """The variables that never changed f or a constraint, each with the pairs that show it."""
    idle = {}
    for axis, (a, _, equal, reach) in pairs.items():
        if len(a) < (2 if case.method.restarts else 3) or not equal.all():
            continue
        places = case.u[case.finite, axis]
        # A variable that only finite differences moved counts if they vanished at several places.
        only_differences = np.ptp(places) < 0.01 and len(np.unique(case.outputs[a])) >= 3
        if only_differences or reach > LONG_STEP:
            idle[axis] = pairs[axis]
    return idle if len(idle) < len(case.box.free) and case.gain else {}  # If f never changed, it is a plateau.


def no_effect(case: Case, idle: dict[int, Pairs]) -> Finding | None:
    if not idle:
        return None
    names, shown = case.names(list(idle)), np.concatenate([np.maximum(a, b) for a, b, *_ in idle.values()])
    same = "f and the constraints are" if case.started.constrained else "f is"
    evidence = f"In {len(shown):,} pairs of points that differ only in {names}, {same} exactly the same."
    advice = "Check that the function uses it. If it is not needed, fix it with equal bounds to save evaluations."
    setting = case.new_bounds({axis: _fixed(case, axis) for axis in idle})
    title = f"{names} {'has' if len(idle) == 1 else 'have'} no effect"
    x = case.record.x
    if case.record.is_log and any(is_difference(x[a, axis], x[b, axis]).all() for axis, (a, b, *_) in idle.items()):
        title, setting = f"Small steps in {names} do not change f", {}
        advice = (
            "The solver sees no slope to follow. The function may ignore or round such a variable, "
            "or be level at its start. Start from another value to tell which."
        )
    return Finding("no-effect", title, evidence, case.record.step_of(int(shown.min())), advice, setting, alarm=True)


def _fixed(case: Case, axis: int) -> Any:
    (low, high), value = case.box.bounds[axis], float(case.record.x[case.best, axis])
    if case.box.kinds[axis] == "choice":
        return Choice([case.box.choices[axis][int(value)]])
    if case.box.kinds[axis] == "int":
        return Int(int(value), int(value))
    return (min(max(float(f"{value:.3g}"), low), high),) * 2


def rounded_axes(case: Case, pairs: dict[int, Pairs]) -> dict[int, Int]:
    """The real variables that the function rounds to whole numbers, each with its range as an integer."""
    x, box, rounded = case.record.x, case.box, {}
    wide = [axis for axis in box.continuous if 1 <= box.high[axis] - box.low[axis] < LARGEST_INTEGER / 2]
    wide = [axis for axis in wide if max(-box.low[axis], box.high[axis]) < LARGEST_INTEGER]
    for axis in wide:
        a, b, equal, _ = pairs[axis]
        for rounding in ROUNDINGS:
            together = rounding(x[a, axis]) == rounding(x[b, axis])
            flat_within = together.sum() >= 3 and equal[together].all() and np.ptp(case.outputs[a[together]]) > 0
            if flat_within and equal[~together].sum() < 0.2 * (~together).sum():
                rounded[axis] = _as_integer(case, axis, rounding)
                break
    if rounded or len(wide) < len(box.continuous):
        return rounded
    # A search that never moves along an axis has no such pairs, but may show that all are rounded.
    rows = _examined(case)
    for rounding in ROUNDINGS:
        cells = _mixed(rounding(x[rows])).sum(axis=1)
        order = cells.argsort()
        a, b, together = rows[order[:-1]], rows[order[1:]], np.diff(cells[order]) == 0
        equal = case.outputs[a] == case.outputs[b]
        if (together & (x[a] != x[b]).any(axis=1)).sum() >= 5 and equal[together].all() and not equal.all():
            return {axis: _as_integer(case, axis, rounding) for axis in wide}
    return {}


def _as_integer(case: Case, axis: int, rounding: Callable[[Array], Array]) -> Int:
    """The values that the function was given, and those that any point well inside the range would give it."""
    inside = rounding(np.array(case.box.bounds[axis]) + np.array([1e-6, -1e-6]))
    seen = np.append(rounding(case.record.x[case.finite, axis]), inside)
    return Int(int(seen.min()), int(seen.max()))


def _has_slope(case: Case, axis: int, pairs: Pairs) -> bool:
    """Whether short moves sometimes change f by a little. The largest of several terms is also flat in most."""
    length = case.u[pairs.b, axis] - case.u[pairs.a, axis]
    change = np.abs(case.record.f[pairs.b] - case.record.f[pairs.a])
    close = length < SHORT_STEP
    gentle = close & (change > 0) & (change < 20 * length * case.gain)
    return bool(gentle.sum() >= max(2, 0.05 * close.sum()))


def _stepped_axes(case: Case, pairs: dict[int, Pairs], suspects: list[int]) -> list[int]:
    """The variables in which short moves left f unchanged, at several places well above the best."""
    stepped = []
    for axis in suspects:
        a, b, equal, _ = pairs[axis]
        above_best = case.record.f[a] - case.best_f > 1e-3 * case.gain
        close = above_best & (case.u[b, axis] - case.u[a, axis] < SHORT_STEP)
        if len(np.unique(case.outputs[a[close & equal]])) >= 4 and equal[close].mean() > 0.8:
            stepped.append(axis)
    return stepped


def _repeated(case: Case, pairs: dict[int, Pairs]) -> NDArray[np.intp]:
    """The evaluations that gave an earlier one's outputs again, at that point or on the same flat step."""
    rows = _examined(case)
    rows = rows[np.argsort(case.outputs[rows], kind="stable")]
    u, starts = case.u[rows], np.flatnonzero(np.append(True, np.diff(case.outputs[rows]) != 0))
    group = np.repeat(np.arange(len(starts)), np.diff([*starts, len(rows)]))
    extent = (np.maximum.reduceat(u, starts) - np.minimum.reduceat(u, starts))[:, list(case.box.continuous)]
    extent = extent.max(axis=1, initial=0.0)[group]
    first = starts[group]
    # Mirror images tie by symmetry, points that crowd a minimum by rounding, and a wide level is a plateau.
    mirrored = np.abs(np.sort(np.abs(u - 0.5)) - np.sort(np.abs(u[first] - 0.5))).max(axis=1) < 1e-12
    above = case.record.f[rows] - case.best_f
    last_digits = above <= min(1e-13 * abs(case.best_f), 1e-5 * case.gain)  # Of an f that holds a large constant.
    crowded = ((above <= 1e-9 * case.gain) & (extent < 1e-3)) | (last_digits & (extent < NEARBY))
    on_step = ~mirrored & ~crowded & (extent > 0) & (extent < 0.5) & (np.bincount(group)[group] > 2)
    on_lattice = not case.method.restarts and (any(case.events(Divided)) or any(case.events(Cut)))
    if on_lattice:  # It has other mirror images too, so only neighbours count.
        on_step &= np.isin(rows, np.concatenate([end[one.equal] for one in pairs.values() for end in (one.a, one.b)]))
    elif case.record.is_log:
        on_step |= (u == u[first]).all(axis=1) & ~(crowded & (extent > 0))
    on_step[starts] = True
    return _near_an_equal(case, rows[on_step])


def _near_an_equal(case: Case, rows: NDArray[np.intp]) -> NDArray[np.intp]:
    """Those of `rows` that have an earlier one nearby, with the same outputs."""
    rows = rows[np.argsort(case.outputs[rows], kind="stable")]
    outputs, u, near = case.outputs[rows], case.u[rows], np.zeros(len(rows), bool)
    for lag in range(1, min(len(rows), LOOKED_BACK)):
        equal = np.flatnonzero((outputs[lag:] == outputs[:-lag]) & ~near[lag:])
        near[equal + lag] = np.abs(u[equal + lag] - u[equal]).max(axis=1) <= NEARBY
    return np.sort(rows[near])


def repeats(case: Case, pairs: dict[int, Pairs], rounded: dict[int, Int]) -> Finding | None:
    if not case.gain:
        return None
    again, count = _repeated(case, pairs), len(_examined(case))
    suspects = [axis for axis in case.box.continuous if not _has_slope(case, axis, pairs[axis])]
    stepped = _stepped_axes(case, pairs, suspects)
    wasteful = len(again) >= max(10, WASTE * count) and bool(suspects or (case.record.is_log and case.box.discrete))
    if not (rounded or stepped or wasteful):
        return None
    source = "a point nearby"
    if rounded:
        names = case.names(list(rounded))
        title = f"f rounds {names} to whole numbers"
        reach = "reaches" if len(rounded) == 1 else "reach"
        evidence = f"f stays exactly the same until {names} {reach} another whole number."
        advice, setting = "Declare that with Int, so that no point is paid for twice.", case.new_bounds(rounded)
        setting |= {} if case.method.takes_integers else case.other_method("abcd-plus", "direct-rev", integers=True)
    elif not stepped and len(case.record.x) - len(np.unique(case.record.x, axis=0)) >= len(again):
        title, evidence, setting = "Points are evaluated more than once", "", {}
        source = "an earlier one"
        advice = "If evaluations are costly, let the function remember its values."
    else:
        evidence = f"Short moves in {case.names(stepped)} leave f exactly the same." if stepped else ""
        title, setting = "f moves in steps", case.other_method("abcd-plus") if case.method.local else {}
        advice = "A step has no slope to follow. Return f with all its digits, or make a stepped variable an Int."
    if len(again):
        evidence += f" {len(again):,} of {count:,} evaluations only repeated the value of {source}."
    step = case.record.step_of(int(again[len(again) // 2]) if len(again) else case.best)
    return Finding("repeats", title, evidence.strip(), step, advice, setting, alarm=not case.solved)


def plateau(case: Case, idle: Collection[int]) -> Finding | None:
    record = case.record
    values, counts = np.unique(record.f[case.finite], return_counts=True)
    level, count = values[counts.argmax()], int(counts.max())
    if count < max(10, FLOOD * len(record.f)):
        return None
    rows = np.flatnonzero(record.f == level)
    axes = [axis for axis in case.box.free if axis not in idle]
    u = case.u[rows[:: len(rows) // 2000 + 1]][:, axes]
    low, high, extents = record.x[rows].min(axis=0), record.x[rows].max(axis=0), np.ptp(u, axis=0)
    # Mirror images tie too, and so do points that crowd a minimum. Both keep one distance from the centre.
    wide = len(np.unique(np.linalg.norm(u - 0.5, axis=1).round(2))) >= 5 and extents.max(initial=0.0) >= LONG_STEP
    never_changed = record.is_log and not case.gain
    if not (wide or never_changed) or (record.is_log and is_difference(low, high).all()):
        return None
    # The span of a log's points may be any small part of the space.
    spread = not case.box_is_a_guess and np.median(extents) > 0.5
    where = "spread over the box" if spread else f"up to {short((high - low).max(), 2)} apart"
    evidence = f"{count:,} of {len(record.f):,} evaluations, {where}, gave exactly {case.value(level)}."
    advice, setting = "Equal values give no direction, so finding a slope takes more samples.", case.more_evaluations()
    if record.is_log and not spread:
        advice, setting = "Equal values give no direction. Start elsewhere, or take longer first steps.", {}
    elif case.remedy("ties", "one") and "select" not in case.started.settings:
        advice = f"{case.method.title} divides every rectangle that ties. Let it divide one of each size."
        setting = {"ties": "one"}
    elif hollow := _hollow(case, level):
        advice, setting = "Every better value lies in a smaller box: search there.", case.new_bounds(hollow)
    elif "q" in case.method.rules and case.started.x0 is None:
        advice = "Equal values give no direction. More starting points may find a slope."
        setting = {"q": min(10_000, max(20 * vars(case.settings)["q"], len(record.f) // 2))}
    elif record.stopped.reason in ("stall", "converged", "stuck", "resolution", "log"):
        advice = "Equal values give no direction. A method that spends its whole budget may find a slope."
        setting = case.other_method("direct-l", "abcd-plus")
    step = record.step_of(rows[len(rows) // 2])
    return Finding("plateau", "Ties flood a plateau", evidence, step, advice, setting, alarm=not case.solved)


def _hollow(case: Case, level: float) -> dict[int, Any]:
    """A box with some room around every value below `level`, if that is at most half of the whole."""
    box, below = case.box, case.u[case.finite & (case.record.f < level)]
    if not len(below):
        return {}
    axes = [axis for axis in box.free if box.kinds[axis] != "choice"]
    ends = np.array([below.min(axis=0), below.max(axis=0)])
    inner, outer = (np.clip(ends + np.array([[-room], [room]]), 0.0, 1.0) for room in (0.05, 0.1))
    if math.prod((inner[1] - inner[0])[axes]) > 0.5:
        return {}
    near, far = box.from_unit(inner).T.tolist(), box.from_unit(outer).T.tolist()
    return {axis: like(box, axis, *map(roundest, near[axis], far[axis])) for axis in axes}

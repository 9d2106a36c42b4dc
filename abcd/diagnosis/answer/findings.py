"""What the test of the answer found, in words, among the findings that the run alone gives."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from abcd.core.digits import digits_among, short, told_apart
from abcd.diagnosis.answer.causes import likely_cause
from abcd.diagnosis.answer.descent import SURE
from abcd.diagnosis.answer.examination import Examination
from abcd.diagnosis.answer.valley import Valley
from abcd.diagnosis.box import touched_ends
from abcd.diagnosis.case import Case, Finding, coordinate, listed
from abcd.diagnosis.findings import Findings, diagnose
from abcd.diagnosis.ranges import like, roundest
from abcd.diagnosis.stop import why_it_stopped
from abcd.events import Array

OFF_SURFACE = 1e-3  # Of the variables' sizes.
RELATIONS: dict[str, Callable[[Array, Array], Array]] = {
    "{}/{}": np.divide,
    "{}·{}": np.multiply,
    "{} + {}": np.add,
    "{} − {}": np.subtract,
}


def with_test(test: Examination) -> Findings:
    case = test.case
    stop, *others = diagnose(case.record)
    with np.errstate(all="ignore"):
        idle = any(finding.kind == "no-effect" for finding in others)
        valleys = [valley for valley in test.valleys if len(valley.moved) > 1 or not idle]
        others = [finding for finding in others if not _is_overruled(test, finding)]
        alarms = list(filter(None, [_infeasible(test), _unconverged(test), _flat(test, valleys)]))
        if alarms or (test.finished and not case.missed):
            stop = replace(stop, alarm=stop.alarm and why_it_stopped(case, explained=True).alarm)
    if (alarms or case.record.is_log) and not stop.alarm:
        stop = replace(stop, advice="", setting={})
    return Findings([stop, *alarms, *sorted([_account(test, bool(alarms)), *others], key=lambda one: not one.alarm)])


def _is_overruled(test: Examination, finding: Finding) -> bool:
    """A wider box is no help if f falls in this one, or is level up to its bound. An unused variable has no steps."""
    if finding.kind == "bound":
        level = {test.vicinity.axes[k] for valley in test.valleys for k in valley.moved}
        return bool(test.lower) or touched_ends(test.case).keys() <= level
    return finding.kind == "repeats" and bool(test.unused) and not test.stepped


def _finding(case: Case, kind: str, title: str, evidence: Sequence[str], advice: Sequence[str], **rest: Any) -> Finding:
    step, sentences = case.record.step_of(case.answer), (" ".join(filter(None, part)) for part in (evidence, advice))
    return Finding(
        kind, title, next(sentences), step, next(sentences), rest.get("setting", {}), rest.get("alarm", True)
    )


def _infeasible(test: Examination) -> Finding | None:
    if test.case.started.constrained or not test.descent.distance_to_feasible > OFF_SURFACE:
        return None
    evidence = f"It misses one by {short(test.vicinity.violations(test.descent.start.values).max())}."
    advice = "Start from a feasible point, or scale the constraints so that each is near 1."
    return _finding(test.case, "infeasible", "The answer breaks a constraint", [evidence], [advice])


def _unconverged(test: Examination) -> Finding | None:
    if not test.lower:
        return None
    case, (x, f), answer = test.case, test.lower, test.vicinity.x
    moves = np.where(x != answer, 1.0, 0.0)
    moves[test.vicinity.axes] = np.abs(test.vicinity.offsets(x))
    moved = [int(axis) for axis in np.argsort(-moves)[:3] if moves[axis] > 0.2 * moves.max()]
    ways = [coordinate(case.record, k, x[k], digits_among([x[k], answer[k]], 4)) for k in sorted(moved)]
    start, lower = told_apart(case.sign * test.descent.start.f, case.sign * f)
    others = ", with smaller changes in the others" if np.count_nonzero(moves) > len(moved) else ""
    fall = f"f {case.word('falls')} from {start} at the answer to {lower} at {listed(ways)}{others}."
    is_whole = moved[0] not in test.vicinity.axes
    cause, remedy = ("", "") if is_whole else likely_cause(test, test.descent.start.f - f)
    advice = [remedy, f"Go on from the {case.word('lower')} point."]
    if case.record.is_log and len(test.descent.start.values) == 1 and _is_new_ground(case, x):
        advice.append("If it breaks a bound or a constraint, give those too: the test was not told of them.")
    title = f"The answer is not a {case.word('minimum')}"
    return _finding(case, "unconverged", title, [fall, cause], advice, setting=_going_on(test, x))


def _is_new_ground(case: Case, x: Array) -> bool:
    """Whether the solver may have kept away on purpose: it never went that far, or passed over a better point."""
    return (case.box_is_a_guess and not case.box.holds(x)) or case.record.f[case.answer] > case.best_f


def _going_on(test: Examination, x: Array) -> dict[str, Any]:
    case, vicinity = test.case, test.vicinity
    setting: dict[str, Any] = {"x0": tuple(x.tolist())} | case.other_method("abcd-plus")
    if not case.box_is_a_guess:
        return setting
    reach = 3 + np.abs(vicinity.offsets(x))
    near, far = (vicinity.points(np.outer([-times, times], reach)) for times in (1, 2))
    wider = {axis: like(case.box, axis, *map(roundest, near[:, axis], far[:, axis])) for axis in vicinity.axes}
    return setting | case.new_bounds(wider)


def _relation(case: Case, x: Array, axes: list[int]) -> str:
    """The simple function of two variables that is the same all along their valley, if there is one."""
    a, b = x[:, axes[0]], x[:, axes[-1]]
    for words, function in RELATIONS.items() if len(axes) == 2 else ():
        if np.ptp(function(a, b)) < 1e-3 * np.ptp(function(a, b[0])):
            name = words.format(*(case.record.variables[axis] for axis in axes))
            return f"Only {name} matters, which is {short(float(function(a, b).mean()), 4)} all the way."
    return ""


def _along(test: Examination, valley: Valley) -> list[str]:
    case, axes = test.case, sorted(test.vicinity.axes[k] for k in valley.moved)
    x, f = test.vicinity.points(np.array([point.z for point in valley.points])), [point.f for point in valley.points]
    rows = x[:, axes[0]].argsort()[[0, -1]]
    one, other = (listed([coordinate(case.record, axis, x[row, axis], 4) for axis in axes]) for row in rows)
    within = f"to within {short(roundest(np.ptp(f), 2 * np.ptp(f)), 1)}" if np.ptp(f) else "exactly"
    return [f"f is the same, {within}, from {one} to {other}.", _relation(case, x, axes)]


def _flat(test: Examination, valleys: list[Valley]) -> Finding | None:
    if test.lower or not valleys:
        return None
    case, axes = test.case, test.vicinity.axes
    groups = [sorted(axes[k] for k in valley.moved) for valley in valleys]
    title = f"The data cannot tell {case.names(groups[0])} apart"
    if len(groups) > 1:
        title = f"The data do not determine {case.names(sorted(set().union(*groups)))}"
    elif len(groups[0]) == 1:
        title = f"f does not depend on {case.names(groups[0])} at the answer"
    fixed = {axis: float(test.vicinity.x[axis]) for axis in sorted(axes[valley.moved[0]] for valley in valleys)}
    advice = [
        "All those points are equally good, and no budget will choose among them.",
        f"Fix {case.names(list(fixed))}, or add data that depend on {'each' if len(fixed) > 1 else 'it'} alone.",
        "For statistical error bars, use lmfit.",
    ]
    setting = {} if case.record.is_log else case.new_bounds({axis: (value, value) for axis, value in fixed.items()})
    evidence = [sentence for valley in valleys for sentence in _along(test, valley)]
    return _finding(case, "flat", title, evidence, advice, setting=setting)


def _account(test: Examination, has_alarm: bool) -> Finding:
    case, descent = test.case, test.descent
    cost = f"The test took {test.vicinity.spent:,} evaluations, apart from the run's {len(case.record.f):,}."
    ranked = [effect.axis for effect in test.ranking if effect.change > 8 * descent.noise]
    most = f"There, f depends most on {case.names(ranked[:1])}." if len(test.effects) > 1 and ranked else ""
    if has_alarm:
        return _finding(case, "test", "The answer was tested", [cost, most], [], alarm=False)
    lower, minimum = case.word("lower"), case.word("minimum")
    point = "feasible point" if len(descent.start.values) > 1 else "point"
    found = f"No {point} that was tried nearby is {lower}."
    if descent.noise > max(1e-6 * descent.scale, 10 * math.ulp(descent.start.f)):
        found = f"{found[:-1]} by clearly more than the noise, about {short(descent.noise, 1)}."
    elif descent.gain > 0 and math.isfinite(descent.gain):
        found = f"The best {point} that was found nearby is {lower} by only {short(descent.gain, 2)}."
    is_only_near = descent.gain > max(1e-6 * descent.scale, SURE * descent.noise)
    title = f"The answer is {'close to ' if is_only_near else ''}a local {minimum}"
    title = title if test.finished else f"The test ended with nothing much {lower}"
    advice = f"A {lower} {minimum} may lie elsewhere."
    return _finding(case, "test", title, [found, cost, most], [advice], alarm=False)

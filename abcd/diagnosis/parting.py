"""What if: the first step at which two runs part, and why."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from abcd.core.digits import MOST_DIGITS, short
from abcd.diagnosis.case import coordinate, listed
from abcd.diagnosis.decisions import Decision, decisions, in_words
from abcd.diagnosis.matching import Matching
from abcd.events import Divided, Sampled, Selected
from abcd.trace.record import Record

GIVEN = ("method", "x0", "seed", "max_evals", "max_seconds", "f_target", "f_tol", "maximize")


@dataclass(frozen=True)
class Parting:
    """The step of each run at which they part, after `evaluation` evaluations in common."""

    step_a: int
    step_b: int
    evaluation: int
    why: str


def first_parting(a: Record, b: Record) -> Parting | None:
    """None if both runs make the same decisions and evaluate the same points, in any order within a batch."""
    if a.n != b.n:
        return Parting(0, 0, 0, f"The first run has {a.n} variables and the second {b.n}.")
    with np.errstate(all="ignore"):  # Values near the largest float may overflow; inf then compares as it should.
        return _first_parting(Matching(a, b))


def _first_parting(matching: Matching) -> Parting | None:
    a, b, shared = matching.a, matching.b, matching.shared
    # Different methods have only their picks to compare.
    alike = a.started.method == b.started.method
    ours, theirs = (
        (decision for decision in decisions(run, common) if alike or decision.picks)
        for run, common in ((a, range(shared)), (b, matching.twin.tolist()))
    )
    reordered = False
    for one, other in zip(ours, theirs, strict=False):
        if one.spent != other.spent:
            continue
        if one.choice != other.choice and not (_unfinished(one, other) or _unfinished(other, one)):
            why = f"The first run {in_words(one, other)}; the second {in_words(other, one)}."
            return Parting(one.step, other.step, one.spent, why + _cause(matching, one.spent))
        reordered = one.picks != other.picks and (_is_cut_short(one) or _is_cut_short(other))
    if shared == len(a.f) == len(b.f):
        return None
    step_a, step_b = (run.step_of(shared) if shared < len(run.f) else len(run.events) - 1 for run in (a, b))
    ended, first, second = (a, "first", "second") if len(a.f) <= len(b.f) else (b, "second", "first")
    if shared == len(ended.f):
        why = f"The {first} run stops after {shared:,} evaluations and the {second} goes on. {ended.stopped.message}"
    elif reordered:
        why = f"No pick differs, but the {first} run stops within a batch that the two take in different orders."
    else:
        why = f"Evaluation {shared + 1:,} is at {_places(matching)}."
    return Parting(step_a, step_b, shared, why + _cause(matching, shared))


def _unfinished(decision: Decision, rival: Decision) -> bool:
    """A log that ends within an iteration shows only some of its picks."""
    some = bool(decision.picks and rival.picks) and decision.choice < rival.choice
    return some and decision.run.is_log and _is_cut_short(decision)


def _is_cut_short(decision: Decision) -> bool:
    """Whether the run ends, or for a log may end, before these picks are all divided."""
    run = decision.run
    for event in (run.events[step] for step in range(decision.step + 1, len(run.events))):
        if isinstance(event, Selected) or (isinstance(event, Divided) and not run.is_log):
            return False
        if isinstance(event, Sampled) and event.missing:
            return True
    return run.is_log


def _places(matching: Matching) -> str:
    points = matching.a.x[matching.shared], matching.b.x[matching.shared]
    axis = int(matching.apart(*points).argmax())
    one, other = (point[axis] for point in points)
    digits = next((digits for digits in (6, 10) if short(one, digits) != short(other, digits)), 17)
    theirs = coordinate(matching.b, axis, other, digits).removeprefix(f"{matching.b.variables[axis]} = ")
    return f"{coordinate(matching.a, axis, one, digits)} in the first run and {theirs} in the second"


def _given(run: Record) -> dict[str, Any]:
    """With the settings that a trace names only when they are changed."""
    usual = vars(run.method.settings_of(run.started)) | dict.fromkeys(("select", "jac"))
    if run.started.constrained:
        tol = run.method.given_equality_tol(run.started)
        usual["equality_tol"] = "the default" if tol is None else tol
    return {name: getattr(run.started, name) for name in GIVEN} | usual | run.started.settings


def _setting(value: Any) -> str:
    return short(value, MOST_DIGITS) if type(value) in (int, float) else f"{value!s:.30}"


def _cause(matching: Matching, shared: int) -> str:
    """What was given differently to the two runs. A log does not say what its solver was given."""
    a, b = matching.a, matching.b
    causes, notes = [], []
    if a.is_log or b.is_log:
        which = "Both are logs, which do" if a.is_log and b.is_log else "A log does"
        notes.append(f"{which} not record the solver's settings.")
    else:
        one, other = _given(a), _given(b)
        differences = {
            "bounds": a.started.bounds != b.started.bounds,
            "the variables' scales or kinds": len({(run.started.kinds, run.started.steps) for run in (a, b)}) > 1,
            "constraints": len({(run.started.constrained, run.subject.constraints) for run in (a, b)}) > 1,
        }
        causes += [name for name, differs in differences.items() if differs]
        causes += [
            name if name == "x0" else f"{name} ({_setting(one[name])} against {_setting(other[name])})"
            for name in one
            if name in other and one[name] != other[name]
        ]
    gap, real = matching.value_gap(shared)
    if real:
        causes.append("the values of f at the same points")
    elif gap and not causes and not notes:
        notes.append(f"Their values of f agree to within rounding ({short(gap, 1)}), which can still break a tie.")
    if causes:
        notes.insert(0, f"They differ in {listed(causes)}.")
    return "".join(f" {note}" for note in notes)

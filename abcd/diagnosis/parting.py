"""What if: the first step at which two runs part, and why."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from abcd.core.digits import both
from abcd.diagnosis.case import listed
from abcd.events import Event, Sampled, Selected, SubproblemBegan, SubproblemEnded, Swept, Switched, Weighed
from abcd.trace.record import Record

ROUNDING = 1e-14  # Points this close, as a share of their size or the box's, are the same point.
GIVEN = ("method", "bounds", "x0", "seed", "max_evals", "max_seconds", "f_target", "f_tol")
PHASES = {"sqp": "SQP", "start": "a new start", "global": "the global search", "local": "a local search"}


@dataclass(frozen=True)
class Parting:
    """The step of each run at which they part, after `evaluation` evaluations in common."""

    step_a: int
    step_b: int
    evaluation: int
    why: str


class Decision(NamedTuple):
    step: int
    spent: int
    choice: Any  # What was decided, without the thresholds and counters that led to it.


def first_parting(a: Record, b: Record) -> Parting | None:
    """None if both runs make the same decisions and evaluate the same points."""
    if a.n != b.n:
        return Parting(0, 0, 0, f"The first run has {a.n} variables and the second {b.n}.")
    shared = _shared_evaluations(a, b)
    methods = {a.started.method, b.started.method}
    if len(methods) == 1 or methods == {"direct", "direct-l"}:
        for one, other in zip(_decisions(a, shared), _decisions(b, shared), strict=False):
            if one.spent == other.spent and one.choice != other.choice:
                why = f"The first run {_doing(a, one.step, b, other.step)}; "
                why += f"the second {_doing(b, other.step, a, one.step)}."
                return Parting(one.step, other.step, one.spent, why + _cause(a, b, one.spent))
    if shared == len(a.f) == len(b.f):
        return None
    step_a, step_b = (run.step_of(shared) if shared < len(run.f) else len(run.events) - 1 for run in (a, b))
    if shared < min(len(a.f), len(b.f)):
        why = f"Evaluation {shared + 1:,} is at {_places(a, b, shared)}."
    else:
        ended, first, second = (a, "first", "second") if shared == len(a.f) else (b, "second", "first")
        why = f"The {first} run stops after {shared:,} evaluations and the {second} goes on. {ended.stopped.message}"
    return Parting(step_a, step_b, shared, why + _cause(a, b, shared))


def _differs(a: Record, b: Record, rows: slice) -> Any:
    return np.abs(a.x[rows] / 2 - b.x[rows] / 2) > ROUNDING * np.abs(a.started.bounds).max(axis=1)


def _shared_evaluations(a: Record, b: Record) -> int:
    count = min(len(a.f), len(b.f))
    apart = _differs(a, b, slice(count)).any(axis=1)
    return int(apart.argmax()) if apart.any() else count


def _choice(event: Event) -> Any:
    match event:
        case Selected() | Swept():
            return "divide", event.picks
        case Switched():
            return "switch", event.phase
        case SubproblemBegan():
            return "search", event.axes, event.low, event.high
        case Weighed():
            return "weigh", event.box, event.rule, event.axis
    return None


def _decisions(run: Record, evaluations: int) -> Iterator[Decision]:
    """The decisions made with at most this many evaluations spent."""
    spent = 0
    for step, event in enumerate(run.events):
        if isinstance(event, Sampled):
            spent += len(event.f)
            if spent > evaluations:
                return
        elif choice := _choice(event):
            yield Decision(step, spent, choice)


def _doing(run: Record, step: int, other: Record, other_step: int) -> str:
    event = run.events[step]
    match event:
        case Selected() | Swept():
            return _dividing(event, other.events[other_step])
        case Switched():
            return f"switches to {PHASES.get(event.phase, event.phase)} ({event.reason.rstrip('.')})"
        case SubproblemBegan():
            before = run.events[step - 1]
            names = listed([run.variables[axis] for axis in event.axes])
            text = f"searches {names} in sub-problem {event.number}"
            if (event.low[0], event.high[0]) != (0.0, 1.0):
                text += f", from {event.low[0]:.3g} to {event.high[0]:.3g} of the box's side"
            if isinstance(before, SubproblemEnded) and before.patience:
                text += f", with the stall counter at {before.stalls} of {before.patience}"
            return text
    assert isinstance(event, Weighed)
    if event.rule == "promote":
        return f"moves box {event.box} up from level {event.level} uncut"
    return f"cuts box {event.box} along {run.variables[event.axis]} by {event.rule}"


def _dividing(event: Selected | Swept, rival: Event) -> str:
    text = f"divides {len(event.picks):,} rectangle{'s' * (len(event.picks) != 1)} in iteration {event.iteration}"
    if not isinstance(rival, Selected | Swept):
        return text
    mine, theirs = set(event.picks), set(rival.picks)
    if mine == theirs:
        return f"{text}, in the order {listed(list(map(str, event.picks)))}"
    if extra := [pick for pick in event.picks if pick not in theirs]:
        return f"{text}, among them rectangle {extra[0]}"
    left = next(pick for pick in rival.picks if pick not in mine)
    return f"{text} and leaves out rectangle {left}{_why_not(event, left) if isinstance(event, Selected) else ''}"


def _why_not(event: Selected, rectangle: int) -> str:
    if rectangle not in event.leaders:
        return ", as another of its size comes first"
    position = event.leaders.index(rectangle)
    if position not in event.hull:
        return ", which lies above the hull"
    return both(", whose value {} cannot promise the {} that eps demands", event.values[position], event.threshold)


def _places(a: Record, b: Record, row: int) -> str:
    axis = int(_differs(a, b, slice(row, row + 1)).argmax())
    one, other = a.x[row, axis], b.x[row, axis]
    digits = next((digits for digits in (6, 10) if f"{one:.{digits}g}" != f"{other:.{digits}g}"), 17)
    return f"{a.variables[axis]} = {one:.{digits}g} in the first run and {other:.{digits}g} in the second"


def _cause(a: Record, b: Record, shared: int) -> str:
    """What was given differently to the two runs."""
    one, other = ({name: getattr(run.started, name) for name in GIVEN} | run.started.settings for run in (a, b))
    changed = [name for name in one if name in other and one[name] != other[name]]
    causes = [
        name if name in ("bounds", "x0") else f"{name} ({one[name]!s:.30} against {other[name]!s:.30})"
        for name in changed
    ]
    if not np.array_equal(a.f[:shared], b.f[:shared], equal_nan=True):
        causes.append("the values of f at the same points")
    return f" They differ in {listed(causes)}." if causes else ""

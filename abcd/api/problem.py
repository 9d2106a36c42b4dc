"""The caller's function, objective and constraints, joined into one evaluation."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from abcd.core.constraints import as_list, read_constraints
from abcd.core.evaluator import Evaluator
from abcd.core.outputs import LONGEST_TEXT
from abcd.core.variables import Choice
from abcd.events import Array
from abcd.logs.watched.calls import logged_value
from abcd.trace.record import Record
from testfuncs.constraints import Constraint, constraint, constraint_with_outputs
from testfuncs.language import Formula
from testfuncs.problem import Problem


def checked_objective(objective: Any, fun: Any) -> str:
    """The name of the output to minimise, which is empty for a function that returns one number."""
    if objective is None:
        return ""
    if not isinstance(objective, str):
        raise TypeError(f"objective must be the name of an output, not {objective!r:.60}")
    if not 0 < len(objective) <= LONGEST_TEXT:
        raise ValueError(f"objective must be a name of 1 to {LONGEST_TEXT} characters")
    if isinstance(fun, Problem | Formula):
        raise ValueError("objective names an output, but a formula, a test function or a bent one gives one number")
    return objective


def refuse_choices(typed: Constraint, variables: Sequence[str], box: Sequence[object]) -> None:
    for axis in (entry[1] for entry in typed.fun.program if entry[0] == "var"):
        if axis < len(box) and isinstance(box[axis], Choice):
            raise ValueError(f"a typed constraint cannot use the choice {variables[axis]}; write it in Python")


def typed_constraint(given: Any, variables: Sequence[str], box: Sequence[object], has_outputs: bool) -> Any:
    """Text is read as a formula. A constraint in any other form stays as it is."""
    if not isinstance(given, str):
        return given
    typed = constraint_with_outputs(given, variables) if has_outputs else constraint(given, variables)
    refuse_choices(typed, variables, box)
    return typed


def _as_logged(fun: Callable[..., Any], log: Record, x: Any, *args: Any) -> float:
    return logged_value(fun(x, *args), log.n, "squared" in log.stopped.facts)


def evaluator_for(record: Record, fun: Callable[..., Any], args: Any = (), constraints: Any = None) -> Evaluator:
    """Evaluates further points as this run did: call it on an array for an `Outcome`, in the caller's sense.

    `constraints` are by default those that were typed for the run. A trace does not hold the ones in Python.
    """
    space, objective = record.space, record.started.objective
    if not callable(fun):
        raise TypeError(f"fun must be callable, not {fun!r:.60}")
    if record.is_log:
        fun = partial(_as_logged, getattr(fun, "unwatched", fun), record)
    given = as_list(record.subject.constraints if constraints is None else constraints)
    typed = [typed_constraint(one, record.variables, space.ranges, bool(objective)) for one in given]
    args = args if isinstance(args, tuple) else (args,)
    return Evaluator(fun, args, space, read_constraints(typed, space), skips=False, objective=objective)


def values_near_answer(evaluator: Evaluator, x: Array, answer: Array) -> list[float]:
    """A point that the run never tried may lie outside f's domain. At the answer, an exception is the caller's."""
    lenient = replace(evaluator, skips=True)
    return [(evaluator if (point == answer).all() else lenient)(point) for point in x.copy()]

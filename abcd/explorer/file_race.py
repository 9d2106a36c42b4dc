"""The file that is open, raced against our methods."""

import math
from collections.abc import Sequence
from contextlib import suppress

from abcd.core.digits import told_apart
from abcd.core.space import ranges_of
from abcd.core.variables import Choice
from abcd.events import Divided
from abcd.explorer.comparing import race
from abcd.explorer.files import open_file
from abcd.explorer.open_run import OpenRun
from abcd.explorer.work import Json, Work
from abcd.runs.contest_link import MOST_ENTRANTS, read_entrants
from abcd.runs.formulas import find_formula
from abcd.runs.reading import read_change, read_problem
from abcd.runs.spec import RunSpec, query_of, spec_for_log
from abcd.runs.variables import box_text
from abcd.trace.record import Record
from abcd.views.narration.numbers import counted

CHOICES = ("function", "formula", "bounds", "constraints")
UNNAMED = "This file does not name its function. Under Compare, choose the function that its rivals are to run on"
# A log's values are often written with few digits.
SAME_VALUE = 1e-4


def _variables_in(named: Json, wanted: int) -> int:
    """How many variables a function has, if it is asked for this many. A formula would take more than it uses."""
    spec = read_problem(named)
    with suppress(ValueError):
        spec = read_problem(named | {"n": str(wanted)})
    if not spec.formula:
        return spec.n
    return 1 + max((rest[0] for op, *rest in find_formula(spec.text, spec.n).program if op == "var"), default=-1)


def _chosen_problem(record: Record, parameters: Json) -> RunSpec:
    """It has the file's direction. A formula has the file's minimum, and its box unless another is given."""
    given = {name: parameters[name] for name in CHOICES if name in parameters}
    named: Json = {name: given[name] for name in ("function", "formula") if name in given}
    if any(isinstance(one, Choice) for one in ranges_of(record.started)):
        raise ValueError("A variable of this file is a choice, and the functions here take only numbers")
    if not named:
        raise ValueError(UNNAMED)
    if (n := _variables_in(named, record.n)) != record.n:
        raise ValueError(f"The file has {counted(record.n, 'variable')}, but the function for its rivals has {n}")
    if "formula" in given:
        given.setdefault("bounds", box_text(ranges_of(record.started)))
        given |= {} if record.subject.f_min is None else {"f_min": repr(record.subject.f_min)}
    return read_problem(given | {"n": str(n), "maximize": str(record.started.maximize)})


def _doubts(record: Record, problem: RunSpec) -> list[str]:
    """Signs that the function that was chosen is not the file's."""
    doubts, best = [], record.best_at()
    if best is not None:
        ours, theirs = float(problem.fun(record.x[best])), record.value_at(best)
        scatter = 5 * record.estimates[best].noise if best in record.estimates else 0.0
        if not math.isclose(ours, theirs, rel_tol=SAME_VALUE, abs_tol=SAME_VALUE + scatter):
            here, there = told_apart(ours, theirs)
            doubts.append(f"At the file's best point this function is {here}, not {there}, so it may be another one.")
    if record.started.constrained != bool(problem.all_constraints):
        who = "the file has" if record.started.constrained else "the file's rivals have"
        doubts.append(f"Only {who} constraints, so the runs are not on the same problem.")
    return doubts


def _in_box_of(problem: RunSpec, run: OpenRun, parameters: Json) -> Work[OpenRun]:
    """A log that has only the span of its points is shown in its rivals' box, if it fits there."""
    has_box = not run.prepared.preview or run.extras["columns"]["bounds"]
    if not has_box and not any(isinstance(event, Divided) for event in run.trace().events):
        with suppress(ValueError):
            boxed = parameters | {"log_bounds": box_text(problem.box)}
            return (yield from open_file(run.host, run.host.file(parameters), boxed))
    return run


def file_race(run: OpenRun, parameters: Json, runs: Sequence[str]) -> Work[Json]:
    if parameters.get("view") in ("seeds", "suite"):
        raise ValueError("A file holds one run, so it can only be raced on its own problem. Set Run on to This problem")
    record, messages = run.trace(), list(run.messages)
    problem, kept = run.spec, ["max_evals"]
    if not (problem or parameters.keys() & set(CHOICES)):
        problem = spec_for_log(record)
    if not problem:
        problem, kept = _chosen_problem(record, parameters), [*CHOICES, *kept]
        messages += _doubts(record, problem)
    elif parameters.keys() & set(CHOICES):
        messages.append("This file names its function, so its rivals run on that.")
    if "max_evals" in parameters:
        problem = read_change(problem, "max_evals", parameters["max_evals"])
    texts, entrants = read_entrants("race", problem, runs, messages, MOST_ENTRANTS - 1)
    shown = yield from _in_box_of(problem, run, parameters)
    answer = yield from race(run.host, entrants, file=(shown, problem))
    own = query_of({name: parameters[name] for name in kept if name in parameters} | {"run": texts})
    return answer | run.extras | {"query": f"view=race&{run.query}&{own}", "messages": messages + answer["messages"]}

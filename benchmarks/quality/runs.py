"""Count every evaluation of a run, and keep the outcome so that an interrupted benchmark carries on."""

import json
import re
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from tqdm import tqdm

from benchmarks.quality.peers import Solver
from benchmarks.quality.problem import Counter, FinishedError, Problem
from benchmarks.quality.suites import Case

CACHE = Path(__file__).with_name("cache")
# The evaluation that first reached each target, for the targets reached. Under noise, what `_judged` gives.
Outcomes = dict[Case, list[Any]]
Results = dict[str, Outcomes]  # By solver.


def measure(solver: Solver, case: Case) -> list[Any]:
    counter = Counter(problem := case.problem(), int(min(case.budget, solver.per_variable * case.n)), case.targets)
    with suppress(FinishedError), warnings.catch_warnings(action="ignore"):
        solver.run(counter, case.seed)
    return _judged(problem, counter) if problem.truth else counter.hits


def _judged(problem: Problem, counter: Counter) -> list[float]:
    """The true excess of the answer in `unit`s, and by how many of its stated errors the claimed value is off."""
    assert problem.truth is not None
    assert counter.answer is not None
    x = counter.answer.copy()
    x[counter.integers] = x[counter.integers].round()
    true = problem.truth(x)
    excess = max((true - problem.f_min) / problem.unit, 1.0)
    return [excess] if counter.claim is None else [excess, (counter.claim[0] - true) / (counter.claim[1] or 1e-300)]


@cache
def _processes() -> ProcessPoolExecutor:
    return ProcessPoolExecutor()


def outcomes(solver: Solver, cases: list[Case]) -> Outcomes:
    CACHE.mkdir(exist_ok=True)
    path = CACHE / (re.sub(r"[^\w.+]+", "-", f"{solver.name} {solver.version}") + ".jsonl")
    known: Outcomes = {}
    for line in path.read_text().splitlines() if path.exists() else []:
        with suppress(json.JSONDecodeError):  # An interruption can cut a line short.
            key, hits = json.loads(line)
            known[Case(*key)] = hits
    missing = [case for case in cases if case not in known]
    measured = zip(missing, _processes().map(partial(measure, solver), missing), strict=True)
    is_watched = missing and sys.stderr.isatty()
    for case, outcome in tqdm(measured, f"{solver.name}, {cases[0].suite}", len(missing), disable=not is_watched):
        known[case] = outcome
        with path.open("a") as file:
            file.write("\n" + json.dumps([case, known[case]]))
    return {case: known[case] for case in cases}
